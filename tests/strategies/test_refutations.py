"""A false bound that a known plan refutes is dropped with what rests on it, and the run says so."""

import math
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import load_run, load_scenario, save_run, solve, sweep
from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import NOTHING, UNLIMITED, Inequality
from paretorisk.front.solution import Solution
from paretorisk.solver import bound
from paretorisk.solver.pricing import pricer
from paretorisk.workers import tasks
from tests.exact_cases import assert_honest, case
from tests.oracle import optimum

SCENARIO = load_scenario(case("grid-equal-1"))
COST_AT_LEAST_5 = Inequality((1.0, 0.0, 0.0), 5.0)


def entry(*values, strictly_capped=True):
    return Entry(Solution(values, (), np.zeros(0), np.zeros(0), False, strictly_capped), "")


def refuted():
    return pytest.warns(RuntimeWarning, match="a plan refuted a bound")


def assert_says_so(run):
    assert "a plan refuted a bound" in run.message
    assert run.statistics["refuted_bounds"] > 0


def test_a_later_plan_drops_an_inequality_and_all_after_it():
    front, true = Front((0, 1, 2), UNLIMITED), Inequality((0.0, 1.0, 0.0), 1.0)
    front.add(entry(5.0, 2.0, 2.0))
    for each in (true, COST_AT_LEAST_5, Inequality(NOTHING, 1.0, (math.inf, math.inf, 1.9))):
        front.prove([each])
    assert front.tolerance == pytest.approx(1.0)
    front.add(entry(4.0, 3.0, 3.0))
    assert (front.inequalities(), front.tolerance, front.proof.refutations) == ([true], None, 1)


def test_an_earlier_plan_keeps_out_an_inequality_and_all_with_it():
    front = Front((0, 1, 2), UNLIMITED)
    front.add(entry(4.0, 3.0, 3.0))
    for again in (1, 2):
        front.prove([COST_AT_LEAST_5, Inequality((0.0, 1.0, 0.0), 1.0)])
        assert (front.inequalities(), front.proof.refutations) == ([], again)


@pytest.mark.parametrize(
    "plan",
    [entry(5 - 1e-7, 3.0, 3.0), entry(4.0, 3 + 1e-9, 3.0), entry(4.0, 3.0, 3.0, strictly_capped=False)],
    ids=["rounding", "the slack of a limit", "the slack of a cap"],
)
def test_what_refutes_nothing(plan):
    front = Front((0, 1, 2), (math.inf, 3.0, math.inf))
    front.prove([COST_AT_LEAST_5])
    assert front.add(plan)
    assert front.proof.refutations == 0


def inflate(monkeypatch, module, name, calls):
    """Some of the inequalities that a function gives are a third too high."""
    real, made = getattr(module, name), iter(range(10**9))

    def inflated(*given):
        inequality = real(*given)
        return inequality._replace(level=inequality.level * (1.3 if next(made) in calls else 1))

    monkeypatch.setattr(module, name, inflated)


@pytest.mark.parametrize("calls", [range(5, 6), range(10**9)], ids=["once", "always"])
def test_a_sweep_outlives_a_fault_in_the_pricer(calls, monkeypatch):
    inflate(monkeypatch, pricer, "inequality_from", calls)
    with refuted():
        run = sweep(SCENARIO, tolerance=0.02)
    assert_says_so(run)
    assert_honest(SCENARIO, run)
    assert (run.status == "complete") == (len(calls) == 1)


def test_a_grid_solves_its_cells_again(monkeypatch):
    inflate(monkeypatch, tasks, "inequality_of", range(4, 5))
    with refuted():
        run = sweep(SCENARIO, strategy="weighted", grid=3)
    assert_says_so(run)
    assert_honest(SCENARIO, run)
    assert run.status == "complete"
    assert all(each.bound <= optimum(SCENARIO, each.raw_weights) * (1 + 1e-7) for each in run.weightings)


def test_a_solve_does_not_pass_off_its_plan_as_optimal(monkeypatch):
    real = bound._lagrangian
    monkeypatch.setattr(bound, "_lagrangian", lambda multipliers, least: real(multipliers, 1.3 * least))
    with refuted():
        run = solve(SCENARIO, raw_weights={"cost": 1, "max_risk": 1})
    assert_says_so(run)
    assert (run.status, run.bound, len(run.plans)) == ("time_limit", 0, 1)


@pytest.mark.parametrize("forged", ["floors", "cells"])
def test_a_saved_proof_is_held_against_the_saved_plans(forged, tmp_path):
    path = tmp_path / "run.json"
    sweep(SCENARIO, strategy="weighted", grid=3, out=path)
    run = load_run(path)
    for row in run.progress["floors"] if forged == "floors" else run.progress["strategy"]["cells"]:
        row[3 if forged == "floors" else -3] *= 1.3
    save_run(replace(run, tolerance=None), path)
    with refuted():
        resumed = sweep(SCENARIO, out=path, resume=True)
    assert_says_so(resumed)
    assert_honest(SCENARIO, resumed)
    assert resumed.status == "complete"
    assert resumed.statistics["tasks"] >= run.statistics["tasks"] + len(run.objectives)
    for weighting in resumed.weightings:
        assert weighting.bound <= optimum(SCENARIO, weighting.raw_weights) * (1 + 1e-7)
