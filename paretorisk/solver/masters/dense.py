"""The master in a dense tableau. A call of HiGHS costs more than all the pivots of a small program."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, wide
from paretorisk.solver.clock import Clock
from paretorisk.solver.masters.program import (
    COLUMNS,
    FIXED_COLUMNS,
    RATIO,
    ROWS,
    TYPICAL,
    Program,
    fill_entries,
)
from paretorisk.solver.masters.simplex import (
    BASIC,
    NONBASIC,
    PIVOTS,
    Tableau,
    add_coefficient,
    add_entries,
    append_column,
    append_row,
    clear,
    copy_tableau,
    drop,
    new_tableau,
    optimise,
    pivot,
)

FAR = 1e3 * TYPICAL
"""Stands for an infinite right side."""

PIVOTS_PER_ROW = 50
"""A solve that takes more is cycling."""

MOST_AGE = 20_000
"""After so many pivots the tableau is built afresh: errors add up."""

PROBING_PIVOTS = 25

FIRM_PIVOT = 0.01
"""A new ratio takes the old one's place in the basis only by a pivot that is at least this large."""

COSTS, CORNERS = range(2)


class Taken(NamedTuple):
    """A tableau, with the right sides, and by fixed column the COSTS and CORNERS, that it stands for."""

    lp: Tableau
    sides: Floats
    aims: Floats


class DenseSimplex:
    """A `Simplex` with room for so many rows and columns."""

    def __init__(self, rows: int, columns: int) -> None:
        self._room = rows, columns
        # One more row to probe with, and one more column to change the ratio with.
        self._taken = Taken(new_tableau(rows + 1, columns + 1), np.zeros(rows), np.zeros((2, FIXED_COLUMNS)))
        self._trial = new_tableau(rows + 1, columns + 1)

    def fits(self, program: Program) -> bool:
        """Whether there is room for a program."""
        return bool(program.size[ROWS] <= self._room[0] and program.size[COLUMNS] <= self._room[1])

    def optimise(self, program: Program, clock: Clock) -> bool:
        return _reoptimise(program, self._taken)

    def forget(self) -> None:
        clear(self._taken.lp)

    def renumber(self, rows: Ints, columns: Ints) -> None:
        _renumber(self._taken, rows, columns)

    def save(self) -> Taken:
        (cells, names, size), sides, aims = self._taken
        rows, columns, _ = size.tolist()
        lp = Tableau(cells[:rows, :columns].copy(), names[:, : max(rows, columns)].copy(), size.copy())
        return Taken(lp, sides[:rows].copy(), aims.copy())

    def restore(self, program: Program, saved: object) -> None:
        assert isinstance(saved, Taken)
        lp, (cells, names, size) = self._taken.lp, saved.lp
        lp.cells[: len(cells), : cells.shape[1]] = cells
        lp.names[:, : names.shape[1]], lp.size[:] = names, size
        self._taken.sides[: len(saved.sides)], self._taken.aims[:] = saved.sides, saved.aims

    def probe(self, program: Program, branches: Records, arcs: Ints) -> Floats:
        gains = np.empty(len(branches))
        _probe(program._replace(arcs=arcs), self._taken.lp, self._trial, branches, gains)
        return gains


@inner
def _take_rows(program: Program, lp: Tableau, end: int) -> None:
    old, start = (wide(lp.size[BASIC]), wide(lp.size[NONBASIC])), wide(lp.size[BASIC] - 1)
    if start == end:
        return
    for row in range(start, end):
        append_row(lp, min(program.rows[row].side, FAR))
    for side in range(2):
        for at in range(1, old[side]):
            if lp.names[side, at] >= 0:
                fill_entries(program, wide(lp.names[side, at]), start, end)
                for row in range(start, end):
                    if program.entries[row] != 0:
                        add_coefficient(lp, row + 1, side, at, program.entries[row])


@inner
def _take_column(program: Program, lp: Tableau, column: int) -> None:
    fill_entries(program, column, wide(0), wide(lp.size[BASIC] - 1))
    append_column(lp, column, program.entries, program.aims[column].cost if column < FIXED_COLUMNS else 0.0)


@inner
def _place_of(lp: Tableau, column: int) -> tuple[int, int]:
    for side in range(2):
        for at in range(1, lp.size[side]):
            if lp.names[side, at] == column:
                return side, at
    return -1, -1


@inner
def _take_aims(program: Program, lp: Tableau, taken: Floats) -> bool:
    """Change the costs, and put a new ratio in place of the old. False if that cannot be done."""
    same_corner = True
    for column in range(FIXED_COLUMNS):
        aim = program.aims[column]
        same_corner &= aim.corner == taken[CORNERS, column]
        if aim.cost != taken[COSTS, column]:
            side, at = _place_of(lp, column)
            add_coefficient(lp, wide(0), side, at, taken[COSTS, column] - aim.cost)
    if same_corner:
        return True
    (side, at), new = _place_of(lp, wide(RATIO)), wide(lp.size[NONBASIC])
    _take_column(program, lp, wide(RATIO))
    if side == BASIC:
        if abs(lp.cells[at, new]) < FIRM_PIVOT:
            return False
        pivot(lp, at, new)
    drop(lp, wide(NONBASIC), new if side == BASIC else at)
    return True


@inner
def _take_changes(program: Program, taken: Taken) -> None:
    lp, sides, aims = taken
    if lp.size[NONBASIC] == 1 or lp.size[PIVOTS] > MOST_AGE or not _take_aims(program, lp, aims):
        lp.size[BASIC] = lp.size[NONBASIC] = 1
        lp.size[PIVOTS] = lp.cells[0, 0] = 0
    for column in range(FIXED_COLUMNS):
        aims[COSTS, column], aims[CORNERS, column] = program.aims[column].cost, program.aims[column].corner
    for row in range(program.size[ROWS]):
        side = min(program.rows[row].side, FAR)
        program.entries[row], sides[row] = side - sides[row], side
    add_entries(lp, wide(0), program.entries)
    _take_rows(program, lp, wide(program.size[ROWS]))
    for column in range(lp.size[NONBASIC] - 1, program.size[COLUMNS]):
        _take_column(program, lp, column)


@kernel
def _reoptimise(program: Program, taken: Taken) -> bool:
    _take_changes(program, taken)
    lp = taken.lp
    if not optimise(lp, PIVOTS_PER_ROW * wide(lp.size[BASIC])):
        return False
    for side in range(2):
        for at in range(1, lp.size[side]):
            name = lp.names[side, at]
            value, reduced = (lp.cells[at, 0], 0.0) if side == BASIC else (0.0, -lp.cells[0, at])
            if name < 0:
                row = program.rows[~name]
                row.slack, row.dual = value, reduced
            else:
                column = program.columns[name]
                column.value, column.reduced, column.basic = value, reduced, side == BASIC
    return True


@kernel
def _renumber(taken: Taken, rows: Ints, columns: Ints) -> None:
    lp = taken.lp
    for row in range(lp.size[BASIC] - 1):
        if rows[row] >= 0:
            taken.sides[rows[row]] = taken.sides[row]
    for side in range(2):
        for at in range(lp.size[side] - 1, 0, -1):
            name = lp.names[side, at]
            number = rows[~name] if name < 0 else columns[name]
            if number < 0:
                drop(lp, side, at)
            else:
                lp.names[side, at] = ~number if name < 0 else number


@kernel
def _probe(program: Program, lp: Tableau, trial: Tableau, branches: Records, gains: Floats) -> None:
    """Strong branching over the master's own columns. The program's next row serves as scratch."""
    row = wide(lp.size[BASIC] - 1)
    for at in range(len(branches)):
        program.rows[row] = branches[at]
        copy_tableau(lp, trial)
        _take_rows(program, trial, row + 1)
        optimise(trial, wide(PROBING_PIVOTS))
        gains[at] = max(0.0, trial.cells[0, 0] - lp.cells[0, 0])
