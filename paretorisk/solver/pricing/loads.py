"""The loads at which a truck's reduced cost can be least, and the least that a shipment's trucks then pay."""

import numpy as np

from paretorisk.front.goal import ROUNDING
from paretorisk.paths.arrays import Floats, Records, inner, wide
from paretorisk.paths.network import Exposure
from paretorisk.solver.rows import CUT, DEMAND, FLEET, REMAINDER, own_coefficient


@inner
def _note(loads: Floats, count: int, load: float) -> int:
    for i in range(min(count, len(loads))):
        if loads[i] == load:
            return count
    loads[min(count, len(loads) - 1)] = load
    return count + 1


@inner
def list_loads(shipment: np.void, rows: Records, cells: Exposure, regions: int, loads: Floats) -> int:
    """Fill `loads`, from the full one and the remainder on, and count them; more than fit is a failure.

    Between two of these loads, a route's reduced cost is concave in the load, and so least at an end.
    `cells` is the exposure by layer and region.
    """
    count = _note(loads, wide(0), 1.0)
    if not shipment["flexible"]:
        return count
    count = _note(loads, _note(loads, count, shipment["remainder"]), 0.0)
    for cut in rows:
        if cut.kind != CUT:
            continue
        owner = shipment["layer"] * regions + cut.index
        for cell in range(cells.first[owner], cells.first[owner + 1]):
            empty, slope = cells.truck[cell] / cut.divisor, shipment["unit"] * cells.load[cell] / cut.divisor
            kink = np.floor(empty - cut.fraction) + 1 + cut.fraction
            # A truck that puts more than the level on one arc is in no plan that the cut holds for.
            while kink < min(empty + slope, cut.level / cut.divisor + 1) and count <= len(loads):
                count, kink = _note(loads, count, (kink - empty) / slope), kink + 1
    return count


@inner
def _earned(shipment: np.void, load: float, per_load: float, per_truck: float) -> float:
    """What a truck is worth at these duals of DEMAND and REMAINDER."""
    earned = -per_load * own_coefficient(wide(DEMAND), load, shipment["remainder"])
    return earned - per_truck * own_coefficient(wide(REMAINDER), load, shipment["remainder"])


@inner
def _dual_bound(
    shipment: np.void, loads: Floats, weights: Floats, per_load: float, per_truck: float, fine: float
) -> float:
    """Farley's bound: the duals of DEMAND and REMAINDER are scaled until no truck earns more than it pays.

    `fine` is the dual of FLEET, and leaves no weight below zero.
    """
    factor = np.inf
    for at in range(len(loads)):
        earned = _earned(shipment, loads[at], per_load, per_truck)
        if earned > 0:
            factor = min(factor, (weights[at] + fine) / earned)
    earned = per_load * shipment["demand"] + per_truck * shipment["fewest"]
    return float((factor * earned if factor < np.inf else 0.0) - fine * shipment["most"] * (1 + ROUNDING))


@inner
def least_paid(shipment: np.void, loads: Floats, weights: Floats, own: Floats) -> float:
    """What a shipment's trucks pay at least, if one with each of `loads` pays at least `weights`.

    It tries the duals that price full trucks and the remainder exactly; the master's; and the master's with a
    dual of FLEET that needs no scaling, since a nearly empty truck's rounding would scale everything.
    """
    if weights[0] == np.inf:
        return np.inf
    fine, remainder = 0.0, shipment["remainder"]
    for weight in weights:
        fine = max(fine, -weight)
    per_load, per_truck = weights[0] + fine, 0.0
    if remainder < 1:
        per_load = max(0.0, (weights[0] - weights[1]) / (1 - remainder))
        per_truck = max(0.0, weights[1] + fine - per_load * remainder)
    exactly = _dual_bound(shipment, loads, weights, per_load, per_truck, fine)
    per_load, per_truck, fine = max(0.0, own[0]), max(0.0, own[1]), max(fine, own[FLEET - DEMAND])
    scaled = _dual_bound(shipment, loads, weights, per_load, per_truck, fine)
    for at in range(len(loads)):
        fine = max(fine, _earned(shipment, loads[at], per_load, per_truck) - weights[at])
    unscaled = per_load * shipment["demand"] + per_truck * shipment["fewest"] - fine * shipment["most"]
    return float(max(exactly, scaled, unscaled - ROUNDING * fine * shipment["most"]))
