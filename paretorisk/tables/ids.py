"""Ids are text. Here is what spreadsheets do to them, undone, and how to write them so that they survive."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

# Exactly three zeros are left alone: 12.000 may be twelve thousand.
_WHOLE_WITH_POINT = re.compile(r"(-?\d+)[.,](?:00?|0{4,})")
_FRACTION = re.compile(r"-?\d+[.,]\d+")
_FORMULA = re.compile(r"[=@]|[-+](?!\d+$)")
_LINE_WITH_SIGN = re.compile(r"\n[-+=@]")
_GUARD = "'"

_MONTH = (
    "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
)
_CONVERTED = re.compile(
    rf"[($€£-]*[.,]?\d[\d.,:/ -]*(?:e[-+]?\d+|[ap]m)?[%)$€£]?|true|false|#[a-z/0]+[!?]?"
    rf"|(?:\d+[-/. ]*)?{_MONTH}[-/., ]*\d[\d, ]*|\d+[-/. ]*{_MONTH}",
    re.IGNORECASE,
)
"""What a spreadsheet takes for a number, a date, a time, a truth value or an error, and so alters."""
_SURVIVES = re.compile(r"0|-?[1-9]\d{0,10}")
"""A whole number comes back as it was, unless it is long enough to be given an exponent."""

_PASTED = str.maketrans("\u00a0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
"""No-break spaces and invisible marks, which come along when text is pasted."""


def _plain(text: str) -> str:
    """Text that looks the same is made the same: some systems store an accent apart from its letter."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_PASTED)).strip()


def tidied(cell: str) -> str:
    """A cell without the space around it, and in its plain form unless an apostrophe guards it."""
    cell = cell.strip()
    return cell if cell.startswith(_GUARD) else _plain(cell)


def without_point(text: str) -> str:
    """12 for 12.0, and any other id as it is."""
    found = _WHOLE_WITH_POINT.fullmatch(text)
    return found.group(1) if found else text


def _needs_guard(text: str) -> bool:
    bare = text.lstrip(_GUARD)
    return bool(_FORMULA.match(bare) or _WHOLE_WITH_POINT.fullmatch(bare)) or _plain(text) != text


def guarded(text: str) -> str:
    """An id as a table holds it: after an apostrophe, if it would pass for a formula or be altered."""
    return _GUARD + text if _needs_guard(text) else text


def exported(text: str) -> str:
    """Text as an export holds it: `guarded`, and also where a spreadsheet would alter it, as 007 to 7."""
    # Spreadsheets look past leading white space for a formula.
    altered = text[:1].isspace() or (_CONVERTED.fullmatch(text) and not _SURVIVES.fullmatch(text))
    return _GUARD + text if altered else guarded(text)


def all_guarded(texts: Sequence[str]) -> Sequence[str]:
    """`guarded` of each. Most columns need no guard at all, which one search shows."""
    lines = "\n" + "\n".join(texts)
    if lines.isascii() and not may_be_altered([lines]) and not _LINE_WITH_SIGN.search(lines):
        return texts
    known = {text: guarded(text) for text in set(texts)}
    return [known[text] for text in texts]


def unguarded(cell: str) -> str:
    """The id that `guarded` wrote. Other apostrophes, as in 's-Hertogenbosch, stay."""
    return cell[1:] if cell.startswith(_GUARD) and _needs_guard(cell) else cell


def as_id(cell: str) -> str:
    """The id in a trimmed cell."""
    return unguarded(without_point(cell))


def may_be_altered(cells: Iterable[str]) -> bool:
    """False if `as_id` is sure to leave every cell as it is."""
    text = "".join(cells)
    return ".0" in text or ",0" in text or _GUARD in text


class IdSpace:
    """The ids of one kind of thing, from the columns that define them.

    12.0 means 12, unless the point seems to be meant: a column has both, or there are ids like 12.5.

    Attributes:
        twins: Ids like 12.0 that are kept apart from the same id without its point.
    """

    def __init__(self, *columns: Sequence[str]) -> None:
        self._columns = columns
        self._meaning: dict[str, str] = {}
        self.twins: list[str] = []
        if not any(map(may_be_altered, columns)):
            return
        distinct = [set(column) for column in columns]
        cells = set().union(*distinct)
        literal = any(len(set(map(without_point, each))) < len(each) for each in distinct) or any(
            _FRACTION.fullmatch(without_point(cell)) for cell in cells
        )
        self._meaning = {cell: unguarded(cell) if literal else as_id(cell) for cell in cells}
        if literal:
            self.twins = sorted(c for c in cells if without_point(c) != c and without_point(c) in cells)

    def read(self, cells: Sequence[str]) -> Sequence[str]:
        """The ids that cells define or refer to. An unknown one stays as it was written."""
        checked = any(cells is column for column in self._columns)
        if not self._meaning and (checked or not may_be_altered(cells)):
            return cells
        meaning = self._meaning or {cell: cell for column in self._columns for cell in column}
        known = set(meaning.values())
        by_number = {without_point(cell): meaning[cell] for cell in sorted(meaning, reverse=True)}
        resolved = {}
        for cell in set(cells):
            name = meaning.get(cell, unguarded(cell))
            if name not in known and cell.startswith(_GUARD) and cell[1:] in known:
                name = cell[1:]  # As `exported` wrote it.
            resolved[cell] = name if name in known else by_number.get(without_point(cell), name)
        return [resolved[cell] for cell in cells]
