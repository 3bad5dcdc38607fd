"""From a file to a header and the cells under it: choosing the delimiter or sheet, and squaring the rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import MAX_CELLS, MAX_COLUMNS, read_bytes, refusal
from paretorisk.files.text import decode
from paretorisk.tables import delimited
from paretorisk.tables.frames import FRAME, cell_of, frame_columns
from paretorisk.tables.headers import OPENING_ROWS, Column, Header, find_header, heading_key
from paretorisk.tables.workbooks import Workbook, is_workbook
from paretorisk.wording import count

if TYPE_CHECKING:
    from pandas import DataFrame

_TOTALS = ("total", "totals", "grandtotal", "sum")
_CODE, _WORD = re.compile(r"\d\d"), re.compile(r"[^\W\d_]{2}")


class Grid(NamedTuple):
    """A table's wanted cells, by their column's place, and the number of each row that is not empty."""

    header: Header
    rows: Sequence[int]
    cells: dict[int, list[str]]
    delimiter: str = ""
    """Empty for a workbook or a DataFrame."""


def read_grid(
    file: str, columns: Sequence[Column], findings: Findings, sheet: str | None, encoding: str | None
) -> Grid:
    """The cells of `columns` in a text file or a workbook."""
    data = read_bytes(file)
    if is_workbook(data, file):
        grid = _sheet_grid(Workbook(data, file), file, columns, findings, sheet)
    else:
        text = delimited.prepared(decode(data, file, findings, encoding), file)
        grid = _text_grid(text, file, columns, findings)
    if _starts_with_labels(grid, columns):
        grid = _part(grid, slice(1, None))
    if _ends_with_totals(grid, columns):
        findings.doubt("is skipped as a row of totals", file, grid.rows[-1])
        grid = _part(grid, slice(-1))
    return grid


def frame_grid(frame: "DataFrame", columns: Sequence[Column]) -> Grid:
    """The cells of `columns` in a DataFrame. Its rows are numbered from 1, whatever its index."""
    own = frame_columns(frame)
    header = find_header([[heading for heading, _ in own]], columns)
    if header is None:
        raise refusal("has no columns", FRAME)
    cells = {place: list(map(cell_of, own[place][1])) for place in header.wanted}
    filled = [row for row in range(len(frame)) if any(each[row].strip() for each in cells.values())]
    kept = {place: [each[row] for row in filled] for place, each in cells.items()}
    return Grid(replace(header, row=0), [row + 1 for row in filled], kept)


def _part(grid: Grid, rows: slice) -> Grid:
    return grid._replace(rows=grid.rows[rows], cells={at: cells[rows] for at, cells in grid.cells.items()})


def _starts_with_labels(grid: Grid, columns: Sequence[Column]) -> bool:
    """Whether the first row has words where the next has a code and numbers."""
    if len(grid.rows) < 2:
        return False
    found = [(c, grid.cells[place]) for c in columns for place in grid.header.places.get(c.name, [])]
    codes = [cells for column, cells in found if column.coded]
    return any(_CODE.search(cells[1]) and not _CODE.search(cells[0]) for cells in codes) and all(
        _WORD.search(cells[0]) for column, cells in found if column.kind == "number"
    )


def _ends_with_totals(grid: Grid, columns: Sequence[Column]) -> bool:
    """Whether the last row is labelled so, and lacks something that every record has."""
    if len(grid.rows) < 2 or not grid.cells:
        return False
    last = {place: cells[-1].strip() for place, cells in grid.cells.items()}
    needed = [grid.header.places.get(c.name, []) for c in columns if c.required and not c.blank]
    return heading_key(last[min(last)]) in _TOTALS and not all(last[p] for places in needed for p in places)


def _text_grid(text: str, file: str, columns: Sequence[Column], findings: Findings) -> Grid:
    headers = {}
    for delimiter in delimited.DELIMITERS:
        if header := find_header(delimited.opening_rows(text, delimiter, OPENING_ROWS), columns):
            headers[delimiter] = header
            if header.is_certain(columns):
                break
    if not headers:
        raise refusal("is empty", file)
    delimiter, header = max(headers.items(), key=lambda item: item[1].score)
    if not header.places and any(column.required for column in columns):
        return Grid(header, (), {}, delimiter)
    if plain := delimited.plain_columns(text, delimiter, header.row, len(header.headings)):
        numbers = range(header.row + 1, header.row + 1 + len(plain[0]))
        return Grid(header, numbers, {place: plain[place] for place in header.wanted}, delimiter)
    rows = _numbered(delimited.all_rows(text, delimiter, file, header.row), header, file)
    _check_widths(rows, header, delimiter, file, findings)
    return _squared(rows, header, delimiter, file)


def _sheet_grid(
    book: Workbook, file: str, columns: Sequence[Column], findings: Findings, sheet: str | None
) -> Grid:
    names = [name for name in book.sheets if sheet is None or heading_key(name) == heading_key(sheet)]
    if not names:
        raise refusal(f"has no sheet {quoted(sheet)}; it has {', '.join(map(quoted, book.sheets))}", file)
    names.sort(key=lambda name: heading_key(name) != heading_key(Path(file).stem))
    found = {name: find_header(book.opening_rows(name, OPENING_ROWS), columns) for name in names}
    headers = {name: header for name, header in found.items() if header}
    if not headers:
        raise refusal("is empty", file)
    fitting = [name for name, header in headers.items() if header.is_certain(columns)]
    if len(fitting) > 1:
        read, ignored = map(quoted, fitting[:2])
        findings.doubt(f"only the sheet {read} is read, though {ignored} has the same columns", file)
    name = fitting[0] if fitting else max(headers, key=lambda name: headers[name].score)
    header = headers[name]
    return _squared(_numbered(book.all_rows(name, header.row), header, file), header, "", file)


def _numbered(rows: list[list[str]], header: Header, file: str) -> dict[int, list[str]]:
    if max(map(len, rows), default=0) > MAX_COLUMNS:
        raise refusal(f"has too many columns: the limit is {MAX_COLUMNS:,}", file)
    return {number: row for number, row in enumerate(rows, header.row + 1) if "".join(row).strip()}


def _check_widths(
    rows: dict[int, list[str]], header: Header, delimiter: str, file: str, findings: Findings
) -> None:
    width = len(header.headings)
    lengths = set(map(len, rows.values()))
    if lengths <= {width}:
        return
    # A comma too many is harmless if every row ends so, but in a few rows it means that cells have shifted.
    uneven = delimiter == "," and width in lengths
    advice = f"put quotation marks around a cell that holds {quoted(delimiter)}"
    advice += ", as a number with a decimal comma does" if delimiter == "," else ""
    for number, row in rows.items():
        if len(row) > width and ("".join(row[width:]).strip() or (uneven and _has_split_number(row))):
            cause = f"has {len(row)} cells, but the header has {width}; {advice}"
            findings.error(cause, file, number, kind="the number of cells")
    last = max(header.wanted, default=0)
    if short := [number for number, row in rows.items() if len(row) <= last]:
        others = f", as in {count(len(short) - 1, 'later row')}" if len(short) > 1 else ""
        cause = f"has only {len(rows[short[0]])} of the header's {width} cells; the last are read as blank"
        findings.doubt(cause + others, file, short[0])


def _has_split_number(row: Sequence[str]) -> bool:
    """Whether two cells might be the halves of a number with a comma."""
    return any(row[i][-1:].isdigit() and row[i + 1][:1].isdigit() for i in range(len(row) - 1))


def _squared(rows: dict[int, list[str]], header: Header, delimiter: str, file: str) -> Grid:
    if len(rows) * len(header.wanted) > MAX_CELLS:
        raise refusal(f"has too many cells: the limit is {MAX_CELLS:,}", file)
    shortest = min(map(len, rows.values()), default=0)
    cells = {
        place: list(map(itemgetter(place), rows.values()))
        if place < shortest
        else [row[place] if place < len(row) else "" for row in rows.values()]
        for place in header.wanted
    }
    return Grid(header, list(rows), cells, delimiter)
