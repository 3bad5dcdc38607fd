"""Why a request has no plan."""

import math

from paretorisk.objectives import OBJECTIVES
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core, Outcome
from paretorisk.solver.goal import UNLIMITED, Goal, Triple, triple
from paretorisk.solver.search import StopRule

STOP_RULE = StopRule(effort=300)
"""The request is already proved infeasible; this much more goes into saying by how far."""


def _how_low(name: str, outcome: Outcome, limit: float) -> str:
    if outcome.solution and outcome.value - outcome.bound <= 1e-7 * outcome.value:
        return f"the lowest possible {name} is {outcome.value:.9g}"
    proved = f"{name} cannot go below {max(limit, outcome.bound) * (1 - 1e-8):.9g}"
    return f"{proved}, and the best plan found has {outcome.value:.9g}" if outcome.solution else proved


def explain_infeasible(core: Core, limits: Triple, clock: Clock) -> str:
    """Which shipment has no route, or which limit cannot be met and how low that objective can go."""
    if core.obstacles:
        return "; ".join(core.obstacles)
    limited = [i for i in range(3) if limits[i] < math.inf]
    stated = {i: f"{OBJECTIVES[i]} <= {limits[i]:.12g}" for i in limited}
    reasons = []
    for i in limited:
        alone = core.solve(Goal(triple(i == j for j in range(3)), UNLIMITED), STOP_RULE, clock)
        if alone.bound > limits[i] or len(limited) == 1:
            reasons.append(
                f"no plan meets the limit {stated[i]}: {_how_low(OBJECTIVES[i], alone, limits[i])}"
            )
    if reasons:
        return "; ".join(reasons)
    for i in limited:
        others = triple(math.inf if i == j else limits[j] for j in range(3))
        outcome = core.solve(Goal(triple(i == j for j in range(3)), others), STOP_RULE, clock)
        if outcome.verdict != "infeasible":
            given = " and ".join(stated[j] for j in limited if j != i)
            reasons.append(f"with {given}, {_how_low(OBJECTIVES[i], outcome, limits[i])}")
    together = f"no plan meets the limits {' and '.join(stated.values())} together"
    return f"{together}: {'; '.join(reasons)}" if reasons else together
