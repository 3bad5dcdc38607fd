"""A false tolerance is not passed on: by resuming, merging, comparing or the report."""

import shutil
from dataclasses import replace

import pytest

from paretorisk import (
    InputWarning,
    compare,
    export,
    load_run,
    load_scenario,
    merge,
    region_risks,
    solve,
    sweep,
    verify,
)
from tests.exact_cases import FAULTS, case
from tests.made_runs import run_of
from tests.oracle import true_tolerance

SCENARIO, FALSE_RUN = FAULTS / "full-tableau", FAULTS / "full-tableau-0.2.0.json"
TRUTH = 0.135609
"""The oracle's tolerance for that run, which claims 0.495%."""


@pytest.fixture(scope="module")
def rival():
    return solve(SCENARIO, minimise="total_risk", limits={"max_risk": 1414}, gap=1e-4)


def test_resuming_keeps_the_plans_and_only_what_checks(tmp_path):
    path, old = shutil.copy(FALSE_RUN, tmp_path), load_run(FALSE_RUN)
    with pytest.warns(InputWarning, match="only what checks"):
        coarse = sweep(SCENARIO, out=path, resume=True, tolerance=0.2, keep_all=True)
    assert {plan.dispatches for plan in coarse.plans} == {plan.dispatches for plan in old.plans}
    assert coarse.tolerance == pytest.approx(TRUTH, rel=1e-4)
    fine = sweep(SCENARIO, out=path, resume=True, tolerance=0.005)
    assert fine.status == "complete"
    assert verify(SCENARIO, fine).checked_tolerance <= 0.00501


def test_merging_keeps_only_what_checks(monkeypatch, tmp_path):
    monkeypatch.chdir(FAULTS)
    with pytest.warns(InputWarning, match="only as much of it as checks"):
        assert merge([FALSE_RUN, FALSE_RUN]).tolerance == pytest.approx(TRUTH, rel=1e-4)
    monkeypatch.chdir(tmp_path)
    with pytest.warns(InputWarning, match="scenario was not found"):
        assert merge([FALSE_RUN, FALSE_RUN]).tolerance is None
    assert merge([replace(load_run(FALSE_RUN), checked={"tolerance": 0.2})]).tolerance == 0.2


def test_a_sound_run_of_that_version_keeps_its_tolerance():
    run = replace(sweep(case("grid-split-1"), tolerance=0.1), version="0.2.0")
    with pytest.warns(InputWarning, match="checks"):
        merged = merge([run])
    assert merged.tolerance == max(run.tolerance, verify(case("grid-split-1"), run).checked_tolerance)
    assert merged.tolerance >= true_tolerance(load_scenario(case("grid-split-1")), run.front.tolist())


@pytest.mark.filterwarnings("ignore:the runs were made")
def test_comparing_does_not_pass_on_a_refuted_tolerance(rival):
    with pytest.warns(InputWarning, match="the tolerance that run 2 claims is false"):
        score = compare([rival, FALSE_RUN]).scores[1]
    assert (score.tolerance, score.refuted) == (None, True)


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
@pytest.mark.parametrize(
    ("rules", "others", "refuted"),
    [
        ({}, {}, True),
        ({"tolerance": 1.0}, {}, False),
        ({"objectives": ("max_risk", "total_risk")}, {}, False),
        ({"options": {"limits": {"max_risk": 4.9}}}, {}, False),
        ({"caps": {"r": 5.0}}, {}, True),
        ({"caps": {"r": 4.0}}, {"caps": {"r": 3.0}}, True),
        ({"caps": {"r": 4.0}}, {}, False),
    ],
)
def test_only_a_plan_within_the_rules_refutes(rules, others, refuted):
    run, other = replace(run_of([(4, 4, 4)], tolerance=0.1), **rules), run_of([(2, 5, 5)], **others)
    assert compare([run, other]).scores[0].refuted == refuted
    with_baseline = replace(run, baseline=other.plans[0])
    assert others or (merge([with_baseline]).tolerance is None) == refuted


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
def test_the_scenario_tells_whether_a_plan_keeps_to_caps_and_closures():
    scenario = load_scenario(case("grid-equal-1"))
    front = sweep(scenario, tolerance=0)
    cheapest, other = front.plans[0], front.plans[-1]
    run, rival = replace(front, plans=(other,)), replace(front, plans=(cheapest,), tolerance=None)
    region, risk = min(region_risks(scenario, cheapest).items(), key=lambda pair: pair[1])
    link = cheapest.dispatches[0].route.links[0]
    for rules, refuted in (({"caps": {region: risk}}, True), ({"caps": {region: 0.9 * risk}}, False)):
        assert compare([replace(run, **rules), rival]).scores[0].refuted == refuted
    assert not compare([replace(run, closed=(link,)), rival]).scores[0].refuted


def test_the_report_carries_the_checked_figure_or_the_doubt(tmp_path):
    def report(run):
        export(run, tmp_path / "report.html", scenario=case("grid-equal-1"))
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    run = sweep(case("grid-equal-1"), tolerance=0.05)
    assert "An independent check" not in report(run)
    assert "has not been checked" in report(replace(run, version="0.2.0"))
    text = report(replace(run, version="0.2.0", checked={"tolerance": 0.0712}))
    assert "An independent check proves 7.12%, and takes the rest on trust." in text
    assert "has not been checked" not in text
    plan = solve(case("grid-equal-1"), minimise="cost")
    assert "An independent check proves 1%" in report(replace(plan, checked={"bound": 0.99 * plan.value}))
