"""The corners of the region that a set of points does not dominate.

These are the local upper bounds of Klamroth, Lacour and Vanderpooten: a point is dominated by or equal to
none of the set exactly if it is strictly below some corner. An objective that does not count is zero in every
point, and infinite in every corner.
"""

from collections.abc import Sequence

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Flags, Floats, Ints, inner, ints, kernel, wide

MOST_OPENED = 3000
"""Room for the corners that one point's removal opens, which are usually a handful."""


def everything() -> Floats:
    """The one corner of an empty set."""
    return np.full((1, 3), np.inf)


def places(corners: Floats, sizes: Floats) -> Floats:
    """Corners on a log scale, for telling which are near each other. None counts as larger than `sizes`."""
    return np.log(np.minimum(corners, sizes) / np.where(sizes > 0, sizes, 1.0) + 1e-9)


@inner
def _is_above(corners: Floats, at: int, a: float, b: float, c: float) -> bool:
    return bool((corners[at, 0] > a) & (corners[at, 1] > b) & (corners[at, 2] > c))


@inner
def _is_held(corners: Floats, new: Floats, parent: int) -> bool:
    """Whether a corner other than its parent is at least as large as a new one in every objective."""
    held = False
    for at in range(len(corners)):
        holds = (corners[at, 0] >= new[0]) & (corners[at, 1] >= new[1]) & (corners[at, 2] >= new[2])
        held |= holds & (at != parent)
    return held


@kernel
def _lower(corners: Floats, point: Floats, objectives: Ints, keep: Flags, added: Floats) -> int:
    """Lower each corner above the point in one objective at a time. Counts those that no other holds."""
    count = 0
    for at in range(len(corners)):
        keep[at] = not _is_above(corners, at, point[0], point[1], point[2])
        if keep[at]:
            continue
        for lowered in objectives:
            for i in range(3):
                added[count, i] = point[i] if i == lowered else corners[at, i]
            if not _is_held(corners, added[count], at):
                count += 1
    return count


def split(corners: Floats, point: Floats, objectives: Sequence[int]) -> tuple[Flags, Floats]:
    """Which corners survive a new point, and the corners that it adds."""
    keep, added = np.empty(len(corners), dtype=bool), np.empty((3 * len(corners), 3))
    return keep, added[: _lower(corners, point, ints(objectives), keep, added)].copy()


@kernel
def _open(points: Floats, alive: Flags, gone: int, objectives: Ints, keep: Flags, found: Floats) -> int:
    """Split the first corner in `found` by each point, raised to the one that is gone. -1 if out of room."""
    base, raised, count = points[gone], found[-1], wide(1)
    for other in range(len(points)):
        if other == gone or not alive[other]:
            continue
        cost = max(points[other, COST], base[COST])
        max_risk = max(points[other, MAX_RISK], base[MAX_RISK])
        total_risk = max(points[other, TOTAL_RISK], base[TOTAL_RISK])
        splits_one = False
        for at in range(count):
            splits_one |= _is_above(found, at, cost, max_risk, total_risk)
        if not splits_one:
            continue
        if (1 + len(base)) * count >= len(found):
            return -1
        raised[COST], raised[MAX_RISK], raised[TOTAL_RISK] = cost, max_risk, total_risk
        old, count = count, wide(0)
        new = _lower(found[:old], raised, objectives, keep, found[old:])
        for at in range(old + new):
            if (at >= old or keep[at]) and _is_above(found, at, base[COST], base[MAX_RISK], base[TOTAL_RISK]):
                for i in range(3):
                    found[count, i] = found[at, i]
                count += 1
    return count


def opened_by_removing(
    points: Floats, alive: Flags, gone: int, objectives: Sequence[int], room: int | None = None
) -> Floats:
    """The corners of the other points that are `alive`, as far as they lie above `points[gone]`."""
    room = room or MOST_OPENED
    found = np.empty((room, 3))
    found[0] = np.inf
    count = _open(points, alive, gone, ints(objectives), np.empty(room, dtype=bool), found)
    return found[:count] if count >= 0 else everything()


def corners_of(points: Floats, objectives: Sequence[int]) -> Floats:
    """All the corners of some points. There are at most two for each, and one more."""
    padded = np.concatenate((points, np.full((1, 3), -1.0)))
    alive = np.ones(len(padded), dtype=bool)
    return opened_by_removing(padded, alive, len(points), objectives, 8 * len(padded) + 8).copy()
