"""Printing: results to standard output, everything else to standard error."""

import re
import sys
from collections.abc import Collection, Iterable, Sequence
from enum import IntEnum

from paretorisk.errors import Problem

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class ExitCode(IntEnum):
    """What the shell is told."""

    OK = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    INTERRUPTED = 130


def _plain(text: str) -> str:
    """Names from users' files must not steer the terminal."""
    return _CONTROL.sub(lambda found: repr(found.group())[1:-1], text)


def say(text: str = "") -> None:
    """Print a result."""
    print(_plain(text), flush=True)


def note(text: str) -> None:
    """Print progress, a warning or an error."""
    print(_plain(text), file=sys.stderr, flush=True)


def show_problems(problems: Iterable[Problem]) -> None:
    """Print one error line for each problem."""
    for problem in problems:
        note(f"error: {problem}")


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Collection[int] = ()) -> None:
    """Print aligned columns, never cut or wrapped. They align right, except those numbered in `left`."""
    body = [list(row) for row in rows]
    widths = [max(map(len, column)) for column in zip(header, *body, strict=True)]
    for row in (header, ["-" * width for width in widths], *body):
        cells = (cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(row))
        say("  ".join(cells).rstrip())
