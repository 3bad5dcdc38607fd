"""The lightest simple route when some cycles are negative, for as long as that stays cheap to find.

An A* search over walks that may not enter a watched node twice. At first only the heads of negative arcs are
watched; a node that the best walk repeats joins them, until that walk is simple (decremental state-space
relaxation, after Righini and Salani). The problem is NP-hard, so the search gives up when its labels run out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, Ints, inner, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.network import Graph
from paretorisk.paths.shortest import Scratch, Trip

MOST_WATCHED = 62
MOST_LABELS = 20_000
"""About a millisecond: what a solve of the master costs."""

GAVE_UP = -np.inf


class Walks(NamedTuple):
    """Working memory.

    Attributes:
        bit, reward, settled: By node: its bit if it is watched, the most that entering it can gain, and its
            latest settled label.
        weight, left, seen, arc, parent, sibling: By label: its weight, the rewards open to it, the bits it
            has entered, its last arc, the label before it, and the one settled before it at the same node.
    """

    bit: NDArray[np.int64]
    reward: Floats
    settled: Ints
    weight: Floats
    left: Floats
    seen: NDArray[np.int64]
    arc: Ints
    parent: Ints
    sibling: Ints
    keys: Floats
    items: Ints


def walks_for(graph: Graph, labels: int) -> Walks:
    """Working memory for searches on a graph."""
    nodes = len(graph.first) - 1
    by_node = np.zeros(nodes, dtype=np.int64), np.zeros(nodes), zeros(nodes)
    sums = np.zeros(labels), np.zeros(labels), np.zeros(labels, dtype=np.int64)
    return Walks(
        *by_node, *sums, zeros(labels), zeros(labels), zeros(labels), np.zeros(labels), zeros(labels)
    )


@inner
def _lightest_walk(graph: Graph, trip: Trip, scratch: Scratch, walks: Walks, start: int, limit: float) -> int:
    """The last label of the lightest walk; -1 if none is below `limit`, and -2 if the labels ran out."""
    bit, reward, settled, weight, left, seen, last_arc, parent, sibling, keys, items = walks
    ahead, rewards = scratch.potential, 0.0
    for node in range(len(bit)):
        settled[node] = -1
        rewards += 0.0 if scratch.barred[node] else reward[node]
    weight[0], left[0], seen[0] = 0.0, rewards, 0
    size, stored = push(keys, items, wide(0), -np.inf if start != trip.destination else 0.0, wide(0)), wide(1)
    while size and keys[0] < limit:
        label = wide(items[0])
        size = pop(keys, items, size)
        node = wide(graph.head[last_arc[label]]) if label else start
        if node == trip.destination:
            return label
        other = settled[node]
        while other >= 0 and (weight[other] > weight[label] or seen[other] & ~seen[label]):
            other = sibling[other]
        if other >= 0:
            continue
        sibling[label], settled[node] = settled[node], label
        for arc in range(graph.first[node], graph.first[node + 1]):
            onward = graph.head[arc]
            if scratch.barred[onward] or scratch.shut[arc] or seen[label] & bit[onward]:
                continue
            total = weight[label] + trip.per_truck[arc] + trip.load * trip.per_load[arc]
            rest = 0.0 if onward == trip.destination else max(0.0, left[label] - reward[onward])
            if total + ahead[onward] - rest < limit:
                if stored == len(weight):
                    return -2
                weight[stored], left[stored], seen[stored] = total, rest, seen[label] | bit[onward]
                last_arc[stored], parent[stored] = arc, label
                size = push(keys, items, size, total + ahead[onward] - rest, stored)
                stored += 1
    return -1


@inner
def search_simple(
    graph: Graph, trip: Trip, scratch: Scratch, walks: Walks, start: int, limit: float
) -> float:
    """As `search_forward`, but exact for any weights; or `GAVE_UP`.

    `scratch.potential` must hold the distances to the destination with negative weights taken as zero.
    """
    watched = 0
    for node in range(len(walks.bit)):
        walks.bit[node], walks.reward[node] = 0, 0.0
        for i in range(graph.first_arriving[node], graph.first_arriving[node + 1]):
            arc = graph.arriving[i]
            walks.reward[node] = max(
                walks.reward[node], -trip.per_truck[arc] - trip.load * trip.per_load[arc]
            )
        if walks.reward[node] > 0:
            walks.bit[node], watched = 1 << min(watched, MOST_WATCHED), watched + 1
    while watched <= MOST_WATCHED:
        last = _lightest_walk(graph, trip, scratch, walks, start, limit)
        if last < 0:
            return np.inf if last == -1 else GAVE_UP
        label, before = last, watched
        while label:
            node = graph.head[walks.arc[label]]
            if walks.settled[node] == -2 and not walks.bit[node]:
                walks.bit[node], watched = 1 << min(watched, MOST_WATCHED), watched + 1
            walks.settled[node], scratch.via[node] = -2, walks.arc[label]
            label = wide(walks.parent[label])
        if watched == before:
            return float(walks.weight[last])
    return GAVE_UP
