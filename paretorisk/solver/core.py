"""The one entry point of the branch-and-price core."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from paretorisk.front.goal import NOTHING, Goal, Inequality, Triple, triple
from paretorisk.front.refuting import REFUTED, first_refuted, rows_of, witnesses
from paretorisk.front.solution import Solution
from paretorisk.objectives import RESOLUTION, TOTAL_RISK
from paretorisk.paths.arrays import floats, ints
from paretorisk.paths.network import Network, RouteKey
from paretorisk.solver.bound import Multipliers, by_figure, plain_multipliers
from paretorisk.solver.branching.brancher import Brancher
from paretorisk.solver.caps import closed_by_caps
from paretorisk.solver.clock import Clock, Ledger, Stopped
from paretorisk.solver.descent.rounds import MANY_SHIPMENTS, MOST_ROUNDS, Descent
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.heuristics.planner import Planner
from paretorisk.solver.masters.master import Master
from paretorisk.solver.masters.program import SolverFailure
from paretorisk.solver.pool import Pool
from paretorisk.solver.pricing.pricer import Pricer
from paretorisk.solver.relaxation import Relaxation
from paretorisk.solver.root import Root
from paretorisk.solver.rows import BUFFERS, Model, model_of
from paretorisk.solver.scaling import Scales, fits
from paretorisk.solver.search import EXACT, Node, Search, StopRule
from paretorisk.solver.tree import Tree

Verdict = Literal["settled", "infeasible", "out_of_effort", "stopped", "unproved"]

POOL_BYTES = 400_000_000
"""Past this the pool starts again from the master's routes."""

RECENT_PLANS = 50
WORK_PER_EFFORT = 1000


@dataclass(frozen=True)
class Outcome:
    """What a call found and proved.

    Attributes:
        verdict: "unproved" means that its numbers defeated some part, for which the bound allows; or that a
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

    def __init__(self, network: Network, pricer: Callable[[Network, Model], Pricer] = Pricer) -> None:
        self.given, self.fleet = network, Fleet(network)
        self.network = network = closed_by_caps(network, self.fleet)
        self.obstacles = [
            f"shipment {s.id!r} needs {s.min_trucks} trucks, but its max_trucks is {s.max_trucks}"
            for s in network.shipments
            if s.max_trucks is not None and s.max_trucks < s.min_trucks
        ]
        self._model = model_of(network, self.fleet)
        self._pricer = pricer(network, self._model)
        self._simple: list[Solution] = []
        self._simple_inequalities: list[Inequality] = []
        self._recent: list[Solution] = []
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.pool = Pool(self.network)
        self._master = Master(self.network, self._model, self.pool)
        self._relaxation = Relaxation(self._master, self._pricer, self.pool)
        self._planner = Planner(self.network, self.fleet, self.pool, self._master)
        self._root = Root(self._relaxation, self._planner)
        self._brancher = Brancher(self.network, self._relaxation)

    @property
    def descends(self) -> bool:
        """Whether searches start by the method of multipliers."""
        return len(self.fleet.unit) >= MANY_SHIPMENTS

    @property
    def routes(self) -> list[RouteKey]:
        """The routes that the master holds now; or while it holds none, the recent ones."""
        held = self._master.trucks["route"] if len(self._master.trucks) else self.pool.recent
        return list(dict.fromkeys(map(self.pool.simple_key, np.unique(held).tolist())))

    @property
    def simple_values(self) -> list[Triple]:
        """The objectives of the cheapest plan and of the one with least total risk, once they are known."""
        return [plan.values for plan in self._simple] or [NOTHING]

    def offer(self, routes: Iterable[RouteKey]) -> None:
        """Put routes from elsewhere among the recent ones."""
        self.pool.add(list(routes))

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
            self._find_simple_plans(clock, ledger)
        except Stopped:
            if not self._simple:
                return Outcome("stopped", None, math.inf, 0.0, (), ledger)
        if self.obstacles:
            return Outcome("infeasible", None, math.inf, math.inf, (Inequality(NOTHING, 1.0),), ledger)
        least = triple(
            sum(inequality.weights[i] * inequality.level for inequality in self._simple_inequalities)
            for i in range(3)
        )
        search = Search(goal, stop_rule, clock, ledger, least, on_news=on_news)
        for solution in (*starts, *self._simple, *self._recent):
            search.consider(solution)
        self.offer(key for solution in starts for key in solution.routes)
        for inequality in self._simple_inequalities:
            search.raise_bound(goal.bound(inequality))
        with ledger.phase("tree"):
            verdict = self.run(search)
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

    def run(self, search: Search) -> Verdict:
        """Do any search: its root, and then its tree for as long as its effort lasts."""
        root = Node(search.goal, search.bound)
        try:
            self._find_simple_plans(search.clock, search.ledger)
            exhausted = search.settled or self._search(search, root)
        except Stopped:
            return "stopped"
        except SolverFailure:
            search.ledger.counts["unproved_nodes"] += 1
            return "unproved"
        finally:
            if self._model.full.any():
                counts = zip(BUFFERS, self._model.full.tolist(), strict=True)
                search.ledger.counts.update({f"full_{name}": count for name, count in counts if count})
                self._model.full[:] = 0
        if search.settled or (exhausted and search.bound >= search.cutoff * (1 - 9 * EXACT)):
            return "settled"
        return "unproved" if exhausted else "out_of_effort"

    def _search(self, search: Search, root: Node) -> bool:
        """Says whether nothing is left to try."""
        rule = search.stop_rule
        if self.pool.bytes > POOL_BYTES:
            held = self.routes
            self._start_afresh()
            self.offer(held)
        if self.descends and not self._descend(search, root):
            return False
        while True:
            self._fit_master(search)
            if search.has_one_goal:
                search.ledger.counts["nodes"] += 1
                self._root.solve(search, root)
                if search.settled or not (rule.effort and rule.plans):
                    return False
            tree = Tree(search, root, self._relaxation, self._brancher, self._planner)
            exhausted = tree.grow(WORK_PER_EFFORT * rule.effort)
            if search.settled or not tree.out_of_scale:
                return exhausted
            root = Node(search.goal, search.bound)

    def _descend(self, search: Search, root: Node) -> bool:
        """Work on the root without the master. Says whether the master is to go on from there."""
        start = min(self._simple, key=lambda plan: search.goal.value(plan.values))
        descent = Descent(search, root, self._pricer, self._planner, start)
        search.reference = self._scales.reference(search)
        descent.run()
        if search.settled or search.stop_rule.effort < MOST_ROUNDS:
            return False
        search.reference = self._scales.reference(search)
        self._master.restart(self._scales.wanted(search), descent.routes, descent.loads)
        self._master.watch(*descent.lagrangian.tight)
        return True

    def _find_simple_plans(self, clock: Clock, ledger: Ledger) -> None:
        """The cheapest plan and the one of least total risk: every truck takes its own best route."""
        fleet, shipments = self.fleet, self.network.shipments
        for weights in ((1.0, 0.0, 0.0), (0.0, 0.0, 1.0))[len(self._simple) :]:
            if self.obstacles:
                return
            multipliers = plain_multipliers(
                by_figure(weights, np.zeros(self.network.regions)), len(shipments)
            )
            priced = self._pricer.price(multipliers, clock, ledger, math.inf)
            for k in np.flatnonzero(priced.least == math.inf).tolist():
                s = shipments[k]
                self.obstacles.append(
                    f"shipment {s.id!r} has no open route from {s.origin!r} to {s.destination!r}"
                )
            if not self.obstacles:
                routes, merged = self.pool.by_shipment(self.pool.add(priced.keys))
                kinds = fleet.kind_of(self.pool.arrays.shipment[routes[merged]], priced.loads)
                trucks = fleet.fewest[kinds]
                sums = (floats(np.bincount(merged, part)) for part in (trucks, trucks * fleet.load[kinds]))
                self._simple.append(self.pool.solution(routes, *sums))
                self._simple_inequalities.append(priced.inequality)
                if weights[TOTAL_RISK]:
                    # The worst region bears at least the average.
                    level = self._simple_inequalities[-1].level / self.network.regions
                    self._simple_inequalities.append(Inequality((0.0, 1.0, 0.0), level))

    @cached_property
    def _scales(self) -> Scales:
        return Scales(self.network, self.fleet, self.simple_values)

    def _fit_master(self, search: Search) -> None:
        """Scale the master to the goal. A new one starts with the routes of the best plan so far."""
        master, search.reference = self._master, self._scales.reference(search)
        wanted = self._scales.wanted(search)
        if not len(master.trucks):
            master.restart(wanted, self.pool.add((search.best or self._simple[0]).routes))
        elif not fits(master.scale, wanted):
            master.restart(wanted, ints(master.trucks["route"]).copy(), floats(master.trucks["load"]).copy())
        master.prefer_tableau()
