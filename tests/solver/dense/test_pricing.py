"""Pricing under gates, against a listing of every simple route."""

import random

import numpy as np
import pytest

from paretorisk.paths.network import Network
from paretorisk.solver.dense.branching import Brancher
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.model import AT_LEAST, AT_MOST
from paretorisk.solver.dense.walks import WALLS
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import UNLIMITED
from tests.generators import random_scenario

PRIZE = 1000.0


def routes_of(network):
    graph, waiting = network.graph, [([network.origin[0]], [])]
    while waiting:
        nodes, arcs = waiting.pop()
        if nodes[-1] == network.destination[0]:
            yield arcs
            continue
        for arc in range(graph.first[nodes[-1]], graph.first[nodes[-1] + 1]):
            if graph.head[arc] not in nodes and not network.barrier[0, arc]:
                waiting.append(([*nodes, graph.head[arc]], [*arcs, arc]))


def passes(model, branch, arcs):
    rule = model.branches[branch]
    firsts = (next(a for a in arcs if model.stage[0, model.head[a]] > wall) for wall in rule["walls"])
    return all(model.gates[branch, next(firsts)] >> i & 1 for i in range(rule["conditions"]))


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_rests_on_the_lightest_simple_route(seed):
    """One truck earns a prize for arriving, so the inequality's level is its least weight less that."""
    scenario = random_scenario(seed, "equal", nodes=8, links=18, shipments=1, most_trucks=1, most_routes=80)
    dice, network = random.Random(seed), Network(scenario)
    engine = Engine(network, Fleet(network), UNLIMITED)
    Brancher(engine)
    engine.restart((1.0, 1.0, 1.0), (0.0, 0.0, 0.0), (1.0, 1.0, 1.0))
    model, duals, tolls = engine.model, engine.duals, [dice.uniform(-30, 20) for _ in range(6)]
    for branch, toll in enumerate(tolls):
        walls = sorted(dice.sample(range(WALLS), dice.choice([0, 1, 1, 2, 3])))
        model.branches[branch]["conditions"], model.branches[branch]["walls"][: len(walls)] = (
            len(walls),
            walls,
        )
        model.gates[branch] = [dice.randrange(8) for _ in range(network.arcs)]
        duals.rows[branch] = AT_MOST if toll > 0 else AT_LEAST, branch, 0.0
        duals.charges[branch] = abs(toll)
    duals.priced[0], duals.own[0, 0] = len(tolls), PRIZE
    duals.multipliers.price[-2:] = 1.0, 0.5
    _, inequality = engine.search(engine.root)
    unit = engine.fleet.unit[0]
    weights = network.rates[0] @ np.array([1, unit, 0.5, 0.5 * unit])
    least = min(
        weights[arcs].sum() + sum(toll * passes(model, branch, arcs) for branch, toll in enumerate(tolls))
        for arcs in routes_of(network)
    )
    assert inequality.level + PRIZE == pytest.approx(least, abs=1e-8)
