"""synthetic31 is what its generator makes, and shows the trend and the figures in docs/paper.md."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from benchmarks.make_synthetic31 import synthetic31
from paretorisk import check, load_scenario, sweep, verify

PAGE = Path(__file__).parent.parent / "docs" / "paper.md"


def test_the_bundled_scenario_is_the_generated_one():
    """It has the paper's shape, a whole map, and nothing to warn of."""
    scenario = load_scenario("synthetic31")
    assert scenario == synthetic31()
    assert (len(scenario.nodes), len(scenario.shipments), len(scenario.regions)) == (31, 3, 16)
    assert (set(scenario.coordinates), set(scenario.outlines)) == (set(scenario.nodes), set(scenario.regions))
    assert check(scenario).warnings == ()


def test_another_seed_gives_another_feasible_scenario():
    """The generator is not tied to its default."""
    scenario = synthetic31(seed=2)
    assert check(scenario).ok
    assert scenario.links != synthetic31().links


def test_the_weights_of_table_1_give_the_same_trend():
    """The worst region's risk falls at every step and total risk rises, by the figures on the page."""
    lines = re.findall(r"^\|[ \d.|]+\|$", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    table = [[float(cell) for cell in line.strip("|").split("|")] for line in lines]
    weights = [{"max_risk": row[0], "total_risk": row[1]} for row in table]
    assert [row[0] for row in table] == [0, 0.3, 0.5, 0.7, 1]
    objectives = ("max_risk", "total_risk")
    run = sweep("synthetic31", strategy="weighted", objectives=objectives, raw_weights=weights, gap=1e-4)
    plans = [run.plans[weighting.plan] for weighting in run.weightings]
    assert (run.status, verify("synthetic31", run).faults) == ("complete", ())
    for before, after in pairwise(plans):
        assert after.max_risk < before.max_risk
        assert after.total_risk > before.total_risk
    for plan, row in zip(plans, table, strict=True):
        # The page rounds, and the gap leaves a little play along the front.
        assert [plan.max_risk, plan.total_risk] == pytest.approx(row[4:], rel=0.01)
