"""Whole trucks from the master's solution, and the master that finds the best loads for them."""

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, inner, kernel, wide
from paretorisk.paths.heap import pop, push
from paretorisk.paths.network import Graph
from paretorisk.paths.shortest import Scratch
from paretorisk.solver.dense.model import FLEET, HELD, ROUTE, Model, add_row, add_truck
from paretorisk.solver.dense.simplex import BASIC, Tableau
from paretorisk.solver.dense.store import Index, keep


@inner
def _mark_flow(model: Model, lp: Tableau, shipment: int, flow: Floats, used: Ints, flag: int) -> None:
    """With 1, flag the arcs that a shipment uses and add up its truckloads on them. With 0, clear both."""
    routes = model.routes
    for i in range(1, lp.size[BASIC]):
        column = lp.variables[BASIC, i]
        if column.kind == ROUTE and routes.shipment[column.index] == shipment and lp.cells[i, 0] > 0:
            for arc in routes.keys[routes.first[column.index] + 1 : routes.first[column.index + 1]]:
                used[arc], flow[arc] = flag, flag * (flow[arc] + column.number * lp.cells[i, 0])


@inner
def _fullest_route(
    graph: Graph, origin: int, destination: int, flow: Floats, load: float, scratch: Scratch
) -> int:
    """Leave in `scratch.via` the way over the used arcs that the flow is least short on. Returns its arcs."""
    label, _, via, touched, _, used, keys, items = scratch
    label[origin], touched[0], seen = 0.0, origin, 1
    size = push(keys, items, wide(0), 0.0, origin)
    while size:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        for arc in range(graph.first[node], graph.first[node + 1] * (key == label[node])):
            onward, reached = wide(graph.head[arc]), key + max(0.0, load - flow[arc]) ** 2
            if used[arc] and reached < label[onward]:
                touched[seen], seen = onward, seen + (label[onward] == np.inf)
                label[onward], via[onward] = reached, arc
                size = push(keys, items, size, reached, onward)
    length, node = wide(0), destination
    while node != origin and label[destination] < np.inf:
        length, node = length + 1, graph.tail[via[node]]
    for i in range(seen):
        label[touched[i]] = np.inf
    return length


@kernel
def decompose(
    model: Model,
    lp: Tableau,
    graph: Graph,
    index: Index,
    scratch: Scratch,
    flow: Floats,
    key: Ints,
    routes: Ints,
) -> bool:
    """Fill `routes` with one for each truck of the least fleets, keeping the solution's flow on each arc.

    Flows can be whole where the routes that make them up are not. `flow` is zero scratch, by arc.
    """
    count, complete = 0, True
    for k in range(len(model.shipments)):
        shipment = model.shipments[k]
        _mark_flow(model, lp, k, flow, scratch.shut, wide(1))
        for truck in range(int(shipment.fewest)):
            load = min(1.0, shipment.demand - truck)
            length = _fullest_route(graph, shipment.origin, shipment.destination, flow, load, scratch)
            key[0], node = k, shipment.destination
            for at in range(length, 0, -1):
                key[at], node = scratch.via[node], graph.tail[scratch.via[node]]
                flow[key[at]] -= load
            routes[count] = keep(model.routes, index, model.exposure, key, length + 1) if length else -1
            complete, count = complete and routes[count] >= 0, count + 1
        _mark_flow(model, lp, k, flow, scratch.shut, wide(0))
    return complete


@kernel
def hold_plan(model: Model, lp: Tableau, routes: Ints, trucks: Floats, fleets: Floats) -> None:
    """Keep these trucks on these routes with any loads, and at most `fleets` trucks for each shipment."""
    for i in range(len(routes)):
        route, shipment = wide(routes[i]), model.shipments[model.routes.shipment[routes[i]]]
        for load in (1.0, 0.0):
            if load or shipment.flexible:
                add_truck(model, lp, route, load)
        if shipment.remainder < 1:
            add_truck(model, lp, route, shipment.remainder)
        add_row(model, lp, wide(HELD), route, -trucks[i])
    for index in range(len(fleets)):
        add_row(model, lp, wide(FLEET), index, fleets[index])
