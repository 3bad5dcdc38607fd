"""The one reader of tables: CSV in any usual encoding, delimiter and number style, or an .xlsx workbook.

    table = read_table(path, [Column("id", required=True), Column("amount", "number", default=0.0)])
    for row, name, amount in zip(table.rows, table["id"], table["amount"]): ...

To report the problems of several files together, hand every call the same `Findings`, add your own checks
to it, and call its `settle` at the end.
"""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from paretorisk.errors import InputError, Problem
from paretorisk.io import delimited
from paretorisk.io.atomic import StrPath
from paretorisk.io.cells import CellReader, Conventions
from paretorisk.io.findings import Findings, quoted
from paretorisk.io.headers import OPENING_ROWS, Column, Header, check_header, find_header, heading_key
from paretorisk.io.limits import MAX_COLUMNS, bulk_allocation, read_bytes, refusal
from paretorisk.io.text import decode
from paretorisk.io.workbooks import Workbook, is_workbook

__all__ = ["Column", "Conventions", "Findings", "Table", "find_file", "find_table", "read_table"]

TABLE_SUFFIXES = (".csv", ".xlsx")


@dataclass(frozen=True)
class Table:
    """The columns that were asked for. `table[name]` lists a column's values, and `len(table)` counts rows.

    Attributes:
        file: Its path, for messages.
        rows: The number that a spreadsheet shows beside each row. Empty rows are left out.
        headings: All of the file's headings, asked for or not.
        found: The names of the asked columns that the file has. The others hold their defaults.
        usable: False if the file could not be read, or lacks a required column, whose values are then None.
    """

    file: str
    rows: Sequence[int]
    columns: Mapping[str, list[Any]]
    headings: tuple[str, ...] = ()
    found: frozenset[str] = frozenset()
    usable: bool = True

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
    path: StrPath,
    columns: Sequence[Column],
    findings: Findings | None = None,
    *,
    sheet: str | None = None,
    suggest: bool = True,
    conventions: Conventions | None = None,
) -> Table:
    """Read some columns of a table. Other columns, titles above the header and empty rows are skipped.

    Args:
        path: A delimited text file or an .xlsx workbook. The header may take two rows.
        columns: What to read.
        findings: Where to note problems; a bad cell then becomes None and nothing is raised. Without it,
            doubts are issued as warnings, and all errors are raised as one `InputError`.
        sheet: A workbook's sheet. By default, the first that has the required columns.
        suggest: Whether a heading that looks like a misspelt optional column draws a doubt.
        conventions: The encoding and decimal mark, if known. Tables that were saved together may share one.
    """
    noted = Findings() if findings is None else findings
    file = os.fspath(path)
    try:
        with bulk_allocation():
            table = _read(file, columns, noted, sheet, suggest, conventions or Conventions())
    except InputError as error:
        noted.add(error)
        table = Table(file, (), {column.name: [] for column in columns}, usable=False)
    if findings is None:
        noted.settle()
    return table


class _Layout(NamedTuple):
    """One way to see a file as a table: by a delimiter, or as one of its sheets."""

    header: Header | None
    rows_after: Callable[[int], list[list[str]]]
    delimiter: str = ""
    sheet: str = ""


def _text_layouts(text: str, file: str, columns: Sequence[Column]) -> Iterator[_Layout]:
    delimited.check_size(text, file)
    text = text.replace("\r\r\n", "\n").rstrip("\x1a")  # Doubled line ends; DOS's end-of-file mark.
    for delimiter in delimited.DELIMITERS:
        header = find_header(delimited.opening_rows(text, delimiter, OPENING_ROWS), columns)
        yield _Layout(header, partial(delimited.all_rows, text, delimiter, file), delimiter)


def _sheet_layouts(
    book: Workbook, file: str, columns: Sequence[Column], sheet: str | None
) -> Iterator[_Layout]:
    names = [name for name in book.sheets if sheet is None or heading_key(name) == heading_key(sheet)]
    if not names:
        raise refusal(f"has no sheet {quoted(sheet)}; it has {', '.join(map(quoted, book.sheets))}", file)
    for name in sorted(names, key=lambda name: heading_key(name) != heading_key(Path(file).stem)):
        header = find_header(book.opening_rows(name, OPENING_ROWS), columns)
        yield _Layout(header, partial(book.all_rows, name), sheet=name)


def _best_layout(
    file: str, columns: Sequence[Column], findings: Findings, sheet: str | None, encoding: str | None
) -> tuple[_Layout, Header]:
    data = read_bytes(file)
    if is_workbook(data, file):
        layouts = _sheet_layouts(Workbook(data, file), file, columns, sheet)
    else:
        layouts = _text_layouts(decode(data, file, findings, encoding), file, columns)
    headed = [(layout, layout.header) for layout in layouts if layout.header]
    if not headed:
        raise refusal("is empty", file)
    required = sum(column.required for column in columns)
    sheets = [pair for pair in headed if pair[0].sheet and required and pair[1].score[0] == required]
    if len(sheets) > 1:
        read, ignored = (quoted(layout.sheet) for layout, _ in sheets[:2])
        findings.doubt(f"only the sheet {read} is read, though {ignored} has the same columns", file)
    return sheets[0] if sheets else max(headed, key=lambda pair: pair[1].score)


def _records(
    layout: _Layout, header: Header, file: str, findings: Findings
) -> tuple[Sequence[int], list[list[str]]]:
    """The rows that are not empty, with their numbers, each at least as wide as the header."""
    rows = layout.rows_after(header.row)
    numbers = range(header.row + 1, header.row + 1 + len(rows))
    width = len(header.headings)
    lengths = set(map(len, rows))
    if max(lengths, default=0) > MAX_COLUMNS:
        raise refusal(f"has too many columns: the limit is {MAX_COLUMNS:,}", file)
    if lengths <= {width} and all(map(str.strip, map(itemgetter(0), rows))):
        return numbers, rows
    kept = {number: row for number, row in zip(numbers, rows, strict=True) if "".join(row).strip()}
    # A comma too many is harmless if every row ends so, but in a few rows it means that cells have shifted.
    shifted = layout.delimiter == "," and any(len(row) == width for row in kept.values())
    needed = 1 + max((places[-1] for places in header.places.values()), default=0)
    for number, row in kept.items():
        if (
            layout.delimiter
            and len(row) > width
            and ("".join(row[width:]).strip() or (shifted and _split(row)))
        ):
            advice = f"put quotation marks around a cell that holds {quoted(layout.delimiter)}"
            cause = f"has {len(row)} cells, but the header has {width}; {advice}"
            findings.error(cause, file, number, kind="the number of cells")
        row.extend([""] * (needed - len(row)))
    return list(kept), list(kept.values())


def _split(row: Sequence[str]) -> bool:
    """Whether two cells might be the halves of a number with a comma."""
    return any(row[i][-1:].isdigit() and row[i + 1][:1].isdigit() for i in range(len(row) - 1))


def _read(
    file: str,
    columns: Sequence[Column],
    findings: Findings,
    sheet: str | None,
    suggest: bool,
    conventions: Conventions,
) -> Table:
    layout, header = _best_layout(file, columns, findings, sheet, conventions.encoding)
    usable = check_header(header, columns, file, findings, suggest)
    numbers, rows = _records(layout, header, file, findings) if header.places or usable else ((), [])
    wanted = [
        (column, list(map(itemgetter(place), rows)))
        for column in columns
        for place in header.places.get(column.name, [])
    ]
    del rows
    converted = CellReader(file, numbers, layout.delimiter, conventions, findings).read(wanted)
    values: dict[str, list[Any]] = {}
    for column in columns:
        own = [each for (owner, _), each in zip(wanted, converted, strict=True) if owner is column]
        if column.repeated:
            values[column.name] = list(zip(*own, strict=True)) if own else [()] * len(numbers)
        else:
            values[column.name] = (
                own[0] if own else [None if column.required else column.default] * len(numbers)
            )
    return Table(file, numbers, values, tuple(header.headings), frozenset(header.places), usable)
