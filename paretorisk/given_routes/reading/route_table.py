"""Routes from a table of links, streets or nodes: a user's own, or the dispatches of an export."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import takewhile
from typing import TYPE_CHECKING

from paretorisk.exports.workbook import CELL_CHARACTERS
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import read_bytes, refusal
from paretorisk.given_routes.given import GivenRoute, RouteSource
from paretorisk.given_routes.reading.cell_ids import KnownIds
from paretorisk.given_routes.reading.headings import DISPATCH, LINKS, NODES, doubt_unread
from paretorisk.scenario import Scenario
from paretorisk.tables.headers import heading_key
from paretorisk.tables.reader import Column, Table, read_table
from paretorisk.tables.workbooks import Workbook, is_workbook
from paretorisk.what_ifs.naming import Streets, junction_of, listed

if TYPE_CHECKING:
    from pandas import DataFrame

_LINKS, _NODES = (replace(each, required=True) for each in (LINKS, NODES))
_ROUTE = Column("route", required=True)
_DISPATCH = (replace(DISPATCH[0], required=True), *DISPATCH[1:])
_BETWEEN_STREETS = re.compile(r"\s*(?:->|[>→;,\n]|\s[-\u2013/]\s)\s*")


def _numbered_routes(book: Workbook, file: str, findings: Findings) -> dict[str, str]:
    """The links of each route in an export's sheet Routes. A full cell goes on beyond the last heading."""
    table = read_table(file, [_ROUTE, _LINKS], findings, sheet="Routes")
    findings.settle()
    cells = dict(zip(table["route"], table["links"], strict=True))
    if any(len(cell) >= CELL_CHARACTERS - 1 for cell in cells.values()):
        header, *rows = book.all_rows("Routes", 0)
        width, column = len([*filter(None, header)]), table.headings.index(table.found["links"])
        for route, number in zip(table["route"], table.rows, strict=True):
            parts = [rows[number - 2][column], *rows[number - 2][width:]]
            cells[route] = "".join(
                parts[: 1 + len([*takewhile(lambda part: len(part) == CELL_CHARACTERS, parts)])]
            )
    return cells


def _exported_table(book: Workbook, file: str, findings: Findings) -> Table:
    """The sheet Dispatches, with the links that the sheet Routes has for each row."""
    if more := next((name for name in ("Dispatches 2", "Routes 2") if name in book.sheets), None):
        raise refusal(f"goes on in the sheet {quoted(more)}; give the run, or its dispatches as CSV", file)
    table = read_table(file, [*_DISPATCH, _ROUTE], findings, sheet="Dispatches")
    links = list(map(_numbered_routes(book, file, findings).get, table["route"]))
    for row, route, cell in zip(table.rows, table["route"], links, strict=True):
        if not cell:
            RouteSource(file, row).error(findings, f"the sheet Routes has no route {quoted(route)}")
    return replace(table, columns={**table.columns, "links": links, "nodes": [""] * len(table)})


def _plain_table(source: "str | DataFrame", found: Mapping[str, str], findings: Findings) -> Table:
    """It needs links or nodes. Where it has both, a row may leave either blank."""
    if "nodes" not in found:
        ways = [_LINKS, NODES]
    elif heading_key(found.get("links", "route")) == "route":  # Beside nodes, that is a route's number.
        ways = [replace(LINKS, aliases=()), _NODES]
    else:
        ways = [replace(_LINKS, blank=True), NODES]
    table = read_table(source, [*_DISPATCH, *ways], findings, suggest=False)
    if table.headings and not found.keys() & {"links", "nodes"}:
        cause = "a column 'nodes' would do in place of 'links'; a recording needs 'lat' and 'lon'"
        findings.error(cause, table.file)
    if table.usable:
        doubt_unread(table.headings, table.found, table.file, findings, every="trucks" not in table.found)
    return table


def _steps(cell: str, links: KnownIds, streets: Streets) -> tuple[str, ...]:
    """The ids or streets in a cell. People list streets with commas and arrows too."""
    steps = links.several(cell)
    if len(steps) == 1 and not (streets.along(steps[0]) or streets.find(steps[0])):
        names = tuple(filter(None, _BETWEEN_STREETS.split(steps[0])))
        if any(streets.find(name) and not streets.along(name) for name in names):
            return names
    return steps


def read_route_table(
    source: "str | DataFrame", found: Mapping[str, str], scenario: Scenario, findings: Findings
) -> list[GivenRoute]:
    """One route for each row. `found` has the heading of each known column that the table has."""
    book = None
    if isinstance(source, str) and is_workbook(data := read_bytes(source), source):
        book = Workbook(data, source)
    if isinstance(source, str) and book and {"Dispatches", "Routes"} <= set(book.sheets):
        table = _exported_table(book, source, findings)
    else:
        table = _plain_table(source, found, findings)
    findings.settle()
    is_csv = isinstance(source, str) and book is None
    shipments = KnownIds((each.id for each in scenario.shipments), is_csv)
    streets = Streets(scenario)
    links = KnownIds(streets.ids, is_csv)
    nodes = KnownIds([*scenario.nodes, *map(junction_of, scenario.nodes)], is_csv)
    links_in, nodes_in, routes = cache(lambda cell: _steps(cell, links, streets)), cache(nodes.several), []
    for i, row in enumerate(table.rows):
        route = GivenRoute(
            RouteSource(table.file, row),
            table["plan"][i],
            shipments.one(table["shipment"][i]),
            links_in(table["links"][i]),
            table["trucks"][i],
            table["amount"][i],
            nodes_in(table["nodes"][i]),
        )
        if not (route.links or route.nodes):
            route.source.error(findings, "has neither links nor nodes")
        routes.append(route)
    if restored := [pair for ids in (shipments, links, nodes) for pair in ids.restored.items()]:
        taken = listed(f"{text} as {quoted(name)}" for text, name in restored)
        findings.doubt(
            f"some ids seem to have been turned into numbers, and are read back: {taken}", table.file
        )
    return routes
