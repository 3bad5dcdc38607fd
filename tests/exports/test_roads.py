"""Kinds of road, restrictions and sites, in every output. The figures are summed by hand from the town's."""

import csv
import json
from dataclasses import replace

import pytest
from defusedxml import ElementTree
from openpyxl import load_workbook
from plotly.io.json import to_json_plotly

from paretorisk import Dispatch, Plan, Route, Run, directions, export, figure, save_run, save_scenario
from paretorisk.analysis.road_use import RoadMeter
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.session.library import Library
from paretorisk.validation.fingerprint import record_of
from tests.access_town import (
    BY_THE_MILL,
    BY_THE_RING,
    GATE,
    NIGHT_BAN,
    NO_CHLORINE,
    RAILWAY,
    access_town,
    position,
)
from tests.dashboards.documents.reading import Reading
from tests.folders import run_command

pytestmark = pytest.mark.filterwarnings(NO_CHLORINE)

TOWN = access_town()
RING, MILL = Route("fuel", BY_THE_RING), Route("fuel", BY_THE_MILL)
SPLIT = Plan(9.0, 9.0, 9.0, (Dispatch(RING, 3, 75.0), Dispatch(MILL, 1, 25.0)), kept_off=("3",))
RUN = Run(
    status="complete", plans=(Plan(9.6, 9.6, 9.6, (Dispatch(RING, 4, 100.0),)),), scenario=record_of(TOWN)
)
TODAY = replace(RUN, plans=(SPLIT,), options={"command": "evaluate"})

RING_KM = {"minor_km": 0.3, "km_primary": 1.3, "km_residential": 0.3, "km_secondary": 0.8, "km_service": 0}
RING_WORDS = "primary 1.3, secondary 0.80, residential 0.30 km; 0.30 km on minor roads"
RING_NOTES = f"{NIGHT_BAN} | {GATE}"
SPLIT_KM = {"minor_truck_km": 2.4, "truck_km_primary": 3.9, "truck_km_residential": 2.4}
SPLIT_KM |= {"truck_km_secondary": 2.7, "truck_km_service": 0}


@pytest.fixture
def written(tmp_path):
    def write(suffix, run=TODAY, scenario=TOWN, **options):
        export(run, path := tmp_path / f"out.{suffix}", scenario=scenario, **options)
        if suffix == "xlsx":
            return load_workbook(path)
        text = path.read_text(encoding="utf-8-sig")
        return list(csv.DictReader(text.splitlines())) if suffix == "csv" else text

    return write


def numbers(row, names):
    return {name: float(row[name]) for name in names}


def test_a_plan_has_truck_kilometres_after_its_other_columns(written):
    (row,) = written("csv")
    assert list(row)[5:] == ["dispatches", *SPLIT_KM]
    assert numbers(row, SPLIT_KM) == SPLIT_KM


def test_a_route_has_its_kilometres_notes_and_sites(written):
    ring, mill = written("csv", table="dispatches")
    assert list(ring)[11:18] == ["km", *RING_KM, "notes"]
    assert (numbers(ring, RING_KM), float(mill["minor_km"])) == (RING_KM, 1.5)
    assert (ring["notes"], mill["notes"]) == (f"step 2, Ring Road: {RING_NOTES}", "")
    assert tuple(numbers(ring, ["origin_site_x", "origin_site_y"]).values()) == position(-80, 300)
    assert tuple(numbers(ring, ["origin_road_x", "origin_road_y"]).values()) == position(0, 300)
    assert (ring["origin_site_m"], ring["destination_site_m"]) == ("80.0", "50.0")
    assert (ring["origin_site_notes"], ring["destination_site_notes"]) == ("", RAILWAY)


def test_a_step_has_its_classes_and_each_note_once_as_text(written):
    assert [(each.road_class, each.notes) for each in directions(TOWN, RUN.plans[0])[0].stretches] == [
        ("residential", ""),
        ("primary|secondary", RING_NOTES),
        ("secondary", ""),
    ]
    rows = written("csv", RUN, table="directions")
    columns = ("road_class", "notes", "origin_site_m", "destination_site_m")
    assert [[row[name] for name in columns] for row in rows] == [
        ["residential", "", "80.0", ""],
        ["primary|secondary", f"'{RING_NOTES}", "", ""],
        ["secondary", "", "", "50.0"],
    ]
    cell = written("xlsx", RUN)["Directions"]["L3"]
    assert (cell.value, cell.data_type) == (RING_NOTES, "s")


def test_a_missing_length_leaves_blank_only_the_figures_that_need_it():
    lengths = {link: km for link, km in TOWN.lengths.items() if link != "2-1"}
    classes = {link: name for link, name in TOWN.road_classes.items() if link != "6"}
    use = RoadMeter(access_town(lengths=lengths, road_classes=classes)).of_route(BY_THE_RING)
    assert use.by_class == {"primary": None, "secondary": 0.5, "residential": 0.3, "unknown": 0.3}
    assert use.minor == 0.3


def test_a_scenario_that_knows_none_of_it_shows_none(written):
    bare = access_town(road_classes={}, link_notes={}, sites={})
    assert list(written("csv", RUN, bare)[0])[-1] == "dispatches"
    assert list(written("csv", RUN, bare, table="dispatches")[0])[-1] == "km"
    assert "minor roads" not in Reading(written("html", RUN, bare)).text


def test_map_files_have_the_same(written):
    ring, mill = (each["properties"] for each in json.loads(written("geojson"))["features"])
    assert ring.items() >= (RING_KM | {"plan_minor_truck_km": 2.4, "destination_site_m": 50}).items()
    assert (ring["origin_site_lon"], ring["origin_site_lat"]) == position(-80, 300)
    assert (RING_NOTES in ring["notes"], mill["notes"]) == (True, None)
    gpx = ElementTree.fromstring(written("gpx"))
    places = {each.findtext("{*}name"): each for each in gpx.findall("{*}wpt")}
    assert list(places) == ["Depot", "Works", "Site: Depot", "Site: Works"]
    assert float(places["Site: Depot"].get("lon")) == pytest.approx(position(-80, 300)[0], abs=1e-7)
    assert RAILWAY in places["Site: Works"].findtext("{*}desc")
    assert [RING_NOTES in each.findtext("{*}desc") for each in gpx.findall("{*}trk")] == [True, False]


def test_the_distance_to_a_site_is_measured_in_any_system_that_tells():
    """Web Mercator's metres are true at the equator."""
    pytest.importorskip("pyproj")
    site = replace(TOWN.sites["fuel", "origin"], position=(60.0, 80.0))
    flat = access_town(coordinates=dict.fromkeys(TOWN.nodes, (0.0, 0.0)), sites={("fuel", "origin"): site})
    for crs, metres in (("EPSG:3857", pytest.approx(100, rel=0.005)), (None, None)):
        (way,) = directions(replace(flat, crs=crs), RUN.plans[0])
        assert [each.metres for each in way.sites] == [metres]


@pytest.mark.parametrize("line", ["solve town", "routes town", "pick run.json --dispatches --scenario town"])
@pytest.mark.parametrize("names", [TOWN.link_names, {}])
def test_the_terminal_names_the_notes_of_the_routes_that_it_prints(
    line, names, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    save_scenario(access_town(link_names=names), "town")
    save_run(RUN, "run.json")
    code, out, _ = run_command(capsys, *line.split())
    assert (code, RING_NOTES in out, "ford" in out) == (0, True, False)
    assert RING_WORDS in out or "primary 5.2, secondary 3.2, residential 1.2 truck-km" in out
    assert line.startswith("routes") or ("joins the road 50 m away" in out and RAILWAY in out)


def test_a_sheet_has_only_its_own_notes_and_marks_its_sites(written):
    _, ring, mill = written("html", table="directions").split('class="route-pages"')
    assert (
        f"Ring Road (!) Not applied: {RING_NOTES}" in Reading(f"<div {ring.partition('</section>')[0]}").text
    )
    assert ("not applied" in ring, "not applied" in mill, "ford" in ring + mill) == (True, False, False)
    for sheet in (ring, mill):
        assert (sheet.count('class="start"'), sheet.count('class="join"')) == (3, 3)
        assert "80 m from the road" in sheet
        assert "crosses a &lt;i&gt;railway" in sheet


def test_the_report_has_it_all_and_flags_the_baseline(written):
    report = Reading(written("html", RUN, baseline=TODAY))
    for row in (["primary", "3.9", "5.2"], ["Of all these, on minor roads", "2.4", "1.2"]):
        assert row in report.rows
    assert ["Ring Road", RING_NOTES, "fuel"] in report.rows
    assert [row[2:] for row in report.rows if row[0] == "Works destination of fuel"] == [["50 m", RAILWAY]]
    for words in (RING_WORDS, "'fuel' for 1.2 km (Mill Lane)", "can cost less than the cheapest plan"):
        assert words in report.text
    assert "ford" not in report.text


def test_the_page_has_it_all_and_flags_the_baseline():
    library = Library([RUN], [TOWN], TODAY)
    tabs = ("directions", "dispatches", "checks")
    steps, routes, checks = (plan_pane(Scene.of(library, {"detail": tab})) for tab in tabs)
    assert "The baseline drives minor roads" in to_json_plotly(steps.head)
    assert "'fuel' for 1.2 km (Mill Lane)" in to_json_plotly(checks.message)
    doubts = [row["street"] for row in steps.table[1] if row.get("doubt")]
    assert (len(doubts), RAILWAY in doubts[1], doubts[0]) == (2, True, f"Not applied: {RING_NOTES}")
    assert f"Roads: {RING_WORDS}." in [row["street"] for row in steps.table[1]]
    assert "1.2 truck-km on minor roads" in routes.note


@pytest.mark.parametrize("tiles", [False, True])
def test_a_map_marks_the_sites_and_paints_no_minor_road_as_closed(tiles):
    drawn = figure(RUN, "map", scenario=TOWN, tiles=tiles).to_dict()
    traces = {trace.get("name"): trace for trace in drawn["data"]}
    assert "Closed" not in traces
    assert ["80 m from" in traces["Site"]["hovertext"][0], "<i>" in traces["Site"]["hovertext"][1]] == [
        True,
        False,
    ]
    if tiles:
        assert (traces["Site"]["lon"][0], traces["Site"]["lat"][0]) == pytest.approx(position(-80, 300))
    else:
        (joins,) = (shape["path"] for shape in drawn["layout"]["shapes"] if shape["name"] == "sites")
        assert joins.count("M") == 2
