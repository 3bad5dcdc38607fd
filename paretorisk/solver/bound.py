"""The Lagrangian bound: the one place where multipliers and lightest routes become an inequality.

A plan's figures are its risk in each region, then its cost, then its total risk. Each figure is at most its
objective and at most its limit, and each row is at most its side. So for every plan that obeys the rows,

    weights . objectives  >=  its trucks' priced routes  -  limited . limits  -  rows . sides

where an objective's weight is what the prices of its figures have left beside `limited`.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import NOTHING, ROUNDING, UNLIMITED, Inequality, Triple
from paretorisk.objectives import COST, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, floats, inner, kernel, zeros
from paretorisk.solver.rows import ROW

COST_FIGURE, TOTAL_RISK_FIGURE = -2, -1


class Multipliers(NamedTuple):
    """All that a bound is priced with. A pricer searches with one of these, and bounds with the same one.

    Attributes:
        price: By figure, what a truck pays for adding to it.
        limited: By figure, the part of its price that is for staying within `limits`.
        own: By shipment, the duals of its three rows. They tell which routes help, and may be zero.
        rows, arcs: The branches and cuts that have a multiplier, as their `dual`; and the arcs they list.
    """

    price: Floats
    limited: Floats
    limits: Floats
    own: Floats
    rows: Records
    arcs: Ints


def by_figure(values: Triple, regions: Floats) -> Floats:
    """Something of each region, then the cost and the total risk of `values`."""
    return floats(np.append(regions, (values[COST], values[TOTAL_RISK])))


def plain_multipliers(price: Floats, shipments: int) -> Multipliers:
    """Prices by figure, with no limit and no row."""
    limited, limits = np.zeros(len(price)), np.full(len(price), np.inf)
    return Multipliers(price, limited, limits, np.zeros((shipments, 3)), np.zeros(0, ROW), zeros(0))


def inequality_from(multipliers: Multipliers, least: Floats, below: Triple = UNLIMITED) -> Inequality:
    """What any multipliers prove. `least` has, for each shipment, the least that its trucks can pay at them.

    `below` is where the rows hold, if they are cuts.
    """
    cost, max_risk, total_risk, level = _lagrangian(multipliers, least)
    if not abs(level) < np.inf:
        return Inequality(NOTHING, 0.0)
    return Inequality((cost, max_risk, total_risk), level, below)


@inner
def _allowance(multiplier: float, side: float) -> float:
    if multiplier == 0:
        return 0.0
    return multiplier * side if multiplier > 0 else np.inf


@kernel
def _lagrangian(multipliers: Multipliers, least: Floats) -> tuple[float, float, float, float]:
    """The three weights and the level. The level is not finite if a multiplier is negative, or no number."""
    price, limited, limits, _, rows, _ = multipliers
    level = size = max_risk = 0.0
    for paid in least:
        level, size = level + paid, size + abs(paid)
    for figure in range(len(limited)):
        allowance = _allowance(limited[figure], limits[figure])
        level, size = level - allowance, size + abs(allowance)
    for row in rows:
        allowance = _allowance(row.dual, row.side)
        level, size = level - allowance, size + abs(allowance)
    for figure in range(len(price)):
        if not 0 <= price[figure] < np.inf:
            level = -np.inf
        if figure < len(price) + COST_FIGURE:
            max_risk += max(0.0, price[figure] - limited[figure])
    cost = max(0.0, price[COST_FIGURE] - limited[COST_FIGURE])
    total_risk = max(0.0, price[TOTAL_RISK_FIGURE] - limited[TOTAL_RISK_FIGURE])
    return cost, max_risk, total_risk, level - ROUNDING * size
