"""A worker's way through a part: every corner at the root first, then trees for those that resist."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from paretorisk.front.archive import ratio_for
from paretorisk.front.corners import places
from paretorisk.front.goal import Goal, Triple, inequality_of, triple
from paretorisk.front.refuting import REFUTED
from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Floats, floats
from paretorisk.solver.clock import Clock, Ledger, Stopped
from paretorisk.solver.core import Core, Verdict
from paretorisk.solver.refining.covering import Covering
from paretorisk.solver.refining.part import Part, PartFindings, Refined, needed_for
from paretorisk.solver.search import Search, StopRule

MOST_PLANS = 100
"""A part is handed back with so many new plans, so that no worker goes far on old news."""

TREE_EFFORT, DESCENT_EFFORT, EFFORT_GROWTH = 5000, 60, 4
"""What a corner gets at first, in a tree or in a descent; and how many times more after each overrun."""

GROUP, NEAR = 32, 0.2
"""A tree takes up to so many corners, whose objectives lie within this fraction of its first one's."""

ALIKE = 0.7
"""Of the corners with this fraction of the worst one's shortfall, the nearest to the last goes first."""


class Refiner:
    """Sets the core its corners, each near the last, so that the master stays warm."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self._place = np.zeros(3)

    def refine(
        self,
        part: Part,
        starts: tuple[Solution, ...],
        clock: Clock,
        ledger: Ledger,
        on_news: Callable[[Refined], None],
    ) -> Refined:
        """Refine a part, from the routes of some plans near it."""
        findings = PartFindings(part, clock, ledger, on_news)
        self.core.offer(key for plan in starts for key in plan.routes)
        with suppress(Stopped), ledger.phase("tree"):
            for corner in self._unproved(findings, part.finer):
                self._alone(findings, corner, part.finer, 0)
            findings.take_any_plan()
            for corner in self._unproved(findings, part.tolerance):
                self._insist(findings, corner, EFFORT_GROWTH**part.overruns)
        if findings.refuted:
            ledger.counts[REFUTED] += 1
        return findings.result()

    def _unproved(self, findings: PartFindings, tolerance: float) -> Iterator[Triple]:
        """Each corner short of a tolerance, new ones too, until it is time to hand the part back."""
        front, sizes, tried = findings.front, floats(findings.part.sizes), set[Triple]()
        while len(findings.entries) < MOST_PLANS and not (findings.overrun or findings.refuted):
            short = np.flatnonzero(front.ratios < ratio_for(tolerance))
            short = short[[corner not in tried for corner in map(tuple, front.corners[short].tolist())]]
            if not len(short):
                return
            alike = front.corners[short[1 - front.ratios[short] >= ALIKE * (1 - front.ratios[short].min())]]
            where = places(alike, sizes)
            nearest = np.abs(where - self._place).sum(axis=1).argmin()
            self._place = where[nearest]
            tried.add(corner := triple(alike[nearest]))
            yield corner
            tried.update(findings.failed)

    def _alone(self, findings: PartFindings, corner: Triple, tolerance: float, effort: float) -> Verdict:
        """Prove a tolerance for one corner, or split it."""
        goal = Goal(limits=findings.part.limits, corner=corner)
        rule = StopRule(bound=needed_for(tolerance), value=findings.inside, effort=effort)
        search = Search(goal, rule, findings.clock, findings.ledger)
        verdict = self.core.run(search)
        findings.prove((*search.inequalities, *([inequality_of(goal, search.bound)] if effort else ())))
        findings.add(search.best, corner)
        if verdict == "stopped":
            raise Stopped
        return verdict

    def _insist(self, findings: PartFindings, corner: Triple, growth: float) -> None:
        """Grow a tree for a corner and its neighbours. A descent takes the corner alone."""
        if self.core.descends:
            verdict = self._alone(findings, corner, findings.part.tolerance, DESCENT_EFFORT * growth)
            left = [] if verdict == "settled" else [corner]
        else:
            search = Covering(findings, _group(findings, corner), TREE_EFFORT * growth)
            verdict, left = self.core.run(search), search.unproved
            findings.prove(rows=search.boxes)
        if verdict == "stopped":
            raise Stopped
        (findings.overrun if verdict == "out_of_effort" else findings.failed).extend(left)


def _group(findings: PartFindings, corner: Triple) -> Floats:
    """The unproved corners near one, itself first. Only those of its objectives may be infinite in them."""
    front, sizes = findings.front, floats(findings.part.sizes)
    short = front.corners[front.ratios < ratio_for(findings.part.tolerance)]
    alike = short[(np.isinf(short) <= np.isinf(corner)).all(axis=1)]
    apart = (
        np.abs(places(alike, sizes) - places(floats(corner), sizes)).max(axis=1)
        + (alike != corner).any(axis=1) * 1e-9
    )
    nearest = apart.argsort(kind="stable")[:GROUP]
    return floats(alike[nearest[apart[nearest] < NEAR]])
