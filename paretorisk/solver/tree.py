"""The search tree: least bound first, plunging into a child while that looks promising."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import floats, ints
from paretorisk.solver.branching import Branch, Brancher
from paretorisk.solver.candidates import Candidate
from paretorisk.solver.flows import WHOLE, Flows, Usage, fractional
from paretorisk.solver.heuristics import Heuristics
from paretorisk.solver.master import Point
from paretorisk.solver.program import SolverFailure
from paretorisk.solver.relaxation import TAIL, Node, Relaxation
from paretorisk.solver.rows import Row
from paretorisk.solver.search import Search

FINEST = 1e-11
"""Where rounding a nearly whole optimum fails, trucks are branched on down to this."""

OUT_OF_SCALE = 1e-2
"""A plan that scores this fraction of the reference calls for the master to be scaled anew."""

PLUNGE = 0.5
"""A child goes next while its bound is within this fraction of the way from the least bound to the cutoff."""

FIRST_TAIL = 0.3
"""Plans are first sought with this fraction of the gap open at the root; large networks need no more."""

SECOND_LENGTH, MOST_LENGTH = 6.0, 16
"""The length of the root's second anneal, in first ones; and of the tree's longest, in its shortest."""

STEPS_PER_SOLVE, STEPS_PER_ARC = 2500, 0.15
"""Annealing steps earned by each solve of the master, and by each arc and shipment that it prices."""

PATIENCE = 300
"""After so many nodes the best plan is seldom beaten, and heuristics get half as much."""

FIRST_DIVE = 12
"""A dive costs many nodes and seldom beats the annealer, so it waits for this node, then thrice as long."""


class _Open(NamedTuple):
    bound: float
    order: int
    node: Node
    made_by: tuple[Candidate, int, float] | None


class Tree:
    """Branch and price for one goal."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._relaxation = Relaxation(search)
        self._brancher = Brancher(search, self._relaxation)
        self._heuristics = Heuristics(search)
        self._open: list[_Open] = []
        self._order = itertools.count()
        self._closed = math.inf
        self._nodes = 0
        self._next: _Open | None = None
        self._polishes, self._polished_at, self._dive_at = 0, 0, FIRST_DIVE
        self._size = search.network.arcs * len(search.fleet.unit)

    @property
    def out_of_scale(self) -> bool:
        """Whether the best plan scores too far below the reference for the master to resolve it."""
        return 0 < self._search.value < OUT_OF_SCALE * self._search.reference

    @property
    def exhausted(self) -> bool:
        """Whether no node is left to try."""
        return not self._open and self._next is None

    def start(self) -> None:
        """Solve the root, and look for plans from it."""
        search, relaxation, root = self._search, self._relaxation, Node(bound=self._search.bound)
        search.ledger.counts["nodes"] += 1
        search.master.tidy()
        try:
            point = relaxation.solve(root, tail=TAIL if search.goal.corner else FIRST_TAIL)
            relaxation.keep_inequality(root)
            self._next = _Open(root.bound, 0, root, None)
            if not search.stop_rule.plans or search.settled:
                return
            point = relaxation.explore(point)
            self._heuristics.polish(point)
            if not (search.settled or search.goal.corner):
                point = relaxation.solve(root)
                relaxation.keep_inequality(root)
            if search.settled or self.out_of_scale:
                return
            point = relaxation.cut(root, point)
            if root.cuts and not search.settled:
                self._heuristics.polish(point)
            # A corner's first turn solves the root alone. Its next turn starts here again.
            if search.goal.corner and not search.stop_rule.effort:
                return
            if not search.settled:
                self._heuristics.polish(point, SECOND_LENGTH)
            if not search.settled and (search.best is None or root.cuts):
                self._heuristics.dive()
            self._polished_at = search.master.solves
        finally:
            relaxation.keep_inequality(root)

    def grow(self, solves: float) -> None:
        """Work through nodes until the search is settled, or the master has had `solves` solves in all."""
        search = self._search
        while not (self.exhausted or search.settled or self.out_of_scale) and search.master.solves < solves:
            entry, self._next = self._next or heapq.heappop(self._open), None
            try:
                children = self._expand(entry) if entry.bound < search.cutoff else []
            except SolverFailure:
                search.ledger.counts["unproved_nodes"] += 1
                children = []
            if not children:
                self._closed = min(self._closed, entry.node.bound)
            self._file(children)

    def _file(self, children: list[_Open]) -> None:
        search, alive = self._search, []
        for child in children:
            if child.bound >= search.cutoff:
                self._closed = min(self._closed, child.bound)
            else:
                alive.append(child)
        least = min(entry.bound for entry in (*alive, *self._open[:1])) if alive or self._open else math.inf
        if alive and (len(alive) == 1 or alive[0].bound <= least + PLUNGE * (search.cutoff - least)):
            self._next = alive.pop(0)
        for child in alive:
            heapq.heappush(self._open, child)
        search.raise_bound(min(least, self._closed))

    def _expand(self, entry: _Open) -> list[_Open]:
        search, relaxation, node = self._search, self._relaxation, entry.node
        self._nodes += 1
        search.ledger.counts["nodes"] += node.depth > 0
        with search.ledger.phase("master"):
            search.master.tidy()
        point = relaxation.solve(node)
        if entry.made_by:
            candidate, side, before = entry.made_by
            self._brancher.learn(candidate, side, min(point.score, search.cutoff, 2 * before) - before)
        if node.cuts or node.depth == 0:
            point = relaxation.cut(node, point, rounds=2)
        branch = self._branch(node, point, WHOLE)
        if not branch and node.bound < search.cutoff:
            search.master.program.refresh()
            point = relaxation.solve(node, tail=0.0)
            branch = (
                self._branch(node, point, WHOLE)
                or self._branch(node, point, FINEST)
                or self._pin(node, point)
            )
        if not branch:
            return []
        candidate, children, gains = branch
        return [
            _Open(children[side].bound, -next(self._order), children[side], (candidate, side, point.score))
            for side in sorted((0, 1), key=lambda side: gains[side])
        ]

    def _branch(self, node: Node, point: Point, within: float) -> Branch | None:
        """Take any plan that the optimum leads to. Then split the node, unless it is done with."""
        search, fleet = self._search, self._search.fleet
        if node.bound >= search.cutoff:
            return None
        usage, flows = Usage(point, search.pool), Flows(point, search.pool, search.network, within)
        self._heuristics.round_up(usage)
        if not flows.fractional.any() and not fleet.flexible.any() and fractional(usage.trucks).any():
            keys = [
                key for k, n in enumerate(fleet.min_trucks.tolist()) for key in flows.decompose(k, int(n))
            ]
            routes, trucks = np.unique(search.pool.add(keys), return_counts=True)
            search.dispatch(ints(routes), floats(trucks * fleet.unit[search.pool.arrays.shipment[routes]]))
        if candidates := self._brancher.candidates(node, point, flows, usage, within):
            self._look_for_plans(point)
        if not candidates or node.bound >= search.cutoff:
            return None
        return self._brancher.choose(node, point, flows, candidates)

    def _pin(self, node: Node, point: Point) -> Branch | None:
        """Go on from a whole optimum whose duals are too steep to close the node, as beside a limit.

        The node is split until it holds these trucks alone. With fixed loads that is one plan, and needs no
        bound. Otherwise the node stays unproved.
        """
        search, usage = self._search, Usage(point, self._search.pool)
        if node.bound >= search.cutoff:
            return None
        # The fewest trucks for the amounts were tried already, but a load may be too small to count there.
        plan = search.dispatch_in(usage.routes, np.rint(usage.trucks), usage.amounts)
        if not plan or search.fleet.flexible.any() or node.bound >= search.cutoff:
            return None
        for key, trucks in zip(plan.routes, plan.trucks.tolist(), strict=True):
            shipment, *arcs = np.frombuffer(key, dtype=np.int32).tolist()
            least, most = node.range_of(route := Row(shipment=shipment, prefix=tuple(arcs)))
            if trucks > most:
                return None
            if trucks > least:
                flows = Flows(point, search.pool, search.network)
                return self._brancher.choose(node, point, flows, [Candidate(route, trucks - 0.5, 0.0)])
        node.bound = search.cutoff
        return None

    def _look_for_plans(self, point: Point) -> None:
        """Spend a steady fraction of the work on heuristics: mostly short anneals, and a few long ones."""
        search = self._search
        if self._nodes >= self._dive_at:
            self._dive_at = 3 * self._nodes
            self._heuristics.dive()
            return
        turn = self._polishes + 1
        length = SECOND_LENGTH * min(turn & -turn, MOST_LENGTH) / 2
        earned = (search.master.solves - self._polished_at) * (STEPS_PER_SOLVE + self._size * STEPS_PER_ARC)
        if earned / (1 + self._nodes / PATIENCE) >= self._heuristics.steps(length, len(point.offered)):
            self._polishes, self._polished_at = turn, search.master.solves
            self._heuristics.polish(point, length)
