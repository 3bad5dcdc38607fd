"""A table of counts is joined to its areas by id."""

import pytest
import shapely

from paretorisk import InputError

IDS = ("06001400100", "06001400200")
HALVES = (shapely.box(-5000, -5000, 1000, 5000), shapely.box(1000, -5000, 9000, 5000))


def build(town, table, ids=IDS, **options):
    tracts = town.layer("t.geojson", [(half, {"GEOID": id_}) for half, id_ in zip(HALVES, ids, strict=True)])
    return town.build(population=town.text("acs.csv", table), regions=tracts, region_field="GEOID", **options)


@pytest.mark.parametrize(
    "table",
    [
        "GEOID,population\n06001400100,3000\n06001400200,2000\n",
        "date,geography,geography code,population\n2021,A,06001400100,3000\n2021,B,06001400200,2000\n",
        "id;county;tract;population\n1;06001;6001400200;2000\n2;06001;6001400100;3000\n",
        "geoid;Population\n6001400200;2000\n6001400100.0;3000\n",
        'GEOID,population\n\'06001400100,3000\n"=""06001400200""",2000\n',
        '"GEO_ID","NAME","B01003_001E","B01003_001M",\n'
        '"Geography","Geographic Area Name","Estimate!!Total","Margin of Error!!Total",\n'
        '"1400000US06001400100","Tract 4001; Alameda","3000","*****",\n'
        '"1400000US06001400200","Tract 4002; Alameda","2000","12",\n',
        "GEO_ID,P1_001N\nid, !!Total:\n14000US06001400100,3000\n14000US06001400200,2000\n",
    ],
)
def test_ids_as_downloads_and_spreadsheets_write_them(town, table):
    """The regions keep the layer's ids, with their leading zeros."""
    assert build(town, table).populations == dict(zip(IDS, (3000, 2000), strict=True))
    assert not town.warnings


def test_what_does_not_match_is_named(town):
    """On both sides, with the people who are left out."""
    scenario = build(town, "GEOID,population\n06001400100,3000\n06001999900,450\n", keep_outside=True)
    assert scenario.populations == {IDS[0]: 3000}
    assert "1 row with 450 people" in town.warnings
    assert "(06001999900)" in town.warnings
    assert "1 area with no population" in town.warnings
    assert "(06001400200)" in town.warnings


def test_ids_that_differ_only_in_zeros_stay_apart(town):
    """Each matches as it is written."""
    assert build(town, "GEOID,population\n1,30\n01,20\n", ("01", "1")).populations == {"1": 30, "01": 20}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("GEOID,population\n06001,5\n", r"none of its ids \(06001\) is among"),
        ("GEOID,population\n06001400100,5\n6001400100,6\n", "row 3: .* is the area of row 2 too"),
        ("GEOID,population\n6.0014E+09,5\n", "row 2: GEOID was rounded"),
        ("GEOID,population\n06001400100,many\n06001400200,5\n", "row 2: population must be a number"),
        ("tract,population\n06001,5\n", r"none of its fields \(tract, population\) holds ids"),
        ("a,b,population\n06001400100,06001400200,5\n", "'a', 'b' could each hold the ids"),
    ],
)
def test_bad_tables(town, table, cause):
    """Each is refused with its cause."""
    with pytest.raises(InputError, match=cause):
        build(town, table)


def test_a_key_of_small_numbers_may_match_by_chance(town):
    assert build(town, "ward,population\n2,3000\n1,2000\n", ("1", "2")).populations == {"1": 2000, "2": 3000}
    assert "Joined acs.csv by 'ward'" in town.warnings


def test_a_table_alone_says_how_to_join_it(town):
    """It has no geometry of its own."""
    with pytest.raises(InputError, match="add --regions and --region-field"):
        town.build(population=town.text("acs.csv", "GEOID,population\n06001400100,5\n"))
