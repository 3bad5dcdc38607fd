"""The compiled master of one network: its state, and one step at a time."""

import math

import numpy as np

from paretorisk.objectives import MAX_RISK
from paretorisk.paths.arrays import Floats, Ints
from paretorisk.paths.network import Network, RouteKey
from paretorisk.solver.bound import by_figure, inequality_from
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.dense import master
from paretorisk.solver.dense.arrays import LARGE, model_for, roads_for
from paretorisk.solver.dense.cuts import MOST_TRUCKS, flows_for, separate
from paretorisk.solver.dense.duals import duals_for
from paretorisk.solver.dense.model import BUFFERS, ROUTE
from paretorisk.solver.dense.pricing import GAIN, price_network
from paretorisk.solver.dense.resolving import Sums, reoptimise
from paretorisk.solver.dense.simplex import BASIC, NONBASIC, Tableau, copy_tableau, new_tableau
from paretorisk.solver.dense.store import Store
from paretorisk.solver.dense.walks import labels_for
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import UNLIMITED, Inequality, Triple

ROWS, COLUMNS, RECENT = (400, 4), (800, 8), (200, 20)
"""Room in a tableau, and among the recent routes: so much in any case, and so much for each shipment."""

RECENT_ROUNDS = 6
"""Rounds of columns from the recent routes in one solve."""

SOLVE_WORK, CELL_WORK, SEARCH_WORK, ARC_WORK, LABEL_WORK = 50, 0.05, 30, 0.02, 0.1
"""Work is counted, not timed, so that results repeat. A unit takes about a microsecond."""


class Engine:
    """Keeps the routes and the root's tableau from one target to the next.

    Attributes:
        least_gain: The reduced cost for which a recent route is worth a column.
    """

    def __init__(self, network: Network, fleet: Fleet, limits: Triple) -> None:
        self.network, self.fleet, self.is_large = network, fleet, network.arcs >= LARGE
        self.clock, self.ledger = Clock(), Ledger()
        count = len(fleet.unit)
        rows, columns, recent = (fixed + each * count for fixed, each in (ROWS, COLUMNS, RECENT))
        self._shape, self._spare_columns = (rows, columns), 60 + 3 * count
        self.store = Store(network, recent)
        self.model = model_for(network, fleet, limits, self.store.routes)
        self.roads, self._labels = roads_for(network, self.model.shipments), labels_for(network.graph)
        self.root, self._spare = new_tableau(*self._shape), list[Tableau]()
        self.duals = duals_for(network, by_figure(limits, self.model.caps), rows)
        self._flows = flows_for(network.regions)
        self._sums = Sums(np.zeros(network.regions), np.zeros(count), np.zeros((3, count)))
        self._riskiest = (network.exposure.truck + fleet.unit.max() * network.exposure.load).max(initial=0.0)
        self.target, self.least_gain = UNLIMITED, GAIN
        self._even, self._work = 1.0, 0.0

    @property
    def work(self) -> float:
        """All that it has done."""
        return float(self._work + LABEL_WORK * self._labels.made[0])

    def count_full_buffers(self) -> None:
        """Enter in the ledger how often each buffer has had no room since the last call."""
        counts = zip(BUFFERS, self.model.full.tolist(), strict=True)
        self.ledger.counts.update({f"full_{name}": count for name, count in counts if count})
        self.model.full[:] = 0

    def borrow(self, like: Tableau | None = None) -> Tableau:
        """A tableau to work in, perhaps a copy of another. `give_back` spares making a new one."""
        lp = self._spare.pop() if self._spare else new_tableau(*self._shape)
        if like:
            copy_tableau(like, lp)
        return lp

    def give_back(self, *tableaus: Tableau) -> None:
        """Take back borrowed tableaus."""
        self._spare += tableaus

    def columns(self, lp: Tableau) -> tuple[Ints, Floats, Floats]:
        """The routes, loads and trucks of a tableau's columns."""
        rows, columns = lp.size[BASIC], lp.size[NONBASIC]
        variables = np.concatenate((lp.variables[BASIC, 1:rows], lp.variables[NONBASIC, 1:columns]))
        trucks = np.zeros(len(variables))
        trucks[: rows - 1] = lp.cells[1:rows, 0]
        chosen = variables["kind"] == ROUTE
        return variables["index"][chosen], variables["number"][chosen], np.fmax(trucks[chosen], 0.0)

    def make_room(self) -> None:
        """Leave room for a kernel to add routes."""
        if self.store.make_room():
            self.model = self.model._replace(routes=self.store.routes)

    def offer(self, keys: list[RouteKey]) -> None:
        """Put these among the recent routes."""
        self.store.add(keys)
        self.model = self.model._replace(routes=self.store.routes)

    def _set_target(self, target: Triple) -> None:
        aims = self.model.aims
        self.target = aims["target"] = target
        # The optimum of a solution that is exactly at the target.
        self._even = 1 + sum(tie * value / scale for scale, tie, _, value in aims.tolist() if tie)

    def restart(self, scale: Triple, ties: Triple, target: Triple) -> None:
        """Build the root afresh, from the same columns."""
        routes, loads, _ = self.columns(self.root)
        self.model.aims["scale"], self.model.aims["tie"] = scale, ties
        self._set_target(target)
        master.start(self.model, self.root)
        master.add_trucks(self.model, self.root, routes, loads)

    def retie(self, ties: Triple) -> None:
        """Change the root's small costs. The simplex method is best given one kind of change at a time."""
        self.solve(self.root, 0)
        self.model.aims["tie"] = ties
        self._set_target(self.target)
        master.retie(self.model, self.root)
        self.solve(self.root, 0)

    def aim(self, lp: Tableau, target: Triple) -> None:
        """Move a tableau to a target."""
        if target != self.target:
            self._set_target(target)
        master.aim_at_target(self.model, lp)

    def tidy(self, lp: Tableau) -> None:
        """Clear out idle rows and columns."""
        master.tidy(lp, self._spare_columns)

    def solve(self, lp: Tableau, rounds: int = RECENT_ROUNDS) -> float:
        """The margin of the optimum over the routes at hand, or NaN. Its multipliers are left in `duals`."""
        self.clock.check()
        self.ledger.counts["master_solves"] += 1
        self._work += SOLVE_WORK + CELL_WORK * int(lp.size[BASIC]) * int(lp.size[NONBASIC])
        with self.ledger.phase("master"):
            parts = self.model, lp, self.duals, self.store.index.recent, self._sums
            return reoptimise(*parts, rounds, self.least_gain) - self._even

    def search(self, lp: Tableau, reach: float = 0.0) -> tuple[int, Inequality]:
        """Price the whole network with `duals`. Gives the number of new columns, and what is proved."""
        self.make_room()
        if 4 * lp.size[NONBASIC] > 3 * self._shape[1]:
            self.tidy(lp)
        self.ledger.counts["pricing_rounds"] += 1
        arcs = (self.network.arcs + 2 * len(self.roads.hierarchy.upper)) * len(self.network.materials)
        self._work += SEARCH_WORK + ARC_WORK * arcs
        with self.ledger.phase("pricing"):
            parts = self.model, lp, self.duals, self.roads, self._labels, self.store.index
            added, cut_level = price_network(*parts, reach)
            below = math.inf, cut_level, math.inf
            return added, inequality_from(self.duals.multipliers, self.roads.least, below)

    def cut(self, lp: Tableau) -> int:
        """Add the cuts that the last solution breaks, and count them."""
        if min(self.target[MAX_RISK], self.model.caps.min(initial=math.inf)) > MOST_TRUCKS * self._riskiest:
            return 0
        with self.ledger.phase("master"):
            self.tidy(lp)
            added = separate(self.model, lp, self._sums.risk, self._flows, bool(self.fleet.flexible.any()))
        self.ledger.counts["cuts"] += added
        return added
