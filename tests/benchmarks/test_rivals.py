"""The rivals solve the same problem as the product, and the benchmark's verdicts follow from its figures."""

import math

import networkx as nx
import numpy as np
import pytest

import paretorisk
from benchmarks.arc_model import ArcModel, solve_weighting
from benchmarks.arc_sweeps import adaptive_sweep, weighted_sweep
from benchmarks.measuring import Measurement
from benchmarks.networks import road_scenario, with_other_shipments
from benchmarks.nsga2 import evolve
from benchmarks.tables import race
from tests import oracle
from tests.generators import random_scenario

WEIGHTS = {"cost": 1, "max_risk": 3, "total_risk": 0.2}


@pytest.mark.parametrize("seed", range(4))
def test_arc_model_is_exact_with_equal_loading(seed):
    """It finds the oracle's optimum under a limit, in any units, and proves a lower limit infeasible."""
    scale = [1, 1e-10][seed % 2]
    scenario = random_scenario(seed, "equal", risk_scale=scale)
    weights, safest = (
        {"cost": 1, "max_risk": 0.1 / scale},
        min(point[2] for point in oracle.full_front(scenario)),
    )
    model, limits = ArcModel(scenario), {"total_risk": 1.1 * safest}
    found = model.solve(weights, limits=limits, gap=0).value
    assert found == pytest.approx(oracle.optimum(scenario, weights, limits))
    assert model.solve(weights, limits={"total_risk": 0.9 * safest}).bound == math.inf


@pytest.mark.parametrize("seed", range(4))
def test_arc_model_relaxes_split_loading(seed):
    """Its optimum is at most the true one, and close to it."""
    scenario = random_scenario(seed, "split")
    ratio = solve_weighting(scenario, WEIGHTS, gap=0).value / oracle.optimum(scenario, WEIGHTS)
    assert 0.95 < ratio < 1 + 1e-6


@pytest.mark.parametrize("seed", [3, 4])
def test_rival_sweeps(seed):
    """The adaptive one proves what it claims, but for its tie-break; the weighted one makes 15 solves."""
    scenario = random_scenario(seed, "equal")
    front = adaptive_sweep(ArcModel(scenario), 0.05, math.inf)
    assert oracle.true_tolerance(scenario, front.points) - 0.002 <= front.tolerance <= 0.05
    assert len(weighted_sweep(ArcModel(scenario), 5, 0.005, math.inf, math.inf)) == 15


def test_nsga2_reports_real_plans():
    """Its first generation beats no point of the true front, and has the cheapest plan."""
    scenario = random_scenario(6, "equal")
    (found,), true = evolve(scenario, [0]), np.array(oracle.full_front(scenario))
    assert (true <= found[:, None] * (1 + 1e-9)).all(axis=2).any(axis=1).all()
    assert found[:, 0].min() == pytest.approx(true[:, 0].min())


def test_generated_roads(tmp_path):
    """They are seeded, valid, connected and of the size asked; further sets change only the trips' ends."""
    scenario = road_scenario(400, 6, seed=1)
    paretorisk.save_scenario(scenario, tmp_path)
    assert scenario == road_scenario(400, 6, seed=1) != road_scenario(400, 6, seed=2)
    roads = nx.Graph([(link.source, link.target) for link in scenario.links])
    assert (roads.number_of_edges(), len(scenario.shipments), nx.is_connected(roads)) == (400, 6, True)
    others = with_other_shipments(scenario, 1).shipments
    assert others != scenario.shipments
    for old, new in zip(scenario.shipments, others, strict=True):
        assert new._replace(origin=old.origin, destination=old.destination) == old
        assert len({nx.shortest_path_length(roads, s.origin, s.destination) for s in (old, new)}) == 1


@pytest.mark.parametrize(
    ("we_stop", "rival_seconds", "rival_stops", "verdict"),
    [
        (0, 30, 0, True),
        (0, 30, 1, True),
        (0, 5, 0, False),
        (0, 5, 1, None),
        (1, 30, 0, False),
        (1, 30, 1, False),
    ],
)
def test_a_target_is_met_only_where_the_times_show_it(we_stop, rival_seconds, rival_stops, verdict):
    """A capped rival counts as its cap, too low a cap shows nothing, and unfinished work never wins."""
    ours = Measurement(1, 0, {"cut_short": we_stop}, None)
    rival = Measurement(rival_seconds, 0, {"cut_short": rival_stops}, None)
    assert race("case", ours, rival, 20).verdict is verdict
