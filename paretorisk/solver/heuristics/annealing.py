"""Simulated annealing over given routes: move a truck, or a part of a load, from one route to another."""

from typing import NamedTuple

import numpy as np

from paretorisk.objectives import COST, LIMIT_SLACK, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Flags, Floats, Ints, floats, inner, ints, kernel, wide
from paretorisk.paths.network import (
    LOAD_COST,
    LOAD_RISK,
    TRUCK_COST,
    TRUCK_RISK,
)
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.pool import Routes

RESIDUE = 1e-9
"""A fraction of a truckload that is rounding, and needs no truck."""

CRUMB = 1e-6
"""A last truck that carries less than `RESIDUE` is given this much more, so that it is counted."""

FINE_RATE = 3.0
"""Going 1% over a limit or a cap costs the annealer this many percent of the score."""


class Choices(NamedTuple):
    """The routes that each shipment may use, and the truckloads on each.

    Attributes:
        first: Where each shipment's routes start.
        unit, flexible, min_trucks, max_trucks: By shipment, as in `Fleet`.
        movable: The shipments that have a choice.
        per_cap: By region, one over its cap, or zero where it has none. Empty if none has one.
        cap_fine: The first fine for going over a cap by as much again. Zero leaves it to `FINE_RATE`.
    """

    first: Ints
    route: Ints
    loads: Floats
    unit: Floats
    flexible: Flags
    min_trucks: Floats
    max_trucks: Floats
    movable: Ints
    per_cap: Floats
    cap_fine: float = 0.0


def choices_of(fleet: Fleet, caps: Floats, first: Ints, routes: Ints, loads: Floats) -> Choices:
    """Routes by shipment, with their truckloads. A cap of zero is left to `closed_by_caps`."""
    movable = ints((np.diff(first) > 1).nonzero()[0])
    per_cap = 1 / np.where(caps > 0, caps * (1 + LIMIT_SLACK / 2), np.inf)
    fleets = fleet.unit, fleet.flexible, fleet.min_trucks, fleet.max_trucks
    return Choices(first, routes, loads, *fleets, movable, floats(per_cap if per_cap.any() else ()))


# The rows of a score sheet; its columns are the objectives.
WEIGHT, PER_CORNER, LIMIT, FINE = range(4)


@inner
def _energy(sheet: Floats, cost: float, worst: float, total: float) -> tuple[float, float]:
    """The score, and the fine for going over limits."""
    score = sheet[WEIGHT, COST] * cost + sheet[WEIGHT, MAX_RISK] * worst + sheet[WEIGHT, TOTAL_RISK] * total
    score += max(
        sheet[PER_CORNER, COST] * cost,
        max(sheet[PER_CORNER, MAX_RISK] * worst, sheet[PER_CORNER, TOTAL_RISK] * total),
    )
    fine = sheet[FINE, COST] * max(0.0, cost - sheet[LIMIT, COST])
    fine += sheet[FINE, MAX_RISK] * max(0.0, worst - sheet[LIMIT, MAX_RISK])
    return score, fine + sheet[FINE, TOTAL_RISK] * max(0.0, total - sheet[LIMIT, TOTAL_RISK])


@inner
def _steep(share: float) -> float:
    """The 128th power. Summed over regions it stands in for their maximum, but also feels the runners-up."""
    if share < 0.8:
        return 0.0
    share = min(share, 100.0)
    for _ in range(7):
        share *= share
    return share


@inner
def _draw(state: int) -> tuple[int, float]:
    """The next state of a linear congruential generator, and a number from 0 up to 1."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, ((state >> 33) & 0x7FFFFFFF) / 2147483648.0


@inner
def _used_from(loads: Floats, first: int, count: int, draw: float) -> int:
    """A random one of the routes in use."""
    used = 0
    for at in range(first, first + count):
        used += loads[at] > 0
    skip = int(draw * used)
    for at in range(first, first + count):
        skip -= loads[at] > 0
        if skip < 0:
            return at
    return first


@inner
def _portion(source: float, target: float, draw: float) -> float:
    """How many truckloads to move: the last truck's, a full one, what the target has room for, or a part."""
    last, room = source - np.ceil(source - RESIDUE) + 1, np.ceil(target - RESIDUE) - target
    if draw < 0.3:
        return min(source, last)
    if draw < 0.55:
        return min(source, 1.0)
    most = min(source, room if room > RESIDUE else 1.0)
    return most if draw < 0.7 else most * ((draw - 0.7) / 0.3) ** 2


@inner
def _over_cap(risk: float, per_cap: float) -> float:
    return max(0.0, risk * per_cap - 1)


@inner
def _more_over_cap(per_cap: Floats, region: int, before: float, after: float) -> float:
    if not len(per_cap):
        return 0.0
    return _over_cap(after, per_cap[region]) - _over_cap(before, per_cap[region])


@inner
def _show_crumbs(choices: Choices) -> None:
    """Make the loads of each shipment count as its least fleet, however they are moved."""
    loads = choices.loads
    for shipment in choices.movable:
        trucks, fullest, most = 0.0, wide(0), -np.inf
        for at in range(choices.first[shipment], choices.first[shipment + 1]):
            whole = np.ceil(loads[at] - RESIDUE)
            trucks += whole
            if loads[at] > 0 and loads[at] - whole > most:
                fullest, most = at, loads[at] - whole
        if trucks < choices.min_trucks[shipment]:
            loads[fullest] += CRUMB


@kernel
def anneal(
    routes: Routes,
    choices: Choices,
    sheet: Floats,
    cost: float,
    total: float,
    risk: Floats,
    change: Floats,
    heat: float,
    cooling: float,
    steps: int,
    seed: int,
    best: Floats,
) -> bool:
    """Leave the best loads in `best`, and say whether they meet limits and caps. `change` is zero scratch."""
    own, loads, state = routes.exposure, choices.loads, wide(seed)
    record, moved, energy, worst, mass, inverse = np.inf, True, 0.0, 0.0, 0.0, 0.0
    per_cap, over, cap_fine = choices.per_cap, 0.0, choices.cap_fine
    _show_crumbs(choices)
    for _ in range(steps):
        if moved:
            worst, mass, moved = 0.0, 0.0, False
            for region in range(len(risk)):
                worst = max(worst, risk[region])
            inverse = 1 / worst if worst > 0 else 0.0
            for region in range(len(risk)):
                mass += _steep(risk[region] * inverse)
            score, fine = _energy(sheet, cost, worst, total)
            over, cap_fine = 0.0, cap_fine or FINE_RATE * score or 1.0
            for region in range(len(per_cap)):
                over += _over_cap(risk[region], per_cap[region])
            energy = score + fine
            if fine == 0 and over == 0 and score < record:
                record = score
                for at in range(len(loads)):
                    best[at] = loads[at]
        heat *= cooling
        if over > 0:
            # A whole truck may have to leave for a hair over a cap, so the fine rises until one does.
            cap_fine /= cooling

        state, draw = _draw(state)
        shipment = choices.movable[int(draw * len(choices.movable))]
        first = wide(choices.first[shipment])
        count = choices.first[shipment + 1] - first
        state, draw = _draw(state)
        source = _used_from(loads, first, wide(count), draw)
        state, draw = _draw(state)
        target = first + int((draw - 0.25) / 0.75 * count)
        if draw < 0.25:
            target = _used_from(loads, first, wide(count), 4 * draw)
        state, draw = _draw(state)
        portion = _portion(loads[source], loads[target], draw) if choices.flexible[shipment] else 1.0
        if portion > loads[source] - RESIDUE:
            portion = loads[source]
        if source == target or portion <= RESIDUE:
            continue
        fewer = np.ceil(loads[source] - portion - RESIDUE) - np.ceil(loads[source] - RESIDUE)
        more = np.ceil(loads[target] + portion - RESIDUE) - np.ceil(loads[target] - RESIDUE)
        if fewer + more > 0:
            trucks = fewer + more
            for at in range(first, first + count):
                trucks += np.ceil(loads[at] - RESIDUE)
            if trucks > choices.max_trucks[shipment]:
                continue

        a, b, amount = choices.route[source], choices.route[target], portion * choices.unit[shipment]
        totals = routes.totals
        new_cost = (
            cost
            + fewer * totals[a, TRUCK_COST]
            + more * totals[b, TRUCK_COST]
            + amount * (totals[b, LOAD_COST] - totals[a, LOAD_COST])
        )
        new_total = (
            total
            + fewer * totals[a, TRUCK_RISK]
            + more * totals[b, TRUCK_RISK]
            + amount * (totals[b, LOAD_RISK] - totals[a, LOAD_RISK])
        )
        for i in range(own.first[a], own.first[a + 1]):
            change[own.region[i]] = fewer * own.truck[i] - amount * own.load[i]
        new_mass, new_over, peak = mass, over, 0.0
        for i in range(own.first[b], own.first[b + 1]):
            region = own.region[i]
            after = risk[region] + change[region] + more * own.truck[i] + amount * own.load[i]
            new_mass += _steep(after * inverse) - _steep(risk[region] * inverse)
            new_over += _more_over_cap(per_cap, wide(region), risk[region], after)
            change[region], peak = 0.0, max(peak, after)
        for i in range(own.first[a], own.first[a + 1]):
            region = own.region[i]
            if change[region] != 0:
                after = risk[region] + change[region]
                new_mass += _steep(after * inverse) - _steep(risk[region] * inverse)
                new_over += _more_over_cap(per_cap, wide(region), risk[region], after)
                change[region] = 0.0
        smooth = worst * (max(new_mass, 1e-12) / mass) ** (1 / 128) if mass > 0 else peak
        score, fine = _energy(sheet, new_cost, max(smooth, peak), new_total)
        state, draw = _draw(state)
        if score + fine + cap_fine * (new_over - over) < energy - heat * np.log(draw + 1e-12):
            for i in range(own.first[a], own.first[a + 1]):
                risk[own.region[i]] += fewer * own.truck[i] - amount * own.load[i]
            for i in range(own.first[b], own.first[b + 1]):
                risk[own.region[i]] += more * own.truck[i] + amount * own.load[i]
            loads[source] -= portion
            loads[target] += portion
            cost, total, moved = new_cost, new_total, True
    if record == np.inf:
        for at in range(len(loads)):
            best[at] = loads[at]
    return record < np.inf
