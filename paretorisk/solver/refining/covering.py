"""One search for a group of corners.

An inequality that is proved at a node closes it for several corners, and so for its whole subtree. A new plan
splits corners into smaller ones, for which the closed nodes stay closed. So no proof is thrown away.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from paretorisk.front.archive import ratio_for
from paretorisk.front.corners import split
from paretorisk.front.goal import NOTHING, ROUNDING, Goal, Inequality, Triple, triple
from paretorisk.front.proof import best_ratios
from paretorisk.front.refuting import BELOW, COLUMNS, LEVEL, rows_of
from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Floats
from paretorisk.solver.bound import Multipliers
from paretorisk.solver.refining.part import PartFindings, needed_for
from paretorisk.solver.search import NO_INEQUALITY, Node, Search, StopRule


class Covering(Search):
    """Proves a part's tolerance for some of its corners, or splits them. `goal` is the corner in hand."""

    has_one_goal = False

    def __init__(self, findings: PartFindings, corners: Floats, effort: float) -> None:
        part = findings.part
        rule = StopRule(bound=needed_for(part.tolerance), value=findings.inside, effort=effort)
        super().__init__(
            Goal(limits=part.limits, corner=triple(corners[0])), rule, findings.clock, findings.ledger
        )
        self._findings, self._enough = findings, ratio_for(part.tolerance) * (1 + 10 * ROUNDING)
        # By corner: its ratio before the tree, and the least over the nodes that are done with.
        self._corners, self._known = corners, findings.front.proof.ratios(corners)[0]
        self._ratios, self._split_corners = np.full(len(corners), np.inf), set[Triple]()
        self._has_grown = False

    @property
    def unproved(self) -> list[Triple]:
        """Once every node is retired, the corners that are still short."""
        return list(map(triple, self._corners[self._ratios < self._enough]))

    @property
    def boxes(self) -> Floats:
        """Once every node is retired, what is proved: no plan is below its ratio times a corner."""
        raised = (self._ratios > self._known) & self._has_grown
        rows = np.zeros((int(raised.sum()), COLUMNS))
        rows[:, LEVEL] = 1.0
        rows[:, BELOW] = self._corners[raised] * (self._ratios[raised, None] * (1 - ROUNDING))
        return rows

    def _ratios_at(self, node: Node) -> Floats:
        if node.proved is None:
            return self._known
        return np.maximum(self._known, best_ratios(node.proved, self._corners)[0])

    def goals(self, node: Node) -> Iterator[Goal]:
        """The node's last corner while it is open, since its master is solved for that; then the worst."""
        done = set[Triple]()
        while True:
            ratios = self._ratios_at(node)
            short = np.flatnonzero(ratios < self._enough)
            corners = map(tuple, self._corners[short[ratios[short].argsort()]].tolist())
            if not (left := [corner for corner in corners if corner not in done]):
                return
            corner = node.goal.corner if node.goal.corner in left else left[0]
            done.add(corner)
            node.goal = self.goal = replace(self.goal, corner=corner)
            node.bound, node.level, node.inequality = 0.0, np.inf, NO_INEQUALITY
            yield node.goal
            if node.bound >= self.cutoff:
                self._note(node, Inequality(NOTHING, 1.0, node.goal.reach(self.cutoff)))

    def is_open(self, node: Node) -> bool:
        return node.bound < self.cutoff and node.goal.corner not in self._split_corners

    def retire(self, node: Node) -> None:
        self._has_grown = True
        self._ratios = np.minimum(self._ratios, self._ratios_at(node))

    def prove(self, node: Node, inequality: Inequality, bound: float, multipliers: Multipliers) -> None:
        node.inequality, node.bound = inequality, max(node.bound, bound)
        self._note(node, inequality)

    def _note(self, node: Node, inequality: Inequality) -> None:
        rows = rows_of(self._findings.front.proof.restated(inequality))
        node.proved = rows if node.proved is None else np.concatenate((node.proved, rows))

    def consider(self, solution: Solution) -> bool:
        """A new corner is below an old one, and so keeps its ratio."""
        assert self.goal.corner
        front = self._findings.front
        if not self._findings.add(solution, self.goal.corner):
            return False
        self._split_corners.add(self.goal.corner)
        keep, added = split(self._corners, front.point_of(solution), front.objectives)
        below = (added[:, None] <= self._corners).all(axis=2)
        self._ratios = np.concatenate((self._ratios[keep], np.where(below, self._ratios, 0.0).max(axis=1)))
        self._known = np.concatenate((self._known[keep], front.proof.ratios(added)[0]))
        self._corners = np.concatenate((self._corners[keep], added))
        return True
