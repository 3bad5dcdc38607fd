"""What keeps a user from a wrong answer, from losing files, and from going online."""

import json
import zipfile

import pyproj
import pytest
import shapely

from paretorisk import InputError, load_scenario
from tests.geo.town import LAND, UTM, formula, risk_by, road, settled

DIRECT = road((0, 0), (2000, 0), ends="ab", id="direct")
DEGREES = "EPSG:4326"


def test_roads_outside_the_population_are_counted_and_clipped(town):
    """A bypass between two inner nodes goes, and so does a link half outside; one along the edge stays."""
    roads = [
        DIRECT,
        road((0, 0), (0, 8000), (2000, 8000), (2000, 0), ends="ab", id="bypass"),
        road((0, 4000), (0, 6000), ends="cd", id="half"),
        road((0, 5020), (2000, 5020), ends="ef", id="edge"),
    ]
    assert {link.id for link in town.build(roads).links} == {"direct", "edge"}
    assert "2 of 4 links lie outside" in town.warnings
    assert "On 1 link, over a quarter of the impact zone" in town.notes
    assert len(town.build(roads, keep_outside=True).links) == 4
    assert "2 of 4 links lie outside" in town.warnings
    assert len(town.build(roads, margin=5000).links) == 4


def test_points_cover_their_hull_and_one_radius(town):
    """A road just past the outermost points stays, and one that reaches none of them goes."""
    points = [settled(shapely.Point(x, y), population=9) for x in (0, 2000) for y in (500, 3000)]
    roads = [DIRECT, road((0, -500), (2000, -500), ends="cd")]
    assert [link.id for link in town.build(roads, points).links] == ["direct"]


def test_unknown_population_is_not_zero(town):
    """A blank count puts a place beyond the layer, while 0 says that it is empty."""
    roads, north = [DIRECT, road((0, 7000), (900, 7000), ends="cd")], shapely.box(-5000, 5000, 9000, 9000)
    assert len(town.build(roads, [settled(LAND), settled(north, population=0)]).links) == 2
    assert len(town.build(roads, [settled(LAND), settled(north, population=None)]).links) == 1
    assert "left out 1 place" in town.warnings


@pytest.mark.parametrize(
    ("population", "cause"),
    [
        (
            [settled(shapely.box(1e5, 1e5, 2e5, 2e5))],
            "does not overlap the roads: it lies around longitude 16.9",
        ),
        ([settled(shapely.box(0, 1000, 2000, 3000))], "does not overlap the roads: every link"),
        ([settled(LAND, population=-999)], "row 1: population must be at least 0"),
        ([settled(LAND, population="many")], "row 1: population"),
        ([settled(LAND, population=0)], "no one lives"),
        ([settled(LAND, None)], "row 1: region is blank"),
        ([(LAND, {"region": "a", "populaton": 5})], "--population-field.*did you mean 'populaton'"),
        ([(DIRECT[0], {"region": "a", "population": 5})], "holds no polygons or points"),
    ],
)
def test_bad_population(town, population, cause):
    """Each is refused with its cause."""
    with pytest.raises(InputError, match=cause):
        town.build(population=population)


@pytest.mark.parametrize("role", ["roads", "population"])
@pytest.mark.parametrize("crs", [DEGREES, UTM])
def test_swapped_axes_are_named_and_can_be_mended(town, role, crs):
    """In degrees and in metres alike."""
    swapped = {role: town.layer("s.geojson", [DIRECT if role == "roads" else settled(LAND)], crs, swap=True)}
    with pytest.raises(InputError, match=f"axes look swapped.*--swap-axes {role}"):
        town.build(**swapped)
    assert risk_by(town.build(**swapped, swap_axes=[role]), "region")["town"] == pytest.approx(
        formula(2), rel=2e-3
    )


@pytest.mark.parametrize("name", ["p.shp", "p.geojson"])
def test_a_missing_coordinate_system(town, name):
    """It is refused until the user names it."""
    path = town.layer(name, [settled(LAND)], declare=False)
    with pytest.raises(InputError, match=r"coordinate system is missing.*--population-crs"):
        town.build(population=path)
    assert town.build(population=path, population_crs=UTM).risks[0].truck_risk == pytest.approx(formula(2))


def test_degrees_without_a_system_are_assumed_aloud(town):
    """A shapefile that has lost its .prj."""
    town.build(population=town.layer("p.shp", [settled(LAND)], DEGREES, declare=False))
    assert "coordinate system is missing" in town.warnings


@pytest.mark.parametrize("crs", [DEGREES, UTM])
def test_an_invalid_polygon_is_repaired(town, crs):
    """Both halves of a bow tie keep their people, though its signed area is zero."""
    tie = shapely.Polygon([(-5000, -9000), (15_000, 9000), (15_000, -9000), (-5000, 9000)])
    path = town.layer("tie.geojson", [settled(tie, population=180_000)], crs)
    assert town.build(population=path).risks[0].truck_risk == pytest.approx(formula(2), rel=2e-3)
    assert "repaired 1 invalid polygon" in town.warnings


def test_overlapping_polygons_are_reported(town):
    """As when a layer holds both wards and their precincts."""
    town.build(population=[settled(LAND), settled(LAND)])
    assert "polygons overlap" in town.warnings


def test_a_folder_is_overwritten_only_when_asked(town):
    """Other files stay, a failed build changes nothing, and an input is never replaced."""
    out = town.folder / "out"
    town.build(out=out)
    (out / "notes.txt").write_text("mine")
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    with pytest.raises(InputError, match="--overwrite"):
        town.build(out=out, radius=100)
    with pytest.raises(InputError, match="not a node"):
        town.build(shipments="origin,destination,amount,capacity\nq,b,1,1\n", out=out, overwrite=True)
    with pytest.raises(InputError, match=r"holds the input shipments\.csv"):
        town.build(shipments=out / "shipments.csv", out=out, overwrite=True)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before
    town.build(out=out, radius=100, overwrite=True)
    assert load_scenario(out).risks[0].truck_risk == pytest.approx(formula(2, 100))
    assert (out / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("path", ["file:///no/such/roads.geojson", "/vsimem/roads.gpkg"])
def test_only_plain_paths_are_opened(town, path):
    """GDAL would take a URL or a virtual path for an address."""
    with pytest.raises(InputError, match="only local files"):
        town.build(path)


def test_a_file_cannot_point_gdal_elsewhere(town):
    """GDAL would follow a virtual layer under any name, and a coordinate system given as a link."""
    real = town.layer("real.geojson", [DIRECT])
    virtual = f'<OGRVRTLayer name="real"><SrcDataSource>{real}</SrcDataSource></OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{virtual}</OGRVRTDataSource>"
    for name in ("v.gpkg", "v.shp", "v.geojson", "v.vrt"):
        with pytest.raises(InputError, match=r"is not a \.|not valid JSON|no known format"):
            town.build(town.text(name, virtual))
    link = {
        "type": "link",
        "properties": {"href": town.text("system.wkt", pyproj.CRS(UTM).to_wkt()).as_uri()},
    }
    with pytest.raises(InputError, match="coordinate system is missing"):
        town.build(town.text("linked.geojson", json.dumps(json.loads(real.read_text()) | {"crs": link})))


def test_proj_is_offline_during_a_build(town, monkeypatch):
    """And the user's own setting comes back. The switch is a stand-in, so nothing can be fetched here."""
    states, seen = [True], []
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: states[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", states.append)
    town.build(on_note=lambda _: seen.append(states[-1]))
    assert (set(seen), states[-1]) == ({False}, True)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("r.geojson", "", "is empty"),
        ("r.geojson", "{", "not valid JSON"),
        ("r.geojson", "[" * 100_000, "nested too deeply"),
        ("r.geojson", '{"features": []}', "no features"),
        (
            "r.geojson",
            '{"features": [{"geometry": {"type": "LineString", "coordinates": [[1, 2]]}}]}',
            "row 1",
        ),
        (
            "r.geojson",
            '{"features": [{"geometry": {"type": "Point", "coordinates": [1, 2]}}]}',
            "holds no lines",
        ),
        (
            "r.geojson",
            '{"features": [{"geometry": {"type": "LineString", "coordinates": [[1, 2], [NaN, 2]]}}]}',
            "finite",
        ),
        ("r.gpkg", "SQLite format 3\0" + "x" * 2000, "cannot be read"),
        ("r.shp", "\0\0'\n", r"needs its \.shx"),
        ("r.zip", "PK", "as a zip archive"),
        ("r.tntp", "<FIRST THRU NODE> 1\n", "no links"),
    ],
    ids=range(11),
)
def test_damaged_road_files(town, name, content, cause):
    """Each is refused by name."""
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        town.build(town.text(name, content))


@pytest.mark.parametrize(
    ("member", "size", "cause"),
    [
        ("r.geojson", 30_000_000, "too large"),
        ("inner.zip", 1, "another archive"),
        ("r.doc", 1, "holds no layer"),
    ],
)
def test_bad_archives(town, member, size, cause):
    """They are refused without being unpacked."""
    with zipfile.ZipFile(town.folder / "r.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, " " * size)
    with pytest.raises(InputError, match=cause):
        town.build(town.folder / "r.zip")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"radius": 0}, "--radius must be between"),
        ({"accident_rate": float("nan")}, "--accident-rate"),
        ({"risk_basis": "truk"}, "did you mean 'truck'"),
        ({"fields": {"clas": "x"}}, "did you mean 'class'"),
        ({"fields": {"length": "LEN"}}, "has no field 'LEN'"),
        ({"roads_crs": "EPSG:1"}, "is not known"),
        ({"grid_size": 500, "region_field": "region"}, "leave out"),
    ],
)
def test_bad_options(town, options, cause):
    """Each names the option."""
    with pytest.raises(InputError, match=cause):
        town.build(**options)
