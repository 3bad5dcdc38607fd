"""The simplex of weights, cut into one cell for each plan that is best somewhere."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BITS = 36
"""Vertices are rounded to so many binary digits, so that one that is found again is the same."""


class WeightCells(NamedTuple):
    """Cells that share their vertices, and so cover the simplex however those are rounded.

    Attributes:
        vertices: A row of weights each. On the simplex's edge, a weight is exactly zero.
        of_plan: The vertices of each cell, by the row of its plan, in rising order of that.
    """

    vertices: NDArray[np.float64]
    of_plan: dict[int, list[int]]

    def values(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        """At each vertex, the most that the plan of a cell around it scores. They differ only by rounding."""
        most = np.zeros(len(self.vertices))
        for plan, own in self.of_plan.items():
            most[own] = np.maximum(most[own], self.vertices[own] @ scores[plan])
        return most


def _halfspaces(scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """The solid under all scores, over every weight but the first: a wall for each weight, a floor, plans."""
    size = scores.shape[1]
    walls = np.vstack([[*np.ones(size - 1), 0, -1], -np.eye(size - 1, size + 1)])
    floor = [*np.zeros(size - 1), -1, -1]
    roofs = np.column_stack([scores[:, :1] - scores[:, 1:], np.ones(len(scores)), -scores[:, 0]])
    return np.vstack([walls, floor, roofs])


def weight_cells(scores: NDArray[np.float64], counted: Sequence[int]) -> WeightCells:
    """`scores` has a row for each plan. Two or three of its columns are `counted`, and get weights.

    A plan's weighted sum is a plane over the simplex, and the cells are the facets of the lowest of them all.
    """
    from scipy.spatial import HalfspaceIntersection, QhullError

    size, above = len(counted), (scores - scores.min(axis=0))[:, counted]
    spans = np.where(above.any(axis=0), above.max(axis=0), 1.0)
    halfspaces = _halfspaces(above / spans)
    inside = np.append(np.full(size - 1, 1 / size), -0.5)
    try:
        solid = HalfspaceIntersection(halfspaces, inside)
    except QhullError:  # Planes that nearly coincide are jiggled apart.
        solid = HalfspaceIntersection(halfspaces, inside, qhull_options="QJ")
    vertices: list[list[float]] = []
    of_plan: dict[int, list[int]] = {}
    for (*others, _), planes in zip(solid.intersections.tolist(), solid.dual_facets, strict=True):
        if size in planes:  # On the floor.
            continue
        for plan in (plane - size - 1 for plane in planes if plane > size):
            of_plan.setdefault(plan, []).append(len(vertices))
        vertices.append([0.0 if wall in planes else w for wall, w in enumerate([1 - sum(others), *others])])
    weights = np.zeros((len(vertices), scores.shape[1]))
    weights[:, counted] = np.clip(vertices, 0, None) / spans
    digits, powers = np.frexp(weights / weights.sum(axis=1, keepdims=True))
    return WeightCells(np.ldexp(np.round(digits * 2**BITS), powers - BITS), dict(sorted(of_plan.items())))
