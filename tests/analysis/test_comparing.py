"""Indicators, comparing and merging."""

import itertools
import math

import numpy as np
import pytest

import paretorisk
from paretorisk import InputError, InputWarning, compare, hypervolume, igd_plus, merge
from tests import oracle
from tests.generators import random_scenario
from tests.made_runs import run_of, town, town_run

ENDS = [(10, 3e-9, 7), (30, 1e-9, 7)]
MIDDLE = [(20, 2e-9, 7)]


@pytest.mark.parametrize("seed", range(3))
def test_indicators_match_their_definitions(seed):
    """Hypervolume agrees with inclusion and exclusion, and IGD+ with its formula, in any units."""
    points, best = np.random.default_rng(seed).random((2, 6, 3))
    subsets = (subset for size in range(1, 7) for subset in itertools.combinations(points, size))
    volume = sum(-((-1) ** len(subset)) * np.prod(1.1 - np.max(subset, axis=0)) for subset in subsets)
    distance = np.linalg.norm(np.maximum(points - best[:, None], 0), axis=2).min(axis=1).mean()
    units = np.array([1e7, 1e-10, 1])
    scale = {"ideal": units, "nadir": 2 * units}
    assert hypervolume((1 + points) * units, **scale) == pytest.approx(volume)
    assert igd_plus((1 + points) * units, run_of((1 + best) * units), **scale) == pytest.approx(distance)


def test_indicators_at_the_edges():
    """Extremes have volume, a run counts in its own objectives, and no plans is the worst score."""
    assert hypervolume(run_of(ENDS, objectives=("cost", "max_risk"))) == pytest.approx(1.1**2 - 1)
    assert hypervolume(run_of(MIDDLE)) == pytest.approx(1.1**3)
    assert (hypervolume(run_of([])), igd_plus([], ENDS)) == (0, math.inf)
    for front, reference in [(ENDS, []), ([(1, 2)], ENDS), ([(1, 2, math.nan)], ENDS), ([["a"]], ENDS)]:
        with pytest.raises(InputError):
            igd_plus(front, reference)


def test_compare_uses_one_scale():
    """Scores worked by hand, with a constant objective, a beaten plan and an empty run."""
    comparison = compare([run_of(ENDS, tolerance=0.6), run_of([*MIDDLE, (30, 1.5e-9, 7)]), run_of([])])
    ends, middle, empty = comparison.scores
    assert (comparison.ideal, comparison.nadir, comparison.joint_plans) == ((10, 1e-9, 7), (30, 3e-9, 7), 3)
    assert (ends.unbeaten, ends.tolerance, middle.plans, middle.unbeaten) == (2, 0.6, 2, 1)
    assert (ends.hypervolume, ends.igd_plus, ends.lag) == pytest.approx((0.21 * 1.1, 0.5 / 3, 0.5))
    assert (middle.hypervolume, middle.lag) == pytest.approx(((0.36 + 0.025) * 1.1, 1))
    assert (empty.hypervolume, empty.igd_plus, empty.lag) == (0, math.inf, math.inf)
    assert compare([run_of([]), run_of([])]).joint_plans == 0


@pytest.mark.parametrize(
    ("other", "doubt"),
    [
        ({"fingerprint": "other"}, "different scenarios, which differ in links"),
        ({"fingerprint": None}, "may belong to different scenarios"),
        ({"objectives": ("cost", "max_risk")}, "different objectives"),
        ({"limits": {"cost": 25}}, "different limits"),
    ],
)
def test_unlike_runs_are_compared_with_a_warning(other, doubt):
    """The scores still come."""
    with pytest.warns(InputWarning, match=doubt):
        assert len(compare([run_of(ENDS), run_of(MIDDLE, **other)]).scores) == 2


@pytest.mark.parametrize("seed", range(5))
def test_merged_tolerance_holds(seed):
    """Overlapping parts of a true front, and a beaten plan, merge to distinct plans within the claim."""
    scenario = random_scenario(seed, "equal")
    front = oracle.full_front(scenario)
    parts = [front[::2], front[::3], [tuple(2 * np.array(front[0]))]]
    runs = [run_of(part, tolerance=min(1e9, oracle.true_tolerance(scenario, part))) for part in parts]
    merged = merge(runs)
    assert [plan.values for plan in merged.plans] == sorted({*parts[0], *parts[1]})
    assert merged.tolerance == min(run.tolerance for run in runs)
    assert oracle.true_tolerance(scenario, merged.front) <= merged.tolerance


@pytest.mark.parametrize(
    ("first", "second", "tolerance", "limits"),
    [
        ({}, {"limits": {"cost": 25}}, 0.6, {}),
        ({"limits": {"cost": 30}}, {"limits": {"cost": 25}}, 0.6, {"cost": 30}),
        ({"limits": {"cost": 30}}, {"limits": {"max_risk": 1}}, None, {}),
        ({}, {"objectives": ("cost", "max_risk")}, 0.6, {}),
        ({"objectives": ("cost", "total_risk")}, {"objectives": ("cost", "max_risk")}, None, {}),
        ({}, {"fingerprint": None}, None, {}),
    ],
)
def test_a_narrower_proof_is_not_claimed_for_the_merged_run(first, second, tolerance, limits):
    """The second run's 1% holds only for its own limits, objectives or scenario."""
    merged = merge([run_of(ENDS, tolerance=0.6, **first), run_of(MIDDLE, tolerance=0.01, **second)])
    assert (merged.tolerance, merged.limits) == (tolerance, limits)


def test_merging_infeasible_runs_widens_no_claim():
    """Two infeasible requests do not become an infeasible request without limits."""
    low_cost = run_of([], status="infeasible", limits={"cost": 1})
    low_risk = run_of([], status="infeasible", limits={"max_risk": 0})
    merged = merge([low_cost, low_risk])
    assert (merged.status, merged.limits) == ("infeasible", {"cost": 1})
    assert merge([low_cost, run_of(ENDS, status="time_limit")]).status == "time_limit"


def test_different_scenarios_are_not_merged():
    """Their plans are not alternatives to each other."""
    with pytest.raises(InputError, match="differ in loading"):
        merge([town_run(town()), town_run(town(loading="split"))])


def test_merged_run_survives_saving_and_verifying(tmp_path):
    """Runs are taken from files, and the result is a valid run of the scenario."""
    paretorisk.save_run(town_run(town()), tmp_path / "run.json")
    paretorisk.save_run(merge([tmp_path / "run.json", town_run(town())]), tmp_path / "merged.json")
    assert paretorisk.load_run(tmp_path / "merged.json").plans == town_run(town()).plans
    assert paretorisk.verify(town(), tmp_path / "merged.json").ok


def test_no_proof_crosses_what_ifs():
    """A merged run keeps only what all its parts keep to, and the proof of a part made under just that."""
    free = run_of([(1, 5, 5)], tolerance=0.5)
    closed = run_of([(2, 4, 4)], tolerance=0.0, closed=("a", "b"), caps={"r": 4.0})
    other = run_of([(3, 3, 3)], tolerance=0.1, closed=("b", "c"), caps={"r": 3.0, "s": 1.0})
    with pytest.warns(InputWarning, match="what-ifs"):
        compare([free, closed])
    with pytest.warns(InputWarning, match="what-ifs"):
        merged = [merge(runs) for runs in ([closed, free], [closed, other])]
    assert [(run.closed, run.caps, run.tolerance) for run in merged] == [
        ((), {}, 0.5),
        (("b",), {"r": 4.0}, None),
    ]
    again = merge([closed, run_of([(2, 4, 4)], tolerance=0.2, closed=("b", "a"), caps={"r": 4.0})])
    assert (again.closed, again.caps, again.tolerance) == (closed.closed, closed.caps, 0.0)


def test_an_impossible_what_if_stays_with_its_verdict():
    impossible = run_of([], status="infeasible", closed=("a",))
    merged = merge([impossible, run_of([], status="time_limit")])
    assert (merged.status, merged.closed) == ("infeasible", ("a",))
