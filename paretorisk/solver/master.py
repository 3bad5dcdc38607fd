"""The restricted master: a column for each kind of truck on each route, and only the rows that matter now."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, floats, ints, spans, zeros
from paretorisk.paths.network import Network
from paretorisk.solver.bound import Multipliers, by_figure
from paretorisk.solver.caps import cap_scales
from paretorisk.solver.clock import Clock
from paretorisk.solver.columns import Frame, coefficients
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import NOTHING, UNLIMITED, Goal, Triple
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
    TYPICAL,
    Program,
    sparse,
)
from paretorisk.solver.rows import Row, RowSet

UNUSED = 1e-10
"""A column with a smaller value is not in the solution."""

LIFT = 1e-10
"""Beside steep columns, each objective's price is raised by this fraction of the score.

HiGHS overlooks a gain that is tiny for each unit of such a column, but large for each truck. The lift covers
that gain, and the bound loses no more than it.
"""

REGIONS_AT_ONCE, KINDS_PER_REGION = 25, 20
"""The overloaded regions that get a row before the next solve: so many, or one for so many kinds of truck."""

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
        self.excess = float(values[EXCESS])
        self.feasible = self.excess <= 10 * TOLERANCE
        self.columns = (values[FIXED_COLUMNS:] > UNUSED).nonzero()[0]
        self.routes, self._units = master.route[self.columns], master.units
        self.trucks = values[FIXED_COLUMNS:][self.columns] * master.units[self.columns]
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
        return floats(np.array(self._solution.col_dual)[FIXED_COLUMNS:] / self._units)


class Master:
    """Stays warm from one goal and node to the next.

    Attributes:
        route, kind, units: By column; the last is the number of trucks that a value of 1 stands for.
    """

    def __init__(self, network: Network, fleet: Fleet, pool: Pool, scale: Triple) -> None:
        self.network, self.fleet, self.pool = network, fleet, pool
        self.program = Program(scale)
        self.program.add_rows(sparse(len(fleet.load)), fleet.most, fleet.fewest)
        self.rows = RowSet(2 * network.regions)
        self.route, self.kind, self.units = zeros(0), zeros(0), np.zeros(0)
        self.goal = Goal()
        self.solves, self._steep = 0, False
        self._base = FIXED_ROWS + len(fleet.load)
        self._used = np.zeros(0)
        self._present: set[tuple[int, int]] = set()
        self._capped = np.isfinite(network.caps).nonzero()[0]
        factors = np.zeros((2, network.regions))
        factors[0], factors[1, self._capped] = self.program.factor[MAX_RISK], TYPICAL / cap_scales(network)
        self._frame = Frame(
            fleet.load, self.program.factor, factors.ravel(), self._base, zeros(network.arcs) - 1
        )
        self._sides = np.zeros(2 * network.regions)
        self._sides[network.regions + self._capped] = factors[1, self._capped] * network.caps[self._capped]
        self._limits = by_figure(UNLIMITED, network.caps)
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
        columns, units = coefficients(self.pool.arrays, routes, kinds, self._frame, self.rows.layout, 0)
        self.program.add_columns(columns)
        self._present.update(fresh)
        self.route, self.kind = np.concatenate((self.route, routes)), np.concatenate((self.kind, kinds))
        self.units, self._steep = np.concatenate((self.units, units)), self._steep or units.min() < 1
        self._used = np.concatenate((self._used, np.full(len(units), self.solves)))
        return len(fresh)

    def _add_rows(self, rows: Sequence[Row], upper: Floats) -> None:
        had, new = len(self.rows.rows), np.arange(len(rows))
        self.rows.extend(rows, upper, self.solves)
        start, layout, slots = self._base + had, self.rows.layout, self.rows.region[had:]
        cells, _ = coefficients(self.pool.arrays, self.route, self.kind, self._frame, layout, start)
        column = cells.starts.searchsorted(np.arange(len(cells.place)), "right") + (FIXED_COLUMNS - 1)
        regions = new[(slots >= 0) & (slots < self.network.regions)]
        parts = (regions, MAX_RISK, -1.0), (new, EXCESS, -1.0), (cells.place - start, column, cells.value)
        self.program.add_rows(sparse(len(rows), *parts), upper)

    def watch(self, slots: Ints) -> None:
        """Give rows to these regions and caps, numbered as in `Row.region`, unless they have one."""
        if len(slots := slots[self.rows.layout.slot[slots] < 0]):
            self._add_rows([Row(region=slot) for slot in slots.tolist()], self._sides[slots])

    def impose(self, wanted: Mapping[Row, float]) -> None:
        """Make these the only branches and cuts in force. Others are switched off, which keeps the basis."""
        rows = self.rows
        upper = np.where(rows.region >= 0, rows.upper, np.inf)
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
        fewest, most = fewest / self.units[columns], np.full(len(columns), np.inf)
        self.program.highs.changeColsBounds(len(columns), ints(columns + FIXED_COLUMNS), fewest, most)

    def solve(self, clock: Clock) -> Point:
        """The optimum over the present columns, once every region that it overloads has a row."""
        while True:
            point = Point(self, self.program.solve(clock))
            self.solves += 1
            self._used[point.columns] = self.solves
            if not len(overloaded := self._overloaded(point)):
                return point
            self.watch(overloaded[: max(REGIONS_AT_ONCE, self._base // KINDS_PER_REGION)])

    def _overloaded(self, point: Point) -> Ints:
        """The regions and caps without a row that an optimum breaks, the worst first."""
        goal, regions, factor = self.goal, self.network.regions, self.program.factor[MAX_RISK]
        level = point.max_risk if goal.weights[MAX_RISK] else goal.reach(point.ratio)[MAX_RISK]
        if not len(self._capped) and (point.values[MAX_RISK] - level) * factor <= TOLERANCE:
            return zeros(0)
        over = np.concatenate((point.risk, point.risk)) * self._frame.slot_factor - self._sides
        over[:regions] -= level * factor
        slots = ((over > TOLERANCE) & (self.rows.layout.slot < 0)).nonzero()[0]
        return ints(slots[np.argsort(-over[slots], kind="stable")])

    def prices(self, point: Point) -> Prices:
        """The duals in the scenario's own units, cleaned so that they give a finite bound."""
        goal, rows, factor = self.goal, self.rows, self.program.factor.tolist()
        duals = point.duals / self.program.score_factor
        moving = np.where(rows.upper < np.inf, np.maximum(-duals[self._base :], 0.0), 0.0)
        rows.used[moving > 0] = self.solves
        regions, caps = (np.append(moving, 0.0)[rows.layout.slot] * self._frame.slot_factor).reshape(2, -1)
        cost = max(0.0, -duals[COST_ROW] * factor[COST])
        total_risk = max(0.0, -duals[TOTAL_RISK_ROW] * factor[TOTAL_RISK])
        if self._steep:
            score = point.score if point.feasible and point.score > 0 else TYPICAL / self.program.score_factor
            sizes = (most or size for most, size in zip(goal.reach(score), self.program.scale, strict=True))
            lift = [LIFT * score / size for size in sizes]
            cost, total_risk = cost + lift[COST], total_risk + lift[TOTAL_RISK]
            regions += lift[MAX_RISK] / len(regions)
            share = LIFT * score / TYPICAL / max(1, len(self._capped))
            caps += share * self._frame.slot_factor[len(regions) :]
        bounded = [most < math.inf for most in goal.reach(1.0)]
        weights = cost * bounded[COST], 0.0, total_risk * bounded[TOTAL_RISK]
        multipliers = Multipliers(
            by_figure(weights, regions * bounded[MAX_RISK] + caps),
            by_figure(NOTHING, caps),
            self._limits,
            np.where(rows.region < 0, moving, 0.0),
            rows.upper,
        )
        noise = 2 * TOLERANCE / self.program.score_factor
        return Prices(multipliers, duals[FIXED_ROWS : self._base], noise, rows.layout)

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
        self._used, self.units = np.delete(self._used, old), np.delete(self.units, old)
        self.rows = rows.kept(~(idle & slack))
