"""Which part of a front to refine next, and to what tolerance.

The whole front is taken down one level of tolerance after another, so that a sweep that is stopped has proved
as much as it could. Steps shrink as they get dearer. Corners whose trees have run out of effort share the
work with all others, so that they neither starve nor are starved.
"""

import math
from collections import Counter

import numpy as np

from paretorisk.front.archive import Front, ratio_for
from paretorisk.front.corners import places
from paretorisk.front.goal import Triple, triple
from paretorisk.solver.refining.part import Part, Refined
from paretorisk.strategies.base import MOST_FAILURES

PART = 64
"""Corners in a part."""

STEPS = ((2e5, 2.0), (1e7, 1.4), (math.inf, 1.2))
"""If a level took less than so much work, the next is so many times finer."""

RESISTING_STEP = 1.15
"""A corner whose tree has overrun need only get so many times finer."""

FINER = 1.25
"""Work that takes no branching runs so many times ahead of the level: its plans make trees smaller."""

COARSEST_LEVEL, FINEST_LEVEL = 2.0, 2e-4
RESISTING_SHARE = 4
"""Corners that resist get so many times the work of the others."""


class Agenda:
    """Hands out each corner to one worker at a time."""

    def __init__(self, front: Front, tolerance: float) -> None:
        self._front, self._tolerance = front, tolerance
        self._level, self._level_work, self._step = math.inf, 0.0, 2.0
        self._overruns: Counter[Triple] = Counter()
        self._failures: Counter[Triple] = Counter()
        self._out: list[Part] = []
        self._lead = 0.0

    def _free(self) -> np.ndarray:
        """The unproved corners that no running task has, the worst first."""
        front = self._front
        found = np.flatnonzero(front.ratios < ratio_for(self._tolerance))
        for part in self._out:
            near = np.flatnonzero((front.corners[found] <= part.corners.max(axis=0)).all(axis=1))
            taken = np.asarray((front.corners[found[near], None] <= part.corners).all(axis=2)).any(axis=1)
            found = np.delete(found, near[taken])
        return found[front.ratios[found].argsort(kind="stable")]

    def _below(self, tolerance: float, step: float) -> float:
        """The next level on a ladder of such steps that ends at the asked tolerance."""
        last = max(self._tolerance, FINEST_LEVEL)
        rungs = round(math.log(max(min(tolerance, COARSEST_LEVEL) / last, 1.0), step)) - 1
        return float(last * step**rungs) if rungs > 0 else self._tolerance

    def _seed(self, free: np.ndarray) -> int | None:
        """The worst corner; or the worst that has not resisted, if those that have are ahead in work."""
        resisting = None
        for at in map(int, free):
            corner = triple(self._front.corners[at])
            if self._failures[corner] < MOST_FAILURES:
                if not self._overruns[corner] or self._lead <= 0:
                    return at
                resisting = at if resisting is None else resisting
        return resisting

    def _aim(self, ratio: float, overruns: int) -> float:
        """The tolerance to prove for the worst free corner. The level falls once that corner meets it."""
        proved = 1 / max(ratio, 1e-9) - 1
        if ratio >= ratio_for(self._level):
            self._step = next(step for most, step in STEPS if self._level_work < most)
            self._level, self._level_work = self._below(proved, self._step), 0.0
        # A corner that has fallen behind takes one step at a time.
        return max(self._level, self._below(proved, RESISTING_STEP if overruns else self._step))

    def next_part(self) -> Part | None:
        """None if every unproved corner is out, or has failed."""
        front, free = self._front, self._free()
        if (seed := self._seed(free)) is None:
            return None
        overruns, sizes = self._overruns[triple(front.corners[seed])], front.values.max(axis=0)
        tolerance = self._aim(float(front.ratios[seed]), overruns)
        others = free[(front.ratios[free] < ratio_for(tolerance)) & (free != seed)]
        apart = np.square(places(front.corners[others], sizes) - places(front.corners[seed], sizes)).sum(
            axis=1
        )
        near = others[apart.argsort(kind="stable")[: PART - 1]].tolist()
        chosen = np.array(
            [seed, *(at for at in near if self._failures[triple(front.corners[at])] < MOST_FAILURES)]
        )
        facts = front.objectives, front.limits, front.corners[chosen], front.support(chosen), triple(sizes)
        self._out.append(Part(*facts, tolerance, max(self._tolerance, tolerance / FINER), overruns))
        return self._out[-1]

    def done(self, part: Part, refined: Refined | None) -> None:
        """Note how a part's turn has ended. `refined` is None if the turn was cut short."""
        self._out.remove(part)
        if not refined:
            return
        self._level_work += refined.work
        self._lead = (
            self._lead + refined.work / RESISTING_SHARE
            if part.overruns
            else max(0.0, self._lead - refined.work)
        )
        # The first corner sets a part's effort, so it counts whichever of them has overrun.
        for corner in (triple(part.corners[0]), *refined.overrun) if refined.overrun else ():
            self._overruns[corner] = max(self._overruns[corner], part.overruns + 1)
        self._failures.update(refined.failed)
        # A turn that changes nothing would be repeated for ever.
        proved = self._front.proof.ratios(part.corners[:1])[0][0] >= ratio_for(part.tolerance)
        if not (proved or refined.entries or refined.overrun or refined.failed):
            self._failures[triple(part.corners[0])] += 1
