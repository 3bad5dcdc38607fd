"""Rows about thousands of shipments and repeated trips. Each docstring is printed above its table."""

import csv
from collections.abc import Iterator
from typing import Any

import paretorisk
from benchmarks.cases import BALANCED, MOSTLY_MAX_RISK, Bench, Case
from benchmarks.measuring import measure, measure_once
from benchmarks.networks import road_scenario
from benchmarks.tables import Line, megabytes, phases, seconds, share
from paretorisk.wording import number

GAP, FLOW_SECONDS = 0.005, 60
PUBLISHED_ROUNDING = 1e-6
LINKS, GROWTH, MOST_GROWTH = 2000, 10, 15
TIGHTNESS = 0.7
"""The limit on max_risk, as a fraction of the cheapest plan's."""

MOST_OVERHEAD = 2


def flows(bench: Bench) -> Iterator[Line]:
    """Multicommodity flows: the least cost with max_risk at most 1, to 0.5% within a minute.

    It runs on the scenarios in --data that have a published_optimum.csv, which bound and value must enclose.
    """
    for case in bench.networks:
        published = case.folder / "published_optimum.csv"
        if not published.exists() or (bench.scenarios and case.network not in bench.scenarios):
            continue
        optimum = float(next(csv.DictReader(published.read_text().splitlines()))["optimal"])
        request = {"minimise": "cost", "limits": {"max_risk": 1}, "gap": GAP, "time_limit": bench.time_limit}
        ours = measure(bench.repeats, "solve", folder=case.folder, **request)
        rival = bench.release and measure_once("solve", bench.release, folder=case.folder, **request)
        run = ours.run
        sound = run.value is not None and run.bound is not None and paretorisk.verify(case.scenario, run).ok
        sound = sound and run.bound / (1 + PUBLISHED_ROUNDING) <= optimum <= run.value * (
            1 + PUBLISHED_ROUNDING
        )
        cells = {
            "scenario": case.label,
            "shipments": f"{len(case.scenario.shipments):,}",
            "time": seconds(ours),
            "release": seconds(rival) if rival else "",
            "proved gap": share(run.gap),
            "above the optimum": share(run.value and max(0.0, run.value / optimum - 1)),
            "peak memory": megabytes(ours),
            **phases(run),
        }
        yield Line(cells, sound and not ours.cut_short and ours.seconds <= FLOW_SECONDS)


def _requests(case: Case) -> dict[str, dict[str, Any]]:
    cheapest = paretorisk.solve(case.scenario, raw_weights={"cost": 1}).plans[0]
    return {
        "balanced": {"raw_weights": case.raw_weights(BALANCED)},
        "mostly max_risk": {"raw_weights": case.raw_weights(MOSTLY_MAX_RISK)},
        "cost under a limit": {"minimise": "cost", "limits": {"max_risk": TIGHTNESS * cheapest.max_risk}},
    }


def shipments(bench: Bench) -> Iterator[Line]:
    """A 0.5% solve on 2,000 generated links, from 1,000 shipments to ten times as many.

    Time and peak memory may each grow at most 15 times.
    """
    counts = bench.most_shipments, GROWTH * bench.most_shipments
    for seed in range(bench.sets):
        cases = [bench.saved(road_scenario(LINKS, count, regions=100, seed=seed)) for count in counts]
        requests = [_requests(case) for case in cases]
        for name in requests[0]:
            few, many = (
                measure(
                    bench.repeats,
                    "solve",
                    folder=case.folder,
                    gap=GAP,
                    time_limit=bench.time_limit,
                    **own[name],
                )
                for case, own in zip(cases, requests, strict=True)
            )
            growth = many.seconds / few.seconds, many.megabytes / few.megabytes
            cells = {
                "request": f"{name}, set {seed + 1}",
                f"{counts[0]:,} shipments": f"{seconds(few)}, {megabytes(few)}",
                f"{counts[1]:,} shipments": f"{seconds(many)}, {megabytes(many)}",
                "times as long": number(growth[0], 3),
                "times the memory": number(growth[1], 3),
            }
            yield Line(cells, max(growth) <= MOST_GROWTH and not (few.cut_short or many.cut_short))


def routes(bench: Bench) -> Iterator[Line]:
    """`pareto_routes` on a scenario that it has seen before: at most twice the label search within it."""
    for case in bench.chosen(["town", "equal town", "city", "large city"]):
        ours = measure(bench.repeats, "repeated_routes", folder=case.folder, trips=bench.trips)
        ratio = ours.seconds / ours.result["search"]
        cells = {
            "scenario": case.label,
            "routes": f"{ours.result['routes']:,}",
            "calls": f"{number(1000 * ours.seconds, 3)} ms",
            "search": f"{number(1000 * ours.result['search'], 3)} ms",
            "times as long": number(ratio, 3),
        }
        yield Line(cells, ratio <= MOST_OVERHEAD)
