"""The restricted master: a column for each kind of truck on each route, and only the rows that matter now."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, floats, ints, spans, zeros
from paretorisk.paths.network import (
    LOAD_COST,
    LOAD_RISK,
    TRUCK_COST,
    TRUCK_RISK,
    Network,
)
from paretorisk.solver.clock import Clock
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import Goal, Triple
from paretorisk.solver.pool import Pool
from paretorisk.solver.pricing import Prices
from paretorisk.solver.program import (
    COST_ROW,
    EXCESS,
    FIXED_COLUMNS,
    FIXED_ROWS,
    PENALTY,
    RATIO,
    TOLERANCE,
    TOTAL_RISK_ROW,
    Program,
)
from paretorisk.solver.rows import Row, RowSet, fill_coefficients

UNUSED = 1e-10
"""A column with fewer trucks is not in the solution."""

REGIONS_AT_ONCE = 25
SPARE_ROWS = 25
"""Rows that may sit idle before they are cleared out. Each one slows every solve a little."""

FEWEST_COLUMNS, COLUMNS_PER_ROW = 150, 3
"""The columns kept at a clear-out; one happens when there are half as many again."""


class Point:
    """An optimum of the master.

    Attributes:
        score: In the goal's units, with the penalty on any excess.
        columns: Those in use, with their `routes` and `trucks`, and the `amounts` that they carry.
    """

    def __init__(self, master: "Master", solution: Any) -> None:
        self._solution = solution
        values = np.array(solution.col_value)
        program = master.program
        self.score: float = program.highs.getObjectiveValue() / program.score_factor
        self.max_risk = float(values[MAX_RISK] / program.factor[MAX_RISK])
        self.ratio = float(values[RATIO] / program.score_factor)
        self.feasible = bool(values[EXCESS] <= 10 * TOLERANCE)
        self.columns = (values[FIXED_COLUMNS:] > UNUSED).nonzero()[0]
        self.routes, self.trucks = master.route[self.columns], values[FIXED_COLUMNS:][self.columns]
        self.amounts = self.trucks * master.fleet.load[master.kind[self.columns]]
        self.offered = master.route
        self.values, self.risk = master.pool.tally(self.routes, self.trucks, self.amounts)

    @cached_property
    def duals(self) -> Floats:
        """By row, in the program's units."""
        return np.array(self._solution.row_dual)

    @cached_property
    def reduced_costs(self) -> Floats:
        """For each column in `offered`."""
        return np.array(self._solution.col_dual)[FIXED_COLUMNS:]


class Master:
    """Stays warm from one goal and node to the next."""

    def __init__(self, network: Network, fleet: Fleet, pool: Pool, scale: Triple) -> None:
        self.network, self.fleet, self.pool = network, fleet, pool
        self.program = Program(scale)
        self.program.add_rows(np.zeros((len(fleet.load), 0)), fleet.most, fleet.fewest)
        self.rows = RowSet(network.regions)
        self.route, self.kind = zeros(0), zeros(0)
        self.goal = Goal()
        self.solves = 0
        self._base = FIXED_ROWS + len(fleet.load)
        self._used = np.zeros(0)
        self._present: set[tuple[int, int]] = set()
        self._mark = zeros(network.arcs) - 1
        self._spare: Program | None = None
        self._aimed: tuple[Goal, float, float, float] | None = None

    def aim(
        self, goal: Goal, reference: float, least_max_risk: float = 0.0, penalty: float = PENALTY
    ) -> None:
        """Set the goal."""
        if self._aimed != (goal, reference, least_max_risk, penalty):
            self.goal, self._aimed = goal, (goal, reference, least_max_risk, penalty)
            self.program.aim(*self._aimed)

    def spare_program(self) -> Program:
        """A bare program of the same scale. It is reused, as making one costs more than a small solve."""
        self._spare = self._spare or Program(self.program.scale)
        self._spare.strip()
        return self._spare

    def add_routes(self, routes: Ints) -> int:
        """Offer these routes to every kind of truck that carries load."""
        first, shipments = self.fleet.first, self.pool.arrays.shipment[routes]
        kinds = spans(first[shipments], first[shipments + 1])
        loaded = self.fleet.load[kinds] > 0
        return self.add_columns(routes.repeat(np.diff(first)[shipments])[loaded], ints(kinds[loaded]))

    def add_columns(self, routes: Ints, kinds: Ints) -> int:
        """Add those that are new, and say how many they were."""
        pairs = dict.fromkeys(zip(routes.tolist(), kinds.tolist(), strict=True))
        fresh = [pair for pair in pairs if pair not in self._present]
        if not fresh:
            return 0
        if len(fresh) < len(routes):
            routes, kinds = map(ints, zip(*fresh, strict=True))
        loads, factor, totals = self.fleet.load[kinds], self.program.factor, self.pool.arrays.totals[routes]
        columns = self._coefficients(routes, loads, 0, self._base)
        columns[:, COST_ROW] = factor[COST] * (totals[:, TRUCK_COST] + loads * totals[:, LOAD_COST])
        columns[:, TOTAL_RISK_ROW] = factor[TOTAL_RISK] * (
            totals[:, TRUCK_RISK] + loads * totals[:, LOAD_RISK]
        )
        columns[np.arange(len(routes)), FIXED_ROWS + kinds] = ~self.pool.is_cycle(routes)
        self.program.add_columns(columns)
        self._present.update(fresh)
        self.route, self.kind = np.concatenate((self.route, routes)), np.concatenate((self.kind, kinds))
        self._used = np.concatenate((self._used, loads * 0 + self.solves))
        return len(fresh)

    def _coefficients(self, routes: Ints, loads: Floats, start: int, margin: int) -> Floats:
        out = np.zeros((len(routes), margin + len(self.rows.rows) - start))
        factor, layout = self.program.factor[MAX_RISK], self.rows.layout
        fill_coefficients(
            self.pool.arrays, routes, loads, layout, start, factor, self._mark, out, margin - start
        )
        return out

    def _add_rows(self, rows: Sequence[Row], upper: Floats) -> None:
        start = len(self.rows.rows)
        self.rows.extend(rows, upper, self.solves)
        matrix = np.zeros((len(rows), FIXED_COLUMNS + len(self.route)))
        matrix[:, FIXED_COLUMNS:] = self._coefficients(self.route, self.fleet.load[self.kind], start, 0).T
        matrix[:, EXCESS] = -1.0
        matrix[self.rows.region[start:] >= 0, MAX_RISK] = -1.0
        self.program.add_rows(matrix, upper)

    def impose(self, wanted: Mapping[Row, float]) -> None:
        """Make these the only branches and cuts in force. Others are switched off, which keeps the basis."""
        rows = self.rows
        upper = np.where(rows.region >= 0, 0.0, np.inf)
        missing = []
        for row, limit in wanted.items():
            if (at := rows.index.get(row)) is None:
                missing.append(row)
            else:
                upper[at] = limit
        changed = (upper != rows.upper).nonzero()[0]
        if len(changed):
            rows.upper, rows.used[changed] = upper, self.solves
            lower = np.full(len(changed), -np.inf)
            self.program.highs.changeRowsBounds(
                len(changed), ints(changed + self._base), lower, upper[changed]
            )
        if missing:
            self._add_rows(missing, floats([wanted[row] for row in missing]))

    def hold(self, columns: Ints, fewest: Floats) -> None:
        """Keep at least so many trucks in these columns."""
        most = np.full(len(columns), np.inf)
        self.program.highs.changeColsBounds(len(columns), ints(columns + FIXED_COLUMNS), fewest, most)

    def solve(self, clock: Clock) -> Point:
        """The optimum over the present columns, once every region that it overloads has a row."""
        goal = self.goal
        while True:
            point = Point(self, self.program.solve(clock))
            self.solves += 1
            self._used[point.columns] = self.solves
            level = point.max_risk if goal.weights[MAX_RISK] else goal.reach(point.ratio)[MAX_RISK]
            if point.values[MAX_RISK] <= level:
                return point
            over = (point.risk > level + TOLERANCE / self.program.factor[MAX_RISK]).nonzero()[0]
            over = over[self.rows.layout.slot[over] < 0]
            if not len(over):
                return point
            worst = over[np.argsort(-point.risk[over], kind="stable")[:REGIONS_AT_ONCE]]
            self._add_rows([Row(region=region) for region in worst.tolist()], np.zeros(len(worst)))

    def prices(self, point: Point) -> Prices:
        """The duals in the scenario's own units, cleaned so that they give a finite bound."""
        goal, rows, factor = self.goal, self.rows, self.program.factor.tolist()
        duals = point.duals / self.program.score_factor
        moving = np.where(rows.upper < np.inf, np.maximum(-duals[self._base :], 0.0), 0.0)
        binding = moving.nonzero()[0]
        rows.used[binding] = self.solves
        regions = np.append(moving, 0.0)[rows.layout.slot] * factor[MAX_RISK]
        found = [-duals[COST_ROW] * factor[COST], float(regions.sum()), -duals[TOTAL_RISK_ROW] * factor[2]]
        weights = [max(0.0, float(price)) for price in found]
        for i, most in enumerate(goal.reach(1.0)):
            if most == math.inf:
                weights[i] = 0.0
        if weights[MAX_RISK] == 0:
            regions[:] = 0.0
        return Prices(
            (weights[0], weights[1], weights[2]),
            regions,
            *rows.charges(moving),
            allowance=float(moving[binding] @ rows.upper[binding]),
            kinds=duals[FIXED_ROWS : self._base],
            noise=2 * TOLERANCE / self.program.score_factor,
        )

    def tidy(self) -> None:
        """Clear out the columns and rows that have been idle longest. The basis is kept."""
        rows = self.rows
        patience = np.where(rows.region >= 0, 60, 0)
        idle = ((rows.upper == np.inf) | (rows.region >= 0)) & (rows.used + patience < self.solves)
        keep = max(FEWEST_COLUMNS, COLUMNS_PER_ROW * (self._base + len(idle) - int(idle.sum())))
        crowded = len(self.route) > 1.5 * keep
        if not (crowded or idle.sum() > SPARE_ROWS) or (basis := self.program.basic()) is None:
            return
        slack = np.zeros(len(idle), dtype=bool)
        slack[basis[1][basis[1] >= self._base] - self._base] = True
        rows.used[idle & ~slack] = self.solves
        self._used[basis[0][basis[0] >= FIXED_COLUMNS] - FIXED_COLUMNS] = self.solves + 1
        old = np.sort(np.argsort(-self._used, kind="stable")[keep:]) if crowded else zeros(0)
        self.program.delete(ints(old + FIXED_COLUMNS), ints((idle & slack).nonzero()[0] + self._base))
        self._present.difference_update(zip(self.route[old].tolist(), self.kind[old].tolist(), strict=True))
        self.route, self.kind = np.delete(self.route, old), np.delete(self.kind, old)
        self._used = np.delete(self._used, old)
        self.rows = rows.kept(~(idle & slack))
