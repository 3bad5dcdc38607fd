"""The corners of the region that a set of points does not dominate.

These are the local upper bounds of Klamroth, Lacour and Vanderpooten: a point is dominated by or equal to
none of the set exactly if it is strictly below some corner. An objective that does not count is infinite in
every corner.
"""

from collections.abc import Sequence

import numpy as np

from paretorisk.paths.arrays import Flags, Floats, floats

Corner = list[float]


def everything() -> Floats:
    """The one corner of an empty set."""
    return np.full((1, 3), np.inf)


def _lowered(hit: list[Corner], level: list[Corner], i: int, value: float) -> list[Corner]:
    """The hit corners with objective `i` at `value`, less those inside one another or one of `level`."""
    added: list[Corner] = []
    for new in sorted(([*corner[:i], value, *corner[i + 1 :]] for corner in hit), reverse=True):
        a, b, c = new
        for x, y, z in level + added:
            if a <= x and b <= y and c <= z:
                break
        else:
            added.append(new)
    return added


def split(corners: Floats, point: Floats, objectives: Sequence[int]) -> tuple[Flags, Floats]:
    """Which corners survive a new point, and the corners that it adds."""
    hit = (corners[:, 0] > point[0]) & (corners[:, 1] > point[1]) & (corners[:, 2] > point[2])
    old, added = corners[hit].tolist(), []
    for i in objectives:
        added += _lowered(old, corners[corners[:, i] == point[i]].tolist(), i, float(point[i]))
    return ~hit, floats(added).reshape(-1, 3)


def corners_of(points: Floats, objectives: Sequence[int]) -> Floats:
    """The corners of a handful of points, for which lists are quicker than arrays."""
    corners: list[Corner] = everything().tolist()
    for point in points.tolist():
        a, b, c = point
        hit = [u for u in corners if u[0] > a and u[1] > b and u[2] > c]
        corners = [u for u in corners if u not in hit]
        for i in objectives:
            corners += _lowered(hit, [u for u in corners if u[i] == point[i]], i, point[i])
    return floats(corners).reshape(-1, 3)
