"""A HiGHS program with the three objectives as columns, so that a new goal changes only a few numbers."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from paretorisk.highs import run_on_one_core
from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, floats, ints, zeros
from paretorisk.solver.clock import Clock
from paretorisk.solver.goal import Goal, Triple

TYPICAL = 100.0
"""HiGHS's tolerances are absolute, so each objective and the score are scaled to about this."""

TOLERANCE = 1e-9
LARGEST_COEFFICIENT = 1e10
"""Larger ones are cut down to this. That only relaxes the program, and proofs do not rest on it."""

PENALTY = 1e4
"""The usual price of the excess column. It steers the duals; infeasibility is proved without it."""

SLICE_WORK, SHORTEST_SLICE = 1e8, 200
"""A solve returns after so many pivots times nonzeros, but no fewer pivots, so that a stop takes effect.

Each return changes the pivots that follow, so slices of wall time would make results depend on the machine.
"""

PIVOTS_PER_LINE = 200
"""A solve that takes more for each row and column is cycling."""

RATIO, EXCESS, FIXED_COLUMNS = 3, 4, 5
COST_ROW, TOTAL_RISK_ROW, CORNER_ROWS, FIXED_ROWS = 0, 1, 2, 5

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


class SolverFailure(Exception):
    """HiGHS gave no optimum, even from a cold start."""


class Sparse(NamedTuple):
    """New rows or columns: where the entries of each start, and each entry's place and value."""

    starts: Ints
    place: Ints
    value: Floats


def sparse(count: int, *parts: tuple[Any, Any, Any]) -> Sparse:
    """`count` rows or columns from parts of (lines, places in them, values); a single number serves all."""
    size, end = sum(len(part[0]) for part in parts), 0
    line, place, value = zeros(size), zeros(size), np.empty(size)
    for part in parts:
        start, end = end, end + len(part[0])
        line[start:end], place[start:end], value[start:end] = part
    order = line.argsort(kind="stable")
    return Sparse(ints(line[order].searchsorted(np.arange(count))), place[order], value[order])


def _entries(lines: Sparse) -> tuple[int, Ints, Ints, Floats]:
    return len(lines.place), lines.starts, lines.place, np.minimum(lines.value, LARGEST_COEFFICIENT)


class Program:
    """Columns: the objectives, a corner's ratio, and an excess by which every `<=` row may be broken.

    The excess keeps the program feasible under any limits and branches. Rows: cost and total risk are at most
    their columns, and each objective is at most its ratio of the corner.

    Attributes:
        factor: By objective, from its own units to the program's.
        score_factor: Likewise for the goal's score.
    """

    def __init__(self, scale: Triple) -> None:
        self.scale = scale
        self.factor = TYPICAL / floats(scale)
        self.score_factor = 1.0
        self.failures = 0
        # Untyped, as highspy's stubs lack some of its methods.
        self.highs: Any = highspy.Highs()
        self._configure(_OPTIONS)
        self._first_columns = ints(range(FIXED_COLUMNS))
        self._corner: Triple | None = None
        self._corner_reference = math.nan
        self.add_columns(sparse(FIXED_COLUMNS))
        sums, corners = [COST_ROW, TOTAL_RISK_ROW], CORNER_ROWS + np.arange(3)
        rows = sparse(FIXED_ROWS, (sums, [COST, TOTAL_RISK], -1), (sums, EXCESS, -1), (corners, range(3), 1))
        self.add_rows(rows, floats([0, 0, np.inf, np.inf, np.inf]))

    def _configure(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def strip(self) -> None:
        """Remove all rows and columns but the fixed ones."""
        self.highs.clearSolver()
        columns, rows = self.highs.getNumCol(), self.highs.getNumRow()
        self.delete(ints(np.arange(FIXED_COLUMNS, columns)), ints(np.arange(FIXED_ROWS, rows)))

    def add_columns(self, columns: Sparse, upper: Floats | None = None) -> None:
        """Add columns from zero upwards, at no cost."""
        nothing = np.zeros(len(columns.starts))
        upper = nothing + np.inf if upper is None else upper
        self.require(self.highs.addCols(len(nothing), nothing, nothing, upper, *_entries(columns)))

    def add_rows(self, rows: Sparse, upper: Floats, lower: Floats | None = None) -> None:
        """Add rows, by default without a lower side."""
        lower = np.full(len(upper), -np.inf) if lower is None else lower
        self.require(self.highs.addRows(len(upper), lower, upper, *_entries(rows)))

    @staticmethod
    def require(status: highspy.HighsStatus) -> None:
        """Raise `SolverFailure` if HiGHS refused a change."""
        if status == highspy.HighsStatus.kError:
            raise SolverFailure

    def aim(
        self, goal: Goal, reference: float, least_max_risk: float = 0.0, penalty: float = PENALTY
    ) -> None:
        """Set the goal. `reference` is a score of the expected size."""
        self.score_factor = TYPICAL / reference
        cost, lower, upper = np.zeros(FIXED_COLUMNS), np.zeros(FIXED_COLUMNS), np.full(FIXED_COLUMNS, np.inf)
        cost[:3] = np.minimum(floats(goal.weights) * self.score_factor / self.factor, LARGEST_COEFFICIENT)
        cost[RATIO], cost[EXCESS] = bool(goal.corner), penalty
        upper[:3] = floats(goal.limits) * self.factor
        lower[MAX_RISK] = min(least_max_risk * self.factor[MAX_RISK], upper[MAX_RISK])
        self.highs.changeColsCost(FIXED_COLUMNS, self._first_columns, cost)
        self.highs.changeColsBounds(FIXED_COLUMNS, self._first_columns, lower, upper)
        if goal.corner != self._corner or (goal.corner and reference != self._corner_reference):
            self._corner, self._corner_reference = goal.corner, reference
            for i, u in enumerate(goal.corner or (np.inf,) * 3):
                if u < np.inf:
                    slope = min(u * self.factor[i] / self.score_factor, LARGEST_COEFFICIENT)
                    self.highs.changeCoeff(CORNER_ROWS + i, RATIO, -slope)
                self.highs.changeRowBounds(CORNER_ROWS + i, -np.inf, 0.0 if u < np.inf else np.inf)

    def solve(self, clock: Clock) -> Any:
        """Solve from the last basis; if that fails, from none."""
        if not self._run(clock):
            self.failures += 1
            self.highs.clearSolver()
            self._configure(_COLD_OPTIONS)
            try:
                if not self._run(clock):
                    raise SolverFailure
            finally:
                self._configure(_OPTIONS)
        return self.highs.getSolution()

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

    def refresh(self) -> None:
        """Have the basis factorised anew, which sheds the rounding that its updates have gathered."""
        self.highs.setBasis(self.highs.getBasis())

    def basic(self) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
        """The columns and the rows in the basis, if there is one."""
        status, variables = self.highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return None
        variables = np.asarray(variables, dtype=np.intp)
        return variables[variables >= 0], -1 - variables[variables < 0]

    def delete(self, columns: Ints, rows: Ints) -> None:
        """Remove columns and rows, given in rising order."""
        if len(columns):
            self.require(self.highs.deleteCols(len(columns), columns))
        if len(rows):
            self.require(self.highs.deleteRows(len(rows), rows))
