"""Shortest routes where an arc weighs `truck + load * per_load`, and some weights may be negative."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, inner, kernel, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.hierarchy import Estimates, Hierarchy, estimate
from paretorisk.paths.network import (
    LOAD_COST,
    LOAD_RISK,
    TRUCK_COST,
    TRUCK_RISK,
    Exposure,
    Graph,
)

NO_POTENTIAL, KNOWN_POTENTIAL = -1.0, -2.0
"""Given as `guide` in place of a blend of the hierarchy's estimates."""


class Trip(NamedTuple):
    """One truck's search: its ends, its load, and the weight of each arc per truck and per unit carried."""

    origin: int
    destination: int
    load: float
    per_truck: Floats
    per_load: Floats


class Scratch(NamedTuple):
    """Working memory. `label` is infinite between searches; `barred` and `shut` mark nodes and arcs."""

    label: Floats
    potential: Floats
    via: Ints
    touched: Ints
    barred: Ints
    shut: Ints
    keys: Floats
    items: Ints


def scratch_for(graph: Graph) -> Scratch:
    """Working memory for searches on a graph."""
    nodes, arcs = len(graph.first) - 1, len(graph.head)
    heap = 2 * arcs + 2
    marks = zeros(nodes), zeros(nodes + arcs), zeros(nodes), zeros(arcs)
    return Scratch(np.full(nodes, np.inf), np.zeros(nodes), *marks, np.zeros(heap), zeros(heap))


@kernel
def weigh_arcs(
    rates: Floats,
    barrier: Floats,
    exposure: Exposure,
    cost: float,
    total_risk: float,
    regions: Floats,
    per_truck: Floats,
    per_load: Floats,
) -> None:
    """Fill each layer's arc weights from the prices of cost, of total risk and of each region's risk."""
    layers, arcs = barrier.shape
    for layer in range(layers):
        for arc in range(arcs):
            truck = (
                barrier[layer, arc]
                + cost * rates[layer, arc, TRUCK_COST]
                + total_risk * rates[layer, arc, TRUCK_RISK]
            )
            load = cost * rates[layer, arc, LOAD_COST] + total_risk * rates[layer, arc, LOAD_RISK]
            for i in range(exposure.first[layer * arcs + arc], exposure.first[layer * arcs + arc + 1]):
                truck += regions[exposure.region[i]] * exposure.truck[i]
                load += regions[exposure.region[i]] * exposure.load[i]
            per_truck[layer, arc], per_load[layer, arc] = truck, load


@inner
def search_forward(
    graph: Graph,
    trip: Trip,
    scratch: Scratch,
    hierarchy: Hierarchy,
    estimates: Estimates,
    guide: float,
    start: int,
    limit: float,
) -> float:
    """A* from `start`, around barred nodes and shut arcs. Returns the distance, or infinity if over `limit`.

    An arc that the potential leaves below zero counts as zero. The way found is left in `scratch.via`.
    """
    label, potential, via, touched, barred, shut, keys, items = scratch
    if guide != KNOWN_POTENTIAL:
        potential[start] = estimate(hierarchy, estimates, start, guide) if guide >= 0 else 0.0
    label[start], touched[0] = potential[start], start
    size, seen, found = push(keys, items, wide(0), label[start], start), 1, np.inf
    while size and keys[0] < limit:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if key > label[node]:
            continue
        if node == trip.destination:
            found = key
            break
        for arc in range(graph.first[node], graph.first[node + 1]):
            onward = wide(graph.head[arc])
            if label[onward] <= key or barred[onward] or shut[arc]:
                continue
            fresh = label[onward] == np.inf
            if fresh and guide != KNOWN_POTENTIAL:
                potential[onward] = estimate(hierarchy, estimates, onward, guide) if guide >= 0 else 0.0
            weight = trip.per_truck[arc] + trip.load * trip.per_load[arc]
            reached = key + max(0.0, weight + potential[onward] - potential[node])
            if reached < label[onward]:
                if fresh:
                    touched[seen] = onward
                    seen += 1
                label[onward], via[onward] = reached, arc
                size = push(keys, items, size, reached, onward)
    for i in range(seen):
        label[touched[i]] = np.inf
    return found


@inner
def search_backward(graph: Graph, trip: Trip, scratch: Scratch, noise: float, lightest: float) -> int:
    """Fill `scratch.potential` with distances to the destination, and `scratch.via` with each next arc.

    Runs Dijkstra's search again for each round in which a negative arc helps. Cycles no further below zero
    than `noise` are ignored. Returns a node on any other negative cycle, which `via` then traces, or -1.
    No arc counts as lighter than `lightest`.
    """
    _, distance, via, waiting, _, _, keys, items = scratch
    for node in range(len(distance)):
        distance[node], via[node] = np.inf, -1
    distance[trip.destination], waiting[0], late = 0.0, trip.destination, 1
    size, repeat = wide(0), False
    while late:
        for i in range(late):
            size = push(keys, items, size, distance[waiting[i]], wide(waiting[i]))
        late = 0
        while size:
            key, node = keys[0], items[0]
            size = pop(keys, items, size)
            if key > distance[node] or node == trip.origin:
                continue
            for i in range(graph.first_arriving[node], graph.first_arriving[node + 1]):
                arc = graph.arriving[i]
                before = wide(graph.tail[arc])
                weight = max(lightest, trip.per_truck[arc] + trip.load * trip.per_load[arc])
                again = repeat or weight < 0
                if key + weight + (noise if again else 0.0) >= distance[before] or before == trip.destination:
                    continue
                distance[before], via[before] = key + weight, arc
                if again:
                    ahead = wide(node)
                    while ahead != before and ahead != trip.destination:
                        ahead = wide(graph.head[via[ahead]])
                    if ahead == before:
                        return int(before)
                if weight >= 0:
                    size = push(keys, items, size, key + weight, before)
                    continue
                at = 0
                while at < late and waiting[at] != before:
                    at += 1
                waiting[at], late = before, max(late, at + 1)
        repeat = True
    return -1


@inner
def shortfall(graph: Graph, trip: Trip, potential: Floats) -> float:
    """How far all arcs together fall below zero under a potential. No simple route can gain more."""
    total = 0.0
    for arc in range(len(graph.head)):
        tail, head = graph.tail[arc], graph.head[arc]
        if tail != trip.destination and head != trip.origin and potential[head] < np.inf:
            weight = trip.per_truck[arc] + trip.load * trip.per_load[arc]
            if weight < np.inf:
                total += max(0.0, potential[tail] - potential[head] - weight)
    return total


@kernel
def fill_distances(graph: Graph, trip: Trip, scratch: Scratch) -> None:
    """Fill `scratch.potential` with distances to the destination. No weight may be negative."""
    search_backward(graph, trip, scratch, 0.0, 0.0)
