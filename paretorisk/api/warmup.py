"""Getting the kernels ready before any clock starts, and telling the user if that takes a while."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from paretorisk.errors import warn
from paretorisk.front.proof import Proof
from paretorisk.paths.caching import KernelCache
from paretorisk.paths.network import Network
from paretorisk.run import Progress
from paretorisk.solver.goal import UNLIMITED
from paretorisk.workers import warmup

COMPILING = "Compiling the solver, on first use only"

_ready = False


def _proof(_: Network) -> None:
    Proof((0, 1, 2), UNLIMITED).ratios(np.ones((1, 3)))


def _start_helper() -> "subprocess.Popen[bytes]":
    quiet, command = subprocess.DEVNULL, [sys.executable, "-P", "-m", warmup.__name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)


def warm_up(on_progress: Callable[[Progress], None] | None = None) -> None:
    """Make every kernel ready. If they must be compiled, say so, and share the work with a second process."""
    global _ready
    if _ready:
        return
    helpers = []

    def compiling() -> None:
        if on_progress:
            on_progress(Progress(stage=COMPILING))
        if (os.cpu_count() or 1) > 1 and KernelCache.usable:
            with suppress(OSError):
                helpers.append(_start_helper())

    try:
        warmup.load_kernels(compiling, (_proof, *warmup.JOBS))
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
    _ready = True
    if not KernelCache.usable:
        warn(warmup.NO_CACHE)
