"""Why a request has no plan."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from typing import TypeVar

import numpy as np

from paretorisk.front.goal import UNLIMITED, Goal, Triple, triple
from paretorisk.objectives import OBJECTIVES
from paretorisk.paths.arrays import floats
from paretorisk.paths.network import LOAD_COST, TRUCK_COST, Network
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core, Outcome
from paretorisk.solver.search import StopRule

Rule = TypeVar("Rule")

STOP_RULE = StopRule(effort=300)
"""The request is already proved infeasible; this much more goes into saying by how far."""

ANY_PLAN = StopRule(value=1e300, effort=300)
MOST_NAMED = 5
"""Of the caps that rule out every plan, so many are named."""


def _how_low(name: str, outcome: Outcome, limit: float) -> str:
    """A value has ten digits, so that it can be typed as the limit: that has a slack of one part in 1e9."""
    if outcome.solution and outcome.value - outcome.bound <= 1e-7 * outcome.value:
        return f"the lowest possible {name} is {outcome.value:.10g}"
    proved = f"{name} cannot go below {max(limit, outcome.bound) * (1 - 1e-8):.9g}"
    return f"{proved}, and the best plan found has {outcome.value:.10g}" if outcome.solution else proved


def explain_infeasible(core: Core, limits: Triple, clock: Clock) -> str:
    """Which shipment has no route, or which limit or cap cannot be met and how low that figure can go."""
    network, capped = core.given, np.isfinite(core.given.caps).nonzero()[0].tolist()
    if not capped:
        return _explain_limits(core, limits, clock)
    free = _with_caps(network, [])
    if has_no_plan(free, limits, clock):
        return _explain_limits(free, limits, clock)
    if reasons := _caps_out_of_reach(free, network, capped, clock):
        return "; ".join(reasons)
    if limits == UNLIMITED or has_no_plan(core, UNLIMITED, clock):
        return _explain_clash(network, _clashing(network, capped, UNLIMITED, clock), clock)
    clashing = _clashing(network, capped, limits, clock)
    return (
        f"with {_stated(network, clashing)}, {_explain_limits(_with_caps(network, clashing), limits, clock)}"
    )


def _with_caps(network: Network, regions: Sequence[int]) -> Core:
    """A core that knows the caps of these regions alone."""
    loosened = copy(network)
    loosened.caps = np.full(network.regions, np.inf)
    loosened.caps[regions] = network.caps[regions]
    return Core(loosened)


def has_no_plan(core: Core, limits: Triple, clock: Clock) -> bool:
    """True only if that is proved."""
    return core.solve(Goal((1.0, 0.0, 0.0), limits), ANY_PLAN, clock).verdict == "infeasible"


def _stated(network: Network, regions: Sequence[int]) -> str:
    caps = " and ".join(f"{network.region_ids[q]!r} <= {network.caps[q]:.12g}" for q in regions[:MOST_NAMED])
    more = f" and {len(regions) - MOST_NAMED} more" * (len(regions) > MOST_NAMED)
    return f"the cap{'s' * (len(regions) > 1)} {caps}{more}"


def _explain_clash(network: Network, clashing: list[int], clock: Clock) -> str:
    """For the first of some caps that leave no plan together: how low its region can go under the others."""
    together = f"no plan meets {_stated(network, clashing)} together"
    region, *others = clashing
    outcome = _least_risk(_with_caps(network, others).given, region, clock)
    if outcome.verdict == "infeasible":
        return together
    how_low = _how_low(f"risk in {network.region_ids[region]!r}", outcome, network.caps[region])
    return f"{together}: under the other{'s' * (len(others) > 1)}, {how_low}"


def _least_risk(network: Network, region: int, clock: Clock) -> Outcome:
    """The lowest risk of one region: the least cost, once that risk is all that an arc costs."""
    alone, exposure = copy(network), network.exposure
    own = exposure.region == region
    owner = np.arange(network.barrier.size).repeat(np.diff(exposure.first))[own]
    alone.rates = network.rates.copy()
    for column, risk in ((TRUCK_COST, exposure.truck), (LOAD_COST, exposure.load)):
        alone.rates[:, :, column] = floats(np.bincount(owner, risk[own], network.barrier.size)).reshape(
            network.barrier.shape
        )
    return Core(alone).solve(Goal((1.0, 0.0, 0.0)), STOP_RULE, clock)


def _caps_out_of_reach(free: Core, network: Network, capped: list[int], clock: Clock) -> list[str]:
    """The caps that no plan meets even alone. One that any plan meets needs no search of its own."""
    lowest, reasons = np.full(network.regions, np.inf), list[str]()
    for region in capped:
        if len(reasons) == MOST_NAMED or clock.expired():
            break
        if lowest[region] <= network.caps[region]:
            continue
        outcome = _least_risk(free.network, region, clock)
        if plan := outcome.solution:
            risk = free.pool.tally(free.pool.add(plan.routes), plan.trucks, plan.amounts)[1]
            lowest = np.minimum(lowest, risk)
        if outcome.bound > (cap := network.caps[region]):
            reasons.append(
                f"no plan meets {_stated(network, [region])}: {_how_low('risk there', outcome, cap)}"
            )
    return reasons


def _clashing(network: Network, capped: list[int], limits: Triple, clock: Clock) -> list[int]:
    """Few of the caps that still leave no plan."""
    return few_of(capped, lambda rest: has_no_plan(_with_caps(network, rest), limits, clock), clock)


def few_of(rules: list[Rule], leave_no_plan: Callable[[list[Rule]], bool], clock: Clock) -> list[Rule]:
    """Some of the rules that leave no plan together. Blocks of them are dropped wherever that is proved."""
    kept, block = rules, len(rules)
    while block > 1:
        block, at = (block + 1) // 2, 0
        while at < len(kept) and not clock.expired():
            rest = kept[:at] + kept[at + block :]
            if rest and leave_no_plan(rest):
                kept = rest
            else:
                at += block
    return kept


def _explain_limits(core: Core, limits: Triple, clock: Clock) -> str:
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
