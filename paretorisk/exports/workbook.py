"""A run as one .xlsx workbook."""

import re
from collections.abc import Iterator
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from paretorisk.exports.plan_tables import (
    Cell,
    Numbered,
    Table,
    dispatches_and_routes,
    plans_table,
    regions_table,
)
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import guarantee

SHEET_ROWS = 1_048_575
"""The format's limit, less the headings. A longer table goes on in a further sheet."""

CELL_CHARACTERS = 32_767
"""The format's limit. Longer text goes on in the next cells."""

_COLUMN_WIDTH = 18
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _typed(sheet: Any, text: str, data_type: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = data_type
    return cell


def _cells(sheet: Any, row: Any) -> Iterator[Any]:
    """Left to itself, openpyxl takes "=A1" for a formula and rounds floats to 16 digits."""
    overflow = []
    for value in row:
        if isinstance(value, str) and value:
            text = _NOT_IN_XML.sub(lambda found: ascii(found.group())[1:-1], value)
            first, *rest = (text[i : i + CELL_CHARACTERS] for i in range(0, len(text), CELL_CHARACTERS))
            overflow += rest
            yield _typed(sheet, first, "s")
        elif isinstance(value, float):
            yield _typed(sheet, repr(float(value)), "n")
        else:
            yield None if value == "" else value
    yield from (_typed(sheet, text, "s") for text in overflow)


def _add_sheet(book: Workbook, title: str, table: Table) -> None:
    sheet: Any = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    headings = list(_cells(sheet, table.header))
    for column, cell in enumerate(headings, 1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = _COLUMN_WIDTH
    sheet.append(headings)
    for row in table.rows:
        sheet.append(list(_cells(sheet, row)))


def _add_table(book: Workbook, title: str, table: Table) -> None:
    rows = iter(table.rows)
    _add_sheet(book, title, Table(table.header, islice(rows, SHEET_ROWS)))
    for part in count(2):
        if (first := next(rows, None)) is None:
            return
        _add_sheet(book, f"{title} {part}", Table(table.header, chain([first], islice(rows, SHEET_ROWS - 1))))


def _about(run: Run, plans: Numbered) -> Table:
    facts: list[tuple[str, Cell]] = [
        ("scenario", run.scenario.name),
        ("status", run.status),
        ("message", run.message),
        ("objectives", ", ".join(run.objectives)),
        *((f"limit on {name}", limit) for name, limit in run.limits.items()),
        ("plans in the run", len(run.plans)),
        ("plans here", len(plans)),
        ("value", run.value),
        ("bound", run.bound),
        ("tolerance", run.tolerance),
        ("whole run", guarantee(run.tolerance) if run.bound is None else None),
        *((f"unit of {name}", unit) for name, unit in run.scenario.units.items()),
        ("paretorisk", run.version),
    ]
    return Table(("item", "value"), [fact for fact in facts if fact[1] not in (None, "")])


def write_workbook(path: Path, run: Run, plans: Numbered, scenario: Scenario | None) -> None:
    """Write the sheets Plans, Dispatches, Routes, Regions (given the scenario) and About."""
    dispatches, routes = dispatches_and_routes(plans, scenario)
    tables = {"Plans": plans_table(plans), "Dispatches": dispatches, "Routes": routes}
    if scenario is not None:
        tables["Regions"] = regions_table(plans, scenario)
    tables["About"] = _about(run, plans)
    book = Workbook(write_only=True)
    for title, table in tables.items():
        _add_table(book, title, table)
    book.save(path)
