"""The junctions as they are on the ground, noted before any road is closed or left out."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import permutations

import numpy as np

from paretorisk.geo.common.projection import Floats, Geometries, MetricPlane
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.geo.common.signposts import Arms, Byway, bearings, sight_lines
from paretorisk.geo.common.tags import ONE_WAY_KEYS
from paretorisk.turning import RING, Arm, arms_in, nearest, passage

DECIMALS = 8
"""Of a degree: a millimetre, so that a short link keeps its bearing."""


def _merged(arms: list[Arm]) -> list[Arm]:
    """A road that is listed once each way is one arm."""
    twins = {arm for arm in arms if arm.way == "out" and Arm(arm.bearing, "in", arm.kind) in arms}
    if not twins:
        return arms
    own = [arm for arm in arms if arm.way == "both" or arm._replace(way="out") not in twins]
    return own + [arm._replace(way="both") for arm in twins]


def end_bearings(lines: Geometries, plane: MetricPlane) -> Floats:
    """In which each line leaves its first point, and its last."""
    pairs = sight_lines(lines)
    return bearings(plane.degrees_at(pairs.reshape(-1, 2), DECIMALS).reshape(pairs.shape), in_degrees=True)


def arms_of(roads: RoadLinks, byways: Iterable[Byway]) -> Arms:
    """The arms of each node where three roads meet, or that is on a roundabout."""
    if roads.plane is None or not roads.drawn:
        return {}
    ids, index_of, ends = roads.nodes
    arm, text = cache(Arm), cache(lambda each: each.text)
    at: dict[int, list[Arm]] = defaultdict(list)
    for byway in set(byways):
        if byway.node in index_of:
            at[index_of[byway.node]].append(arm(*byway[1:]))
    is_ring = roads.is_ring
    is_junction = np.bincount(ends.ravel()) > 2
    is_junction[[*at, *ends[is_ring].ravel()]] = True
    bearing = np.rint(end_bearings(roads.lines, roads.plane)).astype(np.int64) % 360
    # A road that is one-way for trucks alone still leads out for other traffic.
    for_trucks = cache(lambda rules: not rules.tags.keys().isdisjoint(ONE_WAY_KEYS))
    both = roads.two_way | np.fromiter(map(for_trucks, roads.rules), bool)
    kinds = np.where(is_ring, RING, roads.classes)
    for side, way in enumerate(("out", "in")):
        own = is_junction[ends[:, side]]
        rows = (each[own].tolist() for each in (ends[:, side], bearing[:, side], both, kinds))
        for node, towards, is_both, kind in zip(*rows, strict=True):
            at[node].append(arm(towards, "both" if is_both else way, kind))
    junctions = ((node, _merged(arms)) for node, arms in at.items())
    return {
        ids[node]: ";".join(map(text, sorted(arms)))
        for node, arms in junctions
        if len(arms) > 2 or any(each.kind == RING for each in arms)
    }


def needs_telling(arms: str, bearings_of_street: Iterable[float]) -> bool:
    """Whether a driver who follows a street through a junction needs a step there, or counts an exit."""
    listed = arms_in(arms)
    if any(arm.kind == RING for arm in listed):
        return any(arm.kind != RING and arm.way != "in" for arm in listed)
    own = [arm for bearing in bearings_of_street if (arm := nearest(listed, bearing))]
    ways = ((back, on) for back, on in permutations(own, 2) if back.way != "out" and on.way != "in")
    return not all(passage(listed, back, on).is_plain for back, on in ways)
