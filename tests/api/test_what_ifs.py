"""Solves and sweeps under closures, caps and a most rise, against the oracle."""

import random
import re
from dataclasses import replace

import pytest

from paretorisk import InputError, Link, Risk, Scenario, Shipment, Solver, load_run, solve, sweep
from paretorisk.solver.core import Core
from tests.api.test_resuming import assert_refused
from tests.exact_cases import assert_same_front, assert_valid
from tests.generators import random_scenario
from tests.oracle import full_front, optimum, true_tolerance
from tests.solver.test_caps import risks_of


def drawn_what_ifs(scenario, seed):
    """Arguments that bite, and the same as the oracle takes them: an edited scenario, and caps by id."""
    dice = random.Random(seed)
    weights = dice.choice([{"cost": 1}, {"max_risk": 1}, {"cost": 1, "total_risk": 1}])
    baseline = solve(scenario, raw_weights=weights)
    risks = risks_of(scenario, baseline.plans[0])
    driven = sorted({link for each in baseline.plans[0].dispatches for link in each.route.links})
    close = dice.sample(driven, dice.random() < 0.5) + dice.sample([link.id for link in scenario.links], 1)
    rise = dice.choice([None, 0, 30, 100, 200])
    caps = {} if rise is None else {q: risks[q] + rise / 100 * max(risks.values()) for q in risks}
    asked = {"close": close, "baseline": baseline, "most_rise": None if rise is None else f"{rise}%"}
    if rise is None or dice.random() < 0.3:
        region = dice.choice(scenario.regions)
        asked["caps"] = {region: risks[region] * dice.choice([0.6, 0.9, 1, 1.4])}
        caps[region] = min(asked["caps"][region], caps.get(region, float("inf")))
    links = [link._replace(closed_to=frozenset("*")) if link.id in close else link for link in scenario.links]
    return asked, replace(scenario, links=links), caps


def assert_all_strategies_agree_with_the_oracle(seed, loading, **sizes):
    """Says whether the request had a plan."""
    scenario = random_scenario(seed, loading, integer=seed % 3 == 0, regions=4, **sizes)
    asked, edited, caps = drawn_what_ifs(scenario, seed)
    weights = {"cost": 1, "max_risk": 2}
    best = optimum(edited, weights, caps=caps)
    solved = solve(scenario, raw_weights=weights, gap=0, **asked)
    assert solved.value == (best and pytest.approx(best, rel=1e-6))
    if advice := re.search(r"rise of (\S+) has a plan(?:, and none below (\S+)% has)?", solved.message):
        assert solve(scenario, **asked | {"most_rise": advice[1]}).plans
        below = solve(scenario, **asked | {"most_rise": f"{0.999 * float(advice[2] or 0)}%"})
        assert optimum(edited, weights, caps=below.caps) is None
    tolerance = 0.05 if loading == "split" else 0
    ways = [{"strategy": name, "tolerance": tolerance} for name in ("epsilon", "labelling")]
    for way in [*ways, {"strategy": "weighted", "grid": 3}, {"grid": 3}]:
        run = sweep(scenario, **way, **asked)
        assert run.status == ("infeasible" if best is None else "complete")
        assert (set(run.closed), run.caps) == (set(asked["close"]), pytest.approx(caps))
        assert_valid(scenario, run)
        if best is None:
            continue
        assert "tolerance" not in way or run.tolerance <= tolerance
        if run.tolerance is not None:
            assert true_tolerance(edited, run.front.tolist(), caps=caps) <= run.tolerance + 2e-6
        if way.get("tolerance") == 0:
            assert_same_front(run, full_front(edited, caps=caps))
    return best is not None


@pytest.mark.parametrize(("loading", "seeds"), [("equal", 10), ("split", 5)])
def test_random_what_ifs(loading, seeds):
    feasible = [assert_all_strategies_agree_with_the_oracle(seed, loading) for seed in range(seeds)]
    assert seeds / 2 <= sum(feasible) < seeds


def town(loading="equal"):
    """Four trucks pass the gate. Road a is cheapest and c dearest; each puts 1 a truck on its own region."""
    links = [Link("gate", "s", "m", 0), *(Link(name, "m", "t", i + 1) for i, name in enumerate("abc"))]
    return Scenario(
        links,
        [Risk("gate", "depot", 0.5), *(Risk(name, name.upper(), 1) for name in "abc")],
        [Shipment("x", "s", "t", 4, 1)],
        loading=loading,
        link_names={"a": "High Street", "b": "Ring Road"},
        node_names={"t": "Plant"},
        region_names={"A": "Old Town"},
    )


@pytest.fixture
def today(tmp_path):
    """All four trucks on the High Street."""
    solve(town(), minimise="cost", out=tmp_path / "today.json")
    return tmp_path / "today.json"


@pytest.mark.parametrize(("rise", "most"), [(2, 2), ("2", 2), ("50%", 2), ("75 %", 3)])
def test_a_rise_caps_regions_that_the_baseline_spares_and_its_road_may_be_closed(rise, most, today):
    run = solve(town(), minimise="cost", close="High Street", baseline=today, most_rise=rise)
    assert run.caps == {"depot": 2 + most, "A": 4 + most, "B": most, "C": most}
    assert (run.closed, run.value) == (("a",), 2 * most + 3 * (4 - most))
    assert run.baseline == load_run(today).plans[0]


def test_the_lower_of_a_cap_and_a_rise_holds(today):
    caps = {"old town": 1, "B": 9}
    run = Solver(town(), caps=caps, baseline=load_run(today).plans[0], most_rise=2).solve({"cost": 1})
    assert (run.caps["A"], run.caps["B"], run.value) == (1, 2, 1 + 2 * 2 + 3)
    assert run.options["caps"] == caps


def test_the_baseline_is_a_plan_from_the_start_only_if_it_keeps_to_the_what_ifs(today):
    asked = {"baseline": today, "most_rise": 0, "time_limit": 0}
    assert sweep(town(), **asked).plans == load_run(today).plans
    for against in ({"close": "a"}, {"caps": {"A": 3}}, {"limits": {"max_risk": 3}}):
        assert not sweep(town(), **asked, **against).plans


def test_workers_keep_to_the_what_ifs():
    run = sweep(town(), close="c", caps={"A": 1}, tolerance=0, workers=2)
    assert (run.tolerance, run.front.tolist()) == (0, [[7, 3, 6]])


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (
            {"close": ["a", "gate", "b"]},
            "with 'gate' closed, shipment 'x' has no open route from 's' to 'Plant (t)'",
        ),
        (
            {"close": ["High Street", "b", "c"]},
            "with 'High Street', 'b', 'c' closed, shipment 'x' has no open route from 's' to 'Plant (t)'",
        ),
        (
            {"close": ["b", "c"], "caps": {"A": 3}},
            "with 'b', 'c' closed, no plan meets the cap 'Old Town (A)' <= 3: "
            "the lowest possible risk there is 4",
        ),
        (
            {"close": ["a"], "caps": {"depot": 1}},
            "no plan meets the cap 'depot' <= 1: the lowest possible risk there is 2",
        ),
        (
            {"close": ["a", "gate"], "caps": {"depot": 1}},
            "with 'gate' closed, shipment 'x' has no open route from 's' to 'Plant (t)'",
        ),
        (
            {"close": ["a"], "limits": {"cost": 3}},
            "with 'a' closed, no plan meets the limit cost <= 3: the lowest possible cost is 8. "
            "Even with nothing closed, no plan meets the limit cost <= 3: the lowest possible cost is 4",
        ),
        (
            {"close": ["c", "a"], "limits": {"cost": 7}},
            "with 'a' closed, no plan meets the limit cost <= 7: the lowest possible cost is 8",
        ),
    ],
)
def test_an_impossible_request_names_what_is_to_blame(asked, message):
    for run in (solve(town(), **asked), sweep(town(), **asked)):
        assert (run.status, run.message) == ("infeasible", message)


@pytest.mark.parametrize(
    ("asked", "least"),
    [
        ({"close": "a", "most_rise": 1}, "2"),
        ({"close": "a", "most_rise": "10%"}, "50%"),
        ({"close": "a", "most_rise": 0, "caps": {"B": 1}}, "3"),
        ({"close": "a", "most_rise": 0, "limits": {"cost": 8}}, "4"),
        ({"most_rise": 0, "limits": {"max_risk": 3, "total_risk": 6}}, "1"),
        ({"most_rise": 0, "caps": {"depot": 1}}, None),
    ],
)
def test_too_small_a_rise_is_told_the_least_that_has_a_plan(asked, least, today):
    advice = solve(town(), baseline=today, **asked).message.partition(". ")[2]
    assert advice.startswith(f"A most rise of {least} has a plan, and none below") if least else not advice
    assert not least or solve(town(), baseline=today, **asked | {"most_rise": least}).plans


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"most_rise": 1}, "measured from a baseline"),
        ({"caps": ["A"]}, "each cap needs a region"),
        ({"caps": {"A": -1}}, "the cap on 'A' must be a finite number"),
        ({"caps": {"A": "10%"}}, "the cap on 'A' must be a finite number"),
        ({"close": [None]}, "by its id or its name"),
        ({"close": ["High Stret", "z"], "caps": {"Z": 1}}, "(?s)'High Street'.*close 'z'.*cap 'Z'"),
        ({"baseline": "synthetic31"}, "is a scenario, but a run is wanted"),
    ],
)
def test_bad_what_ifs(asked, cause):
    with pytest.raises(InputError, match=cause):
        sweep(town(), **asked)


def test_bad_baselines(today):
    before = today.read_bytes()
    for scenario, asked, cause in (
        (town(), {"baseline": sweep(town(), tolerance=0)}, "one plan, and this has 3"),
        (town("split"), {"baseline": today}, "(?s)cannot be the baseline.*loading.*evaluate"),
        (town(), {"baseline": replace(load_run(today).plans[0], max_risk=9)}, "max_risk is stated as 9"),
        (town(), {"baseline": today, "most_rise": "-5%"}, "the most rise must be"),
        (town(), {"baseline": today, "out": today}, "is the baseline, which would be lost"),
    ):
        for work in (solve, sweep):
            with pytest.raises(InputError, match=cause):
                work(scenario, **asked)
    assert today.read_bytes() == before


def test_a_sweep_resumes_under_its_what_ifs_without_the_baselines_file(today, tmp_path, monkeypatch):
    out, asked = tmp_path / "run.json", {"close": "High Street", "caps": {"C": 2.5}, "most_rise": "75%"}
    first = sweep(town(), out=out, baseline=today, tolerance=0.5, **asked)
    today.unlink()
    fine = sweep(replace(town(), link_names={}), out=out, resume=True, tolerance=0)
    assert fine.front.tolist() == [[9, 3, 6], [10, 2, 6]]
    monkeypatch.delattr(Core, "solve")
    for again in (asked, {"close": ["a"]}, {"most_rise": "75%"}, {"baseline": first.baseline}):
        run = sweep(town(), out=out, resume=True, **again)
        assert (run.plans, run.closed, run.caps) == (fine.plans, first.closed, first.caps)
        assert (run.baseline, run.options["most_rise"]) == (first.baseline, "75%")


def test_a_sweep_does_not_resume_under_other_what_ifs(today, tmp_path):
    out = tmp_path / "run.json"
    sweep(town(), out=out)
    assert_refused("other closures. It has no what-ifs", town(), out, close="a")
    assert_refused("other caps", town(), out, baseline=today, most_rise=9)
    assert sweep(town(), out=out, resume=True, baseline=today).baseline
    sweep(town(), out=out, close="c", caps={"A": 2}, baseline=today, most_rise=3)
    other = solve(town(), minimise="max_risk")
    for close in ([], ["b"], ["b", "c"]):
        assert_refused("other closures. Closed: link c", town(), out, close=close)
    for changed in ({"caps": {}}, {"caps": {"A": 1}}, {"most_rise": 4}, {"baseline": other}):
        assert_refused("other caps", town(), out, **changed)
