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
    "tableau": {
        "solver.masters.master.TABLEAU_ROWS": (8, 3),
        "solver.masters.master.TABLEAU_COLUMNS": (9, 3),
    },
    "labels": {"solver.pricing.pricer.LABELS_PER_ARC": 0, "solver.pricing.pricer.SPARE_LABELS": 7},
    "loads": {"solver.pricing.pricer.MOST_LOADS": 3},
    "tolls": {"solver.pricing.pricer.MOST_TOLLS": 2},
    "routes": {"solver.pricing.pricer.MOST_OFFERS": 2},
    "flows": {"solver.cuts.MOST_FLOWS": 2},
    "cuts": {"solver.cuts.MOST_CUTS": 0},
    "spare rows and columns": {
        "solver.masters.master.SPARE_ROWS": (7, 0),
        "solver.masters.master.SPARE_COLUMNS": (1, 0),
    },
    "recent routes": {"solver.pool.RECENT": 1, "solver.pool.RECENT_PER_SHIPMENT": 0},
    "watched nodes": {"solver.pricing.pricer.MOST_WATCHED": 0},
    "labels to watch with": {"solver.pricing.pricer.WATCH_LABELS": 4},
    "routes to branch on": {"solver.branching.gates.MOST_ROUTES": 2},
    "rounds": {"solver.relaxation.MOST_ROUNDS": 2},
    "hierarchy": {
        "solver.pricing.pricer.LARGE": 0,
        "solver.pricing.pricer.TRIANGLES_PER_ARC": 1000,
        "solver.pricing.pricer.MOST_AHEAD": 0,
        "paths.hierarchy.ROOM_PER_ARC": 12,
    },
    "highs": {"solver.masters.master.MOST_SHIPMENTS": 0},
    "the pool": {"solver.core.POOL_BYTES": 0, "solver.core.RECENT_PLANS": 0},
    "labelling": {
        "solver.pricing.labelling.MOST_LABELS": 2,
        "paths.labels.FIRST_ROOM": 1,
        "paths.labels.MOST_AT_ONCE": 2,
        "solver.assembly.MOST_LABELS": 20,
        "solver.assembly.MOST_SUMS": 1,
        "solver.assembly.FEWEST_POINTS": 2,
    },
    "parts": {
        "strategies.agenda.PART": 1,
        "solver.refining.refiner.GROUP": 1,
        "solver.refining.refiner.MOST_PLANS": 1,
    },
    "trees": {"solver.refining.refiner.TREE_EFFORT": 0.1, "solver.tree.WAITING_BYTES": 0},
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
