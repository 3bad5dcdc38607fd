"""Printing: results to standard output, everything else to standard error."""

import math
import os
import re
import shutil
import sys
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import IntEnum
from itertools import takewhile, zip_longest

from paretorisk.errors import Problem

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
"""Control codes, line breaks, and the marks that reverse the text after them."""

NARROWEST = 20
"""A window is taken to be at least this wide."""

TEXT_WIDTH = 14
"""A column of text is wrapped no narrower than this."""

_GAP = "  "


class ExitCode(IntEnum):
    """What the shell is told."""

    OK = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    INTERRUPTED = 130


def plain(text: str) -> str:
    """Names from users' files must not steer the terminal, or pass for lines of their own."""
    return _CONTROL.sub(lambda found: repr(found.group())[1:-1], text)


def window() -> float:
    """The columns that a line may take. In a file or a pipe there is no limit, unless COLUMNS sets one."""
    if not (sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdecimal()):
        return math.inf
    return max(NARROWEST, shutil.get_terminal_size().columns)


def width_of(text: str) -> int:
    """The columns that a text takes: none for an accent on a letter, and two for a wide character."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def wrapped(text: str, width: float, split_words: bool = False) -> list[str]:
    """Lines of at most `width`, broken at spaces. A longer word is left whole, unless `split_words`."""
    if width_of(text) <= width:
        return [text]
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and width_of(f"{lines[-1]} {word}") > width:
            lines.append("")
        lines[-1] += " " * bool(lines[-1])
        for piece in word if split_words else [word]:
            if split_words and lines[-1] and width_of(lines[-1] + piece) > width:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def say(text: str = "", wrap: bool = True) -> None:
    """Print a result as one paragraph, which keeps its indent in a narrow window."""
    words = plain(text).lstrip(" ")
    indent = " " * (len(text) - len(text.lstrip(" ")))
    for line in wrapped(words, window() - len(indent)) if wrap else [words]:
        print(indent + line, flush=True)


def note(text: str) -> None:
    """Print progress, a warning or an error."""
    print("\n".join(map(plain, text.split("\n"))), file=sys.stderr, flush=True)


def show_problems(problems: Iterable[Problem]) -> None:
    """Print one error line for each problem."""
    for problem in problems:
        note(f"error: {problem}")


def _widths(columns: list[list[str]], left: Collection[int], room: float) -> list[int]:
    """Each column's width. Headings wrap first, and then the widest columns of text. Numbers never do."""
    widths = [max(map(width_of, column)) for column in columns]
    unbroken = [max(map(width_of, [*heading.split(), *cells, ""])) for heading, *cells in columns]
    narrow = [min(width, TEXT_WIDTH) if i in left else width for i, width in enumerate(unbroken)]
    for least in (unbroken, narrow):
        while sum(widths) + len(_GAP) * (len(widths) - 1) > room and widths != least:
            widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    return widths


def _panels(widths: list[int], joined: Collection[int], room: float) -> list[list[int]]:
    """The columns of each part of a table that is still too wide. Every part repeats the first."""
    panels = [[0]]
    for column in range(1, len(widths)):
        group = [column, *takewhile(joined.__contains__, range(column + 1, len(widths)))]
        needed = sum(widths[i] + len(_GAP) for i in panels[-1] + group) - len(_GAP)
        if needed > room and len(panels[-1]) > 1:
            panels.append([0])
        panels[-1].append(column)
    return panels


def show_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    left: Collection[int] = (),
    joined: Collection[int] = (),
) -> None:
    """Print aligned columns within the window, and cut nothing off.

    Columns align right, except those of text, which `left` numbers. Where a table has to be printed in
    parts, a column in `joined` stays with the one before it.
    """
    columns, room = [list(map(plain, column)) for column in zip(header, *rows, strict=True)], window()
    for part, panel in enumerate(_panels(_widths(columns, left, room), joined, room)):
        if part:
            say()
        own, texts = [columns[i] for i in panel], {place for place, i in enumerate(panel) if i in left}
        widths = _widths(own, texts, room)
        heading, *body = zip(*own, strict=True)
        for row in (heading, ["-" * width for width in widths], *body):
            cells = (wrapped(cell, width, split_words=True) for cell, width in zip(row, widths, strict=True))
            for line in zip_longest(*cells, fillvalue=""):
                pads = [" " * (width - width_of(cell)) for cell, width in zip(line, widths, strict=True)]
                padded = (cell + pads[i] if i in texts else pads[i] + cell for i, cell in enumerate(line))
                say(_GAP.join(padded).rstrip(), wrap=False)


def show_units(units: Mapping[str, str], period: str = "") -> None:
    """A line under a table, which units in its headings would make too wide."""
    if named := [f"{kind} in {units[kind]}" for kind in ("cost", "risk") if units.get(kind)]:
        say(f"Units: {'; '.join(named)}." + (period and f" Period: {period}."))
