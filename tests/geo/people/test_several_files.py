"""Several population files give what one file of the same people would."""

import shutil
import tomllib
from itertools import permutations

import numpy as np
import pytest
import shapely

from paretorisk import InputError
from tests.geo.rasters import centred, north_up, write_raster
from tests.geo.town import LAND, UTM, formula, placed, risk_by, road, settled

PEOPLE = np.random.default_rng(0).integers(1, 90, (24, 32)).astype(np.float32)
PEOPLE[np.random.default_rng(1).random(PEOPLE.shape) < 0.2] = 0
"""In cells of 250 m, from 3 km west and 3 km north of the road's start."""

WARDS = [
    settled(shapely.box(x, -5000, x + 3500, 5000), f"w{n}") for n, x in enumerate(range(-5000, 9000, 3500))
]


def tile(town, name, columns=(0, 32), values=PEOPLE, side=1, **profile):
    """Some columns of the town, summed in blocks of `side` cells."""
    part = values[:, slice(*columns)]
    blocks = part.reshape(24 // side, side, -1, side).sum(axis=(1, 3))
    return write_raster(
        town.folder / name, blocks, north_up(250 * columns[0] - 3000, 3000, 250 * side), **profile
    )


def assert_alike(found, whole):
    assert found.populations == pytest.approx(whole.populations)
    assert risk_by(found, "region") == pytest.approx(risk_by(whole, "region"), rel=1e-3)


@pytest.mark.parametrize(
    "cuts", [[(0, 15), (15, 32)], [(0, 19), (11, 32)], [(0, 32), (0, 32)], [(0, 18), (9, 20), (14, 32)]]
)
def test_tiles_that_meet_overlap_or_repeat(town, cuts):
    whole = town.build(population=tile(town, "all.tif"), grid_size=1500)
    for paths in permutations([tile(town, f"{n}.tif", columns) for n, columns in enumerate(cuts)]):
        assert_alike(town.build(population=paths, grid_size=1500), whole)
        assert not town.warnings


@pytest.mark.parametrize("collar", [-200, 0])
def test_a_collar_hides_no_one(town, collar):
    """Whether it is declared as no data, or filled with 0."""
    whole = town.build(population=tile(town, "all.tif"), grid_size=1500)
    is_west = np.arange(32) < 4 + np.arange(24)[:, None]
    paths = [
        tile(town, f"{n}.tif", values=np.where(side, PEOPLE, collar), nodata=-200)
        for n, side in enumerate((is_west, ~is_west))
    ]
    for order in permutations(paths):
        assert_alike(town.build(population=order, grid_size=1500), whole)
        assert not town.warnings


@pytest.mark.parametrize("blank", [None, 0])
def test_the_finer_file_holds_and_the_total_stays(town, blank):
    """The fine tile ends in the middle of the coarse cells, and gives the risk of the road within it."""
    whole = town.build(population=tile(town, "all.tif"), grid_size=2000)
    paths = [tile(town, "coarse.tif", side=4), tile(town, "fine.tif", (2, 27), nodata=blank)]
    for order in permutations(paths):
        assert_alike(town.build(population=order, grid_size=2000), whole)
        assert "overlaps a finer or earlier file" in town.warnings


@pytest.mark.parametrize(("crs", "size"), [("EPSG:3035", 400), (UTM, 330)])
def test_a_turned_raster_over_polygons(town, crs, size):
    """Both have the town's density, so a place counted twice or not at all would show in the risk."""
    values = np.full((5, 4), size**2 / 1000)
    patch = write_raster(town.folder / "p.tif", values, centred(crs, size, values.shape, 25), crs)
    scenario = town.build(population=(town.layer("w.gpkg", WARDS), patch), grid_size=3000)
    assert sum(scenario.populations.values()) == pytest.approx(140_000, rel=1e-6)
    assert sum(risk_by(scenario, "link").values()) == pytest.approx(formula(2), rel=3e-3)
    assert "polygons overlap" not in town.warnings


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
@pytest.mark.parametrize("as_points", [False, True])
def test_features_in_two_layers_count_once(town, crs, as_points):
    """Also in another format and projection."""
    spots = [(-300, 200), (700, -400), (1500, 300), (2400, -100)]
    points = [(shapely.Point(xy), fields) for xy, (_, fields) in zip(spots, WARDS, strict=True)]
    features = points if as_points else WARDS
    whole = town.build(population=features)
    paths = (town.layer("a.gpkg", features[:3]), town.layer("b.geojson", features[1:], crs))
    assert_alike(town.build(population=paths), whole)
    assert "Left out 70,000 people of b.geojson" in town.notes
    assert not town.warnings


def test_files_that_disagree_are_named(town):
    paths = (town.layer("a.gpkg", [settled(LAND)]), town.layer("b.gpkg", [settled(LAND, population=90_000)]))
    assert town.build(population=paths).populations == {"town": 140_000}
    assert "whose 140,000 people there stand in for 90,000 of its own" in town.warnings


def test_points_within_another_files_polygon(town):
    """They are some of its people."""
    homes = town.layer("h.gpkg", [settled(shapely.Point(x, 90), population=500) for x in (0, 900)])
    assert town.build(population=(town.layer("a.gpkg", [settled(LAND)]), homes)).populations == pytest.approx(
        {"town": 140_000}
    )


def test_census_tables_with_a_row_in_both(town):
    """And a table beside a layer. The area without a row in one table has it in the other."""
    whole, regions = town.build(population=WARDS), town.layer("r.gpkg", WARDS)
    first = town.text("a.csv", "region,population\nw0,35000\nw1,35000\nw2,35000\n")
    second = town.text("b.csv", "code;pop\nw2;35000\nw3;35000\n")
    for other in (second, town.layer("c.gpkg", WARDS[2:])):
        assert_alike(town.build(population=(first, other), regions=regions), whole)
        assert not town.warnings


def test_a_tile_far_away_is_an_error_only_if_all_are(town):
    far = write_raster(town.folder / "far.tif", PEOPLE, north_up(2e5, 2e5, 250))
    layer = town.layer("far.gpkg", [settled(shapely.box(1e5, 1e5, 2e5, 2e5))])
    whole = town.build(population=(near := tile(town, "all.tif")), grid_size=2000)
    assert_alike(town.build(population=(far, layer, near), grid_size=2000), whole)
    assert town.warnings.count("left out") == 2
    with pytest.raises(InputError, match=r"far\.tif: does not overlap.*\n.*far\.gpkg: does not overlap"):
        town.build(population=(far, layer), grid_size=2000)


def test_a_layer_beyond_the_roads_but_within_the_radius_counts(town):
    city = town.layer("city.gpkg", [settled(shapely.box(9000, -5000, 12_000, 5000), "city")])
    scenario = town.build(population=(town.layer("a.gpkg", [settled(LAND)]), city), radius=10_000)
    assert risk_by(scenario, "region")["city"] > 0


@pytest.mark.parametrize("nodata", [None, 0])
def test_a_tile_where_no_one_lives_keeps_its_roads(town, nodata):
    paths = (
        tile(town, "a.tif", (0, 16), nodata=nodata),
        tile(town, "b.tif", (16, 32), PEOPLE * 0, nodata=nodata),
    )
    roads = [road((0, 0), (2000, 0), ends="ab"), road((2000, 0), (4500, 0), ends="bc")]
    assert len(town.build(roads, paths, grid_size=2000).links) == 2


def test_options_go_to_the_files_that_need_them(town):
    """The table has no coordinate system, and the raster no such field."""
    east = placed(shapely.box(1000, -3000, 5000, 3000), "EPSG:3035")
    table = town.text("east.csv", f'TOT,wkt\n24000,"{east.wkt}"\n')
    paths = (tile(town, "west.tif", (0, 16), np.full_like(PEOPLE, 62.5)), table)
    scenario = town.build(
        population=paths, grid_size=2000, population_crs="EPSG:3035", population_field="TOT"
    )
    assert sum(risk_by(scenario, "link").values()) == pytest.approx(formula(2), rel=2e-3)


def test_the_record_and_the_credits_name_every_file(town):
    first = tile(town, "a.tif", edit=lambda file: file.update_tags(copyright="The survey"))
    paths = (first, shutil.copy(tile(town, "b.tif"), town.folder / "copy.tif"))
    scenario = town.build(population=paths, grid_size=2000, out=town.folder / "out")
    assert scenario.credits == ("Population: The survey", "Population: copy.tif")
    record = tomllib.loads((town.folder / "out" / "build.toml").read_text())
    assert record["inputs"]["population 2"]["file"] == "copy.tif"
    assert record["used"]["population_crs 2"] == record["used"]["population_crs"]
