"""Reading a solved master: its risks, its multipliers, and the reduced costs of known routes."""

from typing import NamedTuple

import numpy as np

from paretorisk.objectives import COST, MAX_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, unsigned, wide, zeros
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE
from paretorisk.solver.masters.program import (
    COLUMNS,
    FIXED_COLUMNS,
    RATIO,
    ROWS,
    Program,
)
from paretorisk.solver.pool import Routes, span_of
from paretorisk.solver.rows import (
    AT_MOST,
    CAP,
    CUT,
    DEMAND,
    FLEET,
    REGION,
    ROW,
    SUM,
    Model,
    is_counted,
    own_price,
    rounded,
)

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


def new_reading(model: Model) -> Reading:
    """Of no solution yet."""
    regions, shipments = len(model.caps), len(model.shipments)
    return Reading(
        price=np.zeros(regions + 2),
        limited=np.zeros(regions + 2),
        own=np.zeros((shipments, 3)),
        rows=np.zeros(0, ROW),
        priced=zeros(1),
        risk=np.zeros(regions),
        fleets=np.zeros(shipments),
        cut_of=zeros(regions),
        met=zeros(regions),
        best=np.zeros(shipments, CHOICE),
    )


@inner
def tally(program: Program, risk: Floats, fleets: Floats) -> None:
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
def _note_charge(reading: Reading, row: np.void, dual: float) -> None:
    at = reading.priced[0]
    reading.rows[at], reading.priced[0] = row, at + 1
    reading.rows[at].dual = dual
    if row["kind"] == CUT:
        dearest = reading.cut_of[row["index"]]
        if dearest < 0 or dual > reading.rows[dearest].dual:
            reading.cut_of[row["index"]] = at


@inner
def read_multipliers(program: Program, reading: Reading) -> None:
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
        if reading.cut_of[region] >= 0:
            reading.met[met], met = cell, met + 1
    return truck, load, met


@inner
def best_column(
    program: Program, reading: Reading, route: int, lightest: float, gain: float
) -> tuple[float, float]:
    """What a truck on a route gains at best, if that is above `gain`; and its load, from `lightest` on.

    It is an estimate, as a cut is taken over the route's whole risk.
    """
    model, routes, own = program.model, program.routes, program.routes.exposure
    owner = routes.shipment[route]
    shipment, best = model.shipments[owner], 0.0
    truck, per_unit, met = _rates_of(routes, reading, route)
    arcs = routes.keys[span_of(routes, route)]
    for row in reading.rows[: reading.priced[0]]:
        if row.kind != CUT and is_counted(row, program.arcs, wide(owner), arcs, model):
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
        reduced = truck + amount * per_unit + own_price(reading.own[owner], load, shipment.remainder)
        if -reduced <= gain or not lightest <= load <= 1:
            continue
        for cell in reading.met[:met]:
            cut = reading.rows[reading.cut_of[own.region[cell]]]
            ratio = (own.truck[cell] + amount * own.load[cell]) / cut.divisor
            reduced += cut.dual * rounded(ratio, cut.fraction)
        if -reduced > gain:
            gain, best = -reduced, load
    return gain, best


@kernel
def fill_reduced_costs(
    program: Program, reading: Reading, routes: Ints, lightest: float, costs: Floats
) -> None:
    """By route, about the least reduced cost of a truck with a load of `lightest` or more."""
    for at in range(len(routes)):
        costs[at] = -best_column(program, reading, wide(routes[at]), lightest, -np.inf)[0]
