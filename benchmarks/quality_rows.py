"""Rows about the quality of fronts. Each function's docstring is printed above its table."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import paretorisk
from benchmarks.cases import Bench, Case, Kind
from benchmarks.measuring import measure, measure_once
from benchmarks.sweep_rows import GRID
from benchmarks.tables import Line, megabytes, phases, race, seconds, share
from paretorisk.analysis.fronts import non_dominated
from paretorisk.analysis.indicators import lag, lags
from paretorisk.objectives import OBJECTIVES
from paretorisk.scenario import Scenario
from paretorisk.wording import number

TOLERANCES: dict[Kind, float] = {"town": 0.02, "equal town": 0.05, "city": 0.02, "large city": 0.05}
FINE = 0.005

PUBLISHED_ROUNDING = 1e-6
"""Published fronts have seven digits."""

SUM_ROUNDING = 1e-8
"""Two searches add the same risks in different orders."""


def tolerance(bench: Bench) -> Iterator[Line]:
    """The tolerance that the default sweep proves within the time limit, with its plans verified."""
    for case in bench.cases(*TOLERANCES):
        asked = bench.tolerance or TOLERANCES.get(case.kind, 0.05)
        ours = measure(
            bench.repeats, "sweep", folder=case.folder, tolerance=asked, time_limit=bench.time_limit
        )
        proved, sound = ours.run.tolerance, paretorisk.verify(case.scenario, ours.run).ok
        cells = {
            "scenario": case.label,
            "asked": share(asked),
            "proved": share(proved),
            "time": seconds(ours),
            "plans": f"{len(ours.run.plans):,}",
            "verified": "yes" if sound else "**no**",
            "peak memory": megabytes(ours),
            **phases(ours.run),
        }
        yield Line(cells, sound and proved is not None and proved <= asked)


def published(bench: Bench) -> Iterator[Line]:
    """A sweep towards 0.5% must match within 0.5%, or beat, every point of any published_front.csv."""
    for case in bench.networks if not bench.scenarios else bench.chosen([]):
        if not (path := case.folder / "published_front.csv").exists():
            continue
        table = np.genfromtxt(path, delimiter=",", names=True, ndmin=1)
        theirs = np.column_stack([table[name] for name in OBJECTIVES])
        ours = measure_once("sweep", folder=case.folder, tolerance=FINE, time_limit=max(bench.seconds))
        behind = lags(ours.run.front, theirs * (1 + PUBLISHED_ROUNDING))
        cells = {
            "scenario": case.label,
            "time": f"{ours.seconds:.1f} s",
            "plans": f"{len(ours.run.plans):,}",
            "proved": share(ours.run.tolerance),
            "published points": str(len(theirs)),
            "equalled or beaten": str((behind == 0).sum()),
            "within 0.5%": str((behind <= FINE).sum()),
            "worst shortfall": f"{behind.max():.2%}",
        }
        yield Line(cells, bool(behind.max() <= FINE))


def nsga2(bench: Bench) -> Iterator[Line]:
    """Hypervolume at equal time, beside pymoo's NSGA-II over a pool of good routes.

    On each scenario, the joint front of all runs is scaled to 0..1, with the reference point at 1.1.
    """
    for case in bench.cases("equal town", "city"):
        rival = measure_once("nsga2", folder=case.folder, checkpoints=bench.seconds, seed=0)
        theirs = [np.array(points) for points in rival.result["fronts"]]
        asked = {"folder": case.folder, "tolerance": bench.tolerance or FINE, "keep_all": True}
        runs = [measure_once("sweep", **asked, time_limit=limit).run for limit in bench.seconds]
        pooled = np.vstack([*theirs, *(run.front for run in runs)])
        joint = pooled[non_dominated(pooled)]
        for limit, run, points in zip(bench.seconds, runs, theirs, strict=True):
            our_volume, their_volume = (
                paretorisk.hypervolume(front, ideal=joint.min(axis=0), nadir=joint.max(axis=0))
                for front in (run.front, points)
            )
            cells = {
                "scenario": case.label,
                "time": f"{limit:g} s",
                "paretorisk": f"{our_volume:.4f}",
                "NSGA-II": f"{their_volume:.4f}",
                "ratio": number(our_volume / their_volume, 4) if their_volume else "",
                "plans, ours / rival": f"{len(run.plans):,} / {len(points):,}",
                "proved": share(run.tolerance),
                "lag, ours / rival": f"{lag(run.front, points):.1%} / {lag(points, run.front):.1%}",
            }
            yield Line(cells, our_volume > their_volume)


def _one_truck(scenario: Scenario) -> Scenario:
    """One truck on the trip that has the most Pareto-optimal routes."""
    trip = max(scenario.shipments, key=lambda s: len(paretorisk.pareto_routes(scenario, s.id)))
    risks = [risk for risk in scenario.risks if risk.material in ("", trip.material)]
    trip = trip._replace(amount=trip.capacity, max_trucks=1)
    return replace(scenario, shipments=[trip], risks=risks, location=None)


def strategies(bench: Bench) -> Iterator[Line]:
    """Each strategy's time, plans and proved tolerance. This row has no target.

    The grids have 5 values along each axis.
    """
    additive = {"objectives": ["cost", "total_risk"]}
    for case in bench.chosen(["town", "equal town", "city"]):
        requests: list[tuple[Case, str, dict[str, Any]]] = [
            (case, "three objectives", {"tolerance": 0.05}),
            (case, "cost and total_risk", {"tolerance": 0.001, **additive}),
            (bench.with_equal_loading(case), "the same, equal loading", {"tolerance": 0.001, **additive}),
            (bench.saved(_one_truck(case.scenario)), "the same, one truck", {"tolerance": 0, **additive}),
        ]
        for variant, request, asked in requests:
            grid = {"grid": GRID, "objectives": asked.get("objectives")}
            ways = {
                "epsilon": asked,
                "labelling": {"strategy": "labelling", **asked},
                "epsilon grid": grid,
                "weighted": {"strategy": "weighted", **grid},
            }
            cells = {"scenario": case.label, "request": f"{request}, {share(asked['tolerance'])}"}
            for name, way in ways.items():
                ours = measure(
                    bench.repeats, "sweep", folder=variant.folder, time_limit=max(bench.seconds), **way
                )
                cells[name] = f"{seconds(ours)}, {len(ours.run.plans):,}, {share(ours.run.tolerance)}"
            yield Line(cells, None)


def labels(bench: Bench) -> Iterator[Line]:
    """The compiled search for a trip's Pareto-optimal routes, beside the same search in plain Python."""
    for case in bench.cases("large city"):
        ours, plain = (
            measure(bench.repeats, "labels", folder=case.folder, trips=bench.trips, compiled=compiled)
            for compiled in (True, False)
        )
        pairs = [
            tuple(map(np.array, pair))
            for pair in zip(ours.result["fronts"], plain.result["fronts"], strict=True)
        ]
        same = all(max(lag(a, b), lag(b, a)) <= SUM_ROUNDING for a, b in pairs)
        routes = " / ".join(f"{sum(map(len, side)):,}" for side in zip(*pairs, strict=True))
        label = f"{case.label}, {len(pairs)} trips"
        line = race(label, ours, plain, 1, routes=routes, same_fronts="yes" if same else "**no**")
        yield replace(line, verdict=same and line.verdict)
