"""Tags that are packed into one field of a record, whatever that field is called."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from paretorisk.geo.common.options import FIELD_NAMES
from paretorisk.geo.common.tags import PACKED_FIELDS, UNREADABLE, bears_on_access, plain_key, tag_key
from paretorisk.geo.formats.layer import Layer, heading_among

MAX_DEPTH = 8
"""Of objects within objects. What lies deeper is named as unreadable."""

_ROLE_NAMES = [name for role in ("oneway", "two_way", "direction", "closed_to") for name in FIELD_NAMES[role]]
_OPENINGS = ("{", "[", '"')
_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_PAIR = re.compile(rf"\s*{_QUOTED}\s*=>\s*(?:{_QUOTED}|NULL)\s*(?:,|$)", re.DOTALL)


def _pair(item: Any) -> tuple[str, Any]:
    """One of a list of tags: an object with a key and a value, a pair, or "key=value"."""
    if isinstance(item, dict):
        item = (item["key"], item["value"]) if "key" in item else (item["k"], item["v"])
    key, value = item.partition("=")[::2] if isinstance(item, str) else item
    return str(key).strip(), value


def unpacked(value: Any, field: str) -> Mapping[str, Any]:
    """The tags in an object or a list, in JSON, or in the "key"=>"value" text that GDAL and PostGIS write."""
    try:
        if isinstance(value, str) and value.lstrip().startswith(("{", "[")):
            value = json.loads(value)
        if isinstance(value, list | np.ndarray):
            return dict(map(_pair, value))
    except (KeyError, ValueError, TypeError, RecursionError):
        return {UNREADABLE: field}
    if not isinstance(value, str):
        return value if isinstance(value, dict) else {}
    text = value.strip()
    tags, position = {}, 0
    while pair := _PAIR.match(text, position):
        tags[pair[1]], position = re.sub(r"\\(.)", r"\1", pair[2] or ""), pair.end()
    is_cut = position < len(text) or text.endswith(",")
    return tags | {UNREADABLE: field} if is_cut and (text.startswith('"') or "=" in text) else tags


@lru_cache(4096)
def _matters(key: str) -> bool:
    return bears_on_access(key) or heading_among([key], _ROLE_NAMES) is not None


def _is_nest(value: Any) -> bool:
    if isinstance(value, str):
        return value.lstrip().startswith(_OPENINGS)
    return isinstance(value, dict | list | np.ndarray)


def _nested(value: Any, field: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    for key, inner in (unpacked(value, field) if depth < MAX_DEPTH else {UNREADABLE: field}).items():
        if key == UNREADABLE:
            # The field may hold anything, so it closes nothing; a name like this one is reported.
            if depth == MAX_DEPTH or (
                str(value).lstrip()[0] != "[" and any(map(tag_key, re.findall(r"[\w:]+", str(value))))
            ):
                yield f"{field} (unreadable restrictions)", "yes"
            continue
        if _is_nest(inner) and not tag_key(key):
            yield from _nested(inner, field, depth + 1)
            if plain_key(key) in PACKED_FIELDS:
                continue
        if _matters(key) and inner is not None and str(inner).strip():
            yield key.strip(), inner


def with_nested_fields(layer: Layer) -> Layer:
    """The layer with a field for each nested key that bears on access. Values that differ are all kept."""
    known = {layer.find(name) for name in (*PACKED_FIELDS, "access_restrictions", "access_res")}
    found: dict[str, list[tuple[int, Any]]] = {}
    for field, values in layer.columns.items():
        if (
            field not in known
            and not tag_key(field)
            and np.dtype(getattr(values, "dtype", object)).kind in "OU"
        ):
            for record in np.flatnonzero(list(map(_is_nest, values))).tolist():
                for key, inner in _nested(values[record], field):
                    found.setdefault(key, []).append((record, inner))
    for key, pairs in found.items():
        column = next((name for name in layer.columns if plain_key(name) == plain_key(key)), None)
        texts = layer.texts(column)
        for record, inner in pairs:
            text = json.dumps(inner, default=str) if isinstance(inner, dict | list) else str(inner).strip()
            texts[record] = text if texts[record] in ("", text) else f"{texts[record]};{text}"
        layer = layer.with_fields({column or key: texts})
    return layer
