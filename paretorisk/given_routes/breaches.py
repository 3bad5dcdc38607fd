"""Where a line's likeliest path breaks a rule of the road, and whether the line leaves any doubt of it."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Indices
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.fit import SAME_ROAD, Fit
from paretorisk.given_routes.plane import Plane, norms
from paretorisk.given_routes.road_map import GROUND, LEAVING, RETURNING, RoadMap


class Breach(NamedTuple):
    """The steps of a path from where it leaves the lawful roads until it returns, and what it does."""

    steps: Indices
    words: str


def breaches_of(path: Indices, material: str, roads: RoadMap, plane: Plane, driver: Driver) -> list[Breach]:
    """Each time that a path drives a closed road, or the wrong way, or takes a banned turn."""

    def words(start: int, stop: int) -> str:
        for piece in path[start + 1 : stop].tolist():
            link, where = roads.leg_at(piece).link, plane.position(roads.starts[piece])
            if closure := driver.closure(link, material):
                return f"follows {driver.link(link)}, which is closed to {closure}, at {where}"
            if roads.arc[roads.stretch[piece]] < 0:
                return f"follows the one-way {driver.link(link)} the wrong way, at {where}"
        around = [piece for piece in path[max(0, start - 1) : stop + 2] if roads.kind[piece] <= GROUND]
        before, after = (driver.link(roads.leg_at(piece).link) for piece in (around[0], around[-1]))
        where = plane.position(roads.starts[path[start]])
        return f"goes from {before} to {after} at {where}, by a turn that the scenario does not allow"

    starts, stops = (np.flatnonzero(roads.kind[path] == kind).tolist() for kind in (LEAVING, RETURNING))
    return [Breach(np.arange(a, b), f"the line {words(a, b)}") for a, b in zip(starts, stops, strict=True)]


def outside_loops(path: Indices, roads: RoadMap, places: Sequence[Hashable]) -> Indices:
    """The steps that are left when each return to a junction is cut short.

    `places` names where each step starts, and then where the last ends.
    """
    junctions = [*np.flatnonzero(roads.opens[path]).tolist(), len(path)]
    last = {places[step]: i for i, step in enumerate(junctions)}
    kept, at = list[int](), last[places[0]]
    while at < len(junctions) - 1:
        kept += range(junctions[at], junctions[at + 1])
        at = last[places[junctions[at + 1]]]
    return np.array(kept, np.intp)


def beyond_doubt(breaches: Sequence[Breach], free: Fit, lawful: Fit, roads: RoadMap) -> list[Breach]:
    """The breaches of the free path where it fits the line, and the lawful path does not."""
    # A turn into a yard and out again may break rules, but says nothing of the way that the trip takes.
    onward = outside_loops(free.path, roads, list(map(tuple, free.route.points.round(3).tolist())))
    detours = lawful.route.points[lawful.far_route & (free.route.nearest(lawful.route.points)[0] > SAME_ROAD)]
    starts = free.route.points[[breach.steps[0] for breach in breaches]]
    blamed = {int(norms(starts - point).argmin()) for point in detours}
    sure = []
    for i, breach in enumerate(breaches):
        own = np.isin(free.beside, np.intersect1d(breach.steps, onward)) & ~free.far_points
        missed = own.any() and (lawful.off[own] - free.off[own]).mean() > SAME_ROAD
        if missed or lawful.far_points[own].any() or (i in blamed and not free.far_route[breach.steps].any()):
            sure.append(breach)
    return sure
