"""Rows about single solves. Each function's docstring is printed above its table."""

import itertools
import math
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import paretorisk
from benchmarks.arc_model import FLEET_CAP
from benchmarks.cases import BALANCED, MOSTLY_MAX_RISK, SIZES, Bench, Case, Kind
from benchmarks.measuring import Measurement, measure
from benchmarks.networks import road_scenario
from benchmarks.tables import Line, megabytes, phases, race, seconds, share
from paretorisk.run import Run
from paretorisk.wording import number

GAP = 0.005

REFERENCE_ROUNDING = 1e-5
"""A reference.json has six digits, and HiGHS's values are about as exact."""

SPEED_UPS: dict[Kind, float] = {"town": 10, "city": 100}
MOST_GROWTH = 15
MOST_MEGABYTES = 1000
MOST_MEGABYTES_AT_SCALE = 4000


def _solve(bench: Bench, case: Case, raw_weights: dict[str, float], gap: float = GAP) -> Measurement:
    options = {"raw_weights": raw_weights, "gap": gap, "time_limit": bench.time_limit}
    return measure(bench.repeats, "solve", folder=case.folder, **options)


def _agrees(run: Run, lower: float, upper: float) -> bool:
    """Whether the run's bound and value fit an optimum that is known to lie between `lower` and `upper`."""
    if run.value is None or run.bound is None:
        return False
    return run.value >= lower * (1 - REFERENCE_ROUNDING) and run.bound <= upper * (1 + REFERENCE_ROUNDING)


def _within_fleet_cap(case: Case, run: Run) -> bool:
    fleets: Counter[str] = Counter()
    for route, trucks, _ in (dispatch for plan in run.plans for dispatch in plan.dispatches):
        fleets[route.shipment] += trucks
    return all(fleets[s.id] <= (s.max_trucks or FLEET_CAP * s.min_trucks) for s in case.scenario.shipments)


def _value_and_bound(value: float | None, bound: float | None) -> str:
    return " / ".join("none" if x in (None, math.inf) else number(x or 0) for x in (value, bound))


def reference(bench: Bench) -> Iterator[Line]:
    """A balanced weighting at a 0.5% gap: verified, consistent with any reference.json, and under 1 GB."""
    for case in bench.cases("equal town", *(kind for _, kind in SIZES)):
        ours = _solve(bench, case, case.raw_weights(BALANCED))
        known = case.reference[BALANCED] if case.reference else None
        sound = paretorisk.verify(case.scenario, ours.run).ok
        sound &= known is None or _agrees(ours.run, known["root_bound"], known["best_known"])
        cells = {
            "scenario": case.label,
            "time": seconds(ours),
            "value / bound": _value_and_bound(ours.run.value, ours.run.bound),
            "gap": share(ours.run.gap),
            "reference": _value_and_bound(known["best_known"], known["root_bound"]) if known else "",
            "consistent": "yes" if sound else "**no**",
            "peak memory": megabytes(ours),
            **phases(ours.run),
        }
        yield Line(cells, sound and not ours.cut_short and ours.megabytes < MOST_MEGABYTES)


def _against_arc_model(
    bench: Bench, case: Case, which: int, target: float | None, cap: bool
) -> tuple[Line, float]:
    """The line, and the ratio of the times."""
    raw_weights = case.raw_weights(which)
    ours = _solve(bench, case, raw_weights)
    limit = bench.budget(ours.seconds, target, bench.cap) if cap and target else bench.cap
    rival = measure(
        bench.repeats, "arc_solve", folder=case.folder, raw_weights=raw_weights, gap=GAP, cap=limit
    )
    value, bound = rival.result["value"], rival.result["bound"]
    # With split loading, the rival's solution may not be drivable, and its bound knows only capped fleets.
    lower = bound if _within_fleet_cap(case, ours.run) else 0.0
    sound = _agrees(ours.run, lower, value if case.scenario.loading == "equal" else math.inf)
    line = race(
        case.label,
        ours,
        rival,
        target,
        our_value_and_bound=_value_and_bound(ours.run.value, ours.run.bound),
        rival_value_and_bound=_value_and_bound(value, bound),
        consistent="yes" if sound else "**no**",
    )
    return replace(line, verdict=sound and line.verdict), rival.seconds / ours.seconds


def single(bench: Bench) -> Iterator[Line]:
    """A balanced weighting at a 0.5% gap, beside the arc model in HiGHS."""
    for case in bench.cases(*SPEED_UPS):
        yield _against_arc_model(bench, case, BALANCED, SPEED_UPS.get(case.kind), cap=True)[0]


def max_risk(bench: Bench) -> Iterator[Line]:
    """The hard solves, with 0.96 of the weight on max_risk, closed to 0.5% beside the arc model in HiGHS.

    None may be more than twice as slow, and the geometric mean must be faster.
    """
    ratios, verdicts = [], []
    for network in bench.chosen(["tiny", "town", "equal town"]):
        variants = [network] if network.kind != "town" else []
        variants += [bench.with_equal_loading(network)] if network.scenario.loading == "split" else []
        for case in itertools.chain.from_iterable(map(bench.sets_of, variants)):
            line, ratio = _against_arc_model(bench, case, MOSTLY_MAX_RISK, 0.5, cap=False)
            ratios.append(ratio)
            verdicts.append(line.verdict)
            yield line
    if ratios:
        mean = statistics.geometric_mean(ratios)
        # An unfinished solve of ours flatters the mean, so it counts only if no line has missed.
        cells = {"scenario": "geometric mean", "times faster": number(mean, 3), "needed": "1"}
        yield Line(cells, mean > 1 and False not in verdicts)


def scaling(bench: Bench) -> Iterator[Line]:
    """A 1% solve on generated roads with 100 regions, as the links or the shipments grow tenfold.

    Each step may take at most 15 times as long (the median over the sets), and under 4 GB.
    """
    links = [max(30, bench.most_links // step) for step in (100, 10, 1)]
    shipments = [max(1, bench.most_shipments // step) for step in (100, 10, 1)]
    steps = [
        *(((a, shipments[1]), (b, shipments[1])) for a, b in itertools.pairwise(links)),
        *(((links[1], a), (links[1], b)) for a, b in itertools.pairwise(shipments)),
        ((links[2], shipments[1]), (links[2], shipments[2])),
    ]
    done: dict[tuple[int, int], list[Measurement]] = {}
    for step in steps:
        for size in (size for size in step if size not in done):
            cases = (bench.saved(road_scenario(*size, regions=100, seed=seed)) for seed in range(bench.sets))
            done[size] = [_solve(bench, case, case.raw_weights(BALANCED), gap=0.01) for case in cases]
        smaller, larger = (sorted(done[size], key=lambda m: m.seconds)[bench.sets // 2] for size in step)
        growth, hungriest = larger.seconds / smaller.seconds, max(done[step[1]], key=lambda m: m.megabytes)
        cells = {
            "links x shipments": " to ".join(f"{n:,} x {k:,}" for n, k in step),
            "smaller": seconds(smaller),
            "larger": seconds(larger),
            "times as long": number(growth, 3),
            "peak memory": megabytes(hungriest),
            **phases(larger.run),
        }
        finished = not any(measured.cut_short for size in step for measured in done[size])
        yield Line(
            cells, finished and growth <= MOST_GROWTH and hungriest.megabytes < MOST_MEGABYTES_AT_SCALE
        )
