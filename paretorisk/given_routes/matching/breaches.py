"""Where a line's likeliest path breaks a rule of the road, and whether the line leaves any doubt of it."""

from collections.abc import Hashable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.matching.fit import SAME_ROAD, Fit
from paretorisk.given_routes.matching.noise import SNAPPED_NOISE
from paretorisk.given_routes.matching.plane import MAX_DISTANCE, Plane, norms
from paretorisk.given_routes.matching.road_map import GROUND, LEAVING, RETURNING, RoadMap

_LONG_STEP, _FEW_STEPS = 1.5, 3
"""A step may be this many times as long as the line's long chords, if it has enough to go by."""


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


def _between_fixes(lawful: Fit, roads: RoadMap) -> Flags:
    """The points of a route that a truck can have driven unseen, in a step like the line's others."""
    along = np.r_[0, roads.lengths[lawful.path].cumsum()]
    # A route that doubles back passes a fix twice, and either time may be the one that was recorded.
    near = cKDTree(lawful.route.points).query_ball_point(
        lawful.points, np.minimum(lawful.off, MAX_DISTANCE) + SAME_ROAD
    )
    passed = np.unique(np.r_[0, along[list(chain.from_iterable(near))], along[-1]])
    steps = np.diff(passed)
    own = steps[np.clip(np.searchsorted(passed, along), 1, len(steps)) - 1]
    others = np.sort(lawful.chords)[:-1]
    return np.asarray(own <= _LONG_STEP * (np.quantile(others, 0.9) if len(others) >= _FEW_STEPS else 0))


def _is_drawn(free: Fit, roads: RoadMap) -> bool:
    """Whether each point is a vertex of the roads. Such a line means the straight way between them."""
    corners = np.vstack([roads.starts[free.path[roads.bends[free.path]]], roads.ends[free.path[-1]]])
    return bool(cKDTree(corners).query(free.points)[0].max() <= SNAPPED_NOISE)


def judged(
    breaches: Sequence[Breach], free: Fit, lawful: Fit, roads: RoadMap
) -> tuple[list[Breach], list[Breach]]:
    """The breaches of the free path that the line leaves no doubt of, and those that a way round explains.

    There is no doubt where the free path fits the line, and the lawful path does not.
    """
    # A turn into a yard and out again may break rules, but says nothing of the way that the trip takes.
    onward = outside_loops(free.path, roads, list(map(tuple, free.route.points.round(3).tolist())))
    strays = lawful.far_route & (free.route.nearest(lawful.route.points)[0] > SAME_ROAD)
    is_drawn, starts = _is_drawn(free, roads), free.route.points[[breach.steps[0] for breach in breaches]]

    def nearest_to(points: Floats) -> set[int]:
        return {int(norms(starts - point).argmin()) for point in points}

    avoided = nearest_to(lawful.route.points[strays])
    avoided -= nearest_to(free.points[free.off - lawful.off > SAME_ROAD])  # A fix shows the way round.
    blamed = avoided if is_drawn else nearest_to(lawful.route.points[strays & ~_between_fixes(lawful, roads)])
    sure, gone_round = [], []
    for i, breach in enumerate(breaches):
        own = np.isin(free.beside, np.intersect1d(breach.steps, onward)) & ~free.far_points
        gains = lawful.off[own] - free.off[own]
        missed = own.any() and (gains.mean() > SAME_ROAD or lawful.far_points[own].any())
        # One stray fix of a recording may lie on any road nearby.
        is_seen = is_drawn or gains.sum() > MAX_DISTANCE or (gains > SAME_ROAD).sum() > 1
        is_straighter = i in avoided and not free.far_route[breach.steps].any()
        if (missed and is_seen) or (is_straighter and i in blamed):
            sure.append(breach)
        elif missed or is_straighter:
            gone_round.append(breach)
    return sure, gone_round
