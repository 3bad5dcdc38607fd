"""Finding a scenario's ids in cells, through whatever a spreadsheet, pandas or an export has done to them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from paretorisk.tables.ids import SEPARATOR, IdSpace, tidied, unexported

_NUMBER = re.compile(r"[-+]?\d{1,40}(?:\.\d{1,40})?(?:[eE][-+]?\d{1,3})?")
_PRINTED_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|np\.\w+\('?([^')]*)'?\)|(\([^)]*\)|[^\s,]+)""")
"""An item of a list or an array as Python prints it, which is how pandas saves one."""


def _essence(text: str) -> str | Decimal:
    """What is left of an id that has been taken for a number, tidied, or typed in another case."""
    return Decimal(text) if _NUMBER.fullmatch(text) else " ".join(tidied(text).casefold().split())


class KnownIds:
    """The ids of one kind of thing. `guarded` is whether the cells are a CSV file's, which guards formulas.

    Attributes:
        restored: The id that was taken for each text that is only the same number, as 007 for 7.
    """

    def __init__(self, ids: Iterable[str], guarded: bool) -> None:
        self._known, self._guarded = set(ids), guarded
        self._space = IdSpace(list(self._known))
        self._most_parts = 1 + max((name.count(SEPARATOR) for name in self._known), default=0)
        self.restored: dict[str, str] = {}

    @cached_property
    def _alike(self) -> dict[str | Decimal, list[str]]:
        alike = defaultdict(list)
        for name in self._known:
            alike[_essence(name)].append(name)
        return alike

    def _id(self, text: str) -> str:
        if text in self._known:
            return text
        plain = tidied(text)
        for name in (text.removeprefix("'"), plain, *self._space.read([plain])):
            if name in self._known:
                return name
        alike = self._alike.get(_essence(plain), [])
        if len(alike) == 1 and _NUMBER.fullmatch(plain):
            self.restored[plain] = alike[0]
        return alike[0] if len(alike) == 1 else text.strip()

    def _ids(self, cell: str) -> tuple[str, ...]:
        """An id may itself hold the separator, so the longest that is known is taken."""
        parts, names, at = cell.split(SEPARATOR), [], 0
        if len(parts) == 1 and cell.startswith("[") and cell.endswith("]") and cell not in self._known:
            return tuple(self._id("".join(item)) for item in _PRINTED_ITEM.findall(cell[1:-1]))
        while at < len(parts):
            for size in range(self._most_parts, 0, -1):
                if (name := self._id(SEPARATOR.join(parts[at : at + size]))) in self._known:
                    break
            names.append(name)
            at += size
        return tuple(filter(None, names))

    def _unguarded(self, cell: str, read: Callable[[str], tuple[str, ...]]) -> tuple[str, ...]:
        """A scenario may have both =A1 and '=A1, and then the cell '=A1 means the first."""
        bare = unexported(cell) if self._guarded else cell
        names = read(bare)
        return names if bare == cell or self._known.issuperset(names) else read(cell)

    def one(self, cell: str) -> str:
        """The id that is meant, or else the text."""
        return self._unguarded(cell, lambda text: (self._id(text),))[0]

    def several(self, cell: str) -> tuple[str, ...]:
        """The same for a cell that lists ids."""
        return self._unguarded(cell, self._ids)
