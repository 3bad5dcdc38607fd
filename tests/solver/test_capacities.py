"""Each fixed capacity, shrunk to almost nothing, leaves every proof true."""

import pytest

from paretorisk import solve
from paretorisk.run import UNPROVED
from paretorisk.solver.rows import BUFFERS
from tests.oracle import optimum
from tests.shrinking import CAPACITIES, assert_the_oracle_agrees, request_for, shrunk, shrunken_sweep

MOST_PLANS = 30
"""The oracle solves an integer program for each corner."""


def test_every_buffer_can_be_shrunk():
    assert set(BUFFERS) <= set(CAPACITIES)


@pytest.mark.parametrize("capacity", CAPACITIES)
def test_a_sweep_is_true_and_complete_with_no_room(capacity):
    """Seeds are tried until two sweeps have run out of it. Only `BUFFERS` count that."""
    start, checked = 100 * list(CAPACITIES).index(capacity), 0
    for seed in range(start, start + 100):
        scenario, run = shrunken_sweep(seed, [capacity])
        if run.status != "complete":
            # Branches beyond the tolls' room go unpriced, and nothing else can stand in for them.
            assert (run.message, "full_tolls" in run.statistics) == (UNPROVED, True), seed
            assert_the_oracle_agrees(scenario, run)
        ran_out = capacity not in BUFFERS or f"full_{capacity}" in run.statistics
        if ran_out and 3 <= len(run.plans) <= MOST_PLANS:
            assert_the_oracle_agrees(scenario, run)
            if (checked := checked + 1) == 2:
                break
    assert checked == 2


@pytest.mark.parametrize("seed", [554, 606])
def test_a_shipment_loses_no_route_to_the_one_before_it(seed):
    """The first shipment has one load and the second two, of which only one would fit beside it."""
    scenario, run = shrunken_sweep(seed, ["routes"])
    assert run.status == "complete"
    assert_the_oracle_agrees(scenario, run)


@pytest.mark.parametrize("seed", range(6))
def test_a_solve_is_true_with_no_room_in_the_core(seed):
    scenario, asked = request_for(seed)
    rules = {"limits": asked.get("limits"), "caps": asked.get("caps")}
    with shrunk("highs", "the pool", "labelling", "labels", "hierarchy"):
        run = solve(scenario, weights={"cost": 1, "max_risk": 5}, gap=1e-3, **rules)
    best = optimum(scenario, run.options["raw_weights"], **rules)
    assert run.status == "complete"
    assert run.bound * (1 - 1e-6) <= best <= run.value * (1 + 1e-6)
