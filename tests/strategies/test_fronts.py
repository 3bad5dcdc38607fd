"""Complete fronts, thinning, grids and weightings."""

import itertools

import numpy as np
import pytest

from paretorisk import (
    OBJECTIVES,
    InputError,
    InputWarning,
    Link,
    Risk,
    Scenario,
    Shipment,
    load_scenario,
    sweep,
)
from paretorisk.front.corners import corners_of, everything, split
from paretorisk.solver import assembly
from tests.exact_cases import CASES, assert_same_front, assert_valid, case, expected
from tests.generators import random_scenario
from tests.oracle import full_front, optimum, true_tolerance

FINITE = [folder for folder in CASES if "front" in expected(folder)]
EXACT = ["epsilon", "labelling"]


@pytest.mark.parametrize("strategy", EXACT)
@pytest.mark.parametrize("folder", FINITE, ids=lambda path: path.name)
def test_known_fronts(folder, strategy):
    run = sweep(folder, strategy=strategy, tolerance=0)
    assert (run.status, run.tolerance) == ("complete", 0)
    assert_valid(folder, run)
    assert_same_front(run, expected(folder)["front"])


@pytest.mark.parametrize("strategy", EXACT)
@pytest.mark.parametrize("seed", range(12))
def test_random_fronts_match_brute_force(seed, strategy):
    scenario = random_scenario(seed, "equal", integer=seed % 3 == 0, most_trucks=2)
    objectives = [OBJECTIVES, *itertools.combinations(OBJECTIVES, 2)][seed % 4]
    run = sweep(scenario, strategy=strategy, tolerance=0, objectives=objectives)
    assert (run.status, run.tolerance) == ("complete", 0)
    assert_same_front(run, full_front(scenario, objectives))


def parallel(*options, loading="equal"):
    links = [Link(f"l{i}", "s", "t", cost) for i, (cost, _) in enumerate(options)]
    risks = [Risk(f"l{i}", f"r{i}", risk) for i, (_, risk) in enumerate(options)]
    return Scenario(links, risks, [Shipment("x", "s", "t", 1, 1)], loading=loading)


@pytest.mark.parametrize("strategy", EXACT)
def test_zeros_and_points_just_beyond_the_resolution(strategy):
    options = [(0, 9), (1, 5), (1.00001, 4.99998), (3, 0)]
    run = sweep(parallel(*options), strategy=strategy, tolerance=0)
    assert_same_front(run, [(cost, risk, risk) for cost, risk in options])


def test_only_the_weighted_sum_misses_unsupported_plans():
    """And its proved tolerance owns up to them."""
    scenario = parallel((1, 10), (7, 7), (10, 1))
    weighted = sweep(scenario, strategy="weighted", grid=9)
    assert weighted.front[:, 0].tolist() == [1, 10]
    assert weighted.tolerance >= 10 / 7 - 1
    for arguments in ({"strategy": "labelling"}, {"strategy": "epsilon"}, {"grid": 5}):
        assert sweep(scenario, **arguments).front[:, 0].tolist() == [1, 7, 10]


def test_a_continuous_front_is_explained():
    with pytest.warns(InputWarning, match="continuous"):
        run = sweep(case("extra-truck"), tolerance=0, time_limit=0)
    assert "continuous" in run.message


def test_plans_that_the_proof_does_not_need_are_dropped():
    few, many = (sweep("synthetic31", tolerance=0.06, keep_all=keep) for keep in (False, True))
    assert set(few.plans) < set(many.plans)
    assert many.tolerance <= few.tolerance <= 0.06
    assert few.front.min(axis=0).tolist() == many.front.min(axis=0).tolist()


@pytest.mark.parametrize(("limit", "value"), [("MOST_LABELS", 30), ("MOST_SUMS", 1)])
def test_label_limits_never_spoil_the_proof(limit, value, monkeypatch):
    monkeypatch.setattr(assembly, limit, value)
    monkeypatch.setattr(assembly, "FEWEST_POINTS", 2)
    objectives = ["cost", "total_risk"]
    for seed in range(4):
        scenario = random_scenario(seed, "equal")
        run = sweep(scenario, strategy="labelling", tolerance=0, objectives=objectives)
        assert_same_front(run, full_front(scenario, objectives))


@pytest.mark.parametrize("objectives", [(0, 1, 2), (0, 2), (1, 2)])
@pytest.mark.parametrize("seed", range(10))
def test_corners_describe_exactly_what_is_not_dominated(seed, objectives):
    counts = np.isin(range(3), objectives)
    points = np.random.default_rng(seed).integers(0, 5, (12, 3)) * counts * 1.0
    corners = everything()
    for point in points:
        keep, added = split(corners, point, objectives)
        corners = np.concatenate((corners[keep], added))
    assert sorted(corners.tolist()) == sorted(corners_of(points, objectives).tolist())
    for probe in itertools.product(np.arange(-0.5, 5.5, 0.5), repeat=3):
        assert (points <= probe)[:, counts].all(axis=1).any() != (probe < corners).all(axis=1).any()
    assert ((corners[:, None] <= corners[None]).all(axis=2).sum(axis=1) == 1).all()


@pytest.mark.parametrize(("objectives", "count"), [(OBJECTIVES, 15), (("cost", "max_risk"), 5)])
def test_each_weighting_leads_to_its_optimum_on_the_front(objectives, count):
    scenario = load_scenario(case("grid-equal-2"))
    run = sweep(scenario, strategy="weighted", grid=5, gap=0, objectives=objectives)
    assert len({tuple(weighting.weights.values()) for weighting in run.weightings}) == count
    assert {weighting.plan for weighting in run.weightings} == set(range(len(run.plans)))
    for weighting in run.weightings:
        assert weighting.value == pytest.approx(optimum(scenario, weighting.raw_weights), rel=1e-6)
    front = full_front(scenario, objectives)
    assert all(tuple(getattr(plan, name) for name in objectives) in front for plan in run.plans)


def test_the_users_own_weights():
    scenario, weights = load_scenario(case("grid-split-1")), [{"cost": 1, "max_risk": 2}, {"total_risk": 3}]
    raw = sweep(scenario, raw_weights=weights, gap=0)
    assert [w.value for w in raw.weightings] == pytest.approx(
        [optimum(scenario, w) for w in weights], rel=1e-6
    )
    assert true_tolerance(scenario, raw.front.tolist()) <= raw.tolerance + 1e-6
    relative = sweep(scenario, weights=weights[:1], gap=0)
    ranges = np.ptp(relative.front[[w.plan for w in relative.weightings[:3]]], axis=0)
    assert list(relative.weightings[3].raw_weights.values()) == pytest.approx([1, 2, 0] / ranges)


def test_the_grid_skips_cells_that_are_answered():
    run = sweep(case("grid-equal-2"), grid=30, gap=0)
    assert run.status == "complete"
    assert run.statistics["tasks"] < 30 * 30 / 4
    assert all(point in expected(case("grid-equal-2"))["front"] for point in run.front.tolist())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"strategy": "genetic"}, "unknown strategy"),
        ({"objectives": ["cost"]}, "two or three"),
        ({"objectives": ["cost", "cost"]}, "two or three"),
        ({"grid": 1}, "from 2"),
        ({"tolerance": -0.1}, "tolerance"),
        ({"strategy": "epsilon", "weights": [{"cost": 1}]}, "weighted strategy"),
        ({"weights": [{"max_risk": 1}], "objectives": ["cost", "total_risk"]}, "not among the objectives"),
        ({"workers": 0}, "workers"),
        ({"resume": True}, "--out"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        sweep(case("one-point"), **arguments)
