"""What paretorisk raises and warns about."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input. `row` counts from 1, as an editor or a spreadsheet shows it."""

    cause: str
    file: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.row is not None:
            place.append(f"row {self.row}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class ParetoRiskError(Exception):
    """The root of every error that paretorisk raises on purpose."""


class InputError(ParetoRiskError, ValueError):
    """A file or an argument cannot be used. `problems` lists everything that was found wrong."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputWarning(UserWarning):
    """An input was accepted, but may not mean what its author intended."""


def warn(message: str) -> None:
    """Issue an `InputWarning`."""
    warnings.warn(message, InputWarning, stacklevel=3)
