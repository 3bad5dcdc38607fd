"""Tables of a run's routes: as links for programs, and as streets for drivers."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import accumulate

from paretorisk.analysis.directions import directions, node_name, stretches, total_km
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses
from paretorisk.exports.cells import Cell, ExportTable, Numbered
from paretorisk.exports.road_cells import RoadCells, km_cell
from paretorisk.plan import Plan, Route
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import SEPARATOR

_ROUTE_COLUMNS = ("material", "origin", "destination", "links", "nodes")
_ENDS = ("origin_name", "destination_name")


def is_described(scenario: Scenario | None) -> bool:
    """Whether there is more to say of a route than its ids."""
    if scenario is None:
        return False
    named = scenario.link_names or scenario.lengths or scenario.node_names
    return bool(named or scenario.road_classes or scenario.link_notes or scenario.sites)


def route_numbers(plans: Iterable[Plan]) -> dict[Route, int]:
    """Each route's number from 1, in order of first use."""
    routes = dict.fromkeys(dispatch.route for plan in plans for dispatch in plan.dispatches)
    return {route: number for number, route in enumerate(routes, 1)}


def _route_columns(scenario: Scenario | None) -> tuple[str, ...]:
    if scenario is None or not is_described(scenario):
        return _ROUTE_COLUMNS
    return (*_ROUTE_COLUMNS, *_ENDS, "km", *RoadCells(scenario).route_columns)


def _route_cells(scenario: Scenario | None) -> Callable[[Route], list[Cell]]:
    """Gives the `_route_columns` of a route. Without a scenario only the links are known."""
    if scenario is None:
        return lambda route: [None, None, None, SEPARATOR.join(route.links), None]
    courses, shipments = (
        kept_with(scenario, Courses),
        {shipment.id: shipment for shipment in scenario.shipments},
    )
    roads = RoadCells(scenario)

    def cells(route: Route) -> list[Cell]:
        shipment = shipments[route.shipment]
        ends = shipment.origin, shipment.destination
        ids: list[Cell] = [
            shipment.material,
            *ends,
            *map(SEPARATOR.join, (route.links, courses.nodes(route))),
        ]
        if not is_described(scenario):
            return ids
        km = km_cell(total_km(map(scenario.lengths.get, route.links)))
        return [*ids, *(node_name(scenario, end) for end in ends), km, *roads.of_route(route)]

    return cells


def dispatches_table(plans: Numbered, scenario: Scenario | None) -> ExportTable:
    """One row per dispatch, with its route spelt out."""
    cells = cache(_route_cells(scenario))
    rows = (
        (number, route.shipment, trucks, amount, *cells(route))
        for number, plan in plans.items()
        for route, trucks, amount in plan.dispatches
    )
    return ExportTable(("plan", "shipment", "trucks", "amount", *_route_columns(scenario)), rows)


def dispatches_and_routes(plans: Numbered, scenario: Scenario | None) -> tuple[ExportTable, ExportTable]:
    """The same as two tables, which name each route once. On a city they are far smaller."""
    numbers = route_numbers(plans.values())
    dispatches = (
        (number, route.shipment, trucks, amount, numbers[route])
        for number, plan in plans.items()
        for route, trucks, amount in plan.dispatches
    )
    cells = _route_cells(scenario)
    routes = ((number, route.shipment, *cells(route)) for route, number in numbers.items())
    return (
        ExportTable(("plan", "shipment", "trucks", "amount", "route"), dispatches),
        ExportTable(("route", "shipment", *_route_columns(scenario)), routes),
    )


def direction_rows(plans: Numbered, scenario: Scenario) -> Iterator[int]:
    """How many rows the directions take, up to each dispatch in turn."""
    routes = (dispatch.route for plan in plans.values() for dispatch in plan.dispatches)
    return accumulate(len(stretches(scenario, route.links)) for route in routes)


def directions_table(
    plans: Numbered, scenario: Scenario, numbers: Mapping[Route, int] | None = None, once: bool = False
) -> ExportTable:
    """One row for each step.

    A route has its number in `numbers`, or else among its shipment's in the plan. With `once`, it is listed
    only under the first plan that uses it. The origin's site is on its first row, and the destination's on
    its last.
    """
    roads = RoadCells(scenario)

    def rows() -> Iterator[tuple[Cell, ...]]:
        seen: set[Route] = set()
        for number, plan in plans.items():
            if once and seen.issuperset(dispatch.route for dispatch in plan.dispatches):
                continue
            for way in directions(scenario, plan):
                route, trucks, _ = way.dispatch
                if once and route in seen:
                    continue
                seen.add(route)
                first = number, way.shipment, numbers[route] if numbers else way.number, trucks
                for step, stretch in enumerate(way.stretches, 1):
                    reached = {"origin": step == 1, "destination": step == len(way.stretches)}
                    yield (
                        *first,
                        step,
                        stretch.name,
                        km_cell(stretch.km),
                        way.origin,
                        way.destination,
                        way.label,
                        stretch.road_class,
                        stretch.notes,
                        *roads.of_sites(site for site in way.sites if reached[site.end]),
                        stretch.turn,
                        stretch.road_number,
                        stretch.instruction,
                    )

    header = ("plan", "shipment", "route", "trucks", "step", "street", "km", *_ENDS, "label")
    more = ("road_class", "notes", *roads.site_columns, "turn", "road_number", "instruction")
    return ExportTable((*header, *more), rows())
