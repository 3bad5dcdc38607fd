"""The oracles reproduce the exact cases and agree with each other, so that other tests can lean on them."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import paretorisk
from paretorisk.scenario import Link, Risk, Scenario, Shipment
from tests import oracle
from tests.generators import random_scenario

CASES = sorted(path.parent for path in (Path(__file__).parent / "cases").glob("*/expected.json"))


def two_roads(loading):
    """Two units go by a cheap road with risk 1 each, or by a road at three times the cost with none."""
    links = [Link("cheap", "s", "t", 0, 1), Link("safe", "s", "t", 0, 3)]
    return Scenario(links, [Risk("cheap", "A", 1)], [Shipment("x", "s", "t", 2, 1)], loading=loading)


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_exact_cases(folder):
    """Every recorded optimum, infeasibility and front is reproduced."""
    scenario = paretorisk.load_scenario(folder)
    expected = json.loads((folder / "expected.json").read_text())
    for solve in expected["solves"]:
        found = oracle.optimum(scenario, solve["raw_weights"], solve.get("limits"))
        assert found == (
            None if solve["optimum"] is None else pytest.approx(solve["optimum"], rel=1e-6, abs=0)
        )
    if "front" in expected:
        np.testing.assert_allclose(oracle.full_front(scenario), sorted(expected["front"]), rtol=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_program_agrees_with_listing(seed):
    """The integer program and the list of all plans give the same optimum and tolerance, in any units."""
    scale = [1, 1e-10, 1e7][seed % 3]
    scenario = random_scenario(seed, "equal", integer=seed % 2 == 0, risk_scale=scale)
    front = np.array(oracle.full_front(scenario))
    limits = {"max_risk": np.sort(front[:, 1])[len(front) // 2]}
    weights = np.array([1, 2 / scale, 0.5 / scale])
    found = oracle.optimum(scenario, dict(zip(oracle.OBJECTIVES, weights, strict=True)), limits)
    assert found == pytest.approx((front[front[:, 1] <= limits["max_risk"]] @ weights).min(), rel=1e-7)
    some = front[:: max(2, len(front) // 3)]
    for objectives, within in [(oracle.OBJECTIVES, None), (("cost", "total_risk"), limits)]:
        listed = oracle.tolerance_by_listing(scenario, some, objectives, within)
        assert oracle.tolerance_by_corners(scenario, some, objectives, within) == pytest.approx(
            listed, abs=1e-6
        )


def test_tolerance_worked_by_hand():
    """Between (2, 2) and (6, 0), split loading leaves 6 / (6 - 2r) = 2 / r at r = 1.2; equal has r = 1."""
    ends = [(2, 2, 2), (6, 0, 0)]
    assert oracle.true_tolerance(two_roads("split"), ends) == pytest.approx(2 / 1.2 - 1)
    assert oracle.true_tolerance(two_roads("equal"), ends) == pytest.approx(6 / 4 - 1)


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_tolerance_at_the_edges(loading):
    """Nothing covers a plan with no risk but another; with no feasible plan, an empty list is complete."""
    scenario = two_roads(loading)
    assert oracle.true_tolerance(scenario, [(2, 2, 2)]) == math.inf
    assert oracle.true_tolerance(scenario, []) == math.inf
    assert oracle.true_tolerance(scenario, [], limits={"cost": 1}) == 0
    assert oracle.true_tolerance(scenario, [(6, 0, 0)], ("max_risk", "total_risk")) == 0


@pytest.mark.parametrize("seed", range(10))
def test_label_search_agrees_with_listing(seed):
    """The label search finds the front of one truck, by routes that exist and have the stated values."""
    scenario = random_scenario(seed, "equal", integer=seed % 2 == 0, shipments=1, most_trucks=1)
    (shipment,) = scenario.shipments
    found = oracle.pareto_paths(scenario, shipment.id)
    np.testing.assert_allclose(
        [path[:2] for path in found], oracle.full_front(scenario, ("cost", "total_risk"))
    )
    effects = {
        p.links: p.per_truck + shipment.amount * p.per_load for p in oracle.all_paths(scenario, shipment)
    }
    for cost, risk, links in found:
        assert (cost, risk) == pytest.approx((effects[links][0], effects[links][1:].sum()))


def test_generator_is_seeded_and_covers_the_model():
    """A seed fixes the scenario, every front has a trade-off, and every feature of the model turns up."""
    scenarios = [random_scenario(seed, "equal") for seed in range(15)]
    assert scenarios[0] == replace(random_scenario(0, "split"), loading="equal")
    assert all(len(oracle.full_front(scenario)) > 1 for scenario in scenarios)
    links = [link for scenario in scenarios for link in scenario.links]
    risks = [risk for scenario in scenarios for risk in scenario.risks]
    shipments = [shipment for scenario in scenarios for shipment in scenario.shipments]
    for rows, fields in [
        (links, ["truck_cost", "load_cost", "two_way", "closed_to"]),
        (risks, ["load_risk", "truck_risk", "material"]),
        (shipments, ["material", "max_trucks"]),
        (scenarios, ["material_costs"]),
    ]:
        for field in fields:
            assert {bool(getattr(row, field)) for row in rows} == {True, False}, field
    assert {round(s.amount / s.capacity, 9).is_integer() for s in shipments} == {True, False}
