"""A route's steps, laid out in columns and pages. Heights are in the pixels of sheets.css."""

import math
from collections.abc import Sequence
from itertools import accumulate

from paretorisk.analysis.directions import Itinerary
from paretorisk.wording import kilometres

ROW_HEIGHT = 19
FEWEST_ROWS, MOST_ROWS = 8, 50
"""In a column: before a second is begun, and on a page with no map."""

STREET_LETTERS = {2: 38, 3: 19}
"""What fits on a line, in a wide font, by the number of columns."""

Step = tuple[str, str, str, str]


def steps_of(itinerary: Itinerary) -> list[Step]:
    """Number, street, length, and the distance from the start at its end while that is known."""
    lengths = [stretch.km for stretch in itinerary.stretches]
    totals = accumulate(math.nan if km is None else km for km in lengths)
    return [
        (str(step), stretch.street, kilometres(stretch.km), "" if math.isnan(total) else kilometres(total))
        for step, (stretch, total) in enumerate(zip(itinerary.stretches, totals, strict=True), 1)
    ]


def _columns(steps: Sequence[Step], across: int, rows: int) -> tuple[list[list[Step]], int]:
    """The steps in columns of at most `rows` lines, and the lines of the longest. Long names take several."""
    columns: list[list[Step]] = []
    filled: list[int] = []
    for step in steps:
        lines = math.ceil(len(step[1]) / STREET_LETTERS[across])
        if not filled or filled[-1] + lines > rows:
            columns.append([])
            filled.append(0)
        columns[-1].append(step)
        filled[-1] += lines
    return columns, max(filled, default=0)


def paged(steps: Sequence[Step], room: float) -> tuple[list[list[list[Step]]], int]:
    """The columns of each page, and the height that they take on the first, which has so much `room`."""
    most = max(int(room // ROW_HEIGHT), 1)
    for across in STREET_LETTERS:
        for rows in range(min(FEWEST_ROWS, most), most + 1):
            columns, lines = _columns(steps, across, rows)
            if len(columns) <= across:
                return [columns], lines * ROW_HEIGHT
    # They do not fit under the map, which then has the first page to itself.
    columns, _ = _columns(steps, 2, MOST_ROWS)
    return [[], *(columns[first : first + 2] for first in range(0, len(columns), 2))], 0
