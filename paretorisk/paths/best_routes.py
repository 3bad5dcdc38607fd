"""The lightest route for each kind of truck, under the tolls and rewards that branching adds."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, inner, kernel, wide
from paretorisk.paths.elementary import GAVE_UP, Walks, search_simple
from paretorisk.paths.hierarchy import Estimates, Hierarchy, aim
from paretorisk.paths.network import Graph
from paretorisk.paths.shortest import (
    KNOWN_POTENTIAL,
    NO_POTENTIAL,
    Scratch,
    Trip,
    search_backward,
    search_forward,
    shortfall,
)

CYCLE_START, ROUTE_START, ROUTE_END = range(3)

SIMPLE_WALKS = -3.0
"""A guide under which routes are sought by `search_simple`."""


class Trucks(NamedTuple):
    """Kinds of truck to search for, grouped by shipment. `blend` places each load in the hierarchy."""

    shipment: Ints
    layer: Ints
    origin: Ints
    destination: Ints
    load: Floats
    blend: Floats


class Tolls(NamedTuple):
    """What a shipment's truck pays for using an arc. A negative toll is a reward. `before` is scratch."""

    shipment: Ints
    arc: Ints
    toll: Floats
    before: Floats


class Prefixes(NamedTuple):
    """What a shipment's truck pays for starting with given arcs. The last prefix is empty and free."""

    shipment: Ints
    first: Ints
    arcs: Ints
    toll: Floats


class Found(NamedTuple):
    """The result, by kind of truck.

    Attributes:
        least: No simple route is lighter. Infinite where there is no route.
        weight: That of the route found.
        spans: Where in `arcs` a negative cycle starts, if one was met, where the route starts, and its end.
        arcs: Keys: each route follows its shipment's index, and each cycle follows the complement of it.
    """

    least: Floats
    weight: Floats
    spans: Ints
    arcs: Ints


@inner
def _shared_start(prefixes: Prefixes, one: int, other: int) -> int:
    a, b, shared = prefixes.first[one], prefixes.first[other], 0
    most = min(prefixes.first[one + 1] - a, prefixes.first[other + 1] - b)
    while shared < most and prefixes.arcs[a + shared] == prefixes.arcs[b + shared]:
        shared += 1
    return shared


@inner
def _guard_exit(prefixes: Prefixes, shipment: int, one: int, depth: int, shut: Ints, flag: int) -> float:
    """Flag the arcs that carry on along some prefix after `depth` arcs of prefix `one`.

    Returns the tolls of the prefixes passed so far, or infinity if an earlier prefix has this very start.
    """
    paid = 0.0
    for other in range(len(prefixes.toll) - 1):
        if prefixes.shipment[other] == shipment:
            shared = _shared_start(prefixes, one, other)
            length = prefixes.first[other + 1] - prefixes.first[other]
            if length <= min(shared, depth):
                paid += prefixes.toll[other]
            elif shared >= depth:
                shut[prefixes.arcs[prefixes.first[other] + depth]] = flag
            if shared >= depth and other < one:
                paid = np.inf
    return paid


@inner
def _trace(graph: Graph, trip: Trip, via: Ints, start: int, arcs: Ints, at: int) -> tuple[int, float]:
    """Write the way from `start` to the destination at `arcs[at:]`. Returns its end and its weight."""
    node, end, weight = trip.destination, at, 0.0
    while node != start:
        arcs[end] = via[node]
        weight += trip.per_truck[via[node]] + trip.load * trip.per_load[via[node]]
        node, end = wide(graph.tail[via[node]]), end + 1
    for i in range((end - at) // 2):
        arcs[at + i], arcs[end - 1 - i] = arcs[end - 1 - i], arcs[at + i]
    return end, weight


@inner
def _best_route(
    graph: Graph,
    trip: Trip,
    scratch: Scratch,
    hierarchy: Hierarchy,
    estimates: Estimates,
    walks: Walks,
    guide: float,
    prefixes: Prefixes,
    shipment: int,
    arcs: Ints,
    at: int,
) -> tuple[float, float, int]:
    """Search from each place where a route can leave the tree of prefixes.

    Returns the least distance, the weight of that route, and where it ends in `arcs`.
    """
    least, weight, end = np.inf, np.inf, at
    for one in range(len(prefixes.toll)):
        if prefixes.shipment[one] != shipment and one < len(prefixes.toll) - 1:
            continue
        first, length = prefixes.first[one], prefixes.first[one + 1] - prefixes.first[one]
        node, driven = trip.origin, 0.0
        for depth in range(length + 1):
            scratch.barred[node] = 1
            paid = driven + _guard_exit(prefixes, shipment, one, depth, scratch.shut, wide(1))
            if paid < np.inf and least != GAVE_UP:
                if guide == SIMPLE_WALKS:
                    rest = search_simple(graph, trip, scratch, walks, node, least - paid)
                else:
                    rest = search_forward(
                        graph, trip, scratch, hierarchy, estimates, guide, node, least - paid
                    )
                if rest == GAVE_UP:
                    least = GAVE_UP
                elif paid + rest < least:
                    for i in range(depth):
                        arcs[at + i] = prefixes.arcs[first + i]
                    end, weight = _trace(graph, trip, scratch.via, node, arcs, at + depth)
                    least, weight = paid + rest, paid + weight
            _guard_exit(prefixes, shipment, one, depth, scratch.shut, wide(0))
            if depth < length:
                arc = prefixes.arcs[first + depth]
                driven += trip.per_truck[arc] + trip.load * trip.per_load[arc]
                node = wide(graph.head[arc])
        scratch.barred[trip.origin] = 0
        for i in range(length):
            scratch.barred[graph.head[prefixes.arcs[first + i]]] = 0
    return least, weight, end


@kernel
def best_routes(
    graph: Graph,
    per_truck: Floats,
    per_load: Floats,
    trucks: Trucks,
    wanted: Ints,
    tolls: Tolls,
    prefixes: Prefixes,
    noise: float,
    hierarchy: Hierarchy,
    estimates: Estimates,
    scratch: Scratch,
    walks: Walks,
    found: Found,
) -> None:
    """Search for each `wanted` kind of truck. A hierarchy, if any, must be customised for their one layer."""
    at, aimed = wide(0), -1
    for j in range(len(wanted)):
        kind = wanted[j]
        shipment, layer = wide(trucks.shipment[kind]), trucks.layer[kind]
        ends = wide(trucks.origin[kind]), wide(trucks.destination[kind])
        trip = Trip(ends[0], ends[1], trucks.load[kind], per_truck[layer], per_load[layer])
        special = False
        for i in range(len(tolls.arc)):
            if tolls.shipment[i] == shipment:
                special |= tolls.toll[i] < 0
                tolls.before[i] = trip.per_truck[tolls.arc[i]]
                trip.per_truck[tolls.arc[i]] += tolls.toll[i]

        guide, gain, cycle = NO_POTENTIAL, 0.0, 0
        guided = len(hierarchy.rank) > 0 and trucks.blend[kind] >= 0
        for i in range(len(prefixes.toll) - 1):
            special |= prefixes.shipment[i] == shipment and not guided
        if special:
            guide, node = KNOWN_POTENTIAL, search_backward(graph, trip, scratch, noise, -np.inf)
            if node >= 0:
                found.arcs[at], cycle, ahead = ~shipment, 1, node
                while cycle == 1 or ahead != node:
                    found.arcs[at + cycle] = scratch.via[ahead]
                    ahead, cycle = wide(graph.head[scratch.via[ahead]]), cycle + 1
                guide = SIMPLE_WALKS
                search_backward(graph, trip, scratch, noise, 0.0)
        elif guided:
            guide = trucks.blend[kind]
            if aimed != trip.destination:
                aim(hierarchy, estimates, trip.destination)
                aimed = trip.destination

        # A negative cycle is handed back only if the search for a simple route gives up.
        least, end = GAVE_UP, at
        while least == GAVE_UP:
            gain = shortfall(graph, trip, scratch.potential) if guide == KNOWN_POTENTIAL else 0.0
            least, found.weight[j], end = _best_route(
                graph,
                trip,
                scratch,
                hierarchy,
                estimates,
                walks,
                guide,
                prefixes,
                shipment,
                found.arcs,
                at + cycle + 1,
            )
            found.spans[j, CYCLE_START], found.spans[j, ROUTE_START] = (
                at + cycle if guide == SIMPLE_WALKS else at,
                at + cycle,
            )
            guide = KNOWN_POTENTIAL
        found.arcs[at + cycle], at = shipment, end
        found.least[j], found.spans[j, ROUTE_END] = min(least - gain, found.weight[j]), at
        for i in range(len(tolls.arc) - 1, -1, -1):
            if tolls.shipment[i] == shipment:
                trip.per_truck[tolls.arc[i]] = tolls.before[i]
