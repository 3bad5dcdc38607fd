"""Plans from an optimum of the master: rounding, annealing, rebalancing and diving."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, floats, ints, offsets
from paretorisk.solver.annealing import (
    FINE,
    FINE_RATE,
    LIMIT,
    PER_CORNER,
    RESIDUE,
    WEIGHT,
    anneal,
    choices_of,
)
from paretorisk.solver.flows import WHOLE, Usage, fractional
from paretorisk.solver.goal import triple
from paretorisk.solver.loading import ranks
from paretorisk.solver.loads import rebalance
from paretorisk.solver.master import Point
from paretorisk.solver.pool import Solution
from paretorisk.solver.program import SolverFailure
from paretorisk.solver.relaxation import perturbed, price
from paretorisk.solver.search import Search

COLUMNS_PER_SHIPMENT = 30
"""The annealer chooses among this many of each shipment's columns: those of least reduced cost."""

STEPS_PER_ROUTE = 20
HEAT = 0.1
"""The annealer first accepts losses of this fraction of one truck's score, less where shipments are many."""

MOST_STEPS = 1_000_000
"""Keeps one run of the annealer to a fraction of a second."""

MOST_SCANNED = 2e9
"""Likewise for steps times routes and regions, as each move that is taken may go through them all."""

TIE_BREAK = 1e-4
"""The fraction of the score that heuristics put on every objective, so that none is wasted."""

DRIFT = 1e-11
"""The annealer's running sums may be over a limit by this fraction."""

DIVE_STEPS = 12


class Heuristics:
    """Each method offers what it finds to the search."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._runs = 0

    def round_up(self, usage: Usage) -> Solution | None:
        """Keep the amounts, and give each route the trucks that they need."""
        search = self._search
        if (~search.fleet.flexible[usage.shipment] & fractional(usage.trucks)).any():
            return None
        carried = usage.routes, usage.amounts
        rounded, loads = search.dispatch(*carried, WHOLE), usage.amounts / search.fleet.unit[usage.shipment]
        if rounded and not ((loads % 1 > RESIDUE) & (loads % 1 <= WHOLE)).any():
            return rounded
        return min(filter(None, (rounded, search.dispatch(*carried))), key=self._fined, default=None)

    def _nearest(self, usage: Usage) -> Floats:
        """Truckloads by route in the fewest trucks, given out by largest remainder."""
        fleet, shipment = self._search.fleet, usage.shipment
        loads = usage.amounts / fleet.unit[shipment]
        whole = np.floor(loads + WHOLE)
        left = fleet.amount / fleet.unit - np.bincount(shipment, whole)
        left = np.where(fleet.flexible, left, np.rint(left))
        extra = np.clip(left[shipment] - ranks(shipment, whole - loads), 0.0, 1.0)
        return floats(whole + extra)

    def _tie_weights(self, point: Point) -> Floats:
        return floats([TIE_BREAK * point.score / f if f > 0 else 0.0 for f in point.values])

    def polish(self, point: Point, length: float = 1.0) -> None:
        """Round an optimum, anneal it over the routes that are nearly as good, and rebalance its loads."""
        search, fleet = self._search, self._search.fleet
        with search.ledger.phase("heuristics"):
            usage = Usage(point, search.pool)
            loads = self._nearest(usage)
            starts = [search.dispatch(usage.routes, loads * fleet.unit[usage.shipment]), self.round_up(usage)]
            start = min(filter(None, starts), key=self._fined, default=None)
            if start is None or max(search.goal.value(start.values), search.value) <= point.score * (
                1 + 1e-9
            ):
                return
            if self._deep(point):
                return
            annealed = search.dispatch(*self._anneal(start, point, length))
            if annealed and fleet.flexible.any() and not self._deep(point):
                self.balance(annealed, point)

    def _deep(self, point: Point) -> bool:
        """Whether the best plan is about as deep inside its corner as any can be, so that care is wasted."""
        search = self._search
        near = search.value - point.score < (1 - point.score) / 4
        return bool(search.goal.corner) and search.settled and near

    def steps(self, length: float, routes: int) -> int:
        """How long the annealer runs."""
        affordable = MOST_SCANNED / (routes + self._search.network.regions)
        return math.ceil(min(MOST_STEPS, affordable, length * STEPS_PER_ROUTE * routes))

    def _fined(self, solution: Solution) -> float:
        goal = self._search.goal
        over = sum(max(0.0, f - most) / f for f, most in zip(solution.values, goal.limits, strict=True) if f)
        return goal.value(solution.values) + FINE_RATE * (over + solution.over_caps) * self._search.reference

    def _anneal(self, start: Solution, point: Point, length: float) -> tuple[Ints, Floats]:
        search, fleet, pool, goal = self._search, self._search.fleet, self._search.pool, self._search.goal
        used = pool.add(start.routes)
        near = ranks(pool.arrays.shipment[point.offered], point.reduced_costs) < COLUMNS_PER_SHIPMENT
        routes = np.union1d(used, point.offered[near & ~pool.is_cycle(point.offered)])
        loads = np.zeros(len(routes))
        loads[routes.searchsorted(used)] = start.amounts / fleet.unit[pool.arrays.shipment[used]]
        order = np.argsort(pool.arrays.shipment[routes], kind="stable")
        routes, loads, shipment = ints(routes[order]), loads[order], pool.arrays.shipment[routes[order]]
        loads = np.where(fleet.flexible[shipment], loads, np.rint(loads))
        first = offsets(shipment, len(fleet.unit))
        choices, best = choices_of(fleet, search.network.caps, first, routes, loads), loads.copy()
        if len(choices.movable):
            score = max(point.score, 1e-3 * search.reference) if point.feasible else search.reference
            sheet = np.zeros((4, 3))
            sheet[WEIGHT] = floats(goal.weights) + self._tie_weights(point) * point.feasible
            sheet[PER_CORNER] = 1 / floats(goal.corner or (math.inf,) * 3)
            sheet[LIMIT] = floats(goal.limits) * (1 + DRIFT)
            sheet[FINE] = (
                FINE_RATE * score / np.where(sheet[LIMIT] > 0, sheet[LIMIT], search.master.program.scale)
            )
            values, risk = pool.tally(used, start.trucks, start.amounts)
            steps = self.steps(length, len(routes))
            heat = HEAT * score / fleet.trucks / math.sqrt(len(choices.movable))
            self._runs += 1
            state = values[0], values[2], risk, np.zeros(len(risk))
            anneal(pool.arrays, choices, sheet, *state, heat, 0.01 ** (1 / steps), steps, self._runs, best)
        return routes, best * fleet.unit[shipment]

    def balance(self, solution: Solution, point: Point) -> None:
        """Shift loads between a plan's trucks to where they score best."""
        search, goal = self._search, self._search.goal
        goal = replace(goal, weights=triple(floats(goal.weights) + self._tie_weights(point) * point.feasible))
        with suppress(SolverFailure):
            routes, program = search.pool.add(solution.routes), search.master.spare_program()
            program.aim(goal, search.reference)
            amounts = rebalance(
                program, search.pool, search.fleet, search.network.caps, solution, search.clock
            )
            search.dispatch(routes, amounts)

    def dive(self) -> None:
        """From the master as it stands, hold the most decided trucks in place and price, until all are."""
        search, master, fleet = self._search, self._search.master, self._search.fleet
        held: dict[int, float] = {}
        with search.ledger.phase("heuristics"):
            try:
                for step in range(4 * DIVE_STEPS):
                    point = self._reprice()
                    loaded = (point.amounts > 0) & ~search.pool.is_cycle(point.routes)
                    undecided = (fractional(point.trucks) & loaded).nonzero()[0]
                    if not len(undecided) or not point.feasible:
                        break
                    last = point
                    columns, trucks = point.columns[undecided], point.trucks[undecided]
                    best = (ranks(master.kind[columns], -(trucks % 1)) == 0).nonzero()[0]
                    count = math.ceil(len(best) / max(1, DIVE_STEPS - step)) if len(best) > 4 else 1
                    best = best[np.argsort(-(trucks[best] % 1), kind="stable")[:count]]
                    held.update(zip(columns[best].tolist(), np.ceil(trucks[best]).tolist(), strict=True))
                    master.hold(ints(columns[best]), np.ceil(trucks[best]))
                    if fleet.flexible.any():
                        self.round_up(Usage(point, search.pool))
            finally:
                master.hold(ints(list(held)), np.zeros(len(held)))
        if held:
            self.polish(point if point.feasible else last)

    def _reprice(self) -> Point:
        search = self._search
        point = search.master.solve(search.clock)
        for _ in range(2):
            prices = search.master.prices(point)
            if not price(search, perturbed(search, prices, point) or prices)[1]:
                break
            before, point = point.score, search.master.solve(search.clock)
            if point.feasible and before - point.score < 1e-3 * before:
                break
        return point
