"""Collecting everything that is wrong with an input, so that it can be reported at once."""

import difflib
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from paretorisk.errors import InputError, InputWarning, Problem

MAX_ALIKE = 100
"""Problems of one kind in one file that are listed. More would bury the other kinds, so they are counted."""

_MAX_QUOTED = 60
"""Characters of a user's text that a message repeats."""


def quoted(value: object) -> str:
    """A user's value as a message shows it."""
    if isinstance(value, int) and value.bit_length() > 4 * _MAX_QUOTED:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= _MAX_QUOTED else f"{text[:_MAX_QUOTED]}..."


def suggestion(word: str, choices: Iterable[str]) -> str:
    """ "; did you mean ...?" if one of `choices` is spelt much like `word`, else an empty string."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold()[:_MAX_QUOTED], by_folded, n=1, cutoff=0.7)
    return f"; did you mean {quoted(by_folded[close[0]])}?" if close else ""


@dataclass
class Findings:
    """The errors and doubts met while reading. Hand one to several readers, then call `settle`."""

    doubts: list[Problem] = field(default_factory=list)
    _errors: list[Problem] = field(default_factory=list)
    _alike: Counter[tuple[str | None, str]] = field(default_factory=Counter)

    def error(self, cause: str, file: str | None = None, row: int | None = None, *, kind: str = "") -> None:
        """Note something that makes the input unusable. Errors of one `kind` are listed up to a limit."""
        if kind:
            self._alike[file, kind] += 1
        if self._alike[file, kind] <= MAX_ALIKE:
            self._errors.append(Problem(cause, file, row))

    def add(self, error: InputError) -> None:
        """Note the problems of an error that was raised."""
        self._errors.extend(error.problems)

    def doubt(self, cause: str, file: str | None = None, row: int | None = None) -> None:
        """Note something that is accepted, but may not be what was meant."""
        self.doubts.append(Problem(cause, file, row))

    @property
    def errors(self) -> list[Problem]:
        """The errors file by file, in the order of their rows."""
        files = {file: i for i, file in enumerate(dict.fromkeys(error.file for error in self._errors))}
        listed = sorted(self._errors, key=lambda error: (files[error.file], error.row or 0))
        return listed + [
            Problem(f"{n - MAX_ALIKE:,} more problems with {kind} are not listed", file)
            for (file, kind), n in self._alike.items()
            if n > MAX_ALIKE
        ]

    def settle(self) -> None:
        """Issue each doubt as an `InputWarning`, then raise `InputError` if there is any error."""
        doubts, self.doubts = self.doubts, []
        for doubt in doubts:
            warnings.warn(str(doubt), InputWarning, stacklevel=3)
        if self._errors:
            raise InputError(self.errors)
