"""Cutting links at points along them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from paretorisk.geo.common.roads import Indices, RoadLinks, among, unused

SAME_COURSE = 0.5
"""Metres. Links between the same nodes that pass this close to a point are the two sides of one road."""


class Milepost(NamedTuple):
    """A point so many metres `along` a link's line. 0 is its source, and infinity its target."""

    link: int
    along: float


def in_pieces(roads: RoadLinks, owner: Indices, lines: np.ndarray) -> RoadLinks:
    """Links replaced by pieces of them, which share out the quantities that add up along a road."""
    length = shapely.length(lines) + np.finfo(float).tiny
    share = length / np.bincount(owner, length)[owner]
    pieces, taken = roads.take(owner), set(roads.ids)
    ordinal = np.arange(len(owner)) - np.searchsorted(owner, owner) + 1
    ids = pieces.ids.copy()
    for piece in np.flatnonzero(np.bincount(owner)[owner] > 1):
        ids[piece] = unused(f"{ids[piece]}-{ordinal[piece]}", taken)
    additive = {
        name: getattr(pieces, name) * share for name in ("km", "truck_cost", "load_cost", "expected_harm")
    }
    return replace(pieces, ids=ids, lines=lines, pieces=ordinal, **additive)


def _new_nodes(roads: RoadLinks, posts: list[Milepost]) -> dict[Milepost, str]:
    """A node for each post, which the link's twins pass too: a file may list a road once each way."""
    ends = {end for post in posts for end in (roads.sources[post.link], roads.targets[post.link])}
    between = defaultdict(list)
    for link in np.flatnonzero(among(roads.sources, ends) & among(roads.targets, ends)).tolist():
        between[frozenset((roads.sources[link], roads.targets[link]))].append(link)
    nodes: dict[Milepost, str] = {}
    made = defaultdict[frozenset[str], list[tuple[shapely.Point, str]]](list)
    taken = set(roads.nodes.ids)
    for post in posts:
        pair = frozenset((roads.sources[post.link], roads.targets[post.link]))
        point = roads.lines[post.link].interpolate(post.along)
        if known := [name for other, name in made[pair] if other.distance(point) <= SAME_COURSE]:
            nodes[post] = known[0]
            continue
        nodes[post] = name = unused(f"{roads.ids[post.link]}@{post.along:.0f}", taken)
        made[pair].append((point, name))
        for twin in set(between[pair]) - {post.link}:
            if roads.lines[twin].distance(point) <= SAME_COURSE:
                nodes[Milepost(twin, roads.lines[twin].project(point))] = name
    return nodes


def cut(roads: RoadLinks, posts: Collection[Milepost]) -> tuple[RoadLinks, dict[Milepost, str]]:
    """The roads with a node at each of the posts, and those nodes."""
    nodes = {post: (roads.targets if post.along else roads.sources)[post.link] for post in posts}
    inner = sorted(post for post in posts if 0 < post.along < np.inf)
    if not inner:
        return roads, nodes
    new = _new_nodes(roads, inner)
    stops: dict[int, dict[str, float]] = defaultdict(dict)
    for post in sorted(new):
        stops[post.link].setdefault(new[post], post.along)
    sizes = np.ones(len(roads), np.int64)
    sizes[list(stops)] += [len(each) for each in stops.values()]
    owner, first = np.repeat(np.arange(len(roads)), sizes), np.cumsum(sizes) - sizes
    lines, sources, targets = roads.lines[owner], roads.sources[owner], roads.targets[owner]
    for link, along in stops.items():
        line, start = roads.lines[link], first[link]
        for piece, span in enumerate(pairwise([0, *along.values(), line.length]), start):
            lines[piece] = substring(line, *span)
        sources[start + 1 : start + sizes[link]] = targets[start : start + len(along)] = list(along)
    return replace(in_pieces(roads, owner, lines), sources=sources, targets=targets), nodes | new
