"""The master's optimum over the routes at hand, and trial solves of branches."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, kernel, wide
from paretorisk.solver.dense.duals import Duals, clear_duals, read_duals
from paretorisk.solver.dense.master import add_broken_rows
from paretorisk.solver.dense.model import AT_LEAST, AT_MOST, Model, add_row
from paretorisk.solver.dense.pricing import price_recent
from paretorisk.solver.dense.simplex import BASIC, Tableau, copy_tableau, optimise

PIVOTS_PER_ROW = 50
"""A solve that takes more is cycling."""

MOST_ROUNDS = 200
TRIAL_PIVOTS = 25


class Sums(NamedTuple):
    """The solution's risk by region and trucks by shipment, and scratch for `price_recent`."""

    risk: Floats
    fleets: Floats
    best: Floats


@kernel
def reoptimise(
    model: Model, lp: Tableau, duals: Duals, recent: Ints, sums: Sums, rounds: int, least_gain: float
) -> float:
    """Solve, with the rows that are broken and up to `rounds` of columns from the recent routes.

    Returns the optimum, and leaves its `duals`. It is NaN if none was reached, or a broken row has no room.
    """
    for _ in range(MOST_ROUNDS):
        if not optimise(lp, PIVOTS_PER_ROW * wide(lp.size[BASIC])):
            break
        broken, added = add_broken_rows(model, lp, sums.risk, sums.fleets)
        if added:
            continue
        if broken:
            break
        read_duals(model, lp, duals)
        rounds -= 1
        if rounds < 0 or not price_recent(model, lp, duals, recent, sums.best, least_gain):
            return float(lp.cells[0, 0])
    clear_duals(duals)
    return np.nan


@kernel
def branch(model: Model, parent: Tableau, child: Tableau, number: int, trucks: float, side: int) -> bool:
    """Make `child` the parent with a branch's count below `trucks` (side 0) or above it. False if full."""
    copy_tableau(parent, child)
    most = -np.ceil(trucks) if side else np.floor(trucks)
    return add_row(model, child, wide(AT_LEAST if side else AT_MOST), number, most)


@kernel
def try_branches(
    model: Model, lp: Tableau, trial: Tableau, found: Records, first: int, gains: Floats
) -> None:
    """Strong branching over the master's own columns: fill `gains` by candidate and side."""
    for at in range(len(found)):
        for side in range(2):
            gains[at, side] = -1.0
            if found[at].promise > 0 and branch(model, lp, trial, first + at, found[at].trucks, side):
                optimise(trial, wide(TRIAL_PIVOTS))
                gains[at, side] = max(0.0, trial.cells[0, 0] - lp.cells[0, 0])
