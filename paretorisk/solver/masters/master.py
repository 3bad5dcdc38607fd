"""The restricted master, with only the rows and columns that matter now. It stays warm from goal to goal."""

import math
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import UNLIMITED, Goal, Triple
from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, enlarged, floats, ints
from paretorisk.paths.network import Network
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE, Multipliers, by_figure
from paretorisk.solver.caps import cap_scales
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.masters.aiming import Aim, take_aim
from paretorisk.solver.masters.dense import DenseSimplex
from paretorisk.solver.masters.generation import VIOLATION, add_columns, extend
from paretorisk.solver.masters.highs import HighsSimplex
from paretorisk.solver.masters.program import (
    ARCS,
    COLUMNS,
    EXCESS,
    FIXED_COLUMNS,
    RATIO,
    REPEATS,
    ROWS,
    STEEP,
    TOLERANCE,
    TYPICAL,
    Program,
    Simplex,
    SolverFailure,
    new_program,
)
from paretorisk.solver.masters.reading import fill_reduced_costs, new_reading
from paretorisk.solver.pool import Pool
from paretorisk.solver.rows import CAP, CUT, DEMAND, FULL_TABLEAU, REGION, REMAINDER, SUM, Model, new_rows

MOST_SHIPMENTS = 150
"""With more, the master belongs in HiGHS from the start."""

TABLEAU_ROWS, TABLEAU_COLUMNS, SPARE_ROWS, SPARE_COLUMNS = (400, 4), (800, 8), (40, 1), (60, 3)
"""Each is so many in any case, and so many for each shipment: the room in the dense tableau, the rows that
may be added at once, and the idle columns that a clear-out leaves."""

IDLE_SLACK = 1e-3 * TYPICAL
"""A region or a cut with this much room leaves at a clear-out. It comes back if it is broken."""

RECENT_ROUNDS = 6
"""Rounds of columns from the recent routes in one solve."""

UNUSED = 1e-10
"""A column with a smaller value is not in the solution."""

LIFT = 1e-10
"""Beside steep columns, each figure's price is raised by this fraction of the score.

The simplex method overlooks a gain that is tiny for each unit of such a column, but large for each truck. The
lift covers that gain, and the bound loses no more than it.
"""

SOLVE_WORK, CELL_WORK = 100, 0.05


class Usage(NamedTuple):
    """The routes of a solution, by shipment, with their trucks and their truckloads."""

    routes: Ints
    trucks: Floats
    loads: Floats


class Saved(NamedTuple):
    """A master as it once was."""

    arrays: list[Records]
    aim: Aim
    simplex: Simplex
    basis: object

    @property
    def bytes(self) -> int:
        """Roughly the memory that it takes."""
        rows, columns, *_ = self.arrays
        cells = 8 * len(rows) * len(columns) if isinstance(self.simplex, DenseSimplex) else 0
        return cells + sum(array.nbytes for array in self.arrays)


class Master:
    """Solved in a dense tableau while that has room and succeeds, and otherwise in HiGHS.

    Attributes:
        program: Its arrays are replaced whenever they must grow.
        scale: The size of each objective that it is scaled to.
    """

    def __init__(self, network: Network, model: Model, pool: Pool) -> None:
        shipments, regions = len(model.shipments), network.regions
        rows, columns, self._spare_rows, self._spare_columns = (
            fixed + each * shipments
            for fixed, each in (TABLEAU_ROWS, TABLEAU_COLUMNS, SPARE_ROWS, SPARE_COLUMNS)
        )
        self._pool, self._limits = pool, by_figure(UNLIMITED, network.caps)
        self._dense = DenseSimplex(rows, columns) if shipments <= MOST_SHIPMENTS else None
        self._highs: HighsSimplex | None = None
        self._simplex: Simplex = self._dense or self._in_highs()
        cap_factor = np.zeros(regions)
        cap_factor[np.isfinite(network.caps)] = TYPICAL / cap_scales(network)
        self.program, self.reading = new_program(model, pool.arrays, cap_factor), new_reading(model)
        table, each = model.shipments, ints(range(shipments))
        own = (new_rows(DEMAND, each, -table["demand"]), new_rows(REMAINDER, each, -table["fewest"]))
        sums = new_rows(SUM, ints([COST, TOTAL_RISK]), 0.0)
        self._first_rows = np.concatenate((sums, own[0], own[1][table["remainder"] < 1]))
        self.scale: Triple = (0.0, 0.0, 0.0)
        self._aim, self._score = Aim(Goal(), 1.0), 0.0

    @property
    def rows(self) -> Records:
        return self.program.rows[: self.program.size[ROWS]]

    @property
    def trucks(self) -> Records:
        """The columns but the fixed ones."""
        return self.program.columns[FIXED_COLUMNS : self.program.size[COLUMNS]]

    @property
    def excess(self) -> float:
        """By how much the solution breaks its rows."""
        return float(self.program.columns["value"][EXCESS])

    @property
    def feasible(self) -> bool:
        """Whether that is only rounding."""
        return self.excess <= 10 * TOLERANCE

    def make_room(self, rows: int = 0, columns: int = 0, arcs: int = 0) -> Program:
        """The program, with the pool's latest routes, and with room for these and the usual additions."""
        program, (had_rows, had_columns, had_arcs, *_) = self.program, self.program.size.tolist()
        rows, columns = had_rows + rows + self._spare_rows, had_columns + columns + self._spare_columns
        if rows > len(program.rows):
            program = program._replace(rows=enlarged(program.rows, 2 * rows), entries=np.zeros(2 * rows))
            self.reading = self.reading._replace(rows=enlarged(self.reading.rows, 2 * rows))
        if columns > len(program.columns):
            program = program._replace(columns=enlarged(program.columns, 2 * columns))
        if had_arcs + arcs > len(program.arcs):
            program = program._replace(arcs=enlarged(program.arcs, 2 * (had_arcs + arcs)))
        if program.routes is not self._pool.arrays:
            program = program._replace(routes=self._pool.arrays)
        self.program = program
        return program

    def restart(self, scale: Triple, routes: Ints, loads: Floats | None = None) -> None:
        """Begin again with only the rows that are always there, and columns on these routes.

        Without `loads`, each route gets a full truck, one with the remainder, and an empty one.
        """
        if loads is None:
            own = self.program.model.shipments[self._pool.arrays.shipment[routes]]
            partly, flexible = own["remainder"] < 1, own["flexible"] > 0
            loads = np.concatenate((np.ones(len(routes)), own["remainder"][partly], np.zeros(flexible.sum())))
            routes = np.concatenate((routes, routes[partly], routes[flexible]))
        self.scale, self.program.size[:] = scale, (0, FIXED_COLUMNS, 0, 0, 0)
        self.program.aims["factor"][:RATIO] = TYPICAL / floats(scale)
        self.add_rows(self._first_rows)
        add_columns(self.make_room(columns=len(routes)), routes, loads, -1.0)
        self._use(self._dense or self._simplex)

    def aim(self, aim: Aim) -> None:
        """Set the goal."""
        self._aim = aim
        take_aim(self.make_room(), self._aim)

    def add_rows(self, rows: Records, arcs: Ints | None = None) -> None:
        """Add rows, with the arcs that they list."""
        listed = 0 if arcs is None else len(arcs)
        program = self.make_room(rows=len(rows), arcs=listed)
        start, first_arc = program.size[ROWS], program.size[ARCS]
        program.rows[start : start + len(rows)] = rows
        program.size[ROWS] += len(rows)
        if arcs is not None:
            program.arcs[first_arc : first_arc + listed] = arcs
            program.rows["start"][start : start + len(rows)] = first_arc
            program.rows["end"][start : start + len(rows)] = program.size[ARCS] = first_arc + listed

    def watch(self, regions: Ints, capped: Ints) -> None:
        """Give rows to regions, and to the caps of regions, that have none yet."""
        self.add_rows(new_rows(REGION, regions, 0.0))
        self.add_rows(
            new_rows(CAP, capped, self.program.cap_factor[capped] * self.program.model.caps[capped])
        )

    def offer(self, routes: Ints, loads: Floats) -> int:
        """Add those of these columns that would improve the solution, and count them."""
        return add_columns(self.make_room(columns=len(routes)), routes, loads, VIOLATION)

    def refresh(self, in_doubt: bool = False) -> bool:
        """Start the next solve cold if the duals are in doubt, or have proved inexact. Says if it will."""
        in_doubt, self.program.size[REPEATS] = in_doubt or bool(self.program.size[REPEATS]), 0
        if in_doubt:
            self._simplex.forget()
        return in_doubt

    def _in_highs(self) -> HighsSimplex:
        self._highs = self._highs or HighsSimplex()
        return self._highs

    def _use(self, simplex: Simplex) -> None:
        self._simplex = simplex
        simplex.forget()

    def prefer_tableau(self) -> None:
        """Go back to the dense tableau, if it has room."""
        if self._dense and self._simplex is not self._dense and self._dense.fits(self.program):
            self._use(self._dense)

    def prefer_highs(self) -> None:
        """Go on in HiGHS from a cold start, which sheds all the rounding that pivots have gathered."""
        self._use(self._in_highs())

    def _optimise(self, program: Program, clock: Clock, ledger: Ledger) -> None:
        """From the last basis; if that fails, from none; and if the tableau fails again, in HiGHS."""
        if self._dense and self._simplex is self._dense and not self._dense.fits(program):
            program.model.full[FULL_TABLEAU] += 1
            self.prefer_highs()
        if self._simplex.optimise(program, clock):
            return
        ledger.counts["cold_restarts"] += 1
        self._simplex.forget()
        if self._simplex.optimise(program, clock):
            return
        self._simplex.forget()
        if self._simplex is not self._dense:
            raise SolverFailure
        self.prefer_highs()
        self._optimise(program, clock, ledger)

    def solve(self, clock: Clock, ledger: Ledger, with_recent: bool = True) -> float:
        """The least score over its columns and a few rounds of recent routes, with the excess's penalty."""
        clock.check()
        ledger.counts["master_solves"] += 1
        recent, rounds, growing = self._pool.recent, RECENT_ROUNDS * with_recent, True
        with ledger.phase("master"):
            while growing:
                program = self.make_room()
                self._optimise(program, clock, ledger)
                rows, columns = extend(
                    program, self.reading, recent if rounds else recent[:0], self._aim.least_gain
                )
                rounds, growing = rounds - (columns > 0), bool(rows or columns)
        ledger.work += SOLVE_WORK + CELL_WORK * int(program.size[ROWS]) * int(program.size[COLUMNS])
        optimum = program.aims["cost"] @ program.columns["value"][:FIXED_COLUMNS]
        self._score = self._aim.score_of(float(optimum))
        return self._score

    def multipliers(self) -> Multipliers:
        """Those of the last solve. They hold until the next."""
        reading = self.reading
        price, limited, rows = reading.price, reading.limited, reading.rows[: reading.priced[0]]
        if self.program.size[STEEP]:
            price, limited = self._lifted(price.copy(), limited.copy())
        return Multipliers(price, limited, self._limits, reading.own, rows, self.program.arcs)

    def _lifted(self, price: Floats, limited: Floats) -> tuple[Floats, Floats]:
        score = self._score if self.feasible and self._score > 0 else self._aim.reference
        reach = floats(self._aim.goal.reach(score))
        cost, max_risk, total_risk = LIFT * score / np.where(reach > 0, reach, self.scale)
        cap_factor = self.program.cap_factor
        for_caps = LIFT * score / TYPICAL / max(1, int(np.count_nonzero(cap_factor))) * cap_factor
        price[COST_FIGURE] += cost
        price[TOTAL_RISK_FIGURE] += total_risk
        price[:COST_FIGURE] += max_risk / len(cap_factor) + for_caps
        limited[:COST_FIGURE] += for_caps
        return price, limited

    @property
    def max_risk(self) -> float:
        """That of the solution, or the least that its goal allows."""
        return float(self.program.columns["value"][MAX_RISK] / self.program.aims["factor"][MAX_RISK])

    def usage(self) -> Usage:
        """The solution, summed by route."""
        used = self.trucks[self.trucks["value"] > UNUSED]
        routes, merged = self._pool.by_shipment(used["route"])
        trucks = used["value"] * used["unit"]
        sums = (floats(np.bincount(merged, part, len(routes))) for part in (trucks, trucks * used["load"]))
        return Usage(routes, *sums)

    def reduced_costs(self, routes: Ints, lightest: float) -> Floats:
        """About what a truck on each route, with at least this load, would add to the last solve's score."""
        costs = np.empty(len(routes))
        fill_reduced_costs(self.make_room(), self.reading, routes, lightest, costs)
        return costs

    def probe(self, branches: Records, arcs: Ints, enough: float) -> Floats:
        """For each of these rows, about how far it raises the score of the solution, up to `enough`."""
        unit = self._aim.score_of(1.0)
        return floats(unit * self._simplex.probe(self.make_room(), branches, arcs, enough / unit))

    def tidy(self) -> None:
        """Clear out the idle rows, and all but the best few idle columns. The basis is kept."""
        rows, columns = self.rows, self.program.columns[: self.program.size[COLUMNS]]
        kind = rows["kind"]
        comes_back = (kind == REGION) | (kind == CAP) | (kind == CUT) | (rows["side"] == math.inf)
        keep_row, keep_column = ~comes_back | (rows["slack"] <= IDLE_SLACK), np.ones(len(columns), dtype=bool)
        if len(columns) > len(rows) + 1.25 * self._spare_columns:
            idle = FIXED_COLUMNS + np.flatnonzero(columns["basic"][FIXED_COLUMNS:] == 0)
            keep_column[idle[columns["reduced"][idle].argsort(kind="stable")[self._spare_columns :]]] = False
        elif keep_row.all():
            return
        self._simplex.renumber(*(ints(keep.cumsum() * keep - 1) for keep in (keep_row, keep_column)))
        for lines, keep, size in ((rows, keep_row, ROWS), (columns, keep_column, COLUMNS)):
            kept = lines.compress(keep)
            lines[: len(kept)], self.program.size[size] = kept, len(kept)

    def save(self) -> Saved:
        """The master as it is, for `restore`."""
        program, size = self.program, self.program.size
        lines = self.rows, program.columns[: size[COLUMNS]], program.arcs[: size[ARCS]], program.aims, size
        return Saved([array.copy() for array in lines], self._aim, self._simplex, self._simplex.save())

    def restore(self, saved: Saved) -> None:
        """Go back to an earlier program of the same scale, with its solution and its basis."""
        program = self.program
        arrays = program.rows, program.columns, program.arcs, program.aims, program.size
        for array, old in zip(arrays, saved.arrays, strict=True):
            array[: len(old)] = old
        self._aim, self._simplex = saved.aim, saved.simplex
        self._simplex.restore(self.make_room(), saved.basis)
