"""The names, lengths, road classes, notes and sites in a scenario's tables.

They change no plan, and a folder may have had such columns of its own before they meant anything. So a
faulty cell draws a warning, never an error, and they are read apart from the columns that do decide plans.
"""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from paretorisk.files.findings import Findings, quoted
from paretorisk.io.layout import DESCRIPTIONS, LINK_PARTS, SITE_COLUMNS
from paretorisk.scenario import Scenario, SitePlace
from paretorisk.tables.headers import heading_key, without_unit
from paretorisk.tables.ids import guarded, unguarded
from paretorisk.tables.reader import Column, Conventions, Table, read_table
from paretorisk.validation.descriptions import arms_fault, name_fault
from paretorisk.validation.fields import number_fault
from paretorisk.wording import count

_MARK = "'"


def _is_padded(text: str) -> bool:
    """Whether space, which reading would trim, lies at an end of the text within any pairs of marks."""
    pairs = min(len(text) - len(text.lstrip(_MARK)), len(text) - len(text.rstrip(_MARK)))
    core = text[pairs : len(text) - pairs]
    return core != core.strip()


def name_cell(name: str) -> str:
    """A name as a table holds it: guarded as an id is, and between apostrophes if space is at an end."""
    return guarded(_MARK + name + _MARK if _is_padded(name) else name)


def _name(cell: str) -> str:
    text = unguarded(cell)
    return text[1:-1] if _is_padded(text) else text


def has_column(table: Table, name: str) -> bool:
    """Whether a table has a column that it was not asked for."""
    keys = {heading_key(text) for heading in table.headings for text in (heading, without_unit(heading))}
    return heading_key(name) in keys


def read_descriptions(
    stem: str, table: Table, columns: Sequence[Column], conventions: Conventions, findings: Findings
) -> dict[str, list[Any]]:
    """Each describing column that `table` has, with None for a blank or faulty cell.

    `columns` are those that the table was read with: they find the same header, and the decimal mark.
    """
    if not table.usable or sum(map(bool, table.headings)) <= len(table.found):
        return {}
    wanted = [replace(column, repeated=True) for column in DESCRIPTIONS[stem]]
    own = Findings()
    again = read_table(
        table.file, [*columns, *wanted], own, suggest=False, conventions=copy.copy(conventions)
    )
    findings.doubts += [doubt for doubt in own.doubts if doubt.row is None and doubt not in findings.doubts]
    found = {}
    for column in wanted:
        cells = again[column.name]
        if cells and len(cells[0]) > 1:
            findings.doubt(f"the column {column.name!r} is ignored, since it is there twice", table.file)
        elif column.name in again.found:
            values = _values(column, dict(zip(again.rows, cells, strict=True)), own, table.file, findings)
            found[column.name] = list(map(values.get, table.rows))
    return found


def value_fault(column: Column, value: object) -> str | None:
    """What keeps a value out of a describing column."""
    if column.kind == "text":
        return arms_fault(value) if column.name == "arms" else name_fault(value)
    if column.kind == "flag":
        return None if value in (True, False) else f"must be true or false, not {quoted(value)}"
    return number_fault(value) if column.name == "length_km" else None  # A coordinate may be negative.


def _values(
    column: Column, cells: dict[int, tuple[Any]], unread: Findings, file: str, findings: Findings
) -> dict[int, Any]:
    """The sound values by row. One warning tells of all the others."""
    values, faults = {}, {}
    for row, (cell,) in cells.items():
        if cell is None:
            faults[row] = ""
        elif not math.isnan(cell) if column.kind == "number" else cell:
            value = _name(cell) if column.kind == "text" else cell
            if cause := value_fault(column, value):
                faults[row] = f"{column.name} {cause}"
            else:
                values[row] = value
    if faults:
        row = min(faults)
        causes = (e.cause for e in unread.errors if e.row == row and e.cause.startswith(column.name))
        cause = faults[row] or next(causes, f"{column.name} cannot be read")
        findings.doubt(f"{cause}; it is read as blank{_as_in(len(faults) - 1)}", file, row)
    return values


def _as_in(later: int) -> str:
    return f", as in {count(later, 'later row')}" if later else ""


def by_id(ids: Sequence[str], values: Sequence[Any] | None) -> dict[str, Any]:
    """The values that are set, by the id in their row."""
    return {key: value for key, value in zip(ids, values or (), strict=False) if value is not None}


def link_parts(columns: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """The parts of a scenario that describe links, from each column's values by link."""
    parts: dict[str, Any] = {part: columns.get(column.name, {}) for column, part in LINK_PARTS.items()}
    flags = (part for column, part in LINK_PARTS.items() if column.kind == "flag")
    return parts | {part: frozenset(link for link, is_set in parts[part].items() if is_set) for part in flags}


def link_columns(scenario: Scenario) -> dict[Column, Mapping[str, Any]]:
    """The reverse of `link_parts`."""
    return {
        column: dict.fromkeys(getattr(scenario, part), True)
        if column.kind == "flag"
        else getattr(scenario, part)
        for column, part in LINK_PARTS.items()
    }


def sites_in(
    table: Table, ids: Sequence[str], described: Mapping[str, Sequence[Any]], findings: Findings
) -> dict[tuple[str, str], SitePlace]:
    """The sites in the describing columns of the shipments. One without a whole position is left out."""
    sites = {}
    for end, columns in SITE_COLUMNS.items():
        cells = (described.get(column.name, [None] * len(table)) for column in columns)
        partial = []
        for row, shipment, x, y, notes in zip(table.rows, ids, *cells, strict=True):
            if x is not None and y is not None:
                sites[shipment, end] = SitePlace((x, y), notes or "")
            elif (x, y, notes) != (None, None, None):
                partial.append(row)
        if partial:
            cause = f"the {end}'s site needs both {columns[0].name} and {columns[1].name}; it is left out"
            findings.doubt(cause + _as_in(len(partial) - 1), table.file, partial[0])
    return sites


def site_columns(scenario: Scenario) -> dict[Column, Mapping[str, Any]]:
    """The reverse of `sites_in`: each column's values by shipment."""
    columns: dict[Column, dict[str, Any]] = {column: {} for column in DESCRIPTIONS["shipments"]}
    for (shipment, end), site in scenario.sites.items():
        for column, value in zip(SITE_COLUMNS[end], (*site.position, site.notes), strict=True):
            if value != "":
                columns[column][shipment] = value
    return dict(columns)
