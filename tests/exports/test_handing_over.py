"""Directions, GPX, weights and baselines in exports."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

from paretorisk import (
    InputError,
    InputWarning,
    Weighting,
    export,
    save_run,
)
from paretorisk.cli.options import named_numbers
from paretorisk.exports import contents
from tests.made_runs import FORMULA, HOSTILE, MARKUP, named_town, town, town_run

TOWN = named_town()
RUN = town_run(TOWN)
TODAY = replace(RUN, plans=RUN.plans[:1])


@pytest.fixture
def written(tmp_path):
    """Exports the town's run, and reads the file back with a library for its format."""

    def write(suffix, run=RUN, scenario=TOWN, **options):
        export(run, path := tmp_path / f"out.{suffix}", scenario=scenario, **options)
        if suffix == "csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                return list(csv.reader(file))
        if suffix == "xlsx":
            book = openpyxl.load_workbook(path)
            assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
            return {sheet.title: list(sheet.values) for sheet in book}
        return json.loads(path.read_text()) if suffix == "geojson" else ElementTree.parse(path).getroot()

    return write


def test_directions(written):
    header, *rows = written("csv", table="directions", plans=[1])
    assert header[:7] == ["plan", "shipment", "route", "trucks", "step", "street", "km"]
    assert [row[:7] for row in rows] == [
        ["2", "'+cargo", "1", "1", "1", "'=High St", "1.0"],
        ["2", "'+cargo", "2", "1", "1", HOSTILE, "0.5"],
        ["2", "'+cargo", "2", "1", "2", "007", "0.7"],
    ]
    assert rows[2][7:12] == ["Depot & <Sons>", "'+Port", "'+cargo, route 2 of 2, via 007", "", ""]
    assert header[10:] == ["road_class", "notes", "turn", "road_number", "instruction"]
    assert rows[2][12:] == ["slight right", "", "Bear right onto 007"]
    with pytest.warns(InputWarning, match="names no streets"):
        plain = written("csv", table="directions", plans=[2], scenario=town())
    assert [row[5:7] for row in plain[1:]] == [["back", ""], ["'@on", ""]]


def test_gpx(written):
    """Each track is in driving order, can be told from the others, and says what it carries."""
    root = written("gpx", plans=[1])
    assert [child.tag.rpartition("}")[2] for child in root] == ["metadata", "wpt", "wpt", "trk", "trk"]
    assert [each.text for each in root.findall("{*}wpt/{*}name")] == ["Depot & <Sons>", "+Port"]
    assert "Roads © Someone" in root.find("{*}metadata/{*}desc").text
    detour = root[-1]
    points = [(float(each.get("lon")), float(each.get("lat"))) for each in detour.iterfind(".//{*}trkpt")]
    assert points == [(-71, -30), (-71, -29.9), (-70.9, -29.9), (-70.8, -30)]
    assert detour.find("{*}name").text == "Plan 2: +cargo, route 2 of 2, via 007"
    assert "</name>]]>\\x1b[2J" in detour.find("{*}desc").text
    assert [each.text for each in detour.find("{*}extensions")] == ["2", "+cargo", "2", "1", "1.0"]
    with pytest.raises(InputError, match="GPX needs"):
        written("gpx", scenario=town(crs=None))


def test_geojson_has_names_and_credits(written):
    layer = written("geojson", plans=[2], baseline=TODAY)
    properties = layer["features"][0]["properties"]
    assert layer["attribution"] == "Roads © Someone"
    assert [properties[key] for key in ("destination_name", "km", "streets")] == [
        "+Port",
        1.2,
        f"{HOSTILE}|007",
    ]
    assert properties["plan_cost_change"] == pytest.approx(2)


def test_the_workbooks_directions_lead_to_its_routes(written, monkeypatch):
    """Where they would be too many, each route is still there once."""
    book = written("xlsx")
    assert {row[:3:2] for row in book["Directions"][1:]} == {row[::4] for row in book["Dispatches"][1:]}
    assert {("period", "week"), ("credit", "Roads © Someone")} <= set(book["About"])
    monkeypatch.setattr(contents, "MOST_DIRECTION_ROWS", 5)
    book = written("xlsx")
    assert [(row[0], row[2], row[4]) for row in book["Directions"][1:]] == [(1, 1, 1), (2, 2, 1), (2, 2, 2)]
    assert "only under the first plan" in dict(book["About"])["directions"]


def test_weights_read_back_as_they_were_given(written):
    """A plan may have several weightings or none, and a selection keeps only its own."""
    asked = [
        {"cost": 1 / 3, "max_risk": 2.0},
        {"cost": 1e-9, "max_risk": 0.0},
        {"cost": 0.0, "max_risk": 1.0},
    ]
    weightings = tuple(
        Weighting(weights=weights, raw_weights={"cost": 7.0}, plan=plan, value=1.0, bound=0.5)
        for weights, plan in zip(asked, (0, 0, 2), strict=True)
    )
    run = replace(RUN, weightings=weightings)
    header, *rows = written("csv", run)
    assert header[5:] == ["dispatches", "weights", "raw_weights"]
    found = [[named_numbers(text, "weight") for text in row[6].split("|") if text] for row in rows]
    assert found == [asked[:2], [], asked[2:]]
    book = written("xlsx", run, plans=[2])
    assert book["Plans"][1][6:] == ("cost=0,max_risk=1", "cost=7")
    assert [row[:7] for row in book["Weightings"][1:]] == [(0, 1, 0, 7, 0, 0, 3)]


def test_a_baseline_in_the_tables(written):
    """It is the same whether it is given or recorded; without one, changes are from the cheapest plan."""
    table = written("csv", baseline=TODAY, plans=[1])
    assert table == written("csv", replace(RUN, baseline=RUN.plans[0]), plans=[1])
    row = dict(zip(*table, strict=True))
    assert (float(row["max_risk_change"]), row["beats_baseline"]) == (-0.5, "no")
    assert (row["residents_gaining"], row["residents_losing"]) == ("300.0", "1200.0")
    regions = written("csv", table="regions", baseline=RUN.plans[2], plans=[0])
    assert regions[1][4:] == ["Old Town", "0.0", repr(2 / 3)]
    assert [row[:3] for row in written("csv", table="changes", plans=[0, 1])[1:]] == [
        ["2", MARKUP, MARKUP],
        ["2", f"'{FORMULA}", "Old Town"],
    ]


def test_the_routing_test(written):
    """One truck on the detour lowers the risk 1.54 times. Without lengths, both formats say so."""
    header, *rows = written("csv", table="routing-test", baseline=TODAY)
    assert header == ["plan", "shipment", "risk_ratio", "extra_km", "allowed_extra_km", "outcome"]
    assert [row[5] for row in rows] == ["unchanged", "meets", "meets"]
    assert "outing test" not in str(written("xlsx", baseline=TODAY, routing_test=False))
    book = written("xlsx", baseline=TODAY)
    assert book["Routing test"][3][2:5] == pytest.approx((10 / 3, 0.2, 0.25))
    assert any("no approval" in str(value) for _, value in book["About"])
    for options, cause in [({}, "a baseline"), ({"scenario": town(), "baseline": TODAY}, "needs lengths")]:
        assert cause in dict(written("xlsx", routing_test=True, **options)["About"])["routing test"]
    for options, cause in [({}, "--baseline"), ({"scenario": town(), "baseline": TODAY}, "needs lengths")]:
        with pytest.raises(InputError, match=cause):
            written("csv", table="routing-test", **options)


def test_a_workbook_of_any_country_has_the_routing_test_unless_it_is_left_out(written):
    assert "Routing test" in written("xlsx", baseline=TODAY)
    assert "outing test" not in str(written("xlsx", baseline=TODAY, routing_test=False))


@pytest.mark.parametrize(
    ("suffix", "options", "cause"),
    [
        ("csv", {"routing_test": True}, "no place for the routing test"),
        ("html", {"routing_test": True, "table": "directions"}, "no place for the routing test"),
        ("csv", {"routing_test": False, "table": "routing-test"}, "keep one"),
        ("xlsx", {"table": "routing-test"}, "puts it in a workbook"),
        ("xlsx", {"routing_test": "no"}, "True, False or None"),
    ],
)
def test_a_wish_for_the_routing_test_that_cannot_be_met_is_refused(written, suffix, options, cause):
    with pytest.raises(InputError, match=cause):
        written(suffix, baseline=TODAY, **options)


def test_an_infinite_ratio_is_text_in_a_workbook(written):
    safe = named_town(risks=TOWN.risks[:1], populations={})
    run = town_run(safe)
    assert written("xlsx", run, safe, baseline=run.plans[0], routing_test=True)["Routing test"][3][2] == "inf"


def test_the_baseline_is_never_overwritten(tmp_path):
    save_run(TODAY, tmp_path / "today.csv")
    with pytest.raises(InputError, match="choose another name"):
        export(RUN, tmp_path / "today.csv", baseline=tmp_path / "today.csv")
