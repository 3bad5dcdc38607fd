"""Minor roads serve a trip's own sites and nothing else, in every format that has classes."""

import math
import random
from itertools import pairwise

import networkx as nx
import pytest

import paretorisk
from paretorisk import InputWarning
from tests.geo.network.maps import cheapest, courses, open_graph, osm_text, trips, walks
from tests.geo.network.test_access import OSM, overture, tags, takes_it
from tests.geo.network.test_turns import is_legal, possible_trips, random_town
from tests.geo.town import road

STREET = {"highway": "residential"}


@pytest.mark.parametrize(
    ("short", "detour"),
    [
        *((tags(f"highway={name}"), OSM) for name in ("residential", "living_street", "service")),
        (tags("highway=['tertiary', 'residential']"), OSM),
        (tags("highway=residential, hgv=yes"), OSM),
        ({"MTFCC": "S1400"}, {"MTFCC": "S1200"}),
        ({"fclass": "residential", "osm_id": "1"}, {"fclass": "unclassified", "osm_id": "2"}),
        (overture() | {"class": "residential"}, overture()),
        ({"road_function": "Local Road"}, {"road_function": "B Road"}),
        ({"road_function": "Secondary Access Road"}, {"road_function": "Minor Road"}),
        ({"facility_type": "Local Street"}, {"facility_type": "Minor Arterial"}),
        ({"type": "ALLEY"}, {"type": "Limited Access"}),
        *((tags(f"highway=unclassified, {text}"), OSM) for text in ("surface=mud", "hgv=unsuitable")),
        *((tags(f"highway=tertiary, {text}"), OSM) for text in ("tracktype=grade4", "smoothness=horrible")),
    ],
)
def test_a_short_cut_is_taken_only_if_minor_roads_are_for_through_traffic(town, short, detour):
    assert not takes_it(town, short, detour)
    assert takes_it(town, short, detour, minor_roads="through")


@pytest.mark.parametrize(
    "text",
    [
        *(
            "highway=residential, hgv=designated",
            "highway=service, hazmat=designated",
            "highway=unclassified",
        ),
        *("highway=residential, hgv:state_network=yes", "highway=trunk, surface=gravel"),
    ],
)
def test_a_signed_or_a_main_road_is_for_through_traffic(town, text):
    assert takes_it(town, tags(text))


def test_classes_that_tell_nothing_are_named(town):
    assert takes_it(town, {}, {})
    assert "The roads have no classes" in town.notes
    assert takes_it(town, {"class": 7}, {"class": 3})
    assert "The road classes 3, 7 are not known" in town.notes
    assert not takes_it(town, {"class": 7}, {"class": 3}, minor_classes=["7", "9"])
    assert "--minor-class names 9, which no link has" in town.warnings


ESTATE = {1: (0, 0), 2: (2000, 0), 3: (2600, 0), 4: (5000, 0), 5: (2200, 300), 6: (2300, 900), 7: (5000, 900)}
ESTATE_WAYS = {
    10: ([1, 2, 3, 4], {}),
    11: ([2, 5], STREET),
    12: ([3, 5], STREET),
    13: ([5, 6], STREET),
    14: ([2, 8, 6], STREET),
    15: ([6, 7, 4], STREET),
}


@pytest.fixture
def estate(town):
    return town.text("town.osm", osm_text(ESTATE | {8: (1500, 700)}, ESTATE_WAYS))


def test_a_site_deep_in_an_estate_has_its_nearby_ways_in_and_no_other(town, estate):
    """Those opened for it serve no other trip."""
    scenario = town.build(estate, shipments=trips((1, 6), (6, 4), (1, 4)))
    assert courses(scenario, 0) == {(1, 2, 5, 6), (1, 2, 3, 5, 6)}
    assert courses(scenario, 1) == {(6, 5, 3, 4), (6, 5, 2, 3, 4)}
    assert courses(scenario, 2) == {(1, 2, 3, 4)}


def test_todays_routes_evaluate_on_minor_roads_and_are_flagged(town, estate):
    scenario = town.build(estate, shipments=trips((1, 6)))
    with pytest.warns(InputWarning, match="minor roads"):
        run = paretorisk.evaluate(scenario, town.text("today.csv", "shipment,links\ns1,10-1|14\n"))
    assert run.plans[0].cost == pytest.approx(2 + math.hypot(0.5, 0.7) + math.hypot(0.8, 0.2), rel=1e-3)


def test_main_roads_in_pieces_connect_and_keep_their_choices(town):
    """Each piece has two ways. Two streets of a length join them, and a third is much longer."""
    places = {1: (-4000, 0), 2: (-1000, 0), 3: (-1000, 500), 4: (-700, 0), 5: (-650, 500), 6: (3000, 0)}
    places |= {7: (-2500, 1500), 8: (1000, 1500), 9: (0, -2000)}
    ways = {10: ([1, 2, 3, 7, 1], {}), 11: ([4, 6, 8, 5, 4], {}), 12: ([2, 4], STREET), 13: ([3, 5], STREET)}
    scenario = town.build(
        town.text("town.osm", osm_text(places, ways | {14: ([1, 9, 6], STREET)})), shipments=trips((1, 6))
    )
    found = courses(scenario)
    assert found >= {(1, 2, 4, 6), (1, 3, 5, 6), (1, 2, 3, 5, 4, 6), (1, 2, 4, 5, 6)}
    assert (1, 6) not in found


@pytest.mark.parametrize(
    ("link", "detour", "taken"), [(300, 4000, True), (300, 900, False), (700, 4000, False)]
)
def test_a_little_minor_road_may_spare_a_long_detour(town, link, detour, taken):
    """A detour that stays is named."""
    places = {1: (0, 0), 2: (1000, 0), 3: (1000 + link, 0), 4: (3000, 0), 5: (1100, detour)}
    ways = {10: ([1, 2, 5, 3, 4], {}), 11: ([2, 3], STREET)}
    scenario = town.build(town.text("town.osm", osm_text(places, ways)), shipments=trips((1, 4)))
    assert (cheapest(scenario) < 3.01) == taken
    assert ("takes 1 shipment far round: s1" in town.warnings) == (link == 700)


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
@pytest.mark.parametrize("seed", range(30))
def test_every_route_is_legal_and_drives_little_more_minor_road_than_it_must(town, seed):
    """Among turn restrictions and local access. No route of the other kind of build is lost to `evaluate`."""
    graph, bans, text, chance = random_town(seed, local=0.15)
    minor = {way for way in range(100, 111) if random.Random(f"{seed} {way}").random() < 0.45}
    lines = [
        line.replace("primary", "residential") if any(f'<way id="{way}"' in line for way in minor) else line
        for line in text.splitlines()
    ]
    pairs, path = possible_trips(graph, bans, chance), town.text("town.osm", "\n".join(lines))
    access, through = (
        town.build(path, shipments=trips(*pairs), minor_roads=m) for m in ("access", "through")
    )

    def minor_km(walk):
        return sum(graph.edges[step]["km"] for step in pairwise(walk) if graph.edges[step]["way"] in minor)

    for index in range(len(pairs)):
        found, lawful = walks(access, index), walks(through, index)
        assert found
        assert all(is_legal(walk, bans) and nx.is_path(graph, walk) for walk in found)
        assert max(map(minor_km, found)) <= min(map(minor_km, lawful)) + 0.552
    rows = []
    for trip in through.shipments:
        routes = list(nx.all_simple_edge_paths(open_graph(through, trip), trip.origin, trip.destination))
        rows.append(f"{trip.id},{'|'.join(link for _, _, link in chance.choice(routes))}")
    table = town.text("today.csv", "\n".join(["shipment,links", *rows]))
    given, expected = (paretorisk.evaluate(each, table).plans[0] for each in (access, through))
    assert given.values == pytest.approx(expected.values)


def test_a_table_without_lines_has_minor_roads_too(town):
    rows = "from,to,length,class,probability,consequence\na,b,2,local,0.1,1\na,c,2,arterial,0.1,1\n"
    roads = town.text("roads.csv", rows + "c,b,2,arterial,0.1,1\n")
    assert cheapest(town.build(roads, population=None, length_unit="km")) == 4


def test_a_restricted_access_road_is_no_through_road_either_way(town):
    lines = [
        road((0, 0), (2000, 0), ends="ab", road_function="Restricted Local Access Road"),
        road((0, 0), (1000, 900), (2000, 0), ends="ab", road_function="A Road"),
    ]
    assert cheapest(town.build(lines, minor_roads="through")) > 2.1
    assert cheapest(town.build(lines[:1])) == 2
