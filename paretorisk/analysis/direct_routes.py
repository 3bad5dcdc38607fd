"""The most direct route of a shipment, and how another route departs from it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.arcs import Arcs, lightest_graph
from paretorisk.analysis.fronts import NOISE, Indices
from paretorisk.analysis.route_lines import Leg
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.scenario import Shipment


class Deviation(NamedTuple):
    """How much longer a route is than the most direct one, and how much of that one it replaces."""

    extra_km: float
    affected_km: float


class DirectRoutes:
    """All the shortest routes that are open to one shipment. On a grid of streets there are many."""

    def __init__(self, arcs: Arcs, shipment: Shipment) -> None:
        from scipy.sparse.csgraph import dijkstra

        self._arcs, self._lengths = arcs, arcs.scenario.lengths
        self._origin, self._destination = (
            arcs.node_index[n] for n in (shipment.origin, shipment.destination)
        )
        usable = np.flatnonzero(arcs.open_to(shipment.material))
        # A link of unknown length counts as none, so the result holds if no shortest route then uses it.
        km = np.array([self._lengths.get(link.id, 0.0) for link in arcs.scenario.links])[arcs.link[usable]]
        tail, head = arcs.tail[usable], arcs.head[usable]
        graph, _ = lightest_graph(tail, head, km, len(arcs.node_index))
        from_origin, to_destination = (
            dijkstra(graph, indices=self._origin),
            dijkstra(graph.T, indices=self._destination),
        )
        self.km = float(from_origin[self._destination])
        direct = usable[from_origin[tail] + km + to_destination[head] <= self.km * (1 + NOISE)].tolist()
        self._leaving: dict[int, list[int]] = defaultdict(list)
        self._arriving: dict[int, list[int]] = defaultdict(list)
        for arc in direct:
            self._length(arc)
            self._leaving[arcs.tail[arc]].append(arc)
            self._arriving[arcs.head[arc]].append(arc)

    def _length(self, arc: int) -> float:
        link = self._arcs.legs[arc].link
        if link not in self._lengths:
            raise InputError(f"the routing test needs lengths, and link {quoted(link)} has no length_km")
        return self._lengths[link]

    def _shared(
        self, route: Sequence[int], start: int, onward: Mapping[int, list[int]], ends: Indices
    ) -> Iterable[tuple[float, set[int]]]:
        """Each length for which the route keeps to a direct one, and the nodes that this may be at."""
        reached = [{start}]
        for road in map(self._arcs.road, route):
            nodes = {
                ends[a] for node in reached[-1] for a in onward.get(node, ()) if self._arcs.road(a) == road
            }
            if not nodes:
                break
            reached.append(nodes)
        return zip(accumulate(map(self._length, route), initial=0.0), reached, strict=False)

    def deviation(self, legs: Sequence[Leg]) -> Deviation:
        """Against the direct route that shares most of its start and end, which allows it least."""
        route = [self._arcs.index[leg] for leg in legs]
        extra = sum(map(self._length, route)) - self.km
        if extra <= NOISE * self.km:
            return Deviation(0.0, 0.0)
        shared_start: dict[int, float] = {}
        for km, nodes in reversed(list(self._shared(route, self._origin, self._leaving, self._arcs.head))):
            waiting = list(nodes)
            while waiting:
                if (node := waiting.pop()) not in shared_start:
                    shared_start[node] = km
                    waiting += [self._arcs.head[arc] for arc in self._leaving.get(node, ())]
        shared_ends = self._shared(route[::-1], self._destination, self._arriving, self._arcs.tail)
        shared = max(km + shared_start[node] for km, nodes in shared_ends for node in nodes)
        return Deviation(extra, max(0.0, self.km - shared))
