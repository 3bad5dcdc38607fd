"""Pricing under gates, zones, prefixes and cuts, against a listing of every simple route."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from paretorisk.paths.network import Network
from paretorisk.solver.bound import plain_multipliers
from paretorisk.solver.branching.walls import WALLS, Geometry
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.fleet import SHIPMENT, Fleet
from paretorisk.solver.pricing import pricer
from paretorisk.solver.pricing.loads import least_paid
from paretorisk.solver.rows import AT_LEAST, AT_MOST, CUT, PREFIX, ROW, ZONE, model_of
from tests.generators import random_scenario


def routes_of(network, shipment):
    graph, waiting = network.graph, [([network.origin[shipment]], [])]
    while waiting:
        nodes, arcs = waiting.pop()
        if nodes[-1] == network.destination[shipment]:
            yield arcs
            continue
        for arc in range(graph.first[nodes[-1]], graph.first[nodes[-1] + 1]):
            if graph.head[arc] not in nodes and not network.barrier[network.layer[shipment], arc]:
                waiting.append(([*nodes, graph.head[arc]], [*arcs, arc]))


def random_rows(dice, network, routes):
    rows, listed = np.zeros(10, ROW), []
    for row in rows[:8]:
        shipment, wall = dice.randrange(2), dice.choice([PREFIX, dice.randrange(WALLS)])
        gate = dice.sample(range(network.arcs), network.arcs // 2)
        row["kind"], row["index"], row["wall"] = dice.choice([AT_MOST, AT_LEAST]), shipment, wall
        row["start"], row["dual"] = len(listed), dice.uniform(0, 30)
        listed += dice.choice(routes[shipment])[: dice.randrange(6)] if wall == PREFIX else gate
        row["end"] = len(listed)
    for row in rows[5:8]:
        own = [sorted(dice.sample(range(network.arcs), dice.randrange(4))) for _ in range(2)]
        row["wall"], row["start"] = ZONE, len(listed)
        listed += [3, 3 + len(own[0]), 3 + len(own[0]) + len(own[1]), *own[0], *own[1]]
        row["end"] = len(listed)
    for row in rows[8:]:
        row["kind"], row["index"], row["dual"] = CUT, dice.randrange(network.regions), dice.uniform(0, 3)
        row["level"], row["divisor"], row["fraction"] = 1e9, dice.uniform(20, 90), dice.uniform(0.1, 0.9)
    return rows, np.array(listed, np.int32)


def weight_of(network, stage, multipliers, shipment, arcs, amount):
    layer, cells, price = network.layer[shipment], network.exposure, multipliers.price
    convoy = network.convoy[shipment]
    total = convoy * (network.rates[layer, arcs] @ np.outer(price[-2:], [1, amount]).ravel()).sum()
    for arc in arcs:
        for cell in range(*cells.first[layer * network.arcs + arc :][:2]):
            risk = convoy * (cells.truck[cell] + amount * cells.load[cell])
            total += price[cells.region[cell]] * risk
            for cut in multipliers.rows[multipliers.rows["kind"] == CUT]:
                whole, part = divmod(risk / cut["divisor"], 1)
                rounded = whole + max(0, part - cut["fraction"]) / (1 - cut["fraction"])
                total += cut["dual"] * rounded * (cut["index"] == cells.region[cell])
    for row in multipliers.rows[multipliers.rows["kind"] != CUT]:
        listed = multipliers.arcs[row["start"] : row["end"]].tolist()
        crossing = next(arc for arc in arcs if stage[shipment, network.graph.head[arc]] > row["wall"])
        counted = arcs[: len(listed)] == listed if row["wall"] == PREFIX else crossing in listed
        counted &= row["index"] == shipment
        if row["wall"] == ZONE:
            counted = not set(arcs).isdisjoint(listed[listed[shipment] : listed[shipment + 1]])
        total += counted * row["dual"] * (1 if row["kind"] == AT_MOST else -1)
    return total


@pytest.mark.parametrize("hierarchy", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_the_bound_rests_on_the_lightest_simple_routes(seed, hierarchy, monkeypatch):
    monkeypatch.setattr(pricer, "LARGE_IN_ALL", 0 if hierarchy else math.inf)
    monkeypatch.setattr(pricer, "TRIANGLES_PER_ARC", 1000)
    dice = random.Random(seed)
    network = Network(random_scenario(seed, "equal", nodes=8, links=18, most_routes=80))
    if seed % 2:
        network.keep_together()
    fleet, routes = Fleet(network), [list(routes_of(network, k)) for k in range(2)]
    model = model_of(network, fleet)
    model.stage[:] = [Geometry(network).stages(k) for k in range(2)]
    rows, arcs = random_rows(dice, network, routes)
    price = np.append([0.1, 0.0, 0.2][: network.regions], (1.0, 0.1))
    multipliers = plain_multipliers(price, 2)._replace(rows=rows, arcs=arcs)
    priced = pricer.Pricer(network, model).price(multipliers, Clock(), Ledger(), math.inf)
    assert len(priced.keys) == 2
    for key in priced.keys:
        k, *offered = np.frombuffer(key, np.int32).tolist()
        weights = [weight_of(network, model.stage, multipliers, k, each, fleet.unit[k]) for each in routes[k]]
        assert weights[routes[k].index(offered)] == pytest.approx(min(weights))
        assert priced.least[k] == pytest.approx(fleet.min_trucks[k] * min(weights))


@pytest.mark.parametrize("seed", range(40))
def test_the_least_paid_is_never_above_the_linear_program_and_meets_it_at_its_duals(seed):
    rng, shipment = np.random.default_rng(seed), np.zeros((), SHIPMENT)[()]
    fewest, remainder = rng.integers(2, 6), rng.uniform(0.05, 0.95)
    sides = np.array([-(fewest - 1 + remainder), -fewest, fewest + rng.integers(1, 4)])
    shipment["demand"], shipment["fewest"], shipment["most"] = np.abs(sides)
    shipment["remainder"], loads = remainder, np.array([1, remainder, 0, *rng.random(3)])
    weights = rng.uniform(-1, 2) + rng.uniform(1, 9) * loads + rng.random(6)
    best = linprog(weights, [-loads, -np.minimum(1, loads / remainder), np.ones(6)], sides)
    assert least_paid(shipment, loads, weights, rng.uniform(0, 9, 3)) <= best.fun + 1e-9
    assert least_paid(shipment, loads, weights, -best.ineqlin.marginals) == pytest.approx(best.fun)
