"""Column and cut generation at one node."""

import math
from dataclasses import replace
from typing import NamedTuple

from paretorisk.front.goal import NOTHING, Goal
from paretorisk.objectives import COST
from paretorisk.solver.bound import COST_FIGURE, Multipliers
from paretorisk.solver.cuts import Separator
from paretorisk.solver.masters.aiming import NO_CUTS, PENALTY, Aim
from paretorisk.solver.masters.master import Master
from paretorisk.solver.pool import Pool
from paretorisk.solver.pricing.pricer import Pricer
from paretorisk.solver.search import Node, Search

PRECISION, TIE, WORTH_A_COLUMN = 0.15, 0.015, 0.07
"""Fractions of the gap: how close a bound must come to the master's score; `Aim.tie`; and what the recent
routes must promise, for all trucks together."""

WIDEST_GAP = 0.07
"""Those fractions are never taken of more."""

WORTH_CUTTING = 0.03
"""Cuts go on while a round of them closes this fraction of what is left to the cutoff."""

PERTURBATION = 1e-3
"""Where cost has no price, routes are first sought with this fraction of the score on it, so none wanders."""

ADRIFT = 0.02
"""A bound that ends this fraction below its master's score calls for a cold start."""

STIFFEST_PENALTY = 1e12
MOST_ROUNDS = 2000


class Pains(NamedTuple):
    """How much goes into a node that stays open. One whose score is beyond the cutoff is priced to the end.

    Attributes:
        searches: Of the network, at most.
        cut_rounds: None lifts the cuts that the master has.
        precision: A multiple of the usual. Zero lets nothing pass, not even an excess that could be rounding.
    """

    searches: float
    cut_rounds: int | None = 0
    precision: float = 1.0


class Relaxation:
    """Solves nodes' linear programs over all routes. The master must hold the node's branches."""

    def __init__(self, master: Master, pricer: Pricer, pool: Pool) -> None:
        self.master, self.pricer, self.pool = master, pricer, pool
        self.separator = Separator(pricer.model)
        self._trucks = float(pricer.model.shipments["fewest"].sum())

    def solve(self, search: Search, node: Node, pains: Pains) -> None:
        """Raise a node's bound, and leave the master at a solution that needs no excess, if it is open."""
        penalty, master = PENALTY, self.master
        while True:
            self._generate(search, node, node.goal, penalty, pains)
            feasible = master.feasible if pains.precision else master.excess <= 0
            if feasible or not search.is_open(node) or penalty >= STIFFEST_PENALTY:
                return
            # Phase one: with nothing to minimise but the excess, the duals can prove that it must stay.
            unscored = replace(node.goal, weights=NOTHING, corner=None)
            self._generate(search, node, unscored, 1.0, Pains(0, pains.cut_rounds and 0, 0.0))
            if not search.is_open(node):
                return
            penalty *= 100

    def try_out(self, search: Search, child: Node, cut_rounds: int) -> None:
        """Solve a child just far enough to compare its branch with others."""
        self._generate(
            search, child, child.goal, PENALTY, Pains(0 if self.pricer.is_large else 1, cut_rounds)
        )

    @staticmethod
    def precision(search: Search) -> float:
        """The fraction of a score that is usually not worth another round."""
        return PRECISION * min(search.gap, WIDEST_GAP)

    def _aim(self, search: Search, node: Node, goal: Goal, penalty: float, pains: Pains) -> None:
        gap = min(search.gap, WIDEST_GAP)
        search.narrow(node)
        level = NO_CUTS if pains.cut_rounds is None else node.level
        least_gain = WORTH_A_COLUMN * gap * search.reference / self._trucks
        self.master.aim(Aim(goal, search.reference, level, penalty, TIE * gap, least_gain))

    def _generate(self, search: Search, node: Node, goal: Goal, penalty: float, pains: Pains) -> None:
        master, searches, cut_rounds = self.master, pains.searches, pains.cut_rounds
        precision = pains.precision * self.precision(search)
        reached, cut_at, refreshed = -math.inf, -math.inf, False
        self._aim(search, node, goal, penalty, pains)
        for _ in range(MOST_ROUNDS):
            score = node.score = master.solve(search.clock, search.ledger)
            stays_open = score < search.cutoff and master.feasible
            gaining = score - cut_at > WORTH_CUTTING * min(search.cutoff - score, score)
            if stays_open and cut_rounds and gaining and self._cut(search, node):
                cut_rounds, cut_at = cut_rounds - 1, score
                continue
            if stays_open and searches <= 0:
                return
            searches -= 1
            multipliers = master.multipliers()
            if score - reached > 3 * PERTURBATION * score and self._found_tidy_routes(
                search, multipliers, score
            ):
                continue
            priced = self.pricer.price(multipliers, search.clock, search.ledger, exact=not pains.precision)
            if priced.too_many_loads and cut_rounds is not None:
                self._generate(search, node, goal, penalty, pains._replace(cut_rounds=None))
                return
            added = master.offer(self.pool.add(priced.keys), priced.loads) if priced.keys else 0
            if (bound := search.bound_from(node, priced.inequality)) > reached:
                reached = bound
                search.prove(node, priced.inequality, bound, multipliers)
            converged = score - reached <= precision * score
            # The root goes on past the cutoff, as a converged inequality also serves later goals.
            enough = converged or node.depth or not master.feasible
            if enough and not search.is_open(node):
                return
            if not added:
                # With no column left to add, only wrong duals can keep the bound far below the score.
                should_close = master.feasible and score >= search.cutoff and search.is_open(node)
                if refreshed or not master.refresh(should_close and score - reached > ADRIFT * score):
                    return
                refreshed, searches = True, searches + 1
            if converged:
                searches = 0

    def _cut(self, search: Search, node: Node) -> bool:
        if not self.separator.may_cut(node.level):
            return False
        with search.ledger.phase("master"):
            added = self.separator.cut(self.master, node.level)
        search.ledger.counts["cuts"] += added
        return added > 0

    def _perturbed(self, multipliers: Multipliers, score: float) -> Multipliers | None:
        """Prices under which no road is free, if the given ones leave cost unpriced."""
        least = PERTURBATION * score / self.master.scale[COST]
        if multipliers.price[COST_FIGURE] >= 1e-3 * least:
            return None
        price = multipliers.price.copy()
        price[COST_FIGURE] = least
        return multipliers._replace(price=price)

    def _found_tidy_routes(self, search: Search, multipliers: Multipliers, score: float) -> bool:
        if not (perturbed := self._perturbed(multipliers, score)):
            return False
        priced = self.pricer.price(perturbed, search.clock, search.ledger, 2 * PERTURBATION * score)
        return self.master.offer(self.pool.add(priced.keys), priced.loads) > 0

    def explore(self, search: Search, score: float) -> bool:
        """Put the pricer's spare routes among the recent ones. Says whether it had any."""
        multipliers = self.master.multipliers()
        price = (self._perturbed(multipliers, score) or multipliers).price
        with search.ledger.phase("pricing"):
            return len(self.pool.add(self.pricer.explore(price, search.clock))) > 0
