"""The Lagrangian bound: the one place where multipliers and lightest routes become an inequality.

A plan's figures are its risk in each region, then its cost, then its total risk. Each figure is at most its
objective and at most its limit, and each row is at most its side. So for every plan that obeys the rows,

    weights . objectives  >=  its trucks' priced routes  -  limited . limits  -  rows . sides

where an objective's weight is what the prices of its figures have left beside `limited`.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.objectives import COST, TOTAL_RISK
from paretorisk.paths.arrays import Floats, floats, kernel
from paretorisk.solver.goal import NOTHING, ROUNDING, UNLIMITED, Inequality, Triple

COST_FIGURE, TOTAL_RISK_FIGURE = -2, -1


class Multipliers(NamedTuple):
    """All that a bound is priced with. A pricer searches with one of these, and bounds with the same one.

    Attributes:
        price: By figure, what a truck pays for adding to it.
        limited: By figure, the part of its price that is for staying within `limits`.
        rows: By branch, cut or shipment's own row, its multiplier. `sides` are their right sides.
    """

    price: Floats
    limited: Floats
    limits: Floats
    rows: Floats
    sides: Floats


def by_figure(values: Triple, regions: Floats) -> Floats:
    """Something of each region, then the cost and the total risk of `values`."""
    return floats(np.append(regions, (values[COST], values[TOTAL_RISK])))


def plain_multipliers(price: Floats) -> Multipliers:
    """Prices by figure, with no limit and no row."""
    return Multipliers(price, np.zeros(len(price)), np.full(len(price), np.inf), np.zeros(0), np.zeros(0))


def inequality_from(multipliers: Multipliers, least: Floats, below: Triple = UNLIMITED) -> Inequality:
    """What any multipliers prove. `least` has, for each group of trucks, the least that it can pay at them.

    `below` is where the rows hold, if they are cuts.
    """
    cost, max_risk, total_risk, level = _lagrangian(multipliers, least)
    if not abs(level) < np.inf:
        return Inequality(NOTHING, 0.0)
    return Inequality((cost, max_risk, total_risk), level, below)


@kernel
def _lagrangian(multipliers: Multipliers, least: Floats) -> tuple[float, float, float, float]:
    """The three weights and the level. The level is not finite if a multiplier is negative, or no number."""
    price, limited, limits, rows, sides = multipliers
    level = size = max_risk = 0.0
    for paid in least:
        level, size = level + paid, size + abs(paid)
    for prices, most in ((limited, limits), (rows, sides)):
        for at in range(len(prices)):
            if prices[at] != 0:
                allowance = prices[at] * most[at] if prices[at] > 0 else np.inf
                level, size = level - allowance, size + abs(allowance)
    for figure in range(len(price)):
        if not 0 <= price[figure] < np.inf:
            level = -np.inf
        if figure < len(price) + COST_FIGURE:
            max_risk += max(0.0, price[figure] - limited[figure])
    cost = max(0.0, price[COST_FIGURE] - limited[COST_FIGURE])
    total_risk = max(0.0, price[TOTAL_RISK_FIGURE] - limited[TOTAL_RISK_FIGURE])
    return cost, max_risk, total_risk, level - ROUNDING * size
