"""The method of multipliers that large searches start with."""

import random
import tracemalloc

import numpy as np
import pytest

from paretorisk import OBJECTIVES, Link, Risk, Scenario, Shipment, Solver, solve, sweep
from paretorisk.solver import core
from paretorisk.solver.masters.aiming import Aim
from tests.exact_cases import assert_honest, assert_valid
from tests.generators import random_scenario
from tests.oracle import optimum
from tests.solver.test_caps import assert_within, caps_for
from tests.solver.test_optima import requests


def town(shipments, loading="split", side=5):
    """A square grid of two-way streets, each a region of its own, with trips between random corners."""
    dice, nodes = random.Random(0), [(x, y) for x in range(side) for y in range(side)]
    pairs = [(a, b) for a in nodes for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in nodes]
    links = [Link(f"{a}{b}", str(a), str(b), 0, dice.uniform(1, 9), two_way=True) for a, b in pairs]
    risks = [Risk(link.id, link.id, dice.uniform(1, 2)) for link in links]
    trips = (map(str, dice.sample(nodes, 2)) for _ in range(shipments))
    cargo = [Shipment(f"s{k}", *ends, dice.uniform(5, 45), 20) for k, ends in enumerate(trips)]
    return Scenario(links, risks, cargo, loading=loading)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(3))
def test_bounds_and_plans_hold_on_any_goal(seed, loading, monkeypatch):
    """Tiny scenarios are put through it, so that the oracle can check; it hands many of them on."""
    monkeypatch.setattr(core, "MANY_SHIPMENTS", 0)
    monkeypatch.setattr("paretorisk.solver.descent.rounds.MOST_ROUNDS", 8)
    scenario = random_scenario(seed, loading, regions=4)
    caps = caps_for(scenario, seed) if seed % 3 else {}
    solver = Solver(scenario, caps=caps)
    for weights, limits in requests(scenario, seed):
        run, truth = solver.solve(weights, limits=limits, gap=0.01), optimum(scenario, weights, limits, caps)
        assert run.status == ("infeasible" if truth is None else "complete")
        if truth is not None:
            assert run.bound * (1 - 1e-6) - 1e-9 <= truth <= run.value * (1 + 1e-6) + 1e-9
            assert_within(scenario, run, caps)


def test_a_front_is_honest(monkeypatch):
    monkeypatch.setattr(core, "MANY_SHIPMENTS", 0)
    scenario = random_scenario(1, "equal")
    run = sweep(scenario, tolerance=0.2)
    assert run.status == "complete"
    assert_honest(scenario, run)


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_a_tight_limit_is_settled_without_the_master(loading, monkeypatch):
    scenario = town(500, loading)
    solver = Solver(scenario)
    cheapest, fairest = (solver.solve({name: 1}, gap=0.01) for name in OBJECTIVES[:2])
    limits = {"max_risk": 1.03 * fairest.value}
    run = solver.solve({"cost": 1}, limits=limits)
    assert cheapest.plans[0].max_risk > 1.5 * limits["max_risk"]
    assert (run.status, run.statistics.get("master_solves", 0)) == ("complete", 0)
    assert_valid(scenario, run)
    assert solver.solve({"cost": 1}, limits={"max_risk": 0.9 * fairest.bound}).status == "infeasible"

    monkeypatch.setattr(core, "MANY_SHIPMENTS", 10**6)
    by_master = solve(scenario, minimise="cost", limits=limits)
    assert by_master.bound <= run.value
    assert run.bound <= by_master.value


def test_the_master_takes_memory_in_proportion_to_the_shipments():
    def peak(shipments):
        solver = core.Core(core.Network(town(shipments)))
        solver.solve(core.Goal((1.0, 0.0, 0.0)), core.StopRule(gap=0.5), core.Clock())
        tracemalloc.start()
        try:
            routes = solver.pool.add(solver.pool.keys)
            solver._master.restart((1.0, 1.0, 1.0), routes, np.ones(len(routes)))
            solver._master.aim(Aim(core.Goal((1.0, 0.0, 0.0)), 1.0))
            solver._master.solve(core.Clock(), core.Ledger())
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1600) < 6 * peak(400)
