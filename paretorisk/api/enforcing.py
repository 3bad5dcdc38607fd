"""Between a run's plan and the carriers: whether bans can enforce it, why not, and what they can instead."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from paretorisk.api.translation import Translator, limit_triple
from paretorisk.api.what_ifs import WhatIfs
from paretorisk.audit.plans import Auditor
from paretorisk.audit.what_ifs import breaches
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.front.archive import Entry
from paretorisk.front.goal import Goal
from paretorisk.front.solution import Solution
from paretorisk.objectives import LIMIT_SLACK, OBJECTIVES
from paretorisk.paths.arrays import Ints, floats, ints
from paretorisk.plan import Plan, Route
from paretorisk.run import Enforced, Run
from paretorisk.scenario import Scenario
from paretorisk.solver.banning.carriers import TIE, Carriers, Choice
from paretorisk.solver.banning.nearest import defectors, nearest
from paretorisk.solver.clock import Clock
from paretorisk.validation.delivery import with_minor_roads
from paretorisk.what_ifs.cross_streets import CrossStreets
from paretorisk.what_ifs.naming import listed, stretch_of

MOST_REASONS = 3

NEAR_PLANS = 20
"""Routes for a plan that can be enforced are taken from so many of the run's plans, the nearest."""

FAVOURED = 1e-3
"""A route that carriers may not drive is followed as far as can be: its roads cost this share."""


def _carriers(scenario: Scenario, what_ifs: WhatIfs) -> Carriers:
    network = replace(what_ifs, single_route=True).network(scenario)
    return Carriers(network, [list(map(stretch_of, links)) for links in network.links_by_arc()])


def _excess(values: tuple[float, ...], wanted: tuple[float, ...]) -> list[float]:
    """In each objective, by about what share the values are above those wanted."""
    return [(new - old) / (max(new, old) or 1.0) for new, old in zip(values, wanted, strict=True)]


class Enforcer:
    """For the plans of one run, under its closures."""

    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._scenario, self._run = scenario, run
        self.carriers = _carriers(scenario, WhatIfs({link: [link] for link in run.closed}, run.caps))
        self._translator = Translator(self.carriers.network)
        self._links = {stretch_of(link.id): link for link in scenario.links}
        self._cross_streets = CrossStreets(scenario)
        self._shipments = [shipment.id for shipment in scenario.shipments]
        self._order = {shipment: k for k, shipment in enumerate(self._shipments)}

    def plan(self, solution: Solution, origin: str) -> Plan:
        """In the scenario's ids."""
        return self._translator.plan(Entry(solution, origin))

    def _vagueness(self, stretch: str) -> tuple[bool, bool, float]:
        link, streets = self._links[stretch], self._cross_streets
        (one, before), (other, after) = (streets.nearest(end, link.id) for end in (link.source, link.target))
        return link.id not in self._scenario.link_names, not (one and other) or one == other, before + after

    def stretch_for(self, road: int) -> str:
        """Any of a road's stretches would do. The best to sign is a named street between two others."""
        return min(self.carriers.roads[road], key=self._vagueness)

    def _arcs(self, route: Route) -> Ints:
        carriers, shipment = self.carriers, self._order[route.shipment]
        if self._scenario.kept_off.isdisjoint(route.links):
            return ints(np.frombuffer(self._translator.key(route), np.int32)[1:])
        driven = set(map(stretch_of, route.links))
        is_off = carriers.shut(np.array([driven.isdisjoint(road) for road in carriers.roads])) > 0
        arcs = carriers.lightest(shipment, carriers.costs(shipment) * np.where(is_off, 1.0, FAVOURED))
        if arcs is None:
            raise InputError(f"shipment {quoted(route.shipment)} has no route but by minor roads")
        return arcs

    def _routes(self, plans: list[Plan]) -> list[list[Ints]]:
        """By shipment, each once: those of the first plan first, and in a plan the busiest."""
        routes: list[dict[Route, None]] = [{} for _ in self._shipments]
        for plan in plans:
            for dispatch in sorted(plan.dispatches, key=lambda each: -each.amount):
                routes[self._order[dispatch.route.shipment]][dispatch.route] = None
        return [list(map(self._arcs, own)) for own in routes]

    def _main_routes(self, plan: Plan) -> Choice:
        return [own[0] for own in self._routes([plan])]

    def _conflict(self, routes: Choice, shipment: int, rival: Ints) -> str:
        carriers, own = self.carriers, routes[shipment]
        costs = carriers.costs(shipment)
        way = "a cheaper way" if costs[rival].sum() < costs[own].sum() * (1 - TIE) else "a way as cheap"
        words = f"shipment {quoted(self._shipments[shipment])} has {way}"
        roads = carriers.roads_along(rival)
        for road in roads[~carriers.driven([own])[roads]].tolist():
            stretch = self.stretch_for(road)
            users = [k for k, arcs in enumerate(routes) if road in carriers.roads_along(arcs)]
            name = self._scenario.link_names.get(self._links[stretch].id)
            street = f"{name}, " if name else ""
            return (
                f"{words} by {street}link {quoted(stretch)}, which {quoted(self._shipments[users[0]])} needs"
            )
        return f"{words} on the roads of its own route"

    def _obstacles(self, plan: Plan) -> list[str]:
        routes, reasons = self._routes([plan]), []
        if plan.kept_off:
            reasons.append("it drives minor roads, which carriers are taken to keep off")
        if split := [quoted(name) for name, own in zip(self._shipments, routes, strict=True) if len(own) > 1]:
            reasons.append(f"it splits {listed(split)} between routes, and a carrier takes only its cheapest")
        main = [own[0] for own in routes]
        conflicts = islice(defectors(self.carriers, main), MOST_REASONS)
        return reasons or [self._conflict(main, *defector) for defector in conflicts]

    def enforceable(self, plan: Plan, clock: Clock) -> tuple[Choice, Enforced, list[str]]:
        """The routes to enforce, whose they are, and why they are not the plan's."""
        if not (obstacles := self._obstacles(plan)):
            return self._main_routes(plan), "plan", []
        goal = Goal(limits=limit_triple(self._run.limits))

        def distance(solution: Solution) -> tuple[float, ...]:
            excess = _excess(solution.values, plan.values)
            return solution.over_caps or not goal.admits(solution.values), max(excess), math.fsum(excess)

        sound = [other for other in self._run.plans if other is not plan and not other.kept_off]
        near = [plan, *sorted(sound, key=lambda other: max(_excess(other.values, plan.values)))[:NEAR_PLANS]]
        found = nearest(
            self.carriers, list(map(self._main_routes, near)), self._routes(near), distance, clock
        )
        reason = f"no bans can enforce the plan: {'; '.join(obstacles)}"
        if found is None:
            return self._main_routes(plan), "none", [reason, "routes tie in every other plan that was tried"]
        return found, "nearest", [reason]

    def breaches(self, plan: Plan) -> Iterator[str]:
        """The run's limits and caps that a plan of the carriers breaks."""
        causes = list(islice(breaches(plan, self._run, set(), Auditor(self._scenario)), MOST_REASONS))
        for name, value in zip(OBJECTIVES, plan.values, strict=True):
            if value > self._run.limits.get(name, math.inf) * (1 + LIMIT_SLACK):
                causes.append(f"{name} is over its limit")
        return (f"under the bans, {cause}" for cause in causes)

    def short_cuts(self, plan: Plan, what_ifs: WhatIfs) -> tuple[str, ...]:
        """The shipments that would pay less by the minor roads that they are taken to keep off."""
        if not self._scenario.kept_off:
            return ()
        free = _carriers(replace(with_minor_roads(self._scenario), risks=()), what_ifs)
        saving = []
        for route, _, _ in plan.dispatches:
            shipment = self._order[route.shipment]
            paid, costs = self.carriers.costs(shipment)[self._arcs(route)].sum(), free.costs(shipment)
            if floats(costs[free.lightest(shipment, costs)]).sum() < paid * (1 - TIE):
                saving.append(route.shipment)
        return tuple(saving)
