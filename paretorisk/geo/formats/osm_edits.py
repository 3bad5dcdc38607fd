"""The objects that an editor has deleted. They stay in its XML file, with a mark that osmium passes over."""

import bz2
import gzip
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.parsers import expat

Deleted = frozenset[tuple[str, int]]
"""Each is a type ("n", "w" or "r") and an id."""

_OPENERS: dict[str, Callable[..., Any]] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}
_MARK = re.compile(rb"""["'](?:delete|false)["']""")
_CHUNK, _OVERLAP = 2**20, len('"delete"')


def _may_hold_any(file: Any) -> bool:
    """Searching the bytes is many times quicker than parsing them, and few files were edited."""
    before = b""
    while chunk := file.read(_CHUNK):
        if _MARK.search(before + chunk):
            return True
        before = chunk[-_OVERLAP:]
    return False


def _refuse_entity(*_: Any) -> None:
    raise ValueError("XML entities are not supported")


def deleted_objects(path: Path, kind: str) -> Deleted:
    """Those with action="delete" or visible="false".

    Raises:
        ValueError: If the file is damaged.
    """
    if kind not in _OPENERS:
        return frozenset()
    found = set()

    def note(element: str, attributes: dict[str, str]) -> None:
        is_deleted = attributes.get("action") == "delete" or attributes.get("visible") == "false"
        if is_deleted and element in ("node", "way", "relation"):
            found.add((element[0], int(attributes.get("id", 0))))

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = note, _refuse_entity
    try:
        with _OPENERS[kind](path, "rb") as file:
            if _may_hold_any(file):
                file.seek(0)
                parser.ParseFile(file)
    except (expat.ExpatError, OSError, EOFError, LookupError, zlib.error) as error:
        raise ValueError(error) from None
    return frozenset(found)
