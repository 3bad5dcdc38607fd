"""Scenarios from and to networkx."""

from dataclasses import replace

import networkx as nx
import pytest

from paretorisk import InputWarning, Link, Risk, Shipment, from_networkx, to_networkx
from tests.folders import MAP, SMALL, problems_of
from tests.generators import random_scenario

TRIP = [{"id": "s", "origin": 1, "destination": 2, "amount": 5, "capacity": 2}]
EDGE = {"truck_cost": 3, "load_risk": {"town": 0.5}}


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
@pytest.mark.parametrize("seed", [None, *range(6)])
def test_the_round_trip_is_exact(seed):
    """Even the order of rows is kept."""
    scenario = replace(SMALL, loading="equal", **MAP) if seed is None else random_scenario(seed)
    scenario = replace(scenario, risks=scenario.risks[1::2] + scenario.risks[::2])
    assert from_networkx(to_networkx(scenario)) == scenario


def test_networkx_can_drive_two_way_links_both_ways():
    """The way from m to t runs against link b."""
    assert nx.shortest_path_length(to_networkx(SMALL), "m", "t", weight=lambda u, v, edges: 1) == 1


def test_edits_to_one_direction_are_never_lost():
    """Removing it leaves a one-way link, and changing it alone is refused."""
    graph = to_networkx(replace(SMALL, **MAP))
    graph.remove_edge("t", "m", "b")
    scenario = from_networkx(graph)
    assert scenario.links[1] == Link("b", "m", "t", 2.0)
    assert scenario.shapes["b"] == MAP["shapes"]["b"][::-1]
    graph.edges["m", "s", "a"]["truck_cost"] = 9
    assert "two directions of the link 'a' differ" in problems_of(from_networkx, graph)[0].cause


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_each_kind_of_graph(kind):
    """Undirected edges are two-way, parallel ones get their own ids, and nodes become text."""
    graph = kind()
    graph.add_nodes_from([(1, {"pos": (0, 0)}), (2, {"x": 1, "y": 2})])
    for _ in range(2):
        graph.add_edge(1, 2, length=3, load_risk={"town": 0.5}, truck_risk={"town": 1, 7: 2}, closed_to="*")
    scenario = from_networkx(graph, TRIP, truck_cost="length", loading="equal", name="mine")
    ids = ["1-2-0", "1-2-1"] if graph.is_multigraph() else ["1-2"]
    assert list(scenario.links) == [Link(i, "1", "2", 3, 0, not graph.is_directed(), {"*"}) for i in ids]
    assert scenario.risks[:2] == (Risk(ids[0], "town", 0.5, 1), Risk(ids[0], "7", 0, 2))
    assert scenario.shipments == (Shipment("s", "1", "2", 5, 2),)
    assert (scenario.coordinates, scenario.loading, scenario.name) == (
        {"1": (0, 0), "2": (1, 2)},
        "equal",
        "mine",
    )


def test_an_undirected_edge_follows_its_shape():
    """networkx may list its ends the other way round."""
    graph = nx.Graph()
    graph.add_nodes_from([(1, {"pos": (0, 0)}), (2, {"pos": (5, 0)})])
    graph.add_edge(2, 1, shape=[(5, 0), (2, 1), (0, 0)], **EDGE)
    assert from_networkx(graph, TRIP).links[0].source == "2"


@pytest.mark.parametrize(
    ("edges", "trips", "cause"),
    [
        ([(1, 2, {"weight": 1})], TRIP, "edge ('1', '2'): it has no 'truck_cost'"),
        ([(1, 2, EDGE | {"truck_cost": -1})], TRIP, "must not be negative, but is -1 (id '1-2')"),
        ([(1, 2, EDGE | {"load_risk": 0.5})], TRIP, "must map regions to risks"),
        ([(1, 2, EDGE | {"risks": [{"region": "a", "load_rsk": 1}]})], TRIP, "did you mean 'load_risk'"),
        ([(1, 2, EDGE), ("1", 3, EDGE)], TRIP, "2 different nodes all read '1'"),
        ([(1, 3, EDGE)], TRIP, "destination '2' is an unknown node"),
        ([(1, 2, EDGE)], [{"id": "s"}], "needs the field 'origin'"),
        ([(1, 2, EDGE)], None, "at least one shipment"),
    ],
)
def test_a_bad_graph_is_refused_with_its_cause(edges, trips, cause):
    """Each gives one problem."""
    (problem,) = problems_of(from_networkx, nx.DiGraph(edges), trips)
    assert cause in problem.cause


def test_a_misspelt_attribute_draws_a_warning():
    """A closure must not be dropped silently."""
    with pytest.warns(InputWarning, match="did you mean 'closed_to'"):
        from_networkx(nx.DiGraph([(1, 2, EDGE | {"closedto": "*"})]), TRIP)
