"""Getting the kernels ready before any clock starts, and telling the user if that takes a while."""

import os
from collections.abc import Callable
from contextlib import suppress
from subprocess import DEVNULL, Popen
from typing import Literal

from paretorisk.errors import warn
from paretorisk.paths.caching import KernelCache
from paretorisk.run import Progress
from paretorisk.workers import warmup
from paretorisk.workers.children import start_python

COMPILING = "Compiling the solver, on first use only (about half a minute)"

_ready: set[str] = set()


def _start_helper(work: str) -> "Popen[bytes]":
    run_module = f"runpy.run_module({warmup.__name__!r}, run_name='__main__')"
    code = f"import runpy, sys; sys.argv.append({work!r}); {run_module}"
    return start_python(code, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)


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
