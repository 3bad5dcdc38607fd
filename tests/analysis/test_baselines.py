"""Baselines, who gains and loses, and runs whose plans beat one another."""

from dataclasses import replace

import pytest

from paretorisk import InputError, Plan, beating, changes, knees, pick, shortlist
from paretorisk.analysis.baselines import standing
from paretorisk.analysis.landmarks import extremes
from tests.made_runs import FORMULA, MARKUP, named_town, run_of, town, town_run

RUN = town_run(town())


def test_beating_is_strict_in_each_objective():
    """Rounding beats nothing, and a plan that only ties in some objective is told apart."""
    run = run_of([(1, 9, 9), (3, 4, 4), (4, 3, 4), (5 - 1e-12, 2, 2), (5, 5, 5), (6, 1, 1)])
    today = Plan(5, 5, 5, ())
    assert beating(run, today) == [1, 2]
    assert standing(run, today) == (
        "Plans 2-3 beat the baseline in all three objectives. "
        "Plan 4 is better in some, and no worse in the rest."
    )
    assert standing(run, Plan(0, 0, 0, ())) == ""
    level = "Plan 1 is better than the baseline in some objectives, and no worse in the rest."
    assert standing(run, Plan(1, 10, 10, ())) == level


def test_who_gains_and_who_loses():
    """Moving one truck to the detour halves one region's risk and gives the other some."""
    who = changes(named_town(), *RUN.plans[:2])
    assert [(each.name, each.before, each.after) for each in who.gaining] == [("Old Town", 2 / 3, 1 / 3)]
    assert [(each.region, each.before) for each in who.losing] == [(MARKUP, 0)]
    assert (who.residents_gaining, who.residents_losing) == (300, 1200)
    assert who.summary == "Risk falls in 1 region (300 residents) and rises in 1 region (1,200 residents)."
    assert changes(town(), RUN.plans[1], RUN.plans[1]).summary == "No region's risk changes."


def test_unknown_residents_are_not_counted_as_none():
    assert changes(town(populations={}), *RUN.plans[:2]).residents_losing is None
    assert changes(town(populations={FORMULA: 5}), *RUN.plans[:2]).summary.endswith("rises in 1 region.")


def test_a_pick_is_explained_against_the_baseline():
    """One that is given wins over the one that the run records."""
    today = replace(RUN, plans=RUN.plans[1:2])
    expected = "50% less cost, 100% more risk in the worst region, 54% more risk overall"
    assert pick(RUN, weights={"cost": 1}, baseline=today).explanation == expected
    assert pick(replace(RUN, baseline=RUN.plans[1]), weights={"cost": 1}).explanation == expected
    recorded = replace(RUN, baseline=RUN.plans[2])
    assert pick(recorded, weights={"cost": 1}, baseline=RUN.plans[1]).explanation == expected


@pytest.mark.parametrize(
    ("baseline", "cause"),
    [
        (RUN, "this has 3"),
        (replace(RUN, plans=()), "this has 0"),
        (replace(town_run(town(loading="split")), plans=RUN.plans[:1]), "differ in loading"),
    ],
)
def test_what_is_no_baseline(baseline, cause):
    with pytest.raises(InputError, match=cause):
        pick(RUN, baseline=baseline)


def test_no_rule_chooses_a_beaten_plan_of_an_evaluated_run():
    """The choices are those of the front alone, whatever beaten or repeated plans stand around it."""
    front = [(1, 9, 9), (2, 3, 3), (9, 1, 1)]
    points = [(90, 9, 9), front[2], (2, 3, 4), front[1], front[1], front[0]]
    given, alone = run_of(points, options={"command": "evaluate"}), run_of(front)
    weights = {"cost": 1, "max_risk": 2}
    for how in (
        {},
        {"weights": weights},
        {"weights": weights, "weighted_sum": True},
        {"targets": {"cost": 3}},
    ):
        assert pick(given, **how).plan == pick(alone, **how).plan
    assert (knees(given), shortlist(given, 5)) == ([3], [1, 3, 5])
    assert extremes(given) == {"cost": 5, "max_risk": 1, "total_risk": 1}
    assert pick(given).explanation.startswith("100% more cost")
    assert not pick(given).caveat
