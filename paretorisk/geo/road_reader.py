"""From a road file of any format to `Roads`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.errors import InputError, Problem
from paretorisk.geo.access import closures, with_directions, with_osm_tags
from paretorisk.geo.junctions import joined_at_ends, turned_to_nodes
from paretorisk.geo.layer import Layer, RoadSource
from paretorisk.geo.lengths import with_lengths
from paretorisk.geo.projection import (
    Geometries,
    Plane,
    look_like_degrees,
    parse_crs,
    settle_crs,
    swapped,
    transformed,
)
from paretorisk.geo.report import Report, examples
from paretorisk.geo.roads import Flags, Roads, objects, unused
from paretorisk.geo.selection import centroids
from paretorisk.geo.settings import FIELD_NAMES, Settings, length_unit_named
from paretorisk.geo.sources import read_road_source
from paretorisk.geo.table_layer import NODE_NAMES
from paretorisk.scenario import Point
from paretorisk.wording import count

_LINE, _MULTI_LINE = shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING


def read_roads(settings: Settings, report: Report) -> tuple[Roads, Layer]:
    """The roads, and the layer that they came from."""
    source = read_road_source(settings, report)
    source = source._replace(links=with_osm_tags(source.links).with_shapes())
    layer, ends = source.links, end_fields(source.links, settings)
    roads = _attributes(layer, ends, settings, report)
    if ends:
        roads = _between_named_nodes(roads, source, settings, report)
    else:
        roads = _on_plane(roads.take(_has_line(roads, report)), layer.crs, settings, report)
        from_osm = layer.find("osm_id", "osmid", "highway", "fclass") is not None
        roads = joined_at_ends(roads, settings.join_distance, from_osm, report)
    roads = with_directions(_with_lengths(roads, source, settings, report), source, settings, report)
    roads = roads.take(roads.sources != roads.targets)
    if not len(roads):
        raise InputError(Problem("has no link between two different nodes", layer.file))
    roads = replace(roads, zones=source.zones | centroids(roads), serials=np.arange(len(roads)))
    report.note(f"Read {count(len(roads), 'link')} from {Path(layer.file).name}.")
    return roads, layer


def end_fields(layer: Layer, settings: Settings) -> tuple[str, str] | None:
    """The fields that name each link's two nodes, if there are such."""
    if any(settings.fields.get(role) for role in ("from", "to")):
        first, second = (
            layer.require(
                f"the {role} node", settings.fields.get(role), FIELD_NAMES[role], f"--field {role}=NAME"
            )
            for role in ("from", "to")
        )
        return first, second
    if not settings.fields.keys() & {"from", "to"}:
        for names in zip(FIELD_NAMES["from"], FIELD_NAMES["to"], strict=True):
            start, stop = map(layer.find, names)
            if start and stop:
                return start, stop
    if layer.geometries is None:
        cause = (
            "has neither lines nor `from` and `to` fields: name them with --field from=NAME --field to=NAME"
        )
        raise InputError(
            Problem(f"{cause}; its fields are {examples(layer.headings or layer.columns, 20)}", layer.file)
        )
    return None


def _link_ids(layer: Layer, field: str | None, report: Report) -> list[str]:
    given = layer.ids(field)
    ids, taken, seen = [], set(given), set()
    for position, name in enumerate(given, 1):
        ids.append(name if name and name not in seen else unused(name or str(position), taken))
        seen.add(name)
    if field and (renamed := [new for new, old in zip(ids, given, strict=True) if new != old]):
        report.note(f"Links with a blank or repeated {field} got new ids: {examples(renamed)}.")
    return ids


def _attributes(layer: Layer, ends: tuple[str, str] | None, settings: Settings, report: Report) -> Roads:
    roles = ["id", "class", "length", "truck_cost", "load_cost"]
    if settings.population is None:
        roles += ["probability", "consequence"]
    found = {role: layer.road_field(role, settings.fields) for role in roles}
    used = {**dict(zip(("from", "to"), ends or (), strict=False)), **found}
    report.used["fields"] = {role: field for role, field in used.items() if field}
    sources, targets = (objects(layer.ids(field)) for field in ends or (None, None))
    if ends:
        layer.refuse(
            (sources == "") | (targets == ""), lambda _: f"{ends[0]} and {ends[1]} must both name a node"
        )
    closed_to, barred = closures(layer, settings, report)
    return Roads(
        layer.file,
        ids=objects(_link_ids(layer, found["id"], report)),
        sources=sources,
        targets=targets,
        two_way=np.zeros(len(layer), bool),
        classes=objects(text.lower() for text in layer.ids(found["class"])),
        closed_to=closed_to,
        barred=barred,
        lines=objects([None] * len(layer))
        if layer.geometries is None
        else shapely.force_2d(layer.geometries),
        km=layer.amounts(found["length"], advice="; to do without this field, pass --field length="),
        truck_cost=layer.amounts(found["truck_cost"]),
        load_cost=layer.amounts(found["load_cost"]),
        expected_harm=layer.amounts(found.get("probability"), most=1)
        * layer.amounts(found.get("consequence")),
        rows=np.arange(len(layer)),
        serials=np.arange(len(layer)),
        named_nodes=ends is not None,
    )


def _is_line(geometries: Geometries) -> Flags:
    return np.isin(shapely.get_type_id(geometries), (_LINE, _MULTI_LINE)) & ~shapely.is_empty(geometries)


def _has_line(roads: Roads, report: Report) -> Flags:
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
    nodes = nodes.with_places()
    if nodes.geometries is None or not (is_point := shapely.get_type_id(nodes.geometries) == 0).any():
        raise InputError(Problem("gives no positions: expected points, or columns x and y", nodes.file))
    ids = nodes.ids(nodes.require("the node's id", None, NODE_NAMES))
    is_point &= ~shapely.is_empty(nodes.geometries)
    return dict(zip(objects(ids)[is_point], nodes.geometries[is_point], strict=True))


def _between_named_nodes(roads: Roads, source: RoadSource, settings: Settings, report: Report) -> Roads:
    """Give each link one line: its own, or else a straight one between its nodes."""
    points, drawn, lines = _node_points(source.nodes), _is_line(roads.lines), roads.lines.copy()
    if not (points or drawn.any()):
        if source.links.geometries is not None and settings.population is not None:
            _has_line(roads, report)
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
        points = _in_system(points, source.nodes.crs, crs)
    if not drawn.all():
        lines[~drawn] = _straight_lines(roads, drawn, points, source)
    roads = _on_plane(replace(roads, lines=lines), crs, settings, report)
    known: dict[str, Point] = {}
    if points and roads.plane and roads.crs and drawn.any():
        places = objects(points.values())
        flat = roads.plane.project(
            swapped(places) if "roads" in settings.swap_axes else places, roads.crs, roads.file
        )
        known = dict(zip(points, map(tuple, shapely.get_coordinates(flat)), strict=True))
    return turned_to_nodes(roads, known, report) if drawn.any() and roads.plane else roads


def _in_system(
    points: dict[str, shapely.Point], own: str | None, wanted: str | None
) -> dict[str, shapely.Point]:
    if own is None or wanted is None or own == wanted:
        return points
    moved = transformed(objects(points.values()), parse_crs(own), parse_crs(wanted))
    return dict(zip(points, moved, strict=True))


def _straight_lines(
    roads: Roads, drawn: Flags, points: dict[str, shapely.Point], source: RoadSource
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


def _on_plane(roads: Roads, declared: str | None, settings: Settings, report: Report) -> Roads:
    lines = swapped(roads.lines) if "roads" in settings.swap_axes else roads.lines
    unplaced = settings.roads_crs is None and declared is None and settings.population is None
    if unplaced and (roads.sources != "").all() and not look_like_degrees(shapely.get_coordinates(lines)):
        report.warn(f"{roads.file}: the coordinate system is missing, so x and y serve only for drawing")
        return replace(roads, lines=lines)
    crs: CRS = settle_crs(lines, declared, settings.roads_crs, roads.file, "roads", report)
    plane = Plane.around(lines, crs, roads.file)
    report.used |= {"roads_crs": crs.to_string(), "measured_in": plane.crs.to_string()}
    return replace(roads, lines=plane.project(lines, crs, roads.file), crs=crs, plane=plane)


def _with_lengths(roads: Roads, source: RoadSource, settings: Settings, report: Report) -> Roads:
    field = report.used["fields"].get("length", "")
    declared = length_unit_named(
        source.length_unit or field.lower().replace(" ", "_").rpartition("_")[2].strip("()")
    )
    given = length_unit_named(settings.length_unit) if settings.length_unit else None
    if given and not field:
        report.warn(
            f"{roads.file}: --length-unit has no effect without a length field; see --field length=NAME"
        )
    straight = source.links.geometries is None
    trusted = source.states_lengths or straight or bool(given or settings.fields.get("length"))
    return with_lengths(roads, given, declared, trusted, report)
