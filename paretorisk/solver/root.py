"""The root of a search for one goal: its bound, and the plans that it leads to without branching."""

import math

from paretorisk.solver.heuristics.annealer import LEAST_WORK
from paretorisk.solver.heuristics.planner import Planner
from paretorisk.solver.relaxation import Pains, Relaxation
from paretorisk.solver.search import Node, Search

SEARCHES, CUT_ROUNDS = 10, 5

FIRST_PRECISION = 2.0
"""Plans are first sought with a bound this many times as rough as usual; large networks need no more."""

MOST_SKIPS = 7
"""On a large network, so many corners in a row may go unsearched while searches find no better routes."""

SECOND_WORK, MOST_SECOND_WORK = 3.0, 30_000
"""The work of a second anneal, in what the root has taken so far; and at most."""


class Root:
    """Moves from goal to goal on the same master."""

    def __init__(self, relaxation: Relaxation, planner: Planner) -> None:
        self._relaxation, self._planner, self._master = relaxation, planner, relaxation.master
        self._skips = self._patience = 0

    def solve(self, search: Search, root: Node) -> None:
        """Settle a search, if that is easy."""
        relaxation, planner, began = self._relaxation, self._planner, search.ledger.work
        # Cuts need a level. A bound to reach gives one, and otherwise it takes a plan.
        has_level = search.stop_rule.bound < math.inf and bool(search.stop_rule.value)
        try:
            if has_level:
                self._solve_for_bound(search, root)
            else:
                relaxation.solve(search, root, Pains(math.inf, None, FIRST_PRECISION))
            search.keep(root)
            if search.settled or not search.stop_rule.plans:
                return
            self._master.tidy()
            usage = self._master.usage()
            relaxation.explore(search, root.score)
            if not has_level:
                planner.round_up(search, usage)
            start = planner.start_from(search, usage, root.score)
            planner.anneal(search, start, LEAST_WORK)
            if not (search.settled or has_level):
                relaxation.solve(search, root, Pains(math.inf, CUT_ROUNDS))
                start = planner.start_from(search, self._master.usage(), root.score)
            planner.anneal(search, start, min(SECOND_WORK * (search.ledger.work - began), MOST_SECOND_WORK))
        finally:
            search.keep(root)

    def _solve_for_bound(self, search: Search, root: Node) -> None:
        """A root that stays open needs no bound, so a search of the network can then only bring routes."""
        relaxation, is_large = self._relaxation, self._relaxation.pricer.is_large
        relaxation.solve(search, root, Pains(0 if is_large else SEARCHES, CUT_ROUNDS))
        self._skips -= 1
        if is_large and not search.settled and self._skips < 0:
            before = root.score
            relaxation.solve(search, root, Pains(SEARCHES))
            helped = before - root.score >= relaxation.precision(search) * before
            self._skips = self._patience = 0 if helped else min(2 * self._patience + 1, MOST_SKIPS)
