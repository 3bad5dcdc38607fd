"""The primal and dual simplex methods on a condensed tableau, for `<=` rows over non-negative variables.

Basic variable i is `cells[i, 0] - sum(cells[i, j] * nonbasic variable j)`; row 0 is the objective. A nonbasic
slack's column is a column of the basis's inverse, so rows and columns can be added without the matrix.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, inner, unsigned, wide, zeros

BASIC, NONBASIC, PIVOTS = range(3)
"""The entries of `Tableau.size`. The first two are also the first axis of `names`."""

TOLERANCE = 1e-9
SMALLEST_PIVOT = 1e-7
NOISE = 1e-14


class Tableau(NamedTuple):
    """A linear program at one of its bases.

    Attributes:
        names: What each row and column stands for: the program's column j as j, and its row i's slack as ~i.
        size: The rows and columns in use, row and column 0 included; and the pivots made so far.
    """

    cells: Floats
    names: Ints
    size: Ints


def new_tableau(rows: int, columns: int) -> Tableau:
    """An empty program with room for so many rows and columns."""
    names = np.zeros((2, max(rows, columns) + 1), np.int32)
    lp = Tableau(np.zeros((rows + 1, columns + 1)), names, zeros(3))
    clear(lp)
    return lp


@inner
def clear(lp: Tableau) -> None:
    """Remove every row and column."""
    lp.size[BASIC] = lp.size[NONBASIC] = 1
    lp.size[PIVOTS] = lp.cells[0, 0] = 0


@inner
def _subtract(row: Floats, other: Floats, factor: float, width: int) -> None:
    for j in range(unsigned(width)):
        row[j] -= factor * other[j]


@inner
def pivot(lp: Tableau, row: int, column: int) -> None:
    """Exchange a basic variable for a nonbasic one."""
    cells, width = lp.cells, wide(lp.size[NONBASIC])
    chosen, inverse = cells[row], 1 / cells[row, column]
    chosen[column] = 1.0
    for j in range(unsigned(width)):
        chosen[j] *= inverse
    for i in range(lp.size[BASIC]):
        factor = cells[i, column]
        if i != row:
            cells[i, column] = 0.0
            if abs(factor) > NOISE:
                _subtract(cells[i], chosen, factor, width)
    lp.names[BASIC, row], lp.names[NONBASIC, column] = lp.names[NONBASIC, column], lp.names[BASIC, row]
    lp.size[PIVOTS] += 1


@inner
def _leaving_row(lp: Tableau) -> int:
    """The row that is furthest below zero, by dual steepest edge; 0 if none is."""
    best, most = 0, 0.0
    for i in range(1, lp.size[BASIC]):
        value = lp.cells[i, 0]
        if value < -TOLERANCE and value * value > most:
            norm = 1.0
            for j in range(1, lp.size[NONBASIC]):
                norm += abs(lp.cells[i, j])
            if value * value > most * norm:
                best, most = i, value * value / norm
    return best


@inner
def _entering_for(lp: Tableau, row: int) -> int:
    """The dual ratio test, in Harris's two passes; 0 if no column can raise the row."""
    costs, entries, reach = lp.cells[0], lp.cells[row], np.inf
    for j in range(1, lp.size[NONBASIC]):
        if entries[j] < -SMALLEST_PIVOT:
            reach = min(reach, (min(costs[j], 0.0) - TOLERANCE / 2) / entries[j])
    best, largest = 0, -SMALLEST_PIVOT
    for j in range(1, lp.size[NONBASIC]):
        if entries[j] < largest and costs[j] >= reach * entries[j]:
            best, largest = j, entries[j]
    return best


@inner
def _entering_column(lp: Tableau) -> int:
    """The column that lowers the objective most steeply; 0 if none does."""
    best, most = 0, 0.0
    for j in range(1, lp.size[NONBASIC]):
        gain = lp.cells[0, j]
        if gain > TOLERANCE and gain * gain > most:
            norm = 1.0
            for i in range(1, lp.size[BASIC]):
                norm += lp.cells[i, j] * lp.cells[i, j]
            if gain * gain > most * norm:
                best, most = j, gain * gain / norm
    return best


@inner
def _leaving_for(lp: Tableau, column: int) -> int:
    """The primal ratio test, in Harris's two passes; 0 if no row stops the column."""
    cells, reach = lp.cells, np.inf
    for i in range(1, lp.size[BASIC]):
        if cells[i, column] > SMALLEST_PIVOT:
            reach = min(reach, (max(cells[i, 0], 0.0) + TOLERANCE / 2) / cells[i, column])
    best, largest = 0, SMALLEST_PIVOT
    for i in range(1, lp.size[BASIC]):
        if cells[i, column] > largest and cells[i, 0] <= reach * cells[i, column]:
            best, largest = i, cells[i, column]
    return best


@inner
def optimise(lp: Tableau, most_pivots: int, enough: float) -> bool:
    """Pivot to an optimum: dually while a row is below zero, then primally. False if that was not reached.

    It gives up once the objective is above `enough`.
    """
    for _ in range(most_pivots):
        if lp.cells[0, 0] > enough:
            return False
        row = _leaving_row(lp)
        if row:
            column = _entering_for(lp, row)
        else:
            column = _entering_column(lp)
            if not column:
                return bool(abs(lp.cells[0, 0]) < np.inf)
            row = _leaving_for(lp, column)
        if not (row and column):
            return False
        pivot(lp, row, column)
    return False


@inner
def add_entries(lp: Tableau, column: int, entries: Floats) -> None:
    """Add `entries`, by the program's row, to a column. For column 0 they change the right sides."""
    for i in range(1, lp.size[BASIC]):
        if lp.names[BASIC, i] < 0:
            lp.cells[i, column] += entries[~lp.names[BASIC, i]]
    for j in range(1, lp.size[NONBASIC]):
        if lp.names[NONBASIC, j] < 0 and entries[~lp.names[NONBASIC, j]] != 0:
            entry = entries[~lp.names[NONBASIC, j]]
            for i in range(lp.size[BASIC]):
                lp.cells[i, column] += entry * lp.cells[i, j]


@inner
def append_column(lp: Tableau, name: int, entries: Floats) -> None:
    """A new variable, with `entries` as its coefficients and no cost."""
    column = wide(lp.size[NONBASIC])
    for i in range(lp.size[BASIC]):
        lp.cells[i, column] = 0.0
    add_entries(lp, column, entries)
    lp.names[NONBASIC, column] = name
    lp.size[NONBASIC] += 1


@inner
def append_row(lp: Tableau, side: float) -> None:
    """The program's next row, with no coefficients yet."""
    row = lp.size[BASIC]
    for j in range(lp.size[NONBASIC]):
        lp.cells[row, j] = 0.0 if j else side
    lp.names[BASIC, row] = ~(row - 1)
    lp.size[BASIC] += 1


@inner
def add_coefficient(lp: Tableau, row: int, side: int, at: int, value: float) -> None:
    """Add to a variable's coefficient in a row whose slack is basic. In row 0, it is minus its cost."""
    if side == BASIC:
        _subtract(lp.cells[row], lp.cells[at], value, wide(lp.size[NONBASIC]))
    else:
        lp.cells[row, at] += value


@inner
def drop(lp: Tableau, side: int, at: int) -> None:
    """Remove a basic slack's row, or a nonbasic column. The last one takes its place."""
    lp.size[side] -= 1
    last = lp.size[side]
    lp.names[side, at] = lp.names[side, last]
    for other in range(lp.size[1 - side]):
        if side == BASIC:
            lp.cells[at, other] = lp.cells[last, other]
        else:
            lp.cells[other, at] = lp.cells[other, last]


@inner
def copy_tableau(source: Tableau, target: Tableau) -> None:
    """Make `target` the same program at the same basis."""
    for i in range(len(source.size)):
        target.size[i] = source.size[i]
    for side in range(2):
        for at in range(source.size[side]):
            target.names[side, at] = source.names[side, at]
    for i in range(source.size[BASIC]):
        old, new = source.cells[i], target.cells[i]
        for j in range(unsigned(source.size[NONBASIC])):
            new[j] = old[j]
