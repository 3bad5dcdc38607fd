"""Distances and routes to a destination, by Dijkstra's search."""

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, floats, ints, kernel, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.network import Graph

NO_NODE = -1


def _searched(
    graph: Graph, avoided: int, last: int, destination: int, weights: Floats
) -> tuple[Floats, Ints]:
    nodes, room = len(graph.first) - 1, len(graph.head) + 1
    found, onward = np.full(nodes, np.inf), zeros(nodes)
    _search_backward(
        graph, avoided, last, destination, floats(weights), found, onward, np.empty(room), zeros(room)
    )
    return found, onward


def distances(graph: Graph, avoided: int, destination: int, weights: Floats) -> Floats:
    """From each node, on ways that avoid one node, or `NO_NODE`. No weight is negative."""
    return _searched(graph, avoided, NO_NODE, destination, weights)[0]


def lightest_arcs(graph: Graph, origin: int, destination: int, weights: Floats) -> Ints | None:
    """The arcs of a lightest route, in driving order; None if every route has an infinite weight."""
    found, onward = _searched(graph, NO_NODE, origin, destination, weights)
    if found[origin] == np.inf:
        return None
    arcs, here, next_arc, head = [], origin, onward.data, graph.head.data
    while here != destination:
        arcs.append(next_arc[here])
        here = head[arcs[-1]]
    return ints(arcs)


@kernel
def _search_backward(
    graph: Graph,
    avoided: int,
    last: int,
    destination: int,
    weights: Floats,
    distance: Floats,
    onward: Ints,
    keys: Floats,
    items: Ints,
) -> None:
    """Fill in each node's distance and its next arc, until those of `last` are final."""
    distance[destination] = 0.0
    size = push(keys, items, wide(0), 0.0, destination)
    while size and items[0] != last:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if key > distance[node] or node == avoided:
            continue
        for arc in graph.arriving[graph.first_arriving[node] : graph.first_arriving[node + 1]]:
            before = wide(graph.tail[arc])
            if key + weights[arc] < distance[before]:
                distance[before], onward[before] = key + weights[arc], arc
                size = push(keys, items, size, distance[before], before)
