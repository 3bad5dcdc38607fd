"""The likeliest way along the roads for a line: a hidden Markov model, solved as one shortest path.

Newson and Krumm (2009) search between a few candidates for each point. Here each step from a point to the
next gets a layer, which is a copy of the pieces around it. A path drives on within a layer, and moves to the
next by staying on a piece and paying for that point's distance from it. So stops, gaps and points that jitter
backwards need no rules of their own. Costs are negative logarithms of likelihood.
"""

from itertools import chain

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.given_routes.plane import MAX_DISTANCE, norms, segment_distances
from paretorisk.given_routes.polyline import Polyline
from paretorisk.given_routes.road_map import GROUND, RoadMap

DEGREES_OF_FREEDOM = 8
"""Of Student's t for a point's error. Its tails are heavy, so that one wild point draws no detour."""

CHORD_SLACK = 0.1
"""A road is expected to stray from the chord between two points by this share of the chord."""

LENGTH_COST, OFF_COST, WIGGLE_COST = 1.0, 0.5, 2.5
"""For driving as far as that slack: at all, away from the line, and where a detour could follow the noise."""

TRACED_LENGTH_COST = 2.0
"""The same, in all, where each point has a vertex."""

GROUND_POINT_COST, GROUND_LENGTH_FACTOR = 0.7, 1.3
"""Going on against the rules is unlikely, so that noise alone does not keep a path on the wrong side."""

_LEAST_SLACK = 10.0
_REACH = 0.6 * MAX_DISTANCE
_CHORD_REACH = 0.9
"""A layer holds what lies within this share of its chord, plus the reach, of the chord's middle."""


_MOST_MEAN_SQUARE, _MOST_SQUARE = 5.0, 49.0
"""Of a point's distance from its vertex, in standard deviations. Normal noise has a mean square of 2, but
the deviation is measured from a path that was fitted to the noise, and so comes out low."""


def _piece_costs(roads: RoadMap, pieces: Indices, line: Polyline, noise: float) -> Floats:
    distances, chord = line.nearest(roads.middles[pieces])
    bend = CHORD_SLACK * line.chords[chord]
    slack = max(noise, _LEAST_SLACK) + bend
    # On a line that is drawn exactly, only this tells a straight link from a bent one beside it.
    off = OFF_COST * np.log1p((distances / (noise + bend)) ** 2)
    costs = roads.lengths[pieces] / slack * (LENGTH_COST + WIGGLE_COST * noise / slack + off)
    costs *= np.where(roads.kind[pieces] == GROUND, GROUND_LENGTH_FACTOR, 1)
    return np.asarray(costs + roads.tie_break[pieces])


def _point_costs(errors: Floats) -> Floats:
    return np.asarray((DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(errors**2 / DEGREES_OF_FREEDOM))


class _Trellis:
    """A state is a piece in a layer. The vertices of each layer are numbered after the states.

    Attributes:
        later: For each state, the same piece in the next layer; -1 if that does not hold it.
    """

    def __init__(
        self, roads: RoadMap, usable: Flags, points: Floats, ends: tuple[int, int], noise: float
    ) -> None:
        radii = max(_REACH, 4 * noise) + roads.longest / 2 + _CHORD_REACH * norms(np.diff(points, axis=0))
        found = roads.tree.query_ball_point((points[:-1] + points[1:]) / 2, radii, return_sorted=True)
        piece = np.fromiter(chain.from_iterable(found), np.intp)
        layer = np.arange(len(found)).repeat(list(map(len, found)))
        self.piece, self.layer = piece, layer = piece[usable[piece]], layer[usable[piece]]
        self.states = np.arange(len(piece))
        offset, terminals = layer * roads.vertices, [ends[0], (len(found) - 1) * roads.vertices + ends[1]]
        keys = np.r_[offset + roads.tail[piece], offset + roads.head[piece], terminals]
        vertex = len(piece) + np.unique(keys, return_inverse=True)[1]
        self.tail, self.head, (self._start, self._end) = np.split(vertex, [len(piece), 2 * len(piece)])
        self._size = int(vertex.max()) + 1
        key = layer * len(usable) + piece
        later = np.minimum(np.searchsorted(key, key + len(usable)), len(key) - 1)
        self.later = np.where(key[later] == key + len(usable), later, -1)

    def cheapest(self, *edges: tuple[Indices, Indices, Floats]) -> Indices | int:
        """The pieces driven, or else the last layer reached. `edges` are all but those that leave a piece."""
        leaving = self.states, self.head, np.zeros(len(self.states))
        tails, heads, costs = map(np.concatenate, zip(leaving, *edges, strict=True))
        graph = csr_matrix((costs, (tails, heads)), (self._size, self._size))
        totals, previous = dijkstra(graph, indices=self._start, return_predecessors=True)
        if np.isinf(totals[self._end]):
            return int(self.layer[np.isfinite(totals[self.states])].max(initial=0))
        path, here = [], self._end
        while here != self._start:
            if here < len(self.states) <= previous[here]:
                path.append(self.piece[here])
            here = previous[here]
        return np.array(path[::-1], np.intp)


def _search(
    roads: RoadMap, tolls: Floats, points: Floats, ends: tuple[int, int], noise: float
) -> Indices | int:
    trellis = _Trellis(roads, np.isfinite(tolls), points, ends, noise)
    distinct, which = np.unique(trellis.piece, return_inverse=True)
    driving = _piece_costs(roads, distinct, Polyline(points), noise)[which] + tolls[trellis.piece]
    stays = trellis.states[(trellis.later >= 0) & (roads.kind[trellis.piece] <= GROUND)]
    piece = trellis.piece[stays]
    errors = segment_distances(points[trellis.layer[stays] + 1], roads.starts[piece], roads.ends[piece])
    staying = _point_costs(errors / noise) + GROUND_POINT_COST * (roads.kind[piece] == GROUND)
    return trellis.cheapest((trellis.tail, trellis.states, driving), (stays, trellis.later[stays], staying))


def traced_path(
    roads: RoadMap, usable: Flags, points: Floats, ends: tuple[int, int], noise: float
) -> Indices | None:
    """The path with one vertex for each point, if there is one that the noise explains.

    A line that was made from these very roads and then blurred has such a path. Knowing where along the road
    each point belongs tells apart ways that distances to the side cannot. A recording has none.
    """
    if noise > MAX_DISTANCE / 2:
        return None
    trellis = _Trellis(roads, usable, np.vstack([points[:1], points]), ends, noise)
    bends = roads.bends[trellis.piece]
    onward, plain = trellis.states[bends & (trellis.later >= 0)], trellis.states[~bends]
    errors = norms(points[trellis.layer[onward]] - roads.starts[trellis.piece[onward]])
    driving = (
        TRACED_LENGTH_COST * roads.lengths[trellis.piece] / max(noise, _LEAST_SLACK)
        + roads.tie_break[trellis.piece]
    )
    path = trellis.cheapest(
        (trellis.tail[plain], plain, driving[plain]),
        (trellis.tail[onward], trellis.later[onward], driving[onward] + (errors / noise) ** 2 / 2),
    )
    if isinstance(path, int):
        return None
    vertices = np.vstack([roads.starts[path[roads.bends[path]]], roads.ends[path[-1]]])
    squares = (norms(points - vertices) / noise) ** 2
    return path if squares.mean() < _MOST_MEAN_SQUARE and squares.max() < _MOST_SQUARE else None


def likeliest_path(
    roads: RoadMap, tolls: Floats, points: Floats, ends: tuple[int, int], noise: float
) -> Indices | None:
    """The pieces driven between the vertices `ends`, which lie at the first and the last of `points`.

    `tolls` are added to the cost of each piece, and an infinite one bars it.
    Where no road follows the line, ever more of its points are passed over; the fit then shows the place.
    None means that no way at all was found.
    """
    keep = roads.distances(points) <= MAX_DISTANCE
    width, passed_over = 1, -1
    while True:
        keep[[0, -1]] = True
        kept = np.flatnonzero(keep)
        found = _search(roads, tolls, points[kept], ends, noise)
        if not isinstance(found, int):
            return found
        if len(kept) == 2:
            return None
        width = 2 * width if kept[max(0, found - 1)] <= passed_over else 1
        dropped = kept[max(0, found - width) : found + width + 1]
        keep[dropped], passed_over = False, dropped[-1]
