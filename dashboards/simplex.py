"""Which plan each weighting gives: the weight simplex, cut into one cell per plan that wins somewhere."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paretorisk.analysis.fronts import Floats, columns, spans
from paretorisk.analysis.landmarks import extremes
from paretorisk.dashboards.front_data import Front

HEIGHT = math.sqrt(3) / 2
TRIANGLE = np.array([[0, 0], [1, 0], [0.5, HEIGHT]])
STRIP = np.array([[0, 0], [1, 0], [1, 0.22], [0, 0.22]])
"""The weightings of two objectives lie on a line, which is drawn with some height."""

TIE = 1e-12
"""Scaled scores are about 1, so a plan that wins by less than this wins by rounding."""


def area(polygon: Floats) -> float:
    """Above zero if the corners run anticlockwise."""
    x, y = polygon.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _clipped(polygon: Floats, excess: Floats) -> Floats:
    """The part of a convex polygon where a linear function, given at its corners, is at most zero."""
    kept = []
    for i, corner in enumerate(polygon):
        after = (i + 1) % len(polygon)
        if excess[i] <= 0:
            kept.append(corner)
        if excess[i] * excess[after] < 0:
            kept.append(corner + (polygon[after] - corner) * excess[i] / (excess[i] - excess[after]))
    return np.array(kept).reshape(-1, 2)


def _ranges(front: Front) -> Floats:
    """What weights are relative to: the ranges that a weighted sweep used, or else those of the extremes."""
    run = front.run
    ends = front.values[list(extremes(run).values())][:, columns(run.objectives)]
    ranges = spans(ends.min(axis=0), ends.max(axis=0))
    for weighting in run.weightings:
        relative = np.array([(weighting.weights or {}).get(name, 0) for name in run.objectives])
        raw = np.array([weighting.raw_weights.get(name, 0) for name in run.objectives])
        if relative.all() and raw.all():
            return np.asarray(relative / raw)
    return ranges


@dataclass(frozen=True)
class Simplex:
    """The weightings of a run's two or three objectives, as places on the page.

    Attributes:
        scores: One row per plan: its objectives, each over its range.
    """

    scores: Floats

    @classmethod
    def of(cls, front: Front) -> "Simplex":
        """The simplex of a front with at least one plan."""
        scores = front.values[:, columns(front.run.objectives)] / _ranges(front)
        scores -= scores.min(axis=0)
        return cls(scores / (scores.max() or 1))

    @property
    def outline(self) -> Floats:
        """The corners of the whole picture."""
        return TRIANGLE if self.scores.shape[1] == 3 else STRIP

    def weights_at(self, places: Floats) -> Floats:
        """One row of weights, adding up to 1, for each place."""
        x, y = places.T
        if self.outline is STRIP:
            return np.column_stack([1 - x, x])
        top = y / HEIGHT
        return np.column_stack([1 - x - top / 2, x - top / 2, top])

    def places_of(self, weights: Floats) -> Floats:
        """The inverse of `weights_at`."""
        corners = TRIANGLE if self.outline is TRIANGLE else STRIP[:2] + np.array([0, STRIP[2, 1] / 2])
        return np.asarray(weights / weights.sum(axis=1, keepdims=True) @ corners)

    def winners(self, weights: Floats) -> list[int]:
        """The best plan for each row of weights. Where a weight is zero, that objective breaks ties."""
        return list(((weights + 1e3 * TIE) @ self.scores.T).argmin(axis=1).tolist())

    def _cell(self, plan: int) -> Floats:
        polygon, lead = self.outline, (self.scores[plan] - self.scores).T
        while len(polygon) >= 3:
            excess = self.weights_at(polygon) @ lead
            rival = excess.max(axis=0).argmax()
            if excess[:, rival].max() <= TIE:
                break
            polygon = _clipped(polygon, excess[:, rival])
        return polygon

    @cached_property
    def cells(self) -> dict[int, Floats]:
        """For each plan that some weightings give, the polygon of those weightings."""
        cells = {plan: self._cell(plan) for plan in range(len(self.scores))}
        return {plan: cell for plan, cell in cells.items() if len(cell) >= 3 and area(cell) > TIE}
