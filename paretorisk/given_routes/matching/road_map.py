"""The roads as short straight pieces, twice: as a truck may drive them, and as they lie on the ground.

The second copy ignores closures, one-way signs and banned turns. Without it, a line that breaks a rule would
be matched to the nearest lawful detour, and the user would score a route that nobody drives.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from paretorisk.analysis.arcs import Arcs, Flags
from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses, Leg
from paretorisk.errors import InputError
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.matching.plane import Plane, norms, segment_distances
from paretorisk.given_routes.matching.polyline import cut
from paretorisk.scenario import Point, Scenario
from paretorisk.what_ifs.naming import stretch_of

LAWFUL, GROUND, LEAVING, RETURNING = range(4)
"""The kinds of piece. The last two have no length, and lead between the copies at a junction."""

_PIECE = 25.0
_MOST_PIECES = 1_000_000
_NEIGHBOURS = 12
_TIE = 1e-4
_NO_TURN = 1e-12
"""A sparse matrix may drop a zero."""


class _UncutEdge(NamedTuple):
    """An edge before it is cut into pieces. Its ends are nodes, or their positions on the ground."""

    kind: int
    leg: Leg
    start: str | Point
    end: str | Point
    course: tuple[Point, ...]
    arc: int = -1


def _stretches(arcs: Arcs) -> tuple[list[_UncutEdge], dict[str, Point], int]:
    """The edges of both copies, the position of each node, and how many links have no course."""
    courses, places = kept_with(arcs.scenario, Courses), dict(arcs.scenario.coordinates)
    lines = [tuple((point[0], point[1]) for point in courses.line(leg)) for leg in arcs.legs]
    for leg, line in zip(arcs.legs, lines, strict=True):
        if len(line) > 1:
            places.setdefault(leg.start, line[0])
            places.setdefault(leg.end, line[-1])
    places = {node: (point[0], point[1]) for node, point in places.items()}
    stretches, ground, junctions, unplaced = [], {}, dict[str, Leg](), set()
    for arc, (leg, line) in enumerate(zip(arcs.legs, lines, strict=True)):
        if leg.start not in places or leg.end not in places:
            unplaced.add(leg.link)
            continue
        start, end = places[leg.start], places[leg.end]
        line = line if len(line) > 1 else (start, end)
        stretches.append(_UncutEdge(LAWFUL, leg, leg.start, leg.end, line, arc))
        ground[line] = _UncutEdge(GROUND, leg, start, end, line, arc)
        against = Leg(leg.link, leg.end, leg.start, not leg.backwards)
        ground.setdefault(line[::-1], _UncutEdge(GROUND, against, end, start, line[::-1]))
        junctions |= {leg.start: leg, leg.end: leg}
    for node, leg in junctions.items():
        here = places[node]
        stretches += [_UncutEdge(LEAVING, leg, node, here, (here, here))]
        stretches += [_UncutEdge(RETURNING, leg, here, node, (here, here))]
    return [*stretches, *ground.values()], places, len(unplaced)


class RoadMap:
    """The pieces as a directed graph, in arrays by piece.

    Attributes:
        stretch: Each piece's edge, which indexes `legs` and `arc`.
        arc: An edge's arc; -1 where it runs against a one-way link or between the copies.
        vertex: The vertex of each node.
        opens, bends: Whether a piece is the first of its edge, and of a straight segment.
        tie_break: A tiny cost. Of links with one course it prefers one open to plans, then the cheaper.
        road: A number that the copies of a stretch of road share.
        turns: By piece, those that can follow it, and the size of that turn: 1 for a right angle.
        longest: No piece is longer.
        unplaced: How many links are left out, because an end has no position.
    """

    def __init__(self, scenario: Scenario, plane: Plane, driver: Driver) -> None:
        self.arcs = Arcs(scenario)
        stretches, places, self.unplaced = _stretches(self.arcs)
        if not stretches:
            raise InputError("lines cannot be matched, because no link has coordinates at both of its ends")
        self.places = dict(zip(places, plane.of_roads(np.array(list(places.values()), float)), strict=True))
        self.legs = [stretch.leg for stretch in stretches]
        self.arc: Indices = np.array([stretch.arc for stretch in stretches], np.intp)
        self.vertex: dict[str | Point, int] = {}
        ends = [self.vertex.setdefault(end, len(self.vertex)) for s in stretches for end in (s.start, s.end)]
        points = plane.of_roads(np.array([p for s in stretches for p in s.course], float).reshape(-1, 2))
        owner = np.arange(len(stretches)).repeat([len(stretch.course) for stretch in stretches])
        first = np.flatnonzero(owner[:-1] == owner[1:])
        self.longest = max(_PIECE, norms(points[first + 1] - points[first]).sum() / _MOST_PIECES)
        self.starts, self.ends, segment = cut(points[first], points[first + 1], self.longest)
        self.stretch: Indices = owner[first[segment]]
        self.kind: Indices = np.array([stretch.kind for stretch in stretches], np.intp)[self.stretch]
        self.opens: Flags = np.diff(self.stretch, prepend=-1) != 0
        self.bends: Flags = (np.diff(segment, prepend=-1) != 0) & (self.starts != self.ends).any(axis=1)
        inner = len(self.vertex) + np.arange(len(segment))
        self.tail: Indices = np.where(self.opens, np.array(ends[0::2], np.intp)[self.stretch], inner - 1)
        self.head: Indices = np.where(
            np.roll(self.opens, -1), np.array(ends[1::2], np.intp)[self.stretch], inner
        )
        self.vertices = len(self.vertex) + len(segment)
        self.middles, self.lengths = (self.starts + self.ends) / 2, norms(self.ends - self.starts)
        rank = np.argsort(np.argsort([link.truck_cost for link in scenario.links], kind="stable"))
        self._link = self.arcs.link[self.arc[self.stretch]]
        kept_off = np.array([link.id in scenario.kept_off for link in scenario.links])
        self.tie_break: Floats = _TIE * self.opens * (rank / len(rank) + 2 * kept_off)[self._link]
        self._driver, self._open = driver, dict[str, Flags]()
        self.road: Indices = np.unique([stretch_of(k.id) for k in scenario.links], return_inverse=True)[1][
            self._link
        ]
        self.is_minor: Flags = np.array([link.id in scenario.minor_links for link in scenario.links])[
            self._link
        ]
        self.turns = self._turns()
        self.tree = cKDTree(self.middles)
        self._ground = np.flatnonzero(self.kind == GROUND)
        self._ground_tree = cKDTree(self.middles[self._ground])

    def _turns(self) -> csr_matrix:
        """A bend within a link is no turn."""
        pieces, shape = np.arange(len(self.kind)), (len(self.kind), self.vertices)
        into, out_of = (
            csr_matrix((np.ones(len(pieces)), (pieces, at)), shape) for at in (self.head, self.tail)
        )
        turns = csr_matrix(into @ out_of.T)
        before, after = pieces.repeat(np.diff(turns.indptr)), turns.indices
        headings = (self.ends - self.starts) @ (1, 1j)
        angles = np.angle(headings[after] * headings[before].conj())
        is_turn = self.opens[after] & (self.lengths[before] > 0) & (self.lengths[after] > 0)
        turns.data = np.where(is_turn, 1 - np.cos(angles), 0) + _NO_TURN
        return turns

    def distances(self, points: Floats) -> Floats:
        """From each point to the nearest road."""
        count = min(_NEIGHBOURS, len(self._ground))
        near = self._ground[np.reshape(self._ground_tree.query(points, count)[1], -1)]
        distances = segment_distances(points.repeat(count, axis=0), self.starts[near], self.ends[near])
        return np.asarray(distances.reshape(-1, count).min(axis=1))

    def open_to(self, material: str) -> Flags:
        """The pieces that a given route may drive with a load."""
        if material not in self._open:
            is_open = np.array([not self._driver.closure(link, material) for link in self._driver.links])
            self._open[material] = (self.kind == LAWFUL) & is_open[self._link]
        return self._open[material]

    def course(self, path: Indices) -> Floats:
        """The line along some pieces."""
        return np.vstack([self.starts[path], self.ends[path[-1:]]])

    def leg_at(self, piece: int) -> Leg:
        """The link that a piece is part of."""
        return self.legs[int(self.stretch[piece])]
