"""How good a front is, as one number: hypervolume, IGD+, and how far it lags behind another."""

import math
import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paretorisk.analysis.fronts import Floats, columns, spans
from paretorisk.analysis.points import AnyFront, values_of
from paretorisk.errors import InputError
from paretorisk.io.run_file import as_run
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Run

REFERENCE = 1.1
"""The reference point on every normalised axis. At 1, the extreme plans would add no volume."""


def _points(front: AnyFront, objectives: Sequence[str] | None = None) -> Floats:
    if isinstance(front, Run | str | os.PathLike):
        run = as_run(front)
        return run.front[:, columns(objectives or run.objectives)]
    points = values_of(front, "the front")
    if points.size and (points.ndim != 2 or not np.isfinite(points).all()):
        raise InputError("a front must be a run, or a table of finite numbers with one row per plan")
    return points[:, columns(objectives)] if objectives and points.shape[1:] == (len(OBJECTIVES),) else points


def _scaled(points: Floats, around: Floats, ideal: ArrayLike | None, nadir: ArrayLike | None) -> Floats:
    """`points` with the ideal at 0 and the nadir at 1. Either one defaults to that of `around`."""
    low = around.min(axis=0) if ideal is None else np.asarray(ideal, dtype=np.float64)
    high = around.max(axis=0) if nadir is None else np.asarray(nadir, dtype=np.float64)
    if not low.shape == high.shape == points.shape[1:]:
        raise InputError(f"the fronts, the ideal and the nadir must all have {points.shape[1]} objectives")
    if not (np.isfinite(low).all() and np.isfinite(high).all() and (low <= high).all()):
        raise InputError("the ideal and the nadir must be finite, and the ideal nowhere above the nadir")
    return (points - low) / spans(low, high)


def hypervolume(front: AnyFront, *, ideal: ArrayLike | None = None, nadir: ArrayLike | None = None) -> float:
    """The volume that a front dominates. Larger is better, and a front with no plans has 0.

    Each objective is scaled so that `ideal` is 0 and `nadir` is 1, and the reference point is 1.1 on every
    axis. Two volumes can be compared only on the same scale; `compare` sees to that.

    Args:
        front: A run (in its own objectives), its file, or one row of values per plan.
        ideal: One value per objective; by default the front's least.
        nadir: One value per objective; by default the front's largest.
    """
    points = _points(front)
    if points.size == 0:
        return 0.0
    from pymoo.indicators.hv import HV

    # Scaled here, since pymoo's own scaling would move the reference point too.
    return float(HV(ref_point=np.full(points.shape[1], REFERENCE))(_scaled(points, points, ideal, nadir)))


def igd_plus(
    front: AnyFront,
    reference: AnyFront,
    *,
    ideal: ArrayLike | None = None,
    nadir: ArrayLike | None = None,
) -> float:
    """The mean distance by which `front` falls short of each plan of `reference`. Smaller is better.

    Only the objectives in which a plan is worse count towards a distance. A front with no plans is
    infinitely far away.

    Args:
        front: A run, its file, or one row of values per plan.
        reference: The same for the best front known. If it is a run, its objectives are the ones that count.
        ideal: The value scaled to 0 in each objective; by default the least in `reference`.
        nadir: The value scaled to 1 in each objective; by default the largest in `reference`.
    """
    if isinstance(reference, str | os.PathLike):
        reference = as_run(reference)
    best = _points(reference)
    points = _points(front, reference.objectives if isinstance(reference, Run) else None)
    if best.size == 0:
        raise InputError("IGD+ needs a reference front with at least one plan")
    if points.size == 0:
        return math.inf  # pymoo would give 0, the best score there is.
    from pymoo.indicators.igd_plus import IGDPlus

    return float(IGDPlus(_scaled(best, best, ideal, nadir))(_scaled(points, best, ideal, nadir)))


def lags(points: Floats, reference: Floats) -> Floats:
    """For each reference point, the least t such that one of `points` is within (1 + t) times it."""
    factors, by_objective = [], points.T.copy()  # Reducing over long rows is many times faster.
    with np.errstate(divide="ignore", invalid="ignore"):
        for target in reference[:, :, None]:
            ratios = np.where(by_objective <= target, 1.0, by_objective / target)
            factors.append(ratios.max(axis=0).min(initial=math.inf))
    return np.asarray(np.array(factors) - 1.0)


def lag(points: Floats, reference: Floats) -> float:
    """The largest of the `lags`."""
    return float(lags(points, reference).max(initial=0.0))
