"""What every exported table is made of, and a table as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from paretorisk.plan import Plan
from paretorisk.tables.ids import exported

Cell = str | int | float | None
Numbered = Mapping[int, Plan]
"""Plans by the number that users see, which counts from 1."""

SEPARATOR = "|"
"""Between the items in one cell, as in a scenario's own tables."""

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class ExportTable(NamedTuple):
    """Headings, and rows that can be read once."""

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def fit_for_xml(text: str) -> str:
    """Text with the characters that XML cannot hold spelt out."""
    return _NOT_IN_XML.sub(lambda found: ascii(found.group())[1:-1], text)


def csv_bytes(table: ExportTable) -> bytes:
    """Numbers in the digits that read back exactly, and names that no spreadsheet runs or alters."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(table.header)
    writer.writerows(
        [exported(cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows
    )
    text = buffer.getvalue()
    # Excel takes a file without a byte-order mark to be in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")
