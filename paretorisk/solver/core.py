"""The one entry point of the branch-and-price core."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from paretorisk.objectives import RESOLUTION, TOTAL_RISK
from paretorisk.paths.arrays import floats
from paretorisk.paths.network import Network, RouteKey
from paretorisk.solver.bound import Multipliers, by_figure, plain_multipliers
from paretorisk.solver.caps import closed_by_caps
from paretorisk.solver.clock import Clock, Ledger, Stopped
from paretorisk.solver.cuts import Separator
from paretorisk.solver.descent import MANY_SHIPMENTS, MOST_ROUNDS, Descent
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import NOTHING, Goal, Inequality, Triple, triple
from paretorisk.solver.master import Master
from paretorisk.solver.pool import Pool, Solution
from paretorisk.solver.pricing import Pricer, Prices, ShortestPathPricer
from paretorisk.solver.program import SolverFailure
from paretorisk.solver.refuting import REFUTED, first_refuted, rows_of, witnesses
from paretorisk.solver.scaling import Scales, fits
from paretorisk.solver.search import EXACT, Search, StopRule
from paretorisk.solver.tree import Tree

Verdict = Literal["settled", "infeasible", "out_of_effort", "stopped", "unproved"]

POOL_BYTES = 600_000_000
"""Past this the pool starts again from the master's routes."""

RECENT_PLANS = 50


@dataclass(frozen=True)
class Outcome:
    """What a call found and proved.

    Attributes:
        verdict: "unproved" means that HiGHS failed on some part, for which the bound allows; or that a
            known plan refuted a bound, and all were dropped.
        bound: No plan within the limits scores less, whatever the verdict.
        inequalities: Facts about all plans that were proved on the way.
        hint: The best multipliers of the root before any cut, if it was solved.
    """

    verdict: Verdict
    solution: Solution | None
    value: float
    bound: float
    inequalities: tuple[Inequality, ...]
    ledger: Ledger
    hint: Multipliers | None = None


def _is_refuted(goal: Goal, bound: float, proved: Sequence[Inequality], plans: Sequence[Solution]) -> bool:
    scores = (goal.value(values) for values in witnesses(plans, goal.limits).tolist())
    if any(score * (1 + RESOLUTION) < bound for score in scores):
        return True
    return first_refuted(rows_of(proved), witnesses(plans)) < len(proved)


class Core:
    """Solves goal after goal on one network, keeping its routes, its recent plans and its warm master.

    Attributes:
        given, network: The network, and the same with the arcs closed that its caps rule out.
        obstacles: Why no plan exists at all, if that is so.
    """

    def __init__(
        self, network: Network, pricer: Callable[[Network, Fleet], Pricer] = ShortestPathPricer
    ) -> None:
        self.given, self.fleet = network, Fleet(network)
        self.network = network = closed_by_caps(network, self.fleet)
        self.pool = Pool(network)
        self.obstacles = [
            f"shipment {s.id!r} needs {s.min_trucks} trucks, but its max_trucks is {s.max_trucks}"
            for s in network.shipments
            if s.max_trucks is not None and s.max_trucks < s.min_trucks
        ]
        self.pricer = pricer(network, self.fleet)
        self._separator = Separator(network, self.fleet)
        self._master: Master | None = None
        self._simple: list[Solution] = []
        self._simple_inequalities: list[Inequality] = []
        self._recent: list[Solution] = []
        self._waiting: list[RouteKey] = []

    @property
    def routes(self) -> list[RouteKey]:
        """The routes that the master holds now."""
        if self._master is None:
            return list(self._waiting)
        held = np.unique(self._master.route)
        return [self.pool.keys[route] for route in held[~self.pool.is_cycle(held)].tolist()]

    @property
    def simple_values(self) -> list[Triple]:
        """The objectives of the cheapest plan and of the one with least total risk, once they are known."""
        return [plan.values for plan in self._simple] or [NOTHING]

    def offer(self, routes: Iterable[RouteKey]) -> None:
        """Give the master routes from elsewhere."""
        self._waiting += routes

    def solve(
        self,
        goal: Goal,
        stop_rule: StopRule,
        clock: Clock,
        starts: Sequence[Solution] = (),
        on_news: Callable[[Search], None] | None = None,
    ) -> Outcome:
        """Minimise the goal's score within its limits, until `stop_rule` is reached or the clock stops it."""
        ledger = Ledger()
        try:
            with ledger.phase("pricing"):
                self._find_simple_plans(clock)
        except Stopped:
            if not self._simple:
                return Outcome("stopped", None, math.inf, 0.0, (), ledger)
        if self.obstacles:
            return Outcome("infeasible", None, math.inf, math.inf, (Inequality(NOTHING, 1.0),), ledger)
        master = self._master or self._new_master(self._scales.largest)
        parts = self.network, self.fleet, self.pool, master, self.pricer, self._separator
        least = triple(
            sum(inequality.weights[i] * inequality.level for inequality in self._simple_inequalities)
            for i in range(3)
        )
        search = Search(*parts, goal, stop_rule, clock, ledger, least, on_news=on_news)
        for solution in (*starts, *self._simple, *self._recent):
            search.consider(solution)
        self.offer(key for solution in starts for key in solution.routes)
        for inequality in self._simple_inequalities:
            search.raise_bound(goal.bound(inequality))
        with ledger.phase("tree"):
            verdict = self._run(search)
        if search.best and search.best not in self._recent:
            self._recent = [search.best, *self._recent[:RECENT_PLANS]]
        if search.bound == math.inf and not search.best:
            verdict = "infeasible"
        inequalities = (*self._simple_inequalities, *search.inequalities)
        value = goal.value(search.best.values) if search.best else math.inf
        known = (*starts, *self._simple, *self._recent)
        if _is_refuted(goal, search.bound, inequalities, known):
            ledger.counts[REFUTED] += 1
            return Outcome("unproved", search.best, value, 0.0, (), ledger)
        bound = min(search.bound, search.value)
        return Outcome(verdict, search.best, value, bound, inequalities, ledger, search.hint[1])

    def _run(self, search: Search) -> Verdict:
        exhausted = False
        try:
            if len(self.fleet.unit) >= MANY_SHIPMENTS and not self._descend(search):
                return "settled" if search.settled else "out_of_effort"
            while not search.settled:
                self._fit_master(search)
                before, failures, tree = search.master.solves, search.master.program.failures, Tree(search)
                try:
                    tree.start()
                    tree.grow(search.master.solves + search.stop_rule.effort)
                finally:
                    search.ledger.counts["master_solves"] += search.master.solves - before
                    search.ledger.counts["cold_restarts"] += search.master.program.failures - failures
                if not tree.out_of_scale:
                    exhausted = tree.exhausted
                    break
        except Stopped:
            return "stopped"
        except SolverFailure:
            search.ledger.counts["unproved_nodes"] += 1
            self._waiting, self._master = self.routes, None
            return "unproved"
        if search.settled or (exhausted and search.bound >= search.cutoff * (1 - 9 * EXACT)):
            return "settled"
        return "unproved" if exhausted else "out_of_effort"

    def _descend(self, search: Search) -> bool:
        """Work on the root without the master. Says whether the master should go on from there."""
        if search.settled:
            return False
        if self.pool.bytes > POOL_BYTES:
            self._fit_master(search)
        descent = Descent(search, min(self._simple, key=lambda plan: search.goal.value(plan.values)))
        search.reference = self._scales.reference(search)
        descent.run()
        if search.settled or search.stop_rule.effort < MOST_ROUNDS:
            return False
        keys = [self.pool.keys[route] for route in descent.routes.tolist()]
        self._fit_master(search)
        with search.ledger.phase("master"):
            search.master.add_columns(self.pool.add(keys), descent.kinds)
            search.master.watch(descent.lagrangian.tight)
        return True

    def _find_simple_plans(self, clock: Clock) -> None:
        """The cheapest plan and the one of least total risk: every truck takes its own best route."""
        fleet, shipments = self.fleet, self.network.shipments
        for weights in ((1.0, 0.0, 0.0), (0.0, 0.0, 1.0))[len(self._simple) :]:
            if self.obstacles:
                return
            multipliers = plain_multipliers(by_figure(weights, np.zeros(self.network.regions)))
            prices = Prices(multipliers, fleet.load + math.inf)
            with np.errstate(invalid="ignore"):
                priced = self.pricer.price(prices, clock, False)
            for k in np.unique(fleet.shipment[priced.least == math.inf]).tolist():
                s = shipments[k]
                self.obstacles.append(
                    f"shipment {s.id!r} has no open route from {s.origin!r} to {s.destination!r}"
                )
            if not self.obstacles:
                keys, kinds = zip(*priced.offers, strict=True)
                routes, merged = np.unique(self.pool.add(keys), return_inverse=True)
                trucks = fleet.fewest[list(kinds)]
                sums = (
                    floats(np.bincount(merged, part)) for part in (trucks, trucks * fleet.load[list(kinds)])
                )
                self._simple.append(self.pool.solution(routes, *sums))
                self._simple_inequalities.append(priced.inequality)
                if weights[TOTAL_RISK]:
                    # The worst region bears at least the average.
                    level = self._simple_inequalities[-1].level / self.network.regions
                    self._simple_inequalities.append(Inequality((0.0, 1.0, 0.0), level))

    @cached_property
    def _scales(self) -> Scales:
        return Scales(self.network, self.fleet, self.simple_values)

    def _new_master(self, scale: Triple) -> Master:
        self._master = Master(self.network, self.fleet, self.pool, scale)
        return self._master

    def _fit_master(self, search: Search) -> None:
        """Scale the master to the goal, and give it the routes of the best plan so far."""
        search.reference = self._scales.reference(search)
        wanted = self._scales.wanted(search)
        crowded = self.pool.bytes > POOL_BYTES
        if crowded or not fits(search.master.program.scale, wanted):
            if crowded:
                self._waiting += self.routes
                self.pool = Pool(self.network)
            search.pool, search.master = self.pool, self._new_master(wanted)
        plans = [search.best] if search.best else []
        plans += [] if len(search.master.route) else self._simple
        keys, self._waiting = [*self._waiting, *(key for plan in plans for key in plan.routes)], []
        with search.ledger.phase("master"):
            search.master.add_routes(self.pool.add(keys))
