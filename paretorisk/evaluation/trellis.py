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
from paretorisk.evaluation.plane import MAX_DISTANCE, norms, segment_distances
from paretorisk.evaluation.polyline import Polyline
from paretorisk.evaluation.road_map import GROUND, LEAVING, RoadMap

DEGREES_OF_FREEDOM = 8
"""Of Student's t for a point's error. Its tails are heavy, so that one wild point draws no detour."""

CHORD_SLACK = 0.1
"""A road is expected to stray from the chord between two points by this share of the chord."""

LENGTH_COST = 1.0
OFF_COST = 0.5
"""Per unit of that slack driven, so that the shorter of two ways that fit alike is taken."""

BREACH_COST = 10.0
GROUND_POINT_COST, GROUND_LENGTH_FACTOR = 0.7, 1.3
"""Breaking a rule is unlikely, and so is going on with it: noise alone must not outweigh these."""

_LEAST_SLACK = 10.0
_REACH = 0.6 * MAX_DISTANCE
_CHORD_REACH = 0.9
"""A layer holds what lies within this share of its chord, plus the reach, of the chord's middle."""


def _piece_costs(roads: RoadMap, pieces: Indices, line: Polyline, noise: float) -> Floats:
    distances, chord = line.nearest(roads.middles[pieces])
    slack = max(noise, _LEAST_SLACK) + CHORD_SLACK * line.chords[chord]
    # On a line that is drawn exactly, this term alone tells a straight link from a bent one beside it.
    off = np.log1p((distances / (noise + CHORD_SLACK * line.chords[chord])) ** 2)
    costs = roads.lengths[pieces] / slack * (LENGTH_COST + OFF_COST * off)
    kind = roads.kind[pieces]
    return np.asarray(
        np.where(kind == GROUND, GROUND_LENGTH_FACTOR, 1) * costs + BREACH_COST * (kind == LEAVING)
    )


def _point_costs(roads: RoadMap, pieces: Indices, points: Floats, noise: float) -> Floats:
    errors = segment_distances(points, roads.starts[pieces], roads.ends[pieces]) / noise
    costs = (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(errors**2 / DEGREES_OF_FREEDOM)
    return np.asarray(costs + GROUND_POINT_COST * (roads.kind[pieces] == GROUND))


def _search(
    roads: RoadMap, usable: Flags, points: Floats, ends: tuple[int, int], noise: float
) -> Indices | int:
    """The pieces driven, or else the number of the last layer that can be reached."""
    radii = max(_REACH, 4 * noise) + roads.longest / 2 + _CHORD_REACH * norms(np.diff(points, axis=0))
    found = roads.tree.query_ball_point((points[:-1] + points[1:]) / 2, radii, return_sorted=True)
    piece = np.fromiter(chain.from_iterable(found), np.intp)
    layer = np.arange(len(found)).repeat(list(map(len, found)))
    piece, layer = piece[usable[piece]], layer[usable[piece]]
    states = np.arange(len(piece))

    # A state is a piece in a layer. The vertices of each layer are numbered after the states.
    terminals = [ends[0], (len(found) - 1) * roads.vertices + ends[1]]
    offset = layer * roads.vertices
    _, vertex = np.unique(
        np.r_[offset + roads.tail[piece], offset + roads.head[piece], terminals], return_inverse=True
    )
    tail, head, (start, end) = np.split(vertex + len(states), [len(states), 2 * len(states)])
    key = layer * len(roads.kind) + piece
    later = np.minimum(np.searchsorted(key, key + len(roads.kind)), len(key) - 1)
    stays = states[(key[later] == key + len(roads.kind)) & (roads.kind[piece] <= GROUND)]
    distinct, which = np.unique(piece, return_inverse=True)
    costs = np.r_[
        _piece_costs(roads, distinct, Polyline(points), noise)[which],
        np.zeros(len(states)),
        _point_costs(roads, piece[stays], points[layer[stays] + 1], noise),
    ]
    size = len(states) + vertex.max() + 1
    graph = csr_matrix((costs, (np.r_[tail, states, stays], np.r_[states, head, later[stays]])), (size, size))
    totals, previous = dijkstra(graph, indices=start, return_predecessors=True)
    if np.isinf(totals[end]):
        return int(layer[np.isfinite(totals[states])].max(initial=0))
    path, here = [], end
    while here != start:
        if here < len(states) <= previous[here]:
            path.append(piece[here])
        here = previous[here]
    return np.array(path[::-1], np.intp)


def likeliest_path(
    roads: RoadMap, usable: Flags, points: Floats, ends: tuple[int, int], noise: float
) -> Indices | None:
    """The pieces driven between the vertices `ends`, which lie at the first and the last of `points`.

    Where no road follows the line, ever more of its points are passed over; the fit then shows the place.
    None means that no way at all was found.
    """
    keep = roads.tree.query(points)[0] <= MAX_DISTANCE + roads.longest
    width = 1
    while True:
        keep[[0, -1]] = True
        kept = np.flatnonzero(keep)
        found = _search(roads, usable, points[kept], ends, noise)
        if not isinstance(found, int):
            return found
        if len(kept) == 2:
            return None
        keep[kept[max(0, found - width) : found + width + 1]] = False
        width *= 2
