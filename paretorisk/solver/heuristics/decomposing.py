"""Whole trucks on routes that keep a solution's flows. Those can be whole where routes' trucks are not."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, kernel, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.network import Graph, Network, RouteKey, route_key

UNUSED = -np.inf
"""The flow on an arc that no route takes."""


class _Residual(NamedTuple):
    """`flow` is UNUSED between shipments, and `label` infinite between searches."""

    flow: Floats
    label: Floats
    via: Ints
    touched: Ints
    keys: Floats
    items: Ints
    arcs: Ints


class Decomposer:
    """Routes one truck after another where most flow is left."""

    def __init__(self, network: Network) -> None:
        nodes, heap, self._network = network.nodes, network.arcs + 1, network
        by_node = np.full(nodes, np.inf), zeros(nodes), zeros(nodes)
        self._scratch = _Residual(
            np.full(network.arcs, UNUSED), *by_node, np.zeros(heap), zeros(heap), zeros(nodes)
        )

    def routes(self, shipment: int, flows: list[tuple[Ints, float]], trucks: int) -> list[RouteKey]:
        """A route for each of so many trucks, from some routes' arcs and their fractional trucks."""
        network, scratch, keys = self._network, self._scratch, []
        used = np.concatenate([arcs for arcs, _ in flows])
        scratch.flow[used] = 0.0
        for arcs, share in flows:
            scratch.flow[arcs] += share
        ends = int(network.origin[shipment]), int(network.destination[shipment])
        for _ in range(trucks):
            length = _take_fullest_route(network.graph, *ends, scratch)
            keys.append(route_key(shipment, scratch.arcs[:length][::-1]))
        scratch.flow[used] = UNUSED
        return keys


@kernel
def _take_fullest_route(graph: Graph, origin: int, destination: int, scratch: _Residual) -> int:
    """Take a truck off the way that is least short of flow. Writes its arcs backwards, and counts them."""
    flow, label, via, touched, keys, items, arcs = scratch
    label[origin], touched[0], seen = 0.0, origin, 1
    size = push(keys, items, wide(0), 0.0, origin)
    while size:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if key > label[node]:
            continue
        for arc in range(graph.first[node], graph.first[node + 1]):
            onward, shortfall = wide(graph.head[arc]), max(0.0, 1 - flow[arc])
            if key + shortfall * shortfall < label[onward]:
                if label[onward] == np.inf:
                    touched[seen] = onward
                    seen += 1
                label[onward], via[onward] = key + shortfall * shortfall, arc
                size = push(keys, items, size, label[onward], onward)
    length, node = 0, destination
    while node != origin:
        arcs[length] = via[node]
        flow[via[node]] -= 1
        length, node = length + 1, graph.tail[via[node]]
    for at in range(seen):
        label[touched[at]] = np.inf
    return length
