"""The fields of a layer as tags, however its format keeps them: as columns, as lists, or packed in text."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from paretorisk.geo.common.options import FIELD_NAMES, TAG_ROLES
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Objects, among, objects
from paretorisk.geo.common.signposts import naming_key
from paretorisk.geo.common.tags import (
    PACKED_FIELDS,
    PLAIN_SIZES,
    SHAPEFILE_NAME,
    UNREADABLE,
    Tags,
    is_status,
    may_restrict,
    out_of_use,
    plain_key,
    restricts,
    size_unit,
    tag_key,
    uncut_key,
)
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.overture import restriction_tags
from paretorisk.geo.network.nesting import unpacked, with_nested_fields

DESCRIBING = ("highway", "name", "ref", "oneway", "junction")
"""Tags that are read as fields, like those of any other road file."""

SHAPEFILE_VALUE = 254
"""The bytes that a shapefile keeps of a text."""

_LIST = re.compile(r"\[(.*)\]", re.DOTALL)
_ITEM = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,\s][^,]*)""")
_BLANKS = frozenset({"", "nan", "null", "<null>", "<na>"})


def flattened(text: str) -> str:
    """As in "primary|trunk" for "['primary', 'trunk']", which is how OSMnx saves a merged road's values."""
    listed = _LIST.fullmatch(text)
    if listed is None:
        return text
    return "|".join(re.sub(r"\\(.)", r"\1", "".join(item)) for item in _ITEM.findall(listed[1]))


def values_of(layer: Layer, field: str | None) -> list[str]:
    """A field's texts, with a list's items joined by "|" and the words for a missing value blank."""
    texts = layer.ids(field)
    plain = {text: "" if text.lower() in _BLANKS else flattened(text) for text in set(texts)}
    return list(map(plain.__getitem__, texts))


def _overture(value: Any, field: str) -> Mapping[str, Any]:
    if value is None or (isinstance(value, str | float) and str(value).strip().lower() in _BLANKS):
        return {}
    try:
        return restriction_tags(json.loads(value) if isinstance(value, str) else list(value))
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        return {UNREADABLE: field}


def _packed_pairs(layer: Layer) -> Iterator[tuple[int, str, str]]:
    readers = dict.fromkeys(PACKED_FIELDS, unpacked) | {"access_restrictions": _overture}
    may_be_cut = layer.file.lower().endswith((".shp", ".zip"))
    for name, read in readers.items():
        if field := layer.find(name, name[:SHAPEFILE_NAME]):
            for record, value in enumerate(layer.columns[field]):
                if may_be_cut and isinstance(value, str) and len(value.encode()) == SHAPEFILE_VALUE:
                    yield record, UNREADABLE, field
                for key, text in read(value, field).items():
                    if text not in (None, ""):
                        yield record, plain_key(key), str(text).strip()


def _keyed_fields(layer: Layer, given: Mapping[str, str], report: BuildReport) -> dict[str, str]:
    """The key of each field that may restrict a truck. One of no known meaning is its own key."""
    roles = {role: layer.road_field(role, given) for role in TAG_ROLES if role in given}
    others = {layer.find(*FIELD_NAMES[role]) for role in FIELD_NAMES if role not in TAG_ROLES}
    others |= {layer.find(name) for name in (*given.values(), "access_restrictions", "access_res") if name}
    keys = {}
    for field in layer.columns:
        key = tag_key(field) or (f"the field {field}" if may_restrict(field) else None)
        if key and key not in roles and field not in others:
            keys[field] = key
    if cut := [f"{field} as {key}" for field, key in keys.items() if uncut_key(field) and field != key]:
        report.warn(
            f"{layer.file}: field names seem cut to ten letters, as in a shapefile, so a direction or a "
            f"condition may be lost; read {examples(cut, 8)}"
        )
    return keys | {field: role for role, field in roles.items() if field}


def with_tags(layer: Layer, given: Mapping[str, str], report: BuildReport) -> tuple[Layer, Objects]:
    """The layer with fields for its packed names and `DESCRIBING` tags, and each record's restrictions."""
    layer = with_nested_fields(layer)
    found: dict[int, set[tuple[str, str]]] = {}
    described: dict[str, list[str]] = {}
    for record, key, value in _packed_pairs(layer):
        if (naming := naming_key(key)) or key in DESCRIBING:
            if (field := naming or key) not in described:
                described[field] = layer.texts(layer.find(field))
            known = described[field][record]
            described[field][record] = f"{known};{value}" if known and naming else known or value
        elif (restricts(key) or key == UNREADABLE) and given.get(key) != "":
            found.setdefault(record, set()).add((key, value))
    for field, key in _keyed_fields(layer, given, report).items():
        unit = size_unit(field) if key.startswith(("max", *PLAIN_SIZES)) else ""
        for record, value in enumerate(values_of(layer, field)):
            if value:
                found.setdefault(record, set()).add(
                    (key, f"{value} {unit}" if unit and value[-1].isdigit() else value)
                )
    for field in filter(is_status, layer.columns):
        statuses = values_of(layer, field)
        doubtful = set(filter(out_of_use, set(statuses)))
        for record in np.flatnonzero(among(objects(statuses), doubtful)).tolist():
            found.setdefault(record, set()).add((f"{field} {statuses[record]!r}", "yes"))
    tags = np.empty(len(layer), object)
    tags.fill(())
    merged = cache(_merged)
    tags[list(found)] = objects(merged(frozenset(pairs)) for pairs in found.values())
    return layer.with_fields({layer.find(key) or key: texts for key, texts in described.items()}), tags


def _merged(pairs: frozenset[tuple[str, str]]) -> Tags:
    values: dict[str, list[str]] = {}
    for key, value in sorted(pairs):
        values.setdefault(key, []).append(value)
    # Beside a plain value, a condition belongs to a key whose ending was cut off.
    split = {
        (f"{key}:conditional" if timed and "conditional" not in key else key): ";".join(chosen)
        for key, texts in values.items()
        for timed in (False, True)
        if (chosen := [text for text in texts if ("@" in text) == timed])
    }
    return tuple(sorted(split.items()))
