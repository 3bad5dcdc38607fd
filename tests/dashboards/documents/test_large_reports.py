"""A report keeps within its size whatever is large, keeps what matters, and says what it leaves out."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from plotly.offline import get_plotlyjs

from benchmarks.dashboard_plans import made_up_run
from benchmarks.networks import gridded_scenario
from paretorisk import InputWarning, region_risks
from paretorisk.dashboards.documents import report
from paretorisk.dashboards.documents.council import case
from paretorisk.dashboards.figures import crowds, sketching
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.map_data import plan_shading
from tests.dashboards.documents.reading import Reading, given

ROOM = 450_000
"""What is left here for the report's own parts."""

NOT_ALL = "To keep this file small, not all is drawn."


@pytest.fixture(autouse=True)
def most_bytes(monkeypatch):
    most = len(get_plotlyjs().encode()) + 40_000 + ROOM
    for module, name, value in (
        (report, "MOST_BYTES", most),
        (report, "SPARE_BYTES", 40_000),
        (report, "LISTED_PLANS", 50),
        (case, "ROOM", 60_000),
        (case, "DETAILED_PLANS", 3),
        (sketching, "ROADS_ROOM", 30_000),
    ):
        monkeypatch.setattr(module, name, value)
    return most


@pytest.fixture
def read(most_bytes):
    def reading(scenario, run):
        page = report.report_html(run, scenario, None, given(run, 0))
        assert len(page.encode()) <= most_bytes
        return Reading(page)

    return reading


def shapes_of(reading, name):
    shapes = reading.data["figures"][f"map-{reading.data['first']}"]["layout"]["meta"]["underlay"]
    return [
        each | {"path": reading.data["paths"][each["path"]]} for each in shapes if each.get("name") == name
    ]


@pytest.mark.parametrize("outlined", [True, False])
def test_many_regions(read, outlined):
    """The worst is named, listed first and can be pointed at, and the square over it has its colour."""
    town = gridded_scenario(300, 3, 6000)
    town = town if outlined else replace(town, outlines={})
    reading = read(town, run := made_up_run(town, 3))
    plan = run.plans[int(reading.data["first"]) - 1]
    risks = region_risks(town, plan)
    worst = max(risks, key=risks.get)
    drawn = reading.data["figures"][f"map-{reading.data['first']}"]
    assert worst in drawn["data"][0]["hovertext"][0] and worst in json.dumps(
        drawn["layout"]["meta"]["lettering"]
    )
    assert f"{NOT_ALL} Of {len(risks):,} regions, only the {len(drawn['data'][0]['x']):,}" in reading.text
    assert re.search(rf"Only the first [\d,]+ of [\d,]+ rows are listed.* {worst} ", reading.text)
    atlas = Atlas(town)
    x, y = atlas.region_middles[town.regions.index(worst)]
    over = [
        shape["fillcolor"]
        for shape in shapes_of(reading, "squares")
        for left, foot, width, height in np.array(
            re.findall(r"M(-?\d+),(-?\d+)h(\d+)v(\d+)", shape["path"]), int
        )
        if left <= x < left + width and foot <= y < foot + height
    ]
    assert over == [plan_shading(atlas, plan, run.front[:, 1].max()).colour(risks[worst])]


def test_few_regions_with_long_outlines_all_keep_one(read):
    town, turns = gridded_scenario(300, 3, 16), np.linspace(0, 2 * math.pi, 1500)
    star = (0.02 + 0.01 * np.sin(300 * turns))[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    outlines = {
        region: {"type": "Polygon", "coordinates": [(star + each["coordinates"][0][0]).tolist()]}
        for region, each in town.outlines.items()
    }
    reading = read(replace(town, outlines=outlines), made_up_run(town, 3))
    assert sum(shape["path"].count("Z") for shape in shapes_of(reading, "outlines")) == 16
    assert "Outlines are simplified" in reading.text


def test_many_roads_and_routes(read):
    town = gridded_scenario(3000, 150, 9)
    reading = read(replace(town, lengths={}), made_up_run(town, 3))
    assert "Lines that lie close together are drawn as one" in reading.text
    assert shapes_of(reading, "roads") and shapes_of(reading, "routes")
    assert re.search(r"The routes of plan \d .{0,200}sheets.html Only the first", reading.text)


def test_many_plans(read):
    """Those that can be put on show are still drawn and listed."""
    town = gridded_scenario(60, 6, 4)
    reading = read(town, made_up_run(town, 1500))
    drawn = {str(datum[1]) for datum in reading.data["figures"]["front"]["data"][-1]["customdata"]}
    assert f"{len(drawn):,} of the 1,500 plans are drawn" in reading.text
    assert set(reading.data["places"]) <= drawn & {row[0] for row in reading.rows}
    assert "Only an even sample" in reading.text


def test_a_small_report_is_whole_and_one_that_cannot_be_cut_warns(read):
    town = gridded_scenario(60, 2, 4)
    run = made_up_run(town, 3)
    assert "file small" not in read(town, run).text
    with pytest.warns(InputWarning, match="the report is over"):
        report.report_html(run, replace(town, credits=["x" * 2 * ROOM]), [0])


def test_snapped_lines_fit_and_stay_joined():
    points = np.column_stack([np.arange(5000.0), 300 * np.sin(np.arange(5000) / 200)])
    (path,) = crowds.snapped_paths([(points[:-1], points[1:])], 1, 3000)
    steps = np.array(re.findall(r"M(-?\d+),(-?\d+)l(-?\d+),(-?\d+)", path), int)
    starts, ends = ({*map(tuple, each)} for each in (steps[:, :2], steps[:, :2] + steps[:, 2:]))
    assert len(path) <= 3000 and len(starts - ends) == len(ends - starts) == 1
    assert np.linalg.norm(steps[:, None, :2] - points, axis=2).min(axis=1).max() < 100
