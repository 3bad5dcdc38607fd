"""Tables as one .xlsx workbook.

The XML is written here, which is many times quicker than through openpyxl's object for each cell.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain, count
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from paretorisk.exports.cells import Cell, ExportTable, xml_text

SHEET_ROWS = 1_048_575
"""The format's limit, less the headings. A longer table goes on in a further sheet."""

SHEET_BYTES = 1_500_000_000
"""So does a larger one, since not every spreadsheet opens an archive with a member of 2 GB."""

CELL_CHARACTERS = 32_767
"""The format's limit. Longer text goes on in the next cells."""

_COLUMN_WIDTH = 18
_BATCH_CHARACTERS = 1 << 18
_COMPRESSION = 3
"""zlib's default of 6 takes twice as long, for a file that is little smaller."""

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONSHIP = f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA = "application/vnd.openxmlformats"

_FROZEN_HEADINGS = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
)
_FONT = '<sz val="11"/><name val="Calibri"/>'
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>'
    '<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_BOLD, _STAYS_TEXT = 1, 2
"""Places in `_STYLES`. The second keeps an id such as 007 as it is, also when its cell is edited."""


@cache
def _letters(column: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


@lru_cache(maxsize=1 << 12)
def _text(text: str, style: int = _STAYS_TEXT) -> str:
    """A cell of text, from after its address."""
    return f's="{style}" t="inlineStr"><is><t xml:space="preserve">{xml_text(text)}</t></is></c>'


def _row(number: int, values: Sequence[Cell], style: int = _STAYS_TEXT) -> str:
    """Numbers keep every digit. What does not fit a cell follows the last column."""
    line, waiting, cells = str(number), list(values), []
    for column, value in enumerate(waiting):
        if value is None or value == "":
            continue
        if isinstance(value, str):
            if len(value) > CELL_CHARACTERS:
                starts = range(CELL_CHARACTERS, len(value), CELL_CHARACTERS)
                waiting += [value[start : start + CELL_CHARACTERS] for start in starts]
            content = _text(value[:CELL_CHARACTERS], style)
        elif math.isfinite(value):
            content = f"><v>{value}</v></c>"
        else:
            content = _text(str(value))
        cells.append(f'<c r="{_letters(column)}{line}" {content}')
    return f'<row r="{line}">{"".join(cells)}</row>'


def _write_sheet(file: IO[bytes], header: Sequence[str], rows: Iterator[Sequence[Cell]]) -> None:
    """Take as many of the rows as a sheet holds."""
    widths = f'<cols><col min="1" max="{len(header)}" width="{_COLUMN_WIDTH}" customWidth="1"/></cols>'
    batch = [
        f"{_DECLARATION}<worksheet {_MAIN}>{_FROZEN_HEADINGS}{widths}<sheetData>",
        _row(1, header, _BOLD),
    ]
    written = pending = 0
    for number, row in enumerate(rows, 1):
        batch.append(_row(number + 1, row))
        pending += len(batch[-1])
        if pending > _BATCH_CHARACTERS:
            written += file.write("".join(batch).encode())
            batch, pending = [], 0
        if number == SHEET_ROWS or written > SHEET_BYTES:
            break
    file.write("".join([*batch, "</sheetData></worksheet>"]).encode())


def _sheets(
    tables: Mapping[str, ExportTable],
) -> Iterator[tuple[str, Sequence[str], Iterator[Sequence[Cell]]]]:
    """Each sheet's title, headings and rows. The rows that one leaves unread are offered to the next."""
    for title, table in tables.items():
        rows = iter(table.rows)
        yield title, table.header, rows
        for part, first in zip(count(2), rows):
            yield f"{title} {part}", table.header, chain([first], rows)


def _relationships(targets: Mapping[str, str]) -> str:
    """From each part's path to its kind. They are numbered from 1."""
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONSHIP}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _other_parts(titles: Mapping[str, str]) -> dict[str, str]:
    """All but the sheets, by path. `titles` are those of the sheets, by their paths within xl/."""
    kinds = dict.fromkeys(titles, "worksheet") | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_MEDIA}-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in (kinds | {"workbook.xml": "sheet.main"}).items()
    )
    sheets = "".join(
        f'<sheet name="{title}" sheetId="{number}" r:id="rId{number}"/>'
        for number, title in enumerate(titles.values(), 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_MEDIA}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONSHIP}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        "xl/styles.xml": _STYLES,
    }


def write_workbook(path: Path, tables: Mapping[str, ExportTable]) -> None:
    """Write each table as a sheet."""
    titles: dict[str, str] = {}
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive:
        for number, (title, header, rows) in enumerate(_sheets(tables), 1):
            part = f"worksheets/sheet{number}.xml"
            titles[part] = title
            with archive.open(f"xl/{part}", "w") as file:
                _write_sheet(file, header, rows)
        for part, text in _other_parts(titles).items():
            archive.writestr(part, _DECLARATION + text)
