"""Tables as one .xlsx workbook."""

import math
from collections.abc import Iterator, Mapping
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from paretorisk.exports.cells import ExportTable, fit_for_xml

SHEET_ROWS = 1_048_575
"""The format's limit, less the headings. A longer table goes on in a further sheet."""

CELL_CHARACTERS = 32_767
"""The format's limit. Longer text goes on in the next cells."""

_COLUMN_WIDTH = 18


def _typed(sheet: Any, text: str, data_type: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = data_type
    return cell


def _cells(sheet: Any, row: Any) -> Iterator[Any]:
    """Left to itself, openpyxl takes "=A1" for a formula and rounds floats to 16 digits."""
    overflow = []
    for value in row:
        if isinstance(value, str) and value:
            text = fit_for_xml(value)
            first, *rest = (text[i : i + CELL_CHARACTERS] for i in range(0, len(text), CELL_CHARACTERS))
            overflow += rest
            yield _typed(sheet, first, "s")
        elif isinstance(value, float):
            yield _typed(sheet, repr(float(value)), "n" if math.isfinite(value) else "s")
        else:
            yield None if value == "" else value
    yield from (_typed(sheet, text, "s") for text in overflow)


def _add_sheet(book: Workbook, title: str, table: ExportTable) -> None:
    sheet: Any = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    headings = list(_cells(sheet, table.header))
    for column, cell in enumerate(headings, 1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = _COLUMN_WIDTH
    sheet.append(headings)
    for row in table.rows:
        sheet.append(list(_cells(sheet, row)))


def _add_table(book: Workbook, title: str, table: ExportTable) -> None:
    rows = iter(table.rows)
    _add_sheet(book, title, ExportTable(table.header, islice(rows, SHEET_ROWS)))
    for part in count(2):
        if (first := next(rows, None)) is None:
            return
        _add_sheet(
            book, f"{title} {part}", ExportTable(table.header, chain([first], islice(rows, SHEET_ROWS - 1)))
        )


def write_workbook(path: Path, tables: Mapping[str, ExportTable]) -> None:
    """Write each table as a sheet."""
    book = Workbook(write_only=True)
    for title, table in tables.items():
        _add_table(book, title, table)
    book.save(path)
