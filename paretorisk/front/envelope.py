"""What the inequalities proved so far say of any weighting, without a solve.

Write each as `normal . objectives >= 1`. Any shares with `sum(share * normal) <= weights` prove that every
plan scores at least `sum(share)`. The simplex method finds the best shares, and they are then checked.
"""

import numpy as np

from paretorisk.front.goal import ROUNDING
from paretorisk.front.refuting import LEVEL, WEIGHTS, is_general
from paretorisk.paths.arrays import Floats, floats, inner, kernel, wide
from paretorisk.simplex import (
    BASIC,
    NONBASIC,
    Tableau,
    add_coefficient,
    add_entries,
    append_column,
    append_row,
    new_tableau,
    optimise,
)

MOST_PIVOTS = 100


def weighted_bounds(inequalities: Floats, weights: Floats, sizes: Floats) -> Floats:
    """For each row of `weights`, a score that no plan is below. `sizes` are typical objectives."""
    general, sizes = inequalities[is_general(inequalities)], np.where(sizes > 0, sizes, 1.0)
    normals = floats(general[:, WEIGHTS] * sizes / general[:, LEVEL, None])
    typical, bounds = weights @ sizes, np.zeros(len(weights))
    scaled = floats(weights * sizes / typical[:, None])
    steps = floats(np.diff(scaled, axis=0, prepend=0.0))
    _fill_bounds(new_tableau(3, len(normals)), normals, scaled, steps, bounds)
    return floats(bounds * typical * (1 - ROUNDING))


@inner
def _is_usable(normal: Floats, weights: Floats) -> bool:
    """An inequality that rests on an objective without weight can have a share only by rounding."""
    usable = True
    for objective in range(3):
        usable &= weights[objective] > 0 or normal[objective] == 0
    return usable


@inner
def _checked_bound(lp: Tableau, normals: Floats, weights: Floats) -> float:
    """The tableau's shares, scaled down until they fit the weights."""
    total, factor = 0.0, 1.0
    for objective in range(3):
        total = used = 0.0
        for row in range(1, lp.size[BASIC]):
            column, share = lp.names[BASIC, row], lp.cells[row, 0]
            if column >= 0 and share > 0 and _is_usable(normals[column], weights):
                total, used = total + share, used + share * normals[column, objective]
        if used > weights[objective]:
            factor = min(factor, weights[objective] / used)
    return total * factor


@kernel
def _fill_bounds(lp: Tableau, normals: Floats, weights: Floats, steps: Floats, bounds: Floats) -> None:
    """`steps` lead from each row of `weights` to the next, and from zero to the first."""
    for _ in range(3):
        append_row(lp, 0.0)
    for column in range(len(normals)):
        append_column(lp, column, normals[column])
        add_coefficient(lp, wide(0), wide(NONBASIC), column + 1, 1.0)
    for at in range(len(weights)):
        add_entries(lp, wide(0), steps[at])
        optimise(lp, wide(MOST_PIVOTS), np.inf)
        bounds[at] = _checked_bound(lp, normals, weights[at])
