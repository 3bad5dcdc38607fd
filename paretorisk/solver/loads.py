"""The best loads for given trucks on given routes: a small linear program."""

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, floats, spans
from paretorisk.paths.network import (
    LOAD_COST,
    LOAD_RISK,
)
from paretorisk.solver.clock import Clock
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.pool import Pool
from paretorisk.solver.program import COST_ROW, EXCESS, FIXED_COLUMNS, FIXED_ROWS, TOTAL_RISK_ROW, Program

NEARLY_WORST = 0.7
"""Regions below this fraction of the worst get no row. Plans are summed afresh, so a miss is harmless."""


def rebalance(
    program: Program, pool: Pool, fleet: Fleet, routes: Ints, trucks: Floats, amounts: Floats, clock: Clock
) -> Floats:
    """The amounts that score best with these trucks. `program` must be bare, and aimed at the goal."""
    arrays, own = pool.arrays, pool.arrays.exposure
    shipment = arrays.shipment[routes]
    free = (fleet.flexible[shipment] & (np.bincount(shipment)[shipment] > 1)).nonzero()[0]
    if not len(free):
        return amounts
    values, risk = pool.tally(routes, trucks, amounts)
    watched = (risk >= NEARLY_WORST * values[MAX_RISK]).nonzero()[0]
    fixed_amounts = amounts.copy()
    fixed_amounts[free] = 0.0
    fixed, fixed_risk = pool.tally(routes, trucks, fixed_amounts)
    moved, slot = np.unique(shipment[free], return_inverse=True)

    factor, unit = program.factor, fleet.unit[shipment[free]]
    program.highs.changeRowBounds(COST_ROW, -np.inf, -factor[COST] * fixed[COST])
    program.highs.changeRowBounds(TOTAL_RISK_ROW, -np.inf, -factor[TOTAL_RISK] * fixed[TOTAL_RISK])
    regions = np.zeros((len(watched), FIXED_COLUMNS))
    regions[:, [MAX_RISK, EXCESS]] = -1.0
    program.add_rows(regions, floats(-factor[MAX_RISK] * fixed_risk[watched]))
    demand = floats(fleet.amount[moved] / fleet.unit[moved])
    program.add_rows(np.zeros((len(moved), 0)), demand, demand)

    # The last entry of each column collects the regions that have no row.
    columns = np.zeros((len(free), FIXED_ROWS + len(watched) + len(moved) + 1))
    row_of = np.full(len(risk), -1)
    row_of[watched] = FIXED_ROWS + np.arange(len(watched))
    starts, ends = own.first[routes[free]], own.first[routes[free] + 1]
    cells, column = spans(starts, ends), np.arange(len(free)).repeat(ends - starts)
    columns[column, row_of[own.region[cells]]] = factor[MAX_RISK] * unit[column] * own.load[cells]
    columns[:, COST_ROW] = factor[COST] * unit * arrays.totals[routes[free], LOAD_COST]
    columns[:, TOTAL_RISK_ROW] = factor[TOTAL_RISK] * unit * arrays.totals[routes[free], LOAD_RISK]
    columns[np.arange(len(free)), FIXED_ROWS + len(watched) + slot] = 1.0
    program.add_columns(columns[:, :-1], trucks[free])
    fixed_amounts[free] = unit * np.clip(program.solve(clock).col_value[FIXED_COLUMNS:], 0.0, trucks[free])
    return fixed_amounts
