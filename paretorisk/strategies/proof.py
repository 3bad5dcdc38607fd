"""What is proved about all plans, and the tolerance that follows for a corner.

If every plan is at least s times a corner in some objective, the front is within 1 / s - 1 there. Floors give
such an s for any corner, not only for the one whose search proved them.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, Ints, floats, kernel, zeros
from paretorisk.solver.goal import ROUNDING, Floor, Triple, triple

HUGE = 1e150
"""Stands for an infinite corner in products, so that a zero weight cancels it."""

NEGLIGIBLE = 1e-50
"""A smaller share comes of dividing by `HUGE`, and proves nothing."""


class Proof:
    """Floors, restated for plans within a sweep's limits and for its objectives.

    Attributes:
        floors: One row each: three weights, the level, and the three values of `below`.
    """

    def __init__(self, objectives: Sequence[int], limits: Triple) -> None:
        self._objectives, self._limits = objectives, limits
        self._rows = np.zeros((64, 7))
        self._given: set[Floor] = set()
        self.count = 0

    @property
    def floors(self) -> Floats:
        """See the class."""
        return self._rows[: self.count]

    def add(self, floors: Iterable[Floor]) -> None:
        """Take in new floors; they go to the end."""
        for floor in floors:
            if floor in self._given:
                continue
            self._given.add(floor)
            for weights, level, below in self._restated(floor):
                if self.count == len(self._rows):
                    self._rows = np.concatenate((self._rows, self._rows))
                self._rows[self.count] = *weights, level, *below
                self.count += 1

    def keep(self, rows: NDArray[np.intp]) -> None:
        """Drop all other floors."""
        self._rows[: len(rows)], self.count = self._rows[rows], len(rows)
        self._given.clear()

    def _restated(self, floor: Floor) -> Iterator[Floor]:
        """A limit meets any condition above it, and may stand in for its objective in the inequality."""
        limits = self._limits
        below = triple(
            math.inf if most >= limit else most for most, limit in zip(floor.below, limits, strict=True)
        )
        capped = [i for i in range(3) if floor.weights[i] and limits[i] < math.inf]
        for size in range(len(capped) + 1):
            for replaced in itertools.combinations(capped, size):
                weights = triple(0.0 if i in replaced else floor.weights[i] for i in range(3))
                level = floor.level - sum(floor.weights[i] * limits[i] for i in replaced) * (1 + ROUNDING)
                idle = any(
                    (weights[i] or below[i] < math.inf) and i not in self._objectives for i in range(3)
                )
                if level > 0 and not idle:
                    yield Floor(weights, level, below)

    def shares(self, corners: Floats, start: int = 0) -> tuple[Floats, Ints]:
        """For each corner, the best s by the floors from `start` on, and the floor that gives it (or -1)."""
        best, source = np.zeros(len(corners)), zeros(len(corners)) - 1
        _best_shares(self._rows, start, self.count, floats(corners), best, source)
        return best, source


@kernel
def _best_shares(rows: Floats, start: int, end: int, corners: Floats, best: Floats, source: Ints) -> None:
    for at in range(len(corners)):
        a, b, c = min(corners[at, 0], HUGE), min(corners[at, 1], HUGE), min(corners[at, 2], HUGE)
        if a == 0 or b == 0 or c == 0:
            best[at] = np.inf  # No plan is below zero.
            continue
        most = NEGLIGIBLE
        # The latest floors are the likeliest to be best, and most others then fail one comparison.
        for row in range(end - 1, start - 1, -1):
            weighed = rows[row, 0] * a + rows[row, 1] * b + rows[row, 2] * c
            if rows[row, 3] > most * weighed and rows[row, 4] > most * a:
                share = min(rows[row, 3] / weighed, rows[row, 4] / a, rows[row, 5] / b, rows[row, 6] / c)
                if share > most:
                    most, best[at], source[at] = share, share, row
