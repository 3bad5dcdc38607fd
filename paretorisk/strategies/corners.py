"""The corners of the region that a set of points does not dominate.

These are the local upper bounds of Klamroth, Lacour and Vanderpooten: a point is dominated by or equal to none of
the set exactly if it is strictly below some corner. An objective that does not count is infinite in every corner.
"""

from collections.abc import Sequence

import numpy as np

from paretorisk.paths.arrays import Flags, Floats, floats


def everything() -> Floats:
    """The one corner of an empty set."""
    return np.full((1, 3), np.inf)


def split(corners: Floats, point: Floats, objectives: Sequence[int]) -> tuple[Flags, Floats]:
    """Which corners survive a new point, and the corners that it adds."""
    hit = (corners[:, 0] > point[0]) & (corners[:, 1] > point[1]) & (corners[:, 2] > point[2])
    old, added = corners[hit].tolist(), []
    for i in objectives if old else ():
        level = corners[corners[:, i] == point[i]].tolist()
        lowered = {(*corner[:i], float(point[i]), *corner[i + 1 :]) for corner in old}
        for a, b, c in sorted(lowered, reverse=True):
            if not any(a <= x and b <= y and c <= z for x, y, z in level):
                level.append((a, b, c))
                added.append((a, b, c))
    return ~hit, floats(added).reshape(-1, 3)


def corners_of(points: Floats, objectives: Sequence[int]) -> Floats:
    """The corners of a whole set."""
    corners = everything()
    for point in points:
        keep, added = split(corners, point, objectives)
        corners = np.concatenate((corners[keep], added))
    return corners
