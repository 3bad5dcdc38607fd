"""The objects of one OpenStreetMap file, with the positions of their nodes."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import osmium

from paretorisk.files.sizes import refusal
from paretorisk.geo.formats.osm_edits import deleted_objects

NOWHERE = 2**31 - 1
"""The position that osmium gives a node that the file lacks."""

DRAFTS_APART = 10**12
"""Editors number the new objects of each file from -1 down, so those of a later file are moved by this."""


class OsmFile(NamedTuple):
    """A file, osmium's name for its format, and the user's name for it."""

    path: Path
    kind: str
    name: str


class OsmObjects:
    """The objects of one file that were not deleted, with the positions of their nodes."""

    def __init__(self, file: OsmFile, number: int) -> None:
        self._file, self._shift = file, number * DRAFTS_APART
        # osmium would fetch a relative name that begins like an address.
        self._source = osmium.io.File(str(file.path.absolute()), file.kind)
        self._deleted = deleted_objects(file.path, file.kind)
        self._drafts: dict[int, tuple[int, int]] | None = None

    def id_of(self, ref: int) -> int:
        """An id that no other file's object has."""
        return ref - self._shift if ref < 0 else ref

    def read(self, entities: Any, *steps: Any) -> Any:
        """The objects of some kinds, after osmium's `steps`."""
        with osmium.io.Reader(self._source, entities) as reader:
            if reader.header().has_multiple_object_versions:
                raise refusal(
                    "holds changes or history: take an extract of the map as it is", self._file.name
                )
            found: Any = osmium.OsmFileIterator(reader, *steps)
            for each in found:
                if each.visible and not (self._deleted and (each.type_str(), each.id) in self._deleted):
                    yield each

    def has_positions_on_ways(self) -> bool:
        """As Overpass and `osmium add-locations-to-ways` write them."""
        for way in self.read(osmium.osm.WAY):
            return any(node.location.valid() for node in way.nodes)
        return False

    def _draft_positions(self) -> dict[int, tuple[int, int]]:
        """Editors give new nodes negative ids, which osmium's index does not hold."""
        if self._drafts is None:
            nodes: Any = osmium.FileProcessor(self._source, osmium.osm.NODE)
            self._drafts = {node.id: (node.location.x, node.location.y) for node in nodes if node.id < 0}
        return self._drafts

    def nodes_of(self, way: Any) -> list[tuple[int, int, int]]:
        """Each one's id, x and y."""
        nodes = [(node.ref, (at := node.location).x, at.y) for node in way.nodes]
        if self._deleted:
            nodes = [(n[0], NOWHERE, NOWHERE) if ("n", n[0]) in self._deleted else n for n in nodes]
        if nodes and min(nodes)[0] < 0:
            drafts = {ref: xy for ref, _, _ in nodes if (xy := self._draft_position(ref))}
            nodes = [(self.id_of(ref), *drafts.get(ref, (x, y))) for ref, x, y in nodes]
        return nodes

    def _draft_position(self, ref: int) -> tuple[int, int] | None:
        return None if ("n", ref) in self._deleted else self._draft_positions().get(ref)
