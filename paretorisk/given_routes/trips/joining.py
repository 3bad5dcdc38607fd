"""Joining the lines that are pieces of one trip, and putting a line's parts in order."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import cKDTree

from paretorisk.analysis.fronts import Floats
from paretorisk.given_routes.given import GivenLine
from paretorisk.given_routes.matching.plane import norms
from paretorisk.given_routes.trips.sites import AT_SITE, SITE_REACH, Sites
from paretorisk.what_ifs.naming import listed

_NEIGHBOURS = 8
_OVERLAP = 60.0
"""The seconds by which a piece may start before the one that it follows ends."""

_PAUSE, _USUAL_SPEED = 900.0, 25.0
"""A logger that is silent for up to so many seconds may miss what is driven at this many metres a second."""


def _chained(parts: Sequence[Floats], start: Floats, ends: Sequence[int]) -> list[Floats]:
    """Taking the nearest of `ends` each time."""
    left, line = list(parts), []
    while left:
        gaps = [(math.dist(start, part[end, :2]), i, end) for i, part in enumerate(left) for end in ends]
        _, nearest, end = min(gaps)
        line.append(left.pop(nearest)[:: -1 if end else 1])
        start = line[-1][-1, :2]
    return line


def in_order(line: GivenLine, sites: Sites) -> Floats:
    """The line's points: by their times, or else with its parts as they leave the shortest gaps."""
    parts, fixes = line.parts, np.vstack(line.parts)
    if np.isfinite(fixes[:, 2]).all() and np.ptp(fixes[:, 2]) > 0:
        return fixes[np.argsort(fixes[:, 2], kind="stable")]
    starts = [np.fmin.reduce(part[:, 2]) for part in parts]
    if len(parts) == 1 or (np.isfinite(starts).all() and len(set(starts)) == len(parts)):
        return np.vstack([parts[i] for i in np.argsort(starts)])

    def gaps(order: Sequence[Floats]) -> float:
        between = sum(math.dist(one[-1, :2], other[0, :2]) for one, other in pairwise(order))
        return between + float(sites.distances(order[0][:1])[0])

    ends = (0,) if line.directed else (0, -1)
    origins = dict.fromkeys(shipment.origin for shipment in sites.shipments)
    orders = [_chained(parts, sites.spots[node][0], ends) for node in origins]
    # A recording that starts at a destination is a way back, or starts with one.
    orders += [_chained(parts, spots[0], ends) for node, spots in sites.spots.items() if node not in origins]
    orders.insert(len(origins), parts)
    least = min(map(gaps, orders))
    is_good = [gaps(order) <= least + AT_SITE for order in orders]
    from_origin = min(math.dist(parts[0][0, :2], sites.spots[node][0]) for node in origins) < SITE_REACH
    return fixes if from_origin and is_good[len(origins)] else np.vstack(orders[is_good.index(True)])


class _LooseEnd(NamedTuple):
    """Where a line starts or ends away from its sites."""

    line: int
    is_last: bool
    fix: Floats


def _names(line: GivenLine) -> tuple[str, ...]:
    return line.route.shipment, line.name, line.vehicle


def _agree(one: GivenLine, other: GivenLine) -> bool:
    """Whether nothing that the file says of them tells them apart."""
    facts = [(each.route.shipment, each.route.trucks, each.route.amount) for each in (one, other)]
    same = (one.route.plan, one.vehicle) == (other.route.plan, other.vehicle)
    return same and all(a == b or not (a and b) for a, b in zip(*facts, strict=True))


def _merged(pieces: Sequence[GivenLine]) -> GivenLine:
    routes = [piece.route for piece in pieces]
    facts = {
        name: next(filter(None, (getattr(route, name) for route in routes)), getattr(routes[0], name))
        for name in ("shipment", "trucks", "amount")
    }
    source = routes[0].source._replace(label=listed(dict.fromkeys(route.source.label for route in routes)))
    parts = [part for piece in pieces for part in piece.parts]
    return pieces[0]._replace(route=routes[0]._replace(source=source, **facts), parts=parts)


def joined(lines: Sequence[GivenLine], sites_of: Callable[[GivenLine], Sites]) -> list[GivenLine]:
    """Each loose end is tied to the one that carries it on best, if any. Two whole trips stay apart."""
    ends, whole, steps = list[_LooseEnd](), set(), []
    for i, line in enumerate(lines):
        fixes = in_order(line, sites := sites_of(line))
        steps.append(norms(np.diff(fixes, axis=0)).max(initial=0))
        tips = fixes[[0, -1]]
        away = sites.distances(tips)
        ends += [_LooseEnd(i, bool(at), tips[at]) for at in (0, 1) if away[at] > AT_SITE]
        if any(
            max(sites.misses(s, *way)) < sites.reach(s) for s in sites.shipments for way in (tips, tips[::-1])
        ):
            whole.add(i)

    def rank(tail: _LooseEnd, head: _LooseEnd) -> tuple[bool, float, float] | None:
        one, other = lines[tail.line], lines[head.line]
        gap, wait = math.dist(tail.fix[:2], head.fix[:2]), np.nan_to_num(head.fix[2] - tail.fix[2])
        follows = not one.directed or (tail.is_last and not head.is_last and wait > -_OVERLAP)
        akin = any(a and a == b for a, b in zip(_names(one), _names(other), strict=True))
        if whole >= {tail.line, head.line}:
            return None
        widest = SITE_REACH
        if not whole & {tail.line, head.line}:
            driven = _USUAL_SPEED * wait if wait < _PAUSE else 0
            widest = math.inf if akin else max(widest, driven, 2 * steps[tail.line], 2 * steps[head.line])
        return (not akin, wait, gap) if follows and gap <= widest and _agree(one, other) else None

    if len(ends) < 2:
        return list(lines)
    places = np.array([end.fix[:2] for end in ends])
    near = cKDTree(places).query(places, min(_NEIGHBOURS, len(ends)))[1]
    pairs = [(i, j) for i in range(len(ends)) for j in (*near[i].tolist(), (i + 1) % len(ends))]
    ranked = sorted((r, i, j) for i, j in pairs if i != j and (r := rank(ends[i], ends[j])))
    groups, tied = DisjointSet(range(len(lines))), set[int]()
    for _, i, j in ranked:
        if not tied & {i, j} and groups.merge(ends[i].line, ends[j].line):
            tied |= {i, j}
    return [_merged([lines[i] for i in group]) for group in sorted(map(sorted, groups.subsets()))]
