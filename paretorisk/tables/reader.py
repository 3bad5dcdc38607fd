"""The one reader of tables: CSV in any usual encoding, delimiter and number style, a workbook or a DataFrame.

    table = read_table(path, [Column("id", required=True), Column("amount", "number", default=0.0)])
    for row, name, amount in zip(table.rows, table["id"], table["amount"]): ...

To report the problems of several files together, hand every call the same `Findings`, add your own checks
to it, and call its `settle` at the end.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings
from paretorisk.files.sizes import bulk_allocation, refusal
from paretorisk.tables.cells import CellReader, Conventions
from paretorisk.tables.frames import FRAME, is_frame
from paretorisk.tables.grids import Grid, frame_grid, read_grid
from paretorisk.tables.headers import Column, check_header

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Column", "Conventions", "Findings", "Table", "find_file", "find_table", "read_table"]

TABLE_SUFFIXES = (".csv", ".xlsx")


@dataclass(frozen=True)
class Table:
    """The columns that were asked for. `table[name]` lists a column's values, and `len(table)` counts rows.

    Attributes:
        file: Its path, for messages.
        rows: The number that a spreadsheet shows beside each row. Empty rows are left out.
        headings: All of the file's headings, asked for or not.
        found: The heading of each asked column that the file has. The others hold their defaults.
        usable: False if the file could not be read, or lacks a required column, whose values are then None.
        above: The headings that stand over a row of units or subheadings.
    """

    file: str
    rows: Sequence[int]
    columns: Mapping[str, list[Any]]
    headings: tuple[str, ...] = ()
    found: Mapping[str, str] = field(default_factory=dict)
    usable: bool = True
    above: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> list[Any]:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self.rows)

    def problem(self, index: int, cause: str) -> Problem:
        """A problem with the row at `index` of the columns."""
        return Problem(cause, self.file, self.rows[index])


def find_file(folder: StrPath, names: Sequence[str], findings: Findings | None = None) -> Path | None:
    """The first of `names` that a folder holds, in any case. Holding several draws a doubt."""
    try:
        present = sorted(Path(folder).iterdir())
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}", folder) from None
    matches = [
        path
        for name in names
        for path in sorted(present, key=lambda path: path.name != name)
        if path.name.casefold() == name.casefold()
    ]
    if findings is not None:
        for ignored in matches[1:]:
            findings.doubt(f"is ignored, because {matches[0].name} is there too", str(ignored))
    return matches[0] if matches else None


def find_table(folder: StrPath, stem: str, findings: Findings | None = None) -> Path | None:
    """`stem`.csv in a folder, or else `stem`.xlsx."""
    return find_file(folder, [stem + suffix for suffix in TABLE_SUFFIXES], findings)


def read_table(
    path: "StrPath | DataFrame",
    columns: Sequence[Column],
    findings: Findings | None = None,
    *,
    sheet: str | None = None,
    suggest: bool = True,
    conventions: Conventions | None = None,
) -> Table:
    """Read some columns of a table. Other columns, titles above the header and empty rows are skipped.

    Args:
        path: A delimited text file, an .xlsx workbook or a DataFrame. The header may take two rows.
        columns: What to read.
        findings: Where to note problems; a bad cell then becomes None and nothing is raised. Without it,
            doubts are issued as warnings, and all errors are raised as one `InputError`.
        sheet: A workbook's sheet. By default, the first that has the required columns.
        suggest: Whether a heading that looks like a misspelt optional column draws a doubt.
        conventions: The encoding and decimal mark, if known. Tables that were saved together may share one.
    """
    noted = Findings() if findings is None else findings
    file, conventions = FRAME if is_frame(path) else os.fspath(path), conventions or Conventions()
    try:
        with bulk_allocation():
            if is_frame(path):
                grid = frame_grid(path, columns)
            else:
                grid = read_grid(file, columns, noted, sheet, conventions.encoding)
            header = grid.header
            usable = check_header(header, columns, file, noted, suggest)
            values = _converted(
                grid, columns, CellReader(file, grid.rows, grid.delimiter, conventions, noted)
            )
        table = Table(file, grid.rows, values, tuple(header.headings), header.titles, usable, header.above)
    except InputError as error:
        noted.add(error)
        table = Table(file, (), {column.name: [] for column in columns}, usable=False)
    if findings is None:
        noted.settle()
    return table


def _converted(grid: Grid, columns: Sequence[Column], reader: CellReader) -> dict[str, list[Any]]:
    places = grid.header.places
    wanted = [(column, grid.cells[place]) for column in columns for place in places.get(column.name, [])]
    converted = iter(reader.read(wanted))
    values: dict[str, list[Any]] = {}
    for column in columns:
        own = [next(converted) for _ in places.get(column.name, [])]
        if column.repeated:
            values[column.name] = list(zip(*own, strict=True)) if own else [()] * len(grid.rows)
        else:
            absent = None if column.required else column.default
            values[column.name] = own[0] if own else [absent] * len(grid.rows)
    return values
