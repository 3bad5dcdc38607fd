"""One plan against its scenario: can it be driven, and what are its objectives?

This audits the solver, so it is plain Python over the scenario's rows and borrows none of its arithmetic.
The least fleet is part of the problem, so `Shipment.min_trucks` decides it for both.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from paretorisk.files.findings import quoted
from paretorisk.files.values import is_number
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.scenario import ALL_MATERIALS, Risk, Scenario, Shipment
from paretorisk.wording import count

Values = tuple[float, float, float]

ROUNDING = 1e-9
"""The share by which two ways of summing may differ. No absolute allowance would suit risks of 1e-10."""

OTHER_ORDER = 1e-12
"""A plan just at the edge of a limit's slack must not fail because its terms are summed in another order."""


def agree(one: float, other: float) -> bool:
    """Whether two numbers differ by rounding at most."""
    return math.isclose(one, other, rel_tol=ROUNDING, abs_tol=0.0)


def shown(value: float) -> str:
    """A number with enough digits to show any difference that counts."""
    return f"{value:.12g}"


class _Rates(NamedTuple):
    """What a truck, and a unit of load, add along a route."""

    truck_cost: float
    load_cost: float
    truck_risks: list[tuple[str, float]]
    load_risks: list[tuple[str, float]]
    kept_off: list[str]


class Auditor:
    """Checks plans of one scenario. Each route is followed only once."""

    def __init__(self, scenario: Scenario) -> None:
        self._equal = scenario.loading == "equal"
        self._links = {link.id: link for link in scenario.links}
        self._kept_off = scenario.kept_off
        self._shipments = {shipment.id: shipment for shipment in scenario.shipments}
        self._costs = {(cost.link, cost.material): cost for cost in scenario.material_costs}
        self._risks: dict[str, list[Risk]] = defaultdict(list)
        for risk in scenario.risks:
            self._risks[risk.link].append(risk)
        # By identity, which is quicker than hashing a long route. Holding the route keeps that unique.
        self._followed: dict[int, tuple[Route, _Rates | str]] = {}

    def audit(self, plan: Plan) -> tuple[list[str], Values | None]:
        """The plan's faults, and its objectives unless a dispatch is too faulty to have any."""
        faults, admitted = [], set(plan.kept_off)
        rated = []
        by_shipment: dict[str, list[Dispatch]] = defaultdict(list)
        for number, dispatch in enumerate(plan.dispatches, 1):
            rates, nonsense = self._rates(dispatch.route), _number_fault(dispatch)
            causes = [rates] if isinstance(rates, str) else _minor_faults(rates.kept_off, admitted)
            if nonsense:
                causes.append(nonsense)
            elif dispatch.route.shipment in self._shipments:
                by_shipment[dispatch.route.shipment].append(dispatch)
                causes += self._load_faults(dispatch)
            if not (nonsense or isinstance(rates, str)):
                rated.append((dispatch.trucks, dispatch.amount, rates))
            faults += [f"dispatch {number} ({quoted(dispatch.route.shipment)}): {cause}" for cause in causes]
        for name, shipment in self._shipments.items():
            faults += [
                f"shipment {quoted(name)} {c}" for c in self._delivery_faults(shipment, by_shipment[name])
            ]
        return faults, _objectives(rated) if len(rated) == len(plan.dispatches) else None

    def region_risks(self, plan: Plan) -> dict[str, float]:
        """What a plan's sound dispatches put on each region that they reach."""
        rated = [(each, self._rates(each.route)) for each in plan.dispatches if not _number_fault(each)]
        return _risks(
            [(each.trucks, each.amount, rates) for each, rates in rated if not isinstance(rates, str)]
        )

    def _load_faults(self, dispatch: Dispatch) -> Iterator[str]:
        route, trucks, amount = dispatch
        shipment = self._shipments[route.shipment]
        if amount > trucks * shipment.capacity * (1 + ROUNDING):
            fleet = count(int(trucks), "truck")
            yield f"{shown(amount)} is over the capacity of {fleet} of {shown(shipment.capacity)}"
        if self._equal and not agree(amount / trucks, load := shipment.amount / shipment.min_trucks):
            yield f"equal loading puts {shown(load)} on each truck, not {shown(amount / trucks)}"

    def _delivery_faults(self, shipment: Shipment, dispatches: list[Dispatch]) -> Iterator[str]:
        delivered = sum(dispatch.amount for dispatch in dispatches)
        trucks = sum(int(dispatch.trucks) for dispatch in dispatches)
        if not agree(delivered, shipment.amount):
            yield f"has an amount of {shown(shipment.amount)}, but its dispatches carry {shown(delivered)}"
        if shipment.max_trucks is not None and trucks > shipment.max_trucks:
            yield f"uses {count(trucks, 'truck')}, but max_trucks is {shipment.max_trucks}"
        if self._equal and dispatches and trucks != (fewest := shipment.min_trucks):
            yield f"uses {count(trucks, 'truck')}, but equal loading needs exactly {fewest}"

    def _rates(self, route: Route) -> _Rates | str:
        """A route's rates, or why it cannot be driven."""
        if id(route) not in self._followed:
            self._followed[id(route)] = route, self._driving_fault(route) or self._sum_along(route)
        return self._followed[id(route)][1]

    def route_fault(self, route: Route) -> str | None:
        """Why no plan may take a route, if that is so."""
        minor = [name for name in route.links if name in self._kept_off]
        return self._driving_fault(route) or next(iter(_minor_faults(minor, set())), None)

    def _driving_fault(self, route: Route) -> str | None:
        shipment = self._shipments.get(route.shipment)
        if shipment is None:
            return "the scenario has no such shipment"
        here, visited = shipment.origin, {shipment.origin}
        for name in route.links:
            link = self._links.get(name)
            if link is None:
                return f"the route uses the unknown link {quoted(name)}"
            if here not in (link.source, link.target):
                return f"the route is not connected: link {quoted(name)} does not start at {quoted(here)}"
            if here != link.source and not link.two_way:
                return f"the route drives the one-way link {quoted(name)} in the wrong direction"
            closed_to_all = ALL_MATERIALS in link.closed_to and name not in self._kept_off
            if closed_to_all or shipment.material in link.closed_to:
                barred = "all materials" if closed_to_all else quoted(shipment.material)
                return f"the route uses link {quoted(name)}, which is closed to {barred}"
            here = link.target if here == link.source else link.source
            if here in visited:
                return f"the route is not simple: it comes to node {quoted(here)} twice"
            visited.add(here)
        if here != shipment.destination:
            return f"the route ends at {quoted(here)}, not at the destination {quoted(shipment.destination)}"
        return None

    def _sum_along(self, route: Route) -> _Rates:
        material = self._shipments[route.shipment].material
        priced = [self._costs.get((name, material)) or self._links[name] for name in route.links]
        per_truck: dict[str, float] = defaultdict(float)
        per_load: dict[str, float] = defaultdict(float)
        for name in route.links:
            for _, region, load_risk, truck_risk, only in self._risks.get(name, ()):
                if not only or only == material:
                    per_truck[region] += truck_risk
                    per_load[region] += load_risk
        return _Rates(
            math.fsum(each.truck_cost for each in priced),
            math.fsum(each.load_cost for each in priced),
            [(region, risk) for region, risk in per_truck.items() if risk],
            [(region, risk) for region, risk in per_load.items() if risk],
            [name for name in route.links if name in self._kept_off],
        )


def _minor_faults(driven: list[str], admitted: set[str]) -> list[str]:
    """A plan may drive a road that plans keep off only if it says so."""
    hidden = [name for name in driven if name not in admitted]
    return [f"the route uses link {quoted(name)}, a minor road that plans keep off" for name in hidden[:1]]


def _number_fault(dispatch: Dispatch) -> str | None:
    _, trucks, amount = dispatch
    if not (is_number(trucks) and trucks >= 1 and trucks % 1 == 0):
        return f"trucks must be a whole number above zero, not {quoted(trucks)}"
    if not (is_number(amount) and amount > 0):
        return f"amount must be a finite number above zero, not {quoted(amount)}"
    return None


def _risks(rated: list[tuple[int, float, _Rates]]) -> dict[str, float]:
    risk: dict[str, float] = defaultdict(float)
    for whole_trucks, amount, rates in rated:
        trucks = float(whole_trucks)
        for region, rate in rates.truck_risks:
            risk[region] += trucks * rate
        for region, rate in rates.load_risks:
            risk[region] += amount * rate
    return dict(risk)


def _objectives(rated: list[tuple[int, float, _Rates]]) -> Values:
    cost, risk = 0.0, _risks(rated)
    for trucks, amount, rates in rated:
        cost += float(trucks) * rates.truck_cost + amount * rates.load_cost
    return cost, max(risk.values(), default=0.0), sum(risk.values())
