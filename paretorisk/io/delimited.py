"""From delimited text to rows of cells."""

import csv
import io
import re
from itertools import islice

from paretorisk.io.atomic import StrPath
from paretorisk.io.limits import MAX_CELL_CHARACTERS, MAX_CELLS, MAX_ROWS, refusal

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


def check_size(text: str, path: StrPath) -> None:
    """Refuse a table that is too large, before it is split."""
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise refusal(f"has too many rows: the limit is {MAX_ROWS:,}", path)
    if len(text) > MAX_CELLS and max(map(text.count, DELIMITERS)) > MAX_CELLS:
        raise refusal(f"has too many cells: the limit is {MAX_CELLS:,}", path)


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
