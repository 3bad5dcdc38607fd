"""Moving trucks between given routes to where an augmented Lagrangian is least, one kind at a time.

This is path equilibration, as in traffic assignment. The figures that carry a price are each region's risk,
then cost, then total risk. A figure's price is its fixed weight, plus its tension where that is positive:

    tension = multiplier + stiffness * (figure - level),    level = min(limit, ratio * corner)
"""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, inner, kernel, wide
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE
from paretorisk.solver.pool import Routes

BISECTIONS, NEWTON_STEPS = 40, 12

FLAT = 1e-3
"""A move is long enough once its slope is this fraction of the first."""


class Spread(NamedTuple):
    """Each kind's trucks, over its routes from `first[kind]` on."""

    first: Ints
    route: Ints
    trucks: Floats
    load: Floats


class Figures(NamedTuple):
    """The terms of the formula above, by figure. `change` is zero scratch, and `touched` scratch."""

    value: Floats
    weight: Floats
    limit: Floats
    corner: Floats
    multiplier: Floats
    stiffness: Floats
    tension: Floats
    change: Floats
    touched: Ints


@inner
def _tension(figures: Figures, j: int, level: float) -> float:
    return float(figures.multiplier[j] + figures.stiffness[j] * (figures.value[j] - level))


@inner
def _set_ratio(figures: Figures) -> float:
    """Set the tensions for the ratio that is best as things stand: raising it saves as much as it costs."""
    low, high = 0.0, 0.0
    for j in range(len(figures.value)):
        if figures.corner[j] < np.inf:
            high = max(high, _tension(figures, j, 0.0) / figures.stiffness[j] / figures.corner[j])
    for _ in range(BISECTIONS):
        if low == high:
            break
        middle = (low + high) / 2
        saving = 0.0
        for j in range(len(figures.value)):
            if middle * figures.corner[j] < figures.limit[j]:
                saving += figures.corner[j] * max(0.0, _tension(figures, j, middle * figures.corner[j]))
        if saving > 1:
            low = middle
        else:
            high = middle
    for j in range(len(figures.value)):
        level = min(figures.limit[j], low * figures.corner[j] if figures.corner[j] < np.inf else np.inf)
        figures.tension[j] = _tension(figures, j, level) if level < np.inf else 0.0
    return low


@inner
def _note(figures: Figures, count: int, j: int, change: float) -> int:
    if figures.change[j] == 0 and change != 0:
        figures.touched[count], count = j, count + 1
    figures.change[j] += change
    return count


@inner
def _note_route(routes: Routes, route: int, load: float, sign: float, figures: Figures, count: int) -> int:
    """Add what `sign` trucks on a route change. Returns how many figures are then touched."""
    own, totals, end = routes.exposure, routes.totals, len(figures.value)
    for i in range(own.first[route], own.first[route + 1]):
        count = _note(figures, count, wide(own.region[i]), sign * (own.truck[i] + load * own.load[i]))
    cost = totals[route, TRUCK_COST] + load * totals[route, LOAD_COST]
    risk = totals[route, TRUCK_RISK] + load * totals[route, LOAD_RISK]
    count = _note(figures, count, end + COST_FIGURE, sign * cost)
    return _note(figures, count, end + TOTAL_RISK_FIGURE, sign * risk)


@inner
def _after(figures: Figures, count: int, trucks: float) -> tuple[float, float, float]:
    """What moving so many trucks adds to the Lagrangian, with its first two derivatives."""
    added = slope = curve = 0.0
    for i in range(count):
        j = figures.touched[i]
        change, stiffness, before = figures.change[j], figures.stiffness[j], max(0.0, figures.tension[j])
        tension = max(0.0, figures.tension[j] + stiffness * change * trucks)
        added += figures.weight[j] * change * trucks
        slope += change * (figures.weight[j] + tension)
        if tension != before:
            added += (tension - before) * (tension + before) / (2 * stiffness)
        if tension > 0:
            curve += stiffness * change * change
    return added, slope, curve


@inner
def _best_move(figures: Figures, count: int, most: float, whole: bool) -> float:
    """How many trucks to move, by Newton's method within a bracket."""
    start = _after(figures, count, 0.0)[1]
    if start >= 0:
        return 0.0
    low, high, trucks = 0.0, most, most
    for _ in range(NEWTON_STEPS):
        _, slope, curve = _after(figures, count, trucks)
        if abs(slope) <= -FLAT * start or (slope < 0 and trucks == most):
            break
        low, high = (trucks, high) if slope < 0 else (low, trucks)
        trucks -= slope / curve
        trucks = trucks if low < trucks < high else (low + high) / 2
    else:
        trucks = low
    if not whole:
        return trucks
    fewer, more = float(np.floor(trucks)), float(np.ceil(trucks))
    return more if _after(figures, count, more)[0] < _after(figures, count, fewer)[0] else fewer


@inner
def _move(
    routes: Routes, spread: Spread, kind: int, source: int, target: int, figures: Figures, whole: bool
) -> None:
    count = _note_route(routes, wide(spread.route[source]), spread.load[kind], -1.0, figures, wide(0))
    count = _note_route(routes, wide(spread.route[target]), spread.load[kind], 1.0, figures, count)
    trucks = _best_move(figures, count, spread.trucks[source], whole)
    spread.trucks[source] -= trucks
    spread.trucks[target] += trucks
    for i in range(count):
        j = figures.touched[i]
        figures.value[j] += trucks * figures.change[j]
        figures.tension[j] += trucks * figures.change[j] * figures.stiffness[j]
        figures.change[j] = 0.0


@inner
def _lightest(routes: Routes, spread: Spread, kind: int, figures: Figures) -> int:
    """The place of the kind's route that weighs least at the present prices."""
    own, load, best, least = routes.exposure, spread.load[kind], wide(spread.first[kind]), np.inf
    cost = figures.weight[COST_FIGURE] + max(0.0, figures.tension[COST_FIGURE])
    risk = figures.weight[TOTAL_RISK_FIGURE] + max(0.0, figures.tension[TOTAL_RISK_FIGURE])
    for at in range(spread.first[kind], spread.first[kind + 1]):
        route = spread.route[at]
        weight = cost * (routes.totals[route, TRUCK_COST] + load * routes.totals[route, LOAD_COST])
        weight += risk * (routes.totals[route, TRUCK_RISK] + load * routes.totals[route, LOAD_RISK])
        for i in range(own.first[route], own.first[route + 1]):
            weight += max(0.0, figures.tension[own.region[i]]) * (own.truck[i] + load * own.load[i])
        if weight < least:
            best, least = at, weight
    return best


@kernel
def equilibrate(routes: Routes, spread: Spread, figures: Figures, whole: bool) -> float:
    """Move each kind's trucks towards its lightest route. Returns the ratio.

    A whole truck may be too much for that route and yet fit another, so `whole` tries them all.
    """
    _set_ratio(figures)
    for kind in range(len(spread.load)):
        first, end = wide(spread.first[kind]), wide(spread.first[kind + 1])
        lightest = first if whole or end - first < 2 else _lightest(routes, spread, kind, figures)
        for source in range(first, end):
            for target in range(lightest, end if whole else lightest + 1):
                if source != target and spread.trucks[source] > 0:
                    _move(routes, spread, kind, source, target, figures, whole)
    return _set_ratio(figures)
