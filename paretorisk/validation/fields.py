"""Checks on single fields of a scenario's records, a whole column at a time so that clean ones are quick."""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from operator import itemgetter
from typing import Any

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.values import is_number

LARGEST_NUMBER = 1e100
"""Products and sums of a scenario's numbers stay finite below this."""

_LARGEST_FLEET = 1e18
"""It must fit an integer of 64 bits."""


@dataclass(frozen=True)
class Source:
    """Where a part of a scenario came from.

    Attributes:
        name: A file, or the part's name in a scenario made in memory.
        rows: The row of each record in that file.
        complete: False if the file could not be read in full, so that what it lacks proves nothing.
    """

    name: str
    rows: Sequence[int] | None = None
    complete: bool = True


class Records:
    """A scenario's table under inspection. If it is from a file, None marks a cell already reported."""

    def __init__(self, records: Sequence[Any], kind: Any, source: Source, findings: Findings) -> None:
        self.source, self._findings = source, findings
        self._records = records
        self._fields: Sequence[str] = kind._fields
        self._columns: dict[str, list[Any]] = {}

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, field: str) -> list[Any]:
        """A column. Once it has been checked, its bad values are None."""
        if field not in self._columns:
            self._columns[field] = list(map(itemgetter(self._fields.index(field)), self._records))
        return self._columns[field]

    def row(self, index: int) -> int:
        """The row of a record, counted from 1."""
        return index + 1 if self.source.rows is None else self.source.rows[index]

    def error(self, index: int, cause: str, kind: str) -> None:
        """Note an error in a record."""
        if self.source.rows is None:  # There is no file to look the row up in.
            cause += f" ({self._fields[0]} {quoted(self._records[index][0])})"
        self._findings.error(cause, self.source.name, self.row(index), kind=kind)

    def doubt(self, index: int, cause: str) -> None:
        """Note a doubt about a record."""
        self._findings.doubt(cause, self.source.name, self.row(index))

    def check_each(self, field: str, fault: Callable[[Any], str | None]) -> None:
        """Note what `fault` finds wrong with each value of a field."""
        values = self[field]
        for index, value in enumerate(values):
            if (value is not None or self.source.rows is None) and (cause := fault(value)):
                self.error(index, f"{field} {cause}", field)
                values[index] = None

    def check_ids(self, *fields: str, blank: bool = False) -> None:
        """Ids are text that a table can hold. Those from a file are so already."""
        for field in fields if self.source.rows is None else ():
            if not are_ids(self[field], blank):
                self.check_each(field, lambda value: id_fault(value, blank))

    def check_numbers(self, *fields: str, zero: bool = True) -> None:
        """Numbers are finite and not negative, and above zero unless `zero`."""
        for field in fields:
            values = self[field]
            plain = set(map(type, values)) == {float} and sum(values) <= LARGEST_NUMBER
            if not (plain and min(values) >= (0 if zero else math.ulp(0))):
                self.check_each(field, lambda value: number_fault(value, zero))

    def repeats(self, keys: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
        """The index of each record whose key was used before, with the row of that first use."""
        if len(set(keys)) < len(keys):
            first: dict[Hashable, int] = {}
            for index, key in enumerate(keys):
                if key is not None and first.setdefault(key, index) != index:
                    yield index, self.row(first[key])

    def check_unique(self, field: str) -> None:
        """No two records share an id."""
        for index, first in self.repeats(self[field]):
            cause = f"duplicate {field} {quoted(self[field][index])}: row {first} has it too"
            self.error(index, cause, "duplicates")


def id_fault(value: object, blank: bool = False) -> str | None:
    """What keeps a value from being an id."""
    if not isinstance(value, str):
        return f"must be text, not {quoted(value)}"
    if not value:
        return None if blank else "is blank"
    if value != value.strip():
        return f"{quoted(value)} starts or ends with a space"
    if "\0" in value or (not value.isascii() and value.encode(errors="replace").decode() != value):
        return f"{quoted(value)} holds a character that no file can store"
    return None


def are_ids(values: Collection[Any], blank: bool = False) -> bool:
    """A quick proof that `id_fault` finds nothing in any of them."""
    if set(map(type, values)) - {str}:
        return False
    return (
        (blank or all(values))
        and list(map(str.strip, values)) == list(values)
        and id_fault("".join(values), blank=True) is None
    )


def number_fault(value: object, zero: bool = True, largest: float = LARGEST_NUMBER) -> str | None:
    """What keeps a value from being a cost, a risk or an amount."""
    if not is_number(value):
        return f"must be a finite number, not {quoted(value)}"
    number = float(value)
    if number < 0:
        return f"must not be negative, but is {number:g}"
    if number == 0 and not zero:
        return "must be above zero"
    return f"is too large: {number:g}, and the limit is {largest:g}" if number > largest else None


def fleet_fault(value: object) -> str | None:
    """What keeps a value from being a limit on trucks."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral):
        return f"must be a whole number or None, not {quoted(value)}"
    return number_fault(value, largest=_LARGEST_FLEET)
