"""Column and cut generation at one node."""

import math
from typing import NamedTuple

from paretorisk.objectives import COST
from paretorisk.paths.arrays import Floats
from paretorisk.solver.dense.duals import LEVEL
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.simplex import Tableau
from paretorisk.solver.goal import Triple

MOST_ROUNDS = 200
WORTH_CUTTING = 0.03
"""Cuts go on while a round of them closes this fraction of what is left to the target."""

PERTURBATION = 1e-3
"""Where cost has no price, routes are first sought with this one, in units of s, so that none wanders."""


class Relaxed(NamedTuple):
    """A node's master after column generation.

    Attributes:
        margin: How far its optimum is beyond the target; NaN if the simplex method failed.
        inequality: The best that was proved for the node's plans, if any was.
        closed: Whether that puts every one of them beyond the target.
    """

    margin: float
    inequality: Floats | None = None
    closed: bool = False


def _beyond(inequality: Floats, target: Triple) -> float:
    """By how much an inequality puts every plan beyond the target."""
    row = inequality.tolist()
    return float(
        row[LEVEL] - sum(weight * value for weight, value in zip(row, target, strict=False) if weight)
    )


def _found_tidy_routes(engine: Engine, lp: Tableau, total_risk: float) -> bool:
    """Search with a small price on cost. That proves nothing, so the duals are read anew if it fails."""
    if engine.search(lp, PERTURBATION / engine.model.aims[COST]["scale"], total_risk, 2 * PERTURBATION):
        return True
    engine.solve(lp, 0)
    return False


def relax(engine: Engine, lp: Tableau, searches: int, precision: float = math.inf, cuts: int = 0) -> Relaxed:
    """Generate columns, and up to `cuts` rounds of cuts, until the node is closed or cannot be.

    An optimum within the target closes nothing, so the network is then searched at most `searches` times.
    Either way it is searched only until the bound is within `precision` of the optimum, if that is finite.
    """
    best, bound, cut_at = None, -math.inf, -math.inf
    for _ in range(MOST_ROUNDS):
        margin, cost, total_risk = engine.solve(lp)
        if margin <= 0 < cuts and margin - cut_at > WORTH_CUTTING * -margin and engine.cut(lp):
            cuts, cut_at = cuts - 1, margin
            continue
        if math.isnan(margin) or (margin <= 0 and searches <= 0):
            break
        searches -= 1
        if not cost and _found_tidy_routes(engine, lp, total_risk):
            continue
        added = engine.search(lp, cost, total_risk)
        if (
            engine.duals.inequality[LEVEL] > 0
            and (beyond := _beyond(engine.duals.inequality, engine.target)) > bound
        ):
            best, bound = engine.duals.inequality.copy(), beyond
        converged = margin - bound <= precision
        if not added or (converged and bound > 0):
            break
        if converged and precision < math.inf:
            searches = 0
    return Relaxed(margin, best, bound > 0)
