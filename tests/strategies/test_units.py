"""Results do not depend on the units of cost, risk or amounts."""

import itertools

import numpy as np
import pytest

from paretorisk import OBJECTIVES, load_scenario, solve, sweep, verify
from tests.generators import in_other_units, random_scenario

CHOICES = [OBJECTIVES, *itertools.combinations(OBJECTIVES, 2)]


def work(run):
    return run.statistics["master_solves"]


@pytest.mark.parametrize("objectives", CHOICES, ids=",".join)
@pytest.mark.parametrize("way", [{"tolerance": 0.03}, {"strategy": "labelling"}, {"grid": 3}, {"weights": 3}])
@pytest.mark.parametrize("loading", ["split", "equal"])
def test_powers_of_two_change_no_step(loading, way, objectives):
    """They scale every float exactly, so any constant with a unit in it shows."""
    way = {"strategy": "weighted", "grid": 3} if "weights" in way else way
    scenario = random_scenario(3, loading, nodes=7, links=13, most_routes=16)
    plain = sweep(scenario, objectives=objectives, **way)
    for cost, risk, amount in [(2.0**20, 2.0**-20, 1.0), (2.0**-20, 2.0**20, 2.0**10)]:
        other = sweep(in_other_units(scenario, cost, risk, amount), objectives=objectives, **way)
        assert other.front / (cost, risk, risk) == pytest.approx(plain.front, rel=1e-9)
        assert work(other) == work(plain)


@pytest.mark.parametrize("objectives", CHOICES, ids=",".join)
def test_each_objective_from_a_millionth_to_a_million(objectives):
    """Rounding now differs, so the same tolerance is proved and checked with about the same work."""
    scenario = load_scenario("synthetic31")
    plain = sweep(scenario, objectives=objectives, tolerance=0.08)
    for unit, factor in itertools.product(["cost", "risk"], [1e-6, 1e-3, 1e3, 1e6]):
        scaled = in_other_units(scenario, **{unit: factor})
        run = sweep(scaled, objectives=objectives, tolerance=0.08, time_limit=60)
        assert run.status == "complete"
        assert work(run) <= 3 * work(plain)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize("unit", ["cost", "risk", "amount"])
def test_a_solve_and_its_check(unit, factor):
    scenario = random_scenario(5)
    scaled, found = in_other_units(scenario, **{unit: factor}), []
    for each in (scenario, scaled):
        run = solve(each, gap=0)
        found.append((run.value, verify(each, run).checked_bound))
    assert np.array(found[1]) == pytest.approx(found[0], rel=1e-5)
