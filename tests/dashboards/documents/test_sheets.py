"""What a driver's sheet says and draws."""

import re
from dataclasses import replace

import pytest

from paretorisk import InputError
from paretorisk.dashboards.documents.sheets import sheets_html
from tests.dashboards.documents.reading import HOSTILE, Reading, given, hostile_town, named_town
from tests.made_runs import town, town_run

TOWN = named_town()
RUN = town_run(TOWN)


def test_a_sheet_has_the_ends_load_streets_limits_and_credits():
    """Of the assumptions, a driver gets all but those about risk and cost."""
    sheet = Reading(sheets_html(replace(RUN, closed=("direct",)), TOWN, [2]))
    assert sheet.rows[-2:] == [["1", "Mill Lane", "20.7", "20.7"], ["2", "Ring Road", "14.7", "35.4"]]
    for words in (
        "From Depot -30.00000, -71.00000 To Works",
        "Load of each truck 1 t Trucks per year 2 (2 t in all) Length 35.4 km",
        "Start: Depot",
        "Signs on the road",
        "as legal as the map's tags",
        "Closed: all of High Street",
        "Not applied: maxwidth",
        "Roads: the town's survey",
    ):
        assert words in sheet.text
    assert "accident rate" not in sheet.text


def test_the_routes_of_a_split_shipment_differ_in_their_headings():
    headings = re.findall("<header>.*?</header>", sheets_html(RUN, TOWN, [1]))
    assert [Reading(heading).text for heading in headings] == [
        "Shipment +cargo Via High Street · Plan 2 for Town Route 1 of 2",
        "Shipment +cargo Via Mill Lane · Plan 2 for Town Route 2 of 2",
    ]


def test_the_scale_bar_measures_the_route():
    """The direct road runs 0.2 degrees east at 30 degrees south: 19.26 km."""
    page = sheets_html(RUN, TOWN, [0])
    start, end = map(float, re.search(r'd="M([\d.]+),[\d.]+L([\d.]+),[\d.]+" class="route"', page).groups())
    bar = float(re.search(r'h([\d.]+)v-4" class="rule scale"', page)[1])
    km = float(re.search(r'class="distance">([\d.]+) km<', page)[1])
    assert (end - start) / bar * km == pytest.approx(19.26, rel=0.005)
    sheet = Reading(page)
    roads = {link[1:] for link in sheet.values("href") if link.startswith("#roads")}
    assert set() < roads <= set(sheet.values("id"))


@pytest.mark.filterwarnings("ignore:coordinates")
@pytest.mark.parametrize("coordinates", [{}, {"s": (-71.0, -30.0), "t": (-70.8, -30.0)}])
def test_without_names_lengths_or_a_whole_course(coordinates):
    """Links stand for streets, and no line is drawn where the trucks do not go."""
    scenario = town(coordinates=coordinates)
    sheet = Reading(sheets_html(town_run(scenario), scenario, [2]))
    assert sheet.rows[-3:] == [["Step", "Link"], ["1", "back"], ["2", "@on"]]
    assert "Length not known" in sheet.text
    assert "There is no map" in sheet.text


def test_a_plan_must_be_chosen():
    assert "Shipment +cargo" in sheets_html(given(RUN, 0), TOWN, None)
    with pytest.raises(InputError, match="--plans"):
        sheets_html(RUN, TOWN, None)
    with pytest.raises(InputError, match="status is infeasible"):
        sheets_html(replace(RUN, plans=(), status="infeasible"), TOWN, None)


def test_names_stay_text():
    scenario = hostile_town()
    sheet = Reading(sheets_html(town_run(scenario), scenario, [1]))
    assert ["1", f"{HOSTILE}direct", "19.3", "19.3"] in sheet.rows
    assert not {"img", "script"} & set(dict(sheet.tags))
    assert sheet.values("onerror") == []
    assert f"Map of the route from {HOSTILE}s to {HOSTILE}t" in sheet.values("aria-label")
