"""The bound holds for any multipliers whatever."""

import math
import random

import numpy as np
import pytest

from paretorisk import OBJECTIVES, load_scenario, solve, sweep, verify
from paretorisk.front.goal import NOTHING, UNLIMITED, Goal, Inequality
from paretorisk.paths.network import Network
from paretorisk.solver.bound import by_figure, inequality_from, plain_multipliers
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.pricing.pricer import Pricer
from paretorisk.solver.rows import ROW, model_of
from tests.exact_cases import FAULTS
from tests.generators import random_scenario
from tests.oracle import optimum


@pytest.mark.parametrize("reach", [0.0, math.inf])
@pytest.mark.parametrize("seed", range(12))
def test_random_multipliers_give_a_true_inequality(seed, reach):
    dice, scenario = random.Random(seed), random_scenario(seed, ["split", "equal"][seed % 2])
    network, plan = Network(scenario), solve(scenario).plans[0]
    network.caps[0] = plan.max_risk
    limits = (1.1 * plan.cost, math.inf, math.inf) if seed % 3 else UNLIMITED
    price = np.array([dice.uniform(0, 2) for _ in range(network.regions + 2)])
    limited = price * np.isfinite(by_figure(limits, network.caps)) * dice.uniform(0, 1.2)
    # Shipments' own rows get multipliers too, of about the size that makes trucks worth sending.
    own = np.array([[dice.uniform(0, 40), dice.uniform(0, 9), dice.random()] for _ in scenario.shipments])
    multipliers = plain_multipliers(price, len(own))
    multipliers = multipliers._replace(limited=limited, limits=by_figure(limits, network.caps), own=own)
    pricer = Pricer(network, model_of(network, Fleet(network)))
    weights, level, _ = pricer.price(multipliers, Clock(), Ledger(), reach).inequality
    named = [dict(zip(OBJECTIVES, each, strict=True)) for each in (weights, limits)]
    assert any(weights)
    assert level <= optimum(scenario, *named, {scenario.regions[0]: plan.max_risk}) * (1 + 1e-7)


@pytest.mark.parametrize("wrong", [-1.0, math.nan, math.inf])
@pytest.mark.parametrize("field", ["price", "limited", "rows"])
def test_what_is_no_multiplier_proves_nothing(field, wrong):
    rows = np.zeros(3, ROW)
    rows["dual"], rows["side"] = 1, -1
    sound = plain_multipliers(np.ones(3), 1)._replace(limits=np.ones(3), rows=rows)
    assert inequality_from(sound, np.ones(1)).level == pytest.approx(4)
    (rows["dual"] if field == "rows" else getattr(sound, field))[0] = wrong
    assert inequality_from(sound, np.ones(1)) == Inequality(NOTHING, 0.0)


def test_an_inequality_that_a_free_objective_meets_bounds_nothing():
    """In floats, these numbers leave 3e-24 of the level unmet."""
    goal = Goal((0.0, 1.0, 0.0), (73.23451738936144, math.inf, math.inf))
    assert goal.bound(Inequality((3.739267184059189e-10, 1.0, 0.0), 2.7384342734033397e-08)) == 0


@pytest.mark.parametrize(
    ("name", "tolerance", "limit"), [("full-tableau", 0.005, 1414), ("stale-price", 0.002, 9579.58)]
)
def test_more_binding_regions_than_the_tableau_has_rows(name, tolerance, limit):
    """Version 0.2.0 claimed these tolerances, and this solve beat its fronts by 3.0% and 0.259%."""
    scenario = load_scenario(FAULTS / name)
    run = sweep(scenario, objectives=["max_risk", "total_risk"], tolerance=tolerance)
    rival = solve(scenario, minimise="total_risk", limits={"max_risk": limit}, gap=1e-4).front
    assert run.statistics["full_tableau"]
    assert (run.front / rival)[:, 1:].max(axis=1).min() - 1 <= run.tolerance <= tolerance
    assert verify(scenario, run).checked_tolerance <= 1.01 * tolerance
