"""The primal and dual simplex methods on a condensed tableau, for `<=` rows over non-negative variables.

Basic variable i is `cells[i, 0] - sum(cells[i, j] * nonbasic variable j)`; row 0 is the objective. A nonbasic
slack's column is a column of the basis's inverse, so rows and columns can be added without the matrix.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, unsigned, wide, zeros

BASIC, NONBASIC, CUTS, BRANCHES = range(4)
"""The entries of `Tableau.size`. The first two are also the first axis of `variables` and `entries`."""

VARIABLE = np.dtype([("kind", np.int32), ("index", np.int32), ("number", np.float64)])

TOLERANCE = 1e-9
SMALLEST_PIVOT = 1e-7
NOISE = 1e-14


class Tableau(NamedTuple):
    """A linear program at one of its bases.

    Attributes:
        variables: What each row and column stands for, in the caller's terms.
        entries: Scratch, laid out as `variables`: a new row's or column's coefficients.
        size: The rows and columns in use, row and column 0 included; and two counts that the caller keeps.
    """

    cells: Floats
    variables: Records
    entries: Floats
    size: Ints


def new_tableau(rows: int, columns: int) -> Tableau:
    """An empty program with room for so many rows and columns."""
    shape, size = (2, max(rows, columns)), zeros(4)
    size[[BASIC, NONBASIC]] = 1
    return Tableau(np.zeros((rows, columns)), np.zeros(shape, VARIABLE), np.zeros(shape), size)


@inner
def _subtract(row: Floats, other: Floats, factor: float, width: int) -> None:
    for j in range(unsigned(width)):
        row[j] -= factor * other[j]


@inner
def _pivot(lp: Tableau, row: int, column: int) -> None:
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
    a, b = lp.variables[BASIC, row], lp.variables[NONBASIC, column]
    a.kind, a.index, a.number, b.kind, b.index, b.number = (
        b.kind,
        b.index,
        b.number,
        a.kind,
        a.index,
        a.number,
    )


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


@kernel
def optimise(lp: Tableau, most_pivots: int) -> bool:
    """Pivot to an optimum: dually while a row is below zero, then primally. False if that was not reached."""
    for _ in range(most_pivots):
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
        _pivot(lp, row, column)
    return False


@inner
def _name(lp: Tableau, side: int, kind: int, index: int, number: float) -> None:
    variable = lp.variables[side, lp.size[side]]
    variable.kind, variable.index, variable.number = kind, index, number
    lp.size[side] += 1


@inner
def add_entries(lp: Tableau, column: int) -> None:
    """Add `entries`, given by each row's slack, to a column. For column 0 they change the right sides."""
    for i in range(1, lp.size[BASIC]):
        lp.cells[i, column] += lp.entries[BASIC, i]
    for j in range(1, lp.size[NONBASIC]):
        entry = lp.entries[NONBASIC, j]
        if entry != 0:
            for i in range(lp.size[BASIC]):
                lp.cells[i, column] += entry * lp.cells[i, j]


@inner
def append_column(lp: Tableau, kind: int, index: int, number: float, cost: float) -> None:
    """A new variable, with `entries` as its coefficients."""
    column = wide(lp.size[NONBASIC])
    for i in range(lp.size[BASIC]):
        lp.cells[i, column] = 0.0 if i else -cost
    add_entries(lp, column)
    _name(lp, wide(NONBASIC), kind, index, number)


@inner
def append_row(lp: Tableau, kind: int, index: int, most: float) -> None:
    """A new row, `entries . variables <= most`. Its slack keeps `most` as its number."""
    row, width = lp.cells[lp.size[BASIC]], wide(lp.size[NONBASIC])
    for j in range(width):
        row[j] = lp.entries[NONBASIC, j] if j else most
    for i in range(1, lp.size[BASIC]):
        if lp.entries[BASIC, i] != 0:
            _subtract(row, lp.cells[i], lp.entries[BASIC, i], width)
    _name(lp, wide(BASIC), kind, index, most)


@inner
def set_costs(lp: Tableau) -> None:
    """Make `entries` the objective."""
    width = wide(lp.size[NONBASIC])
    for j in range(width):
        lp.cells[0, j] = -lp.entries[NONBASIC, j] if j else 0.0
    for i in range(1, lp.size[BASIC]):
        _subtract(lp.cells[0], lp.cells[i], -lp.entries[BASIC, i], width)


@inner
def drop(lp: Tableau, side: int, at: int) -> None:
    """Remove a basic slack's row, or a nonbasic column. The last one takes its place."""
    lp.size[side] -= 1
    last = lp.size[side]
    lp.variables[side, at] = lp.variables[side, last]
    for other in range(lp.size[1 - side]):
        if side == BASIC:
            lp.cells[at, other] = lp.cells[last, other]
        else:
            lp.cells[other, at] = lp.cells[other, last]


@kernel
def copy_tableau(source: Tableau, target: Tableau) -> None:
    """Make `target`, which has the same room, the same program at the same basis."""
    for i in range(len(source.size)):
        target.size[i] = source.size[i]
    for side in range(2):
        for at in range(source.size[side]):
            target.variables[side, at] = source.variables[side, at]
    for i in range(source.size[BASIC]):
        old, new = source.cells[i], target.cells[i]
        for j in range(unsigned(source.size[NONBASIC])):
            new[j] = old[j]
