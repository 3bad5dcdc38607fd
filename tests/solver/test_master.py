"""The restricted master's guards against its own rounding."""

import itertools

import numpy as np
import pytest

from paretorisk import Link, Risk, Scenario, Shipment, load_scenario, solve
from paretorisk.front.goal import Goal
from paretorisk.paths.arrays import ints
from paretorisk.paths.network import Network, route_key
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.masters.aiming import Aim
from paretorisk.solver.masters.dense import DenseSimplex
from paretorisk.solver.masters.master import Master
from paretorisk.solver.masters.program import RATIO
from paretorisk.solver.pool import Pool
from paretorisk.solver.rows import DEMAND, model_of
from tests.exact_cases import case

GOAL = Goal((1.0, 10.0, 0.0))
OPTIMUM = (0.7 * 1.1 + 0.3 * 1.3) + 10 * 0.21
"""Both regions bear the same when 0.7 of the truck takes the first road."""


@pytest.fixture
def master():
    links = [Link("a", "s", "t", 1.1), Link("b", "s", "t", 1.3)]
    scenario = Scenario(links, [Risk("a", "A", 0.3), Risk("b", "B", 0.7)], [Shipment("x", "s", "t", 1, 1)])
    pool = Pool(network := Network(scenario))
    master = Master(network, model_of(network, Fleet(network)), pool)
    master.restart((1.0, 1.0, 1.0), pool.add([route_key(0, ints([arc])) for arc in range(2)]))
    return master


def solved(master, goal=GOAL, **more):
    master.aim(Aim(goal, 3.0, **more))
    return master.solve(Clock(), Ledger())


def test_a_stiff_penalty_leaves_no_rounding_behind(master):
    assert solved(master, Goal(GOAL.weights, (0.5, np.inf, np.inf)), penalty=1e13 / 3) > 1e9
    assert solved(master) == pytest.approx(OPTIMUM, rel=1e-11)


def test_a_column_is_not_added_twice_however_wrong_the_duals(master):
    """It is a sign that the tableau has gone bad, so the next solve starts cold."""
    solved(master)
    assert not master.refresh()
    master.rows["dual"][master.rows["kind"] == DEMAND] *= 2
    assert master.offer(ints([0, 1]), np.ones(2)) == 0
    assert master.refresh()
    assert solved(master) == pytest.approx(OPTIMUM)


def test_a_tableau_that_has_gone_bad_is_built_again(monkeypatch):
    """Its scores are too high and its duals prove nothing, which is no reason to turn to HiGHS."""
    scenario, optimise, calls = load_scenario(case("grid-equal-1")), DenseSimplex.optimise, itertools.count()
    forget, spoilt = DenseSimplex.forget, set()

    def going_bad(simplex, program, clock):
        solved = optimise(simplex, program, clock)
        if next(calls) == 12:
            spoilt.add(simplex)
        if simplex in spoilt:
            program.columns["value"][:RATIO] *= 2
            program.rows["dual"] = 0
        return solved

    monkeypatch.setattr(DenseSimplex, "optimise", going_bad)
    monkeypatch.setattr(DenseSimplex, "forget", lambda simplex: (spoilt.clear(), forget(simplex)))
    monkeypatch.setattr(Master, "prefer_highs", lambda _: pytest.fail("the tableau was given up"))
    refresh, doubts = Master.refresh, []
    monkeypatch.setattr(
        Master, "refresh", lambda self, doubt: (doubts.append(doubt), refresh(self, doubt))[1]
    )
    run = solve(scenario, minimise="max_risk", gap=0.05)
    assert (run.status, any(doubts)) == ("complete", True)
