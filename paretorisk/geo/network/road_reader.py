"""From a road file of any format to `RoadLinks`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from paretorisk.errors import InputError, Problem
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import FIELD_NAMES, BuildSettings, length_unit_named
from paretorisk.geo.common.projection import Geometries
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import FERRY, class_names
from paretorisk.geo.common.roads import Objects, RoadLinks, among, objects
from paretorisk.geo.common.rules import TurnRule
from paretorisk.geo.common.signposts import Byway
from paretorisk.geo.formats.gmns import read_movements
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.osm import read_osm
from paretorisk.geo.formats.osm_file import Interest
from paretorisk.geo.formats.osm_objects import OsmFile
from paretorisk.geo.formats.sources import read_road_source
from paretorisk.geo.network.account import tallied
from paretorisk.geo.network.dialects import OSM_CREDIT, meets_at_vertices, no_roads, note_origin
from paretorisk.geo.network.directions import with_directions
from paretorisk.geo.network.junctions import joined_at_ends
from paretorisk.geo.network.lengths import with_lengths
from paretorisk.geo.network.link_fields import roads_in, warn_of_misspellings
from paretorisk.geo.network.link_lines import between_named_nodes, has_line, on_plane
from paretorisk.geo.network.marks import RoadMark, marks_in, on_plane_of
from paretorisk.geo.network.obstacles import Obstacle, obstacle_kind
from paretorisk.geo.network.selection import centroids
from paretorisk.geo.network.tagging import with_tags
from paretorisk.geo.network.tight_turns import tight_turns
from paretorisk.tables.headers import unit_in
from paretorisk.wording import count


class RoadNetwork(NamedTuple):
    """The roads, the rules on turning between their records, and what lies on and among them."""

    roads: RoadLinks
    turns: list[TurnRule]
    marks: list[RoadMark]
    obstacles: list[Obstacle]
    byways: Sequence[Byway] = ()


def from_extracts(
    files: Sequence[OsmFile], settings: BuildSettings, interest: Interest, report: BuildReport
) -> tuple[RoadNetwork, Layer]:
    """The roads of `interest` in OpenStreetMap's own files, and the layer that they came from."""
    source, turns, doubts, land, left_out, byways = read_osm(
        files, interest, class_names(settings.road_classes), report
    )
    report.credits.append(OSM_CREDIT)
    layer, tags = with_tags(source.links, settings.fields, report)
    roads = roads_in(layer, tags, ("from", "to"), settings, report).in_doubt(doubts)
    source = source._replace(links=layer)
    roads = on_plane(roads, layer.crs, settings, report, in_place=True)
    roads = _only_roads(roads, no_roads(layer, tags, True, settings), left_out, report)
    roads = _finished(roads, source, tags, settings, report)
    turns += tight_turns(roads, roads.is_ring, max(load.length for load in interest.loads))
    marks = marks_in(source.nodes, roads, settings, report) if source.nodes else []
    obstacles = _obstacles(roads, objects(land.kinds), objects(land.lines), layer.crs, settings)
    return RoadNetwork(roads, turns, marks, obstacles, byways), layer


def from_layer(settings: BuildSettings, report: BuildReport) -> tuple[RoadNetwork, Layer]:
    """Likewise for a file of any other format."""
    source = read_road_source(settings, report)
    if not len(source.links):
        raise InputError(Problem("has no links", source.links.file))
    whole = source.links.with_shapes()
    ends = end_fields(whole, settings)
    layer, tags = with_tags(
        _without_landmarks(whole, ends, report) if ends else whole, settings.fields, report
    )
    source = source._replace(links=layer)
    warn_of_misspellings(layer, settings, report)
    note_origin(layer, report)
    roads = roads_in(layer, tags, ends, settings, report)
    what = no_roads(layer, tags, roads.named_nodes, settings)
    is_ferry = among(tags, {each for each in set(tags) if ("route", FERRY) in each})
    roads.classes[is_ferry], what[is_ferry] = FERRY, ""
    kinds = np.where(what == "", roads.classes, what)
    if ends:
        roads = between_named_nodes(roads, source, settings, report)
        roads = _only_roads(roads, what, Counter(), report)
    else:
        roads = _only_roads(roads.take(has_line(roads, report)), what, Counter(), report)
        roads = on_plane(roads, layer.crs, settings, report)
        roads = joined_at_ends(roads, settings.join_distance, meets_at_vertices(layer), report)
    turns = read_movements(layer, report) if ends and ends[0] == layer.find("from_node_id") else []
    roads = _finished(roads, source, tags, settings, report)
    marks, obstacles = marks_in(source.nodes, roads, settings, report) if source.nodes else [], []
    if whole.geometries is not None and layer.geometries is not None:
        if (is_place := np.isin(shapely.get_dimensions(whole.geometries), (0, 2))).any():
            marks += marks_in(whole.take(is_place), roads, settings, report)
        obstacles = _obstacles(roads, kinds, layer.geometries, layer.crs, settings)
    return RoadNetwork(roads, turns, marks, obstacles), layer


def _obstacles(
    roads: RoadLinks, what: Objects, lines: Geometries, crs: str | None, settings: BuildSettings
) -> list[Obstacle]:
    """Those among the lines, by `what` each is."""
    kinds = objects(map(cache(obstacle_kind), what))
    chosen = (kinds != "") & (shapely.get_dimensions(lines) == 1)
    if roads.plane is None or not chosen.any():
        return []
    return list(map(Obstacle, kinds[chosen], on_plane_of(roads, lines[chosen], crs, settings)))


def _only_roads(roads: RoadLinks, what: Objects, left_out: Counter[str], report: BuildReport) -> RoadLinks:
    """Leave out the records that `what` names, and count them with what was `left_out` already."""
    what = what[roads.rows]
    is_road = what == ""
    left_out = left_out + Counter(what[~is_road].tolist())
    if not is_road.any():
        raise refusal(
            f"has no road for a truck, only {tallied(left_out)}; --road-class admits a class", roads.file
        )
    if left_out:
        report.account.append(
            f"Left out {count(left_out.total(), 'line')} as no road for a truck: {tallied(left_out)}."
        )
    return roads.take(is_road)


def _finished(
    roads: RoadLinks, source: RoadSource, tags: Objects, settings: BuildSettings, report: BuildReport
) -> RoadLinks:
    roads = with_directions(_with_lengths(roads, source, settings, report), source, tags, settings, report)
    # A loop stays for now, since a site may lie on it.
    if not (links := int((roads.sources != roads.targets).sum())):
        raise InputError(Problem("has no link between two different nodes", roads.file))
    # On a two-way road, a destination does not say which way it is signed.
    signposts = roads.signposts.copy()
    unsigned = cache(lambda each: each._replace(signed_to=""))
    signposts[roads.two_way] = objects(map(unsigned, signposts[roads.two_way]))
    roads = replace(roads, signposts=signposts)
    report.credits += source.links.credits
    report.note(f"Read {count(links, 'link')} from {Path(roads.file).name}.")
    return replace(roads, zones=source.zones | centroids(roads), serials=np.arange(len(roads)))


def end_fields(layer: Layer, settings: BuildSettings) -> tuple[str, str] | None:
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


def _without_landmarks(layer: Layer, ends: tuple[str, str], report: BuildReport) -> Layer:
    """Leave out points and areas that join no nodes, as in a file that lists its nodes beside its links."""
    if layer.geometries is None:
        return layer
    stray = np.isin(shapely.get_dimensions(layer.geometries), (0, 2))
    for field in ends if stray.any() else ():
        stray &= objects(layer.texts(field)) == ""
    if stray.all() or not stray.any():
        return layer
    rows = layer.rows_of(stray)
    report.warn(f"{layer.file}: left out {count(len(rows), 'feature')} with no line (rows {examples(rows)})")
    return layer.take(~stray)


def _with_lengths(
    roads: RoadLinks, source: RoadSource, settings: BuildSettings, report: BuildReport
) -> RoadLinks:
    field = report.used["fields"].get("length", "")
    declared = length_unit_named(
        source.length_unit or unit_in(field) or field.replace(" ", "_").rpartition("_")[2]
    )
    given = length_unit_named(settings.length_unit) if settings.length_unit else None
    if given and not field:
        report.warn(
            f"{roads.file}: --length-unit has no effect without a length field; see --field length=NAME"
        )
    straight = source.links.geometries is None
    trusted = source.states_lengths or straight or bool(given or settings.fields.get("length"))
    return with_lengths(roads, given, declared, trusted, report)
