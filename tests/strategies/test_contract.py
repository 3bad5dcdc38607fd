"""What every strategy promises."""

import itertools

import pytest

from paretorisk import OBJECTIVES, load_run, load_scenario, solve, sweep
from tests.exact_cases import assert_honest, case
from tests.generators import random_scenario

WAYS = {
    "epsilon": {"strategy": "epsilon", "tolerance": 0.04},
    "epsilon-grid": {"strategy": "epsilon", "grid": 3},
    "weighted": {"strategy": "weighted", "grid": 4},
    "every-weighting": {"strategy": "weighted", "grid": "auto"},
    "labelling": {"strategy": "labelling", "tolerance": 0.04},
}
CHOICES = [OBJECTIVES, OBJECTIVES, *itertools.combinations(OBJECTIVES, 2)]

pytestmark = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(6))
def test_no_plan_escapes_the_tolerance(way, seed, loading):
    scenario, limits = random_scenario(seed, loading, integer=seed % 2), {}
    if seed % 3 == 1:
        name = OBJECTIVES[seed // 3]
        limits = {name: 1.05 * getattr(solve(scenario).plans[0], name)}
    run = sweep(scenario, objectives=CHOICES[seed % 5], limits=limits, **way)
    assert run.status == "complete"
    assert run.tolerance <= way.get("tolerance", float("inf"))
    assert_honest(scenario, run)


@pytest.mark.parametrize("polls", [12, 60, 150])
def test_a_stopped_sweep_is_honest_and_resumes(way, polls, tmp_path):
    scenario, calls, out = load_scenario(case("grid-equal-1")), itertools.count(), tmp_path / "run.json"
    stopped = sweep(scenario, out=out, should_stop=lambda: next(calls) >= polls, **way)
    assert stopped.status == load_run(out).status == "interrupted"
    assert stopped.plans
    assert stopped.tolerance is not None
    assert_honest(scenario, stopped)
    resumed = sweep(scenario, out=out, resume=True)
    assert (resumed.status, resumed.options["strategy"]) == ("complete", way["strategy"])
    assert_honest(scenario, resumed)


def test_a_front_of_one_point(way):
    run = sweep(case("one-point"), **way)
    assert (run.status, run.front.tolist(), run.tolerance) == ("complete", [[1, 0, 0]], 0)


def test_limits_that_no_plan_meets(way):
    run = sweep(case("no-reloading"), limits={"max_risk": 11}, **way)
    assert (run.status, run.plans, run.tolerance) == ("infeasible", (), None)


def test_no_time_at_all(way):
    run = sweep(case("grid-equal-1"), time_limit=0, **way)
    assert (run.status, run.plans, run.tolerance) == ("time_limit", (), None)


def test_the_same_call_gives_the_same_front(way):
    a, b = (sweep(case("grid-split-1"), **way) for _ in range(2))
    assert (a.plans, a.tolerance) == (b.plans, b.tolerance)


def test_progress_is_reported(way):
    seen = []
    run = sweep(case("grid-split-1"), on_progress=seen.append, **way)
    assert seen[-1].plans >= len(run.plans) > 0
    assert seen[-1].tolerance is not None
