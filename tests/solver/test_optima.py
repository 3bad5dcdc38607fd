"""The core against known answers, and against a program over every route."""

import random
from dataclasses import replace

import pytest

from paretorisk import OBJECTIVES, Link, Risk, Scenario, Shipment, Solver, load_scenario, solve
from paretorisk.solver.heuristics.planner import Planner
from paretorisk.solver.masters import master
from paretorisk.solver.pricing import pricer
from tests.exact_cases import CASES, assert_valid, case, expected
from tests.generators import random_scenario
from tests.oracle import optimum


def requests(scenario, seed):
    """Weightings with and without limits; some limits are tight, and some cannot be met."""
    dice, solver = random.Random(seed), Solver(scenario)
    plans = [solver.solve({name: 1}, gap=0.05).plans[0].values for name in OBJECTIVES]
    low, high = [min(c) for c in zip(*plans, strict=True)], [max(c) or 1 for c in zip(*plans, strict=True)]
    for limited in (0, 0, 1, 1, 2):
        chosen = dice.sample(range(3), dice.randint(1, 3))
        weights = {OBJECTIVES[i]: dice.choice([0.05, 1, 3]) / high[i] for i in chosen}
        limits = {
            OBJECTIVES[i]: max(0, low[i] + dice.uniform(-0.1, 0.7) * (high[i] - low[i]))
            for i in dice.sample(range(3), limited)
        }
        yield weights, limits


def assert_optimal(scenario, solver, weights, limits, gap=0.0):
    run, truth = solver.solve(weights, limits=limits, gap=gap), optimum(scenario, weights, limits)
    if truth is None:
        assert (run.status, run.plans) == ("infeasible", ())
        return
    assert run.status == "complete"
    assert_valid(scenario, run)
    assert run.bound <= truth * (1 + 1e-6) + 1e-9
    assert run.value >= truth * (1 - 1e-6) - 1e-9
    assert run.gap <= gap + 1e-7


@pytest.mark.parametrize("folder", CASES, ids=lambda path: path.name)
def test_known_optima(folder):
    """One warm solver gives every stored answer, infeasible ones included."""
    solver = Solver(folder)
    for known in expected(folder)["solves"]:
        run = solver.solve(known["raw_weights"], limits=known["limits"], gap=0)
        if known["optimum"] is None:
            assert run.status == "infeasible"
        else:
            assert run.status == "complete"
            assert (run.value, run.bound) == pytest.approx((known["optimum"],) * 2, rel=1e-6)
            assert_valid(folder, run)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(16))
def test_random_optima(seed, loading):
    """Value and bound enclose the oracle's optimum, at gap zero and at a loose gap."""
    scenario = random_scenario(seed, loading, integer=seed % 2)
    solver = Solver(scenario)
    for weights, limits in requests(scenario, seed):
        assert_optimal(scenario, solver, weights, limits, gap=0.05 if seed % 4 == 3 else 0.0)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(100, 105))
def test_tree_finishes_alone(seed, loading, monkeypatch):
    """Without heuristics, branching by itself reaches and proves the optimum."""
    monkeypatch.setattr(Planner, "anneal", lambda *_, **__: False)
    scenario = random_scenario(seed, loading)
    for weights, limits in requests(scenario, seed):
        assert_optimal(scenario, Solver(scenario), weights, limits)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(200, 204))
def test_optima_with_the_hierarchy(seed, loading, monkeypatch):
    """The search that large networks get gives the same optima."""
    monkeypatch.setattr(pricer, "LARGE", 0)
    scenario = random_scenario(seed, loading, shipments=3, most_trucks=2)
    solver = Solver(scenario)
    for weights, limits in requests(scenario, seed):
        assert_optimal(scenario, solver, weights, limits)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(300, 306))
def test_optima_in_highs(seed, loading, monkeypatch):
    """The same tree gives the same optima on the master that large scenarios get."""
    monkeypatch.setattr(master, "MOST_SHIPMENTS", 0)
    scenario = random_scenario(seed, loading, integer=seed % 2)
    solver = Solver(scenario)
    for weights, limits in requests(scenario, seed):
        assert_optimal(scenario, solver, weights, limits)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("unit", [1e-10, 1e7])
def test_units_do_not_matter(unit, loading):
    plain, scaled = (random_scenario(3, loading, risk_scale=scale) for scale in (1, unit))
    for weights, limits in requests(plain, 3):
        a = solve(plain, raw_weights=weights, limits=limits, gap=0)
        b = solve(
            scaled,
            raw_weights={name: w if name == "cost" else w / unit for name, w in weights.items()},
            limits={name: most if name == "cost" else most * unit for name, most in limits.items()},
            gap=0,
        )
        assert a.status == b.status
        assert a.value == pytest.approx(b.value, rel=1e-6)


def test_risks_that_differ_by_twelve_orders_in_one_scenario():
    """The master is scaled anew when the plans of interest are far smaller than the cheapest plan's."""
    links = [Link(name, "s", "t", cost) for name, cost in (("a", 1), ("b", 5), ("c", 6), ("d", 7))]
    risks = [Risk("a", "A", 1e3), Risk("b", "B", 3e-9), Risk("c", "C", 2e-9), Risk("d", "D", 1e-9)]
    solver = Solver(Scenario(links, risks, [Shipment("x", "s", "t", 3, 1)], loading="equal"))
    assert solver.solve({"max_risk": 1}, gap=0).value == pytest.approx(2e-9, rel=1e-9)
    assert solver.solve({"cost": 1}, limits={"max_risk": 3e-9}, gap=0).value == 18
    assert solver.solve({"cost": 1}, limits={"max_risk": 1.9e-9}, gap=0).status == "infeasible"
    assert solver.solve({"cost": 1}, gap=0).value == 3


def test_a_limit_of_zero():
    links = [Link("a", "s", "t", 1), Link("b", "s", "t", 2), Link("c", "s", "t", 9)]
    scenario = Scenario(links, [Risk("a", "A", 1), Risk("b", "A", 1e-13)], [Shipment("x", "s", "t", 3, 2)])
    for name in ("max_risk", "total_risk"):
        run = solve(scenario, minimise="cost", limits={name: 0}, gap=0)
        assert (run.status, run.plans[0].values) == ("complete", (18, 0, 0))


def test_no_costs_and_no_risks():
    scenario = Scenario([Link("a", "s", "t", 0)], [Risk("a", "A", 0)], [Shipment("x", "s", "t", 2.1, 0.3)])
    run = solve(scenario)
    assert (run.status, run.plans[0].values, run.plans[0].trucks) == ("complete", (0, 0, 0), 7)


def test_the_same_call_gives_the_same_plan():
    scenario = replace(load_scenario("synthetic31"), loading="equal")
    a, b = (solve(scenario, weights={"cost": 1, "max_risk": 3}, gap=0.01) for _ in range(2))
    assert (a.plans, a.bound, a.statistics) == (b.plans, b.bound, b.statistics)


def test_a_solver_stays_warm():
    solver, weights = Solver("synthetic31"), {"cost": 0.001, "max_risk": 1}
    first, again = (solver.solve(weights, gap=0.02).statistics["master_solves"] for _ in range(2))
    assert again < first


@pytest.mark.parametrize("name", OBJECTIVES)
def test_ties_are_broken(name):
    """The best plan in one objective is on the front."""
    folder = case("grid-equal-1")
    assert list(solve(folder, minimise=name, gap=0).plans[0].values) in expected(folder)["front"]
