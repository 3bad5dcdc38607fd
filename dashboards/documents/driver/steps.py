"""A route's steps, laid out in columns and pages. Heights are in the pixels of sheets.css."""

import math
from collections.abc import Sequence
from itertools import accumulate

from paretorisk.analysis.directions import Itinerary
from paretorisk.wording import kilometres

ROW_HEIGHT = 19
FEWEST_ROWS, MOST_ROWS = 8, 50
"""In a column: before a second is begun, and on a page with no map."""

WIDTH, GAP = 800, 20
NUMBER_WIDTH, LENGTHS_WIDTH, LETTER_WIDTH = 36, 68, 7.4
"""What a column needs besides its streets, and a letter of those in a wide font."""

FEWEST_LETTERS = 18
"""Columns are not made so narrow that a street wraps sooner."""

Step = tuple[str, str, str, str]


def steps_of(itinerary: Itinerary) -> list[Step]:
    """Number, street, length, and the distance from the start at its end while that is known."""
    lengths = [stretch.km for stretch in itinerary.stretches]
    totals = accumulate(math.nan if km is None else km for km in lengths)
    streets = (stretch.street + " (!)" * bool(stretch.notes) for stretch in itinerary.stretches)
    return [
        (str(step), street, kilometres(km), "" if math.isnan(total) else kilometres(total))
        for step, (street, km, total) in enumerate(zip(streets, lengths, totals, strict=True), 1)
    ]


def _widths(steps: Sequence[Step]) -> dict[int, int]:
    """The letters that fit on a line, for each number of columns from two on that leaves enough."""
    taken = GAP + NUMBER_WIDTH + LENGTHS_WIDTH * any(step[2] for step in steps)
    needed = min(max((len(step[1]) for step in steps), default=1), FEWEST_LETTERS)
    letters = {across: int(((WIDTH + GAP) / across - taken) / LETTER_WIDTH) for across in range(2, 9)}
    return {across: fitting for across, fitting in letters.items() if fitting >= needed}


def _columns(steps: Sequence[Step], letters: int, rows: int) -> tuple[list[list[Step]], int]:
    """The steps in columns of at most `rows` lines, and the lines of the longest. Long names take several."""
    columns: list[list[Step]] = []
    filled: list[int] = []
    for step in steps:
        lines = math.ceil(len(step[1]) / letters)
        if not filled or filled[-1] + lines > rows:
            columns.append([])
            filled.append(0)
        columns[-1].append(step)
        filled[-1] += lines
    return columns, max(filled, default=0)


def paged(steps: Sequence[Step], room: float) -> tuple[list[list[list[Step]]], int]:
    """The columns of each page, and the height that they take on the first, which has so much `room`."""
    most, widths = max(int(room // ROW_HEIGHT), 1), _widths(steps)
    for across, letters in widths.items():
        for rows in range(min(FEWEST_ROWS, most), most + 1):
            columns, lines = _columns(steps, letters, rows)
            if len(columns) <= across:
                return [columns], lines * ROW_HEIGHT
    # They do not fit under the map, which then has the first page to itself.
    layouts = []
    for across, letters in widths.items():
        columns, _ = _columns(steps, letters, MOST_ROWS)
        layouts.append([columns[first : first + across] for first in range(0, len(columns), across)])
    return [[], *min(layouts, key=len)], 0
