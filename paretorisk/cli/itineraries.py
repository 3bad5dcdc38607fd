"""Routes in the terminal: as streets where the scenario names them, and else as links."""

from collections.abc import Iterable, Sequence

from paretorisk.analysis.directions import Itinerary, Stretch, directions, node_name, stretches, total_km
from paretorisk.cli.terminal import say, show_table, show_units
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.results import RouteChoice
from paretorisk.scenario import Scenario
from paretorisk.wording import count, kilometres, number

MOST_LINKS = 8
"""A longer list of ids is cut short, unless it is asked for."""

MOST_SPELT_OUT = 30
"""More routes than this take a line each, unless their streets are asked for."""


def show_streets(title: str, steps: Iterable[Stretch]) -> None:
    """A route as a heading and one paragraph."""
    say(title)
    say("  " + " > ".join(stretch.text for stretch in steps))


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


def show_dispatches(plan: Plan, scenario: Scenario | None, all_links: bool = False) -> None:
    """A line for each route. What the scenario does not know has no column."""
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
    if scenario and scenario.link_names:
        columns["via"] = [way.via or way.main_street for way in ways]
    else:
        spell = " ".join if all_links else _cut_short
        columns["links"] = [spell(dispatch.route.links) for dispatch in plan.dispatches]
    texts = [i for i, name in enumerate(columns) if name not in ("trucks", "amount", "km")]
    show_table(list(columns), zip(*columns.values(), strict=True), left=texts)


def show_routes(plan: Plan, scenario: Scenario | None) -> None:
    """A plan's routes in brief."""
    if scenario is None or not scenario.link_names:
        show_dispatches(plan, scenario)
    elif len(plan.dispatches) > MOST_SPELT_OUT:
        show_dispatches(plan, scenario)
        say("(`paretorisk pick RUN --dispatches` gives a saved plan's routes street by street)")
    else:
        for way in directions(scenario, plan):
            show_streets(_title(way, scenario), way.stretches)


def show_directions(plan: Plan, scenario: Scenario | None, links: bool) -> None:
    """A plan's routes in full, with a line for each stretch of one street."""
    if scenario is None or not scenario.link_names:
        show_dispatches(plan, scenario, all_links=True)
        return
    for place, way in enumerate(directions(scenario, plan)):
        if place:
            say()
        say(_title(way, scenario))
        columns = {
            "step": [str(step) for step in range(1, len(way.stretches) + 1)],
            "street": [stretch.street for stretch in way.stretches],
        }
        if scenario.lengths:
            columns["km"] = [kilometres(stretch.km) for stretch in way.stretches]
        if links:
            columns["links"] = ["|".join(stretch.links) for stretch in way.stretches]
        texts = [i for i, name in enumerate(columns) if name in ("street", "links")]
        show_table(list(columns), zip(*columns.values(), strict=True), left=texts)


def show_trips(routes: Sequence[RouteChoice], scenario: Scenario, links: bool, streets: bool) -> None:
    """The routes of one trip: their objectives and lengths, and then their streets."""
    lengths = [kilometres(total_km(map(scenario.lengths.get, route.links))) for route in routes]
    measured = bool(scenario.lengths)
    rows = (
        [
            str(i),
            *map(number, (route.cost, route.max_risk, route.total_risk)),
            *[km] * measured,
            " ".join(route.links) if links else str(len(route.links)),
        ]
        for i, (route, km) in enumerate(zip(routes, lengths, strict=True), 1)
    )
    header = ["route", *OBJECTIVES, *["km"] * measured, "links"]
    show_table(header, rows, left=[len(header) - 1] * links)
    show_units(scenario.units)
    if not streets and not scenario.link_names:
        return
    shown = range(len(routes)) if streets or len(routes) <= MOST_SPELT_OUT else (0, len(routes) - 1)
    ends = " to ".join(node_name(scenario, routes[0].nodes[end]) for end in (0, -1))
    say()
    for i in shown:
        title = f"Route {i + 1}: from {ends}" + (lengths[i] and f", {lengths[i]} km")
        show_streets(title, stretches(scenario, routes[i].links))
    if len(shown) < len(routes):
        say("(--streets lists those of every route)")
