"""Seeded sweeps with the solver's fixed capacities shrunk to almost nothing, held against the oracle."""

import itertools
import math
import random
import warnings
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from paretorisk import OBJECTIVES, InputWarning, region_risks, solve, sweep, verify
from tests.generators import parallel_roads, random_scenario, with_many_regions
from tests.oracle import optimum, tolerance_by_corners

CAPACITIES = {
    "rows": {"solver.dense.engine.ROWS": (8, 3)},
    "columns": {"solver.dense.engine.COLUMNS": (4, 3)},
    "cuts": {"solver.dense.arrays.MOST_CUTS": 2},
    "branches": {"solver.dense.arrays.MOST_BRANCHES": 16},
    "routes": {
        "solver.dense.store.SPARE_ROUTES": 1,
        "solver.dense.engine.Engine.make_room": lambda _: None,
        "solver.dense.engine.Engine.offer": lambda *_: None,
    },
    "the store": {"refining.refiner.STORE_BYTES": 0},
    "labels": {"solver.dense.walks.LABELS_PER_ARC": 0, "solver.dense.walks.SPARE_LABELS": 7},
    "loads": {"solver.dense.duals.MOST_LOADS": 3},
    "tolls": {"solver.dense.arrays.MOST_TOLLS": 0},
    "flows": {"solver.dense.cuts.MOST_FLOWS": 2},
    "recent routes": {"solver.dense.engine.RECENT": (1, 0), "solver.pool.LATEST_PER_KIND": 1},
    "watched nodes": {"solver.dense.arrays.MOST_WATCHED": 0},
    "routes to branch on": {"solver.dense.candidates.MOST_ROUTES": 2},
    "rounds": {"solver.dense.relaxation.MOST_ROUNDS": 2},
    "hierarchy": {
        "solver.dense.arrays.LARGE": 0,
        "solver.dense.engine.LARGE": 0,
        "solver.dense.arrays.TRIANGLES_PER_ARC": 1000,
        "solver.pricing.SMALLEST_FOR_HIERARCHY": 0,
        "paths.hierarchy.ROOM_PER_ARC": 12,
    },
    "the core's master": {
        "solver.dense.arrays.MOST_SHIPMENTS": 0,
        "solver.master.FEWEST_COLUMNS": 2,
        "solver.master.COLUMNS_PER_ROW": 1,
        "solver.master.SPARE_ROWS": 0,
        "solver.master.REGIONS_AT_ONCE": 1,
        "solver.cuts.CUTS_AT_ONCE": 1,
    },
    "the core's pool": {"solver.core.POOL_BYTES": 0, "solver.core.RECENT_PLANS": 0},
    "the core's labels": {
        "solver.pricing.MOST_LABELS": 2,
        "solver.pricing.ARCS_AT_ONCE": 1,
        "solver.label_pricing.MOST_LABELS": 2,
        "paths.labels.FIRST_ROOM": 1,
        "paths.labels.MOST_AT_ONCE": 2,
        "solver.assembly.MOST_LABELS": 20,
        "solver.assembly.MOST_SUMS": 1,
        "solver.assembly.FEWEST_POINTS": 2,
    },
    "parts": {"strategies.agenda.PART": 1, "refining.refiner.GROUP": 1, "refining.refiner.MOST_PLANS": 1},
    "trees": {"refining.refiner.TREE_WORK": 100, "refining.refiner.CORE_SOLVES": 2},
    "the proof": {"front.archive.GENERAL_INEQUALITIES": 1, "front.corners.MOST_OPENED": 9},
}

NOISE = 2e-6
"""The oracle's own precision, and the tolerance that is reported as zero."""


@contextmanager
def shrunk(*names):
    with ExitStack() as patches:
        for name in names:
            for constant, value in CAPACITIES[name].items():
                patches.enter_context(patch(f"paretorisk.{constant}", value))
        yield


def request_for(seed):
    """A scenario with many regions, and the arguments of a sweep that has a plan."""
    dice = random.Random(f"request {seed}")
    loading = dice.choice(["split", "equal"])
    if dice.random() < 0.3:
        scenario = parallel_roads(seed, loading)
    else:
        scenario = random_scenario(seed, loading, integer=seed % 3 == 0, nodes=7, links=13, most_routes=16)
    scenario = with_many_regions(scenario, seed)
    objectives = dice.choice([OBJECTIVES, *itertools.combinations(OBJECTIVES, 2)])
    asked = {"objectives": objectives, "tolerance": dice.choice([0.01, 0.03]) * (len(objectives) - 1) ** 2}
    asked |= dice.choice([{}, {}, {}, {"strategy": "labelling"}])
    if dice.random() < 0.15:
        asked = {"objectives": objectives, "grid": 3, "strategy": dice.choice(["weighted", "epsilon"])}
    balanced = solve(scenario, gap=0.1).plans[0]
    if dice.random() < 0.25:
        name = dice.choice(OBJECTIVES)
        asked["limits"] = {name: getattr(balanced, name) * dice.choice([1, 1.2])}
    if dice.random() < 0.25:
        risks = region_risks(scenario, balanced)
        asked["caps"] = {
            q: risks[q] * dice.choice([1, 1.2]) for q in dice.sample(sorted(risks), min(3, len(risks)))
        }
    return scenario, asked


def assert_inequalities_hold(scenario, run, most=6):
    """For a sample of them, the oracle finds no plan that breaks one."""
    rows = run.progress["floors"]
    for row in random.Random(0).sample(rows, min(most, len(rows))):
        below = {name: value * (1 - 1e-6) for name, value in zip(OBJECTIVES, row[4:], strict=True) if value}
        limits = {name: min(below.get(name, math.inf), run.limits.get(name, math.inf)) for name in OBJECTIVES}
        weights = dict(zip(OBJECTIVES, row[:3], strict=True))
        least = optimum(scenario, weights if any(row[:3]) else {"cost": 1}, limits, run.caps)
        assert least is None or (any(row[:3]) and least >= row[3] * (1 - 1e-6)), row


def shrunken_sweep(seed, capacities, time_limit=60):
    """The seed's scenario, and its run."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        scenario, asked = request_for(seed)
        with shrunk(*capacities):
            return scenario, sweep(scenario, time_limit=time_limit, **asked)


def assert_the_oracle_agrees(scenario, run):
    """With all that the sweep and `verify` say."""
    assert "refuted_bounds" not in run.statistics
    verified = verify(scenario, run)
    assert verified.faults == ()
    truth = tolerance_by_corners(scenario, run.front.tolist(), run.objectives, run.limits, run.caps)
    for stated in (run.tolerance, verified.checked_tolerance):
        assert stated is None or truth <= stated + NOISE * (1 + stated), (truth, stated)
    assert_inequalities_hold(scenario, run)
