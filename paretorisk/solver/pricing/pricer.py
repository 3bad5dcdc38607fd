"""The pricer that every search uses: the one lightest route for each shipment and load."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import Inequality
from paretorisk.paths.arrays import Floats, floats, ints, offsets, zeros
from paretorisk.paths.hierarchy import Estimates, contract, customise, no_hierarchy
from paretorisk.paths.network import TRUCK_COST, Exposure, Network, RouteKey
from paretorisk.paths.shortest import NO_NODE, distances
from paretorisk.solver.bound import Multipliers, inequality_from
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.pricing.searching import (
    OFFER,
    Found,
    Guides,
    Scratch,
    Weights,
    search_shipments,
    weigh,
)
from paretorisk.solver.pricing.walks import MOST_TOLLS, TOLL, Watch, memory_for
from paretorisk.solver.rows import AT_LEAST, CUT, FULL_LABELS, WALLS, Model

LARGE, LARGE_IN_ALL = 1500, 100_000
"""From so many arcs, or searches times arcs, pricing costs far more than a solve of the master."""

TRIANGLES_PER_ARC = 6
"""About how many triangles of a hierarchy cost as much as one arc of a search without it."""

MOST_AHEAD = 4_000_000
"""Shipments times nodes for which the distances to the destination are kept."""

UNREACHABLE = 1e200
"""Stands for an infinite distance, so that a price of zero cancels it."""

MOST_WATCHED = 24
"""Nodes that a search may watch for loops. On a large network, where a loop just moves a street, none is
watched until a bound must be exact."""

WATCH_LABELS, EXACT_WATCH_LABELS = 2000, 20_000
"""What a search that watches nodes may take: as a rule, and where a bound must be exact."""

LABELS_PER_ARC, SPARE_LABELS, MOST_LABELS = 2, 20_000, 2_000_000
"""The room for labels at first. It is doubled whenever it runs out, until it is beyond the last."""

MOST_LOADS, MOST_OFFERS, SPARE_KEYS = 256, 4096, 100_000

SEARCH_WORK, ARC_WORK, LABEL_WORK = 60, 0.02, 0.1


class Priced(NamedTuple):
    """What a pricer found.

    Attributes:
        keys, loads: The columns that it offers.
        least: By shipment, the least that its trucks can pay; infinite if it has no route.
        inequality: What follows from `least`, for every plan that obeys the priced branches.
    """

    keys: list[RouteKey]
    loads: Floats
    least: Floats
    inequality: Inequality

    @property
    def too_many_loads(self) -> bool:
        """Whether the cuts called for more searches than there is room for, so that nothing is proved."""
        return self.inequality.level == 0 and bool((self.least == -np.inf).any())


def _by_region(network: Network) -> Exposure:
    by_arc, layers = network.exposure, len(network.materials)
    layer, arc = np.divmod(
        np.arange(layers * network.arcs).repeat(np.diff(by_arc.first)), max(1, network.arcs)
    )
    owner = layer * network.regions + by_arc.region
    order, first = np.argsort(owner, kind="stable"), offsets(owner, layers * network.regions)
    return Exposure(first, ints(arc[order]), by_arc.truck[order], by_arc.load[order])


class Pricer:
    """A subclass may offer further routes through `explore`."""

    def __init__(self, network: Network, model: Model) -> None:
        self.network, self.model, table = network, model, model.shipments
        self._layers = [ints(np.flatnonzero(network.layer == i)) for i in range(len(network.materials))]
        work = (len(table) + np.count_nonzero(table["remainder"] < 1)) * network.arcs
        self.is_large = bool(network.arcs >= LARGE or work >= LARGE_IN_ALL)
        hierarchy = no_hierarchy()
        if self.is_large:
            hierarchy = contract(network.graph, TRIANGLES_PER_ARC * work / len(self._layers))
        ranked, light = len(hierarchy.rank), table["unit"] * table["remainder"]
        self._guides = Guides(
            np.zeros((min(len(table), MOST_AHEAD // network.nodes) + 1, network.nodes, 4)),
            floats([(light[own].min(), table["unit"][own].max()) for own in self._layers]),
            hierarchy,
            Estimates(np.zeros((ranked, 2)), zeros(ranked), zeros(ranked)),
        )
        self._guides_empties = not ranked
        self._measure_ahead(() if ranked else range(4))
        self.weights = Weights(
            network.rates, network.barrier, _by_region(network), *np.zeros((3, network.arcs))
        )
        bits = np.zeros(WALLS + 1, np.int64), np.zeros(network.arcs, np.int64)
        watch = Watch(zeros(MOST_WATCHED), EXACT_WATCH_LABELS)
        self._exact = Scratch(np.zeros(MOST_TOLLS, TOLL), *bits, watch, *np.zeros((2, MOST_LOADS)))
        watch = Watch(zeros(0 if network.arcs >= LARGE else MOST_WATCHED), WATCH_LABELS)
        self._usual = self._exact._replace(watch=watch)
        self._memory = memory_for(network.graph, LABELS_PER_ARC * network.arcs + SPARE_LABELS)
        keys = zeros(4 * network.nodes + SPARE_KEYS)
        self._found = Found(np.zeros(MOST_OFFERS, OFFER), keys, np.zeros(len(table)))

    def _measure_ahead(self, rates: Iterable[int]) -> None:
        """Fill in each node's distance to each destination, in some of the four rates."""
        network = self.network
        for rate in rates:
            for ahead, shipment in zip(self._guides.ahead[:-1], self.model.shipments, strict=False):
                if (weights := network.rates[shipment["layer"], :, rate]).any():
                    weights = weights + network.barrier[shipment["layer"]]
                    found = distances(network.graph, NO_NODE, int(shipment["destination"]), weights)
                    ahead[:, rate] = np.minimum(found, UNREACHABLE)

    def price(
        self, multipliers: Multipliers, clock: Clock, ledger: Ledger, reach: float = 0.0, exact: bool = False
    ) -> Priced:
        """Offer the columns with a reduced cost below `reach`. With an infinite one, `own` may be zero."""
        rows, full = multipliers.rows, self.model.full
        ledger.counts["pricing_rounds"] += 1
        with ledger.phase("pricing"):
            if not self._guides_empties and (rows["kind"] == AT_LEAST).any():
                # Branches reward empty trucks, which a hierarchy does not guide.
                self._guides_empties = True
                self._measure_ahead([TRUCK_COST])
            while True:
                ran_out, made, room = full[FULL_LABELS], self._memory.made[0], len(self._memory.labels)
                keys, loads = self._search(multipliers, self._exact if exact else self._usual, reach, clock)
                ledger.work += float(LABEL_WORK * (self._memory.made[0] - made))
                if full[FULL_LABELS] == ran_out or room > MOST_LABELS:
                    break
                self._memory = memory_for(self.network.graph, 2 * room)
            arcs = (self.network.arcs + 2 * len(self._guides.hierarchy.upper)) * len(self._layers)
            ledger.work += SEARCH_WORK + ARC_WORK * arcs
            inequality = inequality_from(
                multipliers, self._found.least, (math.inf, self._cut_level(rows), math.inf)
            )
        return Priced(keys, floats(loads), self._found.least, inequality)

    def _cut_level(self, rows: np.ndarray) -> float:
        """The max_risk up to which the priced cuts hold. Those of a cap hold for every plan."""
        if not len(rows):
            return math.inf
        cuts = rows["kind"] == CUT
        levels, caps = rows["level"][cuts], self.model.caps[rows["index"][cuts]]
        return min(levels[levels < caps].tolist(), default=math.inf)

    def _search(
        self, multipliers: Multipliers, scratch: Scratch, reach: float, clock: Clock
    ) -> tuple[list[RouteKey], list[float]]:
        weights, guides, found, keys, loads = self.weights, self._guides, self._found, [], []
        parts = self.model, self.network.graph, weights, guides, scratch, self._memory, found, multipliers
        for layer, shipments in enumerate(self._layers):
            weigh(weights, multipliers.price, layer)
            if len(guides.hierarchy.rank):
                customise(guides.hierarchy, weights.per_truck, weights.per_load, *guides.amounts[layer])
            while len(shipments):
                clock.check()
                done, offers = search_shipments(*parts, shipments, reach)
                shipments, start = shipments[done:], 0
                for end, load in found.offers[:offers].tolist():
                    keys.append(found.keys[start:end].tobytes())
                    loads.append(load)
                    start = end
        return keys, loads

    def explore(self, price: Floats, clock: Clock) -> list[RouteKey]:
        """Routes beyond the lightest at these prices, for the heuristics. No bound rests on them."""
        return []
