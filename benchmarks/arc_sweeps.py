"""The weighted and the adaptive sweep, with the arc model in place of paretorisk's solver."""

import itertools
import math
import time
from dataclasses import dataclass

import numpy as np

from benchmarks.arc_model import TIE_BREAK, Answer, ArcModel
from benchmarks.arcs import Floats
from paretorisk.objectives import OBJECTIVES

SAME = 1e-7
"""A solution must be this share inside a corner to split it; HiGHS's solutions are no more exact."""

DEEP = 0.8
"""A solution that lies this share of the greatest possible depth inside a corner is good enough."""


def _solve(model: ArcModel, weights: Floats, gap: float, cap: float) -> Answer:
    return model.solve(dict(zip(OBJECTIVES, weights, strict=True)), gap=gap, time_limit=cap)


def weighted_sweep(model: ArcModel, grid: int, gap: float, cap: float, budget: float) -> list[Answer]:
    """One solve for each weighting, until `budget` seconds are spent.

    The three pure weightings double as the payoff table, and no time goes into breaking their ties.
    """
    answers: list[Answer] = []

    def solve(weights: Floats) -> None:
        if (left := budget - sum(answer.seconds for answer in answers)) > 0:
            answers.append(_solve(model, weights, gap, min(cap, left)))

    for pure in np.eye(3):
        solve(pure)
    ranges = np.ptp([model.cheapest, *(a.values for a in answers if a.values is not None)], axis=0)
    ranges = np.where(ranges > 0, ranges, np.where(model.cheapest > 0, model.cheapest, 1))
    for steps in itertools.product(range(grid - 1), repeat=3):
        if sum(steps) == grid - 1:
            solve(np.maximum(np.array(steps) / (grid - 1), TIE_BREAK) / ranges)
    return answers


class Corners:
    """The corners of the region that no point dominates, each with a lower bound on its least multiple."""

    def __init__(self) -> None:
        self.corners, self.bounds = np.full((1, 3), math.inf), np.zeros(1)

    def add(self, point: Floats) -> bool:
        """Split each corner that `point` lies inside, and say if there was one. Parts inherit its bound."""
        inside = (point < self.corners * (1 - SAME)).all(axis=1)
        corners, bounds = [self.corners[~inside]], [self.bounds[~inside]]
        for k in np.flatnonzero(point > 0):
            parts = self.corners[inside]
            parts[:, k] = point[k]
            within = (parts[:, None] <= parts[None]).all(axis=2)
            redundant = (within & ~np.triu(within.T)).any(axis=1)
            corners.append(parts[~redundant])
            bounds.append(self.bounds[inside][~redundant])
        self.corners, self.bounds = np.vstack(corners), np.concatenate(bounds)
        return bool(inside.any())

    def prove(self, corner: Floats, bound: float) -> None:
        """No plan is below `bound` times `corner`. That bounds each corner that a multiple of it covers."""
        finite = np.isfinite(corner)
        multiples = (self.corners[:, finite] / corner[finite]).max(axis=1)
        self.bounds = np.maximum(self.bounds, bound / multiples)

    @property
    def tolerance(self) -> float:
        """What the worst corner's bound proves."""
        worst = self.bounds.min(initial=1.0)
        return float(1 / worst - 1) if worst > 0 else math.inf


@dataclass(frozen=True)
class Front:
    """The points of an adaptive sweep, the tolerance that it proved, and the solves that it took."""

    points: list[Floats]
    tolerance: float
    solves: int


def adaptive_sweep(model: ArcModel, tolerance: float, time_limit: float) -> Front:
    """Work on the worst corner until every corner's bound proves `tolerance`, or time runs out."""
    deadline, needed = time.perf_counter() + time_limit, 1 / (1 + tolerance)
    # At this gap, a solve ends with a bound that suffices or with a solution well inside the corner.
    gap = (1 - needed) / 2
    corners, points, solves = Corners(), [], 0
    sizes = np.where(model.cheapest > 0, model.cheapest, 1)

    def settled(value: float, bound: float) -> bool:
        return bound >= needed or (
            value < needed and (bound >= value * needed or 1 - value >= DEEP * (1 - bound))
        )

    while corners.bounds.min(initial=1.0) < needed and (left := deadline - time.perf_counter()) > 0:
        if solves < len(OBJECTIVES):
            answer = _solve(
                model, np.maximum(np.eye(3)[solves], TIE_BREAK) * sizes[solves] / sizes, gap, left
            )
            if answer.bound > 0:
                corners.prove(np.where(np.eye(3)[solves] > 0, 1.0, math.inf), answer.bound)
        else:
            corner = corners.corners[corners.bounds.argmin()].copy()
            answer = model.least_multiple(corner, settled=settled, gap=gap, time_limit=left)
            corners.prove(corner, answer.bound)
        solves += 1
        wanted = solves <= len(OBJECTIVES) or answer.bound < needed
        if wanted and answer.values is not None and corners.add(answer.values):
            points.append(answer.values)
    return Front(points, corners.tolerance, solves)
