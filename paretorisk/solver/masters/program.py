"""The restricted master as arrays, whatever solves it, and its coefficients.

Its first columns are the three objectives, a corner's ratio, and an excess. Only these have costs, so a new
goal changes just a few numbers. The excess, at a high price, keeps the program feasible under any limits and
branches. Every other column is a truck on a route, with a load from 0 to 1 of a full one.
"""

from typing import NamedTuple, Protocol

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, inner, unsigned, wide, zeros
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK
from paretorisk.solver.clock import Clock
from paretorisk.solver.pool import Routes, span_of
from paretorisk.solver.rows import (
    AT_LEAST,
    AT_MOST,
    CAP,
    CORNER,
    CUT,
    DEMAND,
    FLEET,
    FLOOR,
    HELD,
    LIMIT,
    REGION,
    ROW,
    SUM,
    Model,
    is_counted,
    own_coefficient,
    rounded,
)

TYPICAL = 100.0
"""The simplex method's tolerance is absolute, so each objective and the score are scaled to about this."""

TOLERANCE = 1e-9

STEEPEST = 1e4
"""A column counts trucks in units so small that no coefficient is above this.

Otherwise a road with a risk of 1e9 turns the -1e-9 trucks that are tolerated into a real gain.
"""

RATIO, EXCESS, FIXED_COLUMNS = 3, 4, 5

ROWS, COLUMNS, ARCS, STEEP, REPEATS = range(5)
"""The entries of `Program.size`. STEEP counts the columns that were ever given a small unit. REPEATS counts
the gainful columns that were in the program already, which only inexact duals can bring about."""

COLUMN = np.dtype(
    [("route", np.int32), ("basic", np.int32)]
    + [(name, np.float64) for name in ("load", "unit", "value", "reduced")]
)
"""It stands for `unit * value` trucks."""

AIM = np.dtype([(name, np.float64) for name in ("cost", "factor", "corner", "limit", "dearest")])
"""By fixed column. `factor` takes an objective, or for the ratio the score, into the program's units.

`corner` and `limit` are infinite where there is none. A dual above `dearest` can only be rounding.
"""


class Program(NamedTuple):
    """Rows and columns, with the last solution in them.

    Attributes:
        arcs: Those that the branches list.
        cap_factor: By region, from its risk to the units of its cap's row; zero where it has no cap.
        risk, entries: Scratch: by region, where it is zero between uses; and by row.
    """

    model: Model
    routes: Routes
    rows: Records
    columns: Records
    arcs: Ints
    aims: Records
    size: Ints
    cap_factor: Floats
    risk: Floats
    entries: Floats


def new_program(model: Model, routes: Routes, cap_factor: Floats) -> Program:
    """With no rows, and only the fixed columns."""
    columns, aims = np.zeros(FIXED_COLUMNS, COLUMN), np.zeros(FIXED_COLUMNS, AIM)
    scratch = np.zeros(len(cap_factor)), np.zeros(0)
    return Program(model, routes, np.zeros(0, ROW), columns, zeros(0), aims, zeros(5), cap_factor, *scratch)


class SolverFailure(Exception):
    """No optimum was reached, even from a cold start."""


class Simplex(Protocol):
    """Solves a program again and again from its last basis, taking in what has changed by itself."""

    def optimise(self, program: Program, clock: Clock) -> bool:
        """Write the optimum's values, slacks, duals and reduced costs into the program. False if it fails."""
        ...

    def forget(self) -> None:
        """Start cold next time."""
        ...

    def renumber(self, rows: Ints, columns: Ints) -> None:
        """Follow a clear-out, given as each row's and column's new number, or -1."""
        ...

    def save(self) -> object:
        """Its basis, for `restore`."""
        ...

    def restore(self, program: Program, saved: object) -> None:
        """Go back to a basis of this program."""
        ...

    def probe(self, program: Program, branches: Records, arcs: Ints, enough: float) -> Floats:
        """For each of these rows, about how far it raises the optimum, up to `enough`. That much will do."""
        ...


@inner
def sum_of(totals: Floats, route: int, objective: int, amount: float) -> float:
    """The cost or the total risk of one truck."""
    if objective == COST:
        return float(totals[route, TRUCK_COST] + amount * totals[route, LOAD_COST])
    return float(totals[route, TRUCK_RISK] + amount * totals[route, LOAD_RISK])


@inner
def _fixed_coefficient(aims: Records, column: int, kind: int, index: int) -> float:
    if column == EXCESS:
        return -1.0 if kind >= LIMIT else 0.0
    if column == RATIO:
        return float(-aims[index].corner) if kind == CORNER and aims[index].corner < np.inf else 0.0
    if kind in (REGION, FLOOR):
        return -1.0 if column == MAX_RISK else 0.0
    if kind in (SUM, CORNER, LIMIT) and index == column:
        return -1.0 if kind == SUM else 1.0
    return 0.0


@inner
def _cut_coefficient(cut: np.void, model: Model, shipment: np.void, arcs: Ints, amount: float) -> float:
    """Each arc's risk is rounded on its own, so that pricing sees the cut as tolls on arcs."""
    total, exposure, first_arc = 0.0, model.exposure, shipment["layer"] * len(model.head)
    for arc in arcs:
        for cell in range(exposure.first[first_arc + arc], exposure.first[first_arc + arc + 1]):
            if exposure.region[cell] == cut["index"]:
                risk = shipment["convoy"] * (exposure.truck[cell] + amount * exposure.load[cell])
                total += rounded(risk / cut["divisor"], cut["fraction"])
    return min(total, STEEPEST)


@inner
def _fill_truck(program: Program, route: int, load: float, unit: float, start: int, end: int) -> None:
    model, routes, rows, _, listed, aims, _, cap_factor, risk, entries = program
    own, owner, arcs = routes.exposure, routes.shipment[route], routes.keys[span_of(routes, route)]
    shipment = model.shipments[owner]
    amount, cells = load * shipment.unit, range(unsigned(own.first[route]), unsigned(own.first[route + 1]))
    needs_risks = end > start + 1 or not AT_MOST <= rows[start].kind <= AT_LEAST
    if needs_risks:
        for cell in cells:
            risk[unsigned(own.region[cell])] = own.truck[cell] + amount * own.load[cell]
    for at in range(start, end):
        row, entry = rows[at], 0.0
        kind, index = wide(row.kind), wide(row.index)
        if kind == REGION:
            entry = aims[MAX_RISK].factor * risk[index]
        elif kind == CAP:
            entry = cap_factor[index] * risk[index]
        elif kind == SUM:
            entry = aims[index].factor * sum_of(routes.totals, route, index, amount)
        elif DEMAND <= kind <= FLEET and index == owner:
            entry = own_coefficient(kind, load, shipment.remainder)
        elif kind == HELD and index == route:
            entry = -1.0
        elif kind in (AT_MOST, AT_LEAST):
            if is_counted(row, listed, wide(owner), arcs, model):
                entry = 1.0 if kind == AT_MOST else -1.0
        elif kind == CUT and risk[index] > row.fraction * row.divisor:
            entry = _cut_coefficient(row, model, shipment, arcs, amount)
        entries[at] = unit * entry
    if needs_risks:
        for cell in cells:
            risk[unsigned(own.region[cell])] = 0.0


@inner
def fill_entries(program: Program, column: int, start: int, end: int) -> None:
    """Put a column's coefficients in the rows from `start` to `end` into `program.entries`."""
    if column >= FIXED_COLUMNS:
        truck = program.columns[column]
        _fill_truck(program, wide(truck.route), truck.load, truck.unit, start, end)
        return
    for at in range(start, end):
        row = program.rows[at]
        program.entries[at] = _fixed_coefficient(program.aims, column, wide(row.kind), wide(row.index))


@inner
def unit_for(program: Program, route: int, load: float) -> float:
    """The trucks that a value of 1 stands for in a column."""
    routes, own, aims = program.routes, program.routes.exposure, program.aims
    amount, steepest = load * program.model.shipments[routes.shipment[route]].unit, STEEPEST
    for objective in (COST, TOTAL_RISK):
        steepest = max(steepest, aims[objective].factor * sum_of(routes.totals, route, objective, amount))
    for cell in range(own.first[route], own.first[route + 1]):
        factor = max(aims[MAX_RISK].factor, program.cap_factor[own.region[cell]])
        steepest = max(steepest, factor * (own.truck[cell] + amount * own.load[cell]))
    return STEEPEST / steepest


@inner
def add_row(program: Program, kind: int, index: int, side: float) -> bool:
    """Add a row, if there is room."""
    if program.size[ROWS] == len(program.rows):
        return False
    row = program.rows[program.size[ROWS]]
    row.kind, row.index, row.side = kind, index, side
    row.slack = row.dual = 0.0
    program.size[ROWS] += 1
    return True
