"""The compiled pricing against a listing of every simple route."""

import random

import networkx as nx
import numpy as np
import pytest

from paretorisk.paths.network import Network
from paretorisk.solver import pricing
from paretorisk.solver.bound import plain_multipliers
from paretorisk.solver.clock import Clock
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.rows import Row, RowSet
from tests.generators import random_scenario


def simple_routes(network, shipment):
    graph = nx.MultiDiGraph()
    for arc in np.flatnonzero(network.barrier[network.layer[shipment]] == 0).tolist():
        graph.add_edge(network.graph.tail[arc], network.graph.head[arc], key=arc)
    ends = network.origin[shipment], network.destination[shipment]
    return [tuple(key for *_, key in path) for path in nx.all_simple_edge_paths(graph, *ends)]


@pytest.mark.parametrize(("hierarchy", "labels"), [(False, 10_000), (True, 10_000), (False, 3)])
@pytest.mark.parametrize("seed", range(40))
def test_least_weights_under_tolls_rewards_and_prefixes(seed, hierarchy, labels, monkeypatch):
    """The bound never exceeds a route's weight, and is the best's unless a negative cycle is returned."""
    monkeypatch.setattr(pricing, "SMALLEST_FOR_HIERARCHY", 0 if hierarchy else np.inf)
    monkeypatch.setattr(pricing, "MOST_LABELS", labels)
    dice, network = random.Random(seed), Network(random_scenario(seed, nodes=8, links=17, most_routes=80))
    fleet = Fleet(network)
    routes = [simple_routes(network, k) for k in range(2)]
    tolls = [
        (dice.randrange(2), dice.randrange(network.arcs), dice.uniform(-40, 40)) for _ in range(seed % 12)
    ]
    rows = {Row(shipment=k, prefix=dice.choice(routes[k])[: dice.randrange(6)]) for k in (0, 1) * (seed % 4)}
    paid = {row: dice.uniform(-60, 60) for row in sorted(rows)}
    priced_rows = [Row(terms=((k, arc, np.sign(toll)),)) for k, arc, toll in tolls]
    priced_rows += [row._replace(sign=np.sign(toll)) for row, toll in paid.items()]
    on_rows = np.abs([*(toll for *_, toll in tolls), *paid.values()])
    present = RowSet(2 * network.regions)
    present.extend(priced_rows, 0 * on_rows, 0)
    price = np.append([0.1, 0.0, 0.2][: network.regions], (1.0, 0.1))
    multipliers = plain_multipliers(price)._replace(rows=on_rows, sides=present.upper)
    prices = pricing.Prices(multipliers, fleet.load + np.inf, 1e-9, present.layout)
    pricer = pricing.ShortestPathPricer(network, fleet)
    priced = pricer.price(prices, Clock())

    def weight(kind, arcs, is_route=True):
        k, arcs_list = fleet.shipment[kind], list(arcs)
        layer = network.layer[k]
        total = (pricer.per_truck[layer] + fleet.load[kind] * pricer.per_load[layer])[arcs_list].sum()
        total += sum(toll for owner, arc, toll in tolls if owner == k and arc in arcs)
        starts = [row for row in paid if row.shipment == k and arcs[: len(row.prefix)] == row.prefix]
        return total + is_route * sum(paid[row] for row in starts)

    offers = [(offer.kind, np.frombuffer(offer.key, dtype=np.int32).tolist()) for offer in priced.offers]
    cycling = {~key[0] for _, key in offers if key[0] < 0}
    assert labels < 100 or not cycling
    for kind, key in offers:
        if key[0] < 0:
            assert weight(kind, tuple(key[1:]), is_route=False) < 0
            assert sorted(network.graph.tail[key[1:]]) == sorted(network.graph.head[key[1:]])
        else:
            assert tuple(key[1:]) in routes[key[0]]
            assert key[0] in cycling or weight(kind, tuple(key[1:])) == pytest.approx(priced.least[kind])
    for kind, k in enumerate(fleet.shipment.tolist()):
        best = min(weight(kind, route) for route in routes[k])
        assert priced.least[kind] <= best + 1e-9
        if fleet.load[kind] and k not in cycling:
            assert priced.least[kind] == pytest.approx(best)
