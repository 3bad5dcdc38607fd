"""The routes that are Pareto-optimal in two non-negative weights.

A label-setting search after BOA* (Hernandez and others): labels leave the queue in order of their estimate of
the first weight, so a label is dominated exactly if its node has seen a second weight as low. That is one
comparison. Exact distances to the destination serve as estimates of both weights.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, enlarged, inner, ints, kernel, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.network import Graph
from paretorisk.paths.shortest import distances

SAME = 1e-12
"""Weights this close, as a fraction, differ only by the order in which they were summed."""

FIRST_ROOM, MOST_AT_ONCE = 4096, 1_000_000
"""The store of labels doubles up to this step, and the search can be stopped at each step."""

QUEUED, STORED, ARRIVED = range(3)


class Labels(NamedTuple):
    """A search's state, so that it can go on once its arrays have grown. `counts` is by QUEUED to ARRIVED."""

    weights: Floats
    arc: Ints
    parent: Ints
    keys: Floats
    items: Ints
    arrived: Ints
    lowest: Floats
    counts: Ints


class ParetoRoutes(NamedTuple):
    """Routes by rising first weight. `complete` is false if the search ran out of labels first."""

    routes: list[Ints]
    weights: Floats
    complete: bool


def pareto_search(
    graph: Graph,
    origin: int,
    destination: int,
    weights: Floats,
    *,
    thinning: float = 0.0,
    excess: float = math.inf,
    most_labels: float = math.inf,
    check: Callable[[], None] | None = None,
) -> ParetoRoutes:
    """Search with `weights[0]` and `weights[1]` by arc; both are infinite on a closed arc.

    Every route whose first weight is at most (1 + excess) times the least is matched by a listed one that is
    no worse in the first weight, and at most (1 + thinning) times as large in the second.
    """
    ahead = np.stack([distances(graph, origin, destination, row) for row in weights], axis=1)
    if ahead[origin, 0] == math.inf:
        return ParetoRoutes([], np.zeros((0, 2)), True)
    store = np.zeros((1, 2)), ints([-1]), ints([-1]), ahead[origin, :1].copy(), zeros(1), zeros(1)
    labels = Labels(*store, np.full(len(ahead), np.inf), ints([1, 1, 0]))
    spread = int(np.diff(graph.first).max())
    limit = ahead[origin, 0] * (1 + SAME + excess) if excess < math.inf else math.inf
    complete = False
    while not complete and (stored := int(labels.counts[STORED])) < most_labels - spread:
        if check:
            check()
        room = int(min(stored + min(max(stored, FIRST_ROOM), MOST_AT_ONCE), most_labels)) + spread
        if room > len(labels.arc):
            labels = Labels._make([*(enlarged(array, room) for array in labels[:6]), *labels[6:]])
        complete = _advance(graph, origin, destination, weights, ahead, 1 + SAME + thinning, limit, labels)
    arrived = labels.arrived[: labels.counts[ARRIVED]]
    # Ties in the first weight leave the queue in any order, so a route may be beaten by the next one.
    first = labels.weights[arrived, 0]
    arrived = arrived[np.append(first[1:] > first[:-1] * (1 + SAME), True)[: len(arrived)]]
    return ParetoRoutes(_routes_of(labels, ints(arrived)), labels.weights[arrived], complete)


def _routes_of(labels: Labels, arrived: Ints) -> list[Ints]:
    first = zeros(len(arrived) + 1)
    _trace(labels, arrived, first, zeros(0))
    arcs = zeros(first[-1])
    _trace(labels, arrived, first, arcs)
    return [arcs[start:end] for start, end in itertools.pairwise(first.tolist())]


@kernel
def _trace(labels: Labels, arrived: Ints, first: Ints, arcs: Ints) -> None:
    """Note where each label's route starts in `first`. Called again with room in `arcs`, fill that too."""
    for i in range(len(arrived)):
        label, length = arrived[i], 0
        while label > 0:
            length += 1
            if len(arcs):
                arcs[first[i + 1] - length] = labels.arc[label]
            label = labels.parent[label]
        first[i + 1] = first[i] + length


@inner
def _beaten(lowest: Floats, node: int, destination: int, second: float, ahead: float, factor: float) -> bool:
    return bool(second * (1 + SAME) >= lowest[node] or (second + ahead) * factor >= lowest[destination])


@kernel
def _advance(
    graph: Graph,
    origin: int,
    destination: int,
    weights: Floats,
    ahead: Floats,
    factor: float,
    limit: float,
    labels: Labels,
) -> bool:
    """Set labels until none is left, which returns true, or the store is full."""
    sums, last_arc, parent, keys, items, arrived, lowest, counts = labels
    queued, stored = wide(counts[QUEUED]), wide(counts[STORED])
    while queued:
        label = items[0]
        node = wide(graph.head[last_arc[label]]) if label else origin
        if stored + graph.first[node + 1] - graph.first[node] > len(parent):
            break
        queued = pop(keys, items, queued)
        if _beaten(lowest, node, destination, sums[label, 1], ahead[node, 1], factor):
            continue
        lowest[node] = sums[label, 1]
        if node == destination:
            arrived[counts[ARRIVED]] = label
            counts[ARRIVED] += 1
            continue
        for arc in range(graph.first[node], graph.first[node + 1]):
            onward = wide(graph.head[arc])
            first, second = sums[label, 0] + weights[0, arc], sums[label, 1] + weights[1, arc]
            estimate = first + ahead[onward, 0]
            if estimate <= limit and not _beaten(
                lowest, onward, destination, second, ahead[onward, 1], factor
            ):
                sums[stored, 0], sums[stored, 1], last_arc[stored], parent[stored] = first, second, arc, label
                queued = push(keys, items, queued, estimate, stored)
                stored += 1
    counts[QUEUED], counts[STORED] = queued, stored
    return queued == 0


@kernel
def worst_region(
    first: Ints, region: Ints, per_truck: Floats, per_load: Floats, arcs: Ints, load: float, risk: Floats
) -> float:
    """The most risk that one truck on these arcs puts on a region. Takes an `Exposure`, and zero scratch."""
    worst = 0.0
    for arc in arcs:
        for i in range(first[arc], first[arc + 1]):
            risk[region[i]] += per_truck[i] + load * per_load[i]
    for at in range(len(risk)):
        worst, risk[at] = max(worst, risk[at]), 0.0
    return worst
