"""Running a job in its own process, and taking the median of several runs."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import paretorisk
from paretorisk.run import Run

ROOT = Path(__file__).resolve().parent.parent

LONG_SECONDS = 20
"""A run this long is not repeated: its noise is small beside the ratios that are measured."""

ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")


class JobError(Exception):
    """A job's process failed. The text ends with what it last printed."""


@dataclass(frozen=True)
class Measurement:
    """The time of a job's work (of its whole process, if it times nothing itself) and its peak memory."""

    seconds: float
    megabytes: float
    result: dict[str, Any]
    saved: Run | None

    @property
    def run(self) -> Run:
        """The run that the job made."""
        assert self.saved is not None
        return self.saved

    @property
    def cut_short(self) -> bool:
        """Whether a cap or a time limit ended the work, so that finishing it would take longer."""
        return self.saved.status != "complete" if self.saved else bool(self.result.get("cut_short"))


def measure_once(job: str, release: Path | None = None, /, **arguments: Any) -> Measurement:
    """Run one of `benchmarks.jobs`, with the paretorisk of this checkout or of the one at `release`."""
    with tempfile.TemporaryDirectory(prefix="paretorisk-job-") as name:
        folder = Path(name)
        (folder / "arguments.json").write_text(json.dumps(arguments, default=str))
        started = time.perf_counter()
        process = subprocess.run(
            [sys.executable, "-P", str(ROOT / "benchmarks" / "jobs.py"), job, name],
            cwd=ROOT,
            env={**os.environ, **ONE_THREAD, "PYTHONPATH": str((release or ROOT).resolve())},
            capture_output=True,
            text=True,
        )
        whole = time.perf_counter() - started
        if process.returncode:
            raise JobError(f"the job {job} ended with code {process.returncode}:\n{process.stderr[-2000:]}")
        result = json.loads((folder / "result.json").read_text())
        saved = paretorisk.load_run(folder / "run.json") if (folder / "run.json").exists() else None
    return Measurement(
        result.get("seconds", whole - result.get("uncounted", 0)), result["megabytes"], result, saved
    )


def measure(repeats: int, job: str, **arguments: Any) -> Measurement:
    """The run of median time (the slower of two), with the largest peak memory of any."""
    runs = [measure_once(job, **arguments)]
    while len(runs) < repeats and runs[0].seconds < LONG_SECONDS:
        runs.append(measure_once(job, **arguments))
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    return replace(middle, megabytes=max(run.megabytes for run in runs))
