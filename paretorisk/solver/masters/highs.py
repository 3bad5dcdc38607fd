"""The master in HiGHS, for programs that are large, or that the dense tableau gives up on."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from paretorisk.highs import run_on_one_core
from paretorisk.paths.arrays import Floats, Ints, Records, floats, ints, kernel, offsets, wide, zeros
from paretorisk.solver.clock import Clock
from paretorisk.solver.masters.program import (
    COLUMNS,
    FIXED_COLUMNS,
    RATIO,
    ROWS,
    TOLERANCE,
    Program,
    fill_entries,
)
from paretorisk.solver.rows import CORNER

SLICE_WORK, SHORTEST_SLICE = 1e8, 200
"""A solve returns after so many pivots times nonzeros, but no fewer pivots, so that a stop takes effect.

Each return changes the pivots that follow, so slices of wall time would make results depend on the machine.
"""

PIVOTS_PER_LINE = 200
"""A solve that takes more for each row and column is cycling."""

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "parallel": "off",
    "threads": 1,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "simplex_strategy": 0,
    "simplex_scale_strategy": 0,
}
_COLD_OPTIONS: dict[str, Any] = {"simplex_strategy": 1, "simplex_scale_strategy": 2}


class _Block(NamedTuple):
    """Some columns' coefficients in some rows: where each column starts, and each entry's row and value."""

    starts: Ints
    row: Ints
    value: Floats


class _Basis(NamedTuple):
    rows: int
    columns: int
    statuses: Any


@kernel
def fill_block(program: Program, first_column: int, start: int, end: int, block: _Block) -> int:
    """Counts the entries, and writes as many as there is room for."""
    count = wide(0)
    for at in range(len(block.starts) - 1):
        fill_entries(program, first_column + at, start, end)
        for row in range(start, end):
            if program.entries[row] != 0:
                if count < len(block.row):
                    block.row[count], block.value[count] = row, program.entries[row]
                count += 1
        block.starts[at + 1] = count
    return count


def block_of(program: Program, columns: range, rows: range) -> _Block:
    """The coefficients of some columns in some rows."""
    room, count = -1, 20 * len(columns)
    while count > room:
        room, block = count, _Block(zeros(len(columns) + 1), zeros(count), np.zeros(count))
        count = fill_block(program, columns.start, rows.start, rows.stop, block)
    return _Block(block.starts, block.row[:count], block.value[:count])


class HighsSimplex:
    """A `Simplex` of any size."""

    def __init__(self) -> None:
        # Untyped, as highspy's stubs lack some of its methods.
        self.highs: Any = highspy.Highs()
        self._configure(_OPTIONS)
        self._cold = False

    def _configure(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def _take(self, program: Program, rows: int, columns: int) -> bool:
        """Add the new rows and columns up to these, and set all that an aim changes. False if refused."""
        highs, sides, statuses = self.highs, floats(program.rows["side"][:rows]), []
        had_rows, had_columns, lower = highs.getNumRow(), highs.getNumCol(), np.full(rows, -np.inf)
        if new := rows - had_rows:
            starts, row, value = block_of(program, range(had_columns), range(had_rows, rows))
            order, column = row.argsort(kind="stable"), np.arange(had_columns).repeat(np.diff(starts))
            by_row = offsets(row - had_rows, new)[:-1], ints(column[order]), value[order]
            statuses.append(highs.addRows(new, lower[had_rows:], sides[had_rows:], len(row), *by_row))
        if new := columns - had_columns:
            starts, row, value = block_of(program, range(had_columns, columns), range(rows))
            costs_and_bounds = np.zeros(new), np.zeros(new), np.full(new, np.inf)
            statuses.append(highs.addCols(new, *costs_and_bounds, len(row), starts[:-1], row, value))
        highs.changeRowsBounds(rows, ints(np.arange(rows)), lower, sides)
        highs.changeColsCost(FIXED_COLUMNS, ints(range(FIXED_COLUMNS)), floats(program.aims["cost"]))
        for at in np.flatnonzero((program.rows["kind"][:rows] == CORNER) & (sides < np.inf)).tolist():
            highs.changeCoeff(at, RATIO, -program.aims["corner"][program.rows["index"][at]])
        return highspy.HighsStatus.kError not in statuses

    def optimise(self, program: Program, clock: Clock) -> bool:
        rows, columns = program.rows[: program.size[ROWS]], program.columns[: program.size[COLUMNS]]
        self._configure(_COLD_OPTIONS if self._cold else {})
        try:
            if not (self._take(program, len(rows), len(columns)) and self._run(clock)):
                self._cold = True
                return False
        finally:
            self._configure({name: _OPTIONS[name] for name in _COLD_OPTIONS})
        self._cold = False
        solution, basic = self.highs.getSolution(), np.asarray(self.highs.getBasicVariables()[1])
        rows["slack"], rows["dual"] = rows["side"] - solution.row_value, -floats(solution.row_dual)
        columns["value"], columns["reduced"], columns["basic"] = solution.col_value, solution.col_dual, False
        columns["basic"][basic[basic >= 0]] = True
        return True

    def _run(self, clock: Clock) -> bool:
        highs = self.highs
        lines = highs.getNumRow() + highs.getNumCol()
        most = PIVOTS_PER_LINE * lines
        pivots = min(most, max(SHORTEST_SLICE, int(SLICE_WORK / (lines + highs.getNumNz()))))
        highs.setOptionValue("simplex_iteration_limit", pivots)
        for _ in range(math.ceil(most / pivots)):
            clock.check()
            status = run_on_one_core(highs)
            if status != highspy.HighsModelStatus.kIterationLimit:
                return bool(status == highspy.HighsModelStatus.kOptimal)
        return False

    def forget(self) -> None:
        self.highs.clearModel()

    def renumber(self, rows: Ints, columns: Ints) -> None:
        if len(gone := ints(np.flatnonzero(columns[: self.highs.getNumCol()] < 0))):
            self.highs.deleteCols(len(gone), gone)
        if len(gone := ints(np.flatnonzero(rows[: self.highs.getNumRow()] < 0))):
            self.highs.deleteRows(len(gone), gone)

    def save(self) -> _Basis:
        return _Basis(self.highs.getNumRow(), self.highs.getNumCol(), self.highs.getBasis())

    def restore(self, program: Program, saved: object) -> None:
        assert isinstance(saved, _Basis)
        self.forget()
        if saved.columns and self._take(program, saved.rows, saved.columns):
            self.highs.setBasis(saved.statuses)

    def probe(self, program: Program, branches: Records, arcs: Ints, enough: float) -> Floats:
        """A trial without pricing would cost nearly as much as one with it."""
        return np.full(len(branches), enough)
