"""Reading GeoJSON and GPX, and finding whose each line is."""

import subprocess
import sys
from dataclasses import replace

import pytest

from paretorisk import InputError, InputWarning, evaluate, save_scenario
from tests.given_routes.streets import (
    STAIRS,
    degrees,
    feature,
    grid,
    links_along,
    metres,
    routes_in,
    write_lines,
)

LINE = degrees(metres(*STAIRS))


def gpx(folder, body, opening="", encoding="utf-8"):
    path = folder / "trip.GPX"
    root = '<gpx xmlns="http://www.topografix.com/GPX/1/0">'
    path.write_bytes(
        f'<?xml version="1.0" encoding="{encoding}"?>{opening}{root}{body}</gpx>'.encode(encoding)
    )
    return path


def points(tag, rows):
    return "".join(f'<{tag} lat="{y}" lon="{x}"><ele>3</ele></{tag}>' for x, y in rows)


def two_shipments(**fields):
    town = grid()
    return replace(town, shipments=[*town.shipments, town.shipments[0]._replace(id="Öl", **fields)])


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_tracks_in_segments_and_routes_are_read_by_name(tmp_path, encoding):
    segments = "".join(f"<trkseg>{points('trkpt', part)}</trkseg>" for part in (LINE[:3], [], LINE[3:]))
    other = points("trkpt", degrees(metres("00", "03", "33")))
    body = f"<trk><name>Öl</name>{segments}</trk><trk><name>fuel</name><trkseg>{other}</trkseg></trk>"
    first, second = routes_in(evaluate(two_shipments(), gpx(tmp_path, body, encoding=encoding)))
    assert (first[0], second) == ("00-01", links_along(STAIRS))
    assert routes_in(evaluate(grid(), gpx(tmp_path, f"<rte>{points('rtept', LINE)}</rte>"))) == [second]


def test_a_line_with_no_name_goes_to_the_shipments_between_its_ends(tmp_path):
    lines = feature(degrees(metres("30", "00"))), feature(LINE, name="Tuesday")
    run = evaluate(two_shipments(destination="30"), write_lines(tmp_path, *lines))
    assert routes_in(run) == [links_along(STAIRS), ("00-10", "10-20", "20-30")]
    with pytest.warns(InputWarning, match="taken for each of 'fuel', 'Öl'"):
        evaluate(two_shipments(), write_lines(tmp_path, feature(LINE)))
    with pytest.raises(InputError, match="there is none for 'Öl'"):
        evaluate(two_shipments(destination="30"), write_lines(tmp_path, feature(LINE)))


def test_properties_in_any_case_give_plans_and_loads(tmp_path):
    other = degrees(metres("00", "03", "33"))
    lines = feature(LINE, PLAN=2.0, Trucks="1", amount=None), feature(other, plan=2), feature(other, plan=1)
    with pytest.warns(InputWarning) as caught:
        run = evaluate(grid(), write_lines(tmp_path, *lines, feature([8, 50], "Point")))
    assert [[d[1:] for d in plan.dispatches] for plan in run.plans] == [[(4, 100)], [(1, 25), (3, 75)]]
    assert "passed over: 1 point" in str(caught[0].message)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (feature([[8, 50], [8, "x"]]), "feature 1: point 2 must be two finite numbers"),
        (feature([[8, 50]]), "feature 1: a line needs two points"),
        (feature(7, "MultiLineString"), "feature 1: a line needs two points"),
        (feature(LINE, trucks=1.5), "feature 1: trucks must be a whole number"),
        (feature(LINE, shipment="fule"), "no shipment 'fule'; did you mean 'fuel'"),
        (feature(LINE[:, ::-1]), "from the nearest road; is it the right file, with x or longitude first"),
        (feature(LINE, "Curve"), "feature 1: its geometry must be a LineString"),
        (feature(LINE[[0, 0]], shipment="fuel"), "does not follow the roads"),
    ],
)
def test_a_bad_feature_is_named(tmp_path, bad, words):
    with pytest.raises(InputError, match=words):
        evaluate(grid(), write_lines(tmp_path, bad))


def test_bad_gpx_is_named_and_entities_are_never_expanded(tmp_path):
    (tmp_path / "name.txt").write_text("fuel")
    entity = f'<!DOCTYPE gpx [<!ENTITY x SYSTEM "{(tmp_path / "name.txt").as_uri()}">]>'
    for body, opening, words in [
        ("<trk><name>&x;</name></trk>", entity, "declares XML entities"),
        ("\n<trk>", "", "row 2: is not valid XML"),
        (points("wpt", LINE), "", "holds no routes"),
    ]:
        with pytest.raises(InputError, match=words):
            evaluate(grid(), gpx(tmp_path, body, opening))


def test_a_scenario_without_coordinates_says_what_lines_need(tmp_path):
    with pytest.raises(InputError, match=r"add a nodes\.csv"):
        evaluate(replace(grid(), coordinates={}), write_lines(tmp_path, feature(LINE)))


def test_degrees_need_no_geo_extra(tmp_path):
    save_scenario(grid(), tmp_path / "town")
    script = (
        "import sys; sys.modules.update(dict.fromkeys('osmium pyogrio pyproj rasterio shapely'.split()));"
        "import paretorisk; print(len(paretorisk.evaluate(*sys.argv[1:]).plans[0].dispatches[0].route.links))"
    )
    command = [sys.executable, "-c", script, tmp_path / "town", write_lines(tmp_path, feature(LINE))]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "6\n"
