"""Distances to a destination, for any arc weights, far sooner than a search finds them.

This is a customisable contraction hierarchy (Dibbelt, Strasser and Wagner) used as a lazy A* potential
(Strasser and Zeitz). Nodes are eliminated once, fewest neighbours first. Each change of weights then costs
one pass over the triangles that the elimination left. Two weightings are carried together, a light truck's
and a heavy one's: any load between them has a blend of the two distances as a consistent lower bound.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, inner, ints, kernel, offsets, unsigned, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.network import Graph

UP_LIGHT, UP_HEAVY, DOWN_LIGHT, DOWN_HEAVY = range(4)
LIGHT, HEAVY = range(2)

ROOM_PER_ARC = 150
"""Neighbour lists may fill this many cells per arc. Road networks need a fraction; others gain nothing."""


class Hierarchy(NamedTuple):
    """Edges from each node to its later neighbours, by rank and sorted. Empty where there is no hierarchy.

    Attributes:
        slot: For each arc, 2 * its edge, plus 1 if it points to the earlier node.
        length: By edge: UP_LIGHT to DOWN_HEAVY.
    """

    rank: Ints
    first: Ints
    upper: Ints
    slot: Ints
    length: Floats


class Estimates(NamedTuple):
    """Scratch for one destination, by rank: light and heavy distances, and which of them are final."""

    distance: Floats
    state: Ints
    stack: Ints


class _Lists(NamedTuple):
    """Each node's neighbours during the elimination: `size` of its `room` cells from `start`.

    Attributes:
        degree: How many of them are not yet eliminated.
        closed: Whether they are known to be all joined to each other.
    """

    cells: Ints
    start: Ints
    size: Ints
    room: Ints
    degree: Ints
    closed: Ints
    mark: Ints


def no_hierarchy() -> Hierarchy:
    """Stands in where plain searches are quicker."""
    return Hierarchy(zeros(0), zeros(0), zeros(0), zeros(0), np.zeros((0, 4)))


def contract(graph: Graph, most_triangles: float) -> Hierarchy:
    """The hierarchy of a graph, or an empty one if a change of weights would cost more than is allowed."""
    nodes = len(graph.first) - 1
    tail, head = graph.tail.astype(np.int64), graph.head.astype(np.int64)
    pairs = np.sort(np.concatenate((tail * nodes + head, head * nodes + tail)))
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    first = offsets(pairs // nodes, nodes)
    cells = np.empty(min(ROOM_PER_ARC * len(tail), 2**31 - 1), dtype=np.int32)
    cells[: len(pairs)] = pairs % nodes
    start, degree, rank = first[:-1].copy(), ints(np.diff(first)), zeros(nodes) - 1
    lists = _Lists(cells, start, degree.copy(), degree.copy(), degree, zeros(nodes), zeros(nodes))
    heap = np.empty(len(cells) // 4), np.empty(len(cells) // 4, dtype=np.int32)
    if not _eliminate(lists, len(pairs), rank, *heap, float(most_triangles)):
        return no_hierarchy()
    lower = rank.repeat(degree).astype(np.int64)
    position = np.arange(len(lower)) + (start - degree.cumsum() + degree).repeat(degree)
    edges = np.sort(lower * nodes + rank[cells[position]])
    tail, head = rank[tail].astype(np.int64), rank[head].astype(np.int64)
    edge = np.searchsorted(edges, np.minimum(tail, head) * nodes + np.maximum(tail, head))
    slot = ints(2 * edge + (tail > head))
    return Hierarchy(rank, offsets(lower, nodes), ints(edges % nodes), slot, np.empty((len(edges), 4)))


@inner
def _join(lists: _Lists, rank: Ints, node: int, other: int, place: int, stamp: int) -> None:
    """Write at `place` the neighbours that `other` has once `node` is gone: its own, and those of `node`."""
    cells, start, size, _, degree, closed, mark = lists
    mark[other], count = stamp, 0
    for first, length in ((start[other], size[other]), (start[node], degree[node])):
        for at in range(first, first + length):
            if mark[cells[at]] != stamp and rank[cells[at]] < 0:
                mark[cells[at]], cells[place + count] = stamp, cells[at]
                count += 1
    start[other], size[other], degree[other] = place, count, count
    closed[other] = count == degree[node] - 1


@kernel
def _eliminate(lists: _Lists, used: int, rank: Ints, keys: Floats, items: Ints, budget: float) -> bool:
    """Rank the nodes, joining the neighbours of each. A node's list ends as its later neighbours."""
    cells, start, size, room, degree, closed, _ = lists
    queued = ranked = stamp = wide(0)
    for node in range(len(rank)):
        queued = push(keys, items, queued, float(degree[node]), node)
    while queued:
        key, node = keys[0], wide(items[0])
        queued = pop(keys, items, queued)
        if rank[node] >= 0 or key != degree[node]:
            continue
        rank[node], ranked = ranked, ranked + 1
        budget -= key * key / 2
        end = wide(start[node])
        for at in range(start[node], start[node] + size[node]):
            if rank[cells[at]] < 0:
                cells[end], end = cells[at], end + 1
        for at in range(start[node], end):
            other = wide(cells[at])
            place, need = wide(start[other]), size[other] + degree[node]
            if budget < 0 or used + 2 * need > len(cells) or queued + 1 >= len(keys):
                return False
            if closed[node]:
                degree[other] -= 1
            else:
                if need > room[other]:
                    place, room[other], used = used, 2 * need, used + 2 * need
                stamp += 1
                _join(lists, rank, node, other, place, stamp)
            queued = push(keys, items, queued, float(degree[other]), other)
    return True


@inner
def _less(a: float, b: float) -> float:
    """One instruction, as it need not care for NaN."""
    return a if a < b else b


@inner
def _shorten(length: Floats, across: int, near: int, far: int) -> None:
    """Let the edge between two later neighbours of a node go by way of that node."""
    up_light = _less(length[across, UP_LIGHT], length[near, DOWN_LIGHT] + length[far, UP_LIGHT])
    up_heavy = _less(length[across, UP_HEAVY], length[near, DOWN_HEAVY] + length[far, UP_HEAVY])
    down_light = _less(length[across, DOWN_LIGHT], length[near, UP_LIGHT] + length[far, DOWN_LIGHT])
    down_heavy = _less(length[across, DOWN_HEAVY], length[near, UP_HEAVY] + length[far, DOWN_HEAVY])
    length[across, UP_LIGHT], length[across, UP_HEAVY] = up_light, up_heavy
    length[across, DOWN_LIGHT], length[across, DOWN_HEAVY] = down_light, down_heavy


@kernel
def customise(hierarchy: Hierarchy, truck: Floats, load: Floats, light: float, heavy: float) -> None:
    """Set the edges' lengths for arc weights `truck + light * load` and `truck + heavy * load`."""
    _, first, upper, slot, length = hierarchy
    for edge in range(len(upper)):
        for side in range(4):
            length[edge, side] = np.inf
    for arc in range(len(slot)):
        edge, side = slot[arc] // 2, DOWN_LIGHT if slot[arc] % 2 else UP_LIGHT
        length[edge, side + LIGHT] = min(length[edge, side + LIGHT], truck[arc] + light * load[arc])
        length[edge, side + HEAVY] = min(length[edge, side + HEAVY], truck[arc] + heavy * load[arc])
    for node in range(len(first) - 1):
        for near in range(unsigned(first[node]), unsigned(first[node + 1])):
            across = unsigned(first[upper[near]])
            for far in range(near + unsigned(1), unsigned(first[node + 1])):
                while upper[across] != upper[far]:
                    across += unsigned(1)
                _shorten(length, across, near, far)
                across += unsigned(1)


@inner
def aim(hierarchy: Hierarchy, estimates: Estimates, destination: int) -> None:
    """Start on a destination: find the distances that lead only downwards to it."""
    rank, first, upper, _, length = hierarchy
    distance, state, _ = estimates
    for node in range(len(state)):
        state[node] = 0
    node = wide(rank[destination])
    distance[node, LIGHT] = distance[node, HEAVY] = 0.0
    state[node] = 1
    while first[node] < first[node + 1]:
        for edge in range(unsigned(first[node]), unsigned(first[node + 1])):
            above = unsigned(upper[edge])
            if state[above] == 0:
                distance[above, LIGHT] = distance[above, HEAVY] = np.inf
                state[above] = 1
            distance[above, LIGHT] = _less(
                distance[above, LIGHT], distance[node, LIGHT] + length[edge, DOWN_LIGHT]
            )
            distance[above, HEAVY] = _less(
                distance[above, HEAVY], distance[node, HEAVY] + length[edge, DOWN_HEAVY]
            )
        node = wide(upper[first[node]])


@inner
def estimate(hierarchy: Hierarchy, estimates: Estimates, start: int, blend: float) -> float:
    """The distance from `start` to the destination: `blend` of the heavy one, the rest of the light one."""
    rank, first, upper, _, length = hierarchy
    distance, state, stack = estimates
    node, size = wide(rank[start]), 0
    while state[node] < 2:
        stack[size] = node
        size += 1
        if first[node] == first[node + 1]:
            break
        node = wide(upper[first[node]])
    for at in range(size - 1, -1, -1):
        node = wide(stack[at])
        light, heavy = (distance[node, LIGHT], distance[node, HEAVY]) if state[node] else (np.inf, np.inf)
        for edge in range(unsigned(first[node]), unsigned(first[node + 1])):
            above = unsigned(upper[edge])
            light = _less(light, length[edge, UP_LIGHT] + distance[above, LIGHT])
            heavy = _less(heavy, length[edge, UP_HEAVY] + distance[above, HEAVY])
        distance[node, LIGHT], distance[node, HEAVY], state[node] = light, heavy, 2
    light, heavy = distance[rank[start], LIGHT], distance[rank[start], HEAVY]
    return float(light if light == np.inf else light + blend * (heavy - light))
