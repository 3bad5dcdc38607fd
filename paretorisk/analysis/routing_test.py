"""The US through-routing test, 49 CFR 397.71(b)(4), for each shipment against a baseline."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import Literal, NamedTuple

from paretorisk.analysis.arcs import Arcs
from paretorisk.analysis.direct_routes import DirectRoutes
from paretorisk.analysis.fronts import NOISE
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.regions import RiskIndex
from paretorisk.analysis.route_lines import Courses
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.scenario import Scenario

DECISIVE_RATIO = 1.5
MOST_EXTRA_KM = 40.2336
"""25 miles."""
MOST_EXTRA_SHARE = 0.25

SAME_RISK, SAME_KM, MOST_APART_KM = 0.001, 0.01, 1.0
"""Our own bounds on a change too small to judge, such as taking the other side of a block."""

READING = (
    "This is our reading of the through-routing test in 49 CFR 397.71(b)(4), as amended to 2022. It is no "
    "approval: the test is one of nine standards in that section, and covers non-radioactive loads.",
    "The risk ratio is a shipment's total risk on the baseline's routes over that on the plan's. At 1.5 or "
    "more it meets the test, and at 1 or less it fails, even if the plan helps the worst region.",
    "In between, it meets the test only if the extra length over the most direct route is within both 25 "
    "miles (40.2336 km) and 25% of the affected part of that route.",
    "We take the most direct route to be the shortest that is open to the load, without any minor roads that "
    "plans keep off, and its affected part to run from where the proposed route first leaves it to where it "
    "last rejoins it. Of equally short routes, the one that allows least counts.",
    "Where a shipment has several routes, the risk is that of all its trucks, and the route with the least "
    "room decides the distance.",
    "A shipment that keeps its routes, in the same shares, is unchanged. So is one whose risk is the same to "
    "0.1%, if each route is as long as before to 10 m, and leaves the old one for at most 1 km and less than "
    "half its length.",
)

NO_LENGTHS = (
    "the routing test needs lengths, and the scenario has none; give links.csv a length_km column, or build "
    "the scenario again"
)

Outcome = Literal["meets", "fails", "unchanged"]

Roads = Mapping[Hashable, float]
"""The kilometres that a route drives on each road."""


class RoutingTestRow(NamedTuple):
    """One shipment of one plan. `risk_ratio` is infinite if the plan removes all of the baseline's risk."""

    plan: int
    shipment: str
    risk_ratio: float
    extra_km: float
    allowed_extra_km: float
    outcome: Outcome


def _by_shipment(plan: Plan, scenario: Scenario) -> dict[str, list[Dispatch]]:
    groups: dict[str, list[Dispatch]] = defaultdict(list)
    for dispatch in plan.dispatches:
        groups[dispatch.route.shipment].append(dispatch)
    for shipment in scenario.shipments:
        if shipment.id not in groups:
            raise InputError(f"a plan in the routing test has no route for shipment {quoted(shipment.id)}")
    return groups


def _shares(dispatches: Sequence[Dispatch], kind: Callable[[Route], Route]) -> dict[tuple[Route, str], float]:
    shares: dict[tuple[Route, str], float] = defaultdict(float)
    trucks, amount = sum(d.trucks for d in dispatches), sum(d.amount for d in dispatches)
    for dispatch in dispatches:
        shares[kind(dispatch.route), "trucks"] += dispatch.trucks / trucks
        shares[kind(dispatch.route), "amount"] += dispatch.amount / amount
    return shares


def _are_alike(one: Roads, other: Roads) -> bool:
    """Whether two routes are as long as each other, and part only briefly. An unknown length is NaN."""
    km, other_km = math.fsum(one.values()), math.fsum(other.values())
    apart = math.fsum(length for road, length in one.items() if road not in other)
    return abs(km - other_km) <= SAME_KM and apart <= MOST_APART_KM and apart < km / 2


def _is_unchanged(
    before: Sequence[Dispatch], after: Sequence[Dispatch], ratio: float, roads: Callable[[Route], Roads]
) -> bool:
    def kind(route: Route) -> Route:
        """The first of the baseline's routes that it can be taken for, or else itself."""
        if abs(ratio - 1) > SAME_RISK:
            return route
        return next((old.route for old in before if _are_alike(roads(route), roads(old.route))), route)

    old, new = _shares(before, kind), _shares(after, kind)
    return old.keys() == new.keys() and all(math.isclose(old[key], new[key], rel_tol=NOISE) for key in old)


def _outcome(ratio: float, extra_km: float, allowed_km: float) -> Outcome:
    if ratio >= DECISIVE_RATIO * (1 - NOISE):
        return "meets"
    return "meets" if ratio > 1 + NOISE and extra_km <= allowed_km * (1 + NOISE) else "fails"


def _direct_routes(scenario: Scenario) -> Callable[[str], DirectRoutes]:
    """By a shipment's id. Each takes two searches of the network, and the page tests plan after plan."""
    arcs, shipments = kept_with(scenario, Arcs), {shipment.id: shipment for shipment in scenario.shipments}
    return cache(lambda name: DirectRoutes(arcs, shipments[name]))


def routing_test(
    scenario: Scenario,
    baseline_plan: Plan,
    plans: Mapping[int, Plan],
    watch: Callable[[Iterable[int]], Iterable[int]] = iter,
) -> list[RoutingTestRow]:
    """One row for each plan and shipment, as `READING` reads the rule. `plans` are by the number to show.

    Those numbers are taken through `watch`, which may report progress.

    Raises:
        InputError: If the scenario has no lengths, or lacks one that could change a result.
    """
    if not scenario.lengths:
        raise InputError(NO_LENGTHS)
    arcs, courses = kept_with(scenario, Arcs), kept_with(scenario, Courses)
    index = kept_with(scenario, RiskIndex)
    shipments, direct = [shipment.id for shipment in scenario.shipments], kept_with(scenario, _direct_routes)

    @cache
    def distances(route: Route) -> tuple[float, float]:
        extra_km, affected_km = direct(route.shipment).deviation(courses.legs(route))
        return extra_km, min(MOST_EXTRA_KM, MOST_EXTRA_SHARE * affected_km)

    @cache
    def roads(route: Route) -> Roads:
        driven: dict[Hashable, float] = defaultdict(float)
        for leg in courses.legs(route):
            road = arcs.road(arcs.index[leg]) if leg in arcs.index else leg
            driven[road] += scenario.lengths.get(leg.link, math.nan)
        return driven

    @cache
    def rates(route: Route) -> tuple[float, float]:
        """The total risk of one empty truck, and of one unit of load."""
        truck, load = (Plan(0.0, 0.0, 0.0, (Dispatch(route, *one),)) for one in ((1, 0.0), (0, 1.0)))
        return float(index.of(truck).sum()), float(index.of(load).sum())

    def risk(dispatches: Sequence[Dispatch]) -> float:
        rated = ((each, *rates(each.route)) for each in dispatches)
        return math.fsum(
            each.trucks * per_truck + each.amount * per_load for each, per_truck, per_load in rated
        )

    rows, today = [], _by_shipment(baseline_plan, scenario)
    risks_today = {name: risk(today[name]) for name in shipments}
    for number in watch(plans):
        proposed = _by_shipment(plans[number], scenario)
        for name in shipments:
            before, after = risks_today[name], risk(proposed[name])
            ratio = before / after if after else math.inf if before else 1.0
            extra, allowed = min((distances(d.route) for d in proposed[name]), key=lambda km: km[1] - km[0])
            same = _is_unchanged(today[name], proposed[name], ratio, roads)
            outcome = "unchanged" if same else _outcome(ratio, extra, allowed)
            rows.append(RoutingTestRow(number, name, ratio, extra, allowed, outcome))
    return rows
