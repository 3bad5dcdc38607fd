"""What a sweep says when it runs out of time."""

from dataclasses import replace

import numpy as np
import pytest

from paretorisk import load_scenario, sweep
from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import NOTHING, UNLIMITED, Inequality
from paretorisk.front.solution import Solution
from paretorisk.strategies.advice import History, advice


@pytest.mark.parametrize(
    ("tolerances", "stalled"),
    [([0.5, 0.1, 0.099, 0.098], True), ([0.5, 0.1, 0.09, 0.08], False), ([None] * 4, False), ([0.1], False)],
)
def test_a_stall_is_a_second_half_that_brings_little(tolerances, stalled):
    history = History()
    for turn, tolerance in enumerate(tolerances, 1):
        history.note(5.0 * turn, tolerance)
    assert history.stalled == stalled


def test_a_limit_is_suggested_where_only_dear_plans_are_unproved():
    front = Front((0, 1), UNLIMITED)
    for values in ((100.0, 9.0, 1.0), (202.0, 5.0, 1.0), (400.0, 4.0, 1.0)):
        front.add(Entry(Solution(values, (), np.zeros(0), np.zeros(0)), ""))
    boxes = [(100, np.inf, np.inf), (202, 9, np.inf), (np.inf, 4, np.inf), (320, 4.5, np.inf)]
    front.prove(Inequality(NOTHING, 1.0, below) for below in boxes)
    said = advice(front, 0.01, True, 0)
    assert "stopped falling, at 25%" in said
    assert "--limit cost=396" in said
    assert "equal" not in said


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_a_stalled_sweep_says_what_suits_its_scenario(loading, monkeypatch):
    monkeypatch.setattr(History, "stalled", True)
    seen, scenario = [], replace(load_scenario("synthetic31"), loading=loading)
    run = sweep(scenario, tolerance=0.0001, time_limit=1.5, on_progress=seen.append)
    assert run.status == "time_limit"
    assert "stopped falling" in run.message
    assert "stopped falling" in seen[-1].stage
    assert ('loading = "equal"' in run.message) == (loading == "split")
