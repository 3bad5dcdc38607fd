"""A hidden Markov model of a truck on the roads, solved as one shortest path.

Newson and Krumm (2009) search between a few candidates for each point. Here each step from a point to the
next gets a layer, which is a copy of the pieces around it. A path drives on within a layer, and moves to the
next by paying for that point's distance from it. So stops, gaps and points that jitter backwards need no
rules of their own. Costs stand for negative logarithms of likelihood.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.given_routes.matching.plane import MAX_DISTANCE, norms
from paretorisk.given_routes.matching.road_map import LAWFUL, RoadMap

_REACH = 0.6 * MAX_DISTANCE
_CHORD_REACH = 0.9
"""A layer holds what lies within this share of its chord, plus the reach, of the chord's middle."""

Edges = tuple[Indices, Indices, Floats]
"""From which states, to which, and at what cost."""


class Trellis:
    """A state is a piece in a layer. The start and the end are numbered after the states.

    Attributes:
        later: For each state, the same piece in the next layer; -1 if that does not hold it.
    """

    def __init__(self, roads: RoadMap, usable: Flags, points: Floats, noise: float) -> None:
        radii = max(_REACH, 4 * noise) + roads.longest / 2 + _CHORD_REACH * norms(np.diff(points, axis=0))
        found = roads.tree.query_ball_point((points[:-1] + points[1:]) / 2, radii, return_sorted=True)
        piece = np.fromiter(chain.from_iterable(found), np.intp)
        layer = np.arange(len(found)).repeat(list(map(len, found)))
        self.roads, self.last_layer = roads, len(found) - 1
        self.piece, self.layer = piece[usable[piece]], layer[usable[piece]]
        self.start, self.end = len(self.piece), len(self.piece) + 1
        self._keys = np.r_[self.layer * len(usable) + self.piece, np.iinfo(np.intp).max]
        self.later = self._state(self.layer + 1, self.piece)

    def _state(self, layer: Indices, piece: Indices) -> Indices:
        keys = layer * len(self.roads.kind) + piece
        states = np.searchsorted(self._keys, keys)
        return np.where(self._keys[states] == keys, states, -1)

    def moves(self, origin: int) -> Edges:
        """From a vertex, and from each state, to the next pieces in its layer, with the size of each turn."""
        turns = self.roads.turns[self.piece].tocoo()
        onto = self._state(self.layer[turns.row], turns.col)
        held, first = onto >= 0, np.flatnonzero((self.layer == 0) & (self.roads.tail[self.piece] == origin))
        return (
            np.r_[np.full(len(first), self.start), turns.row[held]],
            np.r_[first, onto[held]],
            np.r_[np.zeros(len(first)), turns.data[held]],
        )


class TrellisSearch:
    """The cheapest ways through a trellis to a vertex.

    Attributes:
        path: The pieces of the cheapest. Empty if there is none; then `reached` is how far any way leads.
    """

    def __init__(self, trellis: Trellis, destination: int, *edges: Edges) -> None:
        self._trellis, roads = trellis, trellis.roads
        last = np.flatnonzero(
            (trellis.layer == trellis.last_layer) & (roads.head[trellis.piece] == destination)
        )
        arriving = last, np.full(len(last), trellis.end), np.zeros(len(last))
        tails, heads, costs = map(np.concatenate, zip(arriving, *edges, strict=True))
        self._graph = csr_matrix((costs, (tails, heads)), (trellis.end + 1, trellis.end + 1))
        self._spent, self._before = dijkstra(self._graph, indices=trellis.start, return_predecessors=True)
        self.reached = int(trellis.layer[np.isfinite(self._spent[: trellis.start])].max(initial=0))
        self.path = self._pieces(_followed(self._before, trellis.end)[::-1])

    def _pieces(self, states: list[int]) -> Indices:
        pieces = self._trellis.piece[[state for state in states if state < self._trellis.start]]
        return np.asarray(pieces[np.diff(pieces, prepend=-1) != 0])

    def rivals(self, margin: float) -> Iterator[Indices]:
        """The best lawful path through each other road that costs at most `margin` more, best first."""
        trellis, roads = self._trellis, self._trellis.roads
        left, after = dijkstra(self._graph.T, indices=trellis.end, return_predecessors=True)
        extra = (self._spent + left)[: trellis.start] - self._spent[trellis.end]
        close = np.flatnonzero((extra <= margin) & (roads.kind[trellis.piece] == LAWFUL))
        seen = set(roads.road[self.path].tolist())
        for state in close[np.argsort(extra[close], kind="stable")].tolist():
            if roads.road[trellis.piece[state]] not in seen:
                path = self._pieces([*_followed(self._before, state)[::-1], *_followed(after, state)])
                seen.update(roads.road[path].tolist())
                if (roads.kind[path] == LAWFUL).all():
                    yield path


def _followed(pointers: Indices, state: int) -> list[int]:
    states = []
    while state >= 0:
        states.append(state)
        state = pointers[state]
    return states
