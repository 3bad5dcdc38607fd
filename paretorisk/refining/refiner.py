"""A worker's way through a part: every corner at the root first, then trees for those that resist."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from paretorisk.front.archive import ratio_for
from paretorisk.front.corners import places
from paretorisk.paths.arrays import Floats, floats
from paretorisk.refining.part import Findings, Part, Refined, needed_for
from paretorisk.refining.root import Root
from paretorisk.refining.tree import Tree
from paretorisk.solver.clock import Clock, Ledger, Stopped
from paretorisk.solver.core import Core
from paretorisk.solver.dense.arrays import suits
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.goal import Goal, Triple, inequality_of, triple
from paretorisk.solver.pool import Solution
from paretorisk.solver.refuting import REFUTED
from paretorisk.solver.search import StopRule

MOST_PLANS = 100
"""A part is handed back with so many new plans, so that no worker goes far on old news."""

TREE_WORK, CORE_SOLVES, EFFORT_GROWTH = 5e6, 60, 4
"""What a tree gets at first, compiled and in the core; and how many times more after each overrun."""

CORE_WORK = 1000
"""A solve in the core, in the engine's units of work."""

GROUP, NEAR = 32, 0.2
"""A tree takes up to so many corners, whose objectives lie within this fraction of its first one's."""

ALIKE = 0.7
"""Of the corners with this fraction of the worst one's shortfall, the nearest to the last goes first."""

STORE_BYTES = 300_000_000
"""Past this the compiled master starts again with no routes."""


class Refiner:
    """Uses the compiled master where that suits the network, and the core for whatever it leaves."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self._root: Root | None = None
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
        findings = Findings(part, starts, clock, ledger, on_news)
        root = self._root_for(findings)
        began = root.engine.work if root else 0.0
        with suppress(Stopped), ledger.phase("tree"):
            for corner in self._unproved(findings, part.finer, set()):
                if root:
                    root.try_corner(findings, corner)
                else:
                    self._in_core(findings, corner, part.finer, 0)
            findings.take_any_plan()
            tried: set[Triple] = set()
            for corner in self._unproved(findings, part.tolerance, tried):
                left = self._in_tree(root, findings, corner) if root else [corner]
                for each in left:
                    self._in_core(findings, each, part.tolerance, CORE_SOLVES * EFFORT_GROWTH**part.overruns)
                tried.update(left)
        if root:
            findings.work += root.engine.work - began
            root.engine.count_full_buffers()
        if findings.refuted:
            ledger.counts[REFUTED] += 1
        return findings.result()

    def _root_for(self, findings: Findings) -> Root | None:
        core = self.core
        if suits(core.network, core.fleet) and not (
            self._root and self._root.engine.store.bytes < STORE_BYTES
        ):
            engine = Engine(core.network, core.fleet, findings.part.limits)
            self._root = Root(engine, core.pricer if core.pricer.explores else None)
        if self._root:
            self._root.engine.clock, self._root.engine.ledger = findings.clock, findings.ledger
            self._root.engine.offer([key for plan in findings.starts for key in plan.routes])
        return self._root

    def _unproved(self, findings: Findings, tolerance: float, tried: set[Triple]) -> Iterator[Triple]:
        """Each corner short of a tolerance, new ones too, until it is time to hand the part back."""
        front, sizes = findings.front, floats(findings.part.sizes)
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

    def _in_tree(self, root: Root, findings: Findings, corner: Triple) -> list[Triple]:
        """Grow a tree for the corner and its neighbours. Returns those for which it ran out of branches."""
        part = findings.part
        root.aim(part, corner, part.tolerance)
        tree = Tree(root, findings, _group(findings, corner))
        if tree.grow(TREE_WORK * EFFORT_GROWTH**part.overruns):
            return tree.unproved
        findings.overrun += tree.unproved
        return []

    def _in_core(self, findings: Findings, corner: Triple, tolerance: float, effort: float) -> None:
        goal = Goal(limits=findings.part.limits, corner=corner)
        rule = StopRule(bound=needed_for(tolerance), value=findings.inside, effort=effort)
        outcome = self.core.solve(goal, rule, findings.clock, findings.starts)
        findings.ledger.add(outcome.ledger)
        findings.work += CORE_WORK * outcome.ledger.counts["master_solves"]
        findings.prove((*outcome.inequalities, inequality_of(goal, outcome.bound)))
        split = outcome.bound < ratio_for(findings.part.finer) and findings.add(outcome.solution, corner)
        if outcome.verdict == "stopped":
            raise Stopped
        if effort and not split and outcome.bound < ratio_for(tolerance):
            (findings.overrun if outcome.verdict == "out_of_effort" else findings.failed).append(corner)


def _group(findings: Findings, corner: Triple) -> Floats:
    """The unproved corners near one. None may be infinite where the master has a tie."""
    front, sizes = findings.front, floats(findings.part.sizes)
    short = front.corners[front.ratios < ratio_for(findings.part.tolerance)]
    alike = short[(np.isinf(short) <= np.isinf(corner)).all(axis=1)]
    apart = (
        np.abs(places(alike, sizes) - places(floats(corner), sizes)).max(axis=1)
        + (alike != corner).any(axis=1) * 1e-9
    )
    nearest = apart.argsort(kind="stable")[:GROUP]
    return floats(alike[nearest[apart[nearest] < NEAR]])
