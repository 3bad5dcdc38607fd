"""`pick` and the US routing test, on two shipments whose outcomes are plain to see."""

from dataclasses import replace

import pytest

from paretorisk import (
    Dispatch,
    InputError,
    Link,
    Plan,
    Risk,
    Route,
    Run,
    Scenario,
    Shipment,
    pick,
    save_run,
    save_scenario,
)
from paretorisk.validation.fingerprint import record_of
from tests.folders import run_command

RISKS = {"town": ("centre", 10.0), "ring": ("edge", 11.0), "far": ("edge", 4.0)}
COSTS = {"town": 1.0, "ring": 1.1, "far": 3.0}

KANSAS = Scenario(
    [Link(name, "s", "t", cost) for name, cost in COSTS.items()],
    [Risk(name, *risk) for name, risk in RISKS.items()],
    [Shipment(name, "s", "t", 1, 1) for name in ("fuel", "gas")],
    lengths=COSTS,
    crs="EPSG:4326",
    coordinates={"s": (-98.0, 38.5), "t": (-97.99, 38.5)},
)
WALES = replace(KANSAS, coordinates={"s": (-3.0, 51.6), "t": (-2.99, 51.6)})


def plan_by(*links):
    risks = [sum(RISKS[k][1] for k in links if RISKS[k][0] == region) for region in ("centre", "edge")]
    dispatches = (Dispatch(Route(name, (k,)), 1, 1.0) for name, k in zip(("fuel", "gas"), links, strict=True))
    return Plan(sum(map(COSTS.get, links)), max(risks), sum(risks), tuple(dispatches))


PLANS = (plan_by("town", "town"), plan_by("town", "ring"), plan_by("far", "far"))
"""The ring helps the centre and adds to the total, so it fails. The far road meets the test."""

RUN = Run(status="complete", plans=PLANS, tolerance=0.0, scenario=record_of(KANSAS), baseline=PLANS[0])


def test_a_pick_names_the_shipments_that_fail_where_the_test_applies():
    for scenario, asked in [(KANSAS, None), (WALES, True)]:
        choice = pick(RUN, limits={"cost": 3, "max_risk": 12}, scenario=scenario, routing_test=asked)
        assert (choice.number, choice.failing) == (2, ("gas",))
        assert choice.routing_test == "It fails the US routing test for 1 of 2 shipments: gas."
    for scenario, asked in [(KANSAS, False), (WALES, None), (None, None)]:
        choice = pick(RUN, scenario=scenario, routing_test=asked)
        assert (choice.failing, choice.routing_test) == (None, "")


@pytest.mark.parametrize("rule", [{"weights": {"max_risk": 1}}, {"targets": {"max_risk": 12}}])
def test_keeping_to_plans_that_pass_keeps_their_numbers(rule):
    choice = pick(RUN, scenario=WALES, passing=True, **rule)
    assert (choice.number, choice.plan, choice.failing) == (3, PLANS[2], ())


def test_where_none_passes_the_nearest_is_named_and_staying_put_is_called_that():
    with pytest.raises(InputError, match=r"no plan within the limits passes; the nearest, plan 2, .* gas"):
        pick(RUN, scenario=KANSAS, passing=True, limits={"cost": 3, "max_risk": 12})
    assert "nothing to judge" in pick(RUN, scenario=KANSAS, passing=True, limits={"cost": 3}).routing_test


def test_a_given_plan_that_only_a_failing_one_beats_can_be_chosen():
    plans = (PLANS[1], replace(PLANS[2], max_risk=30.0, total_risk=30.0))
    run = replace(RUN, plans=plans, options={"command": "evaluate"})
    assert [pick(run, scenario=KANSAS, passing=passing).number for passing in (False, True)] == [1, 2]


def test_a_test_that_cannot_be_run_is_an_error_only_if_it_was_asked_for():
    for run, scenario, cause in [
        (replace(RUN, baseline=None), KANSAS, "as a baseline"),
        (RUN, replace(KANSAS, lengths={}), "the lengths"),
    ]:
        assert cause in pick(run, scenario=scenario).routing_test
        for asked in ("routing_test", "passing"):
            with pytest.raises(InputError, match=cause):
                pick(run, scenario=scenario, **{asked: True})
    with pytest.raises(InputError, match="do not leave it out"):
        pick(RUN, passing=True, routing_test=False)


def test_the_command(tmp_path, capsys):
    save_scenario(KANSAS, tmp_path / "kansas")
    save_run(RUN, tmp_path / "run.json")

    def typed(*words):
        code, out, errors = run_command(
            capsys, "pick", str(tmp_path / "run.json"), "--scenario", str(tmp_path / "kansas"), *words
        )
        assert code == 0, errors
        return " ".join(out.split())

    aim = ("--target", "cost=2.1", "--target", "max_risk=11")
    assert "for 1 of 2 shipments: gas. --passing keeps" in typed(*aim)
    assert "routing test" not in typed(*aim, "--no-routing-test")
    assert "Plan 2 of 3" not in typed(*aim, "--passing", "--out", str(tmp_path / "a.csv"))
    assert "Plan 2 fails" in typed("--shortlist", "3")
    assert "None of these fails" in typed("--shortlist", "3", "--passing")
    assert "beats the baseline" not in typed()
