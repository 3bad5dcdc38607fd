"""Fronts as arrays: the columns that count, their scale, and dominance."""

import os
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import as_run
from paretorisk.objectives import LIMIT_SLACK, OBJECTIVES, objective_index
from paretorisk.run import Run

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

NOISE = 1e-9
"""Values that differ by less than this share differ only by rounding, which scaling must not magnify."""

POINTS = "points"

# Warning filters belong to the whole process, and the dashboard calls from several threads.
_WARNING_FILTERS = threading.Lock()


@contextmanager
def quietly() -> Iterator[None]:
    """For pymoo's decision methods, which warn on import and may then turn all warnings off for good."""
    with _WARNING_FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def as_runs(sources: Iterable[Run | StrPath]) -> list[Run]:
    """One run or more, read from their files where needed."""
    if isinstance(sources, Run | str | os.PathLike):
        raise InputError("give the runs as a list, as in [first, second]")
    runs = [as_run(source) for source in sources]
    if not runs:
        raise InputError("no runs were given")
    return runs


def columns(objectives: Iterable[str]) -> list[int]:
    """Where the objectives stand in a front."""
    return [objective_index(name) for name in objectives]


def joint_objectives(runs: Sequence[Run]) -> tuple[str, ...]:
    """The objectives that count in any of the runs."""
    return tuple(name for name in OBJECTIVES if any(name in run.objectives for run in runs))


def spans(ideal: Floats, nadir: Floats) -> Floats:
    """What to divide each objective by: its range, or its own size where it is constant."""
    size = np.maximum(np.abs(ideal), np.abs(nadir))
    return np.where(nadir - ideal > NOISE * size, nadir - ideal, np.where(size > 0, size, 1.0))


def varying(points: Floats) -> NDArray[np.bool_]:
    """Which columns of at least one point are not constant."""
    return np.asarray(np.ptp(points, axis=0) > NOISE * np.abs(points).max(axis=0))


def normalised(points: Floats) -> Floats:
    """At least one point, with each column running from 0 (best) to 1 (worst). A constant column is 0."""
    ideal = points.min(axis=0)
    return np.where(varying(points), (points - ideal) / spans(ideal, points.max(axis=0)), 0.0)


def least(*keys: Floats) -> int:
    """The row that is least in the first key, with ties broken by the later keys and then by position."""
    return int(np.lexsort(keys[::-1])[0])


def meets(front: Floats, limits: Mapping[str, float]) -> NDArray[np.bool_]:
    """Which rows of (cost, max_risk, total_risk) are within the limits."""
    highest = np.array(list(limits.values())) * (1 + LIMIT_SLACK)
    return np.asarray((front[:, columns(limits)] <= highest).all(axis=1))


def non_dominated(points: Floats) -> Indices:
    """The rows that no other beats, in order. Of equal rows only the first is kept."""
    if len(points) == 0:
        return np.empty(0, dtype=np.intp)
    from pymoo.util.nds.non_dominated_sorting import find_non_dominated

    # pymoo keeps duplicates.
    distinct, first = np.unique(points, axis=0, return_index=True)
    return np.sort(first[find_non_dominated(distinct)]).astype(np.intp)


def is_points(run: Run) -> bool:
    """Whether the run only stands for values from elsewhere, so that its plans have no routes."""
    return run.options.get("command") == POINTS


def is_evaluated(run: Run) -> bool:
    """Whether the run's plans were given rather than found, so that they may beat or equal one another."""
    return run.options.get("command") in ("evaluate", POINTS)


def contenders(run: Run, limits: Mapping[str, float]) -> Indices:
    """The indices of the plans worth choosing from: within the limits, and beaten by no other such plan."""
    front = run.front
    rows = np.flatnonzero(meets(front, limits))
    return rows[non_dominated(front[rows][:, columns(run.objectives)])] if is_evaluated(run) else rows


def what_ifs_of(run: Run) -> tuple[set[str], dict[str, float], bool]:
    """All the what-ifs that a run's proofs depend on, however they were asked for."""
    return set(run.closed), dict(run.caps), run.single_route


def scenario_differences(runs: Sequence[Run]) -> list[str]:
    """The parts of the scenario, by name, that are not the same in all the runs that record them."""
    prints = [run.scenario.fingerprint for run in runs if run.scenario.fingerprint]
    parts = dict.fromkeys(part for fingerprint in prints for part in fingerprint)
    # A name with a colon is a detail of another part, such as one shipment.
    return [
        part
        for part in parts
        if ":" not in part and len({fingerprint.get(part) for fingerprint in prints}) > 1
    ]
