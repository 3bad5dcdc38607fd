"""Column and cut generation at one node."""

import math
from typing import NamedTuple

from paretorisk.objectives import COST
from paretorisk.solver.bound import COST_FIGURE
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.simplex import Tableau
from paretorisk.solver.goal import Inequality, Triple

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
    inequality: Inequality | None = None
    closed: bool = False


def _beyond(inequality: Inequality, target: Triple) -> float:
    """By how much an inequality puts every plan beyond the target."""
    pairs = zip(inequality.weights, target, strict=True)
    return inequality.level - sum(weight * value for weight, value in pairs if weight)


def _found_tidy_routes(engine: Engine, lp: Tableau) -> bool:
    """Where cost has no price, search with a small one."""
    price = engine.duals.multipliers.price
    if price[COST_FIGURE]:
        return False
    price[COST_FIGURE] = PERTURBATION / engine.model.aims[COST]["scale"]
    added, _ = engine.search(lp, 2 * PERTURBATION)
    price[COST_FIGURE] = 0.0
    return added > 0


def relax(engine: Engine, lp: Tableau, searches: int, precision: float = math.inf, cuts: int = 0) -> Relaxed:
    """Generate columns, and up to `cuts` rounds of cuts, until the node is closed or cannot be.

    An optimum within the target closes nothing, so the network is then searched at most `searches` times.
    Either way it is searched only until the bound is within `precision` of the optimum, if that is finite.
    """
    best, bound, cut_at = None, -math.inf, -math.inf
    for _ in range(MOST_ROUNDS):
        margin = engine.solve(lp)
        if margin <= 0 < cuts and margin - cut_at > WORTH_CUTTING * -margin and engine.cut(lp):
            cuts, cut_at = cuts - 1, margin
            continue
        if math.isnan(margin) or (margin <= 0 and searches <= 0):
            break
        searches -= 1
        if _found_tidy_routes(engine, lp):
            continue
        added, inequality = engine.search(lp)
        if inequality.level > 0 and (beyond := _beyond(inequality, engine.target)) > bound:
            best, bound = inequality, beyond
        converged = margin - bound <= precision
        if not added or (converged and bound > 0):
            break
        if converged and precision < math.inf:
            searches = 0
    return Relaxed(margin, best, bound > 0)
