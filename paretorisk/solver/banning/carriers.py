"""What each shipment's carrier drives, once some roads are closed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Flags, Floats, Ints, floats, ints, offsets, spans
from paretorisk.paths.network import COSTS, Network, route_key
from paretorisk.paths.shortest import lightest_arcs
from paretorisk.solver.pool import Pool

TIE = 1e-9
"""Each arc of the route that a carrier should take is charged this share of its cost. So a route that costs
the same wins, whatever the rounding: it lacks at least one of those arcs."""

KEPT_TARIFFS = 64

Choice = Sequence[Ints]
"""By shipment, the arcs of its route."""


class Carriers:
    """A *road* here is all the stretches that lie on just the same arcs: closing any one closes them all.

    Attributes:
        network: With single routes.
        roads: By road, the ids of its stretches.
    """

    def __init__(self, network: Network, stretches: Sequence[Sequence[str]]) -> None:
        """`stretches` has those of each arc, in driving order."""
        self.network, self._pool = network, Pool(network)
        arcs_of: dict[str, set[int]] = defaultdict(set)
        for arc, names in enumerate(stretches):
            for name in names:
                arcs_of[name].add(arc)
        alike: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for name, arcs in arcs_of.items():
            alike[tuple(sorted(arcs))].append(name)
        self.roads = list(alike.values())
        arc_of = ints([arc for arcs in alike for arc in arcs])
        road_of = np.arange(len(alike)).repeat([len(arcs) for arcs in alike])
        self._road = ints(road_of[np.argsort(arc_of, kind="stable")])
        self._first = offsets(arc_of, network.arcs)
        self._loads = floats([each.amount for each in network.shipments]) / network.convoy
        self._tariff = lru_cache(KEPT_TARIFFS)(self._costs_for)

    def _costs_for(self, layer: int, load: float) -> Floats:
        return floats(self.network.rates[layer, :, COSTS] @ (1.0, load) + self.network.barrier[layer])

    def costs(self, shipment: int) -> Floats:
        """By arc, what one of its trucks pays."""
        return self._tariff(int(self.network.layer[shipment]), float(self._loads[shipment]))

    def roads_along(self, arcs: Ints) -> Ints:
        """The roads of some arcs, in their order."""
        return self._road[spans(self._first[arcs], self._first[arcs + 1])]

    def driven(self, routes: Iterable[Ints]) -> Flags:
        """By road, whether one of the routes uses it."""
        found = np.zeros(len(self.roads), dtype=bool)
        found[self.roads_along(np.concatenate(list(routes)))] = True
        return found

    def shut(self, closed: Flags) -> Floats:
        """By arc: infinity where one of its roads is closed, else zero."""
        return np.where(np.logical_or.reduceat(closed[self._road], self._first[:-1]), np.inf, 0.0)

    def lightest(self, shipment: int, weights: Floats) -> Ints | None:
        """Its lightest route by any weights."""
        network = self.network
        ends = int(network.origin[shipment]), int(network.destination[shipment])
        return lightest_arcs(network.graph, *ends, weights)

    def rival(self, shipment: int, own: Ints, shut: Floats) -> Ints | None:
        """The cheapest other open route, if that is no dearer than its own. Its own must be open."""
        costs = self.costs(shipment)
        weights = costs + shut
        weights[own] += TIE * (costs[own].sum() or costs[costs > 0].min(initial=1.0))
        found = self.lightest(shipment, weights)
        return None if found is None or np.array_equal(found, own) else found

    def answer(self, shipment: int, own: Ints, shut: Floats) -> Ints:
        """What its carrier drives. Ties count against its own route."""
        rival = self.rival(shipment, own, shut)
        return own if rival is None else rival

    def plan(self, routes: Choice) -> Solution:
        """Each shipment's least fleet on its route."""
        ids = self._pool.add([route_key(shipment, arcs) for shipment, arcs in enumerate(routes)])
        return self._pool.solution(ids, np.ones(len(ids)), self._loads)
