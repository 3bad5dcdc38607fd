"""The same roads and people, in the other forms that they are downloaded in."""

import contextlib
import json
import math
import shutil
import sqlite3
import struct

import openpyxl
import pytest
import shapely

from paretorisk import InputError
from tests.geo.town import LAND, SPOT, UTM, formula, placed, risk_by, road, settled

ROADS = [
    road((0, 0), (2000, 0), ends="ab", id="short", closed_to="бензин"),
    road((0, 0), (1000, 1000), (2000, 0), ends="ab", id="detour", closed_to=""),
]
PETROL = "origin,destination,amount,capacity,material\na,b,40,20,бензин\n"


def links(scenario):
    return {link.id: (round(link.truck_cost, 3), set(link.closed_to)) for link in scenario.links}


EXPECTED = {"short": (2, {"бензин"}), "detour": (2.828, set())}


def esri(features, crs="EPSG:3857", **more):
    def geometry(shape):
        parts = shapely.get_rings(shapely.get_parts(shape)) if shape.area else [shape]
        return {
            "rings" if shape.area else "paths": [[[*xy, 0, None] for xy in part.coords] for part in parts]
        }

    listed = [{"attributes": fields, "geometry": geometry(placed(shape, crs))} for shape, fields in features]
    return json.dumps({"spatialReference": {"wkid": 102100}, "features": listed} | more)


def test_a_geodatabase_as_a_folder_and_zipped(town):
    """Roads and people are told apart by their geometry, and the record has the folder's digest."""
    town.layer("city.gdb", ROADS, driver="OpenFileGDB", layer="streets")
    path = town.layer("city.gdb", [settled(LAND)], driver="OpenFileGDB", layer="people", append=True)
    nested = shutil.make_archive(town.folder / "nested", "zip", town.folder, "city.gdb")
    flat = shutil.make_archive(town.folder / "city.gdb", "zip", path)
    for given in (path, f"{path}/", nested, flat):
        scenario = town.build(given, given, PETROL, out=town.folder / "out", overwrite=True)
        assert links(scenario) == EXPECTED
        assert risk_by(scenario, "link")["short"] == pytest.approx(formula(2), rel=2e-3)
    assert links(town.build(nested, shipments=PETROL, roads_layer="streets")) == EXPECTED


def test_a_geodatabase_that_is_cut_off(town):
    """Its last road is not just missing."""
    path = town.layer("city.gdb", ROADS, driver="OpenFileGDB")
    table = max(path.glob("*.gdbtable"))
    table.write_bytes(table.read_bytes()[:-20])
    with pytest.raises(InputError, match=r"city\.gdb: (is damaged|cannot be read)"):
        town.build(path)


def test_esri_json(town):
    """Esri's own code for Mercator, heights and measures, and an island in a lake."""
    land = shapely.union(LAND - shapely.box(4000, 2000, 8000, 4000), shapely.box(5000, 2500, 6000, 3500))
    scenario = town.build(
        town.text("r.json", esri(ROADS)), town.text("p.json", esri([settled(land)])), PETROL
    )
    assert links(scenario)["short"] == (pytest.approx(2, rel=1e-3), {"бензин"})
    assert risk_by(scenario, "link")["short"] == pytest.approx(formula(2), rel=3e-3)


@pytest.mark.parametrize(
    "flag",
    [
        {"exceededTransferLimit": True},
        {"exceededTransferLimit": "true"},
        {"properties": {"exceededTransferLimit": True}},
    ],
)
def test_a_download_of_one_page_is_refused(town, flag):
    """In either JSON, for roads and for people. All the pages, one after another, are the whole layer."""
    geojson = json.loads(town.layer("r.geojson", ROADS).read_text())
    for text in (esri(ROADS, **flag), json.dumps(geojson | flag)):
        for role in ("roads", "population"):
            with pytest.raises(InputError, match="exceededTransferLimit"):
                town.build(**{role: town.text("part.json", text)})
    pages = esri(ROADS[:1], **flag) + "\n" + esri(ROADS[1:], exceededTransferLimit=False)
    assert len(town.build(town.text("r.json", pages), shipments=PETROL).links) == 2


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"error": {"code": 499, "message": "Token Required"}}, "server's error.*Token Required"),
        ({"features": [{"attributes": {}, "geometry": {"curvePaths": []}}]}, "row 1: holds true curves"),
        ({"features": [{"attributes": {}, "geometry": {"paths": [[[1, 2]]]}}]}, "row 1: the geometry"),
        ({"features": [{"attributes": {}, "geometry": {"rings": 5}}]}, "row 1: the geometry"),
    ],
)
def test_bad_esri_json(town, document, cause):
    """Each is refused with its cause."""
    with pytest.raises(InputError, match=cause):
        town.build(town.text("r.json", json.dumps(document)))


@pytest.mark.parametrize(("name", "start"), [("r.geojsonl", ""), ("r.geojson", ""), ("r.geojsons", "\x1e")])
def test_one_feature_to_a_line(town, name, start):
    """A last line that is cut short is refused."""
    features = json.loads(town.layer("all.geojson", ROADS, "EPSG:4326").read_text())["features"]
    text = "".join(f"{start}{json.dumps(feature)}\r\n" for feature in features)
    assert links(town.build(town.text(name, text), shipments=PETROL))["short"][1] == {"бензин"}
    with pytest.raises(InputError, match=r"not valid JSON.*line 2"):
        town.build(town.text(name, text[:-9]))


ARC = [(SPOT[0] + x, SPOT[1] + y) for x, y in ((0, 0), (1000, 1000), (2000, 0))]


@pytest.mark.parametrize("form", ["{}", "COMPOUNDCURVE ({})", "MULTICURVE (COMPOUNDCURVE ({}))"])
def test_a_curve_in_well_known_text(town, form):
    """Half a circle has its length, and a broken one is refused with its row."""
    arc = form.format(f"CIRCULARSTRING ({', '.join(f'{x} {y}' for x, y in ARC)})")
    table = f'from,to,geometry\na,b,"SRID=32633;{arc}"\n'
    assert town.build(town.text("r.csv", table)).links[0].truck_cost == pytest.approx(math.pi, rel=1e-3)
    with pytest.raises(InputError, match="row 3: geometry is not"):
        town.build(town.text("r.csv", table + f'a,b,"{form.format("CIRCULARSTRING (1 2, 3 4)")}"\n'))


def test_a_curve_in_a_geopackage(town):
    """The layer is found by its curved type, beside one of polygons."""
    town.layer("r.gpkg", [road((0, 0), (2000, 0), ends="ab")], layer="r", SPATIAL_INDEX="NO")
    path = town.layer("r.gpkg", [settled(LAND)], layer="people", append=True)
    blob = b"GP\0\1" + struct.pack("<iBII6d", 32633, 1, 8, 3, *(value for point in ARC for value in point))
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE r SET geom = ?", [blob])
        database.execute(
            "UPDATE gpkg_geometry_columns SET geometry_type_name = 'CIRCULARSTRING' WHERE table_name = 'r'"
        )
    assert town.build(path).links[0].truck_cost == pytest.approx(math.pi, rel=1e-3)


def test_a_layer_of_mixed_geometry_is_judged_by_what_it_holds(town):
    """Mixed polygons are no roads, and mixed lines are not passed over for the rivers."""
    path = town.layer("t.gpkg", [settled(LAND)], layer="people")
    town.layer("t.gpkg", ROADS, layer="streets", append=True)
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE gpkg_geometry_columns SET geometry_type_name = 'GEOMETRY'")
    assert links(town.build(path, path, PETROL)) == EXPECTED
    assert "Took the layer streets of t.gpkg for the roads, not people" in town.notes
    town.layer("t.gpkg", ROADS[:1], layer="rivers", append=True)
    with pytest.raises(InputError, match=r"several layers \(.*streets.*\): choose one with --roads-layer"):
        town.build(path)


@pytest.mark.parametrize(("field", "is_candidate"), [("pop", True), ("height", False)])
@pytest.mark.parametrize("name", ["t.gpkg", "t.zip"])
def test_points_with_people_compete_with_polygons(town, name, field, is_candidate):
    (town.folder / "parts").mkdir()
    for layer, features in (("land", [settled(LAND)]), ("homes", [(shapely.Point(0, 0), {field: 5})])):
        town.layer("t.gpkg", features, layer=layer)
        town.layer(f"parts/{layer}.shp", features)
    shutil.make_archive(town.folder / "t", "zip", town.folder / "parts")
    if is_candidate:
        with pytest.raises(InputError, match="--population-layer"):
            town.build(population=town.folder / name)
    else:
        assert town.build(population=town.folder / name).populations == {"town": 140_000}


def test_zipped_json_with_features_is_a_candidate(town):
    town.text("parts/about.json", "{}")
    town.layer("parts/rivers.shp", ROADS[:1])
    assert len(town.build(shutil.make_archive(town.folder / "a", "zip", town.folder / "parts")).links) == 1
    town.text("parts/roads.json", esri(ROADS))
    with pytest.raises(InputError, match="--roads-layer"):
        town.build(shutil.make_archive(town.folder / "b", "zip", town.folder / "parts"))


def test_a_workbooks_sheet_is_a_layer(town):
    """The one that is named is read, though another has the same columns."""
    book = openpyxl.Workbook()
    for name, cost in (("Old", 9), ("Network", 3)):
        sheet = book.create_sheet(name)
        sheet.append(["from", "to", "truck_cost", "probability", "consequence"])
        sheet.append(["a", "b", cost, 1e-6, 900])
    book.save(path := town.folder / "r.xlsx")
    assert town.build(path, None, roads_layer="Network").links[0].truck_cost == 3
    with pytest.raises(InputError, match="has no sheet 'New'"):
        town.build(path, None, roads_layer="New")


def legacy_roads(town, name, encoding):
    if name.endswith(".shp"):
        path = town.layer(name, ROADS, encoding=encoding)
        path.with_suffix(".cpg").unlink()
        return path
    if name.endswith(".csv"):
        rows = [f'a,b,{fields["id"]},{fields["closed_to"]},"{placed(line).wkt}"' for line, fields in ROADS]
        return town.text(name, "\n".join(["from,to,id,closed_to,wkt", *rows]), encoding)
    document = json.loads(town.layer(name, ROADS).read_text())
    return town.text(name, json.dumps(document, ensure_ascii=False), encoding)


@pytest.mark.parametrize("name", ["r.geojson", "r.csv", "r.shp"])
@pytest.mark.parametrize(
    ("of_roads", "of_trips"), [("cp1251", "utf-8"), ("utf-8", "cp1251"), ("cp866", "utf-8")]
)
def test_a_closure_does_not_lapse_through_an_encoding(town, name, of_roads, of_trips):
    """With the option it holds. Without, it holds or the build is refused."""
    roads, trips = legacy_roads(town, name, of_roads), town.text("t.csv", PETROL, of_trips)
    encoding = min(of_roads, of_trips)
    scenario = town.build(roads, shipments=trips, roads_crs=UTM, encoding=encoding)
    assert (links(scenario), scenario.shipments[0].material, town.warnings) == (EXPECTED, "бензин", "")
    try:
        scenario = town.build(roads, shipments=trips, roads_crs=UTM)
    except InputError as error:
        assert "--encoding" in str(error)
    else:
        assert scenario.shipments[0].material in links(scenario)["short"][1]
