"""Snapping shipments to the roads, and simplifying the roads around them."""

import networkx as nx
import numpy as np
import pytest

from paretorisk import InputError
from tests.geo.town import UTM, at, moves, risk_by, road

HEAD = "origin_lon,origin_lat,destination_lon,destination_lat,amount,capacity\n"


def trip(origin, destination):
    return f"{HEAD}{at(*origin)},{at(*destination)},40,20\n"


def random_roads(seed, links):
    random = np.random.default_rng(seed)
    places = random.uniform(0, 3000, (14, 2))
    roads = [
        road(
            places[a],
            places[b],
            ends=(f"v{a}", f"v{b}"),
            oneway=random.random() < 0.4,
            hazmat=random.choice(["no", *["yes"] * 9]),
        )
        for a, b in (random.choice(len(places), 2, replace=False) for _ in range(links))
    ]
    graph = nx.DiGraph()
    for _, fields in roads:
        ends = fields["from"], fields["to"]
        graph.add_edges_from(
            [] if fields["hazmat"] == "no" else [ends] if fields["oneway"] else [ends, ends[::-1]]
        )
    return {f"v{i}": place for i, place in enumerate(places)}, roads, graph


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (f"origin_x,origin_y,destination,amount,capacity\n{at(9, 9, UTM)},b,1,1\n", {}),
        (f"From X,From Y,To,amount,capacity\n{at(9, 9)},b,1,1\n", {}),
        (
            f"origin_x,origin_y,destination,amount,capacity\n{at(9, 9, 'EPSG:3857')},b,1,1\n",
            {"shipments_crs": "EPSG:3857"},
        ),
        (f"origin,origin_lon,origin_lat,destination,amount,capacity\nDepot,{at(9, 9)},b,1,1\n", {}),
        (
            f"origin_lat,origin_lon,destination,amount,capacity\n{at(9, 9)},b,1,1\n",
            {"swap_axes": ["shipments"]},
        ),
    ],
)
def test_ways_to_give_a_position(town, table, options):
    """In the roads' system, in degrees, in a third system, beside a label, or swapped."""
    assert town.build(shipments=table, **options).shipments[0][:3] == ("s1", "a", "b")
    assert "origin 13 m" in town.notes


def test_a_far_snap_warns(town):
    """Part of the trip then goes uncounted."""
    town.build(shipments=trip((0, 1500), (2000, 0)))
    assert "row 2: the origin is 1,500 m from" in town.warnings


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (trip((0, 40_000), (2000, 0)), "row 2: the origin .* is 40 km from the nearest road"),
        (
            trip((0, 0), (2000, 0)).replace("origin_lon,origin_lat", "origin_lat,origin_lon"),
            "axes look swapped",
        ),
        (trip((0, 0), (3, 0)), "same node"),
        ("origin,destination,amount,capacity\nA,b,1,1\n", "'A' is not a node.*did you mean 'a'"),
        ("origin,destination,amount,capacity\na,a,1,1\n", "are the same"),
        (
            "origin,destination,amount,capacity\na,,1,1\na,b,-1,1\n",
            "row 2: has no destination.*\n.*row 3: amount",
        ),
        ("id,origin,destination,amount,capacity\nx,a,b,1,1\nx,a,b,1,1\n", "row 3: the id 'x'"),
        ("origin,destination,amount,capacity\n", "no shipments"),
    ],
    ids=range(8),
)
def test_bad_shipments_are_refused(town, table, cause):
    """Each with its row and cause."""
    with pytest.raises(InputError, match=cause):
        town.build(shipments=table)


@pytest.mark.parametrize(
    ("fields", "course", "options", "cause"),
    [
        ({"hazmat": "no"}, [], {}, "every route is closed"),
        ({"oneway": "-1"}, [], {}, "one-way roads"),
        ({"highway": "service"}, [], {"road_classes": ["trunk"]}, "class that is left out"),
        ({}, [(1000, 9000)], {}, "outside the population layer"),
    ],
)
def test_an_impossible_trip_names_what_cut_it_off(town, fields, course, options, cause):
    """The user learns which option to change."""
    roads = [
        road((0, 0), *course, (2000, 0), ends="ab", **fields),
        road((2000, 0), (2500, 0), ends="bc", highway="trunk"),
    ]
    with pytest.raises(InputError, match=f"row 2: shipment 's1' has no route.*{cause}"):
        town.build(roads, **options)


def routes(scenario):
    """The cost, risk and closure of every simple route of the first shipment."""
    graph, risk = nx.MultiDiGraph(), risk_by(scenario, "link")
    for link in scenario.links:
        graph.add_edge(link.source, link.target, link)
        if link.two_way:
            graph.add_edge(link.target, link.source, link)
    paths = [
        [link for _, _, link in path] for path in nx.all_simple_edge_paths(graph, *scenario.shipments[0][1:3])
    ]
    return sorted(
        (sum(k.truck_cost for k in p), sum(risk[k.id] for k in p), any(k.closed_to for k in p)) for p in paths
    )


@pytest.mark.parametrize("seed", range(12))
def test_simplifying_keeps_every_route(town, seed):
    """With its cost, risk and closures, on fewer links whose shapes still run between their nodes."""
    _, roads, graph = random_roads(seed, 18)
    origin = max(graph, key=lambda node: len(nx.descendants(graph, node)))
    table = f"origin,destination,amount,capacity\n{origin},{max(nx.descendants(graph, origin))},1,1\n"
    full, small = (town.build(roads, shipments=table, simplify=simplify) for simplify in (False, True))
    assert np.array(routes(small)) == pytest.approx(np.array(routes(full)), rel=1e-6)
    assert len(moves(small)) < len(moves(full))
    for link in small.links:
        ends = small.coordinates[link.source], small.coordinates[link.target]
        shape = small.shapes.get(link.id, ends)
        assert (shape[0], shape[-1]) == ends


@pytest.mark.parametrize("cells", ["15,001;45,153;15,025;45,153", "15.001°;45.153°;15.025 °;45.153°"])
def test_degrees_have_no_thousands(town, cells):
    """So three decimals are not ambiguous, as they would be in an amount."""
    sites = town.build(shipments=f"{HEAD.replace(',', ';')}{cells};40;20\n").sites
    assert [site.position for site in sites.values()] == [(15.001, 45.153), (15.025, 45.153)]


def test_a_row_of_units_is_told_from_a_shipment(town):
    head = "From,To,Quantity,Truck size\n"
    assert [each[1:5] for each in town.build(shipments=f"{head},,t,t\na,b,40,20\n").shipments] == [
        ("a", "b", 40, 20)
    ]
    for row in ("a,b,much,little", ",,1 000,2 000"):
        with pytest.raises(InputError, match="row 2"):
            town.build(shipments=f"{head}{row}\na,b,40,20\n")


def test_coordinates_in_one_cell_are_told_where_to_go(town):
    with pytest.raises(InputError, match="two columns, origin_lon and origin_lat"):
        town.build(shipments='origin,destination,amount,capacity\n"45.15, 15.0",b,40,20\n')


def test_too_few_trucks_draw_a_warning(town):
    town.build(shipments="origin,destination,amount,capacity,max_trucks\na,b,50,20,2\n")
    assert "row 2: shipment 's1' needs 3 trucks" in town.warnings


def test_amount_and_capacity_must_share_their_unit(town):
    for head in ("from,to,Quantity (l),Capacity (m³)", "from,to,amount,capacity\n,,[kg],[t]"):
        with pytest.raises(InputError, match="same unit"):
            town.build(shipments=f"{head}\na,b,40000,20\n")
