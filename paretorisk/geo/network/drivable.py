"""From moves back to links: a network on which every route keeps to the rules."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Flags, Indices, Objects, RoadLinks, among, objects, unused
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.network.arcs import RoadArcs, graph_of, holds
from paretorisk.geo.network.copies import ARC, DOUBT, HEAD, OPENS_LOCAL, OPENS_MINOR, TAIL, Copies, table_of
from paretorisk.geo.network.local_access import LocalAccess
from paretorisk.geo.network.minor_access import MinorAccess
from paretorisk.geo.network.moves import Moves
from paretorisk.geo.network.snapping import Router
from paretorisk.scenario import ALL_MATERIALS, Shipment
from paretorisk.wording import count

_TO_ALL = frozenset({ALL_MATERIALS})

LONG_DETOUR_KM = 5.0


class _Lawful(NamedTuple):
    """The table of the moves that the law allows some trips, the node of each state, and each trip's ends."""

    table: Indices
    node: Indices
    ends: Indices


def _with_local_access(
    moves: Moves, shipments: Sequence[Shipment], report: BuildReport
) -> tuple[Copies, Indices]:
    """The copies of local roads, and the states in which each trip starts and ends."""
    index, local = moves.arcs.roads.nodes.index_of, []
    copies = Copies(table_of(moves), moves.node, OPENS_LOCAL)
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
    return copies, np.array(ends, np.int64)


def _with_minor_access(
    arcs: RoadArcs, lawful: _Lawful, burden: Floats, shipments: Sequence[Shipment], report: BuildReport
) -> tuple[Copies, Indices]:
    """Likewise for minor roads."""
    table, node, lawful_ends = lawful
    copies, closed_to = Copies(table, node, OPENS_MINOR), _closed_by_law(arcs, table)
    if not burden.any():
        return copies, lawful_ends
    km = np.nan_to_num(arcs.roads.km)[arcs.link[table[ARC]]]

    @cache
    def access(material: str) -> MinorAccess:
        allowed = among(closed_to, {each for each in set(closed_to) if not holds(each, material)})
        return MinorAccess(table[[TAIL, HEAD]], km, burden[table[ARC]], allowed, node)

    ends, detours = [], []
    for each, (origin, destination) in zip(shipments, lawful_ends.tolist(), strict=True):
        out, back, own_km, least_km = access(each.material).opening(origin, destination)
        ends.append((copies.site(out, leaving=True), copies.site(back, leaving=False)))
        copies.keep_all_ways((origin, destination), ends[-1])
        if own_km > max(2 * least_km, least_km + LONG_DETOUR_KM):
            detours.append(f"{each.id} ({own_km:.1f} km, against {least_km:.1f})")
    kept, opened = np.unique(arcs.link[(burden > 0) & arcs.drivable]), np.any(ends != lawful_ends, axis=1)
    report.account.append(
        f"Kept {count(len(kept), 'link')} of minor or rough road for access, and opened some to "
        f"{count(int(opened.sum()), 'shipment')}."
    )
    if detours:
        report.warn(
            f"keeping off minor roads takes {count(len(detours), 'shipment')} far round: "
            f"{examples(detours, 3)}. Is a main road missing or closed? --minor-roads through opens them all"
        )
    return copies, np.array(ends, np.int64)


def _closed_by_law(arcs: RoadArcs, table: Indices) -> Objects:
    options = objects(each for permit in arcs.permits for each in (permit.no_through, permit.closed_to))
    return np.asarray(options[2 * arcs.permit[table[ARC]] + table[OPENS_LOCAL]])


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


def _like_copies(names: Iterable[str]) -> set[str]:
    """The only ones that the name of a copy, or of a way back, can clash with."""
    return {name for name in names if "~" in name or " back" in name}


def _state_names(roads: RoadLinks, node: Indices, used: Indices) -> np.ndarray:
    names = objects(roads.nodes.ids)[node]
    added = np.unique(used[used >= len(roads.nodes.ids)])
    names[added] = objects(_numbered(names[added].tolist(), _like_copies(roads.nodes.ids), 1))
    return names


def _described(moves: Moves, table: Indices, burden: Floats) -> tuple[Objects, Flags, Objects]:
    """For each move, to what it is closed, whether it is a minor road, and the rules in doubt."""
    arcs, arc = moves.arcs, table[ARC]
    closed_to = _closed_by_law(arcs, table)
    is_minor = (arcs.roads.is_minor[arcs.link[arc]] | (burden[arc] > 0)) & ~among(closed_to, {_TO_ALL})
    kept_out = (burden[arc] > 0) & (table[OPENS_MINOR] == 0)
    closed_to[kept_out] = objects(map(cache(_TO_ALL.union), closed_to[kept_out]))
    own = [permit.doubts for permit in arcs.permits]
    doubts = cache(lambda permit, turn: Rules(doubts=own[permit] | moves.doubts[turn]))
    return closed_to, is_minor, objects(map(doubts, arcs.permit[arc].tolist(), table[DOUBT].tolist()))


def _as_links(moves: Moves, table: Indices, names: np.ndarray, burden: Floats, lawful: int) -> RoadLinks:
    """The first `lawful` moves get the ids that they would have without the others."""
    arcs, roads = moves.arcs, moves.arcs.roads
    table = table[:, np.lexsort((table[HEAD], table[TAIL], np.arange(table.shape[1]) >= lawful, table[ARC]))]
    arc, link = table[ARC], arcs.link[table[ARC]]
    closed_to, is_minor, rules = described = _described(moves, table, burden)
    # The two directions of a link stay one link if they join the same states, and are alike.
    plain = np.flatnonzero((table[TAIL] == arcs.tail[arc]) & (table[HEAD] == arcs.head[arc]))
    first, second = plain[:-1], plain[1:]
    paired = np.logical_and.reduce([each[first] == each[second] for each in (link, *described)])
    two_way, keep = np.zeros(len(arc), bool), np.ones(len(arc), bool)
    two_way[first[paired]], keep[second[paired]] = True, False
    arc, is_back = arc[keep], arcs.is_back[arc[keep]]
    links = roads.take(link[keep]).reversed_where(is_back)
    ids, taken, is_copy = links.ids.copy(), _like_copies(roads.ids), np.diff(arc, prepend=-1) == 0
    is_second_way = ~is_copy & (np.diff(link[keep], prepend=-1) == 0)
    ids[is_second_way] = objects(unused(f"{name} back", taken) for name in ids[is_second_way])
    original = np.maximum.accumulate(np.where(is_copy, 0, np.arange(len(arc))))
    ids[is_copy] = objects(_numbered(ids[original[is_copy]].tolist(), taken, 2))
    sources, targets = names[table[TAIL, keep]], names[table[HEAD, keep]]
    links = replace(links, ids=ids, sources=sources, targets=targets, two_way=two_way[keep])
    return replace(links, closed_to=closed_to[keep], is_minor=is_minor[keep], rules=rules[keep])


def _lawful(moves: Moves, shipments: Sequence[Shipment], report: BuildReport) -> _Lawful:
    arcs, (copies, ends) = moves.arcs, _with_local_access(moves, shipments, report)
    through = np.logical_or.reduce(
        [arcs.allows(material, local=False) for material in {each.material for each in shipments}]
    )
    table, node = np.hstack([table_of(moves)[:, through[moves.arc]], copies.table()]), copies.node
    is_split = moves.arrival[node] != np.arange(len(node))
    is_split[len(moves.arrival) :] = True
    table = table[:, _on_some_trip(table, ends, len(node)) | ~is_split[table[[TAIL, HEAD]]].any(axis=0)]
    # A link that is closed both ways stays in the scenario, to show that it is.
    absent = np.bincount(arcs.link, through) == 0
    shut = np.flatnonzero(absent[arcs.link])
    shown = np.zeros((len(table), len(shut)), np.int64)
    shown[ARC], shown[TAIL], shown[HEAD] = shut, arcs.tail[shut], arcs.head[shut]
    return _Lawful(np.hstack([table, shown]), node, ends)


def drivable(
    moves: Moves, shipments: Sequence[Shipment], burden: Floats, report: BuildReport
) -> tuple[RoadLinks, list[Shipment]]:
    """The links of the scenario, and the shipments with the nodes at which they start and end on them.

    Arcs with a `burden` are kept for access. Of its rules, each link keeps only those in doubt.
    """
    arcs, lawful = moves.arcs, _lawful(moves, shipments, report)
    copies, ends = _with_minor_access(arcs, lawful, burden, shipments, report)
    table = np.hstack([lawful.table, copies.table()])
    names = _state_names(arcs.roads, copies.node, table[[TAIL, HEAD]].ravel())
    roads = _as_links(moves, table, names, burden, lawful.table.shape[1])
    if moves.splits:
        lost = len(arcs.roads) - len(np.unique(arcs.link[table[ARC]]))
        report.note(
            f"Split junctions to keep the turn restrictions: {len(arcs.roads):,} links became "
            f"{len(roads):,}. Left out {lost:,} that no trip can use without turning round."
        )
    placed = zip(shipments, names[ends].tolist(), strict=True)
    return roads, [each._replace(origin=origin, destination=stop) for each, (origin, stop) in placed]
