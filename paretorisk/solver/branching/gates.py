"""Counts of trucks that the master's solution leaves fractional, and the gates that they stand for."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, wide, zeros
from paretorisk.solver.pool import Routes, span_of
from paretorisk.solver.rows import PREFIX, WALLS, Model

CLEARLY_FRACTIONAL = 1e-3
"""A count that is nearer to a whole number is left to prefixes."""

MOST_ROUTES = 60
"""Sets of a shipment's routes are bits. One that uses more is left to prefixes."""

FLEET_PROMISE = 1e3
"""A fractional fleet goes before any gate."""

CANDIDATE = np.dtype(
    [(name, np.float64) for name in ("promise", "trucks")]
    + [(name, np.int64) for name in ("shipment", "members", "wall", "start", "end")]
)
"""`members` are the routes in use that it counts. The last three are as in `ROW`."""


class Crossings(NamedTuple):
    """Where one shipment's routes cross the walls, and scratch.

    Attributes:
        arc: By route and wall, the arc by which it first crosses.
        tail, head, positions: The network's, for the distance between two arcs.
        apart, groups: Between routes at one wall, and the set that each has been joined to.
    """

    arc: Ints
    tail: Ints
    head: Ints
    positions: Floats
    apart: Floats
    groups: np.ndarray


def crossings_for(tail: Ints, head: Ints, positions: Floats) -> Crossings:
    """Scratch for `find_gates`."""
    apart, groups = np.zeros((MOST_ROUTES, MOST_ROUTES)), np.zeros(MOST_ROUTES, np.int64)
    return Crossings(zeros(MOST_ROUTES * WALLS).reshape(-1, WALLS), tail, head, positions, apart, groups)


@inner
def _note_crossings(model: Model, routes: Routes, used: Ints, crossings: Crossings) -> None:
    stage = model.stage[routes.shipment[used[0]]]
    for at in range(len(used)):
        wall = 0
        for arc in routes.keys[span_of(routes, wide(used[at]))]:
            while wall < stage[model.head[arc]]:
                crossings.arc[at, wall] = arc
                wall += 1


@inner
def _distance(crossings: Crossings, one: int, other: int) -> float:
    """Between two arcs. It is zero only from an arc to itself."""
    if one == other:
        return 0.0
    total, positions = 1e-9, crossings.positions
    for ends in (crossings.tail, crossings.head):
        for landmark in range(positions.shape[1]):
            total += abs(positions[ends[one], landmark] - positions[ends[other], landmark])
    return total


@inner
def _trucks_of(trucks: Floats, members: int) -> tuple[float, float]:
    """The trucks on a set of routes, and how far that is from a whole number."""
    total = 0.0
    for at in range(len(trucks)):
        if members >> at & 1:
            total += trucks[at]
    return total, abs(total - np.rint(total))


@inner
def _enter(
    found: Records, shipment: int, wall: int, members: int, others: int, trucks: float, promise: float
) -> None:
    """Enter a candidate in place of a poorer one that parts the routes alike, or of the poorest."""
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
    if promise > entry.promise:
        entry.promise, entry.trucks = promise, trucks
        entry.shipment, entry.wall, entry.members = shipment, wall, members


@inner
def _split_wall(
    crossings: Crossings, trucks: Floats, wall: int, shipment: int, worth: float, found: Records
) -> None:
    """Join the routes by single linkage, and enter each group on the way whose trucks are fractional."""
    apart, groups, count, everyone = crossings.apart, crossings.groups, len(trucks), (1 << len(trucks)) - 1
    whole_fleet = _trucks_of(trucks, everyone)[1] <= CLEARLY_FRACTIONAL
    for a in range(count):
        groups[a] = 1 << a
        for b in range(a):
            apart[a, b] = _distance(crossings, wide(crossings.arc[a, wall]), wide(crossings.arc[b, wall]))
    for _ in range(count - 1):
        gap, pair = np.inf, (groups[0], groups[0])
        for a in range(count):
            for b in range(a):
                if groups[a] != groups[b] and apart[a, b] < gap:
                    gap, pair = apart[a, b], (groups[a], groups[b])
        for members in pair:
            counted, part = _trucks_of(trucks, members)
            if gap > 0 and part > CLEARLY_FRACTIONAL:
                others = everyone ^ members if whole_fleet else members
                _enter(
                    found, shipment, wall, members, others, counted, worth * part * (1 - part) * np.sqrt(gap)
                )
        for a in range(count):
            if groups[a] in pair:
                groups[a] = pair[0] | pair[1]


@inner
def _list_gate(model: Model, crossings: Crossings, count: int, candidate: np.void, arcs: Ints) -> None:
    """A gate is the arcs of a wall that are nearer to the candidate's routes than to any other in use."""
    stage, wall = model.stage[candidate["shipment"]], candidate["wall"]
    for arc in range(len(model.head)):
        if stage[crossings.tail[arc]] <= wall < stage[model.head[arc]]:
            least, nearest = np.inf, 0
            for route in range(count):
                distance = _distance(crossings, arc, wide(crossings.arc[route, wall]))
                if distance < least:
                    least, nearest = distance, route
            if candidate["members"] >> nearest & 1:
                arcs[candidate["end"]] = arc
                candidate["end"] += 1


@kernel
def find_gates(
    model: Model,
    routes: Routes,
    first: Ints,
    used: Ints,
    trucks: Floats,
    worths: Floats,
    crossings: Crossings,
    found: Records,
    arcs: Ints,
) -> None:
    """Fill `found` with the most promising fleets and gates, and `arcs` with those of the gates.

    Each shipment's routes in use start at `first`. `worths` says by shipment how much one truck matters. A
    place that is left empty has no promise.
    """
    for candidate in found:
        candidate.promise = 0.0
    for shipment in range(len(worths)):
        own, worth = trucks[first[shipment] : first[shipment + 1]], worths[shipment]
        if not 0 < len(own) <= len(crossings.groups):
            continue
        everyone = (1 << len(own)) - 1
        fleet, part = _trucks_of(own, everyone)
        if part > CLEARLY_FRACTIONAL:
            _enter(found, shipment, wide(PREFIX), everyone, everyone, fleet, FLEET_PROMISE * worth * part)
        _note_crossings(model, routes, used[first[shipment] : first[shipment + 1]], crossings)
        for wall in range(WALLS):
            changed = wall == 0
            for route in range(len(own)):
                changed |= crossings.arc[route, wall] != crossings.arc[route, wall - 1]
            if changed:
                _split_wall(crossings, own, wall, shipment, worth, found)
    listed = 0
    for candidate in found:
        candidate.start = candidate.end = listed
        if candidate.promise > 0 and candidate.wall != PREFIX:
            own_routes = used[first[candidate.shipment] : first[candidate.shipment + 1]]
            _note_crossings(model, routes, own_routes, crossings)
            _list_gate(model, crossings, len(own_routes), candidate, arcs)
            listed = candidate.end
