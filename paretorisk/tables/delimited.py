"""From delimited text to rows of cells."""

import csv
import io
import re
from itertools import islice

from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import MAX_CELL_CHARACTERS, MAX_CELLS, MAX_ROWS, refusal

DELIMITERS = (",", ";", "\t", "|")

_OPENING_CHARACTERS = 1_000_000
"""Any title and the header lie within this much of a file's start."""


def _allow_long_cells() -> None:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))


def opening_rows(text: str, delimiter: str, count: int) -> list[list[str]]:
    """The first rows as this delimiter would split them, forgiving any fault."""
    _allow_long_cells()
    lines = io.StringIO(text[:_OPENING_CHARACTERS], newline="")
    return list(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), count))


def prepared(text: str, path: StrPath) -> str:
    """Text that is ready to be split. A table that is too large is refused first."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n")  # Written in text mode twice over.
    if len(text) > MAX_ROWS and text.count("\n") + text.count("\r") - text.count("\r\n") > MAX_ROWS:
        raise refusal(f"has too many rows: the limit is {MAX_ROWS:,}", path)
    if len(text) > MAX_CELLS and max(map(text.count, DELIMITERS)) > MAX_CELLS:
        raise refusal(f"has too many cells: the limit is {MAX_CELLS:,}", path)
    return text.removesuffix("\x1a")  # DOS marks the end of a file so.


def plain_columns(text: str, delimiter: str, skip: int, width: int) -> list[list[str]] | None:
    """The quick way to the columns after `skip` rows, if nothing is quoted and all have `width` cells."""
    if '"' in text:
        return None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    parts = text.split("\n", skip)
    body = parts.pop().rstrip("\n") + "\n"
    rows = body.count("\n")
    if len(parts) < skip or body.count(delimiter) != rows * (width - 1):
        return None
    # Each line end becomes a cell of its own, so that one split does the work and a ragged row still shows.
    cells = body.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    cells.pop()
    if cells[width :: width + 1].count("\n") != rows:
        return None
    if len(body) > MAX_CELL_CHARACTERS and max(map(len, cells)) > MAX_CELL_CHARACTERS:
        return None
    columns = [cells[place :: width + 1] for place in range(width)]
    return columns if all(map(str.strip, columns[0])) else None  # An empty row has to be dropped.


def all_rows(text: str, delimiter: str, path: StrPath, skip: int) -> list[list[str]]:
    """The rows after the first `skip`. A stray quotation mark is refused, as it would swallow other rows."""
    _allow_long_cells()
    for attempt in range(2):
        if attempt:
            text = re.sub(f'" +(?=[{delimiter}\r\n]|$)', '"', text)
        lines = io.StringIO(text, newline="")
        for _ in islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), skip):
            pass
        rows: list[list[str]] = []
        try:
            rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            too_long = "field limit" in str(error)
        else:
            return rows
    if too_long:
        cause = f"a cell is too long: the limit is {MAX_CELL_CHARACTERS:,} characters"
    else:
        cause = 'a quotation mark is not closed at the end of its cell; inside a quoted cell, write it as ""'
    raise refusal(cause, path, skip + len(rows) + 1)
