"""Getting the kernels ready before any clock starts, and telling the user if that takes a while."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from paretorisk.errors import warn
from paretorisk.paths.caching import KernelCache
from paretorisk.run import Progress
from paretorisk.workers import warmup

COMPILING = "Compiling the solver, on first use only (about half a minute)"

_ready: set[str] = set()


def _start_helper(work: str) -> "subprocess.Popen[bytes]":
    quiet, command = subprocess.DEVNULL, [sys.executable, "-P", "-m", warmup.__name__, work]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)


def warm_up(
    on_progress: Callable[[Progress], None] | None = None, work: Literal["solve", "grid", "sweep"] = "sweep"
) -> None:
    """Make the kernels ready. If they must be compiled, say so, and share that with a second process."""
    if work in _ready:
        return
    helpers = []

    def compiling() -> None:
        if on_progress:
            on_progress(Progress(stage=COMPILING))
        if (os.cpu_count() or 1) > 1 and KernelCache.usable:
            with suppress(OSError):
                helpers.append(_start_helper(work))

    try:
        warmup.load_kernels(compiling, warmup.JOBS_FOR[work])
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
    _ready.add(work)
    if not KernelCache.usable:
        warn(warmup.NO_CACHE)
