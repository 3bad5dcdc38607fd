"""The steps of routes through small maps, whose turns can be read off their coordinates."""

import math
from dataclasses import replace

import pytest

import paretorisk
from tests.geo.network.maps import osm_text, trips
from tests.geo.town import road

ONE_WAY = {"oneway": "yes"}


def built(town, places, ways, *pairs, relations=(), **options):
    path = town.text("town.osm", osm_text(places, ways, relations))
    return town.build(path, shipments=trips(*pairs), **options)


def steps(scenario):
    plan = paretorisk.solve(scenario, minimise="cost").plans[0]
    ways = paretorisk.directions(scenario, plan)
    for way in ways:
        assert tuple(link for step in way.stretches for link in step.links) == way.dispatch.route.links
    return [way.stretches for way in ways]


def told(scenario):
    return [[step.instruction for step in each] for each in steps(scenario)]


def turns(scenario):
    return [[step.turn for step in each[1:]] for each in steps(scenario)]


def roundabout(keeps_left):
    """Entered from the south. The other roads follow at steps of 30 degrees."""
    side = -1 if keeps_left else 1
    rays = [(side * math.sin(math.radians(30 * i)), -math.cos(math.radians(30 * i))) for i in range(12)]
    places = {i + 1: (40 * x, 40 * y) for i, (x, y) in enumerate(rays)}
    places |= {i + 21: (500 * x, 500 * y) for i, (x, y) in enumerate(rays)}
    ways = {
        100: ([*range(1, 13), 1], {"junction": "roundabout"}),
        101: ([21, 1], {"name": "South Road"}),
        102: ([2, 22], {"highway": "service"}),
        103: ([23, 3], ONE_WAY),
        104: ([4, 24], {"hgv": "no"}),
        105: ([5, 25], {"highway": "track"}),
        106: ([6, 26], {"highway": "footway"}),
        107: ([7, 27], {"name": "North Road", "ref": "A 1"}),
        110: ([10, 30], {"name": "Last Road"}),
    }
    return places, ways


@pytest.mark.parametrize("options", [{}, {"simplify": True, "exclude_road_classes": ["service"]}])
@pytest.mark.parametrize("keeps_left", [False, True])
def test_every_way_out_on_the_ground_is_an_exit(town, keeps_left, options):
    """A drive, a road closed to trucks and a track count; a way in and a footpath do not."""
    scenario = built(town, *roundabout(keeps_left), (21, 27), (21, 30), (30, 21), **options)
    assert turns(scenario) == [["exit 4"], ["exit 5"], ["exit 1"]]
    assert told(scenario)[0] == [
        "Head north on South Road",
        "At the roundabout, take exit 4 onto North Road (A 1)",
    ]


@pytest.mark.parametrize("keeps_left", [False, True])
def test_exits_that_share_a_node_are_counted_in_order(town, keeps_left):
    places, ways = roundabout(keeps_left)
    ways = {key: ways[key] for key in (100, 101, 107)} | {102: ([1, 22], {}), 108: ([7, 28], {})}
    scenario = built(town, places, ways, (21, 22), (21, 27), (21, 28))
    assert turns(scenario) == [["exit 1"], ["exit 2"], ["exit 3"]]


def test_a_road_across_a_roundabout_has_no_exit_to_count(town):
    places, ways = roundabout(keeps_left=True)
    ways[111] = ([1, 7], {"name": "South Road"})
    assert turns(built(town, places, ways, (21, 27), (21, 30))) == [
        ["straight", "straight"],
        ["straight", "roundabout"],
    ]


def test_an_earlier_releases_roundabout_is_known_by_its_shape_and_has_no_exit(town):
    scenario = built(town, *roundabout(keeps_left=False), (21, 27), simplify=True)
    whole = built(town, *roundabout(keeps_left=False), (21, 27))
    assert turns(replace(scenario, arms={})) == [["roundabout"]]
    assert turns(replace(whole, arms={}, roundabouts=frozenset())) == [["roundabout"]]


MAIN = {"name": "Main Street"}
CORNER = {1: (0, 0), 2: (0, 500), 3: (500, 500), 4: (0, 900), 5: (500, 900), 6: (900, 500)}


@pytest.mark.parametrize("simplify", [False, True])
def test_a_turn_within_one_street_is_a_step_and_a_bend_is_not(town, simplify):
    ways = {10: ([1, 2], MAIN), 11: ([2, 3], MAIN), 12: ([3, 5], MAIN), 13: ([2, 4], {"name": "Dead End"})}
    assert told(built(town, CORNER, ways, (1, 5), (5, 1), simplify=simplify)) == [
        ["Head north on Main Street", "Turn right to stay on Main Street"],
        ["Head south on Main Street", "Turn left to stay on Main Street"],
    ]


def test_a_junction_that_was_copied_to_ban_a_turn_keeps_all_its_roads(town):
    ways = {10: ([1, 2], MAIN), 11: ([2, 3], MAIN), 13: ([2, 4], {"name": "Banned Street"})}
    scenario = built(town, CORNER, ways, (1, 3), relations=[(10, 2, 13, {"restriction": "no_straight_on"})])
    assert any("~" in node for node in scenario.nodes)
    assert turns(scenario) == [["right"]]


def test_a_link_that_was_added_since_the_build_is_not_taken_for_another_road(town):
    ways = {10: ([1, 2, 4], MAIN), 11: ([2, 3], {"name": "East Street"})}
    scenario = built(town, CORNER, ways, (1, 3))
    (x, y), trip = scenario.coordinates["2"], scenario.shipments[0]
    edited = replace(
        scenario,
        links=[*scenario.links, paretorisk.Link("new", "2", "west", 1)],
        coordinates={**scenario.coordinates, "west": (x - 0.01, y)},
        shipments=[trip._replace(destination="west")],
    )
    assert turns(edited) == [["left"]]


FORK = {1: (0, 0), 2: (0, 500), 3: (-80, 900), 4: (80, 900), 5: (0, 1500), 6: (900, 900)}


@pytest.mark.parametrize("simplify", [False, True])
def test_a_fork_is_a_step(town, simplify):
    ways = {10: ([1, 2], MAIN), 11: ([2, 3], MAIN), 12: ([2, 4], MAIN)}
    assert told(built(town, FORK, ways, (1, 3), simplify=simplify))[0][1:] == [
        "Keep left to stay on Main Street"
    ]


def test_a_ramp_says_where_it_leads_and_is_no_step_for_those_who_pass_it(town):
    ways = {
        10: ([1, 2, 5], {"highway": "motorway", "ref": "M4"}),
        11: ([2, 4], {"highway": "motorway_link", "destination": "Docks;Centre"}),
        12: ([4, 6], {"name": "Dock Road", "ref": "A48"}),
    }
    assert told(built(town, FORK, ways, (1, 5), (1, 6))) == [
        ["Head north on M4"],
        [
            "Head north on M4",
            "Keep right onto ramp towards Dock Road (A48), signed Docks, Centre",
            "Turn right onto Dock Road (A48)",
        ],
    ]


def test_a_run_of_unnamed_road_is_one_step_that_keeps_its_turns(town):
    ways = {10: ([1, 2, 4], {}), 11: ([2, 3], {}), 12: ([3, 5], MAIN)}
    assert told(built(town, CORNER, ways, (1, 5))) == [
        [
            "Head north on unnamed road towards Main Street; after 500 m turn right",
            "Turn left onto Main Street",
        ]
    ]


def test_the_few_metres_between_two_carriageways_are_no_step(town):
    places = {1: (0, 0), 2: (0, 500), 3: (0, 510), 4: (-500, 510), 5: (500, 500)}
    ways = {
        10: ([1, 2], MAIN),
        11: ([2, 3], {}),
        12: ([3, 4], {"name": "Dual"}),
        13: ([2, 5], {"name": "Dual"}),
    }
    assert told(built(town, places, ways, (1, 4)))[0][1:] == ["Turn left onto Dual"]


def test_a_layer_of_lines_gives_numbers_and_other_names(town):
    fields = {"name": "Heol Fawr", "ref": "A4;A5", "name:en": "High Street", "name_source": "survey"}
    roads = [road((0, 0), (900, 0), ends="ab", **fields), road((900, 0), (900, 900), ends="bc")]
    scenario = town.build(roads)
    assert (dict(scenario.road_numbers), dict(scenario.other_names)) == ({"1": "A4;A5"}, {"1": "High Street"})


def test_all_of_it_is_saved_and_survives_a_graph(town):
    places, ways = roundabout(keeps_left=True)
    ways[107][1].update(
        {"alt_name": "Old Road", "name:cy": "Heol y Gogledd", "destination": "York", **ONE_WAY}
    )
    scenario = built(town, places, ways, (21, 27), out=town.folder / "out")
    assert set(scenario.other_names["107"].split(";")) == {"Old Road", "Heol y Gogledd"}
    assert dict(scenario.signed_to) == {"107": "York"}
    for again in (
        paretorisk.load_scenario(town.folder / "out"),
        paretorisk.from_networkx(paretorisk.to_networkx(scenario)),
    ):
        assert (again, again.note_kinds) == (scenario, scenario.note_kinds)
