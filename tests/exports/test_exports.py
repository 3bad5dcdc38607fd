"""Exports read back exactly, keep names as text, and destroy nothing."""

import csv
import json
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import paretorisk
from paretorisk import OBJECTIVES, InputError, InputWarning, export
from paretorisk.exports import workbook as export_workbook
from tests.made_runs import FORMULA, MARKUP, town, town_run

RUN = town_run(town())


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def features_of(scenario, folder, **options):
    export(RUN, folder / "routes.geojson", scenario=scenario, **options)
    return json.loads((folder / "routes.geojson").read_text())["features"]


@pytest.mark.filterwarnings("error")
def test_plans_need_no_scenario_and_lose_no_digit(tmp_path):
    """A selection keeps the run's numbers, and every value reads back as the same float."""
    export(RUN, tmp_path / "plans.CSV", plans=np.array([2, 1]))
    rows = rows_of(tmp_path / "plans.CSV")
    assert [row["plan"] for row in rows] == ["3", "2"]
    assert [tuple(float(row[name]) for name in OBJECTIVES) for row in rows] == [
        RUN.plans[i].values for i in (2, 1)
    ]


def test_dispatches(tmp_path):
    """Routes are in driving order; without the scenario the links remain, with a warning."""
    export(RUN, tmp_path / "d.csv", table="dispatches", plans=[1], scenario=town())
    found = [
        (row["shipment"], row["trucks"], row["links"], row["nodes"]) for row in rows_of(tmp_path / "d.csv")
    ]
    assert found == [("'+cargo", "1", "direct", "s|t"), ("'+cargo", "1", "back|@on", "s|m|t")]
    with pytest.warns(InputWarning, match="--scenario"):
        export(RUN, tmp_path / "d.csv", table="dispatches", plans=[2])
    assert [(row["links"], row["nodes"]) for row in rows_of(tmp_path / "d.csv")] == [("back|@on", "")]


def test_region_risks(tmp_path):
    """They add up to the plan's objectives, no name starts a formula, and Excel is told the encoding."""
    export(RUN, tmp_path / "r.csv", table="regions", plans=[1], scenario=town())
    rows = rows_of(tmp_path / "r.csv")
    assert [(row["region"], row["population"]) for row in rows] == [(f"'{FORMULA}", ""), (MARKUP, "1200.0")]
    risks = [float(row["risk"]) for row in rows]
    assert (max(risks), sum(risks)) == pytest.approx(RUN.plans[1].values[1:], rel=1e-14)
    assert (tmp_path / "r.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_workbook(tmp_path):
    """Values keep all 17 digits, no cell is a formula, and dispatches lead to their routes."""
    export(RUN, tmp_path / "run.xlsx", scenario=town())
    book = openpyxl.load_workbook(tmp_path / "run.xlsx")
    assert book.sheetnames == ["Plans", "Dispatches", "Routes", "Regions", "About"]
    assert [row[1:4] for row in list(book["Plans"].values)[1:]] == [plan.values for plan in RUN.plans]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["Regions"]["B2"].value == dict(book["About"].values)["scenario"] == FORMULA
    links = {row[0]: row[5] for row in book["Routes"].values}
    assert [links[row[4]] for row in book["Dispatches"].values if row[0] == 2] == ["direct", "back|@on"]


def test_workbook_outgrows_the_formats_limits_without_loss(tmp_path, monkeypatch):
    """Long tables go on in further sheets, long text in further cells; control characters are spelt out."""
    monkeypatch.setattr(export_workbook, "SHEET_ROWS", 2)
    monkeypatch.setattr(export_workbook, "CELL_CHARACTERS", 10)
    run = replace(RUN, scenario=replace(RUN.scenario, name="a long name\x07"))
    with pytest.warns(InputWarning, match="no region risks"):
        export(run, tmp_path / "run.xlsx")
    book = openpyxl.load_workbook(tmp_path / "run.xlsx")
    assert [row[0] for name in ("Plans", "Plans 2") for row in book[name].values] == ["plan", 1, 2, "plan", 3]
    assert list(book["About"].values)[1][1:3] == ("a long nam", "e\\x07")


def test_geojson_needs_no_pyproj_for_degrees(tmp_path, monkeypatch):
    """Each dispatch is a line in driving order; another crs then says what to install."""
    monkeypatch.setitem(sys.modules, "pyproj", None)
    (feature,) = features_of(town(), tmp_path, plans=[2])
    assert feature["geometry"]["coordinates"] == [[-71, -30], [-71, -29.9], [-70.9, -29.9], [-70.8, -30]]
    assert [feature["properties"][key] for key in ("plan", "shipment", "trucks")] == [3, "+cargo", 2]
    with pytest.raises(InputError, match=r"paretorisk\[geo\]"):
        features_of(town(crs="EPSG:32719"), tmp_path)


def test_geojson_is_reprojected(tmp_path):
    """UTM zone 19 south has 69 degrees west on the equator at (500 km, 10,000 km)."""
    pytest.importorskip("pyproj")
    positions = {"s": (500_000, 10_000_000), "m": (0, 0), "t": (500_000, 9_889_470)}
    (feature,) = features_of(town(crs="EPSG:32719", coordinates=positions, shapes={}), tmp_path, plans=[0])
    np.testing.assert_allclose(feature["geometry"]["coordinates"], [[-69, 0], [-69, -1]], atol=1e-4)


def test_geojson_says_when_lines_are_incomplete(tmp_path):
    """A route with too few known points keeps its row, without a line."""
    with pytest.warns(InputWarning) as caught:
        (feature,) = features_of(town(coordinates={"s": (0, 0)}, shapes={}), tmp_path, plans=[0])
    assert feature["geometry"] is None
    assert "1 route leave out nodes" in str(caught[-1].message)


def test_report_is_written(tmp_path):
    """The page holds the guarantee, and none of a name's markup."""
    export(RUN, tmp_path / "report.html", scenario=town(), plans=[1])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The front is complete" in page
    assert MARKUP not in page


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.geojson"])
def test_a_run_without_plans(tmp_path, name):
    """The file is valid and has no rows."""
    export(replace(RUN, plans=(), status="infeasible"), tmp_path / name, scenario=town())
    readers = {
        "a.csv": rows_of,
        "a.xlsx": lambda path: list(openpyxl.load_workbook(path)["Plans"].values)[1:],
        "a.geojson": lambda path: json.loads(path.read_text())["features"],
    }
    assert readers[name](tmp_path / name) == []


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.pdf", {}, "must end in"),
        ("a.csv", {"plans": [3]}, "no plan at index 3"),
        ("a.csv", {"plans": [-1]}, "no plan at index -1"),
        ("a.csv", {"plans": 1}, "list of indices"),
        ("a.csv", {"table": "trucks"}, "unknown table"),
        ("a.xlsx", {"table": "regions"}, "only for a .csv"),
        ("a.csv", {"table": "regions"}, "--scenario"),
        ("a.csv", {"scenario": town(loading="split")}, "loading has changed"),
        ("a.geojson", {"scenario": town(crs=None)}, "no crs"),
        ("a.geojson", {"scenario": town(coordinates={}, shapes={})}, "nodes.csv"),
        ("a.geojson", {"scenario": town(coordinates=dict.fromkeys("smt", (5e5, 9e6)))}, "do not fit its crs"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, name, options, cause):
    """The cause is named, and nothing is changed or left behind."""
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=cause):
        export(RUN, tmp_path / name, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_run_and_its_scenario_are_never_overwritten(tmp_path):
    """Neither a run with a table's name nor a scenario's own table can be the target."""
    paretorisk.save_scenario(town(), tmp_path / "town")
    paretorisk.save_run(town_run(paretorisk.load_scenario(tmp_path / "town")), tmp_path / "run.csv")
    for target in (tmp_path / "town" / ".." / "run.csv", tmp_path / "town" / "risk.csv"):
        before = target.read_bytes()
        with pytest.raises(InputError, match="choose another name"):
            export(tmp_path / "run.csv", target)
        assert target.read_bytes() == before
