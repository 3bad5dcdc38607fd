"""A reduced network has the routes of the whole one, with the same costs and risks."""

import random

import numpy as np
import pytest

from paretorisk import InputError, Link, Risk, Route, Scenario, Shipment
from paretorisk.paths.arrays import ints
from paretorisk.paths.network import Network, route_key
from paretorisk.solver.pool import Pool


def sparse_town(seed):
    """Mostly chains and dead ends, with one-way, parallel, closed and looping links."""
    dice = random.Random(seed)
    ends = [(dice.randrange(max(0, i - 3), i), i) for i in range(1, 25)]
    ends += [(dice.randrange(25), dice.randrange(25)) for _ in range(7)]
    links = [
        Link(
            f"l{i}",
            f"n{a}",
            f"n{b}",
            dice.random(),
            dice.random(),
            two_way=dice.random() < 0.8,
            closed_to=frozenset(dice.choices([[], ["*"], ["gas"]], [20, 1, 1])[0]),
        )
        for i, (a, b) in enumerate(ends)
    ]
    risks = [
        Risk(link.id, f"r{dice.randrange(4)}", dice.random(), dice.random(), dice.choice(["", "gas"]))
        for link in links * 2
    ]
    trips = [[f"n{node}" for node in dice.sample(range(25), 2)] for _ in range(2)]
    return Scenario(links, risks, [Shipment("a", *trips[0], 1, 1, "gas"), Shipment("b", *trips[1], 1, 1)])


def every_route(network):
    graph, pool, found = network.graph, Pool(network), {}
    for k, (origin, destination) in enumerate(zip(network.origin, network.destination, strict=True)):
        waiting = [([origin], [])]
        while waiting:
            nodes, arcs = waiting.pop()
            if nodes[-1] == destination:
                key = route_key(k, ints(arcs))
                assert network.key_of(network.route_of(key)) == key
                values, risks = pool.tally(pool.add([key]), np.ones(1), np.full(1, 0.3))
                found[network.route_of(key)] = [*values, *risks]
                continue
            for arc in range(graph.first[nodes[-1]], graph.first[nodes[-1] + 1]):
                if graph.head[arc] not in nodes and not network.barrier[network.layer[k], arc]:
                    waiting.append(([*nodes, graph.head[arc]], [*arcs, arc]))
    return found


@pytest.mark.parametrize("seed", range(40))
def test_the_same_routes_in_fewer_arcs(seed):
    whole = Network(sparse_town(seed))
    small = whole.reduced()
    before, after = every_route(whole), every_route(small)
    assert after == {route: pytest.approx(values) for route, values in before.items()}
    assert small.arcs < whole.arcs or not before


@pytest.mark.parametrize("links", [("a",), ("a", "x"), ("a", "c", "b"), ("a", "b", "c", "c")])
def test_a_saved_route_must_match_the_whole_chain(links):
    roads = [Link("a", "s", "m", 1), Link("b", "m", "n", 1), Link("c", "n", "t", 1)]
    small = Network(Scenario(roads, [], [Shipment("x", "s", "t", 1, 1)])).reduced()
    assert small.arcs == 1
    with pytest.raises(InputError, match="cannot be driven"):
        small.key_of(Route("x", links))
