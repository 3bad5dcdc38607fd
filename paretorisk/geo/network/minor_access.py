"""Minor roads, opened to each trip as far as its own sites need them.

A trip's *guide* is its way with the least minor road, unless a little more spares it a long detour. The guide
runs over *pieces* of the main roads, usually one, and over minor roads before, between and after them. The
trip may choose among the main roads of those pieces. Between them it may take the guide, or the least minor
road to another junction if that is not much more. So it has a choice of the ways out of an estate, but cannot
wander within one, or take a short cut of its own.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.roads import Flags, Indices
from paretorisk.geo.network.arcs import graph_of, least_graph
from paretorisk.geo.network.local_access import Approach

KM = 1e6
"""Lengths here are whole millimetres, so that their sums compare exactly."""

SPARE, SPARE_IN_ALL = 0.25 * KM, 0.55 * KM
"""The minor road that a trip may drive beyond the least: between two pieces, and on all its way."""

PRICES = (10_000, 100, 30, 10, 3, 0)
"""A guide is sought with a metre of minor road costing so many more, from the strictest."""

SAVED_SHARE, SAVED = 0.2, 2 * KM
"""A laxer guide must save this share; and this length too, if it leaves the main roads more often."""

LEAST_PIECE = 1 * KM
"""A shorter stretch of main road among minor ones is merely a part of the way over them."""

CORRIDOR = 1.5
"""Of a piece that is not its longest, a trip gets the ways up to so many times as long as the guide's."""

REMEMBERED_SEARCHES = 2 * len(PRICES)


class Opening(NamedTuple):
    """A trip's ways to and from its longest piece, and the lengths of its guide and its shortest way."""

    out: Approach
    back: Approach
    km: float
    least_km: float


class _Side(NamedTuple):
    """A trip's guide as seen from one end. From the destination, every move runs backwards."""

    tail: Indices
    head: Indices
    guide: Indices
    site: int
    main: sparse.csr_array


def _least(graph: sparse.csr_array, starts: int | Indices) -> Floats:
    return np.asarray(dijkstra(graph, indices=starts, min_only=True))


def _tree(graphs: dict[int, sparse.csr_array], price: int, origin: int) -> Indices:
    return np.asarray(dijkstra(graphs[price], indices=origin, return_predecessors=True)[1])


class MinorAccess:
    """What is opened to one material, which may make the `allowed` ones of some moves.

    `ends` has their tails and heads, which are states at `node`. `burden` is a factor on their `km`.
    """

    def __init__(self, ends: Indices, km: Floats, burden: Floats, allowed: Flags, node: Indices) -> None:
        self._moves, self._node = np.flatnonzero(allowed), node
        self._tail, self._head = ends[:, allowed]
        self._length = np.ceil(KM * km[allowed]) + 1
        self._minor, self._is_main = burden[allowed] * self._length, burden[allowed] == 0
        self._pairs = self._tail * len(node) + self._head
        self._order = np.argsort(self._pairs)
        graphs = {price: self._graph(self._length + price * self._minor) for price in PRICES}
        self._tree = lru_cache(REMEMBERED_SEARCHES)(partial(_tree, graphs))
        self._main = self._graph(self._length, self._is_main)

    def _graph(self, weights: Floats, chosen: Flags | slice = slice(None)) -> sparse.csr_array:
        return least_graph(self._tail[chosen], self._head[chosen], weights[chosen], len(self._node))

    def _way(self, price: int, origin: int, destination: int) -> Indices:
        """The moves of the cheapest way at a price."""
        before, states = self._tree(price, origin), [destination]
        while states[-1] != origin:
            states.append(int(before[states[-1]]))
        pairs = np.array(states[:0:-1]) * len(self._node) + states[-2::-1]
        spans = (np.searchsorted(self._pairs, pairs, side, self._order) for side in ("left", "right"))
        parallel = (self._order[start:stop] for start, stop in zip(*spans, strict=True))
        return np.array(
            [min(each, key=lambda k: self._length[k] + price * self._minor[k]) for each in parallel]
        )

    def _runs(self, way: Indices, *, main: bool) -> list[range]:
        """The places in a way of each stretch of main road, or of minor road."""
        changes = np.flatnonzero(np.diff(np.r_[False, self._is_main[way] == main, False])).tolist()
        return list(map(range, changes[::2], changes[1::2]))

    def _guide(self, ways: list[Indices]) -> tuple[Indices, float]:
        """The one among the ways at each price, and how much minor road the trip may drive beyond it."""
        guide, most = ways[0], self._minor[ways[0]].sum() + SPARE_IN_ALL
        for way in ways[1:]:
            length = self._length[guide].sum()
            leaves_more = len(self._runs(way, main=False)) > len(self._runs(guide, main=False))
            wanted = max(SAVED_SHARE * length, SAVED * leaves_more)
            if self._minor[way].sum() <= most and self._length[way].sum() <= length - wanted:
                guide = way
        return guide, most - self._minor[guide].sum()

    def opening(self, origin: int, destination: int) -> Opening:
        """For a trip between two states. Either approach may have no moves."""
        ways = [self._way(price, origin, destination) for price in PRICES]
        guide, spare = self._guide(ways)
        lengths = {run: self._length[guide[run]].sum() for run in self._runs(guide, main=True)}
        shared = max(lengths, key=lengths.__getitem__, default=range(len(guide), len(guide)))
        pieces = [run for run in lengths if lengths[run] >= LEAST_PIECE and run != shared]
        runs = [*pieces, shared]
        crossings = len(pieces) + all(run.start for run in runs) + all(run.stop < len(guide) for run in runs)
        spare = min(SPARE, spare / max(crossings, 1))
        before = [run for run in pieces if run.start < shared.start]
        turned = [range(len(guide) - run.stop, len(guide) - run.start) for run in (*pieces[::-1], shared)]
        after = [run for run in turned if run.start < turned[-1].start]
        out = _Side(self._tail, self._head, guide, origin, self._main)
        back = _Side(self._head, self._tail, guide[::-1], destination, self._main.T)
        return Opening(
            self._approach(out, before, shared, spare),
            self._approach(back, after, turned[-1], spare),
            self._length[guide].sum() / KM,
            self._length[ways[-1]].sum() / KM,
        )

    def _piece(self, side: _Side, run: range, stretch: float) -> Flags:
        """The states on main roads between the ends of a run, by ways up to `stretch` times its length."""
        moves = side.guide[run]
        over = _least(side.main, side.tail[moves[0]]) + _least(side.main.T, side.head[moves[-1]])
        return np.asarray(np.isfinite(over) & (over <= stretch * self._length[moves].sum()))

    def _approach(self, side: _Side, others: list[range], shared: range, spare: float) -> Approach:
        """The moves from a site over some `others` of the guide's pieces to the `shared` one."""
        if not shared.start:
            return Approach(side.site, (), frozenset())
        chosen, states = np.zeros(len(self._moves), bool), np.arange(len(self._node))
        chosen[side.guide[: shared.start]] = True
        gates = states == side.head[side.guide[shared.start - 1]]
        runs = [*others, shared] if shared else []
        pieces = [self._piece(side, run, np.inf if run == shared else CORRIDOR) for run in runs]
        start, done = states == side.site, 0
        for run, piece in zip(runs, pieces, strict=True):
            at_piece, at_shared = (np.isin(self._node, self._node[each]) for each in (piece, pieces[-1]))
            if not (start & piece).any():
                most = self._minor[side.guide[done : run.start]].sum() + spare
                moves, reached = self._crossing(side, start, at_piece | at_shared, most)
                chosen, gates = chosen | moves, gates | (reached & at_shared)
            if run != shared:
                chosen |= self._is_main & at_piece[side.tail] & piece[side.head]
            start, done = piece, run.stop
        return Approach(side.site, tuple(self._moves[chosen].tolist()), frozenset(states[gates].tolist()))

    def _crossing(self, side: _Side, start: Flags, goals: Flags, most: float) -> tuple[Flags, Flags]:
        """The ways with the least minor road from the `start` to each goal within `most`; and those goals."""
        size, usable = len(self._node), np.flatnonzero(~goals[side.tail] & ~start[side.head])
        tail, head, minor = side.tail[usable], side.head[usable], self._minor[usable]
        least = _least(least_graph(tail, head, minor, size), np.flatnonzero(start))
        reached = goals & ~start & (least <= most)
        is_least = (least[head] <= most) & (least[tail] + minor == least[head])
        leads = np.isfinite(_least(graph_of(head[is_least], tail[is_least], size), np.flatnonzero(reached)))
        chosen = np.zeros(len(self._moves), bool)
        chosen[usable] = is_least & leads[head]
        return chosen, reached
