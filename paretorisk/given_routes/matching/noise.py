"""Measuring the noise of a line, and thinning its stops."""

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.given_routes.matching.plane import MAX_DISTANCE

SNAPPED_NOISE = 0.3
"""A line this close to the roads was drawn on them, and can tell apart ways that a recording cannot."""

_LEAST_NOISE, _MOST_NOISE = 8.0, MAX_DISTANCE / 2
"""A receiver errs in the same direction for a while, so its points are worth less than their scatter says."""

_QUANTILE, _NORMAL_AT_QUANTILE = 0.75, 1.15
"""Three quarters of normal errors are within 1.15 standard deviations."""

_CROWD, _KEPT_OF_CROWD = 16, 6


def without_stops(points: Floats, noise: float) -> Floats:
    """Crowds of points in one place become a few means. A long stop would otherwise outvote the trip."""
    bounds, total = [0], 0j
    for i, point in enumerate((points @ (1, 1j)).tolist()):
        if i > bounds[-1] and abs(point - total / (i - bounds[-1])) > 3 * noise:
            bounds.append(i)
            total = 0j
        total += point
    return np.vstack(
        [
            [part.mean(axis=0) for part in np.array_split(crowd, _KEPT_OF_CROWD)]
            if len(crowd) > _CROWD
            else crowd
            for crowd in np.split(points, bounds[1:])
        ]
    )


def scatter_of(distances: Floats) -> float:
    """The standard deviation of points to the side of a road, unmoved by a few that lie far off."""
    return float(np.quantile(distances, _QUANTILE)) / _NORMAL_AT_QUANTILE


def assumed_noise(scatter: float) -> float:
    """The standard deviation with which to match points of this scatter, if they were not snapped."""
    return min(max(scatter, _LEAST_NOISE), _MOST_NOISE)
