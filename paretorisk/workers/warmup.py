"""Getting the kernels compiled, or loaded from disk, before any clock starts."""

import sys
from collections.abc import Callable, Sequence

from numba.core import event

from paretorisk.paths.network import Network
from paretorisk.scenario import Link, Risk, Scenario, Shipment

NO_CACHE = (
    "there is no folder in which the compiled solver can be kept, so each run and each worker compiles it "
    "again; set NUMBA_CACHE_DIR to a folder that can be written"
)


def _network() -> Network:
    return Network(
        Scenario([Link("a", "s", "t", 1.0)], [Risk("a", "r", 1.0)], [Shipment("x", "s", "t", 1.0, 1.0)])
    )


JOBS_FOR = {"solve": (), "grid": (), "sweep": ()}


class _OnFirstCompile(event.Listener):
    def __init__(self, call: Callable[[], None] | None) -> None:
        self._call = call

    def on_start(self, _: object) -> None:
        call, self._call = self._call, None
        if call:
            call()

    def on_end(self, _: object) -> None:
        pass


def load_kernels(
    on_compile: Callable[[], None] | None = None,
    jobs: Sequence[Callable[[Network], None]] = JOBS_FOR["sweep"],
) -> None:
    """Make the kernels that a task needs ready. `on_compile` is called once, if any must be compiled."""
    network = _network()
    with event.install_listener("numba:compile", _OnFirstCompile(on_compile)):
        for job in jobs:
            job(network)


if __name__ == "__main__":
    load_kernels(jobs=JOBS_FOR[sys.argv[1]][:0:-1])
