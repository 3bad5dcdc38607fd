"""Compiling the kernels that every search needs, or loading them. The others compile when first called."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numba.core import event

from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import UNLIMITED, Goal
from paretorisk.paths.arrays import ints
from paretorisk.paths.hierarchy import contract, customise
from paretorisk.paths.network import Network, route_key
from paretorisk.scenario import Link, Risk, Scenario, Shipment
from paretorisk.solver.bound import plain_multipliers
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.cuts import Separator
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.heuristics.annealer import Annealer, Start
from paretorisk.solver.masters.aiming import Aim
from paretorisk.solver.masters.master import Master
from paretorisk.solver.pool import Pool
from paretorisk.solver.pricing.pricer import Pricer
from paretorisk.solver.rows import model_of

NO_CACHE = (
    "there is no folder in which the compiled solver can be kept, so each run and each worker compiles it "
    "again; set NUMBA_CACHE_DIR to a folder that can be written"
)

_GOAL = Goal((1.0, 1.0, 1.0))


def _two_roads() -> tuple[Network, Pool, Master]:
    links = [Link("a", "s", "t", 1.0), Link("b", "s", "t", 1.0)]
    network = Network(Scenario(links, [Risk("a", "r", 1.0)], [Shipment("x", "s", "t", 1.0, 1.0)]))
    pool = Pool(network)
    return network, pool, Master(network, model_of(network, Fleet(network)), pool)


def load_master() -> None:
    """One half of the work, which a second process can do."""
    _, pool, master = _two_roads()
    routes = pool.add([route_key(0, ints([0]))])
    master.restart((1.0, 1.0, 1.0), routes, np.ones(1))
    master.aim(Aim(_GOAL, 1.0))
    master.solve(Clock(), Ledger())
    master.reduced_costs(routes, 0.0)
    Separator(master.program.model).cut(master, 1.0)


def load_searches() -> None:
    """The other half: the pricer, the heuristics and the front."""
    network, pool, master = _two_roads()
    Pricer(network, master.program.model).price(plain_multipliers(np.ones(3), 1), Clock(), Ledger())
    routes, halves = pool.add([route_key(0, ints([arc])) for arc in range(2)]), np.full(2, 0.5)
    start = Start(routes, halves, 1.0, np.ones(3))
    Annealer(Fleet(network), network.caps).run(pool.arrays, start, _GOAL, (1.0, 1.0, 1.0), 0.0)
    Front(range(3), UNLIMITED).add(Entry(pool.solution(routes, halves, halves), ""))
    customise(contract(network.graph, np.inf), np.ones(2), np.ones(2), 0.0, 1.0)


def load_kernels() -> None:
    """Both halves."""
    load_searches()
    load_master()


class _Watcher(event.Listener):
    def __init__(self, on_change: Callable[[bool], None]) -> None:
        self._on_change, self._depth = on_change, 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._on_change(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._on_change(False)


@contextmanager
def watching_compiler(on_change: Callable[[bool], None]) -> Iterator[None]:
    """Call `on_change` with True whenever a kernel starts to compile, and with False when it is done."""
    with event.install_listener("numba:compile", _Watcher(on_change)):
        yield
