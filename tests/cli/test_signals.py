"""A sweep in a process of its own is stopped by real signals, and loses nothing."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from paretorisk import load_run, load_scenario, sweep
from tests.exact_cases import assert_valid

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

SCENARIO = "synthetic31"


def stopped_sweep(out, number, workers):
    """Start a sweep that would take hours, and signal it once it has saved. Gives its code and children."""
    command = [sys.executable, "-m", "paretorisk", "sweep", SCENARIO, "--tolerance", "0.0001"]
    command += ["--workers", str(workers), "--out", out]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            while not out.exists():
                assert process.poll() is None
                time.sleep(0.05)
            children = process.children()
            os.killpg(process.pid, number)
            return process.wait(60), children
        finally:
            if process.poll() is None:
                process.kill()


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("name", "workers", "code", "status"),
    [("SIGINT", 1, 130, "interrupted"), ("SIGINT", 2, 130, "interrupted"), ("SIGKILL", 2, -9, "running")],
)
def test_a_signalled_sweep_is_saved_and_resumes(name, workers, code, status, tmp_path):
    scenario, out = load_scenario(SCENARIO), tmp_path / "run.json"
    ended, children = stopped_sweep(out, getattr(signal, name), workers)
    saved = load_run(out)
    assert (ended, saved.status, len(children)) == (code, status, workers if workers > 1 else 0)
    assert saved.plans
    assert_valid(scenario, saved)

    resumed = sweep(scenario, out=out, resume=True, tolerance=0.15, keep_all=True)
    assert resumed.status == "complete"
    assert resumed.tolerance <= saved.tolerance
    assert all((resumed.front <= point * (1 + 1e-9)).all(axis=1).any() for point in saved.front)
    for _ in range(600):
        if any(map(alive, children)):
            time.sleep(0.1)
    assert not any(map(alive, children))
