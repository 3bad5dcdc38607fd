"""A claim as a list of goals, and how far an inequality proves each.

A goal is a point u, and a plan y scores `max(y / u)` or `sum(y / u)` on it. A goal's *ratio* is a score that
no plan is below. The least ratio r over the goals gives the checked figure:

    a front's tolerance    1 / r - 1     its corners, scored by the maximum
    a solve's bound        r * value     value / weights, scored by the sum
    the weighted gap       1 - r         the same for each vertex of the cells in which one plan is best
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from paretorisk.audit.bounds import Indices, ValidInequality
from paretorisk.audit.hints import Floats

FLAT = 1e-12
"""A plan must be better by this share to cut a piece off another's cell. A larger cell is only weaker."""


class Goals(NamedTuple):
    """Points with no zero in them. An objective that plays no part is infinite."""

    points: Floats
    summed: bool

    def ratios(self, inequality: ValidInequality) -> Floats:
        """A plan that scores s has `weights . y` at most s times `reach`, and so s >= level / reach."""
        if not inequality.level > 0:
            return np.zeros(len(self.points))
        terms = np.where(inequality.weights > 0, self.points, 0.0) * inequality.weights
        reach = terms.max(axis=1) if self.summed else terms.sum(axis=1)
        with np.errstate(divide="ignore"):
            return np.asarray(inequality.level / reach)

    def score(self, values: Floats) -> float:
        """The least that a plan scores on any of them."""
        terms = values / self.points
        return float((terms.sum(axis=1) if self.summed else terms.max(axis=1)).min(initial=math.inf))


def corners(front: Floats) -> Goals:
    """Points u such that what no plan of the front equals or beats is strictly below one of them.

    Plans come by rising cost. `stairs` holds the corners, in the two risks, of all that came before.
    """
    found, stairs = [], [(math.inf, math.inf)]
    for cost, worst, total in sorted(front.tolist()):
        start = end = bisect_right(stairs, (worst, math.inf))
        while end < len(stairs) and stairs[end][1] > total:
            end += 1
        if passed := stairs[start:end]:
            found += [(cost, *stair) for stair in passed]
            stairs[start:end] = [(worst, passed[0][1]), (passed[-1][0], total)]
    points = np.array([*found, *((math.inf, *stair) for stair in stairs)])
    return Goals(points[(points > 0).all(axis=1)], summed=False)


def weighted(weights: Floats, values: Floats) -> Goals:
    """Weightings, each with the value that a score of 1 stands for. Nothing is below a value of zero."""
    with np.errstate(divide="ignore", over="ignore"):
        return Goals(values[values > 0, None] / weights[values > 0], summed=True)


def every_weighting(front: Floats, counted: Indices) -> Goals:
    """On a plan's cell its value is linear and the optimum concave, so their ratio is least at a vertex."""
    sizes = np.where(front.max(axis=0) > 0, front.max(axis=0), 1.0)
    triangle = np.eye(3)[counted] / sizes
    cells = [_cell(triangle, plan, front) for plan in front]
    values = [cell @ plan for cell, plan in zip(cells, front, strict=True)]
    return weighted(np.concatenate(cells), np.concatenate(values))


def _cell(polygon: Floats, plan: Floats, front: Floats) -> Floats:
    """The vertices of the part of a polygon of weights in which no other plan is better than this one."""
    for _ in front:
        losses = polygon @ plan * (1 - FLAT) - front @ polygon.T
        if not (losses > 0).any():
            break
        loss = polygon @ (plan - front[losses.max(axis=1).argmax()])
        kept = []
        for one in range(len(polygon)):
            other = (one + 1) % len(polygon)
            if loss[one] <= 0:
                kept.append(polygon[one])
            if np.sign(loss[one]) * np.sign(loss[other]) < 0:
                near, far = abs(loss[one]), abs(loss[other])
                kept.append((far * polygon[one] + near * polygon[other]) / (near + far))
        polygon = np.reshape(kept, (-1, 3))
    return polygon
