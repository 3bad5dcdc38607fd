"""An optimum of the master, summed by route and by arc."""

from functools import cached_property

import numpy as np

from paretorisk.paths.arrays import Flags, Floats, floats, ints, spans
from paretorisk.paths.network import Network, RouteKey, route_key
from paretorisk.solver.master import Point
from paretorisk.solver.pool import Pool

WHOLE = 1e-6
"""A number of trucks this close to a whole one counts as whole, if the rounded plan bears that out."""


def fractional(trucks: Floats, within: float = WHOLE) -> Flags:
    """Which numbers of trucks are not whole."""
    return np.abs(trucks - np.rint(trucks)) > within


class Usage:
    """The routes in use, without cycles, with their shipments, trucks and amounts."""

    def __init__(self, point: Point, pool: Pool) -> None:
        real = ~pool.is_cycle(point.routes)
        routes, merged = np.unique(point.routes[real], return_inverse=True)
        self.routes = ints(routes)
        self.shipment = pool.arrays.shipment[routes]
        self.trucks = floats(np.bincount(merged, point.trucks[real]))
        self.amounts = floats(np.bincount(merged, point.amounts[real]))


class Flows:
    """The trucks of each shipment on each arc that it uses, cycles included."""

    def __init__(self, point: Point, pool: Pool, network: Network, within: float = WHOLE) -> None:
        self._network, self._point, arrays = network, point, pool.arrays
        starts, ends = arrays.first[point.routes] + 1, arrays.first[point.routes + 1]
        self._column = np.arange(len(starts)).repeat(ends - starts)
        shipments = arrays.shipment[point.routes].astype(np.int64)
        pairs = shipments[self._column] * network.arcs + arrays.keys[spans(starts, ends)]
        pairs, self._merged = np.unique(pairs, return_inverse=True)
        self.shipment, self.arc = np.divmod(pairs, network.arcs)
        self.trucks = floats(np.bincount(self._merged, point.trucks[self._column]))
        self.fractional = fractional(self.trucks, within)

    @cached_property
    def bundle(self) -> Floats:
        """Equal for flows that the same routes make up, as branching on either has the same first effect."""
        return floats(np.bincount(self._merged, np.sqrt(self._point.routes + np.pi)[self._column]))

    def decompose(self, shipment: int, trucks: int) -> list[RouteKey]:
        """One simple route for each truck, from a shipment's flows if they are whole. Cycles are dropped."""
        graph, own = self._network.graph, self.shipment == shipment
        leaving: dict[int, list[int]] = {}
        for arc, count in zip(self.arc[own].tolist(), np.rint(self.trucks[own]).tolist(), strict=True):
            leaving.setdefault(int(graph.tail[arc]), []).extend([arc] * int(count))
        routes = []
        for _ in range(trucks):
            nodes, arcs = [int(self._network.origin[shipment])], list[int]()
            while nodes[-1] != self._network.destination[shipment]:
                arcs.append(leaving[nodes[-1]].pop())
                nodes.append(int(graph.head[arcs[-1]]))
                again = nodes.index(nodes[-1])
                del nodes[again + 1 :], arcs[again:]
            routes.append(route_key(shipment, ints(arcs)))
        return routes
