"""Barriers, and other tags on nodes. A node that stops a truck closes the links that hold it."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import swapped, transformed
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import Objects, RoadLinks, among, objects
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.common.tags import Tags
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.table_layer import NODE_NAMES
from paretorisk.geo.network.access import rules_of
from paretorisk.geo.network.tagging import with_tags
from paretorisk.io.crs import parse_crs

SAME_POINT = 0.005
"""Metres. OpenStreetMap's positions are a centimetre apart."""


def _on_lines(
    roads: RoadLinks, points: Objects, crs: str | None, settings: BuildSettings
) -> list[tuple[int, int]]:
    """Pairs of a link and a point that is one of its vertices."""
    assert roads.plane is not None
    assert roads.crs is not None
    points = swapped(points) if "roads" in settings.swap_axes else points
    if crs and not settings.roads_crs:
        points = transformed(points, parse_crs(crs), roads.crs)
    marks = shapely.get_coordinates(roads.plane.project(points, roads.crs, roads.file))
    xy, link = shapely.get_coordinates(roads.lines, return_index=True)
    tree = cKDTree(marks)
    hit = np.flatnonzero(np.isfinite(tree.query(xy, distance_upper_bound=SAME_POINT)[0]))
    near = tree.query_ball_point(xy[hit], SAME_POINT)
    return [(int(link[vertex]), point) for vertex, found in zip(hit, near, strict=True) for point in found]


def _node_rules(tags: Tags) -> Rules:
    """The plain height of a node is that of its gate, or of the ground."""
    return rules_of(tuple(pair for pair in tags if pair[0] != "height")).either_way()


def with_barriers(roads: RoadLinks, nodes: Layer, settings: BuildSettings, report: BuildReport) -> RoadLinks:
    """Add the rules of tagged nodes to the links that end at them or, for points, run through them."""
    rules = objects(map(cache(_node_rules), with_tags(nodes, {}, report)[1]))
    tagged = ~among(rules, {Rules()})
    if not tagged.any():
        return roads
    pairs: list[tuple[Any, Any]] = []
    if nodes.geometries is not None and roads.plane is not None:
        is_point = (shapely.get_type_id(nodes.geometries) == 0) & ~shapely.is_empty(nodes.geometries)
        if len(marked := np.flatnonzero(tagged & is_point)):
            found = _on_lines(roads, nodes.geometries[marked], nodes.crs, settings)
            pairs = [(link, marked[point]) for link, point in found]
    if roads.named_nodes and (field := nodes.find(*NODE_NAMES)):
        record_of = dict(zip(objects(nodes.ids(field))[tagged], np.flatnonzero(tagged), strict=True))
        for ends in (roads.sources, roads.targets):
            pairs += [(link, record_of[ends[link]]) for link in np.flatnonzero(among(ends, record_of))]
    combined, both = roads.rules.copy(), cache(Rules.with_those_of)
    for link, record in pairs:
        combined[link] = both(combined[link], rules[record])
    return replace(roads, rules=combined)
