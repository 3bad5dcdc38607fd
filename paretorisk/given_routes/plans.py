"""From given routes to plans, each checked and recomputed from its routes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from paretorisk.analysis.minor_roads import minor_road_flag
from paretorisk.analysis.route_lines import route_nodes
from paretorisk.audit.plans import Auditor
from paretorisk.errors import InputError, Problem
from paretorisk.files.findings import Findings, quoted, suggestion
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.given import GivenRoute, RouteSource
from paretorisk.given_routes.loads import loaded
from paretorisk.given_routes.node_routes import NodeResolver
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.scenario import Scenario
from paretorisk.what_ifs.naming import junction_of, listed
from paretorisk.wording import count

_MOST_NAMED = 10
_MOST_TRUCKS = 10**12
"""Beyond this a count is a slip, and sums of floats would no longer tell whole trucks apart."""


def unknown_shipment(name: str, scenario: Scenario) -> str:
    """The cause for a shipment that the scenario lacks."""
    return (
        f"the scenario has no shipment {quoted(name)}{suggestion(name, (s.id for s in scenario.shipments))}"
    )


def routes_of(plans: Mapping[int, Plan], file: str | None) -> list[GivenRoute]:
    """The dispatches of plans, which are given by their numbers."""
    routes = []
    for number, plan in plans.items():
        source = RouteSource(file, label=f"plan {number}")
        if not plan.dispatches:
            raise InputError(Problem(f"plan {number} holds no routes", file))
        for (shipment, links), trucks, amount in plan.dispatches:
            routes.append(GivenRoute(source, str(number), shipment, tuple(links), trucks, amount))
    return routes


def plan_labels(routes: Sequence[GivenRoute], findings: Findings) -> list[str]:
    """The plans that the routes name: by number if all are numbers, or else in the order given."""
    labels = list(dict.fromkeys(route.plan for route in routes))
    if len(labels) > 1:
        for route in routes:
            if not route.plan:
                route.source.error(findings, "plan is blank, though other routes name theirs")
    return sorted(labels, key=float) if all(label.isdecimal() for label in labels) else labels


def _with_links(
    scenario: Scenario, driver: Driver, routes: Sequence[GivenRoute], findings: Findings
) -> list[GivenRoute]:
    """The routes of known shipments, with links for those that are given as nodes."""
    shipments = {shipment.id: shipment for shipment in scenario.shipments}
    resolver = cache(partial(NodeResolver, scenario, driver))
    resolved = cache(lambda name, nodes: resolver().resolved(shipments[name], nodes))
    found, choices = [], dict[str, RouteSource]()
    for route in routes:
        if route.shipment not in shipments:
            route.source.error(findings, unknown_shipment(route.shipment, scenario))
        elif route.links or not route.nodes:
            found.append(route)
        elif (meant := resolved(route.shipment, route.nodes)).fault:
            route.source.error(findings, f"shipment {quoted(route.shipment)}: {meant.fault}")
        else:
            found.append(route._replace(links=meant.links, nodes=()))
            choices |= {choice: route.source for choice in meant.choices if choice not in choices}
    if choices:
        next(iter(choices.values())).doubt(
            findings,
            f"the nodes do not tell apart parallel links that differ in cost or risk, so {listed(choices)} "
            f"{'is' if len(choices) == 1 else 'are'} taken; give such routes as links to choose",
        )
    return found


def _doubt_nodes(scenario: Scenario, routes: Sequence[GivenRoute], findings: Findings) -> None:
    """Where a row has both, the links count. Whoever changed only its nodes must hear of it."""

    @cache
    def differ(route: Route, nodes: tuple[str, ...]) -> bool:
        return list(map(junction_of, route_nodes(scenario, route))) != list(map(junction_of, nodes))

    if rows := [r.source for r in routes if r.nodes and differ(Route(r.shipment, r.links), r.nodes)]:
        later = f", as in {count(len(rows) - 1, 'later row')}" * (len(rows) > 1)
        cause = f"the nodes are not those along the links, and are ignored{later}"
        rows[0].doubt(findings, f"{cause}; leave links blank to go by the nodes")


def _followed(scenario: Scenario, routes: Sequence[GivenRoute], findings: Findings) -> list[GivenRoute]:
    """The routes in the scenario's own links. What is wrong with any is noted."""
    shipments, driver = {s.id: s for s in scenario.shipments}, Driver(scenario)
    follow, followed = cache(driver.follow), []
    for route in _with_links(scenario, driver, routes, findings):
        source, _, name, ids, trucks, amount, _ = route
        links, on_the_way, doubts = follow(shipments[name], ids)
        followed.append(route._replace(links=links))
        for doubt in doubts:
            source.doubt(findings, f"shipment {quoted(name)}: {doubt}")
        faults = list(on_the_way)
        if trucks is not None and not (0 < trucks <= _MOST_TRUCKS and trucks % 1 == 0):
            faults.append(f"trucks must be a whole number from 1 to {_MOST_TRUCKS:,}, not {quoted(trucks)}")
        if amount is not None and not 0 < amount <= _MOST_TRUCKS * shipments[name].capacity:
            faults.append(f"amount must be above zero and within what trucks can carry, not {quoted(amount)}")
        for fault in faults:
            source.error(findings, f"shipment {quoted(name)}: {fault}")
    return followed


def _dispatches(scenario: Scenario, routes: Sequence[GivenRoute], findings: Findings) -> list[Dispatch]:
    groups: dict[str, list[GivenRoute]] = defaultdict(list)
    for route in routes:
        groups[route.shipment].append(route)
    if missing := [quoted(s.id) for s in scenario.shipments if s.id not in groups]:
        more = f" and {len(missing) - _MOST_NAMED} more" if len(missing) > _MOST_NAMED else ""
        plan = f"plan {routes[0].plan}" if routes[0].plan else ""
        RouteSource(routes[0].source.file, label=plan).error(
            findings,
            f"every shipment needs a route, and there is none for {', '.join(missing[:_MOST_NAMED])}{more}",
        )
    dispatches = []
    for shipment in scenario.shipments:
        if own := groups.get(shipment.id):
            try:
                parts, doubts = loaded(shipment, own, scenario.loading == "equal")
            except InputError as error:
                own[0].source.error(findings, f"shipment {quoted(shipment.id)}: {error}")
                continue
            dispatches += parts
            for doubt in doubts:
                own[0].source.doubt(findings, f"shipment {quoted(shipment.id)}: {doubt}")
    return dispatches


def scored_plans(
    scenario: Scenario, routes: Sequence[GivenRoute], labels: Sequence[str], findings: Findings
) -> list[Plan]:
    """A plan for each label. Raises `InputError` with all that is wrong, and issues the doubts."""
    routes = _followed(scenario, routes, findings)
    findings.settle()
    _doubt_nodes(scenario, routes, findings)
    groups: dict[str, list[GivenRoute]] = defaultdict(list)
    for route in routes:
        groups[route.plan].append(route)
    drafts = [_dispatches(scenario, groups[label], findings) for label in labels]
    findings.settle()
    auditor, plans, shared = Auditor(scenario), [], dict[Route, Route]()
    for label, draft in zip(labels, drafts, strict=True):
        dispatches = tuple(d._replace(route=shared.setdefault(d.route, d.route)) for d in draft)
        origin = f"given as plan {label}" if label else "given routes"
        kept_off = {link for each in dispatches for link in scenario.kept_off.intersection(each.route.links)}
        plan = Plan(0.0, 0.0, 0.0, dispatches, origin=origin, kept_off=tuple(sorted(kept_off)))
        faults, values = auditor.audit(plan)
        for fault in faults:
            RouteSource(routes[0].source.file, label=f"plan {label}" if label else "").error(findings, fault)
        if values:
            plans.append(replace(plan, cost=values[0], max_risk=values[1], total_risk=values[2]))
    if flag := minor_road_flag(scenario, plans):
        findings.doubt(flag, routes[0].source.file)
    findings.settle()
    return plans
