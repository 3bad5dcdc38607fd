"""The state of one call of the core: its parts, its goal, and the best plan so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, floats
from paretorisk.paths.network import Network
from paretorisk.solver.annealing import RESIDUE
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.cuts import Separator
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import Goal, Inequality, Triple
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
    """What the tree, the heuristics and column generation ratio.

    Attributes:
        least: No plan is below this in any objective.
        reference: A score of the expected size, which the master is scaled to.
        value: The least score seen. That of `best` may be a tie above it.
        inequalities: What was proved for all plans on the way.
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

    def consider(self, solution: Solution) -> None:
        """Keep a plan if it meets the limits and is the best so far."""
        value = self.goal.value(solution.values)
        if value > self.value * (1 + TIE) or not self.goal.admits(solution.values):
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
        """Carry these amounts in the fewest trucks, and consider the plan. None if it is not a valid one.

        Up to `residue` of a truckload above a whole number counts as rounding, and goes where there is room.
        """
        fleet, shipment = self.fleet, self.pool.arrays.shipment[routes]
        loads = amounts / fleet.unit[shipment]
        trucks = np.maximum(np.ceil(loads - residue), 0.0)
        fleets = np.bincount(shipment, trucks, len(fleet.unit))
        if (fleets > fleet.max_trucks).any() or (fleets < fleet.min_trucks).any():
            return None
        full = trucks * fleet.unit[shipment]
        amounts = np.where(
            fleet.flexible[shipment] & (loads < trucks - RESIDUE), np.maximum(amounts, 0.0), full
        )
        missing = fleet.amount - np.bincount(shipment, amounts)
        partial = (amounts < full) * np.where(missing[shipment] > 0, full - amounts, amounts)
        give = np.bincount(shipment, partial)
        if (np.abs(missing) > 1e-4 * fleet.amount).any():
            return None
        # What rounding lost or added goes to the part-loaded trucks, or failing those, comes off all of them.
        partial = np.where((give > np.abs(missing))[shipment], partial, amounts)
        amounts = amounts + missing[shipment] * (partial / np.bincount(shipment, partial)[shipment])
        if (amounts > full * (1 + 1e-11)).any():
            return None
        used = trucks > 0
        solution = self.pool.solution(routes[used], floats(trucks[used]), floats(amounts[used]))
        self.consider(solution)
        return solution
