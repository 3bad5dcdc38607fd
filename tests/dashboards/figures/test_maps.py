"""What is written on a map, and what is found at a place on it."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import Dispatch, Link, Plan, Route, Shipment, figure
from paretorisk.analysis.places import site_labels
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.finding import link_at, region_at, twins
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.map_data import change_map, plan_map
from paretorisk.dashboards.figures.on_tiles import page_place
from paretorisk.dashboards.figures.placing import LETTER_WIDTH, LINE_HEIGHT, LabelPlacer, Name
from paretorisk.dashboards.figures.viewport import Viewport
from paretorisk.scenario import SitePlace
from tests.dashboards.named_town import DIRECT_KM, baseline_run, named_town
from tests.made_runs import town_run

METRES = {"s": (300e3, 6680e3), "m": (305e3, 6690e3), "t": (300e3 + 1000 * DIRECT_KM, 6680e3)}
PROJECTED = {"coordinates": METRES, "shapes": {}, "outlines": {}}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        PROJECTED | {"crs": "EPSG:32719", "lengths": {}},
        PROJECTED | {"crs": None, "lengths": {"direct": DIRECT_KM}},
    ],
)
def test_the_scale_bar_is_true(changes):
    """In degrees, in a projected system, and in plain x and y with a length."""
    if changes.get("crs"):
        pytest.importorskip("pyproj", reason="only the extra geo knows a projected system's unit")
    scenario = named_town(**changes)
    layout = figure(town_run(scenario), "map", scenario=scenario).layout
    (bar,) = (shape for shape in layout.shapes if shape.type == "line")
    (km,) = (float(note.text[:-3]) for note in layout.annotations if note.text.endswith(" km"))
    assert (bar.x1 - bar.x0) / Atlas(scenario).link_spans[0] * DIRECT_KM == pytest.approx(km, rel=0.01)


def test_the_key_has_only_numbers_of_trucks_that_are_on_the_map():
    """The safest plan sends 101 trucks, which sets the widths of every map, and is in no other's key."""
    scenario = named_town()
    run, direct, detour = town_run(scenario), Route("+cargo", ("direct",)), Route("+cargo", ("back", "@on"))
    loads = [[(direct, 96)], [(direct, 60), (detour, 36)], [(detour, 101)]]
    plans = tuple(
        replace(plan, dispatches=tuple(Dispatch(route, n, 1.0) for route, n in own))
        for plan, own in zip(run.plans, loads, strict=True)
    )
    atlas, front = Atlas(scenario), ShownFront(replace(run, plans=plans))
    maps = [plan_map(atlas, front, plan) for plan in plans]
    assert [[int(key.label.split()[0]) for key in each.keys] for each in maps] == [[96], [36, 60], [101]]
    assert all({key.width for key in each.keys} == {line.width for line in each.strokes} for each in maps)


def test_trucks_add_up_over_the_copies_of_a_road():
    """Nor is a move from one copy to another a change. A truck that drives there and back is one truck."""
    copies = [Link("direct~2", "s", "t~2", 1), Link("direct back", "t~2", "s", 1)]
    scenario = named_town(links=[*named_town().links, *copies])

    def plan_of(*routes):
        return Plan(0, 0, 0, tuple(Dispatch(Route("+cargo", links), n, 1.0) for links, n in routes))

    split = plan_of((("direct",), 5), (("direct~2", "direct back", "direct"), 7))
    atlas, front = Atlas(scenario), ShownFront(town_run(scenario))
    assert atlas.trucks_on_links(split.dispatches).tolist() == [12, 0, 0, 0, 0]
    assert len(change_map(atlas, front, plan_of((("direct",), 12)), split).strokes) == 1


def test_a_depot_is_labelled_once_though_its_loads_join_the_road_at_two_places():
    shipments = [Shipment("a", "s", "t", 1, 1), Shipment("b", "m", "t", 1, 1), Shipment("c", "s", "t", 1, 1)]
    sites = {(each.id, "origin"): SitePlace((-70.95, -29.95)) for each in shipments}
    for names, depot in [({}, "start of 3 shipments"), ({"s": "Depot", "m": "Depot"}, "Depot")]:
        scenario = named_town(shipments=shipments, sites=sites, node_names=names)
        assert site_labels(scenario, None, every_node=False) == {"s": depot, "t": "end of 3 shipments"}
    assert site_labels(scenario, "b", every_node=False) == {"m": "Depot", "t": "to b"}


def test_no_kilometres_are_claimed_where_none_are_known():
    """Plain coordinates get a bar in their own units, and a diagram none."""
    plain = named_town(**PROJECTED, crs=None, lengths={})
    diagram = named_town(coordinates={}, shapes={}, outlines={})
    bars = [
        [
            note.text
            for note in figure(town_run(each), "map", scenario=each).layout.annotations
            if note.text[0].isdigit()
        ]
        for each in (plain, diagram)
    ]
    assert bars == [["5,000 units"], []]


def half_of(label):
    return np.array([len(label.lines[0]) * LETTER_WIDTH, LINE_HEIGHT]) * 11 / 2


@pytest.mark.parametrize("seed", range(5))
def test_printed_names_are_whole_and_cover_nothing(seed):
    """Not each other, the route or a symbol. Those without room are left out, unless they must show."""
    dice, view = np.random.default_rng(seed), Viewport(np.zeros(2), np.array([300, 200]), 2.0)
    route = np.linspace([-75, -50], [75, 50], 100)
    placer = LabelPlacer(view, route, printed=True)
    placer.reserve(np.array([30, -20]), 9)
    names = [Name("x" * dice.integers(1, 20), dice.uniform(-1, 1, (3, 2)) * (75, 50)) for _ in range(80)]
    labels = list(filter(None, map(placer.place, names)))
    assert 10 < len(labels) < len(names)
    boxes = [(2 * label.place + label.offset, half_of(label)) for label in labels]
    for middle, half in boxes:
        assert (abs(middle) + half <= (150, 100)).all()
        assert (abs(2 * route - middle) >= half).any(axis=1).all()
    boxes.append((np.array([60, -40]), 9))
    assert all((abs(a - b) >= r + s).any() for (a, r), (b, s) in itertools.combinations(boxes, 2))
    crowded = Name("x" * 20, np.zeros(2))
    assert placer.place(crowded) is None
    assert placer.place(crowded._replace(must=True)).lines == [crowded.text]


@pytest.mark.parametrize("seed", range(5))
def test_names_on_show_never_overlap(seed):
    """Checked box against box at many scales. The first always shows, and zooming in brings all."""
    dice = np.random.default_rng(seed)
    names = [Name("x" * dice.integers(1, 20), dice.integers(0, 1000, 2) * 1.0, "black") for _ in range(25)]
    placer = LabelPlacer(Viewport(np.array([500, 500]), np.array([400, 400]), 0.4), np.empty((0, 2)))
    labels = list(filter(None, map(placer.place, names)))
    assert (labels[0].least_scale, len(labels)) == (0, len(names))
    for scale in np.geomspace(0.05, 20, 15):
        boxes = []
        for label in (label for label in labels if label.least_scale <= scale):
            half = half_of(label)
            boxes.append((scale * label.place + label.side * (half + label.gap), half))
        assert all((abs(a - b) >= r + s).any() for (a, r), (b, s) in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("degrees", "link", "region"),
    [
        ((-70.83, -30.001), 0, 0),
        ((-71.001, -29.95), 1, 1),  # On a bend, far from the line between the link's ends.
        ((-70.95, -29.95), None, 1),
        ((-70.78, -29.88), None, None),  # The lake.
        ((-72, -30), None, None),
    ],
)
def test_a_place_has_its_road_and_its_region(degrees, link, region):
    """Worked out from the town's coordinates."""
    atlas = Atlas(named_town())
    place = page_place(atlas, np.array(degrees))
    assert place == pytest.approx(atlas.on_page([degrees])[0])
    assert (link_at(atlas, place, 1000, np.zeros(3)), region_at(atlas, place, 1000, np.ones(2))) == (
        link,
        region,
    )


def test_a_click_prefers_a_route_and_takes_the_way_back_along():
    """Links that are drawn as one line cannot be told apart by pointing."""
    scenario = named_town()
    atlas = Atlas(replace(scenario, links=[*scenario.links, Link("return", "t", "s", 1)]))
    assert link_at(atlas, atlas.link_middles[0], 100, np.array([0, 0, 0, 2])) == 3
    assert (twins(atlas, 0), twins(atlas, 1)) == ([0, 3], [1])


@pytest.mark.parametrize("kind", ["front", "3d", "parallel", "map", "regions"])
def test_a_figure_takes_a_baseline_and_keeps_names_as_text(kind):
    """No street, site, region or credit reaches plotly as markup."""
    scenario = named_town()
    drawn = figure(town_run(scenario), kind, plan=2, scenario=scenario, baseline=baseline_run(scenario))
    text = json.dumps(drawn.to_dict())
    assert "baseline" in text
    assert "<b id" not in text


def test_the_front_makes_room_for_the_baseline_and_rims_those_that_beat_it():
    """Only the second plan is better in all three."""
    scenario = named_town()
    baseline = baseline_run(scenario, (9, 0.4, 0.45))
    drawn = figure(replace(town_run(scenario), plans=town_run(scenario).plans[:2]), baseline=baseline)
    traces = {trace.name: trace for trace in drawn.data}
    assert traces["baseline"].x[0] == 9 < drawn.layout.xaxis.range[1]
    assert [colour != "white" for colour in traces["plans"].marker.line.color] == [False, True]
