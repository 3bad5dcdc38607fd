"""Zones: the arcs that a shipment cannot drive without putting much risk on one region.

Where cost hardly counts, a route dodges a gate by passing it and turning back. A zone cannot be dodged so: by
whatever way a truck comes to it and goes on, the region bears the zone's level. And a branch may count the
trucks of all shipments there at once. Without that, like shipments just change places.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, floats, ints, spans
from paretorisk.paths.network import Exposure, Network, graph_of
from paretorisk.paths.shortest import NO_NODE, distances
from paretorisk.solver.branching.gates import CLEARLY_FRACTIONAL
from paretorisk.solver.masters.master import Usage
from paretorisk.solver.pool import Pool

REGIONS, MEMBERS = 6, 24
"""Zones are sought in so many regions, and count so many shipments: those with the most risk there."""

HEIGHT = 0.9
"""A zone's level lies this far up from the routes that it leaves out to those that it counts."""

TOGETHER = 100.0
"""A count of several shipments promises so many times as much as that of one."""

UNPRICED = 0.03
"""What a region is worth beside its share of the duals, which are often zero where its row is tight."""

DISTINCT = 1e-6
"""Levels that differ by a smaller fraction are the same."""

KEPT_LEVELS = 8_000_000


class Zone(NamedTuple):
    """The solution's `trucks` of some shipments drive an arc whose level in a region is above `level`."""

    promise: float
    trucks: float
    shipments: tuple[int, ...]
    region: int
    level: float


def _steps(levels: Floats, trucks: Floats, room: float) -> Iterator[tuple[float, float, float]]:
    """Where the trucks above a step in the levels are fractional: a promise, those trucks, and a level."""
    order = np.argsort(-levels, kind="stable")
    falling = levels[order].tolist()
    for above, high, low in zip(trucks[order].cumsum().tolist(), falling, falling[1:], strict=False):
        part = abs(above - round(above))
        if part > CLEARLY_FRACTIONAL and high - low > max(room, DISTINCT * high):
            yield part * (1 - part) * (high - low - room), above, low + HEIGHT * (high - low)


class Zones:
    """An arc's *level* is the least risk to a region of any way from origin to destination over that arc."""

    def __init__(self, network: Network, by_region: Exposure, loads: Floats, pool: Pool) -> None:
        """`by_region` is the exposure by layer and region, and `loads` has each shipment's full one."""
        self._network, self._cells, self._loads, self._pool = network, by_region, loads, pool
        graph = network.graph
        self._backward = graph_of(graph.head[graph.arriving], graph.tail[graph.arriving], network.nodes)
        self._levels = lru_cache(max(REGIONS * MEMBERS, KEPT_LEVELS // network.arcs))(self._measure)

    def _measure(self, shipment: int, region: int) -> Floats:
        network, graph, cells = self._network, self._network.graph, self._cells
        owner = network.layer[shipment] * network.regions + region
        own, risk = slice(*cells.first[owner : owner + 2]), network.barrier[network.layer[shipment]].copy()
        of_truck = cells.truck[own] + self._loads[shipment] * cells.load[own]
        risk[cells.region[own]] += network.convoy[shipment] * of_truck
        before = distances(self._backward, NO_NODE, int(network.origin[shipment]), risk[graph.arriving])
        after = distances(graph, NO_NODE, int(network.destination[shipment]), risk)
        return floats(before[graph.tail] + risk + after[graph.head])

    def _risks(self, routes: Ints, owners: Ints) -> tuple[Ints, Floats]:
        """The regions that some routes reach; and by route and such region, the risk of a full truck."""
        own = self._pool.arrays.exposure
        cells = spans(own.first[routes], own.first[routes + 1])
        rows = np.arange(len(routes)).repeat(own.first[routes + 1] - own.first[routes])
        regions, columns = np.unique(own.region[cells], return_inverse=True)
        risks = np.zeros((len(routes), len(regions)))
        risks[rows, columns] = own.truck[cells] + self._loads[owners[rows]] * own.load[cells]
        return regions, risks

    def fractional(self, usage: Usage, price: Floats, room: Floats) -> list[Zone]:
        """The most promising first. By region, `price` has the dual and `room` what the solution leaves."""
        owners = self._pool.arrays.shipment[usage.routes]
        regions, risks = self._risks(usage.routes, owners)
        starts = np.flatnonzero(np.diff(owners, prepend=-1))
        most, least = np.maximum.reduceat(risks, starts), np.minimum.reduceat(risks, starts)
        worth = price / (price.sum() or 1.0) + UNPRICED
        # A region matters where a shipment's choice among its routes can take more than the room left.
        spread = (most - least - room[regions]) * worth[regions]
        arcs, found = list(map(self._pool.arcs, usage.routes.tolist())), []
        for column in np.argsort(-spread.max(axis=0), kind="stable")[:REGIONS].tolist():
            if spread[:, column].max() <= 0:
                break
            region, members = int(regions[column]), np.argsort(-most[:, column], kind="stable")[:MEMBERS]
            chosen = np.flatnonzero(np.isin(owners, members))
            levels = floats([self._levels(int(owners[j]), region)[arcs[j]].max() for j in chosen.tolist()])
            alone = [(k,) for k in members[spread[members, column] > 0].tolist()]
            for group in dict.fromkeys([tuple(members.tolist()), *alone]):
                own = slice(None) if len(group) > 1 else owners[chosen] == group[0]
                if best := max(_steps(levels[own], usage.trucks[chosen][own], room[region]), default=None):
                    promise = best[0] * worth[region] * (TOGETHER if len(group) > 1 else 1.0)
                    found.append(Zone(promise, best[1], group, region, best[2]))
        return sorted(found, reverse=True)

    def listing(self, zone: Zone) -> Ints:
        """The zone as a branch lists it."""
        sizes, shipments = np.zeros(len(self._loads), int), sorted(zone.shipments)
        entrances = [self._entrances(shipment, zone) for shipment in shipments]
        sizes[shipments] = list(map(len, entrances))
        return ints(np.concatenate((np.cumsum([len(sizes) + 1, *sizes]), *entrances)))

    def _entrances(self, shipment: int, zone: Zone) -> Ints:
        """The arcs by which a route can come into the zone."""
        graph, levels = self._network.graph, self._levels(shipment, zone.region)
        outside = np.zeros(self._network.nodes, dtype=bool)
        outside[graph.head[levels <= zone.level]] = outside[self._network.origin[shipment]] = True
        return ints(np.flatnonzero(outside[graph.tail] & (levels > zone.level) & (levels < np.inf)))
