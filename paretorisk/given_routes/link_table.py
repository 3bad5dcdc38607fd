"""Routes from a table of links: one that a user made, or the dispatches and the workbook of an export."""

from itertools import takewhile

from paretorisk.exports.cells import SEPARATOR
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import read_bytes
from paretorisk.given_routes.given import GivenRoute, RouteSource
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import IdSpace, tidied
from paretorisk.tables.reader import Column, read_table
from paretorisk.tables.workbooks import Workbook, is_workbook
from paretorisk.what_ifs.naming import Streets

_LINKS = Column("links", "text", required=True)
_ROUTE = Column("route", required=True)
_DISPATCH = (
    Column("shipment", "text", required=True),
    Column("plan", default=""),
    Column("trucks", "whole"),
    Column("amount", "number"),
)


class _Ids:
    """Finds the scenario's ids in cells, through whatever a spreadsheet or an export has done to them."""

    def __init__(self, ids: list[str]) -> None:
        self._known = set(ids)
        self._space = IdSpace(ids)
        self._most_parts = 1 + max((name.count(SEPARATOR) for name in ids), default=0)

    def one(self, text: str) -> str:
        """The id that is meant, or else the text."""
        if text in self._known:
            return text
        readings = (text.removeprefix("'"), tidied(text), *self._space.read([tidied(text)]))
        return next((name for name in readings if name in self._known), text.strip())

    def several(self, cell: str) -> tuple[str, ...]:
        """The ids in a cell. An id may itself hold the separator, so the longest that is known is taken."""
        parts, names, at = cell.split(SEPARATOR), [], 0
        while at < len(parts):
            for size in range(self._most_parts, 0, -1):
                if (name := self.one(SEPARATOR.join(parts[at : at + size]))) in self._known:
                    break
            names.append(name)
            at += size
        return tuple(filter(None, names))


def _exported_workbook(file: str) -> Workbook | None:
    data = read_bytes(file)
    book = Workbook(data, file) if is_workbook(data, file) else None
    return book if book and {"Dispatches", "Routes"} <= set(book.sheets) else None


def _numbered_routes(book: Workbook, file: str, findings: Findings) -> dict[str, str]:
    """The links of each route in an export's sheet Routes. A full cell goes on beyond the last heading."""
    from paretorisk.exports.workbook import CELL_CHARACTERS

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


def read_link_table(file: str, scenario: Scenario, findings: Findings) -> list[GivenRoute]:
    """One route for each row."""
    if book := _exported_workbook(file):
        table = read_table(file, [*_DISPATCH, _ROUTE], findings, sheet="Dispatches")
        cells = list(map(_numbered_routes(book, file, findings).get, table["route"]))
    else:
        table = read_table(file, [*_DISPATCH, _LINKS], findings)
        findings.settle()
        cells = table["links"]
    links, shipments = _Ids(Streets(scenario).ids), _Ids([s.id for s in scenario.shipments])
    routes, split = [], {cell: links.several(cell) for cell in set(cells) if cell}
    for i, cell in enumerate(cells):
        source = RouteSource(file, table.rows[i])
        if not cell:
            source.error(findings, f"the sheet Routes has no route {quoted(table['route'][i])}")
        else:
            names = table["plan"][i], shipments.one(table["shipment"][i])
            routes.append(GivenRoute(source, *names, split[cell], table["trucks"][i], table["amount"][i]))
    return routes
