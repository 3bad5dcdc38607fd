"""Small calls of the refiner's kernels, so that they are compiled or loaded before any clock starts."""

import numpy as np

from paretorisk.front.archive import Entry, Front
from paretorisk.front.corners import opened_by_removing
from paretorisk.front.proof import Proof
from paretorisk.paths.network import Network
from paretorisk.solver.dense.branching import Brancher
from paretorisk.solver.dense.cuts import flows_for, separate
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.plans import Planner
from paretorisk.solver.dense.resolving import branch
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import NOTHING, UNLIMITED
from paretorisk.solver.pool import Solution

ONES = (1.0, 1.0, 1.0)


def _engine(network: Network) -> Engine:
    engine = Engine(network, Fleet(network), UNLIMITED)
    engine.restart(ONES, NOTHING, ONES)
    return engine


def front(_: Network) -> None:
    """The kernels that keep a front."""
    Front((0, 1, 2), UNLIMITED).add(Entry(Solution(ONES, (), np.zeros(0), np.zeros(0)), ""))
    Proof((0, 1, 2), UNLIMITED).least_ratio(np.ones((1, 3)), 1.0)
    opened_by_removing(np.ones((1, 3)), np.ones(1, dtype=bool), 0, (0, 1, 2))


def solving(network: Network) -> None:
    """Those that solve the compiled master."""
    engine = _engine(network)
    engine.retie(NOTHING)
    engine.aim(engine.root, ONES)
    engine.tidy(engine.borrow(engine.root))
    separate(engine.model, engine.root, np.zeros(1), flows_for(1), True)


def searching(network: Network) -> None:
    """Those that price the network."""
    engine = _engine(network)
    engine.offer([np.zeros(2, np.int32).tobytes()])
    engine.search(engine.root)


def branching(network: Network) -> None:
    """Those that branch and round."""
    engine = _engine(network)
    Brancher(engine).children(engine.root, 0.0, np.ones(1))
    branch(engine.model, engine.root, engine.borrow(), 0, 0.5, 0)
    planner = Planner(engine)
    planner.decomposed(engine.root, np.zeros(0, np.int32))
    planner.balanced(*planner.loads(engine.root))
