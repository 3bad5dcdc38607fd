"""A smaller network with the same routes: dead ends dropped, and chains of links joined."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from paretorisk.geo.common.roads import Flags, RoadLinks, objects
from paretorisk.geo.network.ground import end_bearings, needs_telling
from paretorisk.geo.network.snapping import adjacency
from paretorisk.scenario import Shipment


def usable(roads: RoadLinks, shipments: Sequence[Shipment]) -> Flags:
    """All links but those in dead ends, and those that no trip from an origin to a destination can reach."""
    index, ends, graph = roads.nodes.index_of, roads.nodes.ends, adjacency(roads)
    origins, destinations = {each.origin for each in shipments}, {each.destination for each in shipments}
    starts, stops = ([index[name] for name in names] for names in (origins, destinations))
    on_the_way = np.isfinite(dijkstra(graph, indices=starts, min_only=True))
    on_the_way &= np.isfinite(dijkstra(graph.T, indices=stops, min_only=True))
    neighbours: list[set[int]] = [set() for _ in index]
    for source, target in ends[on_the_way[ends].all(axis=1)].tolist():
        neighbours[source].add(target)
        neighbours[target].add(source)
    terminals, waiting = {*starts, *stops}, list(range(len(index)))
    while waiting:
        node = waiting.pop()
        if len(neighbours[node]) == 1 and node not in terminals:
            on_the_way[node] = False
            waiting.append(neighbours[node].pop())
            neighbours[waiting[-1]].discard(node)
    return np.asarray(on_the_way[ends].all(axis=1))


def _passes(roads: RoadLinks, terminals: Collection[str]) -> dict[int, list[int]]:
    """The nodes where the only choice is to drive on along one street, with their two links."""
    touching: list[list[int]] = [[] for _ in roads.nodes.ids]
    ends = roads.nodes.ends.tolist()
    for link, pair in enumerate(ends):
        for node in pair:
            touching[node].append(link)
    # The copies of a link must keep its id and its extent, or closing it by that id would miss some.
    places = [name.partition("~")[0] for name in roads.nodes.ids]
    copied = {place for place, name in zip(places, roads.nodes.ids, strict=True) if place != name}
    of_road = roads.two_way, roads.closed_to, roads.classes, roads.is_minor, roads.rules
    described = *of_road, roads.names, roads.signposts
    passes = {}
    for node, links in enumerate(touching):
        if len(links) == 2 and roads.nodes.ids[node] not in terminals and places[node] not in copied:
            a, b = links
            alike = all(each[a] == each[b] for each in described)
            if alike and (roads.two_way[a] or (ends[a][0] == node) != (ends[b][0] == node)):
                passes[node] = links
    if roads.plane is not None and roads.arms:
        # A step of the directions can begin only at a node.
        bearings = end_bearings(roads.lines, roads.plane)
        for node, links in list(passes.items()):
            own = [bearings[link, ends[link].index(node)] for link in links]
            if needs_telling(roads.arms.get(roads.nodes.ids[node], ""), own):
                del passes[node]
    return passes


def _chains(roads: RoadLinks, terminals: Collection[str]) -> list[list[tuple[int, bool]]]:
    """Each chain as (link, whether it is driven backwards). One that returns to its start is in no route."""
    passes, ends = _passes(roads, terminals), roads.nodes.ends.tolist()
    chains, seen = [], set()
    for link, (source, target) in enumerate(ends):
        if link in seen or (source in passes and (target in passes or not roads.two_way[link])):
            continue
        start = node = target if source in passes else source
        chain = []
        while True:
            backwards = ends[link][0] != node
            chain.append((link, backwards))
            seen.add(link)
            node = ends[link][0 if backwards else 1]
            if node not in passes:
                break
            link = sum(passes[node]) - link
        if node != start:
            chains.append(chain)
    return chains


def joined(roads: RoadLinks, terminals: Collection[str]) -> tuple[RoadLinks, sparse.csr_array]:
    """Roads with each chain as one link, named after its first, and the matrix that sums over chains."""
    chains = _chains(roads, terminals)
    sizes = np.array([len(chain) for chain in chains])
    link, backwards = np.array([step for chain in chains for step in chain]).T
    chain, last = np.repeat(np.arange(len(chains)), sizes), np.cumsum(sizes) - 1
    steps = roads.take(link).reversed_where(backwards.astype(bool))
    lines = objects([None] * len(chains))
    if roads.drawn:
        xy, step = shapely.get_coordinates(steps.lines, return_index=True)
        lines = np.asarray(shapely.linestrings(xy, indices=chain[step]))
    sums = sparse.csr_array((np.ones(len(link)), (chain, link)), shape=(len(chains), len(roads)))
    firsts = steps.take(last - sizes + 1)
    return replace(firsts, targets=steps.targets[last], lines=lines, km=np.asarray(sums @ roads.km)), sums
