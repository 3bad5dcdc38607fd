"""A plan that bans can enforce, near one that they cannot.

Bans can enforce a plan just if, with every other road closed, each carrier keeps to its route. Where one does
not, it moves over, and the road that it leaves is closed too. That settles at a plan that can be enforced.
The search tries other routes for one shipment at a time, so the plan that it finds need not be the nearest.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Ints
from paretorisk.solver.banning.carriers import Carriers, Choice
from paretorisk.solver.clock import Clock, Stopped

Distance = Callable[[Solution], tuple[float, ...]]


def defectors(carriers: Carriers, routes: Choice) -> Iterator[tuple[int, Ints]]:
    """The shipments that have a rival on the plan's own roads, each with that rival."""
    shut = carriers.shut(~carriers.driven(routes))
    for shipment, own in enumerate(routes):
        if (rival := carriers.rival(shipment, own, shut)) is not None:
            yield shipment, rival


def _key(routes: Choice) -> tuple[bytes, ...]:
    return tuple(arcs.tobytes() for arcs in routes)


def settled(carriers: Carriers, routes: Choice) -> Choice | None:
    """Where the carriers end up; None if ties send them round in a circle."""
    routes, seen = list(routes), set()
    while _key(routes) not in seen:
        seen.add(_key(routes))
        moved, shut = False, carriers.shut(~carriers.driven(routes))
        for shipment, own in enumerate(routes):
            if (rival := carriers.rival(shipment, own, shut)) is not None:
                routes[shipment], moved = rival, True
                shut = carriers.shut(~carriers.driven(routes))
        if not moved:
            return routes
    return None


def untied(carriers: Carriers, routes: Choice) -> Choice:
    """The routes that are left once every road is closed that no shipment needs, the unused ones first."""
    routes, closed = list(routes), ~carriers.driven(routes)
    for road in np.flatnonzero(~closed).tolist():
        closed[road] = True
        shut = carriers.shut(closed)
        hit = [shipment for shipment, arcs in enumerate(routes) if shut[arcs].any()]
        others = {shipment: carriers.lightest(shipment, carriers.costs(shipment) + shut) for shipment in hit}
        found = {shipment: arcs for shipment, arcs in others.items() if arcs is not None}
        closed[road] = len(found) == len(hit)
        for shipment in hit if closed[road] else ():
            routes[shipment] = found[shipment]
    return routes


def _neighbours(carriers: Carriers, routes: Choice, others: Sequence[Sequence[Ints]]) -> Iterator[Choice]:
    """With another route for one shipment; and then also with those moved off the roads that lure it away."""
    for shipment, own in enumerate(others):
        for arcs in own:
            changed = [*routes[:shipment], arcs, *routes[shipment + 1 :]]
            yield changed
            spare = ~carriers.driven(changed)
            if (rival := carriers.rival(shipment, arcs, carriers.shut(spare))) is None:
                continue
            for road in np.setdiff1d(carriers.roads_along(rival), carriers.roads_along(arcs))[:1].tolist():
                spare[road] = True
                if moved := _moved_off(carriers, changed, carriers.shut(spare)):
                    yield moved


def _moved_off(carriers: Carriers, routes: Choice, shut: np.ndarray) -> Choice | None:
    moved = []
    for shipment, arcs in enumerate(routes):
        found = carriers.lightest(shipment, carriers.costs(shipment) + shut) if shut[arcs].any() else arcs
        if found is None:
            return None
        moved.append(found)
    return moved


def nearest(
    carriers: Carriers,
    starts: Sequence[Choice],
    others: Sequence[Sequence[Ints]],
    distance: Distance,
    clock: Clock,
) -> Choice | None:
    """The nearest that is found from some plans, with `others` as each shipment's further routes."""
    tried: set[tuple[bytes, ...]] = set()
    found: list[tuple[tuple[float, ...], int, Choice]] = []

    def consider(routes: Choice) -> None:
        if _key(routes) not in tried:
            tried.add(_key(routes))
            if enforceable := settled(carriers, routes):
                found.append((distance(carriers.plan(enforceable)), len(found), enforceable))

    with suppress(Stopped):
        for start in starts:
            consider(start)
            if not found:
                consider(untied(carriers, start))
            if found:
                clock.check()
        searched = None
        while searched is not (best := min(found)[-1] if found else starts[0]):
            for routes in _neighbours(carriers, searched := best, others):
                clock.check()
                consider(routes)
    return min(found)[-1] if found else None
