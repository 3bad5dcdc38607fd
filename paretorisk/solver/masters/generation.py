"""Growing a solved master from what is at hand: the rows that it breaks, and recent routes that help."""

from typing import NamedTuple

import numpy as np

from paretorisk.objectives import COST, MAX_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, unsigned, wide
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE
from paretorisk.solver.masters.program import (
    COLUMNS,
    FIXED_COLUMNS,
    RATIO,
    ROWS,
    STEEP,
    TOLERANCE,
    Program,
    add_row,
    fill_entries,
    unit_for,
)
from paretorisk.solver.pool import Routes, span_of
from paretorisk.solver.rows import (
    AT_MOST,
    CAP,
    CUT,
    DEMAND,
    FLEET,
    REGION,
    SUM,
    is_counted,
    own_price,
    rounded,
)

VIOLATION = 2 * TOLERANCE
"""A row that is broken by more than this joins the master, and so does a column that gains more."""

NEGLIGIBLE = 1e-12
"""A smaller dual is rounding."""

CHOICE = np.dtype([("gain", np.float64), ("load", np.float64), ("route", np.int64)])


class Reading(NamedTuple):
    """What is read from a solution. The first four are as in `Multipliers`.

    Attributes:
        priced: How many of `rows` are filled.
        risk, fleets: The solution's risk by region, and trucks by shipment.
        cut_of: By region, the place in `rows` of its dearest cut, or -1.
        met, best: Scratch: the cells of a route that meet a cut, and each shipment's best column.
    """

    price: Floats
    limited: Floats
    own: Floats
    rows: Records
    priced: Ints
    risk: Floats
    fleets: Floats
    cut_of: Ints
    met: Ints
    best: Records


@inner
def _tally(program: Program, risk: Floats, fleets: Floats) -> None:
    own = program.routes.exposure
    for region in range(len(risk)):
        risk[region] = 0.0
    for shipment in range(len(fleets)):
        fleets[shipment] = 0.0
    for at in range(FIXED_COLUMNS, program.size[COLUMNS]):
        column = program.columns[at]
        if column.value > 0:
            owner, trucks = program.routes.shipment[column.route], column.value * column.unit
            amount = column.load * program.model.shipments[owner].unit
            fleets[owner] += trucks
            for cell in range(own.first[column.route], own.first[column.route + 1]):
                risk[own.region[cell]] += trucks * (own.truck[cell] + amount * own.load[cell])


@inner
def _add_if_new(program: Program, kind: int, index: int, side: float) -> bool:
    for at in range(program.size[ROWS]):
        if program.rows[at].kind == kind and program.rows[at].index == index:
            return False
    return add_row(program, kind, index, side)


@inner
def _add_broken_rows(program: Program, risk: Floats, fleets: Floats) -> int:
    """Of the regions and caps, those that are broken at least half as far as the worst go first."""
    aim, caps, cap_factor = program.aims[MAX_RISK], program.model.caps, program.cap_factor
    level = program.columns[MAX_RISK].value
    if aim.cost == 0:
        by_corner = aim.corner * program.columns[RATIO].value if aim.corner < np.inf else np.inf
        level = max(level, min(aim.limit, by_corner))
    worst, added = 0.0, 0
    for region in range(len(risk)):
        worst = max(worst, aim.factor * risk[region] - level)
        if risk[region] > caps[region]:
            worst = max(worst, cap_factor[region] * (risk[region] - caps[region]))
    for enough in (max(worst / 2, VIOLATION), VIOLATION):
        if added or worst <= VIOLATION:
            break
        for region in range(len(risk)):
            if aim.factor * risk[region] - level > enough:
                added += _add_if_new(program, wide(REGION), region, 0.0)
            if risk[region] > caps[region] and cap_factor[region] * (risk[region] - caps[region]) > enough:
                added += _add_if_new(program, wide(CAP), region, cap_factor[region] * caps[region])
    for shipment in range(len(fleets)):
        most = program.model.shipments[shipment].most
        if fleets[shipment] > most + VIOLATION:
            added += _add_if_new(program, wide(FLEET), shipment, most)
    return added


@inner
def _note_charge(reading: Reading, row: np.void, dual: float) -> None:
    at = reading.priced[0]
    reading.rows[at], reading.priced[0] = row, at + 1
    reading.rows[at].dual = dual
    if row["kind"] == CUT:
        dearest = reading.cut_of[row["index"]]
        if dearest < 0 or dual > reading.rows[dearest].dual:
            reading.cut_of[row["index"]] = at


@inner
def _read_multipliers(program: Program, reading: Reading) -> None:
    """The duals in the scenario's own units, without the rounding that would leave a bound of zero."""
    aims, price, limited, own = program.aims, reading.price, reading.limited, reading.own
    regions, on_max_risk = len(reading.cut_of), 0.0
    for figure in range(len(price)):
        price[figure] = limited[figure] = 0.0
    for region in range(regions):
        reading.cut_of[region] = -1
    for shipment in range(len(own)):
        own[shipment, 0] = own[shipment, 1] = own[shipment, 2] = 0.0
    reading.priced[0] = 0
    for at in range(program.size[ROWS]):
        row = program.rows[at]
        if row.dual < NEGLIGIBLE or row.side == np.inf:
            continue
        dual = row.dual / aims[RATIO].factor
        if row.kind == SUM:
            figure = COST_FIGURE if row.index == COST else TOTAL_RISK_FIGURE
            price[figure] = min(dual * aims[row.index].factor, aims[row.index].dearest)
        elif row.kind == REGION:
            price[row.index] = dual * aims[MAX_RISK].factor
            on_max_risk += price[row.index]
        elif row.kind == CAP:
            limited[row.index] = dual * program.cap_factor[row.index]
        elif DEMAND <= row.kind <= FLEET:
            own[row.index, row.kind - DEMAND] = dual
        elif row.kind >= AT_MOST:
            _note_charge(reading, row, dual)
    share = aims[MAX_RISK].dearest / on_max_risk if on_max_risk > aims[MAX_RISK].dearest else 1.0
    for region in range(regions):
        price[region] = share * price[region] + limited[region]


@inner
def _offer(program: Program, route: int, load: float, least_gain: float) -> bool:
    """Add a column if there is room, and the last duals say that it gains more than `least_gain`."""
    at = wide(program.size[COLUMNS])
    if at == len(program.columns):
        return False
    column = program.columns[at]
    column.route, column.load, column.unit = route, load, unit_for(program, route, load)
    column.value = column.reduced = column.basic = 0
    program.size[STEEP] += column.unit < 1
    if least_gain >= 0:
        fill_entries(program, at, wide(0), wide(program.size[ROWS]))
        for row in range(program.size[ROWS]):
            column.reduced += program.rows[row].dual * program.entries[row]
        if column.reduced >= -least_gain:
            return False
    program.size[COLUMNS] += 1
    return True


@kernel
def add_columns(program: Program, routes: Ints, loads: Floats, least_gain: float) -> int:
    """Add those that gain more than `least_gain`, or all if that is negative, and count them."""
    added = 0
    for at in range(len(routes)):
        added += _offer(program, wide(routes[at]), loads[at], least_gain)
    return added


@inner
def _rates_of(routes: Routes, reading: Reading, route: int) -> tuple[float, float, int]:
    """A route's weight per truck and per unit; and how many of its cells are put in `reading.met`."""
    own, totals, price, met = routes.exposure, routes.totals, reading.price, 0
    cost, total_risk = price[COST_FIGURE], price[TOTAL_RISK_FIGURE]
    truck = cost * totals[route, TRUCK_COST] + total_risk * totals[route, TRUCK_RISK]
    load = cost * totals[route, LOAD_COST] + total_risk * totals[route, LOAD_RISK]
    for cell in range(unsigned(own.first[route]), unsigned(own.first[route + 1])):
        region = unsigned(own.region[cell])
        truck += price[region] * own.truck[cell]
        load += price[region] * own.load[cell]
        reading.met[met] = cell
        met += reading.cut_of[region] >= 0
    return truck, load, met


@inner
def _try_route(program: Program, reading: Reading, route: int) -> None:
    """Make a route its shipment's best column if it is, about: a cut is taken over the route's whole risk."""
    model, routes, own = program.model, program.routes, program.routes.exposure
    owner = routes.shipment[route]
    shipment, best = model.shipments[owner], reading.best[owner]
    truck, per_unit, met = _rates_of(routes, reading, route)
    for at in range(reading.priced[0]):
        row = reading.rows[at]
        is_own_branch = row.kind != CUT and row.index == owner
        if is_own_branch and is_counted(
            row, program.arcs, routes.keys[span_of(routes, route)], model.head, model.stage[owner]
        ):
            truck += row.dual if row.kind == AT_MOST else -row.dual
    usual = (1.0, shipment.remainder, 0.0)
    for turn in range(len(usual) + met if shipment.flexible else 1):
        if turn < len(usual):
            load = usual[turn]
        else:
            cell = reading.met[turn - len(usual)]
            cut = reading.rows[reading.cut_of[own.region[cell]]]
            load = (cut.fraction * cut.divisor - own.truck[cell]) / (shipment.unit * own.load[cell])
        amount = load * shipment.unit
        gain = -truck - amount * per_unit - own_price(reading.own[owner], load, shipment.remainder)
        if gain <= best.gain or not 0 <= load <= 1:
            continue
        for cell in reading.met[:met]:
            cut = reading.rows[reading.cut_of[own.region[cell]]]
            gain -= cut.dual * rounded(
                (own.truck[cell] + amount * own.load[cell]) / cut.divisor, cut.fraction
            )
        if gain > best.gain:
            best.gain, best.route, best.load = gain, route, load


@kernel
def extend(program: Program, reading: Reading, recent: Ints, least_gain: float) -> tuple[int, int]:
    """Add the broken rows; failing those, each shipment's best column among `recent`. Counts both.

    Unless rows were added, `reading` is then that of the solution. `least_gain` is in units of the score.
    """
    _tally(program, reading.risk, reading.fleets)
    rows, columns = _add_broken_rows(program, reading.risk, reading.fleets), 0
    if rows:
        return rows, columns
    _read_multipliers(program, reading)
    for best in reading.best:
        best.gain, best.route = least_gain, -1
    for route in recent:
        _try_route(program, reading, wide(route))
    for best in reading.best:
        if best.route >= 0:
            columns += _offer(program, best.route, best.load, VIOLATION)
    return rows, columns
