"""What verify derives is never better than the truth, whatever a run says, and reaches the linear bound."""

import itertools
import math
import random
import shutil
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import (
    OBJECTIVES,
    InputError,
    Link,
    Risk,
    Route,
    Scenario,
    Shipment,
    load_run,
    load_scenario,
    save_run,
    solve,
    sweep,
    verify,
)
from paretorisk.audit.goals import corners, every_weighting
from paretorisk.audit.master import AuditMaster
from paretorisk.solver import core
from paretorisk.wording import proved_share
from tests.exact_cases import FAULTS, case
from tests.folders import run_command
from tests.generators import random_scenario, with_hairs, with_roads_to_avoid
from tests.oracle import Program, optimum, true_tolerance

pytestmark = pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")

CHOICES = [OBJECTIVES, *itertools.combinations(OBJECTIVES, 2)]
NOISE = 2e-6


def town(seed):
    return random_scenario(seed, ["split", "equal"][seed % 2], integer=seed % 3 == 0)


def request(seed):
    """A scenario; limits, caps or a closure that leave a plan; and the scenario with that link gone."""
    scenario = town(seed)
    plan = solve(scenario).plans[0]
    unused = {link.id for link in scenario.links}.difference(*(d.route.links for d in plan.dispatches))
    rules = [
        {},
        {"limits": {OBJECTIVES[seed % 3]: 1.05 * plan.values[seed % 3]}},
        {"caps": {scenario.regions[0]: plan.max_risk}},
        {"close": sorted(unused)[:2]},
    ][seed // 2 % 4]
    links = [
        k._replace(closed_to=frozenset("*")) if k.id in rules.get("close", ()) else k for k in scenario.links
    ]
    return scenario, rules, replace(scenario, links=links)


def truth(scenario, run):
    return true_tolerance(scenario, run.front.tolist(), run.objectives, run.limits, run.caps)


def relaxed_optimum(scenario, run):
    """The oracle's program over every route, with the least fleet, once trucks need not be whole."""
    program = Program(scenario, run.limits, run.caps)
    costs = np.zeros(len(program.whole))
    costs[program.objectives] = [run.options["raw_weights"][name] for name in OBJECTIVES] * program.scale
    program.whole[:] = False
    return program.minimise(costs / costs.max()) * costs.max()


@pytest.mark.parametrize("seed", range(24))
def test_with_plans_taken_out_it_never_returns_less_than_the_truth(seed):
    """The claim stays as it was. It is called false only where it is."""
    scenario, rules, narrowed = request(seed)
    whole = sweep(scenario, tolerance=0.05, objectives=CHOICES[seed // 3 % 4], **rules)
    assert verify(scenario, whole).ok
    run = replace(
        whole, plans=tuple(random.Random(seed).sample(whole.plans, min(4, len(whole.plans) // 2 + 1)))
    )
    result, true = verify(scenario, run), truth(narrowed, run)
    assert (math.inf if result.checked_tolerance is None else result.checked_tolerance) >= true - NOISE
    assert result.ok or true > run.tolerance


@pytest.mark.parametrize("seed", range(24))
def test_a_solve_is_checked_to_its_root_relaxation(seed):
    scenario, rules, narrowed = request(seed)
    run = solve(scenario, weights={"cost": seed % 3, "max_risk": 3, "total_risk": seed % 2}, gap=0.2, **rules)
    result, best = verify(scenario, run), optimum(narrowed, run.options["raw_weights"], run.limits, run.caps)
    assert (result.ok, result.checked_tolerance, result.checked_weighted_gap) == (True, None, None)
    assert relaxed_optimum(narrowed, run) * (1 - NOISE) <= result.checked_bound <= best * (1 + NOISE)


@pytest.mark.parametrize("seed", range(8))
def test_the_weighted_gap_holds_for_any_weights(seed):
    scenario, rules, narrowed = request(seed)
    objectives, dice = CHOICES[seed % 4], random.Random(seed)
    run = sweep(scenario, strategy="weighted", grid=2, objectives=objectives, gap=0.1, **rules)
    result = verify(scenario, run)
    assert result.ok
    # The gap of a front that has a tolerance t is at most t / (1 + t).
    assert result.checked_weighted_gap <= 1 - 1 / (1 + (result.checked_tolerance or math.inf)) + NOISE
    for _ in range(8):
        weights = [dice.random() ** 2 * (name in objectives) for name in OBJECTIVES] / (
            run.front.max(axis=0) + 1
        )
        best = optimum(narrowed, dict(zip(OBJECTIVES, weights, strict=True)), run.limits, run.caps)
        assert best >= (run.front @ weights).min() * (1 - result.checked_weighted_gap - NOISE)


@pytest.mark.parametrize("seed", range(6))
def test_hard_numbers(seed):
    plain = random_scenario(seed, "equal", risk_scale=1e-9)
    for scenario in (with_hairs(plain, seed), with_roads_to_avoid(plain, seed)[0]):
        run = sweep(scenario, tolerance=0.1)
        result = verify(scenario, run)
        assert result.ok
        assert result.checked_tolerance >= truth(scenario, run) - NOISE


@pytest.mark.parametrize("seed", range(10))
def test_corners_and_cells_against_a_lattice(seed):
    dice = np.random.default_rng(seed)
    front = dice.integers(0, 5, (9, 3)) + np.array([1.0, seed % 2, 0.0])
    for probe in itertools.product(np.arange(0, 5.5, 0.5), repeat=3):
        assert (front <= probe).all(axis=1).any() != (probe < corners(front).points).all(axis=1).any()
    rival, weights = dice.uniform(0.2, 3, 3), dice.dirichlet([0.5] * 3, 3000)
    sampled = (weights @ rival / np.maximum((weights @ front.T).min(axis=1), 1e-300)).min()
    assert every_weighting(front, np.arange(3)).score(rival) <= sampled * (1 + 1e-9)


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("synthetic31")


@pytest.fixture(scope="module")
def front(scenario):
    return sweep(scenario, tolerance=0.04)


@pytest.fixture(scope="module")
def checked(scenario, front):
    return verify(scenario, front).checked_tolerance


@pytest.mark.parametrize(("claim", "passes"), [(None, True), (0.9, True), (0.01, False), (0.0, False)])
def test_the_figure_does_not_depend_on_the_claim(scenario, front, checked, claim, passes):
    result = verify(scenario, replace(front, tolerance=claim, progress={}, spare_routes=()))
    assert result.checked_tolerance == pytest.approx(checked, rel=1e-5)
    assert result.ok == passes
    assert passes or "a plan found by this check" in result.faults[0].cause


def test_a_plan_that_understates_its_figures_does_not_count(scenario, front, checked):
    ideal = replace(front.plans[0], **dict(zip(OBJECTIVES, front.front.min(axis=0), strict=True)))
    result = verify(scenario, replace(front, plans=(ideal, *front.plans[1:])))
    assert not result.ok
    assert result.checked_tolerance >= checked * (1 - 1e-5)


def test_forged_bounds_are_refuted(scenario):
    cheapest = solve(scenario, minimise="cost")
    value, weights = cheapest.plans[0].max_risk, {"max_risk": 1.0}
    forged = replace(cheapest, value=value, bound=value, options={"raw_weights": weights})
    result = verify(scenario, forged)
    assert "beats the bound is false" in result.faults[0].cause
    assert result.checked_bound <= solve(scenario, minimise="max_risk", gap=0.2).value < value
    grid = sweep(scenario, strategy="weighted", grid=2, gap=0.2)
    weighting = replace(grid.weightings[0], raw_weights=weights, plan=0, value=value, bound=value)
    unclaimed = replace(grid, tolerance=None, weighted_gap=None)
    result = verify(scenario, replace(unclaimed, plans=cheapest.plans, weightings=(weighting,)))
    assert "beats the bounds is false" in result.faults[0].cause


def test_negative_weights_are_not_bounded(scenario):
    run = solve(scenario, minimise="cost")
    result = verify(
        scenario, replace(run, value=None, options={"raw_weights": {"cost": 1, "max_risk": -1e-3}})
    )
    assert result.checked_bound is None


def test_the_baseline_refutes_a_claim_only_if_it_keeps_to_the_rules(scenario, front):
    """With no time for a search, it is the only rival."""
    run = replace(front, plans=front.plans[-1:], baseline=front.plans[0])
    assert "the baseline has" in verify(scenario, run, time_limit=0).faults[0].cause
    driven = [
        {link for d in plan.dispatches for link in d.route.links} for plan in (run.baseline, *run.plans)
    ]
    for rules in (
        {"closed": tuple(driven[0] - driven[1])},
        {"caps": dict.fromkeys(scenario.regions, run.plans[0].max_risk)},
        {"options": {"limits": {"max_risk": run.plans[0].max_risk}}},
    ):
        assert verify(scenario, replace(run, **rules), time_limit=0).ok


@pytest.mark.parametrize(
    "forge",
    [
        lambda price: -price,
        lambda price: price * 1e306,
        lambda price: price * 1e-322,
        lambda price: random.Random(price).choice([0, 1e-320, 1, math.nan, math.inf, "1", None]),
    ],
)
def test_forged_hints_change_nothing(scenario, front, checked, forge, tmp_path):
    """Neither multipliers, nor spare routes that cannot be driven."""
    verify(scenario, front, out=tmp_path / "run.json")
    hints = load_run(tmp_path / "run.json").progress["multipliers"]
    forged = [
        {half: {name: forge(price) for name, price in hint["objective"].items()} for half in hint}
        for hint in hints
    ]
    routes = (Route("s1", ()), Route("s1", ("nowhere",)), Route("nothing", ()))
    run = replace(
        front,
        progress={"multipliers": [*forged, 7, [], {}, {"objective": 1, "limit": {}}]},
        spare_routes=routes,
    )
    assert verify(scenario, run).checked_tolerance == pytest.approx(checked, rel=1e-5)


def test_saved_hints_give_the_figure_with_no_linear_program(scenario, front, checked, tmp_path, monkeypatch):
    verify(scenario, front, out=tmp_path / "run.json")
    monkeypatch.setattr(AuditMaster, "solve", lambda *_: None)
    result = verify(scenario, tmp_path / "run.json")
    assert result.checked_tolerance == pytest.approx(checked, rel=1e-9)
    assert verify(scenario, front).checked_tolerance is None


@pytest.mark.parametrize("many", [False, True], ids=["the master", "the method of multipliers"])
@pytest.mark.parametrize("seed", range(8))
def test_a_solve_carries_the_multipliers_of_its_root(seed, many, monkeypatch):
    """They alone bring the check near the root's bound, where its own program would be too large."""
    scenario, rules, _ = request(seed)
    monkeypatch.setattr(core, "MANY_SHIPMENTS", 0 if many else math.inf)
    run = solve(scenario, weights={"cost": 1, "max_risk": 3}, gap=1e-3, **rules)
    root = verify(scenario, replace(run, progress={})).checked_bound
    monkeypatch.setattr(AuditMaster, "solve", lambda *_: None)
    assert verify(scenario, run).checked_bound == pytest.approx(root, rel=2e-3)


def test_a_forged_checked_figure_is_a_fault(scenario, front, checked):
    assert verify(scenario, replace(front, checked={"tolerance": checked})).ok
    (fault,) = verify(scenario, replace(front, checked={"tolerance": 0.99 * checked})).faults
    assert "which linear bounds do not give" in fault.cause


def test_a_check_that_is_stopped_gives_what_it_has(scenario, front, checked):
    figures = []
    for polls in (0, 40, 70):
        calls, reports = itertools.count(), []
        result = verify(scenario, front, should_stop=lambda: next(calls) >= polls, on_progress=reports.append)  # noqa: B023
        assert result.ok
        assert "cut short" in result.summary[0]
        assert reports[0].stage == "Checking the proof"
        figures.append(result.checked_tolerance)
    assert figures[0] is None
    assert figures[1] > figures[2] > checked
    with pytest.raises(InputError, match="time limit"):
        verify(scenario, front, time_limit=-1)


@pytest.mark.parametrize(
    "rules", [{"limits": {"cost": 1}}, {"close": ["a", "b", "c"]}, {"caps": {"A": 1, "B": 1, "C": 1}}]
)
def test_infeasibility_is_checked(rules):
    links = [Link(name, "s", "t", 1.0) for name in "abc"]
    risks = [Risk(name, name.upper(), 1.0) for name in "abc"]
    scenario = Scenario(links, risks, [Shipment("x", "s", "t", 4, 1)])
    result = verify(scenario, solve(scenario, **rules))
    assert (result.ok, result.unchecked, result.summary) == (True, (), ("Checked: that no plan exists.",))


def test_the_command_gives_both_figures_and_writes_only_if_asked(front, checked, tmp_path, capsys):
    path = tmp_path / "run.json"
    save_run(replace(front, status="time_limit"), path)
    before = path.read_bytes()
    code, out, _ = run_command(capsys, "verify", "synthetic31", path)
    assert (code, path.read_bytes()) == (0, before)
    assert f"claims {proved_share(front.tolerance)}; {proved_share(checked)} checked here" in out
    assert "checked here; the rest is from branching, which is not checked" in out
    assert (
        "nothing checked here" in run_command(capsys, "verify", "synthetic31", path, "--time-limit", "0")[1]
    )
    assert run_command(capsys, "verify", "synthetic31", path, "--out", path)[0] == 0
    saved = load_run(path)
    assert saved.checked == {"tolerance": pytest.approx(checked)}
    assert saved.progress["floors"] == front.progress["floors"]
    assert [each.name for each in tmp_path.iterdir()] == ["run.json"]


@pytest.mark.parametrize("command", ["verify", "solve", "sweep"])
def test_no_run_is_saved_over_a_part_of_the_scenario(command, tmp_path, capsys):
    folder = shutil.copytree(case("one-point"), tmp_path / "one-point")
    sweep(folder, out=tmp_path / "run.json")
    given = [folder, tmp_path / "run.json"] if command == "verify" else [folder]
    code, _, err = run_command(capsys, command, *given, "--out", folder / "links.csv")
    assert (code, "a part of the scenario" in err) == (2, True)
    assert load_scenario(folder) == load_scenario(case("one-point"))


def test_the_false_proof_of_a_release_does_not_pass(tmp_path, capsys):
    arguments = FAULTS / "full-tableau", FAULTS / "full-tableau-0.2.0.json", "--out", tmp_path / "run.json"
    code, out, _ = run_command(capsys, "verify", *arguments)
    assert (code, list(tmp_path.iterdir())) == (1, [])
    assert "claims 0.496%; 13.6% checked here; the claim is false" in out


def test_a_complete_front_with_one_plan_is_confirmed():
    result = verify(case("one-point"), sweep(case("one-point"), tolerance=0))
    assert (result.unchecked, result.checked_tolerance) == ((), pytest.approx(0, abs=1e-8))
