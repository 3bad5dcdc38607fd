"""Refining against the oracle: every inequality that it saves is true, and its trees finish."""

from dataclasses import replace

import pytest

from paretorisk import OBJECTIVES, Link, Risk, Scenario, Shipment, sweep
from paretorisk.solver.heuristics.planner import Planner
from paretorisk.solver.masters import master
from paretorisk.solver.masters.dense import DenseSimplex
from paretorisk.solver.pricing import pricer
from paretorisk.solver.refining import refiner
from tests.exact_cases import assert_honest, assert_same_front
from tests.generators import random_scenario, with_hairs, with_roads_to_avoid
from tests.oracle import full_front, optimum
from tests.shrinking import assert_inequalities_hold

pytestmark = pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")


def town(seed, loading):
    """Every other one has a region for each link, where rounding cuts bite."""
    scenario = random_scenario(seed, loading, integer=seed % 3 == 0, nodes=7, links=13, most_routes=16)
    if seed % 2:
        return replace(scenario, risks=[risk._replace(region=risk.link) for risk in scenario.risks])
    return scenario


def check(scenario, seed, tolerance=0.02):
    limits = {}
    if seed % 4 == 3:
        name = OBJECTIVES[seed // 4 % 3]
        limits[name] = 1.3 * optimum(scenario, {name: 1})
    run = sweep(scenario, tolerance=tolerance, limits=limits)
    assert run.status == "complete"
    assert run.tolerance <= tolerance
    assert_honest(
        scenario, run if len(run.plans) < 12 or scenario.loading == "equal" else replace(run, tolerance=None)
    )
    assert_inequalities_hold(scenario, run)
    return run


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(6))
def test_what_is_proved_is_true(seed, loading):
    check(town(seed, loading), seed)


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_trees_do_the_work_without_annealing(loading, monkeypatch):
    """Only the odd node needs HiGHS."""
    calls, prefer_highs = [], master.Master.prefer_highs
    monkeypatch.setattr(Planner, "anneal", lambda *_, **__: False)
    monkeypatch.setattr(master.Master, "prefer_highs", lambda *given: calls.append(prefer_highs(*given)))
    runs = [check(town(seed, loading), 0, 0.03) for seed in range(10, 14)]
    assert len(calls) <= sum(len(run.plans) for run in runs) / 10
    assert sum(run.statistics["nodes"] for run in runs) > 40
    assert sum(run.statistics.get("cuts", 0) for run in runs) > 0


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(20, 23))
def test_the_ways_of_a_large_network(seed, loading, monkeypatch):
    """A hierarchy guides the searches, some are skipped, and walks may loop."""
    monkeypatch.setattr(pricer, "LARGE", 0)
    monkeypatch.setattr(pricer, "TRIANGLES_PER_ARC", 1000)
    check(town(seed, loading), seed)


@pytest.mark.parametrize("seed", range(31, 33))
def test_trees_that_overrun_keep_only_what_they_proved(seed, monkeypatch):
    monkeypatch.setattr(refiner, "TREE_EFFORT", 0.1)
    scenario = town(seed, "equal")
    assert_same_front(sweep(scenario, tolerance=0), full_front(scenario))


@pytest.mark.parametrize("trouble", ["too large", "fails"])
def test_highs_does_what_the_tableau_cannot(trouble, monkeypatch):
    if trouble == "fails":
        monkeypatch.setattr(DenseSimplex, "optimise", lambda *_: False)
    else:
        monkeypatch.setattr(master, "MOST_SHIPMENTS", 0)
    scenario = town(2, "equal")
    assert_same_front(sweep(scenario, tolerance=0), full_front(scenario))


@pytest.mark.parametrize("seed", range(40, 44))
def test_split_loads_with_hard_numbers_end(seed):
    plain = random_scenario(seed, "split", risk_scale=1e-6)
    for scenario in (with_hairs(plain, seed), with_roads_to_avoid(plain, seed)[0]):
        run = sweep(scenario, tolerance=0.1, time_limit=60)
        assert (run.status, run.message) == ("complete", "")
        assert_honest(scenario, replace(run, tolerance=None))


def test_a_load_without_a_price_is_not_delivered_twice(monkeypatch):
    """The master may fill the last truck of a riskless shipment, and its solution must still give a plan."""
    monkeypatch.setattr(master.Master, "prefer_highs", lambda *_: pytest.fail("no plan came of a solution"))
    links = [Link(f"l{i}", "s", "t", 1 + i) for i in range(4)] + [Link("far", "a", "b", 1)]
    risks = [Risk(f"l{i}", f"r{i}", 1) for i in range(4)]
    scenario = Scenario(links, risks, [Shipment("x", "s", "t", 8, 1), Shipment("idle", "a", "b", 2.5, 1)])
    run = sweep(scenario, objectives=["cost", "max_risk"], tolerance=0.05)
    assert run.status == "complete"
    assert_honest(scenario, run)
