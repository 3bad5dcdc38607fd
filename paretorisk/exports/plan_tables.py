"""A run's plans as tables, and those tables as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from paretorisk.analysis.regions import RiskIndex
from paretorisk.analysis.route_lines import Courses
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan, Route
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import guarded

Cell = str | int | float | None
Numbered = Mapping[int, Plan]
"""Plans by the number that users see, which counts from 1."""

SEPARATOR = "|"
"""Between the ids in one cell, as in a scenario's own tables."""

ROUTE_COLUMNS = ("material", "origin", "destination", "links", "nodes")


class Table(NamedTuple):
    """Headings, and rows that can be read once."""

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def route_numbers(plans: Iterable[Plan]) -> dict[Route, int]:
    """Each route's number from 1, in order of first use."""
    routes = dict.fromkeys(dispatch.route for plan in plans for dispatch in plan.dispatches)
    return {route: number for number, route in enumerate(routes, 1)}


def _route_cells(routes: Iterable[Route], scenario: Scenario | None) -> dict[Route, tuple[Cell, ...]]:
    """The `ROUTE_COLUMNS` of each route. Without a scenario only the links are known."""
    if scenario is None:
        return {route: (None, None, None, SEPARATOR.join(route.links), None) for route in routes}
    courses = Courses(scenario)
    about = {s.id: (s.material, s.origin, s.destination) for s in scenario.shipments}
    return {
        route: (*about[route.shipment], SEPARATOR.join(route.links), SEPARATOR.join(courses.nodes(route)))
        for route in routes
    }


def plans_table(plans: Numbered) -> Table:
    """One row per plan."""
    rows = ((number, *plan.values, plan.trucks, len(plan.dispatches)) for number, plan in plans.items())
    return Table(("plan", *OBJECTIVES, "trucks", "dispatches"), rows)


def dispatches_table(plans: Numbered, scenario: Scenario | None) -> Table:
    """One row per dispatch, with its route spelt out."""
    cells = _route_cells(route_numbers(plans.values()), scenario)
    rows = (
        (number, route.shipment, trucks, amount, *cells[route])
        for number, plan in plans.items()
        for route, trucks, amount in plan.dispatches
    )
    return Table(("plan", "shipment", "trucks", "amount", *ROUTE_COLUMNS), rows)


def dispatches_and_routes(plans: Numbered, scenario: Scenario | None) -> tuple[Table, Table]:
    """The same as two tables, which name each route once. On a city they are far smaller."""
    numbers = route_numbers(plans.values())
    dispatches = (
        (number, route.shipment, trucks, amount, numbers[route])
        for number, plan in plans.items()
        for route, trucks, amount in plan.dispatches
    )
    routes = ((numbers[r], r.shipment, *cells) for r, cells in _route_cells(numbers, scenario).items())
    return (
        Table(("plan", "shipment", "trucks", "amount", "route"), dispatches),
        Table(("route", "shipment", *ROUTE_COLUMNS), routes),
    )


def regions_table(plans: Numbered, scenario: Scenario) -> Table:
    """One row per plan and region."""
    index = RiskIndex(scenario)

    def rows() -> Iterator[tuple[Cell, ...]]:
        for number, plan in plans.items():
            for region, risk in index.named(plan).items():
                yield number, region, risk, scenario.populations.get(region)

    return Table(("plan", "region", "risk", "population"), rows())


def _csv_cell(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    # Spreadsheets look past leading white space for a formula.
    return f"'{cell}" if cell[:1].isspace() else guarded(cell)


def csv_bytes(table: Table) -> bytes:
    """Numbers in the digits that read back exactly, and names that no spreadsheet takes for formulas."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(table.header)
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    text = buffer.getvalue()
    # Excel takes a file without a byte-order mark to be in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")
