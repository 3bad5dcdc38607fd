"""Telling an OpenStreetMap file, and refusing at once one that is too large or cut off."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from paretorisk.files.sizes import MEGABYTE, refusal
from paretorisk.geo.common.cargo import Cargo
from paretorisk.geo.common.limits import MAX_OSM_BYTES
from paretorisk.geo.common.projection import Box

_FORMATS = {".pbf": "pbf", ".osm": "osm", ".osm.gz": "osm.gz", ".osm.bz2": "osm.bz2"}

MAX_HEADER_BYTES, MAX_BLOCK_BYTES = 64 * 1024, 32 * 1024 * 1024
"""The PBF format's own limits."""

SNIFFED = 1024
"""Bytes at either end of an XML file in which its outer tags are looked for."""

_SIZE_FIELD = 3
_AGAIN = "download it again"


class Interest(NamedTuple):
    """What a build needs of an extract.

    Attributes:
        area: Finds the box into which roads must reach, if there is one.
        sites: Ids of nodes at which trips start or end, and ways must therefore be cut.
        loads: Those that the turn restrictions must be read for.
    """

    area: Callable[[], Box | None]
    sites: frozenset[str]
    loads: Sequence[Cargo]


def osm_format(path: Path) -> str | None:
    """The name by which osmium knows the format of `path`, if it is an OpenStreetMap file."""
    if not path.is_file():
        return None
    if path.suffix.lower() in (".xml", ""):
        try:
            with path.open("rb") as file:
                return "osm" if b"<osm" in file.read(SNIFFED) else None
        except OSError as error:
            raise refusal(f"cannot be read: {error.strerror or error}", path) from None
    return next((name for ending, name in _FORMATS.items() if path.name.lower().endswith(ending)), None)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while data[at] >= 0x80:
        value, shift, at = value | (data[at] & 0x7F) << shift, shift + 7, at + 1
    return value | data[at] << shift, at + 1


def _block_size(header: bytes) -> int | None:
    """The size that a block's header, a protocol buffer, states; None if it is no such header."""
    at = 0
    try:
        while True:
            key, at = _varint(header, at)
            value, at = _varint(header, at)
            if key == _SIZE_FIELD << 3:
                return value
            at += value
    except IndexError:
        return None


def _pbf_fault(path: Path, size: int) -> str | None:
    """Hop from block to block, which takes a moment even where reading them would take minutes."""
    with path.open("rb") as file:
        while (start := file.tell()) < size:
            length = int.from_bytes(file.read(4))
            header = file.read(length) if length <= MAX_HEADER_BYTES else b""
            if not start and b"OSMHeader" not in header:
                return f"is not an OpenStreetMap .pbf file, whatever its name says: {_AGAIN}"
            block = _block_size(header)
            if length <= MAX_HEADER_BYTES and start + 4 + length + (block or 0) > size:
                return f"is cut off: it ends within a block, after {size:,} bytes; {_AGAIN}"
            if block is None or block > MAX_BLOCK_BYTES:
                return f"is damaged at byte {start:,}: {_AGAIN}"
            file.seek(block, os.SEEK_CUR)
    return None


def _xml_fault(path: Path, size: int) -> str | None:
    with path.open("rb") as file:
        head = file.read(SNIFFED)
        file.seek(max(0, size - SNIFFED))
        tail = file.read()
    if b"<osm" in head and b"</osm" not in tail:
        return f"is cut off: it does not end with </osm>; {_AGAIN}"
    # Overpass ends an answer that it gave up on with a remark, and the file is well formed all the same.
    return f"is cut off: its server reported a runtime error; {_AGAIN}" if b"runtime error" in tail else None


def require_whole(path: Path, kind: str, file: str) -> None:
    """Raise `InputError` for a fault that shows without reading the file through."""
    size = path.stat().st_size
    if size > MAX_OSM_BYTES:
        raise refusal(
            f"is too large: {size / MEGABYTE:,.0f} MB, and the limit is {MAX_OSM_BYTES // MEGABYTE:,} MB; "
            "take the extract of a smaller area",
            file,
        )
    check = {"pbf": _pbf_fault, "osm": _xml_fault}.get(kind)
    if fault := (check and check(path, size)) if size else "is empty":
        raise refusal(fault, file)
