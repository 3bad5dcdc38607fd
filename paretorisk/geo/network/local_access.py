"""Roads for local access, opened to the trips that cannot do without them and to no other.

Such a trip gets its own copy of the roads that lead from its origin to the open network, and of those that
lead from there to its destination. The copies hold every way that takes the fewest stretches of local road.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from paretorisk.geo.common.roads import Flags, Indices
from paretorisk.geo.network.arcs import graph_of
from paretorisk.geo.network.moves import Moves


class Approach(NamedTuple):
    """The moves between a site's state and the open network, which they meet at the states in `gates`."""

    site: int
    moves: tuple[int, ...]
    gates: frozenset[int]


class LocalAccess:
    """The approaches of one material.

    Stretches are counted on two copies of the states: open moves run on the first and local ones on the
    second, and only the step from the first to the second costs anything.
    """

    def __init__(self, moves: Moves, material: str) -> None:
        arcs, size = moves.arcs, len(moves.node)
        is_open = arcs.allows(material, local=False)
        self._moves, self._allowed = moves, np.flatnonzero(arcs.allows(material, local=True)[moves.arc])
        self._is_local = ~is_open[moves.arc[self._allowed]]
        # A stretch ends where it meets the main network, even if another begins across the road.
        between_nodes = graph_of(arcs.tail[is_open], arcs.head[is_open], len(moves.arrival))
        part = connected_components(between_nodes, connection="strong")[1]
        on_main = (part == np.bincount(part).argmax())[moves.node] & (np.bincount(part).max() > 1)
        tail, head = moves.tail[self._allowed], moves.head[self._allowed]
        self._tail, self._head = tail + size * self._is_local, head + size * (self._is_local & ~on_main[head])
        states = np.arange(size)
        cells = np.r_[self._tail, states + size, states], np.r_[self._head, states, states + size]
        costs = np.r_[np.zeros(len(tail) + size), np.ones(size)]
        self._graph = sparse.csr_array((costs, np.array(cells, np.int32)), (2 * size, 2 * size))

    def _connects(self, chosen: Flags, origin: int, destination: int) -> bool:
        moves, which = self._moves, self._allowed[chosen]
        graph = graph_of(moves.tail[which], moves.head[which], len(moves.node))
        return destination in breadth_first_order(graph, origin, return_predecessors=False)

    def _approach(self, site: int, chosen: Flags, far_ends: Indices, shared: Flags) -> Approach:
        gates = far_ends[chosen & shared[far_ends]]
        return Approach(site, tuple(self._allowed[chosen].tolist()), frozenset(gates.tolist()))

    def approaches(self, origin: int, destination: int) -> tuple[Approach, Approach]:
        """The way out from one state and the way in to another. Either may have no moves."""
        size, tail, head = len(self._moves.node), self._moves.tail, self._moves.head
        tail, head = tail[self._allowed], head[self._allowed]
        behind, ahead = dijkstra(self._graph, indices=origin), dijkstra(self._graph.T, indices=destination)
        fewest, passed = behind[destination], behind[self._tail]
        useful = passed + ahead[self._head] == fewest
        # The trip shares with the others the largest open part of its way.
        level = np.bincount(passed[useful & ~self._is_local].astype(np.int64), minlength=1).argmax()
        shared = (behind[:size] == level) & (ahead[:size] == fewest - level)
        between = useful & ~self._is_local & (passed == level)
        out, back = useful & ~between & (passed <= level), useful & (passed > level)
        # From a shared state, local roads are needless. Only one-way streets can make that untrue.
        # A split junction is several states, so a road that a shared one enters is entered from no other.
        arc = self._moves.arc[self._allowed]
        enters_late = ~shared[tail] & np.isin(arc, arc[back & shared[tail] & ~shared[head]])
        needed = (out & ~shared[tail]) | (back & ~shared[head] & ~enters_late)
        if self._connects(needed | between, origin, destination):
            out, back = out & needed, back & needed
        return self._approach(origin, out, head, shared), self._approach(destination, back, tail, shared)
