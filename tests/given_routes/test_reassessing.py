"""What is claimed of a chosen plan under other assumptions holds against listing every plan."""

import random
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import InputError, evaluate, reassess, save_run, save_scenario, solve, sweep
from tests.folders import run_command
from tests.generators import random_scenario
from tests.oracle import full_front


def other_rates(scenario, seed):
    dice = random.Random(seed)
    return replace(
        scenario, risks=[r._replace(load_risk=r.load_risk * dice.uniform(0.1, 5)) for r in scenario.risks]
    )


@pytest.mark.parametrize("tolerance", [0, 0.3])
def test_the_true_distance_lies_between_the_two_that_are_stated(tolerance):
    behind = 0
    for seed in range(6):
        town = random_scenario(seed, "equal")
        other, run, today = other_rates(town, seed), sweep(town, tolerance=0), solve(town, minimise="cost")
        true, then = np.array(full_front(other)), evaluate(other, today).plans[0]
        for each in reassess(run, sweep(other, tolerance=tolerance), baseline=today, scenario=other):
            values = np.array(each.plan.values)
            assert each.plan.dispatches == run.plans[each.index].dispatches
            distance = max(min(v / w for v, w in zip(values, row, strict=True) if w) for row in true) - 1
            assert each.behind - 1e-6 <= distance <= each.at_most_behind + 1e-6
            assert each.beats_baseline == (values < np.array(then.values) * (1 - 1e-9)).all()
            if not tolerance:
                best = true[(true <= values * (1 + 1e-9)).all(axis=1)].min(axis=0)
                assert values * (1 - np.array(list(each.savings.values()))) == pytest.approx(best)
                assert each.behind == pytest.approx(each.at_most_behind, abs=1e-6)
            behind += each.behind > 0
    assert behind


def test_no_more_is_claimed_than_the_front_proves():
    town = random_scenario(3, "equal")
    run = sweep(town, tolerance=0)
    (unproved,) = reassess(run, solve(town, minimise="cost"), plans=[1], scenario=town)
    assert unproved.at_most_behind is None and "proves no tolerance" in unproved.sentences()[1]
    limited = sweep(town, limits={"cost": run.plans[0].cost})
    words = " ".join(reassess(run, limited, scenario=town)[-1].sentences())
    assert "within that front's limits" in words and "cost is over its limit" in words
    with pytest.raises(InputError, match="a baseline is a run with one plan"):
        reassess(run, run, baseline=run, scenario=town)


def test_the_command_reports_each_front(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    town = random_scenario(3, "equal")
    for seed, name in enumerate(("town", "near", "far")):
        save_scenario(replace(other_rates(town, seed), name=name), name)
        save_run(sweep(name), f"{name}.json")
    solve("town", minimise="cost", out="today.json")
    code, said, _ = run_command(
        capsys,
        *["reassess", "town.json", "near.json", "far.json", "--plans", "1", "--baseline", "today.json"],
    )
    assert code == 0 and said.count("Against the baseline: cost") == 2 and "assumptions of far" in said
