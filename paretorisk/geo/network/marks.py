"""Barriers, and other tags on nodes and areas. They bind the links that pass them."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import Geometries, swapped, transformed
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import RoadLinks, among, objects
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.common.tags import PREMISES_KEYS, Tags, marks_place
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.table_layer import NODE_NAMES
from paretorisk.geo.network.access import is_truck_route, restricting
from paretorisk.geo.network.tagging import values_of, with_tags
from paretorisk.io.crs import parse_crs

SAME_POINT = 0.005
"""Metres. OpenStreetMap's positions are a centimetre apart."""

AREA_EDGE = 5.0
"""Metres. A road that is no further inside an area runs along its edge."""

NODE, ZONE, PREMISES = "node", "zone", "premises"


class RoadMark(NamedTuple):
    """The tags of a place. `where` is a shape on the roads' plane, or a node's id."""

    kind: str
    tags: Tags
    where: shapely.Geometry | str


def on_plane_of(roads: RoadLinks, shapes: Geometries, crs: str | None, settings: BuildSettings) -> Geometries:
    """Shapes that came with the roads, on their plane."""
    assert roads.plane is not None
    assert roads.crs is not None
    shapes = shapely.force_2d(swapped(shapes) if "roads" in settings.swap_axes else shapes)
    if crs and not settings.roads_crs:
        shapes = transformed(shapes, parse_crs(crs), roads.crs)
    return roads.plane.project(shapes, roads.crs, roads.file)


def marks_in(layer: Layer, roads: RoadLinks, settings: BuildSettings, report: BuildReport) -> list[RoadMark]:
    """The records of a layer of nodes, points or areas that may restrict a truck."""
    tags = with_tags(layer, {}, report)[1]
    tagged = np.flatnonzero(~among(tags, {()}))
    marks = []
    if roads.named_nodes and (field := layer.find(*NODE_NAMES)):
        ids = layer.ids(field)
        marks += [RoadMark(NODE, _of_node(tags[record]), ids[record]) for record in tagged]
    if layer.geometries is None or roads.plane is None or not len(tagged):
        return marks
    is_premises = np.any([objects(values_of(layer, layer.find(key))) != "" for key in PREMISES_KEYS], axis=0)
    shapes = on_plane_of(roads, layer.geometries[tagged], layer.crs, settings)
    for record, shape, dimensions in zip(tagged, shapes, shapely.get_dimensions(shapes), strict=True):
        if dimensions == 0:
            marks.append(RoadMark(NODE, _of_node(tags[record]), shape))
        elif dimensions == 2 and (own := _of_area(tags[record])):
            inner = shapely.make_valid(shape).buffer(-AREA_EDGE)
            marks.append(RoadMark(PREMISES if is_premises[record] else ZONE, own, inner))
    return marks


def _of_node(tags: Tags) -> Tags:
    """The plain height of a node is that of its gate, or of the ground."""
    return tuple(pair for pair in tags if pair[0] not in ("height", "surface"))


def _of_area(tags: Tags) -> Tags:
    """An area's barrier is the fence round it."""
    return restricting(tuple(pair for pair in tags if marks_place(pair[0]) and pair[0] != "barrier"))


@lru_cache(4096)
def _passing(rules: Rules, kind: str, tags: Tags) -> Rules:
    """A zone's signs bind a road that has none of its own. Those of premises may be meant for visitors."""
    if kind == NODE:
        return rules.with_those_of(Rules(marks=frozenset({tags})))
    own, is_exempt = rules.tags, kind == PREMISES or is_truck_route(rules)
    tags = tuple((key, value) for key, value in tags if own.get(key) != value.lower())
    doubtful = {key for key, _ in tags if is_exempt or key == "access" or key in own}
    doubts = {f"{key}={value} on an area that the road crosses" for key, value in tags if key in doubtful}
    binding = tuple(pair for pair in tags if pair[0] not in doubtful)
    return rules.with_those_of(Rules(marks=frozenset({binding}), doubts=frozenset(doubts)))


def with_marks(roads: RoadLinks, marks: list[RoadMark]) -> RoadLinks:
    """Add the rules of each mark to the links that end at it or run through it."""
    if not marks:
        return roads
    named = {mark.where: mark for mark in marks if isinstance(mark.where, str)}
    pairs = [
        (link, named[ends[link]])
        for ends in (roads.sources, roads.targets)
        for link in np.flatnonzero(among(ends, named))
    ]
    if drawn := [mark for mark in marks if not isinstance(mark.where, str)]:
        found = shapely.STRtree(roads.lines).query(
            objects(mark.where for mark in drawn), "dwithin", SAME_POINT
        )
        pairs += [(link, drawn[place]) for place, link in found.T.tolist()]
    rules = roads.rules.copy()
    for link, mark in pairs:
        rules[link] = _passing(rules[link], mark.kind, mark.tags)
    return replace(roads, rules=rules)
