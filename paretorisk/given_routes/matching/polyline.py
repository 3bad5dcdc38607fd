"""Lines on the plane: cutting them into short pieces, and how far points lie from them."""

import numpy as np
from scipy.spatial import cKDTree

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.given_routes.matching.plane import norms, segment_distances

_STEP = 10.0
_MOST_PIECES = 200_000
_NEIGHBOURS = 4
"""The nearest piece is among those with the nearest middles, to within a fraction of a piece."""


def cut(starts: Floats, ends: Floats, longest: float) -> tuple[Floats, Floats, Indices]:
    """Segments in equal pieces: their starts, their ends, and the segment that each is from."""
    sizes = np.maximum(1, np.ceil(norms(ends - starts) / longest)).astype(np.intp)
    owner = np.arange(len(sizes)).repeat(sizes)
    ordinal = (np.arange(len(owner)) - (sizes.cumsum() - sizes)[owner])[:, None]
    step = ((ends - starts) / sizes[:, None])[owner]
    return starts[owner] + ordinal * step, starts[owner] + (ordinal + 1) * step, owner


def runs(flags: Flags) -> list[list[int]]:
    """Where each run of a line's flagged points starts and stops."""
    return list(np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2).tolist())


class Polyline:
    """A line through two points or more.

    Attributes:
        chords: The distance from each point to the next.
        middles: Points all along it, each standing for a piece of one of `lengths`.
    """

    def __init__(self, points: Floats) -> None:
        self.points, self.chords = points, norms(np.diff(points, axis=0))
        step = max(_STEP, self.chords.sum() / _MOST_PIECES)
        starts, ends, self._chord = cut(points[:-1], points[1:], step)
        self.middles, self.lengths = (starts + ends) / 2, norms(ends - starts)
        self._tree = cKDTree(self.middles)

    def nearest(self, points: Floats) -> tuple[Floats, Indices]:
        """How far each point is from the line, and from which chord."""
        count = min(_NEIGHBOURS, len(self.middles))
        chords = self._chord[np.reshape(self._tree.query(points, count)[1], -1)]
        distances = segment_distances(
            points.repeat(count, axis=0), self.points[chords], self.points[chords + 1]
        )
        best = distances.reshape(-1, count).argmin(axis=1) + count * np.arange(len(points))
        return distances[best], chords[best]
