"""Starting the master, aiming it, and solving it with only the rows that matter now."""

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, inner, kernel, wide
from paretorisk.solver.dense.model import (
    CAP,
    CUT,
    DEMAND,
    EXCESS,
    FAR,
    FLEET,
    LIMIT,
    OBJECTIVE,
    REGION,
    REMAINDER,
    ROUTE,
    SCORE,
    Model,
    add_row,
    add_truck,
    risk_level,
    target_side,
    tie_cost,
)
from paretorisk.solver.dense.simplex import (
    BASIC,
    NONBASIC,
    Tableau,
    add_entries,
    append_column,
    drop,
    set_costs,
)

PENALTY = 10.0
"""The price of the excess, in units of s."""

VIOLATION = 1e-7
"""A row that is broken by more than this joins the master. It is far above the simplex method's tolerance."""

IDLE_SLACK = 1e-3
"""A region or a cut with this much room leaves the master when it is tidied."""


@kernel
def start(model: Model, lp: Tableau) -> None:
    """Make `lp` the master with no route."""
    for entry in range(len(lp.size)):
        lp.size[entry] = entry <= NONBASIC
    lp.cells[0, 0] = lp.entries[NONBASIC, 1] = 0.0
    append_column(lp, wide(SCORE), wide(0), 0.0, 1.0)
    append_column(lp, wide(EXCESS), wide(0), 0.0, PENALTY)
    for objective in range(COST, TOTAL_RISK + 1, TOTAL_RISK):
        aim = model.aims[objective]
        add_row(model, lp, wide(OBJECTIVE), objective, target_side(model.aims, objective))
        if aim.limit < FAR * aim.scale:
            add_row(model, lp, wide(LIMIT), objective, aim.limit / aim.scale)
    for index in range(len(model.shipments)):
        shipment = model.shipments[index]
        add_row(model, lp, wide(DEMAND), index, -shipment.demand)
        if shipment.remainder < 1:
            add_row(model, lp, wide(REMAINDER), index, -shipment.fewest)


@kernel
def add_trucks(model: Model, lp: Tableau, routes: Ints, loads: Floats) -> None:
    """Add those of these columns that are new."""
    for i in range(len(routes)):
        present = False
        for side in range(2):
            for at in range(1, lp.size[side]):
                column = lp.variables[side, at]
                present |= column.kind == ROUTE and column.index == routes[i] and column.number == loads[i]
        if not present:
            add_truck(model, lp, wide(routes[i]), loads[i])


@kernel
def retie(model: Model, lp: Tableau) -> None:
    """Give the columns the costs that the aims' ties now ask for."""
    for side in range(2):
        for at in range(1, lp.size[side]):
            column = lp.variables[side, at]
            cost = 1.0 if column.kind == SCORE else PENALTY if column.kind == EXCESS else 0.0
            lp.entries[side, at] = (
                tie_cost(model, wide(column.index), column.number) if column.kind == ROUTE else cost
            )
    set_costs(lp)


@kernel
def aim_at_target(model: Model, lp: Tableau) -> None:
    """Move the right sides to the target, and lift the cuts that do not hold for it."""
    for side in range(2):
        for at in range(1, lp.size[side]):
            row = lp.variables[side, at]
            most = row.number
            if row.kind in (OBJECTIVE, REGION):
                most = target_side(model.aims, wide(row.index if row.kind == OBJECTIVE else MAX_RISK))
            elif row.kind == CUT:
                cut = model.cuts[row.index]
                most = FAR if cut.level < risk_level(model, cut.region) else np.floor(cut.level / cut.divisor)
            lp.entries[side, at], row.number = most - row.number, most
    add_entries(lp, wide(0))


@inner
def tally(model: Model, lp: Tableau, risk: Floats, fleets: Floats) -> float:
    """Sum the solution's risk by region and its trucks by shipment, and return s."""
    own, score = model.routes.exposure, 0.0
    for region in range(len(risk)):
        risk[region] = 0.0
    for index in range(len(fleets)):
        fleets[index] = 0.0
    for i in range(1, lp.size[BASIC]):
        column, value = lp.variables[BASIC, i], lp.cells[i, 0]
        if column.kind == SCORE:
            score = value
        elif column.kind == ROUTE and value > 0:
            owner = model.routes.shipment[column.index]
            amount = column.number * model.shipments[owner].unit
            fleets[owner] += value
            for cell in range(own.first[column.index], own.first[column.index + 1]):
                risk[own.region[cell]] += value * (own.truck[cell] + amount * own.load[cell])
    return score


@inner
def _has_row(lp: Tableau, kind: int, index: int) -> bool:
    for side in range(2):
        for at in range(1, lp.size[side]):
            if lp.variables[side, at].kind == kind and lp.variables[side, at].index == index:
                return True
    return False


@inner
def _drop_idle_rows(lp: Tableau, slack: float) -> None:
    """Those with more than this slack. They come back by themselves if they are broken."""
    for i in range(lp.size[BASIC] - 1, 0, -1):
        if lp.variables[BASIC, i].kind in (REGION, CAP, CUT) and lp.cells[i, 0] > slack:
            drop(lp, wide(BASIC), i)


@inner
def add_broken_rows(model: Model, lp: Tableau, risk: Floats, fleets: Floats) -> tuple[int, int]:
    """Count the rows that the solution breaks most, and those added. `risk` is left as the solution's."""
    scale, side = model.aims[MAX_RISK].scale, target_side(model.aims, wide(MAX_RISK))
    level = (tally(model, lp, risk, fleets) + side) * scale
    if lp.size[BASIC] == len(lp.cells):
        _drop_idle_rows(lp, VIOLATION)
    worst, broken, before = 0.0, 0, lp.size[BASIC]
    for region in range(len(risk)):
        worst = max(worst, risk[region] - min(level, model.caps[region]))
    for enough in (max(worst / 2, VIOLATION * scale), VIOLATION * scale):
        for region in range(len(risk)):
            if risk[region] > level + enough and not _has_row(lp, wide(REGION), region):
                broken += 1
                add_row(model, lp, wide(REGION), region, side)
            if risk[region] > model.caps[region] + enough and not _has_row(lp, wide(CAP), region):
                broken += 1
                add_row(model, lp, wide(CAP), region, model.caps[region] / scale)
        if broken:
            break
    for index in range(len(fleets)):
        most = model.shipments[index].most
        if fleets[index] > most + VIOLATION and not _has_row(lp, wide(FLEET), index):
            broken += 1
            add_row(model, lp, wide(FLEET), index, most)
    return broken, lp.size[BASIC] - before


@kernel
def tidy(lp: Tableau, spare_columns: int) -> None:
    """Drop idle rows, and all but the best few nonbasic columns."""
    _drop_idle_rows(lp, IDLE_SLACK)
    # Bisection on a log scale finds a reduced cost below which few enough columns lie.
    low, high = 1e-9, 1e3
    for _ in range(8):
        middle, count = np.sqrt(low * high), 0
        for j in range(1, lp.size[NONBASIC]):
            count += lp.variables[NONBASIC, j].kind == ROUTE and -lp.cells[0, j] < middle
        low, high = (middle, high) if count <= spare_columns else (low, middle)
    for j in range(lp.size[NONBASIC] - 1, 0, -1):
        if lp.variables[NONBASIC, j].kind == ROUTE and -lp.cells[0, j] >= low:
            drop(lp, wide(NONBASIC), j)
