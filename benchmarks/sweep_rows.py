"""Rows about the speed of sweeps. Each function's docstring is printed above its table."""

import math
from collections.abc import Iterator

from benchmarks.cases import Bench, Kind
from benchmarks.measuring import Measurement, measure
from benchmarks.solve_rows import GAP
from benchmarks.tables import Line, race, share
from paretorisk.wording import count

GRID, FINE_GRID = 5, 20
TOLERANCE = 0.05


def _outcome(measured: Measurement) -> str:
    return f"{count(len(measured.run.plans), 'plan')}, tolerance {share(measured.run.tolerance)}"


def _weighted(bench: Bench, kind: Kind, target: float) -> Iterator[Line]:
    for case in bench.cases(kind):
        options = f"--strategy weighted --grid {GRID} --gap {GAP} --time-limit {bench.time_limit}"
        ours = measure(bench.repeats, "command", words=["sweep", case.folder, *options.split()])
        limits = {"cap": bench.cap, "budget": bench.budget(ours.seconds, target, math.inf)}
        rival = measure(bench.repeats, "arc_weighted", folder=case.folder, grid=GRID, gap=GAP, **limits)
        yield race(
            case.label, ours, rival, target, our_result=_outcome(ours), rival_result=rival.result["note"]
        )


def weighted_town(bench: Bench) -> Iterator[Line]:
    """15 weightings at a 0.5% gap on a town, as a whole process, beside the arc model in HiGHS."""
    return _weighted(bench, "town", 20)


def weighted_city(bench: Bench) -> Iterator[Line]:
    """15 weightings at a 0.5% gap on a city, as a whole process, beside the arc model in HiGHS."""
    return _weighted(bench, "city", 100)


def every_weighting(bench: Bench) -> Iterator[Line]:
    """`--grid auto` at the default gap, beside a fixed grid of 210 weightings."""

    def outcome(measured: Measurement) -> str:
        run = measured.run
        return f"{count(len(run.plans), 'plan')}, weighted gap {share(run.weighted_gap)}"

    for case in bench.cases("town", "city"):
        asked = {"folder": case.folder, "strategy": "weighted", "time_limit": bench.time_limit}
        ours, fixed = (measure(bench.repeats, "sweep", grid=grid, **asked) for grid in ("auto", FINE_GRID))
        yield race(case.label, ours, fixed, None, our_result=outcome(ours), rival_result=outcome(fixed))


def front(bench: Bench) -> Iterator[Line]:
    """A front with a proved tolerance, beside the same adaptive sweep over the arc model in HiGHS."""
    target, tolerance = 30, bench.tolerance or TOLERANCE
    for case in bench.cases("town"):
        asked = {"folder": case.folder, "tolerance": tolerance}
        ours = measure(bench.repeats, "sweep", **asked, time_limit=bench.time_limit)
        budget = bench.budget(ours.seconds, target, max(bench.time_limit, 1.1 * target * ours.seconds))
        rival = measure(bench.repeats, "arc_adaptive", **asked, budget=budget)
        yield race(
            case.label, ours, rival, target, our_result=_outcome(ours), rival_result=rival.result["note"]
        )


def warm(bench: Bench) -> Iterator[Line]:
    """15 weightings beside the same with a cold solver for each."""
    target, options = 3, {"strategy": "weighted", "grid": GRID}
    for case in bench.cases("town", "city"):
        ours = measure(bench.repeats, "sweep", folder=case.folder, time_limit=bench.time_limit, **options)
        budget = bench.budget(ours.seconds, target, bench.time_limit)
        cold = measure(bench.repeats, "cold_sweep", folder=case.folder, time_limit=budget, **options)
        yield race(case.label, ours, cold, None, our_result=_outcome(ours), rival_result=_outcome(cold))
