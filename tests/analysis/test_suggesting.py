"""When a front is fine enough to suggest a plan, and the two rules for weights."""

import numpy as np
import pytest

from paretorisk import OBJECTIVES, InputError, Weighting, pick
from paretorisk.analysis.suggesting import suggest
from tests.made_runs import run_of

BENT = [(100, 20, 20), (104, 12, 12), (108, 11.5, 11.5), (126, 10, 10)]


def test_the_tolerance_is_held_against_the_narrowest_range():
    """Cost spans 26 about a knee at 104, and an eighth of that is 3.125%."""
    assert not suggest(run_of(BENT, tolerance=0.031)).too_coarse
    coarse = suggest(run_of(BENT, tolerance=0.032))
    assert (coarse.index, coarse.refine_to) == (1, 0.02)
    assert all(words in coarse.caveat for words in ("too coarse", "3.2%", "cost differs", "tolerance of 2%"))
    assert "no tolerance is proved" in pick(run_of(BENT)).caveat
    assert not pick(run_of(BENT), weights={"cost": 1}).caveat


@pytest.mark.parametrize("seed", range(20))
def test_the_advice_is_enough_and_units_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    points = rng.dirichlet([1, 1, 1], rng.integers(1, 12)) ** 2 + 10 ** rng.uniform(-2, 3, 3)
    advice = suggest(run_of(points, tolerance=50.0)).refine_to
    assert not suggest(run_of(points, tolerance=advice)).too_coarse
    assert suggest(run_of(points * (1e6, 1e-9, 1e-9), tolerance=50.0)).refine_to == advice


def test_a_solve_is_no_coarse_front():
    assert not pick(run_of(BENT[:1], options={"command": "solve"})).caveat


def test_each_rule_for_weights_names_itself():
    """A dent in the front is reached by its place, and never by a weighted sum."""
    run, weights = run_of([(0, 10, 1), (6, 6, 1), (10, 0, 1)]), {"cost": 1, "max_risk": 1.1}
    by_place, by_sum = pick(run, weights=weights), pick(run, weights=weights, weighted_sum=True)
    assert (by_place.index, "pseudo-weights" in by_place.reason) == (1, True)
    assert (by_sum.index, "weighted sum" in by_sum.reason) == (2, True)
    with pytest.raises(InputError, match="needs weights"):
        pick(run, weighted_sum=True)


def test_the_weighted_sum_uses_the_ranges_of_a_weighted_sweep():
    """So a weighting that was swept gives the plan that the sweep found for it."""
    weights = dict.fromkeys(OBJECTIVES, 1.0)
    raw = {"cost": 1.0, "max_risk": 0.01, "total_risk": 0.01}
    swept = Weighting(weights=weights, raw_weights=raw, plan=0, value=100.4, bound=100.4)
    assert pick(run_of(BENT), weights=weights, weighted_sum=True).index == 1
    assert pick(run_of(BENT, weightings=(swept,)), weights=weights, weighted_sum=True).index == 0
