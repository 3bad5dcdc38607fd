"""What one call of the core is after, and how far it has come."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from paretorisk.front.goal import NOTHING, Goal, Inequality, Triple
from paretorisk.front.solution import Solution
from paretorisk.objectives import MAX_RISK
from paretorisk.paths.arrays import Floats
from paretorisk.solver.bound import Multipliers
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.masters.master import Saved

EXACT = 1e-8
"""A gap of zero is searched to this fraction: the master's duals are no more precise."""

TIE = 1e-12
"""Scores this close, as a fraction, are the same."""

NO_INEQUALITY = Inequality(NOTHING, 0.0)


@dataclass(frozen=True)
class StopRule:
    """When a search may stop.

    Attributes:
        gap: (value - bound) / value.
        bound: Once no plan can score below this.
        value: Once a plan scores this or less. If it is given, no other plan is of interest.
        effort: After this much counted work beyond the root, in units of about a millisecond.
        plans: False to stop at the root's bound, without looking for plans.
    """

    gap: float = 0.0
    bound: float = math.inf
    value: float = 0.0
    effort: float = math.inf
    plans: bool = True


@dataclass(eq=False)
class Node:
    """A part of the plans: those that obey the branches in its master, and its goal's range of max_risk.

    Attributes:
        bound, inequality: The best that is proved of its plans' scores, and the last that this came from.
        score: That of its master's last solution.
        level: Its plans with more max_risk are of no interest, so cuts may shut them out.
        proved: Where a search has several goals, the inequalities on the way to it.
        saved: Its master, while it waits.
    """

    goal: Goal
    bound: float = 0.0
    inequality: Inequality = NO_INEQUALITY
    score: float = 0.0
    level: float = math.inf
    depth: int = 0
    proved: Floats | None = None
    saved: Saved | None = None


@dataclass
class Search:
    """The least score for one goal.

    Attributes:
        least: No plan is below this in any objective.
        reference: A score of the expected size, which the master is scaled to.
        value: The least score seen. That of `best` may be a tie above it.
        inequalities: What was proved for all plans on the way.
        hint: The best bound from multipliers with no branch or cut, which anyone can check; and those.
    """

    has_one_goal: ClassVar[bool] = True

    goal: Goal
    stop_rule: StopRule
    clock: Clock
    ledger: Ledger
    least: Triple = NOTHING
    reference: float = 1.0
    best: Solution | None = None
    value: float = math.inf
    bound: float = 0.0
    inequalities: list[Inequality] = field(default_factory=list)
    hint: tuple[float, Multipliers | None] = (0.0, None)
    on_news: Callable[["Search"], None] | None = None

    @property
    def cutoff(self) -> float:
        """A node is closed once its bound is this or more."""
        return min(self.stop_rule.bound, self.value * (1 - max(self.stop_rule.gap - 3 * TIE, EXACT)))

    @property
    def wanted(self) -> float:
        """The most that a plan of interest scores."""
        return min(self.value, self.stop_rule.value or math.inf)

    @property
    def gap(self) -> float:
        """The room that it has between a bound and a plan."""
        rule = self.stop_rule
        return max(rule.gap, 1 - rule.bound / rule.value if rule.value else 0.0)

    @property
    def settled(self) -> bool:
        """Whether the search has done what it was asked."""
        return self.bound >= self.cutoff or self.value <= self.stop_rule.value

    def goals(self, node: Node) -> Iterator[Goal]:
        """Set a node to each goal for which it is open, in turn."""
        if self.is_open(node):
            yield node.goal

    def is_open(self, node: Node) -> bool:
        """Whether a node may still hold a plan that its goal wants."""
        return node.bound < self.cutoff and self.value > self.stop_rule.value

    def retire(self, node: Node) -> None:
        """Called for each node that gets no children."""

    def narrow(self, node: Node) -> None:
        """Lower a node's level as far as the cutoff and its inequality allow."""
        node.level = min(node.level, node.goal.room_for_max_risk(node.inequality, self.least, self.cutoff))

    def bound_from(self, node: Node, inequality: Inequality) -> float:
        """What an inequality proves of a node. Any cuts behind it must hold up to the node's level."""
        bound, level = node.goal.bound(inequality), inequality.below[MAX_RISK]
        if level < node.goal.limits[MAX_RISK]:
            return min(bound, max(self.cutoff, node.goal.value((0.0, level, 0.0))))
        return bound

    def prove(self, node: Node, inequality: Inequality, bound: float, multipliers: Multipliers) -> None:
        """Take in an inequality about a node's plans, with its bound and the multipliers behind it."""
        node.inequality, node.bound = inequality, max(node.bound, bound)
        if node.depth:
            return
        if bound > self.hint[0] and not len(multipliers.rows):
            kept = multipliers._replace(price=multipliers.price.copy(), limited=multipliers.limited.copy())
            self.hint = bound, kept
        self.raise_bound(node.bound)

    def keep(self, root: Node) -> None:
        """Record the root's inequality, which holds for all plans."""
        if root.inequality.level > 0 and root.inequality not in self.inequalities:
            self.inequalities.append(root.inequality)

    def raise_bound(self, bound: float) -> None:
        """Note a bound that holds for every plan."""
        if bound > self.bound:
            self.bound = bound
            if self.on_news:
                self.on_news(self)

    def consider(self, solution: Solution) -> bool:
        """Keep a plan if it meets the limits and the caps, and is the best so far. Says if it scores less."""
        value, before = self.goal.value(solution.values), self.value
        if value > self.wanted * (1 + TIE) or solution.over_caps or not self.goal.admits(solution.values):
            return False
        if self.best and value >= self.value * (1 - TIE):
            pairs = zip(solution.values, self.best.values, strict=True)
            if sum((new - old) / (new + old) for new, old in pairs if new + old) >= -TIE:
                return False
        # A tie must not raise the cutoff: nodes whose cuts rest on the earlier one could then never close.
        self.best, self.value = solution, min(value, self.value)
        if self.on_news:
            self.on_news(self)
        return value < before * (1 - TIE)
