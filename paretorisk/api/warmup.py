"""Getting the kernels compiled, or loaded from disk, before any clock starts."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numba.core import event

from paretorisk.front.proof import Proof
from paretorisk.paths.arrays import ints
from paretorisk.paths.hierarchy import contract, customise
from paretorisk.paths.labels import pareto_search
from paretorisk.paths.network import Network
from paretorisk.paths.shortest import scratch_for
from paretorisk.run import Progress
from paretorisk.scenario import Link, Risk, Scenario, Shipment
from paretorisk.solver.annealing import anneal, choices_of
from paretorisk.solver.clock import Clock
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import UNLIMITED
from paretorisk.solver.master import Master
from paretorisk.solver.pool import Pool
from paretorisk.solver.pricing import Prices, ShortestPathPricer
from paretorisk.solver.rows import NO_PREFIXES, NO_TOLLS

COMPILING = "Compiling the solver, on first use only"

_ready = False


def _network() -> Network:
    return Network(
        Scenario([Link("a", "s", "t", 1.0)], [Risk("a", "r", 1.0)], [Shipment("x", "s", "t", 1.0, 1.0)])
    )


def _pricing(network: Network) -> None:
    prices = Prices((1.0, 0.0, 0.0), np.zeros(1), NO_TOLLS, NO_PREFIXES, 0.0, np.zeros(2), 0.0)
    ShortestPathPricer(network, Fleet(network)).price(prices, Clock())


def _hierarchy(network: Network) -> None:
    customise(contract(network.graph, 10.0), np.ones(1), np.ones(1), 0.0, 1.0)


def _labels(network: Network) -> None:
    pareto_search(network.graph, 0, 1, np.ones((2, 1)), scratch_for(network.graph))


def _master(network: Network) -> None:
    pool, one = Pool(network), np.ones(1)
    routes = pool.add([ints([0, 0]).tobytes()])
    pool.tally(routes, one, one)
    pool.lightest(ints([0, 1]), one, (1.0, 0.0, 0.0), one)
    Master(network, Fleet(network), pool, (1.0, 1.0, 1.0)).add_routes(routes)


def _annealing(network: Network) -> None:
    choices = choices_of(Fleet(network), network.caps, ints([0, 1]), ints([0]), np.ones(1))
    empty = np.zeros(0)
    anneal(Pool(network).arrays, choices, np.zeros((4, 3)), 0.0, 0.0, empty, empty, 0.0, 0.0, 0, 0, empty)


def _proof(_: Network) -> None:
    Proof((0, 1, 2), UNLIMITED).ratios(np.ones((1, 3)))


# This process starts at the front and a helper at the back; each loads what the other has finished.
_JOBS = (_pricing, _labels, _hierarchy, _master, _proof, _annealing)


class _OnFirstCompile(event.Listener):
    def __init__(self, on_progress: Callable[[Progress], None] | None) -> None:
        self._on_progress = on_progress
        self.helper: subprocess.Popen[bytes] | None = None
        self.seen = False

    def on_start(self, _: object) -> None:
        if self.seen:
            return
        self.seen = True
        if self._on_progress:
            self._on_progress(Progress(stage=COMPILING))
        if (os.cpu_count() or 1) > 1:
            quiet = subprocess.DEVNULL
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            with suppress(OSError):
                command = [sys.executable, "-P", "-m", __name__]
                self.helper = subprocess.Popen(
                    command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment
                )

    def on_end(self, _: object) -> None:
        pass


def warm_up(on_progress: Callable[[Progress], None] | None = None) -> None:
    """Make every kernel ready. If they must be compiled, say so, and share the work with a second process."""
    global _ready
    if _ready:
        return
    listener, network = _OnFirstCompile(on_progress), _network()
    try:
        with event.install_listener("numba:compile", listener):
            for job in _JOBS:
                job(network)
    finally:
        if listener.helper:
            listener.helper.kill()
            listener.helper.wait()
    _ready = True


if __name__ == "__main__":
    for _job in reversed(_JOBS[1:]):
        _job(_network())
