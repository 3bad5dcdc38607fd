"""Pricing: at given prices, the best route for each kind of truck, and the bound that follows."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, ints, zeros
from paretorisk.paths.best_routes import Found, Prefixes, Tolls, Trucks, best_routes
from paretorisk.paths.elementary import MOST_LABELS, walks_for
from paretorisk.paths.hierarchy import Estimates, contract, customise, no_hierarchy
from paretorisk.paths.network import Network, RouteKey
from paretorisk.paths.shortest import scratch_for, weigh_arcs
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE, Multipliers, inequality_from
from paretorisk.solver.clock import Clock
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import Inequality
from paretorisk.solver.rows import NO_PREFIXES, NO_TOLLS, Layout, charges

ARCS_AT_ONCE = 4_000_000
"""Searches times arcs in one call of the kernel: a fraction of a second, so that a stop takes effect."""

SMALLEST_FOR_HIERARCHY = 100_000
"""Searches times arcs in a round. Below this, plain searches cost less than the master does."""

TRIANGLES_PER_ARC = 6
"""About how many triangles of a hierarchy cost as much as one arc of a plain search."""


@dataclass(frozen=True)
class Prices:
    """What a pricer is asked to search with.

    Attributes:
        kinds: What a route must undercut to improve the master, for each kind of truck.
        noise: Differences smaller than this are the master's rounding.
        layout: What the multipliers' rows count.
    """

    multipliers: Multipliers
    kinds: Floats
    noise: float = 0.0
    layout: Layout | None = None

    @property
    def charges(self) -> tuple[Tolls, Prefixes]:
        """What the rows charge a truck."""
        return charges(self.layout, self.multipliers.rows) if self.layout else (NO_TOLLS, NO_PREFIXES)


class Offer(NamedTuple):
    """A route or a cycle for a kind of truck."""

    key: RouteKey
    kind: int


@dataclass
class Priced:
    """What a pricer found.

    Attributes:
        least: By kind of truck, a weight that no simple route is below.
        offers: Columns that would improve the master, and any others that the pricer recommends.
        inequality: What follows from `least`, for every plan that obeys the priced rows.
    """

    least: Floats
    offers: list[Offer]
    inequality: Inequality


class Pricer(Protocol):
    """The replaceable part of column generation.

    Attributes:
        explores: Whether it has more to offer than each best route.
        per_truck, per_load: The arcs' weights at the last prices, by layer.
    """

    explores: bool
    per_truck: Floats
    per_load: Floats

    def price(self, prices: Prices, clock: Clock, exploring: bool) -> Priced:
        """Search every kind of truck. `exploring` is true where routes beyond the best one are welcome."""
        ...


class ShortestPathPricer:
    """Offers the one best route for each kind of truck."""

    explores = False

    def __init__(self, network: Network, fleet: Fleet) -> None:
        self.network, self.fleet = network, fleet
        self.per_truck, self.per_load = np.zeros(network.barrier.shape), np.zeros(network.barrier.shape)
        self.scratch, self._walks = scratch_for(network.graph), walks_for(network.graph, MOST_LABELS)
        layer, loaded = network.layer[fleet.shipment], fleet.load > 0
        self._ranges = []
        blend = np.zeros(len(layer))
        for own in (layer == i for i in range(len(network.materials))):
            light, heavy = float(fleet.load[own & loaded].min()), float(fleet.load[own].max())
            blend[own] = np.where(loaded[own], (fleet.load[own] - light) / (heavy - light or 1.0), -1.0)
            self._ranges.append((light, heavy))
        ends = network.origin[fleet.shipment], network.destination[fleet.shipment]
        self.trucks = Trucks(fleet.shipment, layer, *ends, fleet.load, blend)

        work = int(loaded.sum()) * network.arcs
        self._hierarchy = no_hierarchy()
        if work >= SMALLEST_FOR_HIERARCHY:
            self._hierarchy = contract(network.graph, TRIANGLES_PER_ARC * work / len(network.materials))
        ranked = len(self._hierarchy.rank)
        self._estimates = Estimates(np.zeros((ranked, 2)), zeros(ranked), zeros(ranked))
        self._batch = batch = min(len(layer), max(1, ARCS_AT_ONCE // max(1, network.arcs)))
        room = zeros(batch * 2 * (network.nodes + 1))
        self._found = Found(np.zeros(batch), np.zeros(batch), np.zeros((batch, 3), dtype=np.int32), room)
        self._loaded = self._batches(loaded.nonzero()[0])

    def _batches(self, kinds: np.ndarray) -> list[Ints]:
        groups = [kinds]
        if len(self._hierarchy.rank):
            groups = [kinds[self.trucks.layer[kinds] == i] for i in range(len(self._ranges))]
        return [ints(g[at : at + self._batch]) for g in groups for at in range(0, len(g), self._batch)]

    def price(self, prices: Prices, clock: Clock, exploring: bool = False) -> Priced:
        network, fleet, found = self.network, self.fleet, self._found
        price, (tolls, prefixes) = prices.multipliers.price, prices.charges
        figures = price[COST_FIGURE], price[TOTAL_RISK_FIGURE], price[:COST_FIGURE]
        weigh_arcs(network.rates, network.barrier, network.exposure, *figures, self.per_truck, self.per_load)
        least, offers, customised = np.zeros(len(fleet.load)), [], -1
        for wanted in self._loaded + self._rewarded_empties(tolls, prefixes):
            clock.check()
            layer = self.trucks.layer[wanted[0]]
            if len(self._hierarchy.rank) and layer != customised and fleet.load[wanted[0]]:
                customise(self._hierarchy, self.per_truck[layer], self.per_load[layer], *self._ranges[layer])
                customised = layer
            best_routes(
                network.graph,
                self.per_truck,
                self.per_load,
                self.trucks,
                wanted,
                tolls,
                prefixes,
                prices.noise,
                self._hierarchy,
                self._estimates,
                self.scratch,
                self._walks,
                found,
            )
            least[wanted] = found.least[: len(wanted)]
            gains = (prices.kinds[wanted] - found.weight[: len(wanted)]).tolist()
            for kind, gain, (cycle, start, end) in zip(
                wanted.tolist(), gains, found.spans.tolist(), strict=False
            ):
                if gain > prices.noise:
                    offers.append(Offer(found.arcs[start:end].tobytes(), kind))
                if cycle < start:
                    lightest = int(fleet.lightest[fleet.shipment[kind]])
                    offers.append(Offer(found.arcs[cycle:start].tobytes(), lightest))
        paid = least * np.where(least < 0, fleet.most, fleet.fewest)
        return Priced(least, offers, inequality_from(prices.multipliers, paid))

    def _rewarded_empties(self, tolls: Tolls, prefixes: Prefixes) -> list[Ints]:
        """An empty truck can only help a shipment that some "at least" branch rewards."""
        if not len(tolls.arc) and len(prefixes.toll) == 1:
            return []
        rewarded = {*tolls.shipment[tolls.toll < 0].tolist(), *prefixes.shipment[prefixes.toll < 0].tolist()}
        kinds = self.fleet.lightest[sorted(rewarded)]
        return self._batches(kinds[self.fleet.load[kinds] == 0])
