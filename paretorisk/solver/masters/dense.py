"""The master in a dense tableau. A call of HiGHS costs more than all the pivots of a small program."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, wide
from paretorisk.simplex import (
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

FAR = 1e3 * TYPICAL
"""Stands for an infinite right side."""

PIVOTS_PER_ROW = 50
"""A solve that takes more is cycling."""

MOST_AGE = 20_000
"""After so many pivots the tableau is built afresh: errors add up."""

PROBING_PIVOTS = 25

FIRM_PIVOT = 0.01
"""A new ratio takes the old one's place in the basis only by a pivot that is at least this large."""


class Taken(NamedTuple):
    """A tableau, with the right sides and the corner that it stands for."""

    lp: Tableau
    sides: Floats
    corner: Floats


class DenseSimplex:
    """A `Simplex` with room for so many rows and columns."""

    def __init__(self, rows: int, columns: int) -> None:
        self._room = rows, columns
        # One more row to probe with, and one more column to change the ratio with.
        self._taken = Taken(new_tableau(rows + 1, columns + 1), np.zeros(rows), np.zeros(RATIO))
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
        (cells, names, size), sides, corner = self._taken
        rows, columns, _ = size.tolist()
        lp = Tableau(cells[:rows, :columns].copy(), names[:, : max(rows, columns)].copy(), size.copy())
        return Taken(lp, sides[:rows].copy(), corner.copy())

    def restore(self, program: Program, saved: object) -> None:
        assert isinstance(saved, Taken)
        lp, (cells, names, size) = self._taken.lp, saved.lp
        lp.cells[: len(cells), : cells.shape[1]] = cells
        lp.names[:, : names.shape[1]], lp.size[:] = names, size
        self._taken.sides[: len(saved.sides)], self._taken.corner[:] = saved.sides, saved.corner

    def probe(self, program: Program, branches: Records, arcs: Ints, enough: float) -> Floats:
        gains = np.empty(len(branches))
        _probe(program._replace(arcs=arcs), self._taken.lp, self._trial, branches, enough, gains)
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
def _take_corner(lp: Tableau, aims: Records, corner: Floats) -> bool:
    """Note the aim's corner. Says whether the tableau has a ratio that stands for another."""
    changed = False
    for objective in range(RATIO):
        changed |= corner[objective] != aims[objective].corner
        corner[objective] = aims[objective].corner
    return changed and lp.size[NONBASIC] > 1


@inner
def _exchange_ratio(lp: Tableau, entries: Floats) -> bool:
    """Put a ratio with these coefficients in place of the old one. False if that cannot be done."""
    new = wide(lp.size[NONBASIC])
    append_column(lp, wide(RATIO), entries)
    for at in range(1, lp.size[BASIC]):
        if lp.names[BASIC, at] == RATIO:
            if abs(lp.cells[at, new]) < FIRM_PIVOT:
                return False
            pivot(lp, at, new)
    old = wide(1)
    while lp.names[NONBASIC, old] != RATIO:
        old += 1
    drop(lp, wide(NONBASIC), old)
    return True


@inner
def _take_sides(lp: Tableau, rows: Records, sides: Floats, changes: Floats) -> None:
    for row in range(len(rows)):
        side = min(rows[row].side, FAR)
        changes[row], sides[row] = side - sides[row], side
    add_entries(lp, wide(0), changes)


@inner
def _take_costs(lp: Tableau, aims: Records) -> None:
    """The objective is summed afresh, so that a stiff penalty leaves no rounding behind."""
    for at in range(lp.size[NONBASIC]):
        lp.cells[0, at] = 0.0
    for side in range(2):
        for at in range(1, lp.size[side]):
            if 0 <= lp.names[side, at] < FIXED_COLUMNS:
                add_coefficient(lp, wide(0), side, at, -aims[lp.names[side, at]].cost)


@inner
def _write_solution(lp: Tableau, rows: Records, columns: Records) -> None:
    for side in range(2):
        for at in range(1, lp.size[side]):
            name = lp.names[side, at]
            value, reduced = (lp.cells[at, 0], 0.0) if side == BASIC else (0.0, -lp.cells[0, at])
            if name < 0:
                rows[~name].slack, rows[~name].dual = value, reduced
            else:
                columns[name].value, columns[name].reduced = value, reduced
                columns[name].basic = side == BASIC


@kernel
def _reoptimise(program: Program, taken: Taken) -> bool:
    lp, rows, entries = taken.lp, wide(program.size[ROWS]), program.entries
    is_sound = lp.size[PIVOTS] <= MOST_AGE
    if _take_corner(lp, program.aims, taken.corner):
        fill_entries(program, wide(RATIO), wide(0), wide(lp.size[BASIC] - 1))
        is_sound &= _exchange_ratio(lp, entries)
    if not is_sound:
        clear(lp)
    _take_sides(lp, program.rows[:rows], taken.sides, entries)
    _take_rows(program, lp, rows)
    for column in range(lp.size[NONBASIC] - 1, program.size[COLUMNS]):
        fill_entries(program, column, wide(0), rows)
        append_column(lp, column, entries)
    _take_costs(lp, program.aims)
    if not optimise(lp, PIVOTS_PER_ROW * wide(lp.size[BASIC]), np.inf):
        return False
    _write_solution(lp, program.rows, program.columns)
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
def _probe(
    program: Program, lp: Tableau, trial: Tableau, branches: Records, enough: float, gains: Floats
) -> None:
    """Strong branching over the master's own columns. The program's next row serves as scratch."""
    row = wide(lp.size[BASIC] - 1)
    for at in range(len(branches)):
        program.rows[row] = branches[at]
        copy_tableau(lp, trial)
        _take_rows(program, trial, row + 1)
        optimise(trial, wide(PROBING_PIVOTS), lp.cells[0, 0] + enough)
        gains[at] = max(0.0, trial.cells[0, 0] - lp.cells[0, 0])
