"""What is proved about all plans, and the tolerance that follows for a corner.

If every plan is at least s times a corner in some objective, the front is within 1 / s - 1 there. Floors give
such an s for any corner, not only for the one whose search proved them.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats
from paretorisk.solver.goal import ROUNDING, Floor, Triple, triple

HUGE = 1e150
"""Stands for an infinite corner in products, so that a zero weight cancels it."""

CELLS_AT_ONCE = 200_000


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

    def shares(self, corners: Floats, start: int = 0) -> tuple[Floats, NDArray[np.intp]]:
        """For each corner, the best s by the floors from `start` on, and the floor that gives it (or -1)."""
        best, source = np.zeros(len(corners)), np.full(len(corners), -1)
        rows = self._rows[start : self.count]
        step = max(1, CELLS_AT_ONCE // max(1, len(rows)))
        for at in range(0, len(corners) if len(rows) else 0, step):
            part = np.clip(corners[at : at + step], 1 / HUGE, HUGE)
            with np.errstate(divide="ignore", over="ignore"):
                shares = rows[:, 3] / (part @ rows[:, :3].T)
                for i in self._objectives:
                    np.minimum(shares, rows[:, 4 + i] / part[:, i, None], out=shares)
            best[at : at + step], source[at : at + step] = shares.max(axis=1), start + shares.argmax(axis=1)
        best[best < 1e-50] = 0.0
        # No plan is below zero.
        best[(corners == 0).any(axis=1)] = np.inf
        return best, source
