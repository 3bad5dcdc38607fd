"""Getting the kernels compiled, or loaded from disk, before any clock starts."""

import sys
from collections.abc import Callable, Sequence

import numpy as np
from numba.core import event

from paretorisk.paths.arrays import ints
from paretorisk.paths.hierarchy import contract, customise
from paretorisk.paths.labels import pareto_search
from paretorisk.paths.network import Network
from paretorisk.paths.shortest import scratch_for
from paretorisk.refining import warmup as refining
from paretorisk.scenario import Link, Risk, Scenario, Shipment
from paretorisk.solver.annealing import anneal, choices_of
from paretorisk.solver.bound import plain_multipliers
from paretorisk.solver.clock import Clock
from paretorisk.solver.equilibrium import Spread, equilibrate
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import Goal
from paretorisk.solver.master import Master
from paretorisk.solver.multipliers import Lagrangian
from paretorisk.solver.pool import Pool
from paretorisk.solver.pricing import Prices, ShortestPathPricer
from paretorisk.solver.refuting import first_refuted, rows_of, witnesses

NO_CACHE = (
    "there is no folder in which the compiled solver can be kept, so each run and each worker compiles it "
    "again; set NUMBA_CACHE_DIR to a folder that can be written"
)


def _network() -> Network:
    return Network(
        Scenario([Link("a", "s", "t", 1.0)], [Risk("a", "r", 1.0)], [Shipment("x", "s", "t", 1.0, 1.0)])
    )


def _pricing(network: Network) -> None:
    prices = Prices(plain_multipliers(np.ones(3)), np.zeros(2))
    ShortestPathPricer(network, Fleet(network)).price(prices, Clock())


def _hierarchy(network: Network) -> None:
    customise(contract(network.graph, 10.0), np.ones(1), np.ones(1), 0.0, 1.0)


def _labels(network: Network) -> None:
    pareto_search(network.graph, 0, 1, np.ones((2, 1)), scratch_for(network.graph))


def _master(network: Network) -> None:
    pool, one = Pool(network), np.ones(1)
    routes = pool.add([ints([0, 0]).tobytes()])
    first_refuted(rows_of([]), witnesses([pool.solution(routes, one, one)]))
    pool.lightest(ints([0, 1]), one, np.ones(3))
    Master(network, Fleet(network), pool, (1.0, 1.0, 1.0)).add_routes(routes)


def _annealing(network: Network) -> None:
    choices = choices_of(Fleet(network), network.caps, ints([0, 1]), ints([0]), np.ones(1))
    risk, change, best = np.zeros((3, 1))
    anneal(Pool(network).arrays, choices, np.zeros((4, 3)), 0.0, 0.0, risk, change, 0.0, 0.0, 0, 0, best)


def _equilibrium(network: Network) -> None:
    figures = Lagrangian(Goal(), network.caps, 0.0).figures(1.0, np.ones(3), np.zeros(3))
    equilibrate(Pool(network).arrays, Spread(ints([0]), ints([]), np.zeros(0), np.zeros(0)), figures, False)


JOBS = (_pricing, _labels, _hierarchy, _master, _equilibrium, _annealing)
"""What a solve needs. A process starts at the front and its helper at the back, and they share results."""

JOBS_FOR = {
    "solve": JOBS,
    "grid": (refining.front, *JOBS),
    "sweep": (refining.front, refining.searching, *JOBS, refining.branching, refining.solving),
}
"""Loading a kernel takes time too, so each kind of work loads only its own."""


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
