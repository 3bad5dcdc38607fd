"""Every route that the core has seen, with its cost and its risk to each region."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.front.goal import ROUNDING, Triple
from paretorisk.front.solution import Solution
from paretorisk.objectives import LIMIT_SLACK
from paretorisk.paths.arrays import Floats, Ints, enlarged, floats, inner, ints, kernel, wide, zeros
from paretorisk.paths.network import LOAD_COST, TRUCK_COST, Exposure, Network, RouteKey, route_key

RECENT, RECENT_PER_SHIPMENT = 200, 20
"""The routes that were last added or found again are priced before the network: so many, and so many more."""


class Routes(NamedTuple):
    """The pool's arrays.

    Route r is `keys[first[r]:first[r + 1]]`: its shipment, then its arcs. It may be a walk
    that loops to pass a gate.

    Attributes:
        totals: By route, as `Network.rates` is by arc, but for a whole convoy. So is `exposure`.
    """

    first: Ints
    keys: Ints
    shipment: Ints
    totals: Floats
    exposure: Exposure


@inner
def span_of(routes: Routes, route: int) -> slice:
    """Where in `routes.keys` a route's arcs are, in driving order."""
    return slice(routes.first[route] + 1, routes.first[route + 1])


def _grown(array: NDArray[Any], size: int) -> NDArray[Any]:
    return array if size <= len(array) else enlarged(array, 2 * size)


class Pool:
    """Numbers routes in order of arrival. `arrays` is replaced whenever they must grow."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._ids: dict[RouteKey, int] = {}
        self._simple: dict[int, int] = {}
        self._widest = int(np.diff(network.exposure.first).max(initial=0))
        self._slot = zeros(network.regions) - 1
        self._ring = zeros(RECENT + RECENT_PER_SHIPMENT * len(network.shipments))
        self._in_ring, self._turns = set[int](), 0
        self.keys: list[RouteKey] = []
        nothing = Exposure(zeros(1), zeros(0), np.zeros(0), np.zeros(0))
        self.arrays = Routes(zeros(1), zeros(0), zeros(0), np.zeros((0, 4)), nothing)

    @property
    def bytes(self) -> int:
        """Roughly the memory in use."""
        return 2 * self.arrays.keys.nbytes + 3 * self.arrays.exposure.load.nbytes

    @property
    def recent(self) -> Ints:
        """The routes that were last added or found again."""
        return self._ring[: self._turns]

    def add(self, keys: Sequence[RouteKey]) -> Ints:
        """The ids of these routes, adding those that are new."""
        if fresh := [key for key in dict.fromkeys(keys) if key not in self._ids]:
            self._store(fresh)
        routes = [self._ids[key] for key in keys]
        for route in routes:
            if route not in self._in_ring:
                place = self._turns % len(self._ring)
                if self._turns >= len(self._ring):
                    self._in_ring.remove(int(self._ring[place]))
                self._in_ring.add(route)
                self._ring[place], self._turns = route, self._turns + 1
        return ints(routes)

    def _store(self, fresh: list[RouteKey]) -> None:
        network, old, had = self._network, self.arrays, len(self.keys)
        count = had + len(fresh)
        self._ids.update(zip(fresh, range(had, count), strict=True))
        self.keys += fresh
        numbers, start = np.frombuffer(b"".join(fresh), dtype=np.int32), int(old.first[had])
        cells = int(old.exposure.first[had]) + min(len(numbers) * self._widest, len(fresh) * network.regions)
        if (
            count >= len(old.shipment)
            or start + len(numbers) > len(old.keys)
            or cells > len(old.exposure.load)
        ):
            self.arrays = Routes(
                _grown(old.first, count + 1),
                _grown(old.keys, start + len(numbers)),
                _grown(old.shipment, count + 1),
                _grown(old.totals, count + 1),
                Exposure(
                    _grown(old.exposure.first, count + 1), *(_grown(a, cells) for a in old.exposure[1:])
                ),
            )
        self.arrays.keys[start : start + len(numbers)] = numbers
        self.arrays.first[had : count + 1] = list(accumulate((len(key) // 4 for key in fresh), initial=start))
        by_shipment = network.layer, network.convoy
        _measure(self.arrays, had, count, *by_shipment, network.rates, network.exposure, self._slot)

    def arcs(self, route: int) -> Ints:
        """A route's arcs in driving order."""
        return self.arrays.keys[span_of(self.arrays, route)]

    def by_shipment(self, routes: Ints) -> tuple[Ints, NDArray[np.intp]]:
        """These routes once each, in the order of their shipments; and where each given one stands there."""
        pairs = self.arrays.shipment[routes].astype(np.int64) * len(self.keys) + routes
        distinct = np.unique(pairs)
        return ints(distinct % max(1, len(self.keys))), distinct.searchsorted(pairs)

    def simple(self, routes: Ints) -> Ints:
        """Each route without its loops."""
        if fresh := [route for route in routes.tolist() if route not in self._simple]:
            self._simple.update(zip(fresh, self.add(list(map(self.simple_key, fresh))).tolist(), strict=True))
        return ints([self._simple[route] for route in routes.tolist()])

    def simple_key(self, route: int) -> RouteKey:
        """A route's key, without its loops."""
        arcs = self.arcs(route)
        nodes = self._network.graph.head[arcs].tolist()
        after_last_visit = {node: at for at, node in enumerate(nodes, 1)}
        kept, at = [], 0
        while at < len(nodes):
            kept.append(at)
            at = after_last_visit[nodes[at]]
        return route_key(self.arrays.shipment[route], arcs[kept])

    def tally(self, routes: Ints, trucks: Floats, amounts: Floats) -> tuple[Triple, Floats]:
        """The objectives of these dispatches, and each region's risk."""
        risk = np.zeros(self._network.regions)
        return _sum_dispatches(self.arrays, routes, trucks, amounts, risk), risk

    def solution(self, routes: Ints, trucks: Floats, amounts: Floats) -> Solution:
        """These dispatches as a plan."""
        keys = tuple(self.keys[route] for route in routes.tolist())
        values, risk = self.tally(routes, trucks, amounts)
        caps = self._network.caps
        strictly = bool((risk <= caps * (1 + ROUNDING)).all())
        over = not strictly and bool((risk > caps * (1 + LIMIT_SLACK)).any())
        return Solution(values, keys, floats(trucks), floats(amounts), over, strictly)


@kernel
def _measure(
    routes: Routes,
    start: int,
    end: int,
    layers: Ints,
    convoys: Floats,
    rates: Floats,
    arcs: Exposure,
    slot: Ints,
) -> None:
    """Sum the totals and the exposure of routes `start` to `end` over their arcs."""
    own = routes.exposure
    for route in range(start, end):
        routes.shipment[route] = routes.keys[routes.first[route]]
        layer, cell = layers[routes.shipment[route]], wide(own.first[route])
        convoy = convoys[routes.shipment[route]]
        for at in range(routes.first[route] + 1, routes.first[route + 1]):
            for part in range(4):
                routes.totals[route, part] += convoy * rates[layer, routes.keys[at], part]
            owner = layer * rates.shape[1] + routes.keys[at]
            for i in range(arcs.first[owner], arcs.first[owner + 1]):
                region = arcs.region[i]
                if slot[region] < own.first[route]:
                    slot[region], own.region[cell] = cell, region
                    cell += 1
                own.truck[slot[region]] += convoy * arcs.truck[i]
                own.load[slot[region]] += convoy * arcs.load[i]
        own.first[route + 1] = cell


@kernel
def _sum_dispatches(routes: Routes, chosen: Ints, trucks: Floats, amounts: Floats, risk: Floats) -> Triple:
    """The objectives of some dispatches. Each region's risk is added to `risk`."""
    cost = worst = total = 0.0
    for j in range(len(chosen)):
        route, own = chosen[j], routes.exposure
        cost += trucks[j] * routes.totals[route, TRUCK_COST] + amounts[j] * routes.totals[route, LOAD_COST]
        for i in range(own.first[route], own.first[route + 1]):
            risk[own.region[i]] += trucks[j] * own.truck[i] + amounts[j] * own.load[i]
    for region in range(len(risk)):
        worst, total = max(worst, risk[region]), total + risk[region]
    return cost, worst, total
