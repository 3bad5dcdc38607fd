"""Between the core's arrays and the plans that users see."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from paretorisk.audit import hints
from paretorisk.front.archive import Entry
from paretorisk.front.goal import Goal, Triple, triple
from paretorisk.objectives import OBJECTIVES
from paretorisk.paths.arrays import floats
from paretorisk.paths.network import Network, RouteKey
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.run import REFUTATION, UNPROVED, Run
from paretorisk.scenario import Scenario
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE, Multipliers
from paretorisk.solver.clock import Ledger
from paretorisk.solver.pool import Pool

PHASES = ("master", "pricing", "heuristics", "tree")


def weight_triple(weights: Mapping[str, float]) -> Triple:
    """Weights by index; one that is left out is zero."""
    return triple(weights.get(name, 0.0) for name in OBJECTIVES)


def limit_triple(limits: Mapping[str, float]) -> Triple:
    """Limits by index; one that is left out is infinite."""
    return triple(limits.get(name, math.inf) for name in OBJECTIVES)


def timings_of(ledger: Ledger, total: float) -> dict[str, float]:
    """Seconds in all and by phase."""
    return {"total": total} | {phase: ledger.seconds.get(phase, 0.0) for phase in PHASES}


def saved_hint(scenario: Scenario, goal: Goal, multipliers: Multipliers | None) -> dict[str, Any]:
    """The core's multipliers as `Run.progress` holds them for `verify`.

    The core prices an objective once, for its weight and its limit together. `verify` wants the two apart.
    """
    if multipliers is None:
        return {}
    order = [COST_FIGURE, TOTAL_RISK_FIGURE, *range(len(scenario.regions))]
    objective_of = hints.objectives_of_figures(scenario)
    price, free = multipliers.price[order], (multipliers.price - multipliers.limited)[order]
    for objective, total in enumerate(np.bincount(objective_of, free, 3)):
        if total > goal.weights[objective] and goal.limits[objective] < math.inf:
            free[objective_of == objective] *= goal.weights[objective] / total
    return {hints.HINTS: hints.packed(scenario, [hints.FigurePrices(free, price - free)])}


def with_refutation(run: Run) -> Run:
    """The run, saying that a plan has refuted a bound. Its plans' gaps may have rested on that."""
    others = [] if run.message in ("", UNPROVED) else [run.message]
    plans = tuple(replace(plan, gap=None) for plan in run.plans)
    return replace(run, plans=plans, message="; ".join([*others, REFUTATION]))


def warn_if_refuted(run: Run) -> None:
    """For callers who read no message."""
    if REFUTATION in run.message:
        warnings.warn("a plan refuted a bound: see the run's message", RuntimeWarning, stacklevel=2)


class Translator:
    """Translates each route and plan once, however often a sweep is saved."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._routes: dict[RouteKey, Route] = {}
        self._keys: dict[Route, RouteKey] = {}
        self._plans: WeakKeyDictionary[Entry, Plan] = WeakKeyDictionary()
        self._order = {shipment.id: k for k, shipment in enumerate(network.shipments)}

    def route(self, key: RouteKey) -> Route:
        """A route in the scenario's ids."""
        if key not in self._routes:
            self._routes[key] = self._network.route_of(key)
        return self._routes[key]

    def key(self, route: Route) -> RouteKey:
        """A saved route in the core's terms."""
        if route not in self._keys:
            self._keys[route] = self._network.key_of(route)
        return self._keys[route]

    def _dispatch(self, route: Route, trucks: float, amount: float) -> Dispatch:
        if self._network.single_route:
            shipment = self._network.shipments[self._order[route.shipment]]
            return Dispatch(route, shipment.min_trucks, float(shipment.amount))
        return Dispatch(route, round(trucks), amount)

    def plan(self, entry: Entry) -> Plan:
        """Dispatches go by shipment, the largest first."""
        if entry not in self._plans:
            solution = entry.solution
            parts = map(self.route, solution.routes), solution.trucks.tolist(), solution.amounts.tolist()
            dispatches = sorted(
                map(self._dispatch, *parts), key=lambda d: (self._order[d.route.shipment], -d.amount)
            )
            self._plans[entry] = Plan(*solution.values, tuple(dispatches), origin=entry.origin, gap=entry.gap)
        return self._plans[entry]

    def entry(self, plan: Plan, pool: Pool) -> Entry:
        """A saved plan, summed afresh from its routes."""
        routes, trucks, amounts = zip(*plan.dispatches, strict=True)
        ids = pool.add([self.key(route) for route in routes])
        if self._network.single_route:
            loads = floats(amounts) / self._network.convoy[pool.arrays.shipment[ids]]
            return Entry(pool.solution(ids, np.ones(len(ids)), loads), plan.origin, plan.gap)
        return Entry(pool.solution(ids, floats(trucks), floats(amounts)), plan.origin, plan.gap)
