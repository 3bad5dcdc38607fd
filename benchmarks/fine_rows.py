"""Rows about fine fronts, and about sharing a long sweep. Each docstring is printed above its table."""

from collections.abc import Iterator

import paretorisk
from benchmarks.cases import Bench
from benchmarks.measuring import Measurement, measure_once
from benchmarks.tables import Line, megabytes, phases, race, seconds, share

FINE = 0.01
CHECKED, CHECKING_SECONDS = 0.02, 60
TWO_WORKERS, COORDINATOR = 1.6, 0.05


def fine(bench: Bench) -> Iterator[Line]:
    """The default sweep to a fine tolerance (1%, or --tolerance), with every plan verified."""
    for case in bench.cases("tiny", "town", "equal town"):
        asked = bench.tolerance or FINE
        ours = measure_once("sweep", folder=case.folder, tolerance=asked, time_limit=bench.time_limit)
        cells = {"scenario": case.label, "asked": share(asked), "proved": share(ours.run.tolerance)}
        cells |= {"time": seconds(ours), "plans": f"{len(ours.run.plans):,}", "peak memory": megabytes(ours)}
        yield Line(
            cells | phases(ours.run), not ours.cut_short and paretorisk.verify(case.scenario, ours.run).ok
        )


def checked(bench: Bench) -> Iterator[Line]:
    """What `verify` derives of the default sweep's front (2%, or --tolerance). It may take a minute."""
    for case in bench.cases("town", "city", "large city"):
        asked = bench.tolerance or CHECKED
        ours = measure_once("checked_sweep", folder=case.folder, tolerance=asked, time_limit=bench.time_limit)
        cells = {
            "scenario": case.label,
            "plans": f"{len(ours.run.plans):,}",
            "claimed": share(ours.run.tolerance),
        }
        cells |= {"checked": share(ours.run.checked.get("tolerance")), "time": f"{ours.seconds:.3g} s"}
        yield Line(cells, bool(ours.run.checked) and ours.seconds <= CHECKING_SECONDS)


def _coordinating(measured: Measurement) -> float:
    return float(measured.result["own_cpu"] / measured.result["workers_cpu"])


def workers(bench: Bench) -> Iterator[Line]:
    """A fine sweep with two workers beside one, and the coordinator's CPU time over theirs.

    It needs two idle cores. The memory is that of the main process.
    """
    for case in bench.cases("town"):
        asked = {"folder": case.folder, "tolerance": bench.tolerance or FINE, "time_limit": bench.time_limit}
        one, two = measure_once("sweep", **asked), measure_once("sweep", **asked, workers=2)
        line = race(case.label, two, one, TWO_WORKERS, coordinator=f"{_coordinating(two):.1%}")
        yield Line(line.cells, line.verdict and _coordinating(two) < COORDINATOR)


def cluster(bench: Bench) -> Iterator[Line]:
    """The same sweep on a Dask scheduler with two workers, on this machine. It needs the extra `cluster`."""
    for case in bench.cases("town"):
        asked = {"folder": case.folder, "tolerance": bench.tolerance or FINE, "time_limit": bench.time_limit}
        ours = measure_once("dask_sweep", **asked)
        cells = {"scenario": case.label, "time": seconds(ours), "coordinator": f"{_coordinating(ours):.1%}"}
        yield Line(cells, _coordinating(ours) < COORDINATOR)
