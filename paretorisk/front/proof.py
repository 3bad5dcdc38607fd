"""What is proved about all plans, and the tolerance that follows for a corner.

If every plan is at least s times a corner in some objective, the front is within 1 / s - 1 there. Valid
inequalities give such an s for any corner, not only for the one that proved them.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from paretorisk.front.goal import ROUNDING, Inequality, Triple, triple
from paretorisk.front.refuting import BELOW, COLUMNS, LEVEL, WEIGHTS, first_refuted, rows_of, witnesses
from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Floats, Ints, enlarged, floats, inner, kernel, wide, zeros

HUGE = 1e150
"""Stands for an infinite corner in products, so that a zero weight cancels it."""

NEGLIGIBLE = 1e-50
"""A smaller ratio comes of dividing by `HUGE`, and proves nothing."""


class Proof:
    """Inequalities, restated for plans within a sweep's limits and for its objectives.

    Each is held against every known plan, whichever comes first. One that a plan refutes is dropped, and so
    are all that came after it or with it, since any of those may rest on it.

    Attributes:
        inequalities: One row each: three weights, the level, and the three values of `below`.
        refutations: How often that has happened.
    """

    def __init__(self, objectives: Sequence[int], limits: Triple) -> None:
        self._objectives, self._limits = objectives, limits
        self._rows = np.zeros((64, COLUMNS))
        self._given: set[Inequality] = set()
        self._plans = np.zeros((0, 3))
        self.count = self.refutations = 0

    @property
    def inequalities(self) -> Floats:
        return self._rows[: self.count]

    def add(self, inequalities: Iterable[Inequality]) -> None:
        """Take in new inequalities; they go to the end."""
        fresh = [inequality for inequality in dict.fromkeys(inequalities) if inequality not in self._given]
        if fresh:
            self._given.update(fresh)
            self.extend(rows_of(row for inequality in fresh for row in self.restated(inequality)))

    def extend(self, rows: Floats) -> None:
        """Take in rows that need no restating."""
        start, end = self.count, self.count + len(rows)
        if end > len(self._rows):
            self._rows = enlarged(self._rows, 2 * end)
        self._rows[start:end], self.count = rows, end
        if len(self._plans) and first_refuted(self._rows[start:end], self._plans) < len(rows):
            self._drop_from(start)

    def hold_against(self, plan: Solution) -> bool:
        """Take in a plan. Says whether every inequality stands."""
        values = witnesses([plan], self._limits)
        self._plans = np.concatenate((self._plans, values))
        stands = (first := first_refuted(self.inequalities, values)) == self.count
        if not stands:
            self._drop_from(first)
        return stands

    def _drop_from(self, row: int) -> None:
        self.count, self.refutations = row, self.refutations + 1
        self._given.clear()

    def keep(self, rows: NDArray[np.intp]) -> None:
        """Drop all other inequalities."""
        self._rows[: len(rows)], self.count = self._rows[rows], len(rows)
        self._given.clear()

    def restated(self, inequality: Inequality) -> Iterator[Inequality]:
        """A limit meets any condition above it, and may stand in for its objective in the inequality."""
        limits = self._limits
        below = triple(
            math.inf if most >= limit else most for most, limit in zip(inequality.below, limits, strict=True)
        )
        capped = [i for i in range(3) if inequality.weights[i] and limits[i] < math.inf]
        for size in range(len(capped) + 1):
            for replaced in itertools.combinations(capped, size):
                weights = triple(0.0 if i in replaced else inequality.weights[i] for i in range(3))
                level = inequality.level - sum(inequality.weights[i] * limits[i] for i in replaced) * (
                    1 + ROUNDING
                )
                idle = any(
                    (weights[i] or below[i] < math.inf) and i not in self._objectives for i in range(3)
                )
                if level > 0 and not idle:
                    yield Inequality(weights, level, below)

    def ratios(self, corners: Floats, start: int = 0) -> tuple[Floats, Ints]:
        """For each corner, the best s by the inequalities from `start` on, and its source (or -1)."""
        return best_ratios(self.inequalities, corners, start)

    def least_ratio(self, corners: Floats, needed: float) -> float:
        """The least of the corners' ratios, or any that is below `needed`."""
        return _least_ratio(self._rows, self.count, corners, needed)


def best_ratios(rows: Floats, corners: Floats, start: int = 0) -> tuple[Floats, Ints]:
    """For each corner, the best s by the rows from `start` on, and its source (or -1)."""
    best, source = np.empty(len(corners)), zeros(len(corners))
    _best_ratios(rows, start, len(rows), floats(corners), best, source)
    return best, source


@inner
def _best_ratio(rows: Floats, start: int, end: int, corner: Floats, enough: float) -> tuple[float, int]:
    """A corner's best ratio and its row, or the first that is `enough`."""
    a, b, c = min(corner[0], HUGE), min(corner[1], HUGE), min(corner[2], HUGE)
    if a == 0 or b == 0 or c == 0:
        return np.inf, -1  # No plan is below zero.
    most, source = NEGLIGIBLE, -1
    # The latest inequalities are the likeliest to be best, and most others then fail one comparison.
    for row in range(end - 1, start - 1, -1):
        weights, level, below = rows[row, WEIGHTS], rows[row, LEVEL], rows[row, BELOW]
        weighed = weights[0] * a + weights[1] * b + weights[2] * c
        if (level > most * weighed) & (below[0] > most * a) & (below[1] > most * b):
            ratio = min(level / weighed, below[0] / a, below[1] / b, below[2] / c)
            if ratio > most:
                most, source = ratio, row
                if most >= enough:
                    break
    return most if source >= 0 else 0.0, source


@kernel
def _best_ratios(rows: Floats, start: int, end: int, corners: Floats, best: Floats, source: Ints) -> None:
    for at in range(len(corners)):
        best[at], source[at] = _best_ratio(rows, start, end, corners[at], np.inf)


@kernel
def _least_ratio(rows: Floats, end: int, corners: Floats, needed: float) -> float:
    least = np.inf
    for at in range(len(corners)):
        if least >= needed:
            least = min(least, _best_ratio(rows, wide(0), end, corners[at], least)[0])
    return least
