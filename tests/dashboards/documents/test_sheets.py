"""What a driver's sheet says and draws."""

import re
from dataclasses import replace

import pytest
import shapely

from paretorisk import InputError, SitePlace
from paretorisk.dashboards.documents.sheets import sheets_html
from tests.dashboards.documents.reading import HOSTILE, Reading, given, hostile_town, named_town
from tests.made_runs import town, town_run

TOWN = named_town()
RUN = town_run(TOWN)


def test_a_sheet_has_the_ends_load_streets_limits_and_credits():
    """Of the assumptions, a driver gets all but those of the kind that bears on figures."""
    sheet = Reading(sheets_html(replace(RUN, closed=("direct",)), TOWN, [2]))
    assert [row for row in sheet.rows if row[0] in ("", "1", "2")] == [
        ["", "Start: Depot", "", ""],
        ["1", "Head north on Mill Lane", "20.7", "20.7"],
        ["2", "Bear right onto Ring Road", "14.7", "35.4"],
        ["", "End: Works", "", ""],
    ]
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
    assert sheet.rows[-3:-1] == [["1", "Head north on back"], ["2", "Follow @on"]]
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
    assert ["1", f"Head east on {HOSTILE}direct", "19.3", "19.3"] in sheet.rows
    assert not {"img", "script"} & set(dict(sheet.tags))
    assert sheet.values("onerror") == []
    assert f"Map of the route from {HOSTILE}s to {HOSTILE}t" in sheet.values("aria-label")


def test_a_sheet_runs_from_site_to_site_with_each_doubt_at_its_step():
    sites = {
        ("+cargo", "origin"): SitePlace((-71.0, -30.001), "the way to the road crosses a railway"),
        ("+cargo", "destination"): SitePlace((-70.8, -29.9995)),
    }
    scenario = named_town(sites=sites, link_notes={"direct": "ford=yes"})
    sheet = Reading(sheets_html(town_run(scenario), scenario, [0]))
    assert [row[1] for row in sheet.rows[-3:]] == [
        "Start: Depot, 111 m from the road (!) The way to the road crosses a railway.",
        "Head east on High Street (!) Not applied: ford=yes",
        "End: Works, 56 m from the road, on the left",
    ]
    for words in ("From Depot -30.00100, -71.00000", "To Works -29.99950, -70.80000", "The start", "The end"):
        assert words in sheet.text


def test_a_name_is_written_only_along_its_own_street():
    """The route's line in each view tells where each street is: the last leg is Ring Road."""
    named = []
    for view in sheets_html(RUN, TOWN, [2]).split("<svg x=")[1:]:
        course = re.search(r'd="M([^"]+)" class="route"', view)[1]
        *mill, end = (tuple(map(float, point.split(","))) for point in course.split("L"))
        lines = {"Mill Lane": mill, "Ring Road": (mill[-1], end)}
        labels = re.findall(r'<text x="([\d.]+)" y="([\d.]+)"[^>]*class="street">([^<]+)<', view)
        for x, y, name in labels:
            assert shapely.LineString(lines[name]).distance(shapely.Point(float(x), float(y))) < 1
        named.append(sorted(name for *_, name in labels))
    assert named == [["Mill Lane", "Ring Road"], ["Mill Lane"], ["Ring Road"]]
