"""Distances to a destination, by Dijkstra's search."""

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, floats, kernel, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.network import Graph


def distances(graph: Graph, avoided: int, destination: int, weights: Floats) -> Floats:
    """From each node, on ways that do not pass through `avoided`, which may be -1. No weight is negative."""
    found, room = np.full(len(graph.first) - 1, np.inf), len(graph.head) + 1
    _search_backward(graph, avoided, destination, floats(weights), found, np.empty(room), zeros(room))
    return found


@kernel
def _search_backward(
    graph: Graph, avoided: int, destination: int, weights: Floats, distance: Floats, keys: Floats, items: Ints
) -> None:
    distance[destination] = 0.0
    size = push(keys, items, wide(0), 0.0, destination)
    while size:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if key > distance[node] or node == avoided:
            continue
        for arc in graph.arriving[graph.first_arriving[node] : graph.first_arriving[node + 1]]:
            before = wide(graph.tail[arc])
            if key + weights[arc] < distance[before]:
                distance[before] = key + weights[arc]
                size = push(keys, items, size, distance[before], before)
