"""From a table's cells to ids, numbers and flags."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from paretorisk.files.findings import Findings, quoted
from paretorisk.tables.headers import Column
from paretorisk.tables.ids import as_id, tidied
from paretorisk.tables.numerals import MARK_NAMES, Numerals
from paretorisk.tables.times import read_times
from paretorisk.tables.workbooks import StoredNumber, StoredTime, Unusable

# Spreadsheets write TRUE and FALSE in the language of their menus.
_YES = "true t yes y 1 1.0 1,0 x wahr ja vrai oui verdadero verdadeiro sí si sì sim vero waar prawda истина"
_NO = "false f no n 0 0.0 0,0 falsch nein faux non falso não onwaar nee fałsz ложь"
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
"""What the words for yes and no mean, in lower case."""

_LAPSES = ("null", "nan", "nat", "none", "na", "n/a", "-")
_NUMERIC = ("number", "whole")
_SPACES = [chr(code) for code in range(128) if chr(code).isspace()]


@dataclass
class Conventions:
    """How a set of tables was saved, as far as the user said or the tables read so far have shown.

    Attributes:
        encoding: That of files which are not Unicode.
        decimal_mark: "." or ",": how to read a number like 1,234 where its table does not show it.
    """

    encoding: str | None = None
    decimal_mark: str | None = None
    _earlier: list[tuple[str, str, list[Numerals]]] = field(default_factory=list, repr=False)

    def remember(self, file: str, delimiter: str, numerals: list[Numerals]) -> None:
        """Keep a table's numbers as evidence for later tables."""
        self._earlier.append((file, delimiter, numerals))

    def marks_beside(self, file: str, delimiter: str) -> dict[str, str]:
        """The decimal marks of other tables with this delimiter, each with a file that uses it."""
        return {
            mark: other
            for other, its_delimiter, numerals in self._earlier
            if other != file and its_delimiter == delimiter
            for column in numerals
            for mark in column.marks()
        }


def trimmed(cells: Sequence[str]) -> list[str]:
    """Cells without the space around them, and with accents in one form."""
    text = "".join(cells)
    if text.isascii():
        return list(map(str.strip, cells)) if any(space in text for space in _SPACES) else list(cells)
    return list(map(tidied, cells))


class CellReader:
    """Converts the columns of one table. A bad cell becomes None, and its problem is noted."""

    def __init__(
        self, file: str, rows: Sequence[int], delimiter: str, conventions: Conventions, findings: Findings
    ) -> None:
        """`delimiter` is empty for a workbook."""
        self._file, self._rows, self._delimiter = file, rows, delimiter
        self._conventions, self._findings = conventions, findings

    def read(self, columns: Sequence[tuple[Column, Sequence[str]]]) -> list[list[Any]]:
        """The values of each column's cells."""
        columns = [(c, _written_times(cells) if c.kind == "time" else cells) for c, cells in columns]
        texts = [trimmed(cells if column.kind in _NUMERIC else _shared(cells)) for column, cells in columns]
        for i, (column, _) in enumerate(columns):
            if column.lapses:
                texts[i] = ["" if text.lower() in _LAPSES else text for text in texts[i]]
            if sign := "°" if column.degrees else "%" if column.percent else "":
                texts[i] = [text.removesuffix(sign).rstrip() or text for text in texts[i]]
        numerals = {
            i: Numerals(texts[i] if self._delimiter else _typed_only(cells, texts[i]))
            for i, (column, cells) in enumerate(columns)
            if column.kind in _NUMERIC
        }
        self._conventions.remember(self._file, self._delimiter, list(numerals.values()))
        converted = []
        for i, (column, cells) in enumerate(columns):
            if i in numerals:
                result = self._numbers(column, cells, numerals[i], list(numerals.values()))
            elif column.kind == "time":
                result = self._times(column, texts[i])
            else:
                result = _flags(texts[i]) if column.kind == "flag" else _words(texts[i], column)
            converted.append(self._finished(column, cells, texts[i], *result))
        return converted

    def _times(self, column: Column, texts: Sequence[str]) -> tuple[list[Any], dict[int, str]]:
        values, causes, doubt = read_times(texts)
        if doubt:
            self._findings.doubt(f"{column.name} {doubt}", self._file)
        return values, causes

    def _numbers(
        self, column: Column, cells: Sequence[str], numerals: Numerals, table: Sequence[Numerals]
    ) -> tuple[list[Any], dict[int, str]]:
        if numerals.is_mixed():
            cause = f"{column.name} has both decimal points and decimal commas; each is read as written"
            self._findings.doubt(cause, self._file)
        example = numerals.first_ambiguous if column.degrees else None
        values, causes = numerals.read(example[-4] if example else self._mark(numerals, table))
        if column.percent:
            values = [v / 100 if v and "%" in cell else v for v, cell in zip(values, cells, strict=True)]
        if not self._delimiter:
            for i, cell in enumerate(cells):
                if type(cell) is StoredNumber:
                    values[i] = float(cell)
        return _wholes(values, causes) if column.kind == "whole" else (values, causes)

    def _mark(self, column: Numerals, table: Sequence[Numerals]) -> str | None:
        """The decimal mark for cells with two readings, from the nearest numbers that have only one."""
        if self._delimiter == "," and not any(other.has_comma() for other in table):
            return "."
        example = column.first_ambiguous
        if example is None:
            return None
        marks = column.marks() or {mark for other in table for mark in other.marks()}
        if len(marks) == 1:
            return marks.pop()
        if marks or self._conventions.decimal_mark:
            return self._conventions.decimal_mark
        beside = self._conventions.marks_beside(self._file, self._delimiter)
        if len(beside) != 1:
            return None
        mark, other = beside.popitem()
        reading = example.replace(",", ".") if mark in example else example[:-4] + example[-3:]
        because = f"{Path(other).name} has a decimal {MARK_NAMES[mark]}"
        self._findings.doubt(f"{quoted(example)} is read as {reading}, because {because}", self._file)
        return mark

    def _finished(
        self,
        column: Column,
        cells: Sequence[str],
        texts: list[str],
        values: list[Any],
        causes: dict[int, str],
    ) -> list[Any]:
        if not self._delimiter:
            causes |= {i: f"holds {cell}" for i, cell in enumerate(cells) if isinstance(cell, Unusable)}
        if not all(texts):
            if column.required and not column.blank:
                causes |= {i: "is blank" for i, text in enumerate(texts) if not text}
            values = [value if text else column.default for value, text in zip(values, texts, strict=True)]
        for i in sorted(causes):
            values[i] = None
            self._findings.error(f"{column.name} {causes[i]}", self._file, self._rows[i], kind=column.name)
        return values


def _shared(cells: Sequence[str]) -> list[str]:
    """One string for each distinct text. Ids repeat, so this saves memory and speeds every later pass."""
    seen: dict[str, str] = {}
    return list(map(seen.setdefault, cells, cells))


def _written_times(cells: Sequence[str]) -> list[str]:
    return [cell.written if isinstance(cell, StoredTime) else cell for cell in cells]


def _typed_only(cells: Sequence[str], texts: Sequence[str]) -> list[str]:
    """A workbook's stored numbers need no reading, and say nothing of how its other cells were typed."""
    return ["" if type(cell) is StoredNumber else text for cell, text in zip(cells, texts, strict=True)]


def _wholes(values: Sequence[float | None], causes: dict[int, str]) -> tuple[list[Any], dict[int, str]]:
    broken = {
        i: f"must be a whole number, not {v!r}" for i, v in enumerate(values) if v and not v.is_integer()
    }
    return [int(v) if v is not None and v.is_integer() else None for v in values], causes | broken


def _flags(texts: Sequence[str]) -> tuple[list[Any], dict[int, str]]:
    known = {text: FLAGS.get(text.lower()) for text in set(texts)}
    causes = {
        i: f"must be true or false (or yes or no, or 1 or 0), not {quoted(text)}"
        for i, text in enumerate(texts)
        if text and known[text] is None
    }
    return [known[text] for text in texts], causes


def _words(texts: list[str], column: Column) -> tuple[list[Any], dict[int, str]]:
    if column.kind == "text":
        return list(texts), {}
    known = {text: as_id(text) for text in set(texts)}
    return [known[text] for text in texts], {}
