"""From amounts on routes to a plan with whole trucks that delivers exactly."""

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, floats
from paretorisk.solver.annealing import RESIDUE
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.pool import Pool, Solution


def loaded_plan(
    fleet: Fleet, pool: Pool, routes: Ints, amounts: Floats, residue: float = RESIDUE
) -> Solution | None:
    """Carry these amounts in the fewest trucks. None if that is no valid plan.

    Up to `residue` of a truckload above a whole number counts as rounding, and goes where there is room.
    """
    shipment = pool.arrays.shipment[routes]
    loads = amounts / fleet.unit[shipment]
    trucks = np.maximum(np.ceil(loads - residue), 0.0)
    fleets = np.bincount(shipment, trucks, len(fleet.unit))
    if (fleets > fleet.max_trucks).any() or (fleets < fleet.min_trucks).any():
        return None
    full = trucks * fleet.unit[shipment]
    amounts = np.where(fleet.flexible[shipment] & (loads < trucks - RESIDUE), np.maximum(amounts, 0.0), full)
    missing = fleet.amount - np.bincount(shipment, amounts)
    partial = (amounts < full) * np.where(missing[shipment] > 0, full - amounts, amounts)
    give = np.bincount(shipment, partial)
    if (np.abs(missing) > 1e-4 * fleet.amount).any():
        return None
    # What rounding lost or added goes to the part-loaded trucks, or failing those, comes off all of them.
    partial = np.where((give > np.abs(missing))[shipment], partial, amounts)
    amounts = amounts + missing[shipment] * (partial / np.bincount(shipment, partial)[shipment])
    if (amounts > full * (1 + 1e-11)).any():
        return None
    used = trucks > 0
    return pool.solution(routes[used], floats(trucks[used]), floats(amounts[used]))
