"""Which corner of a front to work on next.

Half of the work goes to the worst corner, which sets the tolerance. The other half goes to the corners that
have had the least, so that one hard corner cannot starve the rest. Once any has resisted a turn, the oldest
of those goes first.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from paretorisk.front.archive import Front
from paretorisk.solver.goal import Triple, triple
from paretorisk.strategies.base import MOST_FAILURES
from paretorisk.workers.tasks import Answer

ALIKE = 0.7
"""Of the new corners with this fraction of the worst one's tolerance, the nearest to the last goes first."""


@dataclass
class Turns:
    """What a corner has had: visits in all, those on which the budget ran out, and failures of HiGHS."""

    visits: int = 0
    overruns: int = 0
    failures: int = 0


class Agenda:
    """Hands out each corner to one worker at a time."""

    def __init__(self, front: Front) -> None:
        self._front = front
        self._turns: dict[Triple, Turns] = {}
        self._out: dict[Triple, tuple[bool, Triple]] = {}
        self._spent = {True: 0, False: 0}
        self._last: Triple | None = None
        self._resisted = False

    def next_corner(self, needed: float) -> tuple[Triple, float, Turns] | None:
        """A corner whose proved ratio is below `needed`, with that ratio and its record."""
        front, worst_first = self._front, self._spent[True] <= self._spent[False]
        unproved = (front.ratios < needed).nonzero()[0]
        order = unproved[np.argsort(front.ratios[unproved], kind="stable")]
        # A corner that the plan of a running task is likely to split waits while there are others.
        near = np.zeros(len(order), dtype=bool)
        for _, likely in self._out.values():
            near |= (front.corners[order] >= likely).all(axis=1)
        at = self._choose(order[~near], worst_first)
        if at is None:
            at = self._choose(order[near], worst_first)
        if at is None:
            return None
        corner, ratio = triple(front.corners[at]), float(front.ratios[at])
        self._out[corner] = worst_first, triple(value * (1 + min(ratio, 1.0)) / 2 for value in corner)
        return corner, ratio, self._turns.setdefault(corner, Turns())

    def done(self, corner: Triple, answer: Answer) -> None:
        """Note how a corner's turn has ended."""
        self._spent[self._out.pop(corner)[0]] += 1 + answer.ledger.counts["master_solves"]
        turns, self._last = self._turns[corner], corner
        turns.overruns += answer.verdict == "out_of_effort" and turns.visits > 0
        self._resisted |= answer.verdict == "out_of_effort"
        turns.failures += answer.verdict == "unproved"
        turns.visits += 1

    def _open(self, order: np.ndarray) -> Iterator[tuple[int, Turns]]:
        for at in order.tolist():
            corner = triple(self._front.corners[at].tolist())
            turns = self._turns.get(corner) or Turns()
            if corner not in self._out and turns.failures < MOST_FAILURES:
                yield at, turns

    def _choose(self, order: np.ndarray, worst_first: bool) -> int | None:
        if self._resisted and not worst_first:
            # Corners are kept in order of age. An old one may be nearly proved, yet span much of the front.
            oldest = next((at for at, turns in self._open(np.sort(order)) if not turns.visits), None)
            if oldest is not None:
                return oldest
        best, fewest = None, math.inf
        for at, turns in self._open(order):
            if not turns.visits:
                return self._nearest_like(at, order)
            if worst_first:
                return at
            if turns.overruns < fewest:
                best, fewest = at, turns.overruns
        return best

    def _nearest_like(self, worst: int, order: np.ndarray) -> int:
        """The solver that has just answered is warmest near its last corner, and is the next to be asked."""
        front, ratio = self._front, self._front.ratios[worst]
        if self._last is None or ratio <= 0:
            return worst
        alike = order[front.ratios[order] <= 1 / (1 + ALIKE * (1 / ratio - 1))]
        low, high = front.points.min(axis=0), front.points.max(axis=0)
        apart = np.minimum(front.corners[alike], high) - np.minimum(self._last, high)
        distances = np.square(apart / np.where(high > low, high - low, 1.0)).sum(axis=1)
        nearest = self._open(alike[np.argsort(distances, kind="stable")])
        return next((at for at, turns in nearest if not turns.visits), worst)
