"""The state of one call of the core: its parts, its goal, and the best plan so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from paretorisk.paths.arrays import Floats, Ints
from paretorisk.paths.network import Network
from paretorisk.solver.annealing import RESIDUE
from paretorisk.solver.bound import Multipliers
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.cuts import Separator
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import Goal, Inequality, Triple
from paretorisk.solver.loading import fitted_plan, trucks_for
from paretorisk.solver.master import Master
from paretorisk.solver.pool import Pool, Solution
from paretorisk.solver.pricing import Pricer

EXACT = 1e-8
"""A gap of zero is searched to this fraction: the master's duals are no more precise."""

TIE = 1e-12
"""Scores this close, as a fraction, are the same."""


@dataclass(frozen=True)
class StopRule:
    """When a search may stop.

    Attributes:
        gap: (value - bound) / value.
        bound: Once no plan can score below this.
        value: Once a plan scores this or less.
        effort: After this many solves of the master, once the root is done. The same on any machine.
        plans: False to stop at the root's bound, without looking for plans.
    """

    gap: float = 0.0
    bound: float = math.inf
    value: float = 0.0
    effort: float = math.inf
    plans: bool = True


@dataclass
class Search:
    """What the tree, the heuristics and column generation share.

    Attributes:
        least: No plan is below this in any objective.
        reference: A score of the expected size, which the master is scaled to.
        value: The least score seen. That of `best` may be a tie above it.
        inequalities: What was proved for all plans on the way.
        hint: The best bound from multipliers with no branch or cut, which anyone can check; and those.
    """

    network: Network
    fleet: Fleet
    pool: Pool
    master: Master
    pricer: Pricer
    separator: Separator
    goal: Goal
    stop_rule: StopRule
    clock: Clock
    ledger: Ledger
    least: Triple
    reference: float = 1.0
    best: Solution | None = None
    value: float = math.inf
    bound: float = 0.0
    inequalities: list[Inequality] = field(default_factory=list)
    hint: tuple[float, Multipliers | None] = (0.0, None)
    on_news: Callable[["Search"], None] | None = None

    @property
    def cutoff(self) -> float:
        """No plan that scores this or more is of interest."""
        return min(self.stop_rule.bound, self.value * (1 - max(self.stop_rule.gap - 3 * TIE, EXACT)))

    @property
    def settled(self) -> bool:
        """Whether the search has done what it was asked."""
        return self.bound >= self.cutoff or self.value <= self.stop_rule.value

    def raise_bound(self, bound: float) -> None:
        """Note a bound that holds for every plan."""
        if bound > self.bound:
            self.bound = bound
            if self.on_news:
                self.on_news(self)

    def note_hint(self, bound: float, multipliers: Multipliers) -> None:
        """Keep the multipliers of a bound on the root, if they make the best hint."""
        if bound > self.hint[0] and not multipliers.rows.any():
            self.hint = bound, multipliers

    def consider(self, solution: Solution) -> None:
        """Keep a plan if it meets the limits and the caps, and is the best so far."""
        value = self.goal.value(solution.values)
        if value > self.value * (1 + TIE) or solution.over_caps or not self.goal.admits(solution.values):
            return
        if self.best and value >= self.value * (1 - TIE):
            pairs = zip(solution.values, self.best.values, strict=True)
            if sum((new - old) / (new + old) for new, old in pairs if new + old) >= -TIE:
                return
        # A tie must not raise the cutoff: nodes whose cuts rest on the earlier one could then never close.
        self.best, self.value = solution, min(value, self.value)
        if self.on_news:
            self.on_news(self)

    def dispatch(self, routes: Ints, amounts: Floats, residue: float = RESIDUE) -> Solution | None:
        """Carry these amounts in the fewest trucks, and consider the plan. None if it does not deliver."""
        trucks = trucks_for(self.fleet, self.pool.arrays.shipment[routes], amounts, residue)
        return self.dispatch_in(routes, trucks, amounts)

    def dispatch_in(self, routes: Ints, trucks: Floats, amounts: Floats) -> Solution | None:
        """Likewise, in the given trucks."""
        if solution := fitted_plan(self.fleet, self.pool, routes, trucks, amounts):
            self.consider(solution)
        return solution
