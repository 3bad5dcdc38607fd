"""A grid of weights reuses what it has proved, and accounts for every weighting however it ends."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from paretorisk import OBJECTIVES, InputError, sweep, verify
from paretorisk.front import envelope
from paretorisk.front.goal import Inequality
from paretorisk.front.refuting import rows_of
from tests.exact_cases import case
from tests.generators import random_scenario
from tests.oracle import optimum


def random_inequalities(rng, sizes):
    normals = rng.random((30, 3)) * (rng.random((30, 3)) < 0.7)
    return normals[normals.any(axis=1)] / sizes


@pytest.mark.parametrize("seed", range(10))
def test_the_envelope_is_the_least_score_that_the_inequalities_allow(seed):
    """In any units, and with zeros on either side. One that holds only below a point is not used."""
    rng = np.random.default_rng(seed)
    sizes = 10.0 ** rng.integers(-9, 9, 3)
    normals, weights = random_inequalities(rng, sizes), random_inequalities(rng, sizes)
    levels = rng.uniform(0.5, 1.5, len(normals))
    conditional = Inequality(tuple(1 / sizes), 1e3, (np.inf, sizes[1], np.inf))
    rows = rows_of([*map(Inequality, map(tuple, normals), levels), conditional])
    truth = [linprog(each * sizes, -normals * sizes, -levels).fun for each in weights]
    assert envelope.weighted_bounds(rows, weights, sizes) == pytest.approx(truth, rel=1e-7, abs=1e-12)


@pytest.mark.parametrize("pivots", range(3))
def test_the_envelope_holds_however_early_its_simplex_stops(pivots):
    rng = np.random.default_rng(pivots)
    normals, weights = random_inequalities(rng, 1.0), random_inequalities(rng, 1.0)
    lp = envelope.new_tableau(3, len(normals))
    envelope._fill_bounds(lp, normals, weights[:1], weights[:1], np.zeros(1))
    for before, each in itertools.pairwise(weights):
        envelope.add_entries(lp, 0, each - before)
        envelope.optimise(lp, pivots, np.inf)
        truth = linprog(each, -normals, -np.ones(len(normals))).fun
        assert envelope._checked_bound(lp, normals, each) <= truth + 1e-9


@pytest.mark.parametrize("gap", [0, 0.02])
@pytest.mark.parametrize("seed", range(4))
def test_weightings_without_a_solve_are_within_the_gap(seed, gap):
    scenario = random_scenario(seed, ["split", "equal"][seed % 2])
    limits = {"cost": 1.5 * optimum(scenario, {"cost": 1})} if seed >= 2 else {}
    run = sweep(scenario, strategy="weighted", grid=20, gap=gap, limits=limits)
    assert (run.status, len(run.weightings)) == ("complete", 210)
    assert run.statistics["tasks"] < 150
    if not gap:
        for values in run.front.tolist():
            least = optimum(
                scenario, dict.fromkeys(OBJECTIVES, 1), dict(zip(OBJECTIVES, values, strict=True))
            )
            assert least is None or least >= sum(values) * (1 - 1e-5), "dominated"
    for weighting in run.weightings:
        assert weighting.bound >= weighting.value * (1 - gap - 1e-7)
    for weighting in run.weightings[::13]:
        assert weighting.bound <= optimum(scenario, weighting.raw_weights, limits) * (1 + 1e-7)


@pytest.mark.parametrize("polls", [12, 40, 150])
def test_a_stopped_grid_gives_every_weighting_its_best_plan_and_a_bound(polls):
    """The first stops before the payoff table is done."""
    scenario, calls = random_scenario(2, "split"), itertools.count()
    run = sweep(scenario, strategy="weighted", grid=6, gap=0, should_stop=lambda: next(calls) > polls)
    assert (run.status, len(run.weightings)) == ("interrupted", 21)
    assert verify(scenario, run).ok
    for weighting in run.weightings:
        scores = run.front @ list(weighting.raw_weights.values())
        assert weighting.value == pytest.approx(scores.min()) == scores[weighting.plan]
        assert 0 < weighting.bound <= optimum(scenario, weighting.raw_weights) * (1 + 1e-7)


def asked_weights(**options):
    return sweep(case("one-point"), **options).options["weights"]


def test_weights_may_be_an_array():
    from pymoo.util.ref_dirs import get_reference_directions

    rows = get_reference_directions("das-dennis", 3, n_partitions=2)
    named = [dict(zip(OBJECTIVES, row, strict=True)) for row in rows.tolist()]
    assert asked_weights(weights=rows) == asked_weights(weights=list(rows)) == named
    assert asked_weights(weights=rows[1]) == asked_weights(weights=[tuple(rows[1])]) == named[1:2]
    two = {"objectives": ["total_risk", "cost"]}
    assert asked_weights(weights=np.array([[1, 3]]), **two) == [{"total_risk": 1, "cost": 3}]
    assert asked_weights(weights=[[3, 0, 1]], **two) == [{"cost": 3, "max_risk": 0, "total_risk": 1}]


def test_a_frame_of_weights_is_read_by_its_headings():
    frame = pytest.importorskip("pandas").DataFrame({"total_risk": [1, 0], "cost": [2, 3]})
    assert asked_weights(weights=frame) == [{"total_risk": 1, "cost": 2}, {"total_risk": 0, "cost": 3}]
    assert asked_weights(weights=frame.iloc[0]) == [{"total_risk": 1, "cost": 2}]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[1, 1]], "one for each of cost, max_risk, total_risk, not 2"),
        ([[1, 1, 1], [0, 0, 0]], "weighting 2: at least one"),
        ([[1, 1, 1], [1, np.nan, 0]], "weighting 2: the weight on max_risk"),
        (np.zeros((0, 3)), "a list of weightings"),
        (np.ones((1, 3, 2)), "the weight on cost"),
    ],
)
def test_a_bad_array_of_weights_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        asked_weights(weights=np.array(rows))
