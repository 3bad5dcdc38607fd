"""Which plan each weighting gives: the weight simplex, cut into one cell per plan that wins somewhere."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paretorisk.analysis.fronts import Floats, columns
from paretorisk.analysis.weighing import weight_ranges
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.front.weight_cells import weight_cells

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


def _in_order(corners: Floats) -> Floats:
    """The corners of a convex polygon, anticlockwise."""
    x, y = (corners - corners.mean(axis=0)).T
    return corners[np.argsort(np.arctan2(y, x))]


@dataclass(frozen=True)
class WeightSimplex:
    """The weightings of a run's two or three objectives, as places on the page.

    Attributes:
        scores: One row per plan: its objectives, each over its range.
    """

    scores: Floats

    @classmethod
    def of(cls, front: ShownFront) -> "WeightSimplex":
        """The simplex of a front with at least one plan."""
        scores = (front.values / weight_ranges(front.run))[:, columns(front.run.objectives)]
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

    @property
    def planes(self) -> Floats:
        """For each plan, the a, b and c of its score ax + by + c at a place."""
        at_origin, at_x, at_y = self.weights_at(np.array([[0.0, 0.0], [1, 0], [0, 1]])) @ self.scores.T
        return np.column_stack([at_x - at_origin, at_y - at_origin, at_origin])

    @cached_property
    def cells(self) -> dict[int, Floats]:
        """For each plan that some weightings give, the polygon of those weightings."""
        found = weight_cells(self.scores, range(self.scores.shape[1]))
        places = self.places_of(found.vertices)
        cells = {plan: places[own] for plan, own in found.of_plan.items()}
        if self.outline is STRIP:
            cells = {plan: np.vstack([ends * (1, 0), ends * (1, 2)]) for plan, ends in cells.items()}
        ordered = {plan: _in_order(corners) for plan, corners in cells.items()}
        return {plan: cell for plan, cell in ordered.items() if area(cell) > TIE}
