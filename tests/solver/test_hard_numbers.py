"""Roads marked with huge numbers, and amounts a hair from whole loads: every request ends, and is right."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import OBJECTIVES, Link, Risk, Scenario, Shipment, Solver, solve, sweep
from tests.exact_cases import assert_honest, assert_valid
from tests.generators import random_scenario, with_hairs, with_roads_to_avoid
from tests.oracle import full_front, optimum

pytestmark = pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")

PATIENCE = 60
"""Seconds after which a search that should take a moment counts as one that never ends."""


def requests(scenario, seed):
    """Weights and limits of the sizes that the plans with equal loads have, huge or tiny."""
    dice, front = random.Random(seed), full_front(replace(scenario, loading="equal"))
    for limited in (0, 0, 1, 1, 2):
        typical = dice.choice(front)
        chosen = dice.sample(range(3), dice.randint(1, 3))
        weights = {OBJECTIVES[i]: dice.choice([0.05, 1, 3]) / (typical[i] or 1) for i in chosen}
        limits = {
            OBJECTIVES[i]: dice.choice(front)[i] * dice.choice([0.9, 1, 1.01, 1.3])
            for i in dice.sample(range(3), limited)
        }
        yield weights, limits


def listed_optimum(scenario, weights, limits):
    """With equal loads, by listing the plans: unlike a solver's, its precision holds over any range."""
    front = full_front(replace(scenario, loading="equal"), limits=limits)
    return min((np.dot(plan, [weights.get(name, 0) for name in OBJECTIVES]) for plan in front), default=None)


def assert_ends_well(scenario, run, attainable, exact):
    """`attainable` is the score of some plan, or None; if `exact`, of the best, or None if there is none."""
    if run.status == "infeasible" or (exact and attainable is None):
        assert (run.status, attainable) == ("infeasible", None)
        return
    assert (run.status, run.message) == ("complete", "")
    assert_valid(scenario, run)
    assert run.gap <= 1e-7
    if attainable is not None:
        assert run.bound <= attainable * (1 + 1e-6)
        assert not exact or run.value >= attainable * (1 - 1e-6)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(10))
def test_roads_to_avoid(seed, loading):
    """With split loads, the bound is held against the best equal plan, and the best off those roads."""
    plain = random_scenario(seed, loading, risk_scale=1e-6 if seed % 2 else 1, most_trucks=2)
    scenario, avoided = with_roads_to_avoid(plain, seed)
    links = [link._replace(closed_to={"*"}) if link.id in avoided else link for link in plain.links]
    solver = Solver(scenario)
    for weights, limits in requests(scenario, seed):
        scores = [listed_optimum(scenario, weights, limits)]
        if loading == "split":
            scores.append(optimum(replace(plain, links=links), weights, limits))
        attainable = min((score for score in scores if score is not None), default=None)
        run = solver.solve(weights, limits=limits, gap=0, time_limit=PATIENCE)
        assert_ends_well(scenario, run, attainable, exact=loading == "equal")


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(8))
def test_amounts_a_hair_from_whole_loads(seed, loading):
    scenario = with_hairs(random_scenario(seed, loading), seed)
    solver = Solver(scenario)
    for weights, limits in requests(scenario, seed):
        truth = (optimum if loading == "split" else listed_optimum)(scenario, weights, limits)
        run = solver.solve(weights, limits=limits, gap=0, time_limit=PATIENCE)
        assert_ends_well(scenario, run, truth, exact=True)


@pytest.mark.parametrize("seed", range(3))
def test_fronts_with_hard_numbers(seed):
    avoiding = with_roads_to_avoid(random_scenario(seed, "equal", risk_scale=1e-6), seed)[0]
    for scenario in (avoiding, with_hairs(random_scenario(seed), seed)):
        run = sweep(scenario, tolerance=0.1, time_limit=PATIENCE)
        assert run.status == "complete"
        assert_honest(scenario, run)


def test_a_huge_risk_gains_nothing_from_rounding():
    """A hair below zero trucks on L1 would take a great deal of risk away."""
    links = [Link("L1", "n1", "n2", 4, two_way=True), Link("L2", "n2", "n3", 18), Link("L5", "n1", "n3", 15)]
    rows = [("L1", "R2", 1e9), ("L2", "R0", 5), ("L2", "R3", 9), ("L5", "R3", 4), ("L5", "R1", 9)]
    shipments = [Shipment("S", "n2", "n3", 24, 10, max_trucks=4)]
    run = solve(
        Scenario(links, [Risk(*row) for row in rows], shipments, loading="equal"), time_limit=PATIENCE
    )
    assert (run.status, run.plans[0].values) == ("complete", (54, 216, 336))


def test_a_limit_that_only_a_hugely_dear_road_meets():
    links = [Link("near", "s", "t", 10, 1), Link("dear", "s", "t", 1e9, 2)]
    scenario = Scenario(
        links, [Risk("near", "A", 10), Risk("dear", "B", 1)], [Shipment("x", "s", "t", 30, 10)]
    )
    run = solve(scenario, minimise="cost", limits={"max_risk": 150}, time_limit=PATIENCE)
    assert (run.status, run.value) == ("complete", pytest.approx(2e9 + 10 + 10 + 40, rel=1e-7))


def test_breaking_ties_does_not_spend_what_is_small_beside_a_huge_cost():
    links = [Link("gate", "s", "m", 2e9), Link("cheap", "m", "t", 1), Link("safe", "m", "t", 2)]
    scenario = Scenario(links, [Risk("cheap", "A", 9), Risk("safe", "A", 1)], [Shipment("x", "s", "t", 1, 1)])
    assert solve(scenario, minimise="cost").value == 2e9 + 1


@pytest.mark.parametrize("seed", [80, 638, 690])
def test_a_limit_that_plans_miss_by_a_billionth(seed):
    """Each has a limit of about 1e9 that one plan just meets, and that others break by a few units."""
    test_roads_to_avoid(seed, "equal")


@pytest.mark.parametrize("huge", [99999, 1e7])
def test_a_sliver_of_load_on_a_road_to_avoid_is_found(huge):
    """The worst region is least when both bear the same: 1 - x = huge * x."""
    links, risks = [Link("a", "s", "t", 1), Link("b", "s", "t", 1)], [Risk("a", "A", 1), Risk("b", "B", huge)]
    run = solve(Scenario(links, risks, [Shipment("x", "s", "t", 1, 1)]), minimise="max_risk", gap=0)
    assert (run.status, run.value) == ("complete", pytest.approx(huge / (huge + 1), rel=2e-8))


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_the_solver_and_the_audit_agree_on_the_least_fleet(loading):
    """Amounts on either side of the very float at which one more truck is needed."""
    amount = 10.000000000009996
    for _ in range(6):
        shipment, amount = Shipment("x", "s", "t", amount, 10), math.nextafter(amount, 11)
        scenario = Scenario([Link("a", "s", "t", 1)], [Risk("a", "A", 1)], [shipment], loading=loading)
        run = solve(scenario, minimise="cost")
        assert (run.status, run.plans[0].trucks) == ("complete", shipment.min_trucks)
        assert_valid(scenario, run)


def test_the_rounding_of_a_nearly_empty_truck_does_not_weaken_a_bound():
    """One truck carries 6e-11 of a load."""
    test_amounts_a_hair_from_whole_loads(4062, "split")


def test_empty_trucks_that_cost_nothing_do_not_stall_the_tree():
    test_roads_to_avoid(4046, "split")
