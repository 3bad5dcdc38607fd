"""A part of a front as a worker gets it, and what the worker makes of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from paretorisk.front.archive import Entry, Front, ratio_for
from paretorisk.front.goal import Goal, Inequality, Triple, described
from paretorisk.front.refuting import COLUMNS
from paretorisk.front.solution import Solution
from paretorisk.objectives import RESOLUTION
from paretorisk.paths.arrays import Floats
from paretorisk.solver.clock import Clock, Ledger

NEWS_SECONDS = 1.0
"""A task that runs longer reports what it has found this often, so that a crash loses little."""

WORTH_ADDING, WORTH_A_TREE = 1 / 3, 0.1
"""A plan must be inside its corner by this fraction of the tolerance; by less, where it spares branching."""


@dataclass(frozen=True, eq=False)
class Part:
    """Corners that lie near each other, the worst first.

    Attributes:
        rows: What is proved of them so far, as rows of a `Proof`.
        sizes: The largest of each objective on the front, which stands in where a corner is infinite.
        tolerance: To be proved, by branching if need be.
        finer: To be proved wherever that takes no branching.
        overruns: How often a tree for the first corner has run out of effort.
    """

    objectives: tuple[int, ...]
    limits: Triple
    corners: Floats
    rows: Floats
    sizes: Triple
    tolerance: float
    finer: float
    overruns: int


@dataclass(frozen=True)
class Refined:
    """All that a part has given so far. Later news only adds to the ends of `entries` and `rows`.

    Attributes:
        overrun, failed: Corners whose trees ran out of effort, or were defeated by their numbers.
        refuted: Whether a plan has refuted an inequality, so that no row of the part's can be trusted.
    """

    entries: tuple[Entry, ...]
    rows: Floats
    overrun: tuple[Triple, ...]
    failed: tuple[Triple, ...]
    work: float
    refuted: bool


def needed_for(tolerance: float) -> float:
    """The ratio to aim at. It is a little more than the tolerance needs, as bounds may fall a hair short."""
    return ratio_for(tolerance) * (1 + RESOLUTION / 5)


class PartFindings:
    """A part while it is refined.

    Attributes:
        inside: The ratio to a corner at which a plan is worth listing.
    """

    def __init__(
        self,
        part: Part,
        clock: Clock,
        ledger: Ledger,
        on_news: Callable[[Refined], None],
    ) -> None:
        self.part, self.clock, self.ledger = part, clock, ledger
        self.front = Front(part.objectives, part.limits, part.corners)
        self.front.prove(rows=part.rows)
        self.inside = self._ratio_at(WORTH_ADDING)
        self.entries: list[Entry] = []
        self.overrun: list[Triple] = []
        self.failed: list[Triple] = []
        self._rows = [np.zeros((0, COLUMNS))]
        self._on_news, self._due = on_news, clock.elapsed + NEWS_SECONDS

    def _ratio_at(self, depth: float) -> float:
        return 1 / (1 + max(depth * self.part.finer, RESOLUTION / 2))

    @property
    def refuted(self) -> bool:
        """As in `Refined`."""
        return self.front.proof.refutations > 0

    def take_any_plan(self) -> None:
        """From now on, keep a plan that is barely inside its corner."""
        self.inside = self._ratio_at(WORTH_A_TREE)

    def add(self, solution: Solution | None, corner: Triple) -> bool:
        """Keep a plan if it is within the limits, and far enough inside the corner."""
        if not solution or solution.over_caps or Goal(corner=corner).value(solution.values) > self.inside:
            return False
        entry = Entry(solution, f"corner {described(corner, ' < ')}")
        if not self.front.add(entry):
            return False
        self.entries.append(entry)
        self._report()
        return True

    def prove(self, inequalities: tuple[Inequality, ...] = (), rows: Floats | None = None) -> None:
        """Keep what holds for all plans within the limits."""
        self._rows.append(self.front.prove(inequalities, rows))
        self._report()

    def _report(self) -> None:
        if self.clock.elapsed > self._due:
            self._due = self.clock.elapsed + NEWS_SECONDS
            self._on_news(self.result())

    def result(self) -> Refined:
        """All that was found."""
        resisting = tuple(self.overrun), tuple(self.failed)
        return Refined(
            tuple(self.entries), np.concatenate(self._rows), *resisting, self.ledger.work, self.refuted
        )
