"""Ids are text. Here is what spreadsheets do to them, undone, and how to write them so that they survive."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

SEPARATOR = "|"
"""Between the ids in one cell."""

# Exactly three zeros are left alone: 12.000 may be twelve thousand.
_WHOLE_WITH_POINT = re.compile(r"(-?\d+)[.,](?:00?|0{4,})")
_FRACTION = re.compile(r"-?\d+[.,]\d+")
_FORMULA = re.compile(r"\s*(?:[=@]|[-+](?!(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\Z))")
"""What a spreadsheet would run. It looks past leading white space, and a number with a sign is no formula."""
_ONCE_GUARDED = re.compile(r"[=@]|[-+](?!\d+$)")
"""Where an apostrophe is a guard, in the files of any release. It takes in numbers such as -1.5."""
_LINE_WITH_SIGN = re.compile(r"\n[-+=@]")
_GUARD = "'"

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


def _may_have_guard(text: str) -> bool:
    bare = text.lstrip(_GUARD)
    return bool(_ONCE_GUARDED.match(bare) or _WHOLE_WITH_POINT.fullmatch(bare)) or _plain(text) != text


def guarded(text: str) -> str:
    """An id as a scenario holds it: after an apostrophe, if it would be run, or be read as another id."""
    is_number = text.startswith(("-", "+")) and not _FORMULA.match(text)
    needed = without_point(text) != text if is_number else _may_have_guard(text)
    return _GUARD + text if needed else text


def exported(text: str) -> str:
    """Text as an export holds it: after an apostrophe only if it would be run, or looks like such a cell."""
    return _GUARD + text if _FORMULA.match(text.lstrip(_GUARD)) else text


def unexported(cell: str) -> str:
    """The text that `exported` wrote."""
    return cell[1:] if cell.startswith(_GUARD) and _FORMULA.match(cell.lstrip(_GUARD)) else cell


def all_guarded(texts: Sequence[str]) -> Sequence[str]:
    """`guarded` of each. Most columns need no guard at all, which one search shows."""
    lines = "\n" + "\n".join(texts)
    if lines.isascii() and not may_be_altered([lines]) and not _LINE_WITH_SIGN.search(lines):
        return texts
    known = {text: guarded(text) for text in set(texts)}
    return [known[text] for text in texts]


def unguarded(cell: str) -> str:
    """The id that `guarded` wrote. Other apostrophes, as in 's-Hertogenbosch, stay."""
    return cell[1:] if cell.startswith(_GUARD) and _may_have_guard(cell) else cell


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
                name = cell[1:]  # As a spreadsheet's user types it, and as exports once held it.
            resolved[cell] = name if name in known else by_number.get(without_point(cell), name)
        return [resolved[cell] for cell in cells]
