"""Measure paretorisk beside its rivals, and print each row as a Markdown table.

Every measurement is a process of its own with one thread. Runs share no files, so different rows can be
run at once where there is an idle core for each. The exit code is 1 if a target is missed or a job fails.
"""

import argparse
import inspect
import os
import platform
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

from benchmarks import (
    export_rows,
    fine_rows,
    quality_rows,
    release_rows,
    size_rows,
    solve_rows,
    sweep_rows,
    what_if_rows,
)
from benchmarks.cases import Bench
from benchmarks.measuring import LONG_SECONDS, JobError, measure_once
from benchmarks.tables import print_table
from paretorisk.errors import InputError

ROWS = {
    row.__name__.replace("_", "-"): row
    for row in (
        solve_rows.reference,
        solve_rows.single,
        solve_rows.max_risk,
        sweep_rows.weighted_town,
        sweep_rows.weighted_city,
        sweep_rows.every_weighting,
        sweep_rows.front,
        sweep_rows.warm,
        release_rows.grids,
        release_rows.release,
        release_rows.first_run,
        fine_rows.fine,
        fine_rows.checked,
        fine_rows.workers,
        fine_rows.cluster,
        what_if_rows.caps,
        solve_rows.scaling,
        size_rows.flows,
        size_rows.shipments,
        quality_rows.tolerance,
        quality_rows.published,
        quality_rows.nsga2,
        quality_rows.strategies,
        quality_rows.labels,
        size_rows.routes,
        export_rows.exports,
        export_rows.reports,
    )
}


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def positive(text: str) -> float:
    if not float(text) > 0:
        raise ValueError
    return float(text)


def whole(text: str) -> int:
    return int(positive(str(int(text))))


def durations(text: str) -> tuple[float, ...]:
    return tuple(sorted(map(positive, _names(text))))


def _parser() -> argparse.ArgumentParser:
    rows = "\n".join(f"  {name:<14} {inspect.getdoc(row).splitlines()[0]}" for name, row in ROWS.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.run",
        description=__doc__,
        epilog=f"rows:\n{rows}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    for flag, kind, default, metavar, text in (
        ("--data", Path, None, "FOLDER", "a folder of scenario folders, in place of the generated scenarios"),
        ("--release", Path, None, "FOLDER", "a checkout of an earlier release, for the rows beside it"),
        ("--only", _names, ",".join(ROWS), "ROW,...", "these rows only"),
        ("--scenarios", _names, (), "NAME,...", "these scenarios, in place of those of each row's size"),
        (
            "--repeats",
            whole,
            3,
            "N",
            f"runs to take the median of (3); one over {LONG_SECONDS} s is not repeated",
        ),
        ("--sets", whole, 3, "N", "sets of shipments for each network, the first being its own (3)"),
        (
            "--cap",
            positive,
            120,
            "SECONDS",
            "for each solve of the arc model, which then counts as this (120)",
        ),
        ("--time-limit", positive, 300, "SECONDS", "for each of paretorisk's solves and sweeps (300)"),
        (
            "--seconds",
            durations,
            "10,60",
            "S,...",
            "of nsga2 (10,60); the longest limits published and strategies",
        ),
        (
            "--tolerance",
            positive,
            None,
            "T",
            "the one asked in the rows that ask for one",
        ),
        ("--most-links", whole, 200_000, "N", "the largest network in scaling (200000)"),
        ("--most-shipments", whole, 1000, "N", "the most in scaling; shipments goes on to ten times (1000)"),
        ("--trips", whole, 10, "N", "shipments searched in labels and routes (10)"),
    ):
        parser.add_argument(flag, type=kind, default=default, metavar=metavar, help=text)
    parser.add_argument(
        "--stop-at-target",
        action="store_true",
        help="stop a rival a tenth past the time that shows the target; its ratio is then a lower bound",
    )
    return parser


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = (
        info.read_text().partition("model name")[2].partition("\n")[0].strip(" \t:") if info.exists() else ""
    )
    libraries = ", ".join(f"{name} {version(name)}" for name in ("paretorisk", "highspy", "numba", "pymoo"))
    processor = f"{model or platform.machine()}, {os.cpu_count()} cores"
    return f"{processor}; Python {platform.python_version()}, {libraries}"


def _run_row(name: str, bench: Bench) -> bool:
    """Print one row, and say whether it went without a miss. A failure does not stop the other rows."""
    print(f"\n### {name}\n\n{inspect.getdoc(ROWS[name])}\n", flush=True)
    started = time.perf_counter()
    try:
        return False not in print_table(ROWS[name](bench))
    except JobError as error:
        print(f"\n**Failed:**\n\n```text\n{error}\n```", flush=True)
        return False
    finally:
        print(f"({name} took {time.perf_counter() - started:.0f} s)", file=sys.stderr)


def main(arguments: list[str] | None = None) -> int:
    """Run the chosen rows, and give the exit code."""
    parser = _parser()
    options = vars(parser.parse_args(arguments))
    rows = options.pop("only")
    if unknown := [name for name in rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    with tempfile.TemporaryDirectory(prefix="paretorisk-benchmark-") as scratch:
        bench = Bench(scratch=Path(scratch), **options)
        try:
            smallest = bench.networks[0]
        except InputError as error:
            parser.error(str(error))
        print(
            f"{_machine()}. Repeats: {bench.repeats}; sets: {bench.sets}; cap: {bench.cap:g} s.", flush=True
        )
        # Fills the cache of compiled code, which only a user's very first run pays for.
        measure_once(
            "sweep", folder=smallest.folder, strategy="weighted", grid=2, time_limit=bench.time_limit
        )
        outcomes = [_run_row(name, bench) for name in rows]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
