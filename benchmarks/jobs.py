"""The work that is measured, each piece in a process of its own: `python -m benchmarks.jobs NAME FOLDER`.

A job reads its arguments from FOLDER/arguments.json and leaves result.json, and run.json if it made a run.
Each imports only what it needs, so that a whole process's time and memory are its own.
"""

import json
import math
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partialmethod
from itertools import chain
from pathlib import Path
from typing import Any

import paretorisk

Result = dict[str, Any]

WARM_UP = "synthetic31"
"""Solved before the clock starts, so that loading compiled code is not counted in a single solve."""


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def command(out: Path, words: list[str]) -> Result:
    """A paretorisk command, as typed."""
    from paretorisk.cli import main

    try:
        main([*words, "--out", str(out)])
    except SystemExit as exit_:
        if not out.exists():
            raise RuntimeError(f"the command ended with code {exit_.code}") from None
    return {}


def first_command(out: Path, cache: str, words: list[str]) -> Result:
    """The same, with compiled code kept in a folder that is still empty."""
    os.environ["NUMBA_CACHE_DIR"] = cache
    return command(out, words)


def _ours(work: Callable[..., Any], out: Path, folder: str, options: dict[str, Any]) -> Result:
    scenario = paretorisk.load_scenario(folder)
    paretorisk.solve(WARM_UP, raw_weights={"cost": 1, "max_risk": 1}, time_limit=1)
    paretorisk.sweep(WARM_UP, tolerance=0.5)
    before = os.times()
    run, seconds = _timed(lambda: work(scenario, **options))
    own, own_system, others, others_system, _ = (b - a for a, b in zip(before, os.times(), strict=True))
    paretorisk.save_run(run, out)
    return {"seconds": seconds, "own_cpu": own + own_system, "workers_cpu": others + others_system}


def solve(out: Path, folder: str, **options: Any) -> Result:
    """One solve, from a loaded scenario to its plan."""
    return _ours(paretorisk.solve, out, folder, options)


def sweep(out: Path, folder: str, **options: Any) -> Result:
    """One sweep, from a loaded scenario to its front."""
    return _ours(paretorisk.sweep, out, folder, options)


def checked_sweep(out: Path, folder: str, **options: Any) -> Result:
    """`verify` on a sweep, from the two files. A run with a fault keeps no checked figure."""
    paretorisk.sweep(folder, out=out, **options)
    return {"seconds": _timed(lambda: paretorisk.verify(folder, out, out=out))[1]}


def dask_sweep(out: Path, folder: str, **options: Any) -> Result:
    """The same on a scheduler and two workers, each a process of its own on loopback."""
    import psutil
    from distributed import Client

    file = str(out.with_name("scheduler.json"))
    common = ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"]
    commands = [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2]
    started = [subprocess.Popen([sys.executable, "-m", "dask", *words, *common]) for words in commands]

    def workers_cpu() -> float:
        return float(sum(sum(psutil.Process(worker.pid).cpu_times()[:2]) for worker in started[1:]))

    try:
        with Client(scheduler_file=file) as client:
            client.wait_for_workers(2)
            address = client.scheduler.address
        before = workers_cpu()
        return sweep(out, folder, scheduler=address, **options) | {"workers_cpu": workers_cpu() - before}
    finally:
        for process in started:
            process.kill()


def cold_sweep(out: Path, folder: str, **options: Any) -> Result:
    """The same with a new solver for each point."""
    from paretorisk.api.sweeping import Sweep

    # The switch is not public, since nobody but a benchmark wants it.
    Sweep.run = partialmethod(Sweep.run, cold=True)
    return sweep(out, folder, **options)


def arc_solve(_: Path, folder: str, raw_weights: dict[str, float], gap: float, cap: float) -> Result:
    """One solve of the arc model, from a loaded scenario to its solution."""
    from benchmarks.arc_model import ArcModel

    scenario = paretorisk.load_scenario(folder)
    model, building = _timed(lambda: ArcModel(scenario))
    answer = model.solve(raw_weights, gap=gap, time_limit=cap)
    seconds = cap if answer.capped else building + answer.seconds
    return {"seconds": seconds, "value": answer.value, "bound": answer.bound, "cut_short": answer.capped}


def arc_weighted(_: Path, folder: str, grid: int, gap: float, cap: float, budget: float) -> Result:
    """The arc model's weighted sweep. Time by which HiGHS overran its caps is not counted."""
    from benchmarks.arc_model import ArcModel
    from benchmarks.arc_sweeps import weighted_sweep

    model = ArcModel(paretorisk.load_scenario(folder))
    answers, seconds = _timed(lambda: weighted_sweep(model, grid, gap, cap, budget))
    capped, weightings = sum(answer.capped for answer in answers), math.comb(grid + 1, 2)
    return {
        "uncounted": seconds - sum(answer.seconds for answer in answers),
        "cut_short": capped > 0 or len(answers) < weightings,
        "note": f"{len(answers) - capped} of {weightings} solves closed",
    }


def arc_adaptive(_: Path, folder: str, tolerance: float, budget: float) -> Result:
    """The arc model's adaptive sweep."""
    from benchmarks.arc_model import ArcModel
    from benchmarks.arc_sweeps import adaptive_sweep

    scenario = paretorisk.load_scenario(folder)
    front, seconds = _timed(lambda: adaptive_sweep(ArcModel(scenario), tolerance, budget))
    return {
        "seconds": min(seconds, budget),
        "cut_short": front.tolerance > tolerance,
        "note": f"{front.tolerance:.1%} proved in {front.solves} solves, {len(front.points)} points",
    }


def nsga2(_: Path, folder: str, checkpoints: list[float], seed: int) -> Result:
    """NSGA-II's front at each checkpoint."""
    from benchmarks.nsga2 import evolve

    return {
        "fronts": [front.tolist() for front in evolve(paretorisk.load_scenario(folder), checkpoints, seed)]
    }


def labels(_: Path, folder: str, trips: int, compiled: bool) -> Result:
    """The (cost, total risk) of the Pareto-optimal routes of the first shipments."""
    from tests.oracle import pareto_paths

    def ours(scenario: Any, trip: Any) -> list[tuple[float, ...]]:
        routes = paretorisk.pareto_routes(scenario, trip.id, load=trip.amount / trip.min_trucks)
        return [(route.cost, route.total_risk) for route in routes]

    def plain(scenario: Any, trip: Any) -> list[tuple[float, ...]]:
        return [path[:2] for path in pareto_paths(scenario, trip.id)]

    search, small = ours if compiled else plain, paretorisk.load_scenario(WARM_UP)
    search(small, small.shipments[0])
    scenario = paretorisk.load_scenario(folder)
    fronts, seconds = _timed(lambda: [search(scenario, trip) for trip in scenario.shipments[:trips]])
    return {"seconds": seconds, "fronts": fronts}


def repeated_routes(_: Path, folder: str, trips: int) -> Result:
    """The seconds of `pareto_routes` on a scenario that it has seen, and of the label search within it."""
    from paretorisk.api import routes

    scenario, search, searches = paretorisk.load_scenario(folder), routes.pareto_search, []

    def timed_search(*arguments: Any, **options: Any) -> Any:
        found, seconds = _timed(lambda: search(*arguments, **options))
        searches.append(seconds)
        return found

    def every_trip() -> int:
        return sum(len(paretorisk.pareto_routes(scenario, trip.id)) for trip in scenario.shipments[:trips])

    every_trip()
    routes.pareto_search = timed_search
    count, seconds = _timed(every_trip)
    return {"seconds": seconds, "search": sum(searches), "routes": count}


def _write_by_openpyxl(path: Path, tables: dict[str, Any]) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        for row in chain([table.header], table.rows):
            sheet.append(row)
    book.save(path)


def export(out: Path, suffix: str, table: str, plans: int, by_openpyxl: bool = False, **town: int) -> Result:
    """The processor's seconds, and the file's megabytes, for made-up plans of a generated town."""
    from benchmarks.dashboard_plans import made_up_run
    from benchmarks.networks import gridded_scenario
    from paretorisk.exports import writing

    if by_openpyxl:
        writing.write_workbook = _write_by_openpyxl
    scenario, path = gridded_scenario(**town), out.with_suffix(f".{suffix}")
    run = made_up_run(scenario, plans)
    paretorisk.export(run, out.with_suffix(".csv"), plans=[0], scenario=scenario)  # Loads and validates.
    started = time.process_time()
    paretorisk.export(run, path, table=table, scenario=scenario, baseline=run.plans[0])
    return {"seconds": time.process_time() - started, "file": path.stat().st_size / 1e6}


def _peak_megabytes() -> float:
    """Of this process. On Linux, getrusage would also count the parent's size when it started this one."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # In bytes on macOS.


JOBS: list[Callable[..., Result]] = [
    command,
    first_command,
    solve,
    sweep,
    checked_sweep,
    cold_sweep,
    dask_sweep,
    arc_solve,
    arc_weighted,
    arc_adaptive,
    nsga2,
    labels,
    repeated_routes,
    export,
]

if __name__ == "__main__":
    job, place = next(job for job in JOBS if job.__name__ == sys.argv[1]), Path(sys.argv[2])
    result = job(place / "run.json", **json.loads((place / "arguments.json").read_text()))
    (place / "result.json").write_text(json.dumps({**result, "megabytes": _peak_megabytes()}))
