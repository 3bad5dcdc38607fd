"""One branch-and-price tree for a group of corners, depth first.

Each corner has a target, the point that no plan may be below. An inequality that is proved at a node puts
several targets out of reach for the whole subtree, and a node is closed once none is left. A new plan splits
corners into smaller ones, for which the closed nodes stay closed. So no proof is thrown away.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.front.archive import ratio_for
from paretorisk.front.corners import split
from paretorisk.front.proof import Proof
from paretorisk.paths.arrays import Floats
from paretorisk.refining.finder import Finder
from paretorisk.refining.part import Findings, needed_for
from paretorisk.refining.root import FIRST_WORK, PRECISION, Root
from paretorisk.solver.dense.relaxation import Relaxed, relax
from paretorisk.solver.dense.simplex import Tableau
from paretorisk.solver.goal import ROUNDING, Triple, triple
from paretorisk.solver.pool import Solution
from paretorisk.solver.refuting import BELOW, COLUMNS, LEVEL, rows_of

SEARCHES, CUT_ROUNDS = 3, 2
"""At a node that stays open. A large network is searched once."""

HEURISTIC_SHARE, SHORTEST_ANNEAL, LONGEST_ANNEAL = 0.5, 3000, 32
"""Annealing gets this fraction of the tree's work, in runs of so much and up to so many times that."""

PATIENCE = 30
"""The share is halved by so many fruitless runs in a row."""


class _Node(NamedTuple):
    """An open node. `proved` counts the inequalities on the way to it; it was made for `corner`."""

    lp: Tableau
    proved: int
    relaxed: Relaxed | None = None
    corner: Triple | None = None


class Tree:
    """Proves a part's tolerance for some of its corners, or splits them."""

    def __init__(self, root: Root, findings: Findings, corners: Floats) -> None:
        self._engine, self._brancher, self._findings = root.engine, root.brancher, findings
        self._finder, part = Finder(root.engine, root.planner, findings), findings.part
        self._enough = ratio_for(part.tolerance) * (1 + 10 * ROUNDING)
        # By corner: its ratio before the tree, and the least over the nodes that are done with.
        self._corners, self._known = corners, findings.front.proof.ratios(corners)[0]
        self._ratios = np.full(len(corners), np.inf)
        self._path = Proof(part.objectives, part.limits)
        self._open = [_Node(root.engine.borrow(root.engine.root), 0)]
        self._credit, self._credited, self._anneals, self._misses = (
            float(SHORTEST_ANNEAL),
            root.engine.work,
            0,
            0,
        )

    @property
    def unproved(self) -> list[Triple]:
        """After `grow`, the corners that are still short."""
        return list(map(triple, self._corners[self._ratios < self._enough]))

    def grow(self, work: float) -> bool:
        """Do up to so much work, and record what is proved. Says whether no node was left open."""
        most = self._engine.work + work
        try:
            while self._open and self._engine.work < most:
                node = self._open[-1]
                self._open[-1:] = self._expand(node)
                self._engine.give_back(node.lp)
        finally:
            for node in reversed(self._open):
                self._enter(node)
                self._ratios = np.minimum(self._ratios, self._path_ratios())
                self._engine.give_back(node.lp)
            self._record()
        return not self._open

    def _record(self) -> None:
        """No plan is below its ratio times a corner."""
        raised = self._ratios > self._known
        boxes = np.zeros((int(raised.sum()), COLUMNS))
        boxes[:, LEVEL] = 1.0
        boxes[:, BELOW] = self._corners[raised] * (self._ratios[raised, None] * (1 - ROUNDING))
        self._findings.prove(rows=boxes)

    def _enter(self, node: _Node) -> None:
        self._path.count = node.proved
        self._note(node.relaxed)

    def _note(self, relaxed: Relaxed | None) -> None:
        if relaxed and relaxed.inequality is not None:
            self._path.extend(rows_of([relaxed.inequality]))

    def _path_ratios(self) -> Floats:
        return np.maximum(self._known, self._path.ratios(self._corners)[0])

    def _next_corner(self, last: Triple | None, done: set[Triple]) -> Triple | None:
        """The last corner while it is open, since the master is solved for it; else the worst."""
        ratios = self._path_ratios()
        short = np.flatnonzero(ratios < self._enough)
        corners = [
            c for c in map(tuple, self._corners[short[ratios[short].argsort()]].tolist()) if c not in done
        ]
        return last if last in corners else next(iter(corners), None)

    def _expand(self, node: _Node) -> list[_Node]:
        """Close a node for one corner after another, until one needs a branch."""
        engine, lp, corner, done = self._engine, node.lp, node.corner, set[Triple]()
        tolerance, searches = self._findings.part.tolerance, 1 if engine.is_large else SEARCHES
        engine.ledger.counts["nodes"] += 1
        self._enter(node)
        while corner := self._next_corner(corner, done):
            done.add(corner)
            engine.aim(lp, triple(value * needed_for(tolerance) for value in corner))
            self._note(relaxed := relax(engine, lp, searches, PRECISION * tolerance, CUT_ROUNDS))
            if not relaxed.margin <= 0:
                continue
            engine.tidy(lp)
            worths = engine.duals.own.sum(axis=1)
            plan = self._look_for_plan(lp, corner)
            if not plan and (children := self._brancher.children(lp, relaxed.margin, worths)):
                return [_Node(child.lp, self._path.count, child.relaxed, corner) for child in children[::-1]]
            if (
                plan := plan
                or self._finder.round_up(lp, corner)
                or self._finder.anneal(lp, corner, FIRST_WORK)
            ):
                self._split(plan)
        self._ratios = np.minimum(self._ratios, self._path_ratios())
        return []

    def _look_for_plan(self, lp: Tableau, corner: Triple) -> Solution | None:
        """Spend a steady part of the work on annealing: short runs from nodes, longer from the root."""
        engine, turn = self._engine, self._anneals + 1
        self._credit += (engine.work - self._credited) * HEURISTIC_SHARE / (1 + self._misses / PATIENCE)
        self._credited, work = engine.work, SHORTEST_ANNEAL * min(turn & -turn, LONGEST_ANNEAL)
        if self._credit < work:
            return None
        plan = self._finder.anneal(lp if turn % 2 else engine.root, corner, work, widely=True)
        self._misses = 0 if plan else self._misses + 1
        if not plan:
            self._credit, self._anneals = self._credit - work, turn
        return plan

    def _split(self, plan: Solution) -> None:
        """A new corner is below an old one, and so keeps its ratio."""
        front = self._findings.front
        keep, added = split(self._corners, front.point_of(plan), front.objectives)
        below = (added[:, None] <= self._corners).all(axis=2)
        self._ratios = np.concatenate((self._ratios[keep], np.where(below, self._ratios, 0.0).max(axis=1)))
        self._known = np.concatenate((self._known[keep], front.proof.ratios(added)[0]))
        self._corners = np.concatenate((self._corners[keep], added))
