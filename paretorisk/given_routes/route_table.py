"""Routes from a table of links or nodes: one that a user made, or the dispatches or workbook of an export."""

from dataclasses import replace
from functools import cache
from itertools import takewhile
from typing import TYPE_CHECKING

from paretorisk.exports.workbook import CELL_CHARACTERS
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import read_bytes, refusal
from paretorisk.given_routes.cell_ids import KnownIds
from paretorisk.given_routes.given import GivenRoute, RouteSource
from paretorisk.scenario import Scenario
from paretorisk.tables.reader import Column, Table, read_table
from paretorisk.tables.workbooks import Workbook, is_workbook
from paretorisk.what_ifs.naming import Streets, junction_of, listed

if TYPE_CHECKING:
    from pandas import DataFrame

_LINKS, _NODES = (Column(name, "text", required=True, default="") for name in ("links", "nodes"))
_ROUTE = Column("route", required=True)
_DISPATCH = (
    Column("shipment", "text", required=True),
    Column("plan", default=""),
    Column("trucks", "whole"),
    Column("amount", "number"),
)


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


def _plain_table(source: "str | DataFrame", findings: Findings) -> Table:
    """It needs links or nodes. Where it has both, a row may leave either blank."""
    links, nodes = (replace(each, required=False, suggested=False) for each in (_LINKS, _NODES))
    found = read_table(source, [*_DISPATCH, replace(_LINKS, aliases=("nodes",)), nodes], Findings()).found
    if "nodes" not in found:
        ways = [_LINKS, nodes]
    elif found["links"] == found["nodes"]:
        ways = [links, _NODES]
    else:
        ways = [replace(_LINKS, blank=True), nodes]
    table = read_table(source, [*_DISPATCH, *ways], findings)
    if table.headings and "links" not in found:
        findings.error("a column 'nodes' would do in place of 'links'", table.file)
    return table


def read_route_table(source: "str | DataFrame", scenario: Scenario, findings: Findings) -> list[GivenRoute]:
    """One route for each row."""
    book = None
    if isinstance(source, str) and is_workbook(data := read_bytes(source), source):
        book = Workbook(data, source)
    if isinstance(source, str) and book and {"Dispatches", "Routes"} <= set(book.sheets):
        table = _exported_table(book, source, findings)
    else:
        table = _plain_table(source, findings)
    findings.settle()
    is_csv = isinstance(source, str) and book is None
    shipments = KnownIds((each.id for each in scenario.shipments), is_csv)
    links = KnownIds(Streets(scenario).ids, is_csv)
    nodes = KnownIds([*scenario.nodes, *map(junction_of, scenario.nodes)], is_csv)
    links_in, nodes_in, routes = cache(links.several), cache(nodes.several), []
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
