"""OpenStreetMap's keys, as the one form into which every format's restrictions are put."""

import re
from functools import lru_cache
from itertools import product

from paretorisk.tables.headers import heading_key, without_unit

Tags = tuple[tuple[str, str], ...]
"""Sorted pairs of a key, in lower case, and its value. Several values of one key are joined by ";"."""

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
"""From the most specific to the most general. The first that is set decides."""

WEIGHT_KEYS = ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating")
HEIGHT_KEYS = ("maxheight", "maxheight:physical", "maxheight:legal")
CATEGORY_KEYS = ("hazmat:adr_tunnel_cat", "hazmat:tunnel_cat")
ONE_WAY_KEYS = tuple(f"oneway:{mode}" for mode in ("hazmat", *ACCESS_KEYS[:-1]))
USUAL_KINDS = ("water", "explosive")
HEADINGS = ("forward", "backward")
UNREADABLE = "unreadable"
"""The key under which a record says that some of its tags were lost. Its value is the field's name."""

_OTHER_KEYS = (
    *("maxwidth", "maxlength", "maxaxleload", "maxaxles", "maxbogieweight", "goods", "trailer", "bdouble"),
    *("hgv_articulated", "barrier", "locked", "service", "area", "ford", "impassable", "smoothness"),
)
_ROOTS = frozenset({*ACCESS_KEYS, *WEIGHT_KEYS, "maxheight", "hazmat", *_OTHER_KEYS})
_NOT_FOR_TRUCKS = frozenset(
    {"bus", "psv", "taxi", "bicycle", "moped", "mofa", "motorcycle", "foot", "agricultural", "emergency"}
    | {"source", "note", "signed", "description", "national_network", "state_network", "highway"}
)

_KINDS = tuple(f"hazmat:{kind}" for kind in (*"abcde", *USUAL_KINDS))
_SIZES = (*WEIGHT_KEYS, *HEIGHT_KEYS)
_STEMS = (*ACCESS_KEYS, "hazmat", *_KINDS, *CATEGORY_KEYS, *_SIZES, *(f"{size}:hgv" for size in _SIZES))
_KEYS = sorted(
    {
        *("".join(parts) for parts in product(_STEMS, ("", ":forward", ":backward"), ("", ":conditional"))),
        *(*_OTHER_KEYS, *ONE_WAY_KEYS, "oneway:conditional"),
    },
    key=lambda key: (len(key), key),
)
_KEY_SPELT = {heading_key(key): key for key in _KEYS}

SHAPEFILE_NAME = 10
"""The letters that a shapefile keeps of a field's name."""

_MAY_RESTRICT = re.compile(
    r"truck|lorry|haz_?mat|hazard|restrict|prohib|clearance|closed|closure|private|axle|tunnel_?cat|\badr\b"
    r"|(weight|wt|height|ht|load|width|length)[_ ]?lim|max[_ ]?(wt|ht|wgt|hgt|load|ton)|^(hgv|access)[_ ]"
    r"|^modes$"
)
PACKED_FIELDS = ("other_tags", "all_tags", "tags")
OSM_ID_FIELDS = ("osm_id", "osmid", "osm_way_id", "way_id")
OTHER_LINES = ("railway", "waterway", "aerialway", "power", "boundary", "building", "natural", "man_made")
_TELLING_FIELDS = frozenset(
    map(
        heading_key,
        (
            *(*PACKED_FIELDS, *OSM_ID_FIELDS, "highway", "fclass", *OTHER_LINES, "junction", "ref"),
            *("mtfcc", "subtype", "connectors", "cost", "reverse_cost", "reversed", "oneway", "one_way"),
        ),
    )
)


@lru_cache(4096)
def restricts(key: str) -> bool:
    """Whether an OpenStreetMap key, in lower case, can bear on where a truck may go."""
    root, *rest = key.split(":")
    if root in ("service", "area", "barrier", "ford", "smoothness"):
        return not rest
    is_known = root in _ROOTS or (root == "oneway" and bool(rest))
    return is_known and _NOT_FOR_TRUCKS.isdisjoint(rest)


def uncut_key(field: str) -> str | None:
    """The key that a name cut to ten letters stands for. Of several it is the shortest, which bars most."""
    if len(field) != SHAPEFILE_NAME or ("_" not in field[-3:] and heading_key(field) in _KEY_SPELT):
        return None
    stem = re.sub(r"_\d$", "", field.lower()).replace(":", "_")
    return next((key for key in _KEYS if key.replace(":", "_").startswith(stem)), None)


def tag_key(field: str) -> str | None:
    """The key that a field's name spells, as `HAZMAT_B` and `max height (m)` do."""
    name = without_unit(field).strip().lower()
    if key := uncut_key(field) or _KEY_SPELT.get(heading_key(name)):
        return key
    name = name.replace("_", ":") if name.startswith("hazmat_") else name
    return name if restricts(name) else None


def may_restrict(field: str) -> bool:
    """Whether the name of a field that is no known key suggests a restriction all the same."""
    name = field.lower()
    return bool(_MAY_RESTRICT.search(name)) and not re.search("speed|cost|aadt|volume|source|note", name)


def bears_on_access(field: str) -> bool:
    """Whether a column of a table of links must be read to decide where trucks may go."""
    return heading_key(field) in _TELLING_FIELDS or tag_key(field) is not None or may_restrict(field)
