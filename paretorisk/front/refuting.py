"""Holding inequalities against known plans. No true one fails this, so a failure is a fault in the solver."""

from collections.abc import Iterable

import numpy as np

from paretorisk.front.goal import ROUNDING, UNLIMITED, Inequality, Triple
from paretorisk.front.solution import Solution
from paretorisk.objectives import RESOLUTION
from paretorisk.paths.arrays import Flags, Floats, floats, kernel

WEIGHTS, LEVEL, BELOW, COLUMNS = slice(0, 3), 3, slice(4, 7), 7
"""The columns of a stored inequality."""

REFUTED = "refuted_bounds"
"""The name under which a ledger counts them."""


def rows_of(inequalities: Iterable[Inequality]) -> Floats:
    """Inequalities as they are stored."""
    return floats([(*weights, level, *below) for weights, level, below in inequalities]).reshape(-1, COLUMNS)


def is_general(rows: Floats) -> Flags:
    """Which stored inequalities hold for every plan, and not only for those below a point."""
    return np.asarray(np.isinf(rows[:, BELOW]).all(axis=1))


def witnesses(plans: Iterable[Solution], limits: Triple = UNLIMITED) -> Floats:
    """The objectives of those that need no slack in a limit or a cap. Proofs are made for such plans."""
    cost, max_risk, total_risk = (limit * (1 + ROUNDING) for limit in limits)
    capped = (plan.values for plan in plans if plan.strictly_capped)
    within = [(a, b, c) for a, b, c in capped if a <= cost and b <= max_risk and c <= total_risk]
    return floats(within).reshape(-1, 3)


@kernel
def first_refuted(rows: Floats, plans: Floats) -> int:
    """The first row that one of the plans breaks by more than rounding, or else the number of rows."""
    for row in range(len(rows)):
        weights, level, below = rows[row, WEIGHTS], rows[row, LEVEL], rows[row, BELOW]
        for plan in range(len(plans)):
            weighed, applies = 0.0, True
            for objective in range(3):
                value = plans[plan, objective] * (1 + RESOLUTION)
                weighed += weights[objective] * value
                applies &= value < below[objective]
            if applies and weighed < level:
                return row
    return len(rows)
