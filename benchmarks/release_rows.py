"""Rows beside an earlier release, checked out at --release. Each docstring is printed above its table."""

import statistics
from collections.abc import Iterator
from tempfile import mkdtemp
from typing import Any

from benchmarks.cases import BALANCED, MOSTLY_MAX_RISK, Bench, Case
from benchmarks.measuring import Measurement, measure, measure_once
from benchmarks.tables import Line, race, share

GRID, GRID_SECONDS, GRID_SOONER = 9, 15, 5
GAPS = (
    0.2,
    0.14,
    0.1,
    0.07,
    0.05,
    0.03,
    0.02,
    0.014,
    0.01,
    0.007,
    0.005,
    0.003,
    0.002,
    0.0014,
    0.001,
    0.0007,
)
TOLERANCES = (0.14, 0.08, 0.05, 0.03, 0.02, 0.014, 0.01)

SWEEP_SECONDS, SOLVE_SECONDS = 2, 0.3
LEVEL = 0.75
"""Two runs of the same work can differ by this ratio."""

FIRST_RUN_SOONER = 29 / 15


def _first_to_take(
    seconds: float, bench: Bench, job: str, option: str, values: tuple[float, ...], **asked: Any
) -> tuple[float, Measurement]:
    """The first value of an option at which the release takes so long, or else the last; and that run."""
    for value in values:
        rival = measure_once(job, bench.release, **asked, **{option: value})
        if rival.seconds >= seconds:
            break
    return value, rival


def _mean(ratios: list[float], needed: float) -> Iterator[Line]:
    if ratios:
        mean = statistics.geometric_mean(ratios)
        yield Line({"scenario": "geometric mean", "times faster": f"{mean:.3g}"}, mean >= needed)


def grids(bench: Bench) -> Iterator[Line]:
    """45 weightings, at the widest gap that takes the release 15 s or more.

    Where the release is stopped, its time limit counts as its time.
    """
    ratios = []
    for case in bench.cases("town", "city", "large city") if bench.release else ():
        asked = {"folder": case.folder, "strategy": "weighted", "grid": GRID, "time_limit": bench.time_limit}
        gap, rival = _first_to_take(GRID_SECONDS, bench, "sweep", "gap", GAPS, **asked)
        ours = measure(bench.repeats, "sweep", **asked, gap=gap)
        ratios.append(rival.seconds / ours.seconds)
        yield race(case.label, ours, rival, 1, gap=share(gap))
    yield from _mean(ratios, GRID_SOONER)


def _requests(case: Case) -> Iterator[tuple[str, str, tuple[float, ...], float, dict[str, Any]]]:
    yield "sweep", "tolerance", TOLERANCES, SWEEP_SECONDS, {}
    for which in (BALANCED, MOSTLY_MAX_RISK):
        yield "solve", "gap", (0.05, 0.02, 0.005), SOLVE_SECONDS, {"raw_weights": case.raw_weights(which)}


def release(bench: Bench) -> Iterator[Line]:
    """The default sweep, a balanced solve and one mostly of max_risk: none may be clearly later.

    Each is made finer until the release takes 2 s for a sweep, or 0.3 s for a solve.
    """
    for case in bench.cases("tiny", "town", "equal town", "city", "large city") if bench.release else ():
        for job, option, values, seconds, more in _requests(case):
            asked = {"folder": case.folder, "time_limit": bench.time_limit} | more
            value, rival = _first_to_take(seconds, bench, job, option, values, **asked)
            ours = measure_once(job, **asked, **{option: value})
            yield race(case.label, ours, rival, LEVEL, work=f"{job} to {share(value)}")


def first_run(bench: Bench) -> Iterator[Line]:
    """The demo as a whole process, with nothing compiled yet. It needs two idle cores."""
    if bench.release:
        ours, rival = (
            measure_once(
                "first_command", checkout, cache=mkdtemp(dir=bench.scratch), words=["demo", "--no-serve"]
            )
            for checkout in (None, bench.release)
        )
        yield race("the demo", ours, rival, round(FIRST_RUN_SOONER, 2))
