"""A route's steps, laid out in columns and pages. Heights are in the pixels of sheets.css."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from paretorisk.analysis.directions import Itinerary, Stretch
from paretorisk.analysis.sites import SiteJoin
from paretorisk.dashboards.documents.markup import Content, tag
from paretorisk.dashboards.figures.words import sentence
from paretorisk.wording import kilometres

LINE_HEIGHT, ROW_PADDING = 16, 3
LOWEST_COLUMN, HIGHEST_COLUMN = 150, 950
"""Before a second is begun, and on a page with no map."""

COLUMNS, TEXT_WIDTH = 2, 275
"""Side by side, and the room for the words in one."""

PLAIN_LETTER, BOLD_LETTER = 6.7, 7.8
"""Their usual widths in a wide font."""


class Row(NamedTuple):
    """The cells of a step, and the height that they take."""

    cells: Sequence[Content]
    height: int


def _lines(*runs: tuple[str, float]) -> int:
    """How many a paragraph takes, from its runs of text and the width of a letter of each."""
    lines, filled = 1, 0.0
    for text, letter in runs:
        for word in text.split():
            if filled and filled + len(word) * letter > TEXT_WIDTH:
                lines, filled = lines + 1, 0
            more, filled = divmod(filled + len(word) * letter, TEXT_WIDTH)
            lines, filled = lines + int(more), filled + letter
    return lines


def _row(number: str, words: tuple[str, str, str], doubt: str, lengths: tuple[str, str] = ("", "")) -> Row:
    """The middle one of the `words` is bold."""
    before, name, after = words
    cell: list[Content] = [before, " ", tag("b", name), after]
    lines = _lines((before, PLAIN_LETTER), (name, BOLD_LETTER), (after, PLAIN_LETTER))
    if doubt:
        cell += [" ", tag("span.doubt", f"(!) {doubt}")]
        lines += _lines((f"(!) {doubt}", BOLD_LETTER))
    return Row((number, cell, *lengths), lines * LINE_HEIGHT + ROW_PADDING)


def _step(number: int, step: Stretch, total: float) -> Row:
    words = step.action, step.road, step.then and f"; {step.then}"
    lengths = kilometres(step.km), "" if math.isnan(total) else kilometres(total)
    return _row(str(number), words, step.notes and f"Not applied: {step.notes}", lengths)


def _site(verb: str, name: str, site: SiteJoin | None, side: str = "") -> Row:
    """The way between a site and the road is not on the map."""
    where = f", {site.gap} from the road" if site and round(site.metres or 0) else ""
    where += f", {side}" if side else ""
    return _row("", (verb, name, where), sentence(site.notes) if site and site.notes else "")


def rows_of(itinerary: Itinerary, side: str) -> list[Row]:
    """From site to site. A step has its length, and the distance from the start at its end if that is known.

    `side` is where the destination lies as the truck arrives, or a blank.
    """
    sites, steps = {site.end: site for site in itinerary.sites}, itinerary.stretches
    totals = accumulate(math.nan if step.km is None else step.km for step in steps)
    return [
        _site("Start:", itinerary.origin, sites.get("origin")),
        *map(_step, range(1, len(steps) + 1), steps, totals),
        _site("End:", itinerary.destination, sites.get("destination"), side),
    ]


def _columns(rows: Sequence[Row], height: float) -> list[list[Row]]:
    columns: list[list[Row]] = []
    filled = math.inf
    for row in rows:
        if filled + row.height > height:
            columns.append([])
            filled = 0
        columns[-1].append(row)
        filled += row.height
    return columns


def paged(rows: Sequence[Row], room: float) -> tuple[list[list[list[Row]]], int]:
    """The columns of each page, and the height that they take on the first, which has so much `room`."""
    for height in range(min(LOWEST_COLUMN, int(room)), int(room) + 1, LINE_HEIGHT // 2):
        columns = _columns(rows, height)
        taken = max(sum(row.height for row in column) for column in columns)
        if len(columns) <= COLUMNS and taken <= room:
            return [columns], taken
    # They do not fit under the map, which then has the first page to itself.
    columns = _columns(rows, HIGHEST_COLUMN)
    return [[], *(columns[first : first + COLUMNS] for first in range(0, len(columns), COLUMNS))], 0
