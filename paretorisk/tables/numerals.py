"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators.

Only a number like 1,234 or 1.234 can be read in two ways. The other numbers around it then decide.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

from paretorisk.files.findings import quoted

MARK_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}

_TWO_READINGS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_AMBIGUOUS = re.compile(rf"^{_TWO_READINGS}$", re.MULTILINE)
_CURRENCY_SIGNS = "$€£¥₹"
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2019": "'", "\n": "\\"})


def _pattern(mark: str) -> str:
    point, group = re.escape(mark), re.escape(_OTHER[mark])
    in_threes = "|".join(rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+" for separator in (group, " ", "'"))
    in_lakhs = rf"[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return rf"[-+]?(?:(?:\d+|{in_threes}|{in_lakhs})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"


_NUMBER = {mark: re.compile(_pattern(mark), re.ASCII) for mark in MARK_NAMES}
_EVIDENCE = {
    mark: re.compile(rf"^(?!{_TWO_READINGS}$)(?=.*[.,]){_pattern(mark)}$", re.ASCII | re.MULTILINE)
    for mark in MARK_NAMES
}


class Numerals:
    """The trimmed cells of one column of numbers."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._cells = cells
        self._text = "\n".join(cells)
        if not self._text.isascii() or self._text.count("\n") >= len(cells):
            self._cells = [unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES) for cell in cells]
            self._text = "\n".join(self._cells)
        signs = [sign for sign in _CURRENCY_SIGNS if sign in self._text]
        if len(signs) == 1:  # With two currencies, the numbers would not be comparable.
            self._cells = [cell.strip(signs[0] + " ") or cell for cell in self._cells]
            self._text = "\n".join(self._cells)

    @cached_property
    def first_ambiguous(self) -> str | None:
        """The first cell that has two readings."""
        found = _AMBIGUOUS.search(self._text)
        return found.group() if found else None

    def has_comma(self) -> bool:
        """Whether any cell has one."""
        return "," in self._text

    def marks(self) -> set[str]:
        """The decimal marks that cells with only one reading show."""
        present = [mark for mark in MARK_NAMES if mark in self._text]
        return {mark for mark in MARK_NAMES if present and _EVIDENCE[mark].search(self._text)}

    def is_mixed(self) -> bool:
        """Whether some cells have a decimal point, and others a decimal comma."""
        return self.has_comma() and "." in self._text and len(self.marks()) > 1

    def read(self, mark: str | None) -> tuple[list[float | None], dict[int, str]]:
        """The values, None where blank or bad, and why each bad one is. `mark` settles two readings."""
        values = self._read_plain(mark)
        if values is not None:
            return values, {}
        known = {cell: _read_one(cell, mark) for cell in set(self._cells)}
        results = [known[cell] for cell in self._cells]
        causes = {i: result for i, result in enumerate(results) if isinstance(result, str)}
        return [None if isinstance(result, str) else result for result in results], causes

    def _read_plain(self, mark: str | None) -> list[float | None] | None:
        """The quick way, for a column with one kind of mark and no fault."""
        used = "," if self.has_comma() else "."
        if _OTHER[used] in self._text or "_" in self._text or (mark != used and self.first_ambiguous):
            return None
        cells = self._cells if used == "." else self._text.replace(",", ".").split("\n")
        try:
            values: list[float | None] = (
                list(map(float, cells)) if all(cells) else [float(cell) if cell else None for cell in cells]
            )
        except ValueError:
            return None
        return values if math.isfinite(sum(filter(None, values))) else None


def _value(cell: str, mark: str) -> float:
    return float(re.sub(f"[ '{_OTHER[mark]}]", "", cell).replace(",", "."))


def _read_one(cell: str, mark: str | None) -> float | str | None:
    """A cell's value, or what is wrong with it."""
    if not cell:
        return None
    readings = {each: _value(cell, each) for each in MARK_NAMES if _NUMBER[each].fullmatch(cell)}
    if not readings:
        endless = cell.lower().lstrip("+-") in ("nan", "inf", "infinity")
        return f"must be a {'finite ' if endless else ''}number, not {quoted(cell)}"
    low, high = min(readings.values(), key=abs), max(readings.values(), key=abs)
    if math.isinf(high):
        return f"must be a finite number, not {quoted(cell)}"
    if low == high:
        return low
    if mark:
        return readings[mark]
    return (
        f"{quoted(cell)} is ambiguous: its {MARK_NAMES[cell[-4]]} may be a thousands separator "
        f"or a decimal mark; write {high:.0f} or {cell}0"
    )
