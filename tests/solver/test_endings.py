"""Infeasible requests, stops, and failures of the simplex method."""

import itertools
from dataclasses import replace

import pytest

from paretorisk import InputError, Link, Risk, Scenario, Shipment, load_scenario, solve, sweep
from paretorisk.front.goal import Goal
from paretorisk.front.solution import Solution
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.masters.dense import DenseSimplex
from paretorisk.solver.masters.highs import HighsSimplex
from paretorisk.solver.search import Search, StopRule
from tests.exact_cases import assert_valid, case, expected
from tests.oracle import true_tolerance

ROADS = [Link("a", "s", "t", 1, closed_to=frozenset({"gas"})), Link("b", "t", "s", 1)]
RISKS = [Risk("a", "A", 1)]


def test_a_shipment_with_no_open_route_is_named():
    shipments = [Shipment("fine", "s", "t", 1, 1), Shipment("stuck", "s", "t", 1, 1, "gas")]
    for run in (solve(Scenario(ROADS, RISKS, shipments)), sweep(Scenario(ROADS, RISKS, shipments))):
        assert (run.status, run.message) == (
            "infeasible",
            "shipment 'stuck' has no open route from 's' to 't'",
        )


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
def test_too_small_a_fleet_is_named():
    run = solve(Scenario(ROADS, RISKS, [Shipment("x", "s", "t", 5, 2, "gas", 2)]))
    assert run.status == "infeasible"
    assert "needs 3 trucks, but its max_trucks is 2" in run.message


def test_a_limit_out_of_reach_says_how_low_it_can_go():
    run = solve(case("no-reloading"), minimise="cost", limits={"max_risk": 11, "cost": 100})
    assert run.message == "no plan meets the limit max_risk <= 11: the lowest possible max_risk is 12"


def test_limits_that_clash_say_how_low_each_can_go():
    run = sweep(case("extra-truck"), limits={"max_risk": 4, "cost": 11})
    assert run.status == "infeasible"
    assert "with max_risk <= 4, the lowest possible cost is 18" in run.message
    assert "with cost <= 11, the lowest possible max_risk is 4.5" in run.message


@pytest.mark.parametrize("polls", [0, 3, 10, 40, 200])
def test_a_stop_at_any_moment_leaves_a_valid_plan_and_bound(polls):
    scenario, calls = replace(load_scenario("synthetic31"), loading="equal"), itertools.count()
    weights = {"cost": 0.0005, "max_risk": 1}
    run = solve(scenario, raw_weights=weights, gap=0, should_stop=lambda: next(calls) >= polls)
    assert run.status == "interrupted"
    assert bool(run.plans) == (polls > 0)
    assert_valid(scenario, run)
    assert run.bound <= solve(scenario, raw_weights=weights, gap=0.05).value


def test_running_out_of_time_is_not_infeasibility():
    run = solve(case("no-reloading"), minimise="cost", limits={"max_risk": 11}, time_limit=0)
    assert (run.status, run.plans) == ("time_limit", ())


def test_a_tie_never_raises_the_cutoff():
    """Nodes that were cut for the earlier cutoff could not reach a later one, so no search would end."""
    search = Search(Goal((0.0, 1.0, 0.0)), StopRule(gap=0.005), Clock(), Ledger())
    search.consider(Solution((9.0, 5.0, 9.0), (), None, None))
    cutoff, cheaper = search.cutoff, Solution((8.0, 5.0 + 1e-15, 9.0), (), None, None)
    search.consider(cheaper)
    assert (search.best, search.cutoff) == (cheaper, cutoff)


def fail_when(monkeypatch, failing):
    calls = itertools.count()
    for simplex in (DenseSimplex, HighsSimplex):
        monkeypatch.setattr(
            simplex,
            "optimise",
            lambda *given, real=simplex.optimise: not failing(next(calls)) and real(*given),
        )


def test_a_failure_is_retried_cold(monkeypatch):
    fail_when(monkeypatch, lambda call: call % 5 == 2)
    run = solve(case("grid-equal-1"), minimise="max_risk", gap=0)
    assert (run.status, run.value) == ("complete", 291)
    assert run.statistics["cold_restarts"] > 0


@pytest.mark.parametrize("good_calls", [0, 4, 15])
def test_a_lasting_failure_is_recorded_as_unproved(good_calls, monkeypatch):
    fail_when(monkeypatch, lambda call: call >= good_calls)
    run = solve(case("grid-equal-1"), minimise="max_risk", gap=0)
    assert run.status == "time_limit"
    assert "failed numerically" in run.message
    assert run.bound <= 291 <= run.value


@pytest.mark.parametrize("strategy", ["epsilon", "weighted", "labelling"])
def test_a_sweep_outlives_failures_and_claims_no_more_than_is_true(strategy, monkeypatch):
    scenario = load_scenario(case("grid-equal-1"))
    fail_when(monkeypatch, lambda call: call >= 25)
    run = sweep(scenario, strategy=strategy, tolerance=None if strategy == "weighted" else 0)
    assert run.status == "time_limit"
    assert run.statistics["unproved_nodes"] > 0
    assert len(run.plans) < len(expected(case("grid-equal-1"))["front"])
    assert run.tolerance >= true_tolerance(scenario, run.front.tolist()) - 1e-7


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"minimise": "risk"}, "unknown objective 'risk'"),
        ({"minimise": "cost", "weights": {"cost": 1}}, "only one of"),
        ({"weights": {"cost": 0}}, "above zero"),
        ({"raw_weights": {"cost": -1}}, "zero or more"),
        ({"limits": {"cost": float("nan")}}, "finite"),
        ({"gap": 5}, "below 1"),
        ({"time_limit": -1}, "time limit"),
        ({"out": "no/such/folder/run.json"}, "folder does not exist"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(case("one-point"), **arguments)
