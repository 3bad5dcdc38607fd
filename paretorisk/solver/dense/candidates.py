"""Counts of trucks that the master's solution leaves fractional, and the gates that they stand for."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, wide, zeros
from paretorisk.solver.dense.model import MOST_CONDITIONS, ROUTE, Model
from paretorisk.solver.dense.simplex import BASIC, Tableau
from paretorisk.solver.dense.walks import WALLS

WHOLE = 1e-3
"""A count this near to a whole number is not branched on: the excess could make up the difference."""

MOST_ROUTES = 60
"""Of one shipment. Sets of them are bits."""

CANDIDATE = np.dtype(
    [(name, np.float64) for name in ("promise", "trucks")]
    + [(name, np.int64) for name in ("shipment", "members", "conditions")]
    + [(name, np.int64, MOST_CONDITIONS) for name in ("walls", "sides")]
)
"""`members` are the routes that it counts. `sides` are those that pass through the gate of each wall."""


class Usage(NamedTuple):
    """One shipment's routes in the solution, and scratch.

    Attributes:
        crossing: By route and wall, the arc by which it first crosses.
        tail, positions: The network's, for the distance between two arcs.
        apart, groups: Between routes at one wall, and the set that each has been joined to.
    """

    routes: Ints
    trucks: Floats
    crossing: Ints
    tail: Ints
    positions: Floats
    apart: Floats
    groups: np.ndarray


def usage_for(tail: Ints, positions: Floats) -> Usage:
    """Scratch for `find_candidates`."""
    most, crossing = MOST_ROUTES, np.zeros((MOST_ROUTES, WALLS), np.int32)
    apart, groups = np.zeros((most, most)), np.zeros(most, np.int64)
    return Usage(zeros(most), np.zeros(most), crossing, tail, positions, apart, groups)


@inner
def _list_routes(model: Model, lp: Tableau, shipment: int, usage: Usage) -> int:
    count, routes = 0, model.routes
    for i in range(1, lp.size[BASIC]):
        column = lp.variables[BASIC, i]
        if column.kind == ROUTE and lp.cells[i, 0] > 1e-7 and routes.shipment[column.index] == shipment:
            at = 0
            while at < count and usage.routes[at] != column.index:
                at += 1
            if at == count < len(usage.routes):
                usage.routes[at], usage.trucks[at], count = column.index, 0.0, count + 1
            if at < count:
                usage.trucks[at] += lp.cells[i, 0]
    for at in range(count):
        wall = 0
        for arc in routes.keys[routes.first[usage.routes[at]] + 1 : routes.first[usage.routes[at] + 1]]:
            while wall < model.stage[shipment, model.head[arc]]:
                usage.crossing[at, wall], wall = arc, wall + 1
    return count


@inner
def _distance(usage: Usage, head: Ints, one: int, other: int) -> float:
    """Between two arcs. It is zero only from an arc to itself."""
    total = 1e-9 * (one != other)
    for ends in (usage.tail, head):
        for landmark in range(usage.positions.shape[1]):
            total += abs(usage.positions[ends[one], landmark] - usage.positions[ends[other], landmark])
    return total


@inner
def _trucks_of(trucks: Floats, members: int) -> tuple[float, float]:
    """The trucks on a set of routes, and how far that is from a whole number."""
    total, at = 0.0, 0
    while members >> at:
        total, at = total + trucks[at] * (members >> at & 1), at + 1
    return total, abs(total - np.rint(total))


@inner
def _place(found: Records, shipment: int, members: int, others: int, trucks: float, promise: float) -> int:
    """Enter a candidate in place of a poorer one that parts the routes alike, or of the poorest. Else -1."""
    place = 0
    for at in range(len(found)):
        if (
            found[at].promise > 0
            and found[at].shipment == shipment
            and found[at].members in (members, others)
        ):
            place = at
            break
        if found[at].promise < found[place].promise:
            place = at
    entry = found[place]
    if promise <= entry.promise:
        return -1
    entry.promise, entry.trucks, entry.shipment, entry.members = promise, trucks, shipment, members
    entry.conditions = 0
    return place


@inner
def _split_wall(
    usage: Usage, head: Ints, count: int, wall: int, shipment: int, worth: float, found: Records
) -> bool:
    """Join the routes by single linkage, and enter each group on the way. Says whether any was fractional."""
    apart, groups, everyone, any_found = usage.apart, usage.groups, (1 << count) - 1, False
    whole_fleet = _trucks_of(usage.trucks, everyone)[1] <= WHOLE
    for a in range(count):
        groups[a] = 1 << a
        for b in range(a):
            apart[a, b] = _distance(usage, head, wide(usage.crossing[a, wall]), wide(usage.crossing[b, wall]))
    for _ in range(count - 1):
        gap, pair = np.inf, (groups[0], groups[0])
        for a in range(count):
            for b in range(a):
                if groups[a] != groups[b] and apart[a, b] < gap:
                    gap, pair = apart[a, b], (groups[a], groups[b])
        for members in pair:
            trucks, part = _trucks_of(usage.trucks, members)
            if gap > 0 and part > WHOLE:
                others, any_found = everyone ^ members if whole_fleet else members, True
                at = _place(
                    found, shipment, members, others, trucks, worth * part * (1 - part) * np.sqrt(gap)
                )
                if at >= 0:
                    found[at].conditions, found[at].walls[0], found[at].sides[0] = 1, wall, members
        for a in range(count):
            if groups[a] in pair:
                groups[a] = pair[0] | pair[1]
    return any_found


@inner
def _alongside(usage: Usage, count: int, route: int, wall: int) -> int:
    """The routes that cross a wall by the same arc as this one."""
    side = wide(0)
    for other in range(count):
        side |= (usage.crossing[other, wall] == usage.crossing[route, wall]) << other
    return side


@inner
def _follow_route(usage: Usage, count: int, route: int, shipment: int, worth: float, found: Records) -> None:
    """Enter the routes that go with this one through wall after wall, once their trucks are fractional."""
    everyone = members = (1 << count) - 1
    walls = conditions = wide(0)
    for wall in range(WALLS):
        side = _alongside(usage, count, route, wall)
        if members & ~side and conditions < MOST_CONDITIONS:
            members, walls, conditions = members & side, walls | 1 << wall, conditions + 1
            trucks, part = _trucks_of(usage.trucks, members)
            if part > WHOLE:
                at = _place(found, shipment, members, everyone ^ members, trucks, worth * part * (1 - part))
                for gated in range((wall + 1) * (at >= 0)):
                    if walls >> gated & 1:
                        entry = found[at]
                        entry.walls[entry.conditions] = gated
                        entry.sides[entry.conditions] = _alongside(usage, count, route, gated)
                        entry.conditions += 1
                return


@inner
def _write_branch(model: Model, usage: Usage, count: int, candidate: np.void, branch: int) -> None:
    """A gate is the arcs of a wall that are nearer to the candidate's side than to any other route in use."""
    rule, stage, gates = model.branches[branch], model.stage[candidate["shipment"]], model.gates[branch]
    rule.shipment, rule.conditions = candidate["shipment"], candidate["conditions"]
    for condition in range(rule.conditions):
        wall = rule.walls[condition] = candidate["walls"][condition]
        for arc in range(len(gates)):
            if stage[usage.tail[arc]] <= wall < stage[model.head[arc]]:
                least, inside = np.inf, 0
                for route in range(count):
                    distance = _distance(usage, model.head, arc, wide(usage.crossing[route, wall]))
                    if distance < least:
                        least, inside = distance, candidate["sides"][condition] >> route & 1
                gates[arc] = gates[arc] & ~(1 << condition) | inside << condition


@kernel
def find_candidates(
    model: Model, lp: Tableau, usage: Usage, worths: Floats, found: Records, first: int
) -> None:
    """Fill `found` with the most promising counts, and write their branches from number `first` on.

    A place that is left empty has no promise. `worths` says by shipment how much one truck matters.
    """
    for at in range(len(found)):
        found[at].promise = 0.0
    for shipment in range(len(worths)):
        count, worth, any_found = _list_routes(model, lp, shipment, usage), worths[shipment], False
        everyone = (1 << count) - 1
        trucks, part = _trucks_of(usage.trucks, everyone)
        if part > WHOLE:
            _place(found, shipment, everyone, everyone, trucks, 1e3 * worth * part)
        for wall in range(WALLS * (count > 1)):
            changed = wall == 0
            for route in range(count):
                changed |= usage.crossing[route, wall] != usage.crossing[route, wall - 1]
            if changed:
                any_found |= _split_wall(usage, model.head, count, wall, shipment, worth, found)
        for route in range(count * (not any_found)):
            _follow_route(usage, count, route, shipment, worth, found)
    for at in range(len(found)):
        if found[at].promise > 0:
            count = _list_routes(model, lp, found[at].shipment, usage)
            _write_branch(model, usage, count, found[at], first + at)
