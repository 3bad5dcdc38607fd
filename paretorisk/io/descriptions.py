"""The names and lengths in a scenario's tables.

They change no plan, and a folder may have had such columns of its own before they meant anything. So a
faulty cell draws a warning, never an error, and they are read apart from the columns that do decide plans.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from paretorisk.files.findings import Findings
from paretorisk.io.layout import DESCRIPTIONS
from paretorisk.tables.headers import heading_key, without_unit
from paretorisk.tables.ids import guarded, unguarded
from paretorisk.tables.reader import Column, Conventions, Table, read_table
from paretorisk.validation.descriptions import name_fault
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


def _values(
    column: Column, cells: dict[int, tuple[Any]], unread: Findings, file: str, findings: Findings
) -> dict[int, Any]:
    """The sound values by row. One warning tells of all the others."""
    is_name = column.kind == "text"
    values, faults = {}, {}
    for row, (cell,) in cells.items():
        if cell is None:
            faults[row] = ""
        elif cell if is_name else not math.isnan(cell):
            value = _name(cell) if is_name else cell
            if cause := name_fault(value) if is_name else number_fault(value):
                faults[row] = f"{column.name} {cause}"
            else:
                values[row] = value
    if faults:
        row = min(faults)
        causes = (e.cause for e in unread.errors if e.row == row and e.cause.startswith(column.name))
        cause = faults[row] or next(causes, f"{column.name} cannot be read")
        others = f", as in {count(len(faults) - 1, 'later row')}" if len(faults) > 1 else ""
        findings.doubt(f"{cause}; it is read as blank{others}", file, row)
    return values


def by_id(ids: Sequence[str], values: Sequence[Any] | None) -> dict[str, Any]:
    """The values that are set, by the id in their row."""
    return {key: value for key, value in zip(ids, values or (), strict=False) if value is not None}
