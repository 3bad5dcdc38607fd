"""The course of each link on a plane, from its own line or from the positions of its nodes."""

from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.errors import InputError, Problem
from paretorisk.geo.common.datums import warn_of_datum
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import (
    Geometries,
    MetricPlane,
    in_batches,
    look_like_degrees,
    settle_crs,
    swapped,
    transformed,
)
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Flags, RoadLinks, objects
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.table_layer import NODE_NAMES
from paretorisk.geo.network.junctions import turned_to_nodes
from paretorisk.io.crs import LONGITUDE_LATITUDE, parse_crs
from paretorisk.scenario import Point
from paretorisk.wording import count

_LINE, _MULTI_LINE = shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING


def _is_line(geometries: Geometries) -> Flags:
    return np.isin(shapely.get_type_id(geometries), (_LINE, _MULTI_LINE)) & ~shapely.is_empty(geometries)


def has_line(roads: RoadLinks, report: BuildReport) -> Flags:
    """Which records are lines. The others draw a warning."""
    is_line = _is_line(roads.lines)
    if not is_line.any():
        kinds = (
            examples(sorted({shape.geom_type for shape in roads.lines if shape is not None})) or "no geometry"
        )
        raise InputError(Problem(f"holds no lines (found {kinds}): is it the road file?", roads.file))
    if not is_line.all():
        skipped = roads.ids[~is_line]
        report.warn(
            f"{roads.file}: left out {count(len(skipped), 'feature')} with no line: {examples(skipped)}"
        )
    return is_line


def _node_points(nodes: Layer | None) -> dict[str, shapely.Point]:
    if nodes is None:
        return {}
    if nodes.geometries is None or not (is_point := shapely.get_type_id(nodes.geometries) == 0).any():
        raise InputError(Problem("gives no positions: expected points, or columns x and y", nodes.file))
    ids = nodes.ids(nodes.require("the node's id", None, NODE_NAMES))
    is_point &= ~shapely.is_empty(nodes.geometries)
    return dict(zip(objects(ids)[is_point], nodes.geometries[is_point], strict=True))


def between_named_nodes(
    roads: RoadLinks, source: RoadSource, settings: BuildSettings, report: BuildReport
) -> RoadLinks:
    """Give each link one line: its own, or else a straight one between its nodes."""
    if source.nodes is not None:
        source = source._replace(nodes=source.nodes.with_places())
    points, drawn, lines = _node_points(source.nodes), _is_line(roads.lines), roads.lines.copy()
    if not (points or drawn.any()):
        if source.links.geometries is not None and settings.population is not None:
            has_line(roads, report)
        return replace(roads, lines=objects([None] * len(roads)))
    several = np.flatnonzero(drawn & (shapely.get_type_id(lines) == _MULTI_LINE))
    if len(several):
        merged = shapely.line_merge(lines[several])
        whole = np.where(shapely.get_type_id(merged) == _LINE, merged, lines[several])
        xy, owner = shapely.get_coordinates(whole, return_index=True)
        lines[several] = shapely.linestrings(xy, indices=owner)
    crs = source.links.crs if drawn.any() else None
    if source.nodes is not None:
        crs = crs or source.nodes.crs
        points = _in_system(points, source.nodes, crs, report)
    if not drawn.all():
        lines[~drawn] = _straight_lines(roads, drawn, points, source)
    roads = on_plane(replace(roads, lines=lines), crs, settings, report)
    known: dict[str, Point] = {}
    if points and roads.plane and roads.crs and drawn.any():
        places = objects(points.values())
        flat = roads.plane.project(
            swapped(places) if "roads" in settings.swap_axes else places, roads.crs, roads.file
        )
        known = dict(zip(points, map(tuple, shapely.get_coordinates(flat)), strict=True))
    return turned_to_nodes(roads, known, report) if drawn.any() and roads.plane else roads


def _in_system(
    points: dict[str, shapely.Point], nodes: Layer, wanted: str | None, report: BuildReport
) -> dict[str, shapely.Point]:
    if nodes.crs is None or wanted is None or nodes.crs == wanted:
        return points
    places, own, target = objects(points.values()), parse_crs(nodes.crs), parse_crs(wanted)
    warn_of_datum(nodes.file, places, own, "the roads", target, report)
    return dict(zip(points, transformed(places, own, target), strict=True))


def _straight_lines(
    roads: RoadLinks, drawn: Flags, points: dict[str, shapely.Point], source: RoadSource
) -> Geometries:
    if not points:
        for names, position in ((roads.sources, 0), (roads.targets, -1)):
            own = objects(line if line.geom_type == "LineString" else None for line in roads.lines[drawn])
            points |= {n: p for n, p in zip(names[drawn], shapely.get_point(own, position), strict=True) if p}
    unplaced = [
        None if is_drawn else next((node for node in ends if node not in points), None)
        for is_drawn, *ends in zip(drawn, roads.sources, roads.targets, strict=True)
    ]
    where = f"in {source.nodes.file}" if source.nodes else "to draw one from"
    source.links.refuse(
        [node is not None for node in unplaced],
        lambda i: f"the link has no line, and node {unplaced[i]!r} has no position {where}",
    )
    ends = np.column_stack([roads.sources[~drawn], roads.targets[~drawn]]).ravel()
    return np.asarray(
        shapely.linestrings(shapely.get_coordinates(objects(map(points.get, ends))).reshape(-1, 2, 2))
    )


def on_plane(
    roads: RoadLinks,
    declared: str | None,
    settings: BuildSettings,
    report: BuildReport,
    *,
    in_place: bool = False,
) -> RoadLinks:
    """The roads with their lines moved onto a plane. Done `in_place`, that takes no further memory."""
    lines = swapped(roads.lines) if "roads" in settings.swap_axes else roads.lines
    unplaced = settings.roads_crs is None and declared is None and settings.population is None
    if unplaced and (roads.sources != "").all() and not look_like_degrees(shapely.get_coordinates(lines)):
        report.warn(f"{roads.file}: the coordinate system is missing, so x and y serve only for drawing")
        return replace(roads, lines=lines)
    crs: CRS = settle_crs(lines, declared, settings.roads_crs, roads.file, "roads", report)
    plane = MetricPlane.around(lines, crs, roads.file)
    warn_of_datum(roads.file, lines, crs, "longitude and latitude", CRS(LONGITUDE_LATITUDE), report)
    if settings.shipments_crs:
        warn_of_datum(roads.file, lines, crs, "the shipments", parse_crs(settings.shipments_crs), report)
    report.used |= {"roads_crs": crs.to_string(), "measured_in": plane.crs.to_string()}
    lines = lines if in_place else lines.copy()
    for batch in in_batches(lines):
        batch[:] = plane.project(batch, crs, roads.file)
    return replace(roads, lines=lines, crs=crs, plane=plane)
