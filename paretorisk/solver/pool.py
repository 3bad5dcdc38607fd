"""Every route that the core has seen, with its cost and its risk to each region."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, Ints, enlarged, floats, ints, kernel, wide, zeros
from paretorisk.paths.network import (
    LOAD_COST,
    LOAD_RISK,
    TRUCK_COST,
    TRUCK_RISK,
    Exposure,
    Network,
    RouteKey,
)
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE
from paretorisk.solver.caps import over_caps
from paretorisk.solver.goal import ROUNDING, Triple

LATEST_PER_KIND = 200
"""Beyond so many routes for each kind of truck, a search of the network is as quick as one of the pool."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan in the core's terms, with its objectives as summed from its routes.

    Attributes:
        over_caps: Above zero if it breaks a region's cap, and so is only a start for a search.
        strictly_capped: Whether it meets every cap without the slack that plans are allowed.
    """

    values: Triple
    routes: tuple[RouteKey, ...]
    trucks: Floats
    amounts: Floats
    over_caps: float = 0.0
    strictly_capped: bool = True


class Routes(NamedTuple):
    """The pool's arrays.

    Route r is `keys[first[r]:first[r + 1]]`: its shipment (complemented for a cycle), then its arcs.

    Attributes:
        totals: By route, as `Network.rates` is by arc.
    """

    first: Ints
    keys: Ints
    shipment: Ints
    totals: Floats
    exposure: Exposure


def _grown(array: NDArray[Any], size: int) -> NDArray[Any]:
    return array if size <= len(array) else enlarged(array, 2 * size)


class Pool:
    """Numbers routes and cycles in order of arrival."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._ids: dict[RouteKey, int] = {}
        self._widest = int(np.diff(network.exposure.first).max(initial=0))
        self._slot = zeros(network.regions) - 1
        self.keys: list[RouteKey] = []
        nothing = Exposure(zeros(1), zeros(0), np.zeros(0), np.zeros(0))
        self.arrays = Routes(zeros(1), zeros(0), zeros(0), np.zeros((0, 4)), nothing)

    @property
    def bytes(self) -> int:
        """Roughly the memory in use."""
        return 2 * self.arrays.keys.nbytes + 3 * self.arrays.exposure.load.nbytes

    def add(self, keys: Sequence[RouteKey]) -> Ints:
        """The ids of these routes, adding those that are new."""
        fresh = [key for key in dict.fromkeys(keys) if key not in self._ids]
        if fresh:
            self._store(fresh)
        return ints([self._ids[key] for key in keys])

    def _store(self, fresh: list[RouteKey]) -> None:
        network, old, had = self._network, self.arrays, len(self.keys)
        count = had + len(fresh)
        self._ids.update(zip(fresh, range(had, count), strict=True))
        self.keys += fresh
        numbers, start = np.frombuffer(b"".join(fresh), dtype=np.int32), int(old.first[had])
        cells = int(old.exposure.first[had]) + min(len(numbers) * self._widest, len(fresh) * network.regions)
        new = self.arrays = Routes(
            _grown(old.first, count + 1),
            _grown(old.keys, start + len(numbers)),
            _grown(old.shipment, count),
            _grown(old.totals, count),
            Exposure(_grown(old.exposure.first, count + 1), *(_grown(a, cells) for a in old.exposure[1:])),
        )
        new.keys[start : start + len(numbers)] = numbers
        new.first[had + 1 : count + 1] = start + np.cumsum([len(key) // 4 for key in fresh])
        measure(new, had, count, network.layer, network.rates, network.exposure, self._slot)

    def arcs(self, route: int) -> Ints:
        """A route's arcs in driving order."""
        return np.frombuffer(self.keys[route], dtype=np.int32)[1:]

    def is_cycle(self, routes: Ints) -> NDArray[np.bool_]:
        """Which of these are cycles that no truck drives."""
        return self.arrays.keys[self.arrays.first[routes]] < 0

    def tally(self, routes: Ints, trucks: Floats, amounts: Floats) -> tuple[Triple, Floats]:
        """The objectives of these dispatches, and each region's risk."""
        risk = np.zeros(self._network.regions)
        return sum_dispatches(self.arrays, routes, trucks, amounts, risk), risk

    def lightest(self, first: Ints, loads: Floats, price: Floats) -> tuple[Ints, Floats]:
        """For each kind of truck (by shipment, from `first`), the lightest recent route and its weight."""
        best, least, count = zeros(len(loads)), np.full(len(loads), np.inf), len(self.keys)
        start = max(0, count - LATEST_PER_KIND * len(loads))
        figures = price[COST_FIGURE], price[TOTAL_RISK_FIGURE], price[:COST_FIGURE]
        _lightest(self.arrays, start, count, first, loads, *figures, best, least)
        return best, least

    def solution(self, routes: Ints, trucks: Floats, amounts: Floats) -> Solution:
        """These dispatches as a plan."""
        keys = tuple(self.keys[route] for route in routes.tolist())
        values, risk = self.tally(routes, trucks, amounts)
        caps = self._network.caps
        strictly = bool((risk <= caps * (1 + ROUNDING)).all())
        over = 0.0 if strictly else over_caps(risk, caps)
        return Solution(values, keys, floats(trucks), floats(amounts), over, strictly)


@kernel
def measure(
    routes: Routes, start: int, end: int, layers: Ints, rates: Floats, arcs: Exposure, slot: Ints
) -> None:
    """Sum the totals and the exposure of routes `start` to `end` over their arcs."""
    own = routes.exposure
    for route in range(start, end):
        marker = routes.keys[routes.first[route]]
        routes.shipment[route] = marker if marker >= 0 else ~marker
        layer, cell = layers[routes.shipment[route]], wide(own.first[route])
        for at in range(routes.first[route] + 1, routes.first[route + 1]):
            for part in range(4):
                routes.totals[route, part] += rates[layer, routes.keys[at], part]
            owner = layer * rates.shape[1] + routes.keys[at]
            for i in range(arcs.first[owner], arcs.first[owner + 1]):
                region = arcs.region[i]
                if slot[region] < own.first[route]:
                    slot[region], own.region[cell] = cell, region
                    cell += 1
                own.truck[slot[region]] += arcs.truck[i]
                own.load[slot[region]] += arcs.load[i]
        own.first[route + 1] = cell


@kernel
def sum_dispatches(routes: Routes, chosen: Ints, trucks: Floats, amounts: Floats, risk: Floats) -> Triple:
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


@kernel
def _lightest(
    routes: Routes,
    start: int,
    end: int,
    first: Ints,
    loads: Floats,
    cost: float,
    total_risk: float,
    regions: Floats,
    best: Ints,
    least: Floats,
) -> None:
    own, totals = routes.exposure, routes.totals
    for route in range(start, end):
        shipment = routes.keys[routes.first[route]]
        if shipment < 0:
            continue
        truck = cost * totals[route, TRUCK_COST] + total_risk * totals[route, TRUCK_RISK]
        load = cost * totals[route, LOAD_COST] + total_risk * totals[route, LOAD_RISK]
        for i in range(own.first[route], own.first[route + 1]):
            truck += regions[own.region[i]] * own.truck[i]
            load += regions[own.region[i]] * own.load[i]
        for kind in range(first[shipment], first[shipment + 1]):
            if truck + loads[kind] * load < least[kind]:
                best[kind], least[kind] = route, truck + loads[kind] * load
