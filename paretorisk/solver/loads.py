"""The best loads for given trucks on given routes: a small linear program."""

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, floats, spans
from paretorisk.paths.network import (
    LOAD_COST,
    LOAD_RISK,
)
from paretorisk.solver.clock import Clock
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.pool import Pool, Solution
from paretorisk.solver.program import (
    COST_ROW,
    EXCESS,
    FIXED_COLUMNS,
    FIXED_ROWS,
    TOTAL_RISK_ROW,
    TYPICAL,
    Program,
    sparse,
)

NEARLY_WORST = 0.7
"""Regions below this fraction of the worst, or of their cap, get no row. Plans are summed afresh anyway."""


def rebalance(
    program: Program, pool: Pool, fleet: Fleet, caps: Floats, plan: Solution, clock: Clock
) -> Floats:
    """The amounts that score best with a plan's trucks. `program` must be bare, and aimed at the goal."""
    routes, trucks, amounts = pool.add(plan.routes), plan.trucks, plan.amounts
    arrays, own = pool.arrays, pool.arrays.exposure
    shipment = arrays.shipment[routes]
    free = (fleet.flexible[shipment] & (np.bincount(shipment)[shipment] > 1)).nonzero()[0]
    if not len(free):
        return amounts
    values, risk = pool.tally(routes, trucks, amounts)
    watched = (risk >= NEARLY_WORST * values[MAX_RISK]).nonzero()[0]
    capped = ((risk >= NEARLY_WORST * caps) & (caps > 0)).nonzero()[0]
    fixed_amounts = amounts.copy()
    fixed_amounts[free] = 0.0
    fixed, fixed_risk = pool.tally(routes, trucks, fixed_amounts)
    moved, slot = np.unique(shipment[free], return_inverse=True)

    factor, unit = program.factor, fleet.unit[shipment[free]]
    program.highs.changeRowBounds(COST_ROW, -np.inf, -factor[COST] * fixed[COST])
    program.highs.changeRowBounds(TOTAL_RISK_ROW, -np.inf, -factor[TOTAL_RISK] * fixed[TOTAL_RISK])
    each, demand = np.arange(len(free)), floats(fleet.amount[moved] / fleet.unit[moved])
    program.add_rows(sparse(len(moved)), demand, demand)
    columns = sparse(
        len(free),
        (each, COST_ROW, factor[COST] * unit * arrays.totals[routes[free], LOAD_COST]),
        (each, TOTAL_RISK_ROW, factor[TOTAL_RISK] * unit * arrays.totals[routes[free], LOAD_RISK]),
        (each, FIXED_ROWS + slot, 1.0),
    )
    program.add_columns(columns, trucks[free])

    starts, ends = own.first[routes[free]], own.first[routes[free] + 1]
    cells, column = spans(starts, ends), each.repeat(ends - starts)

    def add_regions(regions: np.ndarray, factors: Floats, most: Floats | float, *slacks: int) -> None:
        row_of, rows = np.full(len(risk), -1), np.arange(len(regions))
        row_of[regions] = rows
        kept = row_of[own.region[cells]] >= 0
        row, where = row_of[own.region[cells[kept]]], column[kept]
        loads = row, FIXED_COLUMNS + where, factors[row] * unit[where] * own.load[cells[kept]]
        matrix = sparse(len(rows), *((rows, slack, -1.0) for slack in slacks), loads)
        program.add_rows(matrix, floats(factors * (most - fixed_risk[regions])))

    add_regions(watched, np.full(len(watched), factor[MAX_RISK]), 0.0, MAX_RISK, EXCESS)
    if len(capped):
        add_regions(capped, TYPICAL / caps[capped], caps[capped], EXCESS)
    fixed_amounts[free] = unit * np.clip(program.solve(clock).col_value[FIXED_COLUMNS:], 0.0, trucks[free])
    return fixed_amounts
