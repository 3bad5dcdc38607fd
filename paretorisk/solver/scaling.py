"""The sizes that the master's objectives are scaled to, as the simplex method's tolerances are absolute."""

import math

import numpy as np

from paretorisk.front.goal import Triple, triple
from paretorisk.objectives import COST
from paretorisk.paths.network import COSTS, RISKS, Network
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.search import Search

SCALE_RANGE = 10.0
"""The master is rebuilt when an objective that matters is this many times above or below its scale."""

STEEP_ARC = 100.0
"""Where nothing bounds an objective, one truck on one arc adds at most this many times its scale."""

PAST_CUTOFF = 10.0
"""The master is scaled to no more than this multiple of a bound that would settle the search."""


def fits(scale: Triple, wanted: Triple) -> bool:
    """Whether a master of one scale will do where another is wanted."""
    return all(1 / SCALE_RANGE <= a / b <= SCALE_RANGE for a, b in zip(scale, wanted, strict=True))


class Scales:
    """The range of sizes in a network.

    Attributes:
        largest: The size of each objective in the simple plans, or on an arc that makes it far larger.
    """

    def __init__(self, network: Network, fleet: Fleet, simple: list[Triple]) -> None:
        self._network, self._lightest = network, fleet.load[fleet.load > 0].min()
        rates = network.rates.max(axis=(0, 1), initial=0.0) * np.tile([1.0, fleet.unit.max()], 2)
        rates *= network.convoy.max()
        steepest = rates[COSTS].sum(), rates[RISKS].sum(), rates[RISKS].sum()
        sizes = (max(values[i] for values in simple) or steepest[i] or 1.0 for i in range(3))
        self.largest = triple(max(size, arc / STEEP_ARC) for size, arc in zip(sizes, steepest, strict=True))

    def _smallest(self, objective: int) -> float:
        """The least that one truck on one arc can add to an objective, but for nothing."""
        added = self._network.rates[:, :, COSTS if objective == COST else RISKS] @ (1.0, self._lightest)
        return float(added[added > 0].min(initial=math.inf))

    def reference(self, search: Search) -> float:
        """A score of the size to expect. Without a plan it errs high, as each better plan brings it down."""
        if search.goal.corner and search.stop_rule.bound < math.inf:
            return search.stop_rule.bound
        expected = search.value if search.best else max(search.goal.value(self.largest), search.bound)
        return min(expected, PAST_CUTOFF * search.stop_rule.bound) or 1.0

    def wanted(self, search: Search) -> Triple:
        """The scale for the plans that score about the search's reference."""
        reach = search.goal.reach(search.reference)
        return triple(min(reach[i] or self._smallest(i), self.largest[i]) for i in range(3))
