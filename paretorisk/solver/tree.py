"""The branch-and-price tree: least bound first, plunging into a child while that looks promising."""

import heapq
import itertools
import math

from paretorisk.solver.branching.brancher import Brancher
from paretorisk.solver.heuristics.annealer import LEAST_WORK
from paretorisk.solver.heuristics.loading import WHOLE
from paretorisk.solver.heuristics.planner import Planner
from paretorisk.solver.masters.master import Usage
from paretorisk.solver.masters.program import SolverFailure
from paretorisk.solver.relaxation import Pains, Relaxation
from paretorisk.solver.search import Node, Search

SEARCHES, CUT_ROUNDS = 3, 2
"""At a node that stays open. A large network is searched once."""

EXACTLY = Pains(math.inf, None, 0.0)

FINEST = 1e-11
"""Where rounding a nearly whole solution fails, trucks are branched on down to this."""

OUT_OF_SCALE = 1e-2
"""A plan that scores this fraction of the reference calls for the master to be scaled anew."""

PLUNGE = 0.5
"""A child goes next while its bound is within this fraction of the way from the least bound to the cutoff."""

WAITING_BYTES = 300_000_000
"""Once the waiting nodes take more memory, the tree goes depth first."""

HEURISTIC_SHARE, SHORTEST_ANNEAL, LONGEST_ANNEAL = 0.2, 3000, 32
"""Annealing gets this fraction of the tree's work, in runs of so much and up to so many times that."""

PATIENCE = 30
"""The share is halved by so many fruitless runs in a row."""


class Tree:
    """Grows from a root whose master is at hand. A search with several goals goes depth first."""

    def __init__(
        self, search: Search, root: Node, relaxation: Relaxation, brancher: Brancher, planner: Planner
    ) -> None:
        self._search, self._master = search, relaxation.master
        self._relaxation, self._brancher, self._planner = relaxation, brancher, planner
        self._pains = Pains(1 if relaxation.pricer.is_large else SEARCHES, CUT_ROUNDS)
        root.saved = self._root = self._master.save()
        self._root_usage: Usage | None = None
        self._stack, self._heap = [root], list[tuple[float, int, Node]]()
        self._order, self._closed = itertools.count(), math.inf
        self._credit, self._credited = float(SHORTEST_ANNEAL), search.ledger.work
        self._anneals = self._misses = 0

    @property
    def out_of_scale(self) -> bool:
        """Whether the best plan scores too far below the reference for the master to resolve it."""
        return 0 < self._search.value < OUT_OF_SCALE * self._search.reference

    def grow(self, work: float) -> bool:
        """Work through nodes, once, until the search is settled or so much is done. Says if none is left."""
        search, most = self._search, self._search.ledger.work + work
        try:
            while (self._stack or self._heap) and not (search.settled or self.out_of_scale):
                if not self._stack:
                    self._stack.append(heapq.heappop(self._heap)[-1])
                children = self._expand(self._stack[-1])
                node = self._stack.pop()
                if not children:
                    self._retire(node)
                self._file(children)
                if search.ledger.work >= most:
                    break
            return not (self._stack or self._heap)
        finally:
            for node in self._stack:
                search.retire(node)
            self._master.restore(self._root)

    def _retire(self, node: Node) -> None:
        self._closed = min(self._closed, node.bound)
        self._search.retire(node)

    def _file(self, children: list[Node]) -> None:
        search = self._search
        if not search.has_one_goal:
            self._stack += reversed(children)
            return
        alive = []
        for child in children:
            if search.is_open(child):
                alive.append(child)
            else:
                self._retire(child)
        waiting = (*alive, *self._stack, *(node for *_, node in self._heap[:1]))
        least = min((node.bound for node in waiting), default=math.inf)
        if len(self._heap) * self._root.bytes > WAITING_BYTES:
            self._stack += reversed(alive)
        else:
            if alive and (len(alive) == 1 or alive[0].bound <= least + PLUNGE * (search.cutoff - least)):
                self._stack.append(alive.pop(0))
            for child in alive:
                heapq.heappush(self._heap, (child.bound, -next(self._order), child))
        search.raise_bound(min(least, self._closed))

    def _expand(self, node: Node) -> list[Node]:
        """Close a node for one goal after another, until one needs a branch."""
        search = self._search
        for _ in search.goals(node):
            if node.saved:
                search.ledger.counts["nodes"] += 1
                self._master.restore(node.saved)
                self._master.prefer_tableau()
                node.saved = None
            try:
                if children := self._split(node):
                    return children
            except SolverFailure:
                search.ledger.counts["unproved_nodes"] += 1
                break
        return []

    def _split(self, node: Node) -> list[Node]:
        """Take any plan that the node's solution leads to. Then split the node, unless it is done with."""
        search, brancher, planner, pains = self._search, self._brancher, self._planner, self._pains
        while search.is_open(node):
            self._relaxation.solve(search, node, pains)
            if not search.is_open(node):
                break
            self._master.tidy()
            usage = self._master.usage()
            if planner.round_up(search, usage) or self._anneal(node, usage):
                continue
            if children := brancher.by_counts(search, node, usage):
                return children
            if planner.anneal(search, planner.start_from(search, usage, node.score), LEAST_WORK):
                continue
            if children := brancher.by_prefixes(search, node, usage, WHOLE):
                return children
            if pains is EXACTLY:
                return brancher.by_prefixes(search, node, usage, FINEST) or self._pin(node, usage)
            pains = EXACTLY
            self._master.prefer_highs()
        return []

    def _pin(self, node: Node, usage: Usage) -> list[Node]:
        """Go on from a whole solution whose duals are too steep to close the node, as beside a limit.

        The node is split until it holds these trucks alone. With fixed loads that is one plan, and needs no
        bound. Otherwise the node stays unproved.
        """
        search = self._search
        # The fewest trucks for the loads were tried already, but a load may be too small to count there.
        delivers = self._planner.keep_trucks(search, usage)
        if not (delivers and search.is_open(node)) or self._planner.fleet.flexible.any():
            return []
        if (children := self._brancher.to_pin(search, node, usage)) is None:
            node.bound = search.cutoff
        return children or []

    def _anneal(self, node: Node, usage: Usage) -> bool:
        """Spend a steady part of the work on annealing: short runs from nodes, longer from the root."""
        search, turn = self._search, self._anneals + 1
        self._root_usage = at_root = self._root_usage or usage
        self._credit += (
            (search.ledger.work - self._credited) * HEURISTIC_SHARE / (1 + self._misses / PATIENCE)
        )
        self._credited, work = search.ledger.work, SHORTEST_ANNEAL * min(turn & -turn, LONGEST_ANNEAL)
        if self._credit < work:
            return False
        start = self._planner.start_from(search, usage if turn % 2 else at_root, node.score)
        found = self._planner.anneal(search, start, work)
        self._misses = 0 if found else self._misses + 1
        if not found:
            self._credit, self._anneals = self._credit - work, turn
        return found
