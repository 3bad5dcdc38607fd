"""Streaming OpenStreetMap files, and keeping only the roads of an area with what restricts them."""

from __future__ import annotations

import os
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from sys import intern
from typing import Any, NamedTuple

import numpy as np
import osmium

from paretorisk.errors import InputError
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.limits import MAX_FEATURES
from paretorisk.geo.common.projection import Box
from paretorisk.geo.common.road_classes import FERRY
from paretorisk.geo.common.signposts import Byway, bearings, naming_key
from paretorisk.geo.common.tags import PREMISES_KEYS, Tags, marks_place, plain_key, restricts
from paretorisk.geo.formats.osm_land import LAND_KEYS, Land, obstacle_in
from paretorisk.geo.formats.osm_objects import NOWHERE, OsmFile, OsmObjects
from paretorisk.geo.formats.scratch import scratch_folder

PER_DEGREE = 10**7
"""Positions are whole numbers."""

INDEXED_IN_MEMORY = 30 * 10**6
"""Bytes. A .pbf of this size has a few million nodes, at 16 bytes each."""

_DESCRIBING = frozenset({"highway", "oneway", "junction", "ref"})

_BYWAYS = frozenset({"track", "busway", "bus_guideway"})


@lru_cache(4096)
def _is_kept(key: str) -> bool:
    key = plain_key(key)
    return key in _DESCRIBING or bool(naming_key(key)) or restricts(key)


class Relation(NamedTuple):
    """A turn restriction. Each member is its role, its type ("n" or "w") and its id."""

    id: int
    tags: dict[str, str]
    members: list[tuple[str, str, int]]


@dataclass
class Scan:
    """The ways that were kept, with their nodes end to end in `refs`, `x` and `y`.

    Attributes:
        versions: Of the ways. Merged extracts may hold several of one.
        others: The id and the version of each way that is no road for a truck, one after the other.
        marks: The position and the tags of each node that may restrict a truck.
    """

    ids: array[int] = field(default_factory=lambda: array("q"))
    versions: array[int] = field(default_factory=lambda: array("q"))
    others: array[int] = field(default_factory=lambda: array("q"))
    sizes: array[int] = field(default_factory=lambda: array("q"))
    refs: array[int] = field(default_factory=lambda: array("q"))
    x: array[int] = field(default_factory=lambda: array("i"))
    y: array[int] = field(default_factory=lambda: array("i"))
    names: list[str] = field(default_factory=list)
    tags: list[dict[str, str]] = field(default_factory=list)
    marks: dict[int, tuple[int, int, dict[str, str]]] = field(default_factory=dict)
    relations: dict[int, Relation] = field(default_factory=dict)
    land: Land = field(default_factory=Land)
    no_roads: Counter[str] = field(default_factory=Counter)
    byways: list[Byway] = field(default_factory=list)
    beyond: int = 0
    unplaced: int = 0


@contextmanager
def _node_index(size: int) -> Iterator[Any]:
    """Room for the nodes' positions. A large file's are on disk, so that memory follows the roads kept."""
    if size <= INDEXED_IN_MEMORY:
        yield osmium.index.create_map("sparse_mem_array")
        return
    with scratch_folder() as folder:
        path = folder / "nodes"
        try:
            yield osmium.index.create_map(f"sparse_file_array,{path}")
        finally:
            # osmium never closes the file, so deleting it would not free its space.
            with suppress(OSError):
                os.truncate(path, 0)


@contextmanager
def _blaming(file: OsmFile) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise refusal(f"is damaged, or is not OpenStreetMap data: {error}", file.name) from None


class Scanner:
    """Reads the nodes of all files, then their ways and relations, so that their order does not matter."""

    def __init__(self, files: Sequence[OsmFile], box: Box | None, classes: frozenset[str]) -> None:
        self._files, self._classes, self._scan = files, classes, Scan()
        self._box = [round(side * PER_DEGREE) for side in box or (-180, -90, 180, 90)]
        self._shared: dict[Tags, dict[str, str]] = {}
        self._versions: dict[tuple[str, int], int] = {}

    def _is_near(self, x: Sequence[int], y: Sequence[int]) -> bool:
        west, south, east, north = self._box
        sides = max(x) >= west, min(x) <= east
        return (all(sides) if west <= east else any(sides)) and max(y) >= south and min(y) <= north

    def _is_newest(self, each: Any, own_id: int) -> bool:
        key = each.type_str(), own_id
        self._versions[key] = max(each.version, self._versions.get(key, 0))
        return bool(each.version == self._versions[key])

    def _tags(self, tags: dict[str, str]) -> dict[str, str]:
        """The tags that matter, as one object for all that have the same."""
        kept = tuple(pair for pair in tags.items() if _is_kept(pair[0]))
        return self._shared.get(kept) or self._shared.setdefault(kept, dict(kept))

    def _add_road(self, way: Any, kind: str, reader: OsmObjects) -> None:
        scan, nodes = self._scan, reader.nodes_of(way)
        placed = [node for node in nodes if node[1] != NOWHERE]
        if len(placed) < 2:
            scan.unplaced += kind != FERRY
            return
        refs, x, y = zip(*placed, strict=True)
        if not self._is_near(x, y):
            scan.beyond += 1
            return
        if len(placed) < len(nodes):
            refs, x, y = zip(*nodes, strict=True)
        tags = dict(way.tags) | {"highway": kind}
        scan.ids.append(reader.id_of(way.id))
        scan.versions.append(way.version)
        scan.sizes.append(len(refs))
        scan.refs.extend(refs)
        scan.x.extend(x)
        scan.y.extend(y)
        scan.names.append(intern(tags.get("name") or tags.get("ref", "")))
        scan.tags.append(self._tags(tags))
        if len(scan.ids) > MAX_FEATURES:
            cause = f"has more than the limit of {MAX_FEATURES:,} roads: use a smaller area"
            raise refusal(cause, self._files[0].name)

    def _add_byway(self, way: Any, kind: str, reader: OsmObjects) -> None:
        nodes = [node for node in reader.nodes_of(way) if node[1] != NOWHERE]
        ways = {"yes": ("out", "in"), "-1": ("in", "out")}.get(way.tags.get("oneway"), ("both", "both"))
        for pair, traffic in zip((nodes[:2], nodes[:-3:-1]), ways, strict=True):
            if len(pair) == 2 and self._is_near([pair[0][1]], [pair[0][2]]):
                bearing = bearings(np.array(pair)[:, 1:] / PER_DEGREE, in_degrees=True)
                self._scan.byways.append(Byway(str(pair[0][0]), round(float(bearing)) % 360, traffic, kind))

    def _course(self, way: Any, reader: OsmObjects, *, anywhere: bool = False) -> list[tuple[float, float]]:
        """In degrees. It is empty for a way beyond the area."""
        placed = [(x, y) for _, x, y in reader.nodes_of(way) if x != NOWHERE]
        is_kept = len(placed) > 1 and (anywhere or self._is_near(*zip(*placed, strict=True)))
        return [(x / PER_DEGREE, y / PER_DEGREE) for x, y in placed] if is_kept else []

    def _area_tags(self, area: Any) -> dict[str, str]:
        """Nothing unless it may restrict a truck."""
        tags = {tag.k: tag.v for tag in area.tags if marks_place(tag.k) and tag.k != "barrier"}
        return tags and tags | {key: area.tags[key] for key in PREMISES_KEYS if key in area.tags}

    def _add_way(self, way: Any, reader: OsmObjects) -> None:
        scan, tags = self._scan, way.tags
        kind = FERRY if tags.get("route") in (FERRY, "shuttle_train") else tags.get("highway")
        if kind is not None and kind.strip().lower() in self._classes:
            self._add_road(way, kind, reader)
            return
        if kind is not None:
            scan.no_roads[kind] += 1
            scan.others.extend((reader.id_of(way.id), way.version))
            if kind in _BYWAYS:
                self._add_byway(way, kind, reader)
        elif obstacle := obstacle_in(tags):
            scan.land.add_line(obstacle, self._course(way, reader))
        is_area = (kind is None or tags.get("area") == "yes") and len(way.nodes) > 3 and way.is_closed()
        if is_area and (own := self._area_tags(way)):
            scan.land.add_area(own, [self._course(way, reader)])

    def _add_relation(self, relation: Any, reader: OsmObjects) -> list[int]:
        """A turn restriction is kept. For an area that matters, the ways of its outline are returned."""
        if relation.tags.get("type", "restriction").strip().lower().startswith("restriction"):
            if self._is_newest(relation, own_id := reader.id_of(relation.id)):
                members = [
                    (plain_key(each.role), each.type, reader.id_of(each.ref)) for each in relation.members
                ]
                tags = {plain_key(key): value.strip().lower() for key, value in relation.tags}
                self._scan.relations[own_id] = Relation(relation.id, tags, members)
            return []
        is_area = relation.tags["type"] in ("multipolygon", "boundary")
        if is_area and (obstacle_in(relation.tags) or self._area_tags(relation)):
            return [each.ref for each in relation.members if each.type == "w"]
        return []

    def _read_nodes(self, reader: OsmObjects, positions: Any) -> None:
        # osmium filters by whole keys only, and no list holds every kind of load or slip of spelling.
        for node in reader.read(osmium.osm.NODE, positions, osmium.filter.EmptyTagFilter()):
            # A road that is kept may run on beyond the area, so its barriers there count too.
            is_mark = any(marks_place(tag.k) for tag in node.tags) and node.location.valid()
            if is_mark and self._is_newest(node, own_id := reader.id_of(node.id)):
                self._scan.marks[own_id] = node.location.x, node.location.y, self._tags(dict(node.tags))

    def _read_ways(self, reader: OsmObjects, positions: Any) -> None:
        placing = () if reader.has_positions_on_ways() else (positions,)
        ways, typed = (
            osmium.filter.KeyFilter("highway", *LAND_KEYS),
            osmium.filter.KeyFilter("type", "restriction"),
        )
        ways.enable_for(osmium.osm.WAY)
        typed.enable_for(osmium.osm.RELATION)
        areas = []
        for each in reader.read(osmium.osm.WAY | osmium.osm.RELATION, ways, typed, *placing):
            if each.is_way():
                self._add_way(each, reader)
            elif outline := self._add_relation(each, reader):
                areas.append((obstacle_in(each.tags), self._area_tags(each), outline))
        if not (members := {ref for *_, outline in areas for ref in outline}):
            return
        only = (osmium.filter.IdFilter(members),) if min(members) > 0 else ()
        found = (way for way in reader.read(osmium.osm.WAY, *only, *placing) if way.id in members)
        courses = {way.id: self._course(way, reader, anywhere=True) for way in found}
        for obstacle, tags, outline in areas:
            lines = [courses[ref] for ref in outline if ref in courses]
            for line in lines if obstacle else ():
                self._scan.land.add_line(obstacle, line)
            if tags:
                self._scan.land.add_area(tags, lines)

    def scan(self) -> Scan:
        """Read the files."""
        with _node_index(sum(file.path.stat().st_size for file in self._files)) as index:
            positions, readers = osmium.NodeLocationsForWays(index), []
            positions.ignore_errors()
            for number, file in enumerate(self._files):
                with _blaming(file):
                    readers.append(OsmObjects(file, number))
                    self._read_nodes(readers[-1], positions)
            for file, reader in zip(self._files, readers, strict=True):
                with _blaming(file):
                    self._read_ways(reader, positions)
        return self._scan
