"""The check's linear program. It only suggests multipliers and plans, and nothing trusts it.

    minimise    the goal's score + PENALTY * excess
    such that   each kind's shares of its routes add up to 1
                each figure <= its objective
                each figure <= its limit * (1 + excess)

A figure's row, and a known route's column, join once a solution needs them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from paretorisk.audit.bounds import AuditRelaxation, Indices
from paretorisk.audit.columns import Columns
from paretorisk.audit.hints import FigurePrices, Floats
from paretorisk.highs import run_on_one_core

EXCESS, SCORE, FIRST_ROUTE = 3, 4, 5
"""The variables after the three objectives."""

FIRST_KIND = 3
"""The rows before it hold each objective below its share of the score."""

PENALTY, PRECISION = 1e5, 1e-9

STEEPEST = 1e5
"""Larger coefficients, such as those of a road to avoid, are cut down to this."""

SCALE_RANGE = 100
"""HiGHS's tolerances are absolute, so the program is built again for a goal so many times off its scale."""

ROWS_AT_ONCE = 50
"""At first. Each time, as many more may join as there are already."""

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "primal_feasibility_tolerance": PRECISION,
    "dual_feasibility_tolerance": PRECISION,
    "simplex_strategy": 0,
}


class Optimum(NamedTuple):
    """Over the known routes: the least score, each column's share of its kind, and the duals."""

    score: float
    shares: Floats
    multipliers: FigurePrices


class AuditMaster:
    """Stays warm from one goal to the next. `pause` gives the seconds until it must be called again."""

    def __init__(self, relaxation: AuditRelaxation, columns: Columns, pause: Callable[[], float]) -> None:
        self._relaxation, self._known, self._pause = relaxation, columns, pause
        self._highs: Any = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        # A row is numbered by its figure; that of a limit comes after all those.
        self._variables = np.append(relaxation.objective_of, np.full(len(relaxation.limits), EXCESS))
        self._first_figure = FIRST_KIND + len(relaxation.trucks)
        self._sizes = np.full(3, np.inf)
        self._columns = np.zeros(0, int)

    def solve(self, goal: Floats, summed: bool, largest: Floats) -> Optimum | None:
        """None if HiGHS fails. `largest` is the most that each objective is expected to be, or zero."""
        sizes = np.minimum(goal, np.where(largest > 0, largest, np.inf))
        scored = goal < np.inf
        if not len(self._columns) or (abs(np.log(sizes / self._sizes))[scored] > np.log(SCALE_RANGE)).any():
            self._build(np.where(sizes < np.inf, sizes, 1.0))
        for objective, share in enumerate((self._sizes / goal).tolist()):
            self._highs.changeColCost(objective, share if summed else 0.0)
            self._highs.changeCoeff(objective, SCORE, -1 / share if share and not summed else 0.0)
            self._highs.changeRowBounds(objective, -np.inf, 0.0 if share and not summed else np.inf)
        matters = np.append(scored, True)[self._variables]
        while self._run() or self._run(cold=True):
            solution = self._highs.getSolution()
            values, duals = np.array(solution.col_value), np.array(solution.row_dual)
            shares, prices = np.zeros(len(self._known.kinds)), np.zeros(len(matters))
            shares[self._columns] = values[FIRST_ROUTE:]
            prices[self._rows] = np.maximum(-duals[self._first_figure :], 0.0) / self._divisors[self._rows]
            multipliers = FigurePrices(*(prices * matters).reshape(2, -1))
            figures = np.tile(self._known.figures @ shares, 2) / self._divisors
            over = (figures - values[self._variables] - (self._variables == EXCESS)) * matters
            weights = (multipliers.objective + multipliers.limit) @ self._known.figures
            gains = duals[FIRST_KIND + self._known.kinds] - weights
            if len(broken := _largest(over, self._rows)):
                self._add_rows(broken[: ROWS_AT_ONCE + len(self._rows)])
            elif len(better := _largest(gains, self._columns)):
                self._add_columns(better[np.unique(self._known.kinds[better], return_index=True)[1]])
            else:
                return Optimum(self._highs.getObjectiveValue(), shares, multipliers)
        return None

    def _run(self, cold: bool = False) -> bool:
        if cold:
            self._highs.clearSolver()
        status = highspy.HighsModelStatus.kTimeLimit
        while status == highspy.HighsModelStatus.kTimeLimit:
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + self._pause())
            status = run_on_one_core(self._highs)
        return bool(status == highspy.HighsModelStatus.kOptimal)

    def _build(self, sizes: Floats) -> None:
        """A limit of zero needs no row, as it has closed every link that adds to its figure."""
        highs, limits = self._highs, self._relaxation.limits
        self._sizes, self._rows, self._columns = sizes, np.zeros(0, int), np.zeros(0, int)
        self._divisors = np.append(sizes[self._relaxation.objective_of], np.where(limits > 0, limits, np.inf))
        highs.clearModel()
        highs.addVars(FIRST_ROUTE, np.zeros(FIRST_ROUTE), np.full(FIRST_ROUTE, np.inf))
        highs.changeColsCost(2, [EXCESS, SCORE], [PENALTY, 1.0])
        for objective in range(3):
            highs.addRow(-np.inf, 0.0, 1, [objective], [1.0])
        for _ in self._relaxation.trucks:
            highs.addRow(1.0, 1.0, 0, [], [])
        self._add_columns(np.arange(len(self._known.kinds)))

    def _cells(self, rows: Indices, columns: Indices) -> csr_array:
        figures = self._known.figures[:, columns][rows % len(self._relaxation.limits)]
        return csr_array(figures * (1 / self._divisors[rows, None])).minimum(STEEPEST)

    def _add_columns(self, columns: Indices) -> None:
        kinds, count = self._known.kinds[columns], len(columns)
        own = csr_array((np.ones(count), (FIRST_KIND + kinds, np.arange(count))), (self._first_figure, count))
        cells, zeros = vstack([own, self._cells(self._rows, columns)], format="csc"), np.zeros(count)
        self._highs.addCols(count, zeros, zeros, zeros + np.inf, *_entries(cells))
        self._columns = np.append(self._columns, columns)

    def _add_rows(self, rows: Indices) -> None:
        variables = csr_array(-np.eye(FIRST_ROUTE)[self._variables[rows]])
        cells = hstack([variables, self._cells(rows, self._columns)], format="csr")
        upper = np.where(self._variables[rows] == EXCESS, 1.0, 0.0)
        self._highs.addRows(len(rows), upper - np.inf, upper, *_entries(cells))
        self._rows = np.append(self._rows, rows)


def _entries(cells: Any) -> tuple[int, Indices, Indices, Floats]:
    return cells.nnz, cells.indptr, cells.indices, cells.data


def _largest(values: Floats, present: Indices) -> Indices:
    """The places of the positive values, the largest first, but for those that are in the program."""
    places = np.setdiff1d(np.flatnonzero(values > PRECISION), present)
    return places[np.argsort(-values[places], kind="stable")]
