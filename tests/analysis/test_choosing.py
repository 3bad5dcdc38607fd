"""Picks, knees and short lists."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

from paretorisk import OBJECTIVES, InputError, Plan, knees, pick, shortlist
from paretorisk.analysis.explaining import explain
from paretorisk.analysis.landmarks import extremes
from tests.made_runs import run_of

BENT = [(10, 100, 100), (11, 60, 60), (12, 20, 20), (20, 15, 15), (30, 10, 10)]
DENTED = [(10, 20, 5), (16, 16, 5), (20, 10, 5)]


def sphere(seed, plans=60):
    """Mutually non-dominated points on a bulging surface, cheapest first."""
    directions = np.abs(np.random.default_rng(seed).normal(size=(plans, 3)))
    return np.array(sorted((2 - directions / np.linalg.norm(directions, axis=1)[:, None]).tolist()))


def test_default_is_the_knee():
    """The sharp bend is picked, numbered from 1 for people, and explained against the cheapest plan."""
    choice = pick(run_of(BENT))
    assert (choice.index, choice.number, choice.reason) == (2, 3, "the knee of the front")
    assert choice.explanation == "20% more cost, 80% less risk in the worst region, 80% less risk overall"
    assert knees(run_of(BENT)) == [2]


@pytest.mark.parametrize("points", [DENTED, [(i / 7, 3 - i / 7, 1) for i in range(21)]])
def test_flat_and_dented_fronts_have_no_knee(points):
    """Rounding noise makes no knee, and the middle plan is picked instead."""
    assert knees(run_of(points)) == []
    choice = pick(run_of(points))
    assert (choice.index, choice.reason) == (len(points) // 2, "the most balanced plan")


def test_a_smooth_dense_front_has_one_knee():
    """pymoo by itself reports dozens."""
    run = run_of(sphere(0, plans=1000))
    assert knees(run) == [pick(run).index]


def test_two_bends_are_two_knees():
    """A second bend is found although the first is better."""
    costs = np.linspace(0, 1, 41)
    risks = np.interp(costs, [0, 0.1, 0.6, 0.7, 1], [1, 0.55, 0.5, 0.03, 0])
    assert knees(run_of(np.column_stack([costs, risks, np.ones(41)]))) == [4, 28]


@pytest.mark.parametrize("seed", range(4))
def test_all_weight_on_one_objective_gives_its_best_plan(seed):
    """Pseudo-weights alone would give the plan that is worst in the other two."""
    points = sphere(seed)
    for k, name in enumerate(OBJECTIVES):
        assert pick(run_of(points), weights={name: 3}).index == points[:, k].argmin()
    assert list(extremes(run_of(points)).values()) == points.argmin(axis=0).tolist()


def test_weights_reach_a_dent_and_ignore_a_constant_objective():
    """No weighted sum gives the middle plan, and pymoo by itself would give index 0."""
    run = run_of(DENTED)
    assert pick(run, weights={"cost": 1, "max_risk": 1, "total_risk": 5}).index == 1
    assert pick(run, weights={"cost": 1, "max_risk": 9, "total_risk": 5}).index == 2


@pytest.mark.parametrize("seed", range(4))
def test_targets_minimise_the_worst_scaled_excess(seed):
    """The pick agrees with the achievement function worked out directly."""
    points, wanted = sphere(seed), np.random.default_rng(seed).uniform(1, 2, 3)
    excess = ((points - wanted) / np.ptp(points, axis=0)).max(axis=1)
    choice = pick(run_of(points), targets=dict(zip(OBJECTIVES, wanted, strict=True)))
    assert choice.index == excess.argmin()
    assert ("no plan meets" in choice.reason) == (excess.min() > 0)


def test_a_target_that_can_be_met_is_not_overshot():
    """With targets on risk alone, the cheapest plan that meets them is picked, not the safest."""
    assert pick(run_of(BENT), targets={"max_risk": 16, "total_risk": 16}).index == 3


def test_limits_keep_the_runs_numbering():
    """Indices and the explanation refer to the whole run, and an impossible limit says how low it can go."""
    run, limits = run_of(BENT), {"max_risk": 60}
    choice = pick(run, weights={"cost": 1}, limits=limits)
    assert (choice.index, choice.explanation[:13]) == (1, "10% more cost")
    assert knees(run, limits=limits) == [2]
    assert shortlist(run, 2, limits=limits) == [1, 4]
    with pytest.raises(InputError, match="cost at most 11; the least within the other limits is 12"):
        pick(run, limits={"cost": 11, "max_risk": 20})


def test_units_do_not_matter():
    """Rescaling each objective changes no pick, knee or short list."""

    def answers(run):
        return (
            pick(run).index,
            pick(run, weights={"cost": 2, "max_risk": 1}).index,
            knees(run),
            shortlist(run, 7),
        )

    assert answers(run_of(sphere(0))) == answers(run_of(sphere(0) * [1e7, 1e-10, 1]))


@pytest.mark.parametrize("size", [1, 2, 4, 12, 60, 99])
def test_shortlist_has_distinct_plans_and_grows_by_adding(size):
    """It has the size asked for, holds the extremes when there is room, and stays spread out."""
    points = sphere(1)
    chosen = shortlist(run_of(points), size)
    assert chosen == sorted(set(chosen))
    assert len(chosen) == min(size, 60)
    if size == 1:
        assert chosen == [pick(run_of(points)).index]
    if size >= 4:
        assert set(points.argmin(axis=0)) <= set(chosen) <= set(shortlist(run_of(points), size + 1))
    if size == 12:
        assert np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1).max() < 0.35


@pytest.mark.parametrize("points", [[(1, 0, 0)], [(1, 2, 0), (2, 1, 0)], [(1, 1, 1)] * 4])
def test_tiny_and_constant_fronts(points):
    """Every way of picking works on one plan, two plans and equal plans."""
    run = run_of(points)
    assert knees(run) == []
    assert pick(run).index == 0
    assert pick(run, weights={"cost": 5, "max_risk": 1, "total_risk": 1}).index == 0
    assert pick(run, targets={"cost": 0}).explanation == "this is the cheapest plan"
    assert len(set(shortlist(run, 3))) == min(3, len(points))


def test_no_plans():
    """Lists are empty, and a pick says why there is nothing to pick."""
    run = run_of([], status="infeasible")
    assert (knees(run), shortlist(run), extremes(run)) == ([], [], {})
    with pytest.raises(InputError, match="infeasible"):
        pick(run)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"weights": {"cost": 0}}, "above zero"),
        ({"weights": {"cots": 1}}, "did you mean cost"),
        ({"targets": {"cost": float("nan")}}, "finite"),
        ({"weights": {"cost": 1}, "targets": {"cost": 1}}, "not both"),
    ],
)
def test_bad_preferences(arguments, cause):
    """Each is refused with its cause."""
    with pytest.raises(InputError, match=cause):
        pick(run_of(BENT), **arguments)


def test_explanations_never_round_to_none_or_all():
    """Small changes, near-total ones and changes from zero are worded truthfully."""
    said = explain(Plan(100.3, 0.001, 2.0, ()), Plan(100.0, 1.0, 0.0, ()))
    assert said == "0.3% more cost, over 99% less risk in the worst region, 2 risk overall instead of none"


def test_warnings_stay_on():
    """pymoo's knee search turns every warning off; that must not outlast the call."""
    before = list(warnings.filters)
    knees(run_of(sphere(0)))
    assert warnings.filters == before


def test_pymoo_is_imported_on_first_use():
    """Importing the analysis and the exports costs no second of start-up."""
    code = "import sys, paretorisk.analysis, paretorisk.dashboards.documents.exporting"
    code += "; print({'pymoo', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
