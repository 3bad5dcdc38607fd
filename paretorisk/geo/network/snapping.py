"""Finding, for the two ends of a trip, the nearest nodes between which it can be driven."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.roads import Flags, Indices, RoadLinks
from paretorisk.geo.network.moves import Moves
from paretorisk.scenario import Point

REMEMBERED_SEARCHES = 64
"""Most trips start in the one large component, so a few searches serve them all."""

End = str | Point
"""A node's id, or a position on the roads' plane."""


class Snap(NamedTuple):
    """The node that stands for one end of a trip, and its distance in metres."""

    node: str
    distance: float


def adjacency(roads: RoadLinks) -> sparse.csr_array:
    """The nodes-by-nodes matrix of the moves along the links, open or not."""
    ends, size = roads.nodes.ends, len(roads.nodes.ids)
    moves = np.vstack([ends, ends[roads.two_way, ::-1]]).astype(np.int32)
    return sparse.csr_array((np.ones(len(moves)), tuple(moves.T)), shape=(size, size))


def distances(roads: RoadLinks, point: Point) -> Floats:
    """Metres from `point` to each node."""
    assert roads.plane is not None
    scale = roads.plane.scale_at((roads.positions + point) / 2)
    return np.asarray(np.hypot(*(roads.positions - point).T) / scale)


def _reached_from(graph: sparse.csr_array, start: int) -> Flags:
    reached = np.zeros(graph.shape[0], bool)
    reached[breadth_first_order(graph, start, return_predecessors=False)] = True
    return reached


class Router:
    """What can be reached from where, along the `chosen` arcs."""

    def __init__(self, moves: Moves, chosen: Flags) -> None:
        roads = self._roads = moves.arcs.roads
        self._arrival, graph = moves.arrival, moves.graph(chosen)
        size, self._component = connected_components(graph, connection="strong")
        cells = graph.tocoo()
        between = (self._component[cells.row], self._component[cells.col])
        self._condensed = sparse.csr_array((cells.data, between), shape=(size, size))
        self._is_place = np.array([node not in roads.zones for node in roads.nodes.ids], bool)
        # A cached method would be a cycle, and keep every line alive while the collector is paused.
        self._reached = lru_cache(REMEMBERED_SEARCHES)(partial(_reached_from, self._condensed))

    def connects(self, start: int, stop: int) -> bool:
        """Whether one state leads to another."""
        return bool(self._reached(self._component[start])[self._component[stop]])

    def _candidates(self, end: End, most: float) -> tuple[Indices, Floats]:
        """The nodes that may stand for `end`, nearest first."""
        if isinstance(end, str):
            found = [self._roads.nodes.index_of[end]] if end in self._roads.nodes.index_of else []
            return np.array(found, np.int64), np.zeros(len(found))
        away = distances(self._roads, end)
        near = np.flatnonzero((away <= most) & self._is_place)
        near = near[np.argsort(away[near], kind="stable")]
        return near, away[near]

    def _hopeful(self, starts: Indices, component: Indices, goals: Indices) -> Iterator[int]:
        """The first start, and if more are wanted, those that lead to a goal at all."""
        yield from starts[:1]
        leads = np.isfinite(dijkstra(self._condensed.T, indices=np.unique(goals), min_only=True))
        yield from starts[1:][leads[component[starts[1:]]]]

    def ends(self, origin: End, destination: End, most: float) -> tuple[Snap, Snap] | None:
        """The connected pair of nodes with the least distance in all, each within `most`, if any."""
        (starts, to_start), (stops, to_stop) = (
            self._candidates(origin, most),
            self._candidates(destination, most),
        )
        if not len(stops):
            return None
        best, least, names = None, np.inf, self._roads.nodes.ids
        goals = self._component[self._arrival[stops]]
        # The nearest node of a strong component reaches all that its other nodes do.
        firsts = np.sort(np.unique(self._component[starts], return_index=True)[1])
        for start in self._hopeful(firsts, self._component[starts], goals):
            if to_start[start] + to_stop[0] >= least:
                break
            possible = self._reached(self._component[starts[start]])[goals]
            stop = possible.argmax()
            if possible[stop] and to_start[start] + to_stop[stop] < least:
                least = to_start[start] + to_stop[stop]
                best = (
                    Snap(names[starts[start]], float(to_start[start])),
                    Snap(names[stops[stop]], float(to_stop[stop])),
                )
                if stop == 0:
                    break
        return best
