"""Turns from one carriageway onto the other, through a gap too narrow for a truck."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from paretorisk.geo.common.projection import Floats, Geometries
from paretorisk.geo.common.roads import Flags, RoadLinks
from paretorisk.geo.common.rules import Step, TurnRule

ROOM_PER_LENGTH = 0.75
"""A truck is assumed to need this share of its length between two carriageways' middles to turn round."""

SIGHT = 15.0
"""Metres over which a road's direction is taken."""

OPPOSITE = np.cos(np.radians(150))


def _directions(lines: Geometries) -> Floats:
    """In which each line sets out, as unit vectors."""
    start, ahead = (shapely.get_coordinates(shapely.line_interpolate_point(lines, d)) for d in (0, SIGHT))
    return np.asarray((ahead - start) / np.maximum(np.hypot(*(ahead - start).T), 1e-9)[:, None])


def tight_turns(roads: RoadLinks, is_ring: Flags, truck_length: float) -> list[TurnRule]:
    """Bans on turning from a one-way road onto one that runs back beside it. Roundabouts are for that."""
    room, metres = ROOM_PER_LENGTH * truck_length, shapely.length(roads.lines)
    one_way = np.flatnonzero(~roads.two_way & ~is_ring)
    lines = roads.lines[one_way]
    setting_out, arriving = _directions(lines), -_directions(shapely.reverse(lines))
    leaving, gaps = defaultdict(list), defaultdict(list)
    for link, direction in zip(one_way, setting_out, strict=True):
        leaving[roads.sources[link]].append((Step(int(roads.rows[link]), roads.targets[link]), direction))
    for link in np.flatnonzero((metres < room) & ~is_ring):
        ends = roads.sources[link], roads.targets[link]
        for tail, head in (ends, ends[::-1])[: 1 + roads.two_way[link]]:
            gaps[tail].append((Step(int(roads.rows[link]), head), metres[link]))

    def courses(steps: tuple[Step, ...], left: float) -> Iterator[tuple[Step, ...]]:
        yield steps
        for step, length in gaps.get(steps[-1].head, ()):
            if length < left and all(step.head != each.head for each in steps):
                yield from courses((*steps, step), left - length)

    return [
        TurnRule(steps, frozenset(back), only=False)
        for link, direction in zip(one_way, arriving, strict=True)
        for steps in courses((Step(int(roads.rows[link]), roads.targets[link]),), room)
        if (
            back := [
                step for step, onward in leaving.get(steps[-1].head, ()) if onward @ direction < OPPOSITE
            ]
        )
    ]
