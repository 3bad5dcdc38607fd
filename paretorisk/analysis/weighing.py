"""The two rules by which weights choose among a run's plans."""

from collections.abc import Mapping

import numpy as np

from paretorisk.analysis.fronts import (
    Floats,
    columns,
    least,
    non_dominated,
    normalised,
    quietly,
    spans,
    varying,
)
from paretorisk.analysis.landmarks import extremes
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Run

BY_PLACE = "the best match for the weights by its place on the front (pseudo-weights)"
BY_SUM = "the least weighted sum of the objectives, each divided by its range"

TIE = 1e-9
"""Weighted sums that differ by less than this share of the largest differ by rounding."""


def weight_ranges(run: Run) -> Floats:
    """What each of the three objectives is divided by in a weighted sum, for a run with plans.

    These are the ranges that a weighted sweep used, or else those between the run's extremes.
    """
    ends = run.front[list(extremes(run).values())]
    ranges = spans(ends.min(axis=0), ends.max(axis=0))
    for weighting in run.weightings:
        for name, weight in (weighting.weights or {}).items():
            if weight and (raw := weighting.raw_weights.get(name)):
                ranges[OBJECTIVES.index(name)] = weight / raw
    return ranges


def by_sum(front: Floats, weights: Mapping[str, float], ranges: Floats) -> int:
    """The row with the least weighted sum. Of rows that tie, it is the best in the other objectives."""
    scaled = (front - front.min(axis=0)) / ranges
    shares = np.array(list(weights.values())) / max(weights.values())
    sums = scaled[:, columns(weights)] @ shares
    tied = np.flatnonzero(sums <= sums.min() + TIE * sums.max())
    return int(tied[least(scaled[tied].sum(axis=1))])


def by_place(front: Floats, weights: Mapping[str, float]) -> int:
    """The plan whose pseudo-weights are nearest, among the best in the objectives that have weight."""
    scaled = normalised(front)
    order = np.argsort(scaled.sum(axis=1), kind="stable")  # Of plans that tie, the best in the rest.
    wanted = {name: weight for name, weight in weights.items() if weight > 0}
    points = scaled[order][:, columns(wanted)]
    if len(wanted) == 1:
        return int(order[least(points[:, 0])])
    best = non_dominated(points)
    # pymoo divides by each range, and by each plan's total distance from the worst values.
    live = varying(points[best])
    if live.sum() < 2:
        return int(order[best[least(points[best].sum(axis=1))]])
    shares = np.array(list(wanted.values()))[live]
    shares /= shares.max()
    with quietly():
        from pymoo.mcdm.pseudo_weights import PseudoWeights

        return int(order[best[PseudoWeights(shares / shares.sum())(points[best][:, live])]])
