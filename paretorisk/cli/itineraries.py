"""Routes in the terminal: as streets where the scenario names them, and else as links."""

from collections.abc import Iterable, Sequence

from paretorisk.analysis.directions import (
    Itinerary,
    Stretch,
    directions,
    node_name,
    noted,
    stretches,
    total_km,
)
from paretorisk.analysis.road_use import RoadMeter, RoadUse
from paretorisk.analysis.sites import SiteJoin
from paretorisk.cli.terminal import say, show_table, show_units
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.results import RouteChoice
from paretorisk.scenario import Scenario
from paretorisk.wording import NOT_APPLIED, count, kilometres, number

MOST_LINKS = 8
"""A longer list of ids is cut short, unless it is asked for."""

MOST_SPELT_OUT = 30
"""More routes than this take a line each, unless their streets are asked for."""


def show_streets(title: str, steps: Iterable[Stretch]) -> None:
    """A route as a heading and one paragraph."""
    say(title)
    say("  " + " > ".join(stretch.text for stretch in steps))


def _show_remarks(roads: RoadUse | None, steps: Iterable[Stretch], sites: Iterable[SiteJoin] = ()) -> None:
    """What stands under a route: its kinds of road, its sites, and the restrictions that it passes."""
    if roads:
        say(f"  Roads: {roads.text}.")
    for site in sites:
        say(f"  {site.text}")
    if notes := noted(steps):
        say(f"  {NOT_APPLIED}:")
        for each in notes:
            say(f"    {each}")


def show_road_use(plan: Plan, scenario: Scenario, whose: str = "All trucks together") -> None:
    """A plan's kinds of road, if the scenario knows them."""
    if roads := RoadMeter(scenario).of_plan(plan):
        say(f"{whose}: {roads.text}.")


def _title(way: Itinerary, scenario: Scenario) -> str:
    _, trucks, amount = way.dispatch
    load = " ".join(
        filter(None, [number(amount), scenario.units.get("amount"), way.material and f"of {way.material}"])
    )
    return f"{way.label}: {way.trip}; {count(trucks, 'truck')}, {load}"


def _cut_short(links: Sequence[str]) -> str:
    if len(links) <= MOST_LINKS:
        return " ".join(links)
    return f"{' '.join(links[:3])} ... {links[-1]} ({len(links)} links)"


def show_dispatches(plan: Plan, scenario: Scenario | None, in_full: bool = False) -> None:
    """A line for each route, and then its notes. What the scenario does not know has no column."""
    columns = {
        "shipment": [route.shipment for route, _, _ in plan.dispatches],
        "trucks": [str(dispatch.trucks) for dispatch in plan.dispatches],
        "amount": [number(dispatch.amount) for dispatch in plan.dispatches],
    }
    ways = directions(scenario, plan) if scenario else []
    if any(way.routes > 1 for way in ways):
        columns["shipment"] = [
            way.shipment + f" ({way.number} of {way.routes})" * (way.routes > 1) for way in ways
        ]
    if scenario and (scenario.node_names or scenario.link_names):
        columns |= {"from": [way.origin for way in ways], "to": [way.destination for way in ways]}
    if scenario and scenario.lengths:
        columns["km"] = [kilometres(way.km) for way in ways]
    meter = RoadMeter(scenario) if scenario else None
    uses = [meter.of_route(way.dispatch.route.links) for way in ways] if meter else []
    if any(uses):
        columns["minor km"] = [kilometres(use.minor if use else None) for use in uses]
    if scenario and scenario.link_names:
        columns["via"] = [way.via or way.main_street for way in ways]
    else:
        spell = " ".join if in_full else _cut_short
        columns["links"] = [spell(dispatch.route.links) for dispatch in plan.dispatches]
    texts = [i for i, name in enumerate(columns) if name not in ("trucks", "amount", "km", "minor km")]
    show_table(list(columns), zip(*columns.values(), strict=True), left=texts)
    for way, use in zip(ways, uses, strict=True):
        roads, sites = use if in_full else None, [site for site in way.sites if in_full or site.notes]
        if roads or sites or noted(way.stretches):
            say(f"{way.label}:")
            _show_remarks(roads, way.stretches, sites)


def show_routes(plan: Plan, scenario: Scenario | None) -> None:
    """A plan's routes in brief."""
    if scenario is None or not scenario.link_names:
        show_dispatches(plan, scenario)
    elif len(plan.dispatches) > MOST_SPELT_OUT:
        show_dispatches(plan, scenario)
        say("(`paretorisk pick RUN --dispatches` gives a saved plan's routes street by street)")
    else:
        meter = RoadMeter(scenario)
        for way in directions(scenario, plan):
            show_streets(_title(way, scenario), way.stretches)
            _show_remarks(meter.of_route(way.dispatch.route.links), way.stretches, way.sites)
    if scenario is not None:
        show_road_use(plan, scenario)


def show_directions(plan: Plan, scenario: Scenario | None, links: bool) -> None:
    """A plan's routes in full, with a line for each step."""
    if scenario is None or not scenario.link_names:
        show_dispatches(plan, scenario, in_full=True)
        return
    meter = RoadMeter(scenario)
    for place, way in enumerate(directions(scenario, plan)):
        if place:
            say()
        say(_title(way, scenario))
        columns = {
            "step": [str(step) for step in range(1, len(way.stretches) + 1)],
            "turn": [stretch.turn for stretch in way.stretches],
            "street": [stretch.course for stretch in way.stretches],
        }
        if not any(columns["turn"]):
            del columns["turn"]
        if scenario.lengths:
            columns["km"] = [kilometres(stretch.km) for stretch in way.stretches]
        if scenario.road_classes:
            columns["class"] = [stretch.road_class for stretch in way.stretches]
        if links:
            columns["links"] = ["|".join(stretch.links) for stretch in way.stretches]
        texts = [i for i, name in enumerate(columns) if name in ("turn", "street", "class", "links")]
        show_table(list(columns), zip(*columns.values(), strict=True), left=texts)
        _show_remarks(meter.of_route(way.dispatch.route.links), way.stretches, way.sites)


def show_trips(routes: Sequence[RouteChoice], scenario: Scenario, links: bool, streets: bool) -> None:
    """The routes of one trip: their objectives and lengths, and then their streets."""
    lengths = [kilometres(total_km(map(scenario.lengths.get, route.links))) for route in routes]
    measured, meter = bool(scenario.lengths), RoadMeter(scenario)
    uses = [meter.of_route(route.links) for route in routes]
    rows = (
        [
            str(i),
            *map(number, (route.cost, route.max_risk, route.total_risk)),
            *[km] * measured,
            *([kilometres(use.minor)] if use else []),
            " ".join(route.links) if links else str(len(route.links)),
        ]
        for i, (route, km, use) in enumerate(zip(routes, lengths, uses, strict=True), 1)
    )
    header = ["route", *OBJECTIVES, *["km"] * measured, *["minor km"] * any(uses), "links"]
    show_table(header, rows, left=[len(header) - 1] * links)
    show_units(scenario.units)
    if not (streets or scenario.link_names or scenario.link_notes):
        return
    shown = range(len(routes)) if streets or len(routes) <= MOST_SPELT_OUT else (0, len(routes) - 1)
    ends = " to ".join(node_name(scenario, routes[0].nodes[end]) for end in (0, -1))
    say()
    for i in shown:
        title = f"Route {i + 1}: from {ends}" + (lengths[i] and f", {lengths[i]} km")
        steps = stretches(scenario, routes[i].links, routes[i].nodes[0])
        show_streets(title, steps)
        _show_remarks(uses[i], steps)
    if len(shown) < len(routes):
        say("(--streets lists those of every route)")
