"""Getting the common kernels ready before a search, and telling the user if that takes a while."""

import gc
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from subprocess import DEVNULL, Popen
from threading import Event

from paretorisk.errors import warn
from paretorisk.paths.caching import KernelCache
from paretorisk.run import Progress
from paretorisk.workers import warmup
from paretorisk.workers.children import start_python

COMPILING = "Compiling the solver, on first use only (about a quarter of a minute)"

_ready = Event()


def _start_helper() -> "Popen[bytes]":
    code = f"import gc; gc.disable(); from {warmup.__name__} import load_master; load_master()"
    return start_python(code, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)


def warm_up(on_progress: Callable[[Progress], None] | None = None) -> None:
    """Make the common kernels ready. If they must be compiled, say so, and give half to a second process."""
    if _ready.is_set():
        return
    helpers: list[Popen[bytes]] = []

    @cache
    def announce() -> None:
        if on_progress:
            on_progress(Progress(stage=COMPILING))
        if (os.cpu_count() or 1) > 1 and KernelCache.usable:
            with suppress(OSError):
                helpers.append(_start_helper())

    # The collector would go through the compiler's many objects again and again.
    collecting = gc.isenabled()
    gc.disable()
    with warmup.watching_compiler(lambda _: announce()):
        try:
            warmup.load_searches()
            for helper in helpers:
                helper.wait()
            warmup.load_master()
        finally:
            if collecting:
                gc.enable()
            for helper in helpers:
                helper.kill()
                helper.wait()
    _ready.set()
    if not KernelCache.usable:
        warn(warmup.NO_CACHE)
