"""What makes a way along the roads likely, for a recording and for a line that was drawn on them."""

import numpy as np

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.given_routes.matching.plane import MAX_DISTANCE, norms, segment_distances
from paretorisk.given_routes.matching.polyline import Polyline
from paretorisk.given_routes.matching.road_map import GROUND, RoadMap
from paretorisk.given_routes.matching.trellis import Trellis, TrellisSearch

DEGREES_OF_FREEDOM = 8
"""Of Student's t for a point's error. Its tails are heavy, so that one wild point draws no detour."""

CHORD_SLACK = 0.1
"""A road is expected to stray from the chord between two points by this share of the chord."""

LENGTH_COST, OFF_COST, WIGGLE_COST = 0.6, 0.1, 2.5
"""For driving as far as that slack: at all, away from the line, and where a detour could follow the noise."""

TURN_COST, MINOR_COST = 1.0, 0.3
"""For turning a right angle at a junction; and the share by which a minor road seems longer to a driver."""

TRACED_LENGTH_COST = 2.0
"""For driving as far as the slack, where each point has a vertex."""

GROUND_POINT_COST, GROUND_LENGTH_FACTOR = 0.7, 1.3
"""Going on against the rules is unlikely, so that noise alone does not keep a path on the wrong side."""

_LEAST_SLACK = 10.0

_MOST_MEAN_SQUARE, _MOST_SQUARE = 5.0, 49.0
"""Of a point's distance from its vertex, in standard deviations. Normal noise has a mean square of 2, but
the deviation is measured from a path that was fitted to the noise, and so comes out low."""


def _piece_costs(roads: RoadMap, pieces: Indices, line: Polyline, noise: float) -> Floats:
    distances, chord = line.nearest(roads.middles[pieces])
    bend = CHORD_SLACK * line.chords[chord]
    slack = max(noise, _LEAST_SLACK) + bend
    # On a line that is drawn exactly, only this tells a straight link from a bent one beside it.
    off = OFF_COST * np.log1p((distances / (noise + bend)) ** 2)
    length = LENGTH_COST * (1 + MINOR_COST * roads.is_minor[pieces])
    costs = roads.lengths[pieces] / slack * (length + WIGGLE_COST * noise / slack + off)
    costs *= np.where(roads.kind[pieces] == GROUND, GROUND_LENGTH_FACTOR, 1)
    return np.asarray(costs + roads.tie_break[pieces])


def _point_costs(errors: Floats) -> Floats:
    return np.asarray((DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(errors**2 / DEGREES_OF_FREEDOM))


def _search(
    roads: RoadMap, tolls: Floats, points: Floats, ends: tuple[int, int], noise: float
) -> TrellisSearch:
    trellis = Trellis(roads, np.isfinite(tolls), points, noise)
    distinct, which = np.unique(trellis.piece, return_inverse=True)
    driving = _piece_costs(roads, distinct, Polyline(points), noise)[which] + tolls[trellis.piece]
    tails, heads, turns = trellis.moves(ends[0])
    stays = np.flatnonzero((trellis.later >= 0) & (roads.kind[trellis.piece] <= GROUND))
    piece = trellis.piece[stays]
    errors = segment_distances(points[trellis.layer[stays] + 1], roads.starts[piece], roads.ends[piece])
    staying = _point_costs(errors / noise) + GROUND_POINT_COST * (roads.kind[piece] == GROUND)
    moving = tails, heads, driving[heads] + TURN_COST * turns
    return TrellisSearch(trellis, ends[1], moving, (stays, trellis.later[stays], staying))


def traced(
    roads: RoadMap, usable: Flags, points: Floats, ends: tuple[int, int], noise: float
) -> TrellisSearch | None:
    """The path with one vertex for each point, if there is one that the noise explains.

    A line that was made from these very roads and then blurred has such a path. Knowing where along the road
    each point belongs tells apart ways that distances to the side cannot. A recording has none.
    """
    if noise > MAX_DISTANCE / 2:
        return None
    trellis = Trellis(roads, usable, np.vstack([points[:1], points]), noise)
    tails, heads, _ = trellis.moves(ends[0])
    piece = trellis.piece[heads]
    errors = norms(points[trellis.layer[heads]] - roads.starts[piece]) / noise
    costs = TRACED_LENGTH_COST * roads.lengths[piece] / max(noise, _LEAST_SLACK) + roads.tie_break[piece]
    costs += np.where(roads.bends[piece], errors**2 / 2, 0)
    heads = np.where(roads.bends[piece], trellis.later[heads], heads)
    search = TrellisSearch(trellis, ends[1], (tails[heads >= 0], heads[heads >= 0], costs[heads >= 0]))
    if not len(path := search.path):
        return None
    vertices = np.vstack([roads.starts[path[roads.bends[path]]], roads.ends[path[-1]]])
    squares = (norms(points - vertices) / noise) ** 2
    return search if squares.mean() < _MOST_MEAN_SQUARE and squares.max() < _MOST_SQUARE else None


def likeliest(
    roads: RoadMap, tolls: Floats, points: Floats, ends: tuple[int, int], noise: float
) -> TrellisSearch | None:
    """The way between the vertices `ends`, which lie at the first and the last of `points`.

    `tolls` are added to the cost of each piece, and an infinite one bars it.
    Where no road follows the line, ever more of its points are passed over; the fit then shows the place.
    None means that no way at all was found.
    """
    keep = roads.distances(points) <= MAX_DISTANCE
    width, passed_over = 1, -1
    while True:
        keep[[0, -1]] = True
        kept = np.flatnonzero(keep)
        search = _search(roads, tolls, points[kept], ends, noise)
        if len(search.path):
            return search
        if len(kept) == 2:
            return None
        width = 2 * width if kept[max(0, search.reached - 1)] <= passed_over else 1
        dropped = kept[max(0, search.reached - width) : search.reached + width + 1]
        keep[dropped], passed_over = False, dropped[-1]
