"""Routes from a table of links: one that a user made, or the dispatches and the workbook of an export."""

from paretorisk.evaluation.given import GivenRoute, Source
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import read_bytes
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import IdSpace, tidied
from paretorisk.tables.reader import Column, read_table
from paretorisk.tables.workbooks import Workbook, is_workbook

SEPARATOR = "|"
FULL_CELL = 32_767
"""The most characters that a workbook's cell holds."""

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


def _is_exported_workbook(file: str) -> bool:
    data = read_bytes(file)
    return is_workbook(data, file) and {"Dispatches", "Routes"} <= set(Workbook(data, file).sheets)


def read_link_table(file: str, scenario: Scenario, findings: Findings) -> list[GivenRoute]:
    """One route for each row."""
    cells: list[str | None]
    if _is_exported_workbook(file):
        table = read_table(file, [*_DISPATCH, _ROUTE], findings, sheet="Dispatches")
        listed = read_table(file, [_ROUTE, _LINKS], findings, sheet="Routes")
        findings.settle()
        cells = list(map(dict(zip(listed["route"], listed["links"], strict=True)).get, table["route"]))
    else:
        table = read_table(file, [*_DISPATCH, _LINKS], findings)
        findings.settle()
        cells = table["links"]
    links, shipments = _Ids([k.id for k in scenario.links]), _Ids([s.id for s in scenario.shipments])
    routes, split = [], {cell: links.several(cell) for cell in set(cells) if cell}
    for i, cell in enumerate(cells):
        source = Source(file, table.rows[i])
        if not cell:
            source.error(findings, f"the sheet Routes has no route {quoted(table['route'][i])}")
        elif len(cell) == FULL_CELL:
            source.error(findings, "the route is too long for a workbook's cell; give the table as CSV")
        else:
            names = table["plan"][i], shipments.one(table["shipment"][i])
            routes.append(GivenRoute(source, *names, split[cell], table["trucks"][i], table["amount"][i]))
    return routes
