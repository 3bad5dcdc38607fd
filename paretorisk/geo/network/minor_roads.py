"""Minor roads, opened to each trip as far as its own sites need them.

A trip's *need* is the least length of minor road on any way that it may drive. Such a way runs over *pieces*
of the main roads, usually one, and over minor roads before, between and after them. From each piece the trip
may take the shortest way on minor roads to any point of the next, if that adds little to its need. So it has
a choice of the ways out of an estate, but can neither wander within one nor take a short cut between main roads.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import class_names, classes_of, rank_of
from paretorisk.geo.common.roads import Flags, Indices, RoadLinks, among
from paretorisk.geo.network.access import is_truck_route
from paretorisk.geo.network.arcs import RoadArcs, graph_of, least_graph
from paretorisk.geo.network.local_access import Approach

SPARE, SPARE_IN_ALL = 250.0, 500.0
"""Metres of minor road beyond its need that a trip may drive: between two pieces, and on all its way."""

LEAST_PIECE = 1000.0
"""Metres. A shorter stretch of main road among minor ones is merely a part of the way over them."""

WORSE = 2.0
"""A metre of living street or rough road counts as so many of another minor road."""

REMEMBERED_SEARCHES = 16


def minor_flags(roads: RoadLinks, kept: Flags, settings: BuildSettings, report: BuildReport) -> Flags:
    """The links of a minor class that are not signed for trucks. Says if the `kept` ones have no known class."""
    named, texts = class_names(settings.minor_classes), set(roads.classes[kept])
    present = {name for text in texts for name in classes_of(text)} - {""}
    if absent := sorted(named - present):
        report.warn(f"{roads.file}: --minor-class names {examples(absent)}, which no link has as its class")
    if settings.minor_roads == "access" and not named:
        if not present:
            report.assume(
                "The roads have no classes, so no street is known to be a minor road, and routes may take "
                "short cuts through housing; --field class=NAME names their field."
            )
        elif unknown := sorted(name for name in present if not rank_of(name) and name != "road"):
            report.assume(
                f"The road classes {examples(unknown, 8)} are not known, and are taken for main roads; "
                "--minor-class names those that are minor."
            )
    is_minor = roads.of_rank("minor", "living")
    is_minor |= among(roads.classes, {text for text in texts if not named.isdisjoint(classes_of(text))})
    return is_minor & ~among(roads.rules, set(filter(is_truck_route, set(roads.rules))))


def burdens(arcs: RoadArcs, settings: BuildSettings) -> Floats:
    """For each arc that is kept for access, what it counts towards a trip's need; else 0.

    They are whole numbers, about millimetres, so that sums compare exactly.
    """
    roads = arcs.roads
    factor = (
        roads.is_minor * np.where(roads.of_rank("living"), WORSE, 1.0) * (settings.minor_roads == "access")
    )
    is_avoided = np.array([permit.is_avoided for permit in arcs.permits])[arcs.permit]
    is_avoided &= ~roads.of_rank("motorway", "main")[arcs.link]
    return (
        np.where(is_avoided, WORSE, factor[arcs.link]) * np.ceil(1e6 * np.nan_to_num(roads.km) + 1)[arcs.link]
    )


class _Side(NamedTuple):
    """A trip as seen from one of its ends. From the destination, every move runs backwards.

    Attributes:
        behind: For each state, the least burden from that end; `ahead` is the least to the other.
    """

    tail: Indices
    head: Indices
    behind: Floats
    ahead: Floats


class MinorAccess:
    """The approaches of one material, which may make the `allowed` ones of some moves."""

    def __init__(self, ends: Indices, burden: Floats, km: Floats, allowed: Flags, node: Indices) -> None:
        self._moves, self._node = np.flatnonzero(allowed), node
        (self._tail, self._head), self._burden, self._km = ends[:, allowed], burden[allowed], km[allowed]
        graph = least_graph(self._tail, self._head, self._burden, len(node))
        self._from, self._to = (
            lru_cache(REMEMBERED_SEARCHES)(partial(_least, each)) for each in (graph, graph.T.tocsr())
        )

    def approaches(self, origin: int, destination: int) -> tuple[Approach, Approach] | None:
        """The way from one state to the largest piece, and from there to another; None if none is needed."""
        behind, ahead = self._from(origin), self._to(destination)
        need = behind[destination]
        if not need:
            return None
        is_main = (behind[self._tail] + ahead[self._head] == need) & (self._burden == 0)
        # The states of one piece have the same burden behind them, which is its level.
        levels, piece = np.unique(behind[self._tail[is_main]], return_inverse=True)
        metres = 1000 * np.bincount(piece, np.nan_to_num(self._km[is_main]))
        shared = levels[metres.argmax()] if len(levels) else need
        others = levels[(metres >= LEAST_PIECE) & (levels != shared)]
        before, after = others[others < shared], need - others[others > shared][::-1]
        crossings = len({0, *others, shared, need}) - 1
        spare = 1000 * min(SPARE, SPARE_IN_ALL / crossings)
        out = _Side(self._tail, self._head, behind, ahead)
        back = _Side(self._head, self._tail, ahead, behind)
        return (
            self._approach(out, origin, [*before, shared], spare, [destination]),
            self._approach(back, destination, [*after, need - shared], spare, []),
        )

    def _approach(
        self, side: _Side, site: int, levels: list[float], spare: float, ends: list[int]
    ) -> Approach:
        """The moves from a site over the pieces at `levels`. It may also lead straight to one of the `ends`."""
        need, chosen = side.ahead[site], np.zeros(len(self._moves), bool)
        excess = side.behind[side.tail] + self._burden + side.ahead[side.head] - need
        pieces = [(side.behind == level) & (side.ahead == need - level) for level in levels]
        on_shared = np.isin(self._node, self._node[pieces[-1]])
        on_shared[ends] = True
        start, gates = np.arange(len(self._node)) == site, np.zeros(len(self._node), bool)
        for piece in pieces:
            on_piece = np.isin(self._node, self._node[piece])
            if not piece[site]:
                stops = piece | pieces[-1]
                stops[ends] = True
                goals = on_piece | on_shared
                # A banned turn may force the best way on past its first junction with a piece.
                usable = (excess <= spare) & ~stops[side.tail] & ((excess == 0) | ~goals[side.tail])
                moves, reached = self._crossing(side, usable, start, goals, need + spare)
                chosen, gates = chosen | moves, gates | (reached & on_shared)
            if piece is not pieces[-1]:
                chosen |= (self._burden == 0) & on_piece[side.tail] & piece[side.head]
            start = piece
        return Approach(site, tuple(self._moves[chosen].tolist()), frozenset(np.flatnonzero(gates).tolist()))

    def _crossing(
        self, side: _Side, usable: Flags, start: Flags, goals: Flags, most: float
    ) -> tuple[Flags, Flags]:
        """The lightest ways from the `start` to each goal that leaves the trip at `most`; and those goals."""
        size, moves = len(self._node), np.flatnonzero(usable & ~start[side.head])
        tail, head, burden = side.tail[moves], side.head[moves], self._burden[moves]
        least = _least(least_graph(tail, head, burden, size), np.flatnonzero(start))
        reached = goals & ~start & (side.behind[start][0] + least + side.ahead <= most)
        is_lightest = np.isfinite(least[tail]) & (least[tail] + burden == least[head])
        backwards = graph_of(head[is_lightest], tail[is_lightest], size)
        chosen = np.zeros(len(usable), bool)
        chosen[moves] = is_lightest & np.isfinite(_least(backwards, np.flatnonzero(reached)))[head]
        return chosen, reached


def _least(graph: sparse.csr_array, starts: int | Indices) -> Floats:
    return np.asarray(dijkstra(graph, indices=starts, min_only=True))
