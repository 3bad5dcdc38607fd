"""Turn restrictions and local access: every route of the scenario is legal, and no legal one is lost."""

import heapq
import math
import random
from itertools import pairwise

import networkx as nx
import pytest

from paretorisk import InputError
from tests.geo.network.maps import cheapest, courses, osm_text, trips, walks


def random_town(seed, local=0.0):
    """A grid with gaps and one-way streets. Each way is one block long, and each ban is a walk of nodes."""
    chance = random.Random(seed)
    places = {
        1 + 3 * x + y: (400 * x + chance.uniform(0, 200), 400 * y + chance.uniform(0, 200))
        for x in range(3)
        for y in range(3)
    }
    pairs = [(a, b) for a in places for b in places if b - a == 3 or (b - a == 1 and a % 3)]
    graph, ways = nx.DiGraph(), {}
    for way, pair in enumerate(chance.sample(pairs, 11), 100):
        a, b = chance.sample(pair, 2)
        one_way, is_local = chance.random() < 0.25, chance.random() < local
        ways[way] = (
            [a, b],
            {"oneway": "yes" if one_way else "no", "hgv": "destination" if is_local else "yes"},
        )
        for ends in [(a, b), (b, a)][: 2 - one_way]:
            graph.add_edge(*ends, way=way, km=math.dist(places[a], places[b]) / 1000, local=is_local)
    bans, relations = set(), []
    for _ in range(chance.choice([0, 3, 6]) if local else 6):
        walk = list(chance.choice(list(graph.edges)))
        for _ in range(chance.choice([1, 1, 2, 3])):
            if onward := [node for node in graph[walk[-1]] if node not in walk]:
                walk.append(chance.choice(onward))
        if len(walk) > 2:
            start, *via, stop = (graph.edges[step]["way"] for step in pairwise(walk))
            only = chance.random() < 0.3
            relations.append(
                (start, via or walk[1], stop, {"restriction": ("no", "only")[only] + "_left_turn"})
            )
            deviations = {
                (*walk[:n], other)
                for n in range(2, len(walk))
                for other in set(graph[walk[n - 1]]) - {walk[n]}
            }
            bans |= deviations if only else {tuple(walk)}
    return graph, bans, osm_text(places, ways, relations), chance


def is_legal(walk, bans):
    turns_round = any(a == b for a, b in zip(walk, walk[2:], strict=False))
    return not turns_round and not any(walk[i : i + n] in bans for n in (3, 4, 5) for i in range(len(walk)))


def shortest_legal(graph, bans, origin, destination, local=True):
    """Dijkstra's search over the last four nodes driven."""
    waiting, seen = [(0.0, (origin,))], set()
    while waiting:
        km, walk = heapq.heappop(waiting)
        if walk[-1] == destination:
            return km
        if walk not in seen:
            seen.add(walk)
            for node, road in graph[walk[-1]].items():
                if is_legal((*walk, node), bans) and (local or not road["local"]):
                    heapq.heappush(waiting, (km + road["km"], (*walk, node)[-4:]))
    return None


def possible_trips(graph, bans, chance):
    pairs = [(a, b) for a in graph for b in graph if a != b and shortest_legal(graph, bans, a, b)]
    return chance.sample(pairs, 6)


@pytest.mark.parametrize("seed", range(15))
def test_the_routes_are_the_legal_ones(town, seed):
    """Sites lie at split junctions and on each other's routes. Simplifying changes no trip's least cost."""
    graph, bans, text, chance = random_town(seed)
    pairs, path = possible_trips(graph, bans, chance), town.text("town.osm", text)
    full, small = (town.build(path, shipments=trips(*pairs), simplify=simplify) for simplify in (False, True))
    copies = {name: km for name, km in small.lengths.items() if "~" in name}
    assert copies == {name: full.lengths[name] for name in copies}
    for index, pair in enumerate(pairs):
        found = walks(full, index)
        assert all(is_legal(walk, bans) and nx.is_path(graph, walk) for walk in found)
        assert found >= {
            walk for walk in map(tuple, nx.all_simple_paths(graph, *pair)) if is_legal(walk, bans)
        }
        least = pytest.approx(shortest_legal(graph, bans, *pair), rel=2e-3)
        assert (cheapest(full, index), cheapest(small, index)) == (least, least)


@pytest.mark.parametrize("seed", range(25))
def test_local_roads_serve_only_the_trips_that_need_them(town, seed):
    """Whatever the other shipments have had opened."""
    graph, bans, text, chance = random_town(seed, local=0.4)
    pairs = possible_trips(graph, bans, chance)
    scenario = town.build(town.text("town.osm", text), shipments=trips(*pairs))
    for index, pair in enumerate(pairs):
        found = walks(scenario, index)
        assert found
        assert all(is_legal(walk, bans) and nx.is_path(graph, walk) for walk in found)
        if least := shortest_legal(graph, bans, *pair, local=False):
            assert not any(graph.edges[step]["local"] for walk in found for step in pairwise(walk))
            assert cheapest(scenario, index) == pytest.approx(least, rel=2e-3)


PLACES = {1: (0, 0), 2: (1000, 0), 3: (1000, 1000), 4: (2000, 0), 5: (0, 2000)}
CROSSING = {10: ([1, 2], {}), 11: ([2, 3], {}), 12: ([2, 4], {}), 13: ([1, 5, 3], {})}


@pytest.mark.parametrize(
    ("tags", "banned", "said"),
    [
        ({"restriction": "no_left_turn"}, True, ""),
        ({"restriction:hgv": "no_left_turn"}, True, ""),
        ({"restriction:hazmat": "no_left_turn", "except": "hgv"}, True, ""),
        ({"type": "restriction:hgv", "restriction": "no_left_turn"}, True, ""),
        ({"restriction": "no_left_turn", "except": "psv;bicycle"}, True, ""),
        ({"restriction": "no_left_turn", "except": "psv; hgv"}, False, ""),
        ({"type": "Restriction", "restriction": "No_Left_Turn"}, True, ""),
        ({"restriction:hazmat:water": "no_left_turn"}, True, ""),
        ({"restriction:motorcar": "no_left_turn"}, True, ""),
        ({"restriction:motorcar": "no_left_turn", "except": "hgv"}, False, ""),
        ({"restriction": "no_left_turn", "except": "motorcar"}, True, ""),
        ({"restriction": "no_left_turn", "restriction:hgv": "none"}, False, ""),
        ({"restriction:conditional": "no_left_turn @ (weight>7.5)"}, True, ""),
        ({"restriction:conditional": "no_left_turn @ (length>20)"}, False, ""),
        ({"restriction:trailer": "no_left_turn"}, False, "restriction:trailer (1)"),
        ({"restriction:bus:conditional": "no_left_turn @ (07:00-09:00)"}, False, ""),
        ({"restriction:bus": "no_left_turn"}, False, ""),
        ({"restriction:conditional": "no_left_turn @ (07:00-09:00)"}, False, "restriction:conditional (1)"),
        ({"restriction": "give_way"}, False, "restriction=give_way"),
    ],
)
def test_whom_a_restriction_binds(town, tags, banned, said):
    """The dead end at 4 is no place to turn round and take the turn from the other side."""
    path = town.text("town.osm", osm_text(PLACES, CROSSING, [(10, 2, 11, tags)]))
    assert courses(town.build(path, shipments=trips((1, 3)))) == ({(1, 3)} if banned else {(1, 3), (1, 2, 3)})
    assert said in town.warnings if said else not town.warnings


def test_a_restriction_binds_without_its_type(town):
    text = osm_text(PLACES, CROSSING, [(10, 2, 11, {"restriction": "no_left_turn"})])
    path = town.text("town.osm", text.replace('<tag k="type" v="restriction"/>', ""))
    assert courses(town.build(path, shipments=trips((1, 3)))) == {(1, 3)}


def test_restrictions_with_missing_members(town):
    """A turn that must be taken onto a road beyond the extract leaves no other."""
    only, no = ({"restriction": f"{word}_right_turn"} for word in ("only", "no"))
    for relation, routes, said in (
        ((10, 2, 99, only), 1, ""),
        ((10, 2, 99, no), 2, ""),
        ((10, 4, 11, no), 2, "do not meet"),
    ):
        path = town.text("town.osm", osm_text(PLACES, CROSSING, [relation]))
        assert len(courses(town.build(path, shipments=trips((1, 3))))) == routes
        assert said in town.warnings if said else not town.warnings


def test_only_what_two_way_roads_join_to_a_ban_is_split(town):
    """A ban on turning round is kept by every route anyway."""
    one_way = {way: (nodes, {"oneway": "yes"} if way < 13 else {}) for way, (nodes, _) in CROSSING.items()}
    for ways, relation in ((one_way, (10, 2, 12, "no_straight_on")), (CROSSING, (10, 2, 10, "no_u_turn"))):
        path = town.text("town.osm", osm_text(PLACES, ways, [(*relation[:3], {"restriction": relation[3]})]))
        scenario = town.build(path, shipments=trips((1, 3)))
        assert {link.id for link in scenario.links} <= {"10", "11", "12", "13"}


def test_a_trip_that_needs_a_banned_turn_is_refused(town):
    ways = {way: CROSSING[way] for way in (10, 11, 12)}
    path = town.text("town.osm", osm_text(PLACES, ways, [(10, 2, 11, {"restriction": "no_left_turn"})]))
    with pytest.raises(InputError, match="banned turn"):
        town.build(path, shipments=trips((1, 3)))


@pytest.mark.parametrize("tags", [{}, {"junction": "roundabout"}])
@pytest.mark.parametrize("side_road", [{}, {15: ([7, 9], {})}])
def test_a_loop_is_a_place_to_turn(town, tags, side_road):
    """However few junctions it has."""
    places = PLACES | {6: (2030, 20), 7: (2060, 0), 8: (2030, -20), 9: (2500, 0)}
    ways = {way: CROSSING[way] for way in (10, 11, 12)} | {14: ([4, 6, 7, 8, 4], tags)} | side_road
    path = town.text("town.osm", osm_text(places, ways, [(10, 2, 11, {"restriction": "no_left_turn"})]))
    assert cheapest(town.build(path, shipments=trips((1, 3)))) == pytest.approx(4.144, rel=2e-3)


def test_a_site_on_a_private_road_may_use_either_gate(town):
    """It goes no further on local roads than to the first public one."""
    private = {"access": "private"}
    ways = {10: ([1, 2], private), 11: ([2, 3], private), 12: ([3, 4], private), 13: ([1, 5], {})}
    ways |= {14: ([5, 3], {}), 15: ([5, 4], {})}
    scenario = town.build(town.text("town.osm", osm_text(PLACES, ways)), shipments=trips((2, 4), (1, 3)))
    assert (courses(scenario, 0), courses(scenario, 1)) == ({(2, 1, 5, 4), (2, 3, 5, 4)}, {(1, 5, 3)})
    assert "Opened local roads to 1 shipment with no other way: s1" in town.notes


def test_a_private_road_is_entered_as_late_as_may_be_at_a_split_junction(town):
    """The public road to 3 leads only in, and the ban at 5 splits the junctions of the private one."""
    private, inward = {"access": "private"}, {"oneway": "yes"}
    ways = {10: ([2, 3], private), 11: ([3, 4], private), 12: ([1, 5], {}), 13: ([5, 3], inward)}
    ways |= {14: ([5, 4], {}), 15: ([5, 6], {})}
    text = osm_text(PLACES | {6: (0, 3000)}, ways, [(12, 5, 15, {"restriction": "no_straight_on"})])
    assert courses(town.build(town.text("town.osm", text), shipments=trips((1, 2)))) == {(1, 5, 3, 2)}


def test_gmns_movements(town):
    """A movement for buses is none for trucks, and so is one that is not listed."""
    town.text(
        "net/node.csv", "node_id,x_coord,y_coord\n1,15,45.15\n2,15.01,45.15\n3,15.01,45.16\n4,15.02,45.15\n"
    )
    links = "a,1,2,true\nb,2,3,true\nc,2,4,true\nd,4,3,true\n"
    folder = town.text("net/link.csv", "link_id,from_node_id,to_node_id,directed\n" + links).parent
    for listed, direct in (("", False), ("2,a,b,bus\n", False), ("2,a,b,\n", True)):
        town.text("net/movement.csv", "node_id,ib_link_id,ob_link_id,allowed_uses\n2,a,c,all\n" + listed)
        assert courses(town.build(folder, shipments=trips((1, 3)))) == {
            (1, 2, 4, 3),
            (1, 2, 3) if direct else (1, 2, 4, 3),
        }


@pytest.mark.parametrize(("gap", "length", "turns"), [(6, 16.5, False), (20, 16.5, True), (6, 7, True)])
@pytest.mark.parametrize("in_two", [False, True])
def test_a_truck_turns_round_only_where_the_carriageways_leave_it_room(town, gap, length, turns, in_two):
    """It may always cross to the side road."""
    places = {1: (0, 0), 2: (500, 0), 3: (1500, 0), 4: (1600, 60), 5: (1500, 120), 6: (500, gap), 7: (0, gap)}
    places |= {8: (500, gap / 2), 9: (500, 900), 11: (900, gap)}
    ways = {10: ([1, 2, 3, 4, 5, 11, 6, 7], {"oneway": "yes"}), 13: ([6, 9], {})}
    ways |= {11: ([2, 8], {}), 12: ([8, 6], {})} if in_two else {11: ([2, 6], {})}
    path = town.text("town.osm", osm_text(places, ways))
    scenario = town.build(path, shipments=trips((1, 7), (1, 9)), truck_length=length)
    assert (cheapest(scenario, 0) < 1.1, cheapest(scenario, 1) < 1.5) == (turns, True)


def test_no_truck_turns_round_the_tip_of_an_island(town):
    places = {1: (0, 0), 2: (500, 4), 3: (0, 8), 4: (1500, 4)}
    ways = {10: ([1, 2], {"oneway": "yes"}), 11: ([2, 3], {"oneway": "yes"}), 12: ([2, 4], {})}
    with pytest.raises(InputError, match="turns round in the road"):
        town.build(town.text("town.osm", osm_text(places, ways)), shipments=trips((1, 3)))
