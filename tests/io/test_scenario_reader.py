"""Scenario folders: what they mean, and what is said of bad ones."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from paretorisk import InputError, InputWarning, load_scenario
from tests.folders import FILES, SMALL, SQUARE, problems_of, write_folder, write_workbook

pytestmark = pytest.mark.filterwarnings("error::paretorisk.InputWarning")


def layer(*features):
    items = [
        {"type": "Feature", "properties": properties, "geometry": shape} for properties, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": items})


def test_a_folder_gives_its_scenario(tmp_path):
    """Other files are ignored, and the location is recorded."""
    scenario = load_scenario(write_folder(tmp_path, notes_csv="\0 not a table"))
    assert (scenario, scenario.location) == (SMALL, tmp_path.resolve())


def test_settings_are_optional(tmp_path):
    """The name is then the folder's."""
    assert load_scenario(write_folder(tmp_path / "x", scenario_toml=None)) == replace(SMALL, name="x")


def test_workbooks_stand_in_for_every_table(tmp_path):
    """Where both kinds are there, the CSV file wins with a warning."""
    write_folder(tmp_path)
    for name in [name for name in FILES if name.endswith(".csv")]:
        write_workbook((tmp_path / name).with_suffix(".xlsx"), data=csv.reader(FILES[name].splitlines()))
        (tmp_path / name).unlink()
    assert load_scenario(tmp_path) == SMALL
    (tmp_path / "risk.csv").write_text(FILES["risk.csv"].replace("0.5", "9"))
    with pytest.warns(InputWarning, match="risk.xlsx: is ignored"):
        assert load_scenario(tmp_path).risks[0].load_risk == 9


def test_a_folder_wins_over_a_bundled_name(tmp_path, monkeypatch):
    """A near miss of a bundled name gets a suggestion."""
    monkeypatch.chdir(tmp_path)
    assert len(load_scenario("synthetic31").nodes) == 31
    assert "did you mean 'synthetic31'" in problems_of(load_scenario, "syntetic31")[0].cause
    write_folder(tmp_path / "synthetic31")
    assert load_scenario("synthetic31") == SMALL
    assert "is a file" in problems_of(load_scenario, "synthetic31/links.csv")[0].cause


@pytest.mark.parametrize(
    ("key", "change", "row", "cause"),
    [
        ("links_csv", None, None, "is missing"),
        ("links_csv", ("d,t,s", "a,t,s"), 5, "duplicate id 'a': row 2"),
        ("links_csv", ("d,t,s,1", "d,t,s,-1"), 5, "truck_cost must not be negative"),
        ("links_csv", ("d,t,s,1", "d,t,s,inf"), 5, "finite"),
        ("links_csv", ("d,t,s,1", "d,t,s,1e200"), 5, "too large"),
        ("links_csv", ("d,t,s", "d,,s"), 5, "from is blank"),
        ("links_csv", ("id,from", "id,start"), 1, "'from' is missing"),
        ("links_csv", "id,from,to,truck_cost\n", None, "at least one link"),
        (
            "risk_csv",
            ("c,south", "C,south"),
            5,
            "link 'C' is unknown: links.csv has no such id; did you mean 'c'?",
        ),
        ("risk_csv", ("0.25,1", "0.25,-1e-12"), 4, "truck_risk must not be negative"),
        ("risk_csv", "link,region\na,north\n", None, "'load_risk' and 'truck_risk' are both missing"),
        ("shipments_csv", ("fuel,s", "fuel,x"), 3, "origin 'x' is an unknown node"),
        ("shipments_csv", ("fuel,s", "fuel,t"), 3, "the same node"),
        ("shipments_csv", ("fuel", "gas"), 3, "duplicate id 'gas'"),
        ("shipments_csv", ("8,20", "0,20"), 3, "amount must be above zero"),
        ("shipments_csv", ("8,20", "8,0"), 3, "capacity must be above zero"),
        ("shipments_csv", ("8,20", "8,1e-300"), 3, "in one unit?"),
        ("shipments_csv", (",3\n", ",-3\n"), 2, "max_trucks must not be negative"),
        ("shipments_csv", ("petrol", "petrol|oil"), 3, "cannot be a material's name"),
        ("shipments_csv", "id,origin,destination,amount,capacity\n", None, "at least one shipment"),
        ("material_costs_csv", ("5,1\n", "5,1\nb,chlorine,6,0\n"), 3, "duplicate costs"),
        ("material_costs_csv", ("b,", "z,"), 2, "link 'z' is unknown"),
        ("nodes_csv", "id,x,y\ns,0,0\nm,0,0\nt,0,0\ns,1,1\n", 5, "duplicate id 's'"),
        ("scenario_toml", "format_version = 2\n", None, "upgrade paretorisk"),
        ("scenario_toml", "format_version = true\n", None, "must be the number 1"),
        ("scenario_toml", "loading = equal\n", None, "not valid TOML"),
        ("scenario_toml", 'loading = "even"\n', None, '"split" or "equal"'),
        ("scenario_toml", '[units]\nloading = "equal"\n', None, "move it above"),
        ("regions_geojson", "[]", None, "not a GeoJSON FeatureCollection"),
        ("regions_geojson", layer(({"name": "north"}, SQUARE)), None, "feature 1 has no property 'region'"),
        ("regions_geojson", layer(({"region": "north", "population": -1}, None)), None, "population must be"),
        ("regions_geojson", layer(({"region": "north"}, {"type": "Polygon"})), None, "not valid GeoJSON"),
        ("link_shapes_geojson", layer(({"link": "a"}, SQUARE)), None, "must be a LineString"),
    ],
)
def test_one_fault_gives_one_problem(tmp_path, key, change, row, cause):
    """It has the file, the row and the cause, and no others follow from it."""
    (problem,) = problems_of(load_scenario, write_folder(tmp_path, **{key: change}))
    assert (Path(problem.file).name.replace(".", "_"), problem.row) == (key, row)
    assert cause in problem.cause


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"links_csv": ("chlorine", "Chlorine")}, "row 4: no shipment carries 'Chlorine'.*lower case"),
        ({"links_csv": ("chlorine", "chlorine;petrol")}, r"joins materials with '\|'"),
        ({"links_csv": ("closed_to", "closed")}, "did you mean 'closed_to'"),
        ({"risk_csv": ("chlorine", "clorine")}, "its risk has no effect; did you mean 'chlorine'"),
        ({"risk_csv": (",\n", ",chlorine\n")}, "no risk row applies to 'petrol'"),
        ({"risk_csv": "link,region,load_risk\n"}, "free of risk"),
        ({"shipments_csv": ("petrol", "CHLORINE")}, "read as different materials"),
        ({"material_costs_csv": ("chlorine", "acid")}, "its cost has no effect"),
        ({"nodes_csv": "id,x,y\ns,0,0\nt,1,1\n"}, "no position for 1 node of the links: 'm'"),
        ({"scenario_toml": 'loadng = "equal"\n'}, "did you mean 'loading'"),
        ({"regions_geojson": layer(({"region": "north"}, SQUARE))}, "no outline for 1 region"),
    ],
)
def test_doubts_do_not_stop_the_loading(tmp_path, changes, doubt):
    """Each would otherwise change the answer, or the map, without a sign."""
    with pytest.warns(InputWarning, match=doubt):
        assert len(load_scenario(write_folder(tmp_path, **changes)).links) == len(SMALL.links)


def with_ids(folder, links, risk, trip):
    return write_folder(
        folder,
        links_csv="id,from,to,truck_cost\n" + "".join(f"{link},1\n" for link in links),
        risk_csv=f"link,region,load_risk\n{risk},r,1\n",
        shipments_csv=f"id,origin,destination,amount,capacity\ns,{trip},1,1\n",
        material_costs_csv=None,
    )


@pytest.mark.parametrize(
    ("links", "risk", "trip", "expected"),
    [
        (["1,7,12"], "1.0", "7.0,12.0", ("1", "7", "12")),
        (["1.0,7,12.0", "2.0,12,7.0"], "1", "7,12", ("1", "7", "12")),
        (["01,007,7", "1,7,007"], "01", "007,7", ("01", "007", "7")),
        (["1.0,2.0,2.10", "1.1,2.1,2.0"], "1", "2.0,2.10", ("1.0", "2.0", "2.10")),
        (["'=a,'s-Hertogenbosch,-5"], "=a", "'s-Hertogenbosch,-5", ("=a", "'s-Hertogenbosch", "-5")),
    ],
)
def test_ids_match_across_tables(tmp_path, links, risk, trip, expected):
    """12.0 is 12 unless the point seems meant, and leading zeros count."""
    scenario = load_scenario(with_ids(tmp_path, links, risk, trip))
    assert scenario.links[0][:3] == expected
    assert (scenario.risks[0].link, *scenario.shipments[0][1:3]) == expected


def test_doubtful_ids_are_explained(tmp_path):
    """Neither 12.0 beside 12, nor 7 in place of 007, is merged silently."""
    with pytest.warns(InputWarning, match="'12.0' and '12' are read as different ids"):
        scenario = load_scenario(with_ids(tmp_path, ["12,a,b", "12.0,a,b"], "12.0", "a,b"))
    assert ([link.id for link in scenario.links], scenario.risks[0].link) == (["12", "12.0"], "12.0")
    (problem,) = problems_of(load_scenario, with_ids(tmp_path, ["a,007,b"], "a", "7,b"))
    assert "did you mean '007'? Ids are text, so leading zeros count" in problem.cause


def test_features_of_one_region_are_its_parts(tmp_path):
    """Their polygons join and their populations add up."""
    parts = [({"Region": "north", "Population": people}, SQUARE) for people in (5, "1 200")]
    scenario = load_scenario(
        write_folder(tmp_path, regions_geojson=layer(*parts, ({"region": "south"}, SQUARE)))
    )
    assert scenario.populations == {"north": 1205}
    assert scenario.outlines["north"] == {"type": "MultiPolygon", "coordinates": [SQUARE["coordinates"]] * 2}


def test_amount_and_capacity_must_share_their_unit(tmp_path):
    """Kilograms against tonnes would call for a thousand times the trucks."""

    def folder(unit):
        table = (
            FILES["shipments.csv"].replace("amount", f"amount ({unit})").replace("capacity", "capacity [t]")
        )
        return write_folder(tmp_path, shipments_csv=table)

    assert load_scenario(folder("tonnes/year")) == SMALL
    with pytest.raises(InputError, match=r"'amount \(kg\)' and 'capacity \[t\]' must be in the same unit"):
        load_scenario(folder("kg"))
