"""The master's rows and columns. A column is a truck on a route, with a load from 0 to 1 of a full one.

It minimises s, with each objective at most `target + (s - 1) * scale`. So s > 1 shows that no plan is below
the target. An excess, at a high price, may break all other rows, so that the program is always feasible.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, inner, wide
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK, Exposure
from paretorisk.solver.dense.simplex import BASIC, NONBASIC, Tableau, append_column, append_row
from paretorisk.solver.pool import Routes

ROUTE, SCORE, EXCESS = range(3)
"""Kinds of column. That of a route has the load as its number."""

OBJECTIVE, REGION = 3, 4
"""Rows that s relaxes: cost or total risk, and a region's risk, against the target."""

LIMIT, CAP = 5, 6
"""The same sums against the request's own limits."""

DEMAND, REMAINDER, FLEET = 7, 8, 9
"""By shipment: its truckloads; its trucks that carry at least the last, part load; its most trucks."""

HELD, AT_MOST, AT_LEAST, CUT = 10, 11, 12, 13
"""The fewest trucks on one route, for heuristics; the two sides of a branch; and a rounding cut."""

MOST_CONDITIONS = 8

FAR = 1e3
"""Stands for an infinite right side."""

LIMIT_GIVE = 0.01
"""An excess of one truck in other rows is this fraction of the scale in a limit or a cap."""

LARGEST = 1e5
"""Larger coefficients are cut down to this. That only relaxes the master."""

BUFFERS = ("rows", "columns", "cuts", "branches", "routes", "labels", "loads", "tolls", "flows")
FULL_ROWS, FULL_COLUMNS, FULL_CUTS, FULL_BRANCHES, FULL_ROUTES = range(5)
FULL_LABELS, FULL_LOADS, FULL_TOLLS, FULL_FLOWS = range(5, 9)
"""What has a fixed capacity. Running out of any only weakens a bound, or hands a corner to the core."""

SHIPMENT = np.dtype(
    [(name, np.int64) for name in ("layer", "origin", "destination", "flexible")]
    + [(name, np.float64) for name in ("unit", "demand", "remainder", "fewest", "most")]
)
"""`unit` is a full load; `demand` and `remainder` are in full loads; `fewest` and `most` count trucks."""

AIM = np.dtype([(name, np.float64) for name in ("scale", "tie", "limit", "target")])
"""By objective. `tie` is its small cost in the master, which decides between equal optima."""

CUT_RECORD = np.dtype(
    [("region", np.int64)] + [(name, np.float64) for name in ("level", "divisor", "fraction")]
)
"""A mixed-integer rounding of `the region's risk <= level`, taken truck by truck and arc by arc.

Both sides are divided by `divisor`, which leaves `fraction` on the right.
"""

BRANCH = np.dtype([("shipment", np.int64), ("conditions", np.int64), ("walls", np.int64, MOST_CONDITIONS)])
"""Counts a shipment's trucks that first cross each of some walls, in rising order, through a gate in it."""


class Model(NamedTuple):
    """All that gives a row or a column its meaning.

    Attributes:
        head, exposure: By arc, as in `Network`.
        caps: By region, the most risk that the request allows.
        stage: By shipment and node. Wall w lies between the nodes up to stage w and the others.
        gates: By branch and arc: bit c says that the arc is in the gate of condition c.
        full: How often each of `BUFFERS` had no room.
    """

    shipments: Records
    routes: Routes
    head: Ints
    exposure: Exposure
    caps: Floats
    aims: Records
    cuts: Records
    branches: Records
    stage: NDArray[np.int8]
    gates: NDArray[np.uint8]
    full: Ints


@inner
def rounded(ratio: float, fraction: float) -> float:
    """The mixed-integer rounding function, for a right side with this fractional part."""
    whole = np.floor(ratio)
    return float(whole + max(0.0, ratio - whole - fraction) / (1 - fraction))


@inner
def risk_on(exposure: Exposure, owner: int, region: int, amount: float) -> float:
    """What one truck with this amount puts on a region, along an arc or a route."""
    for cell in range(exposure.first[owner], exposure.first[owner + 1]):
        if exposure.region[cell] == region:
            return float(exposure.truck[cell] + amount * exposure.load[cell])
    return 0.0


@inner
def sum_of(totals: Floats, route: int, objective: int, amount: float) -> float:
    """The cost or the total risk of one truck."""
    if objective == COST:
        return float(totals[route, TRUCK_COST] + amount * totals[route, LOAD_COST])
    return float(totals[route, TRUCK_RISK] + amount * totals[route, LOAD_RISK])


@inner
def is_counted(model: Model, branch: int, route: int) -> bool:
    """Whether a route passes all of a branch's gates."""
    rule, routes = model.branches[branch], model.routes
    if routes.shipment[route] != rule.shipment:
        return False
    at, stage = routes.first[route] + 1, model.stage[rule.shipment]
    for condition in range(rule.conditions):
        while stage[model.head[routes.keys[at]]] <= rule.walls[condition]:
            at += 1
        if not model.gates[branch, routes.keys[at]] >> condition & 1:
            return False
    return True


@inner
def cut_coefficient(model: Model, cut: int, route: int, amount: float) -> float:
    """A truck's coefficient in a cut."""
    rule, routes = model.cuts[cut], model.routes
    ratio, fraction = risk_on(routes.exposure, route, rule.region, amount) / rule.divisor, rule.fraction
    if ratio <= fraction:
        return 0.0
    total, first = 0.0, model.shipments[routes.shipment[route]].layer * len(model.head)
    for at in range(routes.first[route] + 1, routes.first[route + 1]):
        risk = risk_on(model.exposure, first + routes.keys[at], rule.region, amount)
        total += rounded(risk / rule.divisor, fraction)
    return total


@inner
def own_coefficient(kind: int, load: float, remainder: float) -> float:
    """A truck's coefficient in one of its shipment's three rows."""
    if kind == DEMAND:
        return -load
    return -min(1.0, load / remainder) if kind == REMAINDER else 1.0


@inner
def _summed_coefficient(model: Model, kind: int, index: int, route: int, amount: float) -> float:
    """A truck's coefficient in a row that depends on where its route goes."""
    if kind in (OBJECTIVE, LIMIT):
        value = sum_of(model.routes.totals, route, index, amount) / model.aims[index].scale
    elif kind in (REGION, CAP):
        value = risk_on(model.routes.exposure, route, index, amount) / model.aims[MAX_RISK].scale
    elif kind == CUT:
        value = cut_coefficient(model, index, route, amount)
    else:
        value = (1.0 if kind == AT_MOST else -1.0) if is_counted(model, index, route) else 0.0
    return float(min(value, LARGEST))


@inner
def _plain_coefficient(kind: int, index: int, route: int, load: float, owner: int, remainder: float) -> float:
    """A truck's coefficient in any other row. These are most rows, and need no look at the model."""
    if kind == HELD:
        return -1.0 if index == route else 0.0
    return own_coefficient(kind, load, remainder) if index == owner else 0.0


@inner
def tie_cost(model: Model, route: int, load: float) -> float:
    """A truck's own small cost in the master."""
    amount, cost = load * model.shipments[model.routes.shipment[route]].unit, 0.0
    for objective in range(COST, TOTAL_RISK + 1, TOTAL_RISK):
        aim = model.aims[objective]
        cost += aim.tie * min(sum_of(model.routes.totals, route, objective, amount) / aim.scale, LARGEST)
    return cost


@inner
def add_truck(model: Model, lp: Tableau, route: int, load: float) -> bool:
    """Add a column, if there is room."""
    if lp.size[NONBASIC] == lp.cells.shape[1]:
        model.full[FULL_COLUMNS] += 1
        return False
    owner = wide(model.routes.shipment[route])
    shipment = model.shipments[owner]
    for side in range(2):
        for at in range(1, lp.size[side]):
            row, entry = lp.variables[side, at], 0.0
            kind, index = wide(row.kind), wide(row.index)
            if DEMAND <= kind <= HELD:
                entry = _plain_coefficient(kind, index, route, load, owner, shipment.remainder)
            elif kind >= OBJECTIVE:
                entry = _summed_coefficient(model, kind, index, route, load * shipment.unit)
            lp.entries[side, at] = entry
    append_column(lp, wide(ROUTE), route, load, tie_cost(model, route, load))
    return True


@inner
def add_row(model: Model, lp: Tableau, kind: int, index: int, most: float) -> bool:
    """Add a row, if there is room."""
    if lp.size[BASIC] == lp.cells.shape[0]:
        model.full[FULL_ROWS] += 1
        return False
    relaxed_by, give = SCORE if kind <= REGION else EXCESS, LIMIT_GIVE if kind in (LIMIT, CAP) else 1.0
    for side in range(2):
        for at in range(1, lp.size[side]):
            column = lp.variables[side, at]
            entry = -give if column.kind == relaxed_by else 0.0
            if column.kind == ROUTE:
                route, load, owner = (
                    wide(column.index),
                    column.number,
                    wide(model.routes.shipment[column.index]),
                )
                if DEMAND <= kind <= HELD:
                    entry = _plain_coefficient(
                        kind, index, route, load, owner, model.shipments[owner].remainder
                    )
                else:
                    entry = _summed_coefficient(model, kind, index, route, load * model.shipments[owner].unit)
            lp.entries[side, at] = entry
    append_row(lp, kind, index, most)
    return True


@inner
def target_side(aims: Records, objective: int) -> float:
    """The right side of a row that s relaxes."""
    return float(min(aims[objective].target / aims[objective].scale, FAR) - 1)


@inner
def risk_level(model: Model, region: int) -> float:
    """The most risk on a region in a plan below the target."""
    return float(min(model.aims[MAX_RISK].target, model.caps[region]))
