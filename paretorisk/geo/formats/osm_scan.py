"""Streaming an OpenStreetMap file, and keeping only the roads of an area with what restricts them."""

from __future__ import annotations

import os
from array import array
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from sys import intern
from typing import Any, NamedTuple

import osmium

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.limits import MAX_FEATURES
from paretorisk.geo.common.projection import Box
from paretorisk.geo.common.tags import PLAIN_SIZES, STATE_KEYS, Tags, plain_key, restricts
from paretorisk.geo.formats.osm_edits import Deleted
from paretorisk.geo.formats.scratch import scratch_folder

PER_DEGREE = 10**7
NOWHERE = 2**31 - 1
"""Positions are whole numbers. This is the one that osmium gives a node that the file lacks."""

_OF_PLACES = frozenset({"opening_hours", "service", "area", "smoothness", *STATE_KEYS, *PLAIN_SIZES})
"""On a node with no other restriction, these describe a shop or a tree."""

INDEXED_IN_MEMORY = 30 * 10**6
"""Bytes. A .pbf of this size has a few million nodes, at 16 bytes each."""

_DESCRIBING = frozenset({"highway", "oneway", "junction"})


@lru_cache(4096)
def _is_kept(key: str) -> bool:
    return plain_key(key) in _DESCRIBING or restricts(plain_key(key))


@lru_cache(4096)
def _marks_node(key: str) -> bool:
    return restricts(plain_key(key)) and plain_key(key).partition(":")[0] not in _OF_PLACES


class Relation(NamedTuple):
    """A turn restriction. Each member is its role, its type ("n" or "w") and its id."""

    id: int
    tags: dict[str, str]
    members: list[tuple[str, str, int]]


@dataclass
class Scan:
    """The ways that were kept, with their nodes end to end in `refs`, `x` and `y`."""

    ids: array[int] = field(default_factory=lambda: array("q"))
    sizes: array[int] = field(default_factory=lambda: array("q"))
    refs: array[int] = field(default_factory=lambda: array("q"))
    x: array[int] = field(default_factory=lambda: array("i"))
    y: array[int] = field(default_factory=lambda: array("i"))
    names: list[str] = field(default_factory=list)
    tags: list[dict[str, str]] = field(default_factory=list)
    marks: list[tuple[int, int, dict[str, str]]] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)
    no_roads: Counter[str] = field(default_factory=Counter)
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


class Scanner:
    """Reads the nodes, then the ways and relations, so that their order in the file does not matter."""

    def __init__(
        self, source: osmium.io.File, file: str, box: Box | None, classes: frozenset[str], deleted: Deleted
    ) -> None:
        self._source, self._file, self._classes, self._scan = source, file, classes, Scan()
        self._deleted = deleted
        self._box = [round(side * PER_DEGREE) for side in box or (-180, -90, 180, 90)]
        self._shared: dict[Tags, dict[str, str]] = {}
        self._drafts: dict[int, tuple[int, int]] | None = None

    def _is_near(self, x: tuple[int, ...], y: tuple[int, ...]) -> bool:
        west, south, east, north = self._box
        sides = max(x) >= west, min(x) <= east
        return (all(sides) if west <= east else any(sides)) and max(y) >= south and min(y) <= north

    def _tags(self, tags: dict[str, str]) -> dict[str, str]:
        """The tags that matter, as one object for all that have the same."""
        kept = tuple(pair for pair in tags.items() if _is_kept(pair[0]))
        return self._shared.get(kept) or self._shared.setdefault(kept, dict(kept))

    def _draft_positions(self) -> dict[int, tuple[int, int]]:
        """Editors give new nodes negative ids, which osmium's index does not hold."""
        if self._drafts is None:
            nodes: Any = osmium.FileProcessor(self._source, osmium.osm.NODE)
            self._drafts = {node.id: (node.location.x, node.location.y) for node in nodes if node.id < 0}
        return self._drafts

    def _add_way(self, way: Any) -> None:
        scan, kind = self._scan, way.tags["highway"]
        if kind.strip().lower() not in self._classes:
            scan.no_roads[kind] += 1
            return
        nodes = [(node.ref, (at := node.location).x, at.y) for node in way.nodes]
        if nodes and min(nodes)[0] < 0:
            nodes = [(ref, *self._draft_positions().get(ref, (x, y))) for ref, x, y in nodes]
        if self._deleted:
            nodes = [(n[0], NOWHERE, NOWHERE) if ("n", n[0]) in self._deleted else n for n in nodes]
        placed = [node for node in nodes if node[1] != NOWHERE]
        if len(placed) < 2:
            scan.unplaced += 1
            return
        refs, x, y = zip(*placed, strict=True)
        if not self._is_near(x, y):
            scan.beyond += 1
            return
        if len(placed) < len(nodes):
            refs, x, y = zip(*nodes, strict=True)
        tags = dict(way.tags)
        scan.ids.append(way.id)
        scan.sizes.append(len(refs))
        scan.refs.extend(refs)
        scan.x.extend(x)
        scan.y.extend(y)
        scan.names.append(intern(tags.get("name") or tags.get("ref", "")))
        scan.tags.append(self._tags(tags))
        if len(scan.ids) > MAX_FEATURES:
            cause = f"has more than the limit of {MAX_FEATURES:,} roads: use a smaller area"
            raise refusal(cause, self._file)

    def _read(self, entities: Any, *steps: Any) -> Any:
        with osmium.io.Reader(self._source, entities) as reader:
            if reader.header().has_multiple_object_versions:
                raise refusal("holds changes or history: take an extract of the map as it is", self._file)
            found: Any = osmium.OsmFileIterator(reader, *steps)
            for each in found:
                if each.visible and not (self._deleted and (each.type_str(), each.id) in self._deleted):
                    yield each

    def scan(self, size: int) -> Scan:
        """Read the file, which has `size` bytes."""
        with _node_index(size) as index:
            positions = osmium.NodeLocationsForWays(index)
            positions.ignore_errors()
            # osmium filters by whole keys only, and no list holds every kind of load or slip of spelling.
            for node in self._read(osmium.osm.NODE, positions, osmium.filter.EmptyTagFilter()):
                # A road that is kept may run on beyond the area, so its barriers there count too.
                if any(_marks_node(tag.k) for tag in node.tags) and (at := node.location).valid():
                    self._scan.marks.append((at.x, at.y, self._tags(dict(node.tags))))
            roads, typed = osmium.filter.KeyFilter("highway"), osmium.filter.KeyFilter("type", "restriction")
            roads.enable_for(osmium.osm.WAY)
            typed.enable_for(osmium.osm.RELATION)
            for each in self._read(osmium.osm.WAY | osmium.osm.RELATION, roads, typed, positions):
                if each.is_way():
                    self._add_way(each)
                elif each.tags.get("type", "restriction").strip().lower().startswith("restriction"):
                    members = [(plain_key(member.role), member.type, member.ref) for member in each.members]
                    tags = {plain_key(key): value.strip().lower() for key, value in each.tags}
                    self._scan.relations.append(Relation(each.id, tags, members))
        return self._scan
