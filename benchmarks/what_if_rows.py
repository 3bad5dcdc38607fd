"""A row about the speed of sweeps under caps. The function's docstring is printed above its table."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import paretorisk
from benchmarks.cases import BALANCED, Bench, Case
from benchmarks.measuring import Measurement, measure
from benchmarks.tables import Line, seconds, share
from paretorisk.wording import count, number

TOLERANCE = 0.02
MOST_RATIO = 2
CAPPED_REGIONS = 5


def _what_ifs(case: Case, scratch: Path) -> dict[str, dict[str, Any]]:
    """Caps that bind, and that a known plan meets."""
    baseline = Path(mkdtemp(dir=scratch)) / "cheapest.json"
    cheapest = paretorisk.solve(case.scenario, minimise="cost", out=baseline)
    balanced = paretorisk.solve(case.scenario, raw_weights=case.raw_weights(BALANCED))
    before, after = (paretorisk.region_risks(case.scenario, run.plans[0]) for run in (cheapest, balanced))
    by_change = sorted(before, key=lambda region: after[region] - before[region])
    return {
        "most rise 10%": {"baseline": baseline, "most_rise": "10%"},
        "losers held": {"caps": {region: before[region] for region in by_change[-CAPPED_REGIONS:]}},
        "gainers lowered": {"caps": {region: after[region] for region in by_change[:CAPPED_REGIONS]}},
    }


def _cell(measured: Measurement) -> str:
    run = measured.run
    return f"{seconds(measured)}, {count(len(run.plans), 'plan')}, tolerance {share(run.tolerance)}"


def caps(bench: Bench) -> Iterator[Line]:
    """A capped sweep of a city beside a free one, to the same tolerance. It may take twice as long.

    The caps follow from the cheapest plan and a balanced one: no region rises above the cheapest plan by more
    than 10%; the five that lose most by the balanced plan may not rise; or the five that gain most by it must
    gain as much.
    """
    for case in bench.cases("city"):
        tolerance = bench.tolerance or TOLERANCE
        asked = {"folder": case.folder, "tolerance": tolerance, "time_limit": bench.time_limit}
        free = measure(bench.repeats, "sweep", **asked)
        for name, what_ifs in _what_ifs(case, bench.scratch).items():
            capped = measure(bench.repeats, "sweep", **asked, **what_ifs)
            ratio = capped.seconds / free.seconds
            cells = {"scenario": case.label, "caps": name, "capped": _cell(capped), "free": _cell(free)}
            met = ratio <= MOST_RATIO and not capped.cut_short
            yield Line(
                cells | {"times as long": number(ratio, 3)}, met or (None if free.cut_short else False)
            )
