"""Finding, for the two ends of a trip, the nearest nodes between which it can be driven."""

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.roads import Flags, Indices, RoadLinks
from paretorisk.geo.network.moves import Moves

REMEMBERED_SEARCHES = 64
"""Most trips start in the one large component, so a few searches serve them all."""


def adjacency(roads: RoadLinks) -> sparse.csr_array:
    """The nodes-by-nodes matrix of the moves along the links, open or not."""
    ends, size = roads.nodes.ends, len(roads.nodes.ids)
    moves = np.vstack([ends, ends[roads.two_way, ::-1]]).astype(np.int32)
    return sparse.csr_array((np.ones(len(moves)), tuple(moves.T)), shape=(size, size))


def _reached_from(graph: sparse.csr_array, start: int) -> Flags:
    reached = np.zeros(graph.shape[0], bool)
    reached[breadth_first_order(graph, start, return_predecessors=False)] = True
    return reached


class Router:
    """What can be reached from where, along the `chosen` arcs."""

    def __init__(self, moves: Moves, chosen: Flags) -> None:
        self._arrival, graph = moves.arrival, moves.graph(chosen)
        size, self._component = connected_components(graph, connection="strong")
        cells = graph.tocoo()
        between = (self._component[cells.row], self._component[cells.col])
        self._condensed = sparse.csr_array((cells.data, between), shape=(size, size))
        # A cached method would be a cycle, and keep every line alive while the collector is paused.
        self._reached = lru_cache(REMEMBERED_SEARCHES)(partial(_reached_from, self._condensed))

    def connects(self, start: int, stop: int) -> bool:
        """Whether one state leads to another."""
        return bool(self._reached(self._component[start])[self._component[stop]])

    def _hopeful(self, starts: Indices, component: Indices, goals: Indices) -> Iterator[int]:
        """The first start, and if more are wanted, those that lead to a goal at all."""
        yield from starts[:1]
        leads = np.isfinite(dijkstra(self._condensed.T, indices=np.unique(goals), min_only=True))
        yield from starts[1:][leads[component[starts[1:]]]]

    def ends(
        self, starts: Indices, to_start: Floats, stops: Indices, to_stop: Floats
    ) -> tuple[int, int] | None:
        """In two lists of nodes, each in order of distance, the places of the nearest connected pair."""
        if not len(stops):
            return None
        best, least = None, np.inf
        goals = self._component[self._arrival[stops]]
        # The nearest node of a strong component reaches all that its other nodes do.
        firsts = np.sort(np.unique(self._component[starts], return_index=True)[1])
        for start in self._hopeful(firsts, self._component[starts], goals):
            if to_start[start] + to_stop[0] >= least:
                break
            possible = self._reached(self._component[starts[start]])[goals]
            stop = int(possible.argmax())
            if possible[stop] and to_start[start] + to_stop[stop] < least:
                best, least = (int(start), stop), to_start[start] + to_stop[stop]
                if stop == 0:
                    break
        return best
