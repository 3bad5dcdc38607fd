"""Caps on single regions, against the oracle."""

import random

import pytest

from paretorisk import OBJECTIVES, Link, Risk, Scenario, Shipment, Solver, sweep
from paretorisk.solver.heuristics.annealer import Annealer
from tests.exact_cases import assert_same_front, assert_valid
from tests.generators import random_scenario
from tests.oracle import full_front, optimum, risk_rows, true_tolerance
from tests.solver.test_optima import requests


def risks_of(scenario, plan):
    materials = {shipment.id: shipment.material for shipment in scenario.shipments}
    risks = dict.fromkeys(scenario.regions, 0.0)
    for route, trucks, amount in plan.dispatches:
        for row in risk_rows(scenario, materials[route.shipment]):
            risks[row.region] += (trucks * row.truck_risk + amount * row.load_risk) * (
                row.link in route.links
            )
    return risks


def caps_for(scenario, seed):
    """Caps around the risks of two good plans: some are loose, some just met, some zero or out of reach."""
    dice, solver = random.Random(seed), Solver(scenario)
    cheap, fair = (risks_of(scenario, solver.solve({name: 1}).plans[0]) for name in OBJECTIVES[:2])
    caps = {}
    for region in dice.sample(scenario.regions, dice.randint(1, len(scenario.regions))):
        between = (cheap[region] + fair[region]) / 2
        caps[region] = dice.choices([0, fair[region], between, 0.8 * cheap[region]], [1, 5, 4, 3])[0]
    return caps


def assert_within(scenario, run, caps):
    assert_valid(scenario, run)
    for plan in run.plans:
        risks = risks_of(scenario, plan)
        assert all(risks[region] <= cap * (1 + 1.001e-9) for region, cap in caps.items())


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(6))
def test_optima_under_caps(seed, loading):
    scenario = random_scenario(seed, loading, integer=seed % 2, regions=4)
    caps = caps_for(scenario, seed)
    solver = Solver(scenario, caps=caps)
    for weights, limits in requests(scenario, seed):
        run, truth = solver.solve(weights, limits=limits, gap=0), optimum(scenario, weights, limits, caps)
        assert run.status == ("infeasible" if truth is None else "complete")
        if truth is not None:
            assert (run.value, run.bound) == pytest.approx((truth, truth), rel=1e-6, abs=1e-9)
            assert_within(scenario, run, caps)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", (21, 23))
def test_fronts_under_caps(seed, loading):
    scenario = random_scenario(seed, loading, regions=4)
    caps = caps_for(scenario, seed)
    tolerance = 0.1 if loading == "split" else 0
    ways = [{"strategy": name, "tolerance": tolerance} for name in ("epsilon", "labelling")]
    ways += [{"strategy": name, "grid": 3} for name in ("epsilon", "weighted")]
    feasible = optimum(scenario, {"cost": 1}, caps=caps) is not None
    for way in ways:
        run = sweep(scenario, caps=caps, **way)
        assert run.status == ("complete" if feasible else "infeasible")
        assert_within(scenario, run, caps)
        if feasible and run.tolerance is not None:
            assert true_tolerance(scenario, run.front.tolist(), caps=caps) <= run.tolerance + 2e-6
        if feasible and way.get("tolerance") == 0:
            assert_same_front(run, full_front(scenario, caps=caps))


def roads(loading="equal", trucks=4):
    """Road a is cheapest and c dearest. Each puts 1 for each unit on its own region, and all on the depot."""
    links = [Link("gate", "s", "m", 0), *(Link(name, "m", "t", i + 1) for i, name in enumerate("abc"))]
    risks = [Risk("gate", "depot", 0.5), *(Risk(name, name.upper(), 1) for name in "abc")]
    return Scenario(links, risks, [Shipment("x", "s", "t", trucks, 1)], loading=loading)


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_a_cap_of_zero_keeps_every_truck_away(loading):
    run = Solver(roads(loading), caps={"A": 0}).solve({"cost": 1}, gap=0)
    assert (run.status, run.value) == ("complete", 8)


def test_the_annealer_finds_its_way_under_caps(monkeypatch):
    """The master's 2.9 and 2.9 trucks round to a plan over both caps."""
    found, real = [], Annealer.run
    monkeypatch.setattr(Annealer, "run", lambda *given: found.append(real(*given)) or found[-1])
    run = Solver(roads(trucks=6), caps={"A": 2.9, "B": 2.9}).solve({"cost": 1}, gap=0)
    assert sorted(found[0]) == [2, 2, 2]
    assert run.value == 12


@pytest.mark.parametrize(
    ("caps", "limits", "message"),
    [
        (
            {"depot": 1.5, "A": 1},
            {},
            "no plan meets the cap 'depot' <= 1.5: the lowest possible risk there is 2",
        ),
        ({"depot": 0}, {}, "no plan meets the cap 'depot' <= 0: the lowest possible risk there is 2"),
        (
            {"depot": 9, "A": 1.9, "B": 0, "C": 2.9},
            {},
            "no plan meets the caps 'A' <= 1.9 and 'B' <= 0 and 'C' <= 2.9 together: "
            "under the others, the lowest possible risk in 'A' is 2",
        ),
        (
            {"A": 1, "C": 3},
            {"cost": 6},
            "with the cap 'A' <= 1, no plan meets the limit cost <= 6: the lowest possible cost is 7",
        ),
        ({"A": 1}, {"cost": 3}, "no plan meets the limit cost <= 3: the lowest possible cost is 4"),
    ],
)
def test_the_cap_to_blame_is_named(caps, limits, message):
    solved = Solver(roads(), caps=caps).solve({"cost": 1}, limits=limits)
    for run in (solved, sweep(roads(), caps=caps, limits=limits)):
        assert (run.status, run.message) == ("infeasible", message)
