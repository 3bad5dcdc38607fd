"""Column generation at one node of the tree."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from paretorisk.objectives import MAX_RISK
from paretorisk.paths.arrays import ints
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE
from paretorisk.solver.flows import Flows
from paretorisk.solver.goal import NOTHING, UNLIMITED, Goal, Inequality, triple, with_max_risk
from paretorisk.solver.master import Point
from paretorisk.solver.pricing import Priced, Prices
from paretorisk.solver.program import PENALTY
from paretorisk.solver.rows import Row
from paretorisk.solver.search import Search

TAIL = 0.1
"""Column generation may stop with this fraction of the distance to the cutoff, or of the gap, still open."""

PERTURBATION = 1e-3
"""Where cost has no price, routes are first sought with this fraction of the score on it, so none wanders."""

POOL_ROUNDS, WORTH_A_POOL_ROUND = 5, 1e-3
"""At the root the pool is priced first, up to so often, while it promises this fraction of the score."""

WIDEST_SLACK = 0.02
EXTRA_ROUNDS = 2
STIFFEST_PENALTY = 1e12
CUT_ROUNDS = 8
NO_INEQUALITY = Inequality(NOTHING, 0.0)


@dataclass
class Node:
    """A part of the plans.

    Attributes:
        branches, cuts: The rows in force, with their right sides.
        least_max_risk, most_max_risk: The range of max_risk.
        ranges: The least and the most that the branches allow each count, by its name as a candidate.
        ceiling: The cuts may shut out plans that score this or more, so no bound above it is claimed.
        cut_level: The cuts hold for plans with max_risk up to this.
    """

    bound: float = 0.0
    depth: int = 0
    branches: dict[Row, float] = field(default_factory=dict)
    cuts: dict[Row, float] = field(default_factory=dict)
    ranges: dict[Hashable, tuple[float, float]] = field(default_factory=dict)
    least_max_risk: float = 0.0
    most_max_risk: float = math.inf
    ceiling: float = math.inf
    cut_level: float = math.inf
    inequality: Inequality = NO_INEQUALITY

    def child(self) -> "Node":
        """A copy one level down, to be narrowed."""
        branches, cuts, ranges = dict(self.branches), dict(self.cuts), dict(self.ranges)
        return replace(self, depth=self.depth + 1, branches=branches, cuts=cuts, ranges=ranges)

    def range_of(self, name: Hashable) -> tuple[float, float]:
        """The least and the most that a count can be here."""
        return self.ranges.get(name, (0.0, math.inf))

    def goal(self, goal: Goal) -> Goal:
        """`goal` within this node's range of max_risk."""
        if self.most_max_risk == math.inf:
            return goal
        return replace(goal, limits=with_max_risk(goal.limits, self.most_max_risk))


def price(search: Search, prices: Prices, exploring: bool = False) -> tuple[Priced, int]:
    """Run the pricer and add its columns. Returns how many were new."""
    with search.ledger.phase("pricing"):
        priced = search.pricer.price(prices, search.clock, exploring)
    search.ledger.counts["pricing_rounds"] += 1
    if not priced.offers:
        return priced, 0
    with search.ledger.phase("master"):
        keys, kinds = zip(*priced.offers, strict=True)
        return priced, search.master.add_columns(search.pool.add(keys), ints(kinds))


def perturbed(search: Search, prices: Prices, point: Point) -> Prices | None:
    """Prices under which no road is free, if the given ones leave cost unpriced."""
    price = prices.multipliers.price.copy()
    least = PERTURBATION * point.score / (point.values[0] or math.inf)
    if price[COST_FIGURE] > 1e-3 * least or not least:
        return None
    price[COST_FIGURE] = least
    return replace(
        prices, multipliers=prices.multipliers._replace(price=price), kinds=prices.kinds + math.inf
    )


class Relaxation:
    """Solves nodes' linear programs over all routes."""

    def __init__(self, search: Search) -> None:
        self._search = search

    def solve(self, node: Node, rounds: float = math.inf, tail: float = TAIL) -> Point:
        """Raise the node's bound until it is cut off, no route would help enough, or `rounds` are done.

        With a `tail` of zero nothing is let pass, not even an excess that could be rounding.
        """
        search, goal, penalty = self._search, node.goal(self._search.goal), PENALTY
        with search.ledger.phase("master"):
            search.master.impose(node.branches | node.cuts)
        while True:
            point = self._generate(node, goal, penalty, rounds, tail)
            gives_up = rounds < math.inf or penalty >= STIFFEST_PENALTY
            feasible = point.feasible if tail else point.excess <= 0
            if feasible or node.bound >= search.cutoff or gives_up:
                return point
            # Phase one: with nothing to minimise but the excess, the duals can prove that it must stay.
            self._generate(node, Goal(limits=goal.limits), 1.0, rounds, 0.0)
            if node.bound >= search.cutoff:
                return point
            penalty *= 100

    def _generate(self, node: Node, goal: Goal, penalty: float, rounds: float, tail: float) -> Point:
        """Solve and price in turn. Once `rounds` are spent, it prices on only if the node may be cut off."""
        search, master, at_root = self._search, self._search.master, node.depth == 0
        master.aim(goal, search.reference, node.least_max_risk, penalty)
        scored, reached = bool(goal.corner or any(goal.weights)), -math.inf
        pool_rounds = POOL_ROUNDS if at_root and not node.cuts else 0
        while True:
            with search.ledger.phase("master"):
                point = master.solve(search.clock)
                if rounds <= 0 and point.score < search.cutoff:
                    return point
                prices = master.prices(point)
            rounds -= 1
            pool_rounds -= 1
            if pool_rounds >= 0 and self._price_pool(prices, point):
                continue
            slack = self._slack(point, at_root)
            for trial in self._trials(prices, point, reached, at_root):
                priced, added = price(search, trial)
                if trial is prices and priced.offers and not added:
                    # A cycle that the master takes for free hides the true distances: look past it.
                    priced, added = price(search, replace(prices, noise=1e3 * prices.noise))
                bound = goal.bound(priced.inequality, node.least_max_risk)
                if bound > reached and (scored or bound == math.inf):
                    reached, node.inequality = bound, priced.inequality
                    node.bound = max(node.bound, min(bound, node.ceiling))
                    if at_root:
                        search.note_hint(bound, trial.multipliers)
                        search.raise_bound(node.bound)
                # The root goes on past the cutoff, as a converged inequality also serves later goals.
                converging = at_root and reached < math.inf and point.feasible
                if node.bound >= search.cutoff and not converging:
                    return point
                if point.feasible and (point.score - reached <= tail * slack or not scored):
                    return point
                if added:
                    break
            if not added or rounds < -EXTRA_ROUNDS:
                return point

    def _trials(self, prices: Prices, point: Point, reached: float, at_root: bool) -> list[Prices]:
        """The duals, and before them perturbed ones while the bound is still far from the score."""
        far = point.score - reached > 3 * PERTURBATION * point.score
        worthwhile = far and (at_root or not prices.multipliers.price[TOTAL_RISK_FIGURE])
        gentle = perturbed(self._search, prices, point) if worthwhile else None
        return [gentle, prices] if gentle else [prices]

    def _price_pool(self, prices: Prices, point: Point) -> bool:
        """Bring back pooled routes that the master dropped, if they promise enough to be worth a solve."""
        search = self._search
        with search.ledger.phase("pricing"):
            routes, weights = search.pool.lightest(
                search.fleet.first, search.fleet.load, prices.multipliers.price
            )
            gains = np.where(search.fleet.load > 0, prices.kinds - weights, 0.0)
            kinds = ints((gains > prices.noise).nonzero()[0])
        if gains[kinds] @ search.fleet.fewest[kinds] < WORTH_A_POOL_ROUND * point.score:
            return False
        with search.ledger.phase("master"):
            return search.master.add_columns(routes[kinds], kinds) > 0

    def _slack(self, point: Point, at_root: bool) -> float:
        """The distance that `TAIL` is a fraction of."""
        search = self._search
        if not at_root:
            return min(abs(search.cutoff - point.score), WIDEST_SLACK * point.score)
        asked = max(search.stop_rule.gap, 1 - search.stop_rule.bound if search.goal.corner else 0.0)
        return point.score * min(WIDEST_SLACK, asked)

    def explore(self, point: Point) -> Point:
        """Let the pricer add routes beyond the best ones, for the heuristics to choose from."""
        search = self._search
        if not search.pricer.explores or not point.feasible:
            return point
        prices = search.master.prices(point)
        if not price(search, perturbed(search, prices, point) or prices, exploring=True)[1]:
            return point
        with search.ledger.phase("master"):
            return search.master.solve(search.clock)

    def max_risk_level(self, node: Node) -> float:
        """The most that max_risk can be in a plan of this node that is of interest."""
        search = self._search
        return node.goal(search.goal).room_for_max_risk(node.inequality, search.least, search.cutoff)

    def cut(self, node: Node, point: Point, rounds: int = CUT_ROUNDS) -> Point:
        """Add rounding cuts, and solve again, while they raise the bound."""
        search = self._search
        for _ in range(rounds):
            level, before = self.max_risk_level(node), point.score
            if node.bound >= search.cutoff or not search.separator.may_cut(level):
                break
            cuts = search.separator.separate(Flows(point, search.pool, search.network), level)
            if not cuts:
                break
            search.ledger.counts["cuts"] += len(cuts)
            node.cuts.update((row, min(limit, node.cuts.get(row, limit))) for row, limit in cuts.items())
            node.cut_level = min(node.cut_level, level)
            if level < min(node.most_max_risk, search.goal.limits[MAX_RISK]):
                node.ceiling = min(node.ceiling, search.cutoff)
            point = self.solve(node)
            if point.score - before < 0.01 * min(search.cutoff - before, 0.05 * before):
                break
        return point

    def keep_inequality(self, root: Node) -> None:
        """Record what the root has proved."""
        below = triple(with_max_risk(UNLIMITED, root.cut_level))
        inequality = root.inequality._replace(below=below)
        if inequality.level > 0 and inequality not in self._search.inequalities:
            self._search.inequalities.append(inequality)
