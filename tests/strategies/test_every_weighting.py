"""The gap that a weighted run proves for any weights, and the sweep that chooses weights to close it."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import OBJECTIVES, InputError, load_run, load_scenario, region_risks, solve, sweep, verify
from paretorisk.front.weight_cells import weight_cells
from tests.exact_cases import case
from tests.folders import run_command
from tests.generators import in_other_units, parallel_roads, random_scenario, with_roads_to_avoid
from tests.oracle import full_front, optimum

NOISE = 2e-6
CHOICES = [OBJECTIVES, OBJECTIVES, *itertools.combinations(OBJECTIVES, 2)]


def random_weights(run, number, seed=0):
    """Over several orders of magnitude, and many with a zero."""
    dice = np.random.default_rng(seed)
    weights = dice.dirichlet([0.5] * 3, number) * (dice.random((number, 3)) < 0.85)
    weights *= np.isin(OBJECTIVES, run.objectives)
    return weights[weights.any(axis=1)] / np.where(run.front.any(axis=0), run.front.mean(axis=0), 1)


def true_gap(run, weights, optima):
    values = (weights @ run.front.T).min(axis=1)
    return float(np.max((values - optima)[values > 0] / values[values > 0], initial=0))


def gap_by_listing(scenario, run):
    weights = random_weights(run, 3000)
    plans = np.array(full_front(scenario, limits=run.limits, caps=run.caps))
    return true_gap(run, weights, (weights @ plans.T).min(axis=1))


def gap_by_solving(scenario, run, number=8):
    weights = random_weights(run, number)
    optima = [optimum(scenario, dict(zip(OBJECTIVES, w, strict=True)), run.limits, run.caps) for w in weights]
    return true_gap(run, weights, np.array(optima))


@pytest.mark.parametrize("size", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_the_vertices_hold_the_widest_gap_to_any_other_plan(seed, size):
    """With ties, repeats and zeros, in any units."""
    dice = np.random.default_rng(seed)
    points = dice.integers(0, 5, (30, 3)) / 4 if seed % 2 else dice.random((30, 3)) ** 4
    units, counted = 10.0 ** dice.integers(-9, 9, 3), sorted(dice.permutation(3)[:size])
    listed, other = np.split(points * units, [1 + 2 * seed])
    cells = weight_cells(listed, counted)
    assert cells.values(listed) == pytest.approx((cells.vertices @ listed.T).min(axis=1), rel=1e-9, abs=0)
    weights = dice.dirichlet([0.3] * 3, 2000) * np.isin(range(3), counted) / units

    def least_share(at):
        values = (at @ listed.T).min(axis=1)
        return np.min((at @ other.T).min(axis=1)[values > 0] / values[values > 0], initial=np.inf)

    assert least_share(cells.vertices) <= least_share(weights) * (1 + 1e-9)


@pytest.mark.parametrize("gap", [0, 0.03])
@pytest.mark.parametrize("seed", range(15))
def test_no_weighting_beats_the_gap_among_all_plans(seed, gap):
    scenario, rules = random_scenario(seed, "equal", integer=seed % 2), {}
    if seed % 4 == 3:
        scenario = in_other_units(with_roads_to_avoid(scenario, seed)[0], cost=1e5, risk=1e-9)
    balanced = solve(scenario).plans[0]
    if seed % 3 == 1:
        rules["limits"] = {OBJECTIVES[seed // 3 % 3]: 1.1 * balanced.values[seed // 3 % 3]}
    if seed % 3 == 2:
        rules["caps"] = {each: 1.1 * risk for each, risk in region_risks(scenario, balanced).items() if risk}
    run = sweep(scenario, grid="auto", gap=gap, objectives=CHOICES[seed % 5], **rules)
    assert (run.status, run.options["strategy"]) == ("complete", "weighted")
    assert gap_by_listing(scenario, run) - NOISE <= run.weighted_gap <= gap
    assert all(each.bound >= each.value * (1 - gap - NOISE) for each in run.weightings)


@pytest.mark.parametrize("seed", range(5))
def test_no_weighting_beats_the_gap_with_split_loads(seed):
    scenario = random_scenario(seed, "split")
    run = sweep(scenario, grid="auto", objectives=CHOICES[seed])
    assert run.status == "complete"
    assert gap_by_solving(scenario, run) - NOISE <= run.weighted_gap <= 0.005
    assert verify(scenario, run).ok


@pytest.mark.parametrize("way", [{"grid": 2}, {"grid": 5}, {"raw_weights": {"cost": 1, "max_risk": 2}}])
@pytest.mark.parametrize("seed", range(5))
def test_any_weighted_run_states_a_true_gap(seed, way):
    scenario = random_scenario(seed, "equal", shipments=3, most_trucks=2)
    run = sweep(scenario, strategy="weighted", gap=0.1, **way)
    assert gap_by_listing(scenario, run) - NOISE <= run.weighted_gap <= 1
    assert run.weighted_gap < 1 or "raw_weights" in way


@pytest.fixture(scope="module")
def roads():
    return parallel_roads(3, "equal")


@pytest.fixture(scope="module")
def finished(roads):
    return sweep(roads, grid="auto")


def test_it_lists_weights_for_each_plan_and_needs_few_solves(finished):
    assert len(finished.plans) > 3
    assert {each.plan for each in finished.weightings} == set(range(len(finished.plans)))
    assert finished.statistics["tasks"] <= 4 * len(finished.plans)
    gaps = [1 - each.bound / each.value for each in finished.weightings]
    assert max(gaps) == pytest.approx(finished.weighted_gap, abs=NOISE)


@pytest.mark.parametrize("polls", [12, 40, 90])
def test_stopped_early_it_states_what_it_has_proved_and_resumes(polls, tmp_path):
    scenario, calls, out = load_scenario(case("grid-equal-1")), itertools.count(), tmp_path / "run.json"
    stopped = sweep(scenario, grid="auto", gap=0, out=out, should_stop=lambda: next(calls) >= polls)
    assert stopped.status == "interrupted"
    assert gap_by_listing(scenario, stopped) - NOISE <= stopped.weighted_gap == load_run(out).weighted_gap > 0
    resumed = sweep(scenario, out=out, resume=True)
    assert (resumed.status, resumed.weighted_gap) == ("complete", 0)
    assert gap_by_listing(scenario, resumed) <= NOISE


def test_it_resumes_from_another_sweep_and_solves_nothing_twice(roads, tmp_path):
    out = tmp_path / "run.json"
    sweep(roads, tolerance=0.2, out=out)
    coarse = sweep(roads, grid="auto", gap=0.05, out=out, resume=True)
    fine = sweep(roads, gap=0.002, out=out, resume=True)
    assert fine.weighted_gap <= 0.002 < coarse.weighted_gap <= 0.05
    again = sweep(roads, out=out, resume=True)
    assert (again.status, again.front) == ("complete", pytest.approx(fine.front, rel=1e-12))
    assert again.statistics["nodes"] - fine.statistics["nodes"] < len(fine.plans)


def test_workers_share_the_vertices(roads):
    run = sweep(roads, grid="auto", workers=2)
    assert run.status == "complete"
    assert gap_by_solving(roads, run) - NOISE <= run.weighted_gap <= 0.005


def test_verify_refutes_a_gap_that_is_too_small(roads, finished):
    result = verify(roads, finished)
    assert result.ok
    assert result.checked_weighted_gap < 0.05
    cheapest = replace(finished, plans=finished.plans[:1], weightings=(), tolerance=None)
    assert "for any weights" in verify(roads, cheapest).faults[0].cause
    assert not verify(roads, replace(finished, weighted_gap=-0.1)).ok
    asked = replace(finished, weighted_gap=0.3, options={**finished.options, "gap": 0.01})
    assert "the status is complete" in verify(roads, asked).faults[0].cause


def test_the_command_prints_and_saves_the_gap(tmp_path, capsys):
    out = tmp_path / "run.json"
    asked = ["sweep", str(case("grid-equal-1")), "--strategy", "weighted", "--out", str(out), "--grid"]
    _, output, _ = run_command(capsys, *asked, "auto", "--gap", "0")
    assert "Whatever the weights, one of these plans is the best." in output
    assert json.loads(out.read_text())["weighted_gap"] == 0
    assert "from 2 to 200, or auto, not 'fine'" in run_command(capsys, *asked, "fine")[2]


@pytest.mark.parametrize("more", [{"strategy": "epsilon"}, {"strategy": "labelling"}, {"weights": [1, 1, 1]}])
def test_auto_goes_with_no_other_target(more):
    with pytest.raises(InputError, match="grid"):
        sweep(case("one-point"), grid="auto", **more)
