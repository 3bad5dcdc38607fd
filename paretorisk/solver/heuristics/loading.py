"""From truckloads on routes to a plan with whole trucks that delivers exactly."""

import numpy as np

from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Flags, Floats, Ints, floats
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.heuristics.moves import RESIDUE
from paretorisk.solver.pool import Pool

WHOLE = 1e-6
"""A number of trucks this close to a whole one counts as whole, if the rounded plan bears that out."""

LEAST_LOAD = 1e-15
"""The fraction of a truckload that a truck carries at least: no dispatch may be empty."""

MOST_MISSING = 1e-4
"""Amounts that miss a shipment's by a larger fraction are not just rounded."""

OVERLOAD = 1e-11
"""The fraction by which summing floats may overfill a truck."""


def fractional(trucks: Floats) -> Flags:
    """Which numbers of trucks are not whole."""
    return np.abs(trucks - np.rint(trucks)) > WHOLE


def ranks(groups: Ints, keys: Floats) -> np.ndarray:
    """The place of each item within its group, by rising key."""
    order = np.lexsort((keys, groups))
    places = np.empty(len(order), dtype=np.intp)
    places[order] = np.arange(len(order)) - groups[order].searchsorted(groups[order])
    return places


def apportioned(totals: Floats, groups: Ints, shares: Floats) -> Floats:
    """Each group's total in whole numbers near its shares, by largest remainder. The last may get a part."""
    whole = np.floor(shares + WHOLE)
    left = totals - np.bincount(groups, whole, len(totals))
    return floats(whole + np.clip(left[groups] - ranks(groups, whole - shares), 0.0, 1.0))


def trucks_for(fleet: Fleet, shipment: Ints, loads: Floats, residue: float) -> Floats:
    """The fewest trucks for some truckloads. Up to `residue` of a truckload above a whole number is rounding.

    A shipment's least fleet holds even where its last truck carries less than that.
    """
    trucks = np.maximum(np.ceil(loads - residue), 0.0)
    short = fleet.flexible & (np.bincount(shipment, trucks, len(fleet.unit)) < fleet.min_trucks)
    if short.any():
        trucks += short[shipment] & (ranks(shipment, trucks - loads) == 0)
    return floats(trucks)


def fitted_plan(fleet: Fleet, pool: Pool, routes: Ints, trucks: Floats, loads: Floats) -> Solution | None:
    """Carry about these truckloads in exactly these trucks, whatever the caps. None if they fall short."""
    used = trucks > 0
    routes, trucks, loads = routes[used], trucks[used], loads[used]
    shipment = pool.arrays.shipment[routes]
    fleets = np.bincount(shipment, trucks, len(fleet.unit))
    if (fleets > fleet.max_trucks).any() or (fleets < fleet.min_trucks).any():
        return None
    unit = fleet.unit[shipment]
    full, amounts = trucks * unit, loads * unit
    part_loaded = fleet.flexible[shipment] & (amounts < full - RESIDUE * unit)
    amounts = np.where(part_loaded, np.maximum(amounts, LEAST_LOAD * unit), full)
    missing = fleet.amount - np.bincount(shipment, amounts)
    if (np.abs(missing) > MOST_MISSING * fleet.amount).any():
        return None
    # What rounding lost or added is shared by the last of these that can take it. Shares in proportion to
    # the amounts keep load off a road where the least bit of it weighs much.
    room = np.where(missing[shipment] > 0, full - amounts, amounts * part_loaded)
    share = amounts
    for better in (room, np.minimum(room, amounts)):
        share = np.where((np.bincount(shipment, better) > np.abs(missing))[shipment], better, share)
    amounts = amounts + missing[shipment] * (share / np.bincount(shipment, share)[shipment])
    if (amounts > full * (1 + OVERLOAD)).any() or (amounts <= 0).any():
        return None
    return pool.solution(routes, floats(trucks), floats(amounts))
