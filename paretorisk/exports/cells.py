"""What every exported table is made of, and a table as CSV."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from html import escape
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from paretorisk.files.sizes import in_batches
from paretorisk.plan import Plan
from paretorisk.tables.ids import exported

Cell = str | int | float | None
Numbered = Mapping[int, Plan]
"""Plans by the number that users see, which counts from 1."""

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class ExportTable(NamedTuple):
    """Headings, and rows that can be read once."""

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def xml_text(text: str) -> str:
    """Text as an XML element holds it. The characters that XML cannot hold are spelt out."""
    spelt = _NOT_IN_XML.sub(lambda found: ascii(found.group())[1:-1], text)
    # A parser would read a bare carriage return as a line feed.
    return escape(spelt, quote=False).replace("\r", "&#13;")


def _csv_piece(rows: Iterable[Sequence[Cell]]) -> bytes:
    buffer, written = io.StringIO(), cache(exported)
    csv.writer(buffer).writerows(
        [written(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return buffer.getvalue().encode(errors="backslashreplace")


def write_csv(path: Path, table: ExportTable) -> None:
    """Write numbers in the digits that read back exactly, and text that no spreadsheet runs."""
    pieces = [_csv_piece(batch) for batch in in_batches(chain([table.header], table.rows))]
    with path.open("wb") as file:
        # Excel takes a file without a byte-order mark to be in the local code page.
        file.write(b"" if all(map(bytes.isascii, pieces)) else codecs.BOM_UTF8)
        file.writelines(pieces)
