"""The rows of a scenario that was made by hand, and what is said of them."""

import csv
import math
from dataclasses import replace

import pytest

from paretorisk import (
    Dispatch,
    InputError,
    Link,
    Plan,
    Risk,
    Route,
    Scenario,
    Shipment,
    evaluate,
    reassess,
    save_run,
    save_scenario,
)
from tests.folders import run_command

TOWN = Scenario(
    [Link("high", "a", "b", 10), Link("ring", "a", "b", 12), Link("lane", "a", "b", 15)],
    [Risk("high", "centre", 0, 10), Risk("ring", "edge", 0, 8), Risk("lane", "fields", 0, 6)],
    [Shipment("s", "a", "b", 200, 1)],
    road_classes={"high": "Primary", "ring": "motorway_link", "lane": "7"},
    populations={"centre": 1000, "edge": 1000, "fields": 100},
)


def plan(**trucks):
    return Plan(0, 0, 0, tuple(Dispatch(Route("s", (link,)), n, n) for link, n in trucks.items() if n))


def found_in(scenario):
    run = evaluate(scenario, [plan(ring=200), plan(high=200), plan(lane=200)])
    return reassess(run, scenario=scenario)


def test_the_rows_are_those_worked_out_by_hand():
    found = found_in(TOWN)
    changes = {(row.index, row.assumption): row.max_risk_change + 1 for row in found.rows if row.index != 1}
    assert changes == pytest.approx(
        {
            **{(0, "as_built"): 0.8, (0, "mild_rates"): 8 / 15, (0, "steep_rates"): 8 / 18},
            **{(2, "as_built"): 0.6, (2, "mild_rates"): 0.6, (2, "steep_rates"): 6 * 4.3 / 18},
            **{(0, "per_resident"): 0.8, (2, "per_resident"): 6},
        }
    )
    assert found.against.startswith("plan 2, the run's cheapest") and found.steadiest == 0
    assert [found.can_vanish(index) for index in range(3)] == [False, False, True]
    assert found.range_sentence(0) == (
        "The worst region's risk is 20% lower as built, and from 56% lower to 20% lower over that and 3 "
        "other assumptions."
    )
    assert found.verdict(2).startswith("The gain can vanish: that risk is 43% higher if motorways are much")
    assert "unknown class are given the highest accident rate: 7." in found.notes[1]


@pytest.mark.parametrize(
    ("change", "name", "reason"),
    [
        ({"road_classes": {}}, "mild_rates", "does not say what class"),
        ({"road_classes": {"high": "1", "ring": "2"}}, "steep_rates", "do not say which are motorways"),
        ({"populations": {}}, "per_resident", "how many people"),
        ({"populations": {"centre": 5, "edge": 0}}, "per_resident", "no known residents: edge, fields"),
    ],
)
def test_what_the_tables_do_not_say_is_not_guessed(change, name, reason):
    found = found_in(replace(TOWN, **change))
    assert reason in found.missing[name] and name not in found.by_plan[0]


def test_a_rise_from_zero_is_infinite():
    found = found_in(replace(TOWN, risks=TOWN.risks[1:]))
    assert [found.worst(index).max_risk_change for index in range(3)] == [math.inf, 0, math.inf]


def test_the_command_is_short_for_many_plans_and_saves_every_row(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_scenario(TOWN, "town")
    run = evaluate("town", [plan(ring=200 - n, lane=n) for n in range(200)], out="run.json")
    today = evaluate("town", plan(high=200), out="today.json")
    code, said, _ = run_command(
        capsys, "reassess", "run.json", "--baseline", "today.json", "--out", "rows.csv"
    )
    assert code == 0 and len(said.splitlines()) < 36
    with (tmp_path / "rows.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["plan", "assumption", "cost_change", "max_risk_change", "total_risk_change"]
    assert len(rows) == 800 and rows[0][:2] == ["1", "as_built"] and float(rows[0][2]) == pytest.approx(0.2)
    worst = {n: max(float(row[3]) for row in rows if row[0] == str(n)) for n in range(1, 201)}
    assert f"Plan {min(worst, key=worst.get)} is the one whose worst row is best" in said
    assert "The gain can vanish for all but these: 1-34." in said
    assert "Not tried: half_radius, double_radius, grid_shifted" in said
    save_run(replace(run, baseline=today.plans[0]), "run.json")
    _, said, _ = run_command(capsys, "reassess", "run.json", "--plans", "200")
    assert "the baseline that the run records" in said and "The gain can vanish: that risk is" in said
    for wrong, cause in (("town/risk.csv", "part of the scenario"), ("rows.xlsx", "must end in .csv")):
        with pytest.raises(InputError, match=cause):
            reassess("run.json", out=wrong)
    with pytest.raises(InputError, match="cannot be given with a FRONT"):
        reassess("run.json", "run.json", out="rows.csv")
