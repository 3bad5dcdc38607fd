"""The corners of the region that a set of points does not dominate.

These are the local upper bounds of Klamroth, Lacour and Vanderpooten: a point is dominated by or equal to
none of the set exactly if it is strictly below some corner. An objective that does not count is zero in every
point, and infinite in every corner.
"""

from collections.abc import Sequence

import numpy as np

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


@kernel
def _lower(corners: Floats, point: Floats, objectives: Ints, keep: Flags, added: Floats) -> int:
    """Lower each corner above the point in one objective at a time. Counts those that no other holds."""
    count = 0
    for at in range(len(corners)):
        keep[at] = not _is_above(corners, at, point[0], point[1], point[2])
        for lowered in objectives[: 3 * (not keep[at])]:
            new, held = added[count], False
            for i in range(3):
                new[i] = point[i] if i == lowered else corners[at, i]
            for other in range(len(corners)):
                holds = (
                    (corners[other, 0] >= new[0])
                    & (corners[other, 1] >= new[1])
                    & (corners[other, 2] >= new[2])
                )
                held |= holds & (other != at)
            count += not held
    return count


def split(corners: Floats, point: Floats, objectives: Sequence[int]) -> tuple[Flags, Floats]:
    """Which corners survive a new point, and the corners that it adds."""
    keep, added = np.empty(len(corners), dtype=bool), np.empty((3 * len(corners), 3))
    return keep, added[: _lower(corners, point, ints(objectives), keep, added)].copy()


@kernel
def _open(points: Floats, alive: Flags, gone: int, objectives: Ints, keep: Flags, found: Floats) -> int:
    base, raised, count = points[gone], found[-1], wide(1)
    for other in range(len(points)):
        a, b, c = (
            max(points[other, 0], base[0]),
            max(points[other, 1], base[1]),
            max(points[other, 2], base[2]),
        )
        hit = False
        for at in range(count):
            hit |= _is_above(found, at, a, b, c)
        if not hit or other == gone or not alive[other]:
            continue
        if 4 * count >= len(found):
            return -1
        raised[0], raised[1], raised[2] = a, b, c
        before, count = count, wide(0)
        for at in range(before + _lower(found[:before], raised, objectives, keep, found[before:])):
            if (at >= before or keep[at]) and _is_above(found, at, base[0], base[1], base[2]):
                found[count, 0], found[count, 1], found[count, 2] = found[at, 0], found[at, 1], found[at, 2]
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
