"""Growing a solved master from what is at hand: the rows that it breaks, and recent routes that help."""

import numpy as np

from paretorisk.objectives import MAX_RISK
from paretorisk.paths.arrays import Floats, Ints, inner, kernel, wide
from paretorisk.solver.masters.program import (
    COLUMNS,
    FIXED_COLUMNS,
    RATIO,
    REPEATS,
    ROWS,
    STEEP,
    TOLERANCE,
    Program,
    add_row,
    fill_entries,
    unit_for,
)
from paretorisk.solver.masters.reading import Reading, best_column, read_multipliers, tally
from paretorisk.solver.rows import (
    CAP,
    FLEET,
    REGION,
)

VIOLATION = 2 * TOLERANCE
"""A row that is broken by more than this joins the master, and so does a column that gains more."""

INEXACT = 1e-7
"""If a column of the program seems to gain more, its duals are worth solving for again."""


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
def _offer(program: Program, route: int, load: float, least_gain: float) -> bool:
    """Add a column if there is room, and the last duals say that it gains more than `least_gain`."""
    at = wide(program.size[COLUMNS])
    if at == len(program.columns):
        return False
    column = program.columns[at]
    column.route, column.load, column.unit = route, load, unit_for(program, route, load)
    column.value = column.reduced = column.basic = 0
    if column.unit < 1:
        program.size[STEEP] += 1
    if least_gain >= 0:
        fill_entries(program, at, wide(0), wide(program.size[ROWS]))
        for row in range(program.size[ROWS]):
            column.reduced += program.rows[row].dual * program.entries[row]
        if column.reduced >= -least_gain:
            return False
        for other in program.columns[FIXED_COLUMNS:at]:
            if other.route == route and other.load == load:
                if column.reduced < -INEXACT:
                    program.size[REPEATS] += 1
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


@kernel
def extend(program: Program, reading: Reading, recent: Ints, least_gain: float) -> tuple[int, int]:
    """Add the broken rows; failing those, each shipment's best column among `recent`. Counts both.

    Unless rows were added, `reading` is then that of the solution. `least_gain` is in units of the score.
    """
    tally(program, reading.risk, reading.fleets)
    rows, columns = _add_broken_rows(program, reading.risk, reading.fleets), 0
    if rows:
        return rows, columns
    read_multipliers(program, reading)
    for best in reading.best:
        best.gain, best.route = least_gain, -1
    for route in recent:
        best = reading.best[program.routes.shipment[route]]
        gain, load = best_column(program, reading, wide(route), 0.0, best.gain)
        if gain > best.gain:
            best.gain, best.route, best.load = gain, route, load
    for best in reading.best:
        if best.route >= 0:
            columns += _offer(program, best.route, best.load, VIOLATION)
    return rows, columns
