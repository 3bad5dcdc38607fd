"""Where a site joins the road, and what is said of the way between."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
import shapely

from paretorisk import InputError
from tests.geo.network.maps import cheapest, courses, osm_text
from tests.geo.sites.test_shipments import HEAD, trip
from tests.geo.town import at, formula, risk_by, road


def build(town, places, ways, origin, destination, relations=(), marks=None, **options):
    """A way with a blank `highway` has none."""
    text = osm_text(places, ways, relations, marks).replace('<tag k="highway" v=""/>', "")
    return town.build(town.text("town.osm", text), shipments=trip(origin, destination), **options)


def notes(scenario, end="destination"):
    return scenario.sites["s1", end].notes


@pytest.mark.parametrize("seed", range(12))
def test_each_end_joins_the_nearest_point_of_a_road(town, seed):
    """Against a graph that is cut by hand. Cutting loses no length and no risk."""
    random = np.random.default_rng(seed)
    places, sites = random.uniform(0, 3000, (8, 2)), shapely.points(random.uniform(0, 3000, (2, 2)))
    pairs = [(a, int(random.integers(a))) for a in range(1, 8)] + [(7, 7 - 1), (0, 5)]
    lines = {pair: shapely.LineString(places[list(pair)]) for pair in {tuple(sorted(p)) for p in pairs}}
    stops = {pair: [(0, pair[0]), (line.length, pair[1])] for pair, line in lines.items()}
    for name, site in zip("od", sites, strict=True):
        pair = min(lines, key=lambda pair: lines[pair].distance(site))
        stops[pair].append((lines[pair].project(site), name))
    graph = nx.Graph()
    for along in (sorted(each, key=lambda stop: stop[0]) for each in stops.values()):
        graph.add_weighted_edges_from((a[1], b[1], b[0] - a[0]) for a, b in pairwise(along))
    roads = [road(*line.coords, ends=(f"v{a}", f"v{b}")) for (a, b), line in lines.items()]
    scenario = town.build(roads, shipments=trip(*shapely.get_coordinates(sites)))
    assert cheapest(scenario) == pytest.approx(
        nx.shortest_path_length(graph, "o", "d", "weight") / 1000, abs=0.021
    )
    whole = sum(line.length for line in lines.values()) / 1000
    assert sum(scenario.lengths.values()) == pytest.approx(whole)
    assert sum(risk_by(scenario, "link").values()) == pytest.approx(formula(whole), rel=2e-3)
    given = [float(text) for text in at(*sites[0].coords[0]).split(",")]
    assert scenario.sites["s1", "origin"].position == pytest.approx(given, abs=1e-7)


def test_two_sites_on_one_link_that_is_listed_each_way(town):
    sides = [
        road((0, 0), (2000, 0), ends="ab", oneway="yes"),
        road((2000, 0), (0, 0), ends="ba", oneway="yes"),
    ]
    there, back = (f"{at(a, 20)},{at(b, -20)},1,1\n" for a, b in ((500, 1127), (1127, 500)))
    scenario = town.build(sides, shipments=HEAD + there + back)
    assert (cheapest(scenario, 0), cheapest(scenario, 1)) == pytest.approx((0.627, 0.627))


def test_a_site_on_a_loop(town):
    lines = [
        road((0, 0), (1000, 0), ends="ab"),
        road((1000, 0), (1400, 0), (1400, 300), (1000, 0), ends="bb"),
    ]
    assert cheapest(town.build(lines, shipments=trip((0, 0), (1410, 50)))) == pytest.approx(1.45)


PLACES = {1: (0, 0), 2: (1000, 0), 3: (3000, 0), 4: (1000, 150), 5: (3000, 150), 6: (0, 50), 7: (3000, 50)}
SIDE_ROAD = {10: ([1, 2], {}), 12: ([2, 4, 5, 3], {})}


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway"},
        {"highway": "motorway_link"},
        {"tunnel": "yes"},
        {"bridge": "yes"},
        {"motorroad": "yes"},
    ],
)
def test_a_site_joins_no_road_where_a_truck_cannot_stop(town, tags):
    scenario = build(town, PLACES, SIDE_ROAD | {11: ([2, 3], tags)}, (0, 0), (2000, 30))
    assert (cheapest(scenario), notes(scenario)) == (pytest.approx(2.15, rel=1e-3), "")


def test_a_motorway_is_joined_only_for_want_of_any_other_road(town):
    scenario = build(town, PLACES, {10: ([1, 2, 3], {"highway": "motorway"})}, (0, 0), (2000, 30))
    assert "it joins a motorway" in notes(scenario)
    assert "it joins a motorway" in town.warnings


@pytest.mark.parametrize(
    ("tags", "what"),
    [
        ({"railway": "rail"}, "a railway"),
        ({"waterway": "river"}, "water"),
        ({"natural": "coastline"}, "water"),
        ({"highway": "motorway"}, "a motorway"),
        ({"railway": "rail", "tunnel": "yes"}, ""),
    ],
)
def test_what_lies_between_is_gone_round_or_named(town, tags, what):
    """The site is 70 m from the road across it, and 80 m from the one on its own side."""
    ways = {10: ([1, 2, 3], {}), 13: ([6, 7], {"highway": ""} | tags)}
    alone = build(town, PLACES, ways, (0, 0), (2000, 70))
    assert notes(alone) == (what and f"the way to the road crosses {what}")
    assert notes(alone) in town.warnings
    both = build(town, PLACES, ways | {12: ([2, 4, 5], {})}, (0, 0), (2000, 70))
    assert (cheapest(both), notes(both)) == (pytest.approx(2.15 if what else 2, rel=1e-3), "")


def test_a_river_among_the_lines_of_an_export_is_named(town):
    lines = [road((0, 0), (3000, 0), highway="primary"), road((0, 50), (3000, 50), waterway="river")]
    assert "crosses water" in notes(town.build(lines, shipments=trip((0, 0), (2000, 70))))


def test_a_lake_of_several_ways_is_named(town):
    places = PLACES | {8: (1500, 60)}
    text = osm_text(
        places, {10: ([1, 2, 3], {}), 13: ([6, 7], {"highway": ""}), 14: ([7, 8, 6], {"highway": ""})}
    )
    members = "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in (13, 14))
    lake = (
        f'<relation id="1">{members}<tag k="type" v="multipolygon"/><tag k="natural" v="water"/></relation>'
    )
    path = town.text(
        "town.osm", text.replace('<tag k="highway" v=""/>', "").replace("</osm>", f"{lake}</osm>")
    )
    assert "crosses water" in notes(town.build(path, shipments=trip((0, 0), (2000, 70))))


ROW = {1: (0, 0), 2: (2000, 0), 3: (2100, 0), 4: (3000, 0)}


@pytest.mark.parametrize(
    ("middle", "last", "node", "ban"),
    [
        ({}, {"hazmat": "no", "name": "Quay"}, {}, r"hazmat=no on link 12 \('Quay'\)"),
        ({"maxweight": "7.5", "bridge": "yes"}, {}, {}, "maxweight=7.5 on link 11"),
        ({}, {"hazmat:E": "no", "tunnel": "yes"}, {}, "hazmat:E=no on link 12"),
        ({}, {}, {"barrier": "bollard"}, "barrier=bollard"),
        ({"highway": "", "route": "ferry"}, {}, {}, "a ferry on link 11"),
        ({"route": "ferry"}, {}, {}, "a ferry on link 11"),
    ],
)
def test_a_site_behind_a_ban_is_refused(town, middle, last, node, ban):
    ways = {10: ([1, 2], {}), 11: ([2, 3], middle), 12: ([3, 4], last)}
    with pytest.raises(InputError, match=f"row 2.*the destination lies behind {ban}"):
        build(town, ROW, ways, (0, 0), (3000, 10), marks={3: node})
    with pytest.raises(InputError, match=f"row 2.*the origin lies behind {ban}"):
        build(town, ROW, ways, (3000, 10), (0, 0), marks={3: node})


def test_a_ferry_that_is_asked_for_is_named_on_its_route(town):
    ways = {10: ([1, 2], {}), 11: ([2, 3], {"highway": "", "route": "ferry"}), 12: ([3, 4], {})}
    scenario = build(town, ROW, ways, (0, 0), (3000, 10), road_classes=["primary", "ferry"])
    assert scenario.link_notes == {"11": "route=ferry"}


def test_a_barrier_binds_only_its_own_part_of_the_link(town):
    """A site just past it joins before it, and is told so."""
    ways, marks = {10: ([1, 2, 4], {})}, {2: {"barrier": "block"}}
    before = build(town, ROW, ways, (0, 0), (1900, 10), marks=marks)
    assert (cheapest(before), notes(before)) == (pytest.approx(1.9, rel=1e-3), "")
    past = build(town, ROW, ways, (0, 0), (2015, 10), marks=marks)
    assert cheapest(past) == pytest.approx(1.995, rel=1e-3)
    assert "its nearest road, 10 m away, lies behind barrier=block" in notes(past)


def test_a_district_that_the_map_cuts_off_is_not_refused_but_named(town):
    places = ROW | {5: (3000, 4500), 6: (8500, 4500)}
    ways = {10: ([1, 2], {}), 11: ([2, 3], {"hazmat": "no"}), 12: ([3, 4, 5, 6], {})}
    said = notes(build(town, places, ways, (0, 0), (3000, 10)))
    assert "lies behind hazmat=no on link 11, like its whole district" in said
    assert f"the destination is 1,000 m from the nearest road that allows the trip; {said}" in town.warnings


@pytest.mark.parametrize("via", [2, [11]])
def test_a_banned_turn_holds_on_links_that_sites_have_cut(town, via):
    """The origin is on the way that the ban starts from, and other sites are on all its other ways."""
    places = {1: (0, 0), 2: (1000, 0), 3: (1000, 1000), 4: (2000, 1000), 5: (0, 3000)}
    ways = {10: ([1, 2], {}), 11: ([2, 3], {}), 12: ([3, 4], {}), 13: ([1, 5, 4], {})}
    text = osm_text(places, ways, [(10, via, 11 if via == 2 else 12, {"restriction": "no_left_turn"})])
    table = trip((500, 0), (1500, 1000)) + f"{at(1000, 500)},{at(1500, 1000)},1,1\n"
    scenario = town.build(town.text("town.osm", text), shipments=table)
    assert (cheapest(scenario, 0), cheapest(scenario, 1)) == pytest.approx((4 + 8**0.5, 1), rel=1e-3)


def test_a_site_at_a_node_cuts_nothing(town):
    scenario = build(town, ROW, {10: ([1, 2], {}), 11: ([2, 4], {})}, (4, 30), (3000, 0))
    assert (courses(scenario), set(scenario.lengths)) == ({(1, 2, 4)}, {"10", "11"})
