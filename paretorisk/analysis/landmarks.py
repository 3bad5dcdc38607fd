"""Plans that stand out on a front: its extremes, its knees, and a short list that represents it."""

from collections.abc import Mapping
from numbers import Integral

import numpy as np

from paretorisk.analysis.fronts import NOISE, Floats, columns, contenders, least, normalised, quietly
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import as_run
from paretorisk.objectives import checked_values
from paretorisk.run import Run

NEIGHBOURHOOD = 0.125
"""pymoo's radius for trade-offs. A knee is the best plan this far around, or a dense front has hundreds."""


def _candidates(run: Run, limits: Mapping[str, float] | None) -> tuple[list[int], Floats]:
    """The indices of the plans worth choosing from, and their normalised values in the run's objectives."""
    rows = contenders(run, checked_values(limits, "limit"))
    points = run.front[rows][:, columns(run.objectives)]
    return rows.tolist(), normalised(points) if rows.size else points


def _best_in_each(points: Floats) -> list[int]:
    return [least(column, points.sum(axis=1)) for column in points.T]


def extremes(run: Run) -> dict[str, int]:
    """The index of the best plan in each of the run's objectives. Empty if it has no plans."""
    if not run.plans:
        return {}
    indices, points = _candidates(run, None)
    return {name: indices[row] for name, row in zip(run.objectives, _best_in_each(points), strict=True)}


def _may_be_knee(points: Floats, row: int) -> bool:
    """A knee is not an end of the front, and bulges towards the ideal: a flat front has none."""
    totals = points.sum(axis=1)
    ends = points.max(axis=1) > 1 - NOISE
    if ends[row] or not ends.any() or totals[row] > totals[ends].max() - NOISE:
        return False
    near = np.flatnonzero(np.linalg.norm(points - points[row], axis=1) <= NEIGHBOURHOOD)
    return bool(near[least(totals[near])] == row)


def main_knee(points: Floats) -> int | None:
    """The normalised point from which every move loses more than it gains, unless it is an end."""
    row = least(points.sum(axis=1))
    return row if _may_be_knee(points, row) else None


def compromise(points: Floats) -> int:
    """The main knee of normalised points, or else the point whose worst objective is least."""
    knee = main_knee(points)
    return least(points.max(axis=1), points.sum(axis=1)) if knee is None else knee


def _high_trade_offs(points: Floats) -> list[int]:
    with quietly():
        from pymoo.mcdm.high_tradeoff import HighTradeoffPoints

        try:
            found = HighTradeoffPoints()(points)
        except ValueError:  # No point has a finite trade-off with its neighbours.
            return []
    return [] if found is None else [int(row) for row in np.atleast_1d(found)]


def knees(run: Run | StrPath, *, limits: Mapping[str, float] | None = None) -> list[int]:
    """The indices of the plans where a small gain in one objective costs much in another, best first.

    Each objective is scaled to its range on the front, so units do not matter. The knees are the plan with
    the least sum of scaled objectives, and those of pymoo's high trade-off points that have no better
    plan nearby. The ends of a front are not knees, so a flat front, or one of fewer than three plans, has
    none. Plans above `limits` are left out first.
    """
    indices, points = _candidates(as_run(run), limits)
    if len(indices) < 3:
        return []
    totals = points.sum(axis=1)
    rows = {least(totals), *_high_trade_offs(points)}
    return [
        indices[row] for row in sorted(rows, key=lambda row: (totals[row], row)) if _may_be_knee(points, row)
    ]


def shortlist(run: Run | StrPath, size: int = 5, *, limits: Mapping[str, float] | None = None) -> list[int]:
    """The indices of `size` plans that represent the front (all, if it has no more), cheapest first.

    They are the best plan in each objective, then the plan that `pick` gives by default, then again and
    again the plan least like any chosen so far. A list of one holds the default plan. Plans above
    `limits` are left out first.
    """
    if not isinstance(size, Integral) or size < 1:
        raise InputError(f"a short list needs a whole number of plans, 1 or more, not {size!r}")
    indices, points = _candidates(as_run(run), limits)
    if len(indices) <= size:
        return indices
    anchors = [*(_best_in_each(points) if size > 1 else ()), compromise(points)]
    chosen: list[int] = []
    distance = np.full(len(points), np.inf)
    while len(chosen) < size:
        row = next((row for row in anchors if row not in chosen), int(distance.argmax()))
        chosen.append(row)
        distance = np.minimum(distance, np.linalg.norm(points - points[row], axis=1))
        distance[row] = -1.0
    return [indices[row] for row in sorted(chosen)]
