"""From an .xlsx workbook to rows of cells. openpyxl is imported only when one is opened."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import MAX_CELLS, check_archive, refusal
from paretorisk.files.values import is_number

_MAX_SHEET_ROWS = 1_048_576
"""The format's own limit."""

_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*(?!\s|<(?:\w+:)?v>[^<])")


class StoredNumber(str):
    """A cell that the workbook holds as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


class Unusable(str):
    """A cell with no usable value. The text says what it holds instead."""

    __slots__ = ()


class StoredTime(Unusable):
    """A date or a time, which only a column of times can use. `written` is it in ISO's form."""

    written: str


def is_workbook(data: bytes, path: StrPath) -> bool:
    """Told by the content, since files get renamed. The older binary format is refused."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal("is an old .xls workbook or has a password; save it as .xlsx or as CSV", path)
    return data.startswith(b"PK\x03\x04")


@contextmanager
def _reading(path: StrPath) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # It warns of styles that it drops.
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl with errors of every type.
        reason = str(error).partition("\n")[0][:100] or type(error).__name__
        raise refusal(f"is damaged, or is not an .xlsx workbook ({reason})", path) from None


def _text_of(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the spreadsheet error {value}")
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        time = StoredTime(f"a date or time ({value}); format the column as text and type the value again")
        time.written = str(value)
        return time
    if not is_number(value):
        return Unusable("a number that is not finite")
    if isinstance(value, float) and not (value.is_integer() and abs(value) < 2**53):
        return StoredNumber(repr(value))
    # The format "000" is how a spreadsheet shows 007.
    shown = cell.number_format or ""
    return StoredNumber(str(int(value)).zfill(0 if shown.strip("0") else len(shown)))


class Workbook:
    """The sheets of a workbook, with each formula's last calculated value."""

    def __init__(self, data: bytes, path: StrPath) -> None:
        self._data, self._path = data, path
        with _reading(path), zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_archive(archive, path)
            self._may_lack_values = any(
                _FORMULA_WITHOUT_VALUE.search(archive.read(name))
                for name in archive.namelist()
                if "worksheets/" in name
            )
            self._book = self._open(values=True)
        shown_first = sorted(self._book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        self.sheets: list[str] = [sheet.title for sheet in shown_first]

    def _open(self, *, values: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=values, keep_links=False
        )

    def _cells(self, book: Any, sheet: str) -> Iterator[Any]:
        page = book[sheet]
        page.reset_dimensions()  # The stated size is often wrong.
        cells = 0
        for number, row in enumerate(page.iter_rows(), 1):
            cells += len(row)
            if number > _MAX_SHEET_ROWS or cells > MAX_CELLS:
                limits = f"{_MAX_SHEET_ROWS:,} rows and {MAX_CELLS:,} cells"
                raise refusal(f"is too large: the limits for a sheet are {limits}", self._path)
            yield row

    def opening_rows(self, sheet: str, count: int) -> list[list[str]]:
        """The first rows of a sheet."""
        with _reading(self._path):
            return [list(map(_text_of, row)) for row in islice(self._cells(self._book, sheet), count)]

    def all_rows(self, sheet: str, skip: int) -> list[list[str]]:
        """The rows after the first `skip`."""
        with _reading(self._path):
            rows = self._cells(self._book, sheet)
            if not self._may_lack_values:
                return [list(map(_text_of, row)) for row in islice(rows, skip, None)]
            pairs = zip(rows, self._cells(self._open(values=False), sheet), strict=True)
            return [list(map(_calculated, *pair)) for pair in islice(pairs, skip, None)]


def _calculated(cell: Any, formula: Any) -> str:
    """A formula that was never calculated must not pass for a blank, which would mean 0."""
    if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
        return Unusable("a formula that was never calculated; open the workbook in a spreadsheet and save it")
    return _text_of(cell)
