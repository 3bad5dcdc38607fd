"""From moves back to links: a network on which every route keeps to the rules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Flags, Indices, RoadLinks, objects, unused
from paretorisk.geo.network.arcs import graph_of
from paretorisk.geo.network.local_access import Approach, LocalAccess
from paretorisk.geo.network.moves import Moves
from paretorisk.geo.network.snapping import Router
from paretorisk.scenario import Shipment
from paretorisk.wording import count

ARC, TAIL, HEAD, FOR_SITE = range(4)
"""The rows of a table of moves."""


class _Copies:
    """The moves that trips have to themselves, between states that are added to the network's."""

    def __init__(self, moves: Moves) -> None:
        self._moves, self._sites = moves, dict[tuple[Approach, bool], int]()
        self.node: list[int] = []
        self.rows: list[tuple[int, int, int, int]] = []

    def site(self, approach: Approach, *, leaving: bool) -> int:
        """The state in which a trip starts or ends."""
        if (approach, leaving) in self._sites:
            return self._sites[approach, leaving]
        moves, chosen = self._moves, list(approach.moves)
        near, far = (ends[chosen].tolist() for ends in (moves.tail, moves.head)[:: 1 if leaving else -1])
        if approach.site not in near:
            return approach.site
        copy_of = {old: len(moves.node) + len(self.node) + n for n, old in enumerate(dict.fromkeys(near))}
        self.node += moves.node[list(copy_of)].tolist()
        for arc, own, other in zip(moves.arc[chosen].tolist(), near, far, strict=True):
            for state in [other] * (other in approach.gates) + ([copy_of[other]] if other in copy_of else []):
                self.rows.append((arc, copy_of[own], state, 1) if leaving else (arc, state, copy_of[own], 1))
        return self._sites.setdefault((approach, leaving), copy_of[approach.site])


def _trip_ends(moves: Moves, shipments: Sequence[Shipment], copies: _Copies, report: BuildReport) -> Indices:
    index, local = moves.arcs.roads.nodes.index_of, []
    router = cache(lambda material: Router(moves, moves.arcs.allows(material, local=False)))
    access = cache(lambda material: LocalAccess(moves, material))
    approaches = cache(lambda material, origin, destination: access(material).approaches(origin, destination))
    ends = []
    for each in shipments:
        origin, destination = index[each.origin], int(moves.arrival[index[each.destination]])
        if not router(each.material).connects(origin, destination):
            out, back = approaches(each.material, origin, destination)
            origin, destination = copies.site(out, leaving=True), copies.site(back, leaving=False)
            local.append(each.id)
        ends.append((origin, destination))
    if local:
        report.account.append(
            f"Opened local roads to {count(len(local), 'shipment')} with no other way: {examples(local)}."
        )
    return np.array(ends, np.int64)


def _on_some_trip(table: Indices, ends: Indices, size: int) -> Flags:
    graph = graph_of(table[TAIL], table[HEAD], size)
    reached = np.isfinite(dijkstra(graph, indices=ends[:, 0], min_only=True))
    arrives = np.isfinite(dijkstra(graph.T, indices=ends[:, 1], min_only=True))
    return np.asarray(reached[table[TAIL]] & arrives[table[HEAD]])


def _numbered(names: Sequence[str], taken: set[str], first: int) -> list[str]:
    """Names for copies, as in "12~2"."""
    seen: Counter[str] = Counter()
    result = []
    for name in names:
        seen[name] += 1
        result.append(unused(f"{name}~{seen[name] + first - 1}", taken))
    return result


def _state_names(roads: RoadLinks, node: Indices, used: Indices) -> np.ndarray:
    names = objects(roads.nodes.ids)[node]
    added = np.unique(used[used >= len(roads.nodes.ids)])
    names[added] = objects(_numbered(names[added].tolist(), set(roads.nodes.ids), 1))
    return names


def _as_links(moves: Moves, table: Indices, names: np.ndarray) -> RoadLinks:
    arcs, roads = moves.arcs, moves.arcs.roads
    table = table[:, np.lexsort(table[::-1])]
    arc, link = table[ARC], arcs.link[table[ARC]]
    options = objects(each for permit in arcs.permits for each in (permit.no_through, permit.closed_to))
    closed_to = options[2 * arcs.permit[arc] + table[FOR_SITE]]
    # The two directions of a link stay one link if they join the same states, and are closed alike.
    plain = np.flatnonzero((table[TAIL] == arcs.tail[arc]) & (table[HEAD] == arcs.head[arc]))
    first, second = plain[:-1], plain[1:]
    paired = (link[first] == link[second]) & (closed_to[first] == closed_to[second])
    two_way, keep = np.zeros(len(arc), bool), np.ones(len(arc), bool)
    two_way[first[paired]], keep[second[paired]] = True, False
    arc, is_back = arc[keep], arcs.is_back[arc[keep]]
    links = roads.take(link[keep]).reversed_where(is_back)
    ids, taken, is_copy = links.ids.copy(), set(roads.ids), np.diff(arc, prepend=-1) == 0
    is_second_way = ~is_copy & (np.diff(link[keep], prepend=-1) == 0)
    ids[is_second_way] = objects(unused(f"{name} back", taken) for name in ids[is_second_way])
    original = np.maximum.accumulate(np.where(is_copy, 0, np.arange(len(arc))))
    ids[is_copy] = objects(_numbered(ids[original[is_copy]].tolist(), taken, 2))
    sources, targets = names[table[TAIL, keep]], names[table[HEAD, keep]]
    return replace(
        links, ids=ids, sources=sources, targets=targets, two_way=two_way[keep], closed_to=closed_to[keep]
    )


def drivable(
    moves: Moves, shipments: Sequence[Shipment], report: BuildReport
) -> tuple[RoadLinks, list[Shipment]]:
    """The links of the scenario, and the shipments with the nodes at which they start and end on them."""
    arcs, copies = moves.arcs, _Copies(moves)
    ends = _trip_ends(moves, shipments, copies, report)
    through = np.logical_or.reduce(
        [arcs.allows(material, local=False) for material in {each.material for each in shipments}]
    )
    shared = np.array([moves.arc, moves.tail, moves.head, np.zeros_like(moves.arc)])[:, through[moves.arc]]
    table = np.hstack([shared, np.array(copies.rows, np.int64).reshape(-1, 4).T])
    node = np.r_[moves.node, np.array(copies.node, np.int64)]
    is_split = moves.arrival[node] != np.arange(len(node))
    is_split[len(moves.arrival) :] = True
    table = table[:, _on_some_trip(table, ends, len(node)) | ~is_split[table[[TAIL, HEAD]]].any(axis=0)]
    # A link that is closed both ways stays in the scenario, to show that it is.
    absent = np.bincount(arcs.link, through) == 0
    shut = np.flatnonzero(absent[arcs.link])
    table = np.hstack([table, [shut, arcs.tail[shut], arcs.head[shut], np.zeros_like(shut)]])
    names = _state_names(arcs.roads, node, table[[TAIL, HEAD]].ravel())
    roads = _as_links(moves, table, names)
    if moves.splits:
        lost = len(arcs.roads) - len(np.unique(arcs.link[table[ARC]]))
        report.note(
            f"Split junctions to keep the turn restrictions: {len(arcs.roads):,} links became "
            f"{len(roads):,}. Left out {lost:,} that no trip can use without turning round."
        )
    placed = zip(shipments, names[ends].tolist(), strict=True)
    return roads, [each._replace(origin=origin, destination=stop) for each, (origin, stop) in placed]
