"""OpenStreetMap's keys, as the one form into which every format's restrictions are put."""

import re
from functools import lru_cache
from itertools import product

from paretorisk.geo.common.cargo import KINDS
from paretorisk.geo.common.options import TIGER_CLASS_FIELDS
from paretorisk.geo.common.signposts import naming_key
from paretorisk.geo.common.sizes import SIZES
from paretorisk.tables.headers import heading_key, unit_in, without_unit

Tags = tuple[tuple[str, str], ...]
"""Sorted pairs of a key, in lower case, and its value. Several values of one key are joined by ";"."""

ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
"""From the most specific to the most general."""

TRUCK_MODES = ("hgv", "motor_vehicle", "vehicle")
OTHER_TRAFFIC = frozenset(
    {"bus", "psv", "taxi", "bicycle", "moped", "mofa", "motorcycle", "foot"}
    | {"agricultural", "forestry", "emergency"}
)

TRUCK_ROUTE_KEYS = ("hgv:national_network", "hgv:state_network", "truck_route")
NO_STOPPING_KEYS = ("tunnel", "bridge", "motorroad")
CATEGORY_KEYS = ("hazmat:adr_tunnel_cat", "hazmat:tunnel_cat")
ONE_WAY_KEYS = tuple(f"oneway:{mode}" for mode in ("hazmat", *ACCESS_KEYS[:-1]))
HEADINGS = ("forward", "backward")
UNREADABLE = "unreadable"
"""The key under which a record says that some of its tags were lost. Its value is the field's name."""

STATE_KEYS = (
    *("proposed", "planned", "construction", "disused", "abandoned", "demolished", "razed"),
    *("seasonal", "winter_road", "ice_road", "4wd_only"),
)
"""Of a road that may not be there for a truck when it comes."""

PLAIN_SIZES = ("width", "height")
"""They may measure the room for a truck, or something else."""

DESCRIBING_KEYS = (
    *("service", "area", "smoothness", "surface", "tracktype", "incline", "narrow", "kerb", "route"),
    *(*STATE_KEYS, *PLAIN_SIZES, *NO_STOPPING_KEYS),
)
"""They bear on a road. On a node or an area with no other restriction, they describe a shop or a tree."""

PREMISES_KEYS = ("building", "amenity", "man_made", "leisure", "shop", "tourism", "aeroway", "highway")
"""An area with one of these is a single place, such as a car park, not a zone with roads through it."""

_OTHER_KEYS = (
    *("maxaxles", "maxbogieweight", "goods", "trailer", "bdouble", "hgv_articulated", "barrier", "locked"),
    *("ford", "impassable", "opening_hours", "truck", "dangerous_goods", *DESCRIBING_KEYS, *TRUCK_ROUTE_KEYS),
)
_ROOTS = frozenset({*ACCESS_KEYS, *SIZES, "hazmat", *_OTHER_KEYS})
_NOT_FOR_TRUCKS = OTHER_TRAFFIC | {"source", "note", "signed", "description", "highway"}

_KINDS = tuple(f"hazmat:{kind}" for kind in (*"abcde", *KINDS))
_STEMS = (
    *(*ACCESS_KEYS, *(f"access:{mode}" for mode in ("hazmat", *ACCESS_KEYS[:-1]))),
    *("hazmat", *_KINDS, *CATEGORY_KEYS, *SIZES, *(f"{size}:hgv" for size in SIZES)),
)
SIGN_KEYS = tuple(map("".join, product(_STEMS, ("", ":forward", ":backward"), ("", ":conditional"))))
"""The usual spellings of the keys that bar or admit a truck."""

_KEYS = sorted(
    {*SIGN_KEYS, *_OTHER_KEYS, *ONE_WAY_KEYS, "oneway:conditional"}, key=lambda key: (len(key), key)
)
_KEY_SPELT = {heading_key(key): key for key in _KEYS}

SHAPEFILE_NAME = 10
"""The letters that a shapefile keeps of a field's name."""

_SIZE_ROOT = re.compile(r"max[a-z]*(weight|height|length|width|load)")
_SPACE = re.compile(r"[\s\u200b\ufeff]+")
_PREFIX = re.compile(r"^(osm[._:])?(tags?[._:])?")
_UNIT_ENDING = re.compile(r"[_ ](t|tonnes|tons?|st|kg|lbs?|m|met(?:er|re)s|cm|ft|feet|in|inches)$")

_MAY_RESTRICT = re.compile(
    # Vehicles and loads.
    r"truck|lorry|\b(hgv|lkw|hm|adr)\b|(heavy|commercial) ?(veh|goods)|motor ?veh|^modes$"
    r"|haz ?mat|hazard|dangerous|gefahrg|tunnel ?(cat|code)"
    # Permission.
    r"|restrict|prohib|forbid|\bban(ned|s)?\b|closed|closure|private|^access |blocked|\bgated?\b"
    r"|^allow(ed)?$|^(is )?open$|driv(e)?able|passable"
    # Size.
    r"|clearance|\bv(ert)? ?cl(r|ear)|headroom|axle|tonnage|\bgvw|\bposting\b|load ?rat"
    r"|(weight|wt|height|ht|load|width|length) ?(lim|max)"
    r"|(max|posted) ?(wt|ht|wgt|hgt|load|ton|weight|height)"
    # Direction.
    r"|one ?way.|.one ?way|(traf|travel|flow)[a-z]* ?dir|dir[a-z]* ?(of )?(traf|travel|flow)"
)
_BESIDE_THE_POINT = re.compile(
    r"speed|cost|aadt|volume|source|note|cycleway|sidewalk"
    rf"|^(oneway|maxweight|maxheight) ({'|'.join(sorted(_NOT_FOR_TRUCKS))})$"
)
_STATUS = re.compile(r"status|life ?cycle|surface|owner")
_OUT_OF_USE = re.compile(
    r"closed|propos|planned|future|construct|abandon|disused|retired|vacated|unbuilt|not built|privat"
    r"|restrict"
)
_NO_STREET = re.compile(r"trail|path|walk|bike|cycl|foot|pedestr|stair|rail|ferry|river|stream|driveway")

PACKED_FIELDS = ("other_tags", "all_tags", "tags", "osm_tags")
OSM_ID_FIELDS = ("osm_id", "osmid", "osm_way_id", "way_id")
OTHER_LINES = ("railway", "waterway", "aerialway", "power", "boundary", "building", "natural", "man_made")
_TELLING_FIELDS = frozenset(
    map(
        heading_key,
        (
            *(*PACKED_FIELDS, *OSM_ID_FIELDS, "highway", "fclass", *OTHER_LINES, "junction", "ref"),
            *(*TIGER_CLASS_FIELDS, "attributes", "attrs", "properties", "props"),
            *("subtype", "connectors", "cost", "reverse_cost", "reversed", "oneway", "one_way"),
        ),
    )
)


@lru_cache(4096)
def plain_key(key: str) -> str:
    """A key in lower case and without white space, which none has but by a slip."""
    return _SPACE.sub("", key).lower()


def as_mapped(key: str) -> str:
    """A plain key as mappers write it, with a tunnel's letter in capitals."""
    return re.sub(r"(?<=hazmat:)[a-e]\b", lambda letter: letter[0].upper(), key)


@lru_cache(4096)
def restricts(key: str) -> bool:
    """Whether an OpenStreetMap key, made plain, can bear on where a truck may go."""
    root, *rest = key.split(":")
    if root in ("barrier", "ford", *DESCRIBING_KEYS):
        return not rest
    is_known = root in _ROOTS or bool(_SIZE_ROOT.fullmatch(root)) or (root == "oneway" and bool(rest))
    return is_known and _NOT_FOR_TRUCKS.isdisjoint(rest)


@lru_cache(4096)
def marks_place(key: str) -> bool:
    """Whether a key of a node or an area makes it bear on the roads there."""
    key = plain_key(key)
    return restricts(key) and key.partition(":")[0] not in ("opening_hours", *DESCRIBING_KEYS)


def uncut_key(field: str) -> str | None:
    """The key that a name cut to ten letters stands for. Of several it is the shortest, which bars most."""
    if len(field) != SHAPEFILE_NAME or ("_" not in field[-3:] and heading_key(field) in _KEY_SPELT):
        return None
    stem = re.sub(r"_\d$", "", field.lower()).replace(":", "_")
    return next((key for key in _KEYS if key.replace(":", "_").startswith(stem)), None)


def _spelt(name: str) -> str | None:
    return _KEY_SPELT.get(heading_key(_PREFIX.sub("", name)))


def size_unit(field: str) -> str:
    """The unit that ends the name of a limit, as in `max height (ft)` and `MAXWEIGHT_KG`; or a blank."""
    ending = _UNIT_ENDING.search(field.strip().lower())
    return unit_in(field) or (ending[1] if ending else "")


def tag_key(field: str) -> str | None:
    """The key that a field's name spells, as `HAZMAT_B`, `tags.hgv` and `max height (m)` do."""
    name = without_unit(field.strip()).strip().lower()
    if key := uncut_key(field.strip()) or _spelt(name):
        return key
    if (key := _spelt(_UNIT_ENDING.sub("", name))) and key.startswith(("max", *PLAIN_SIZES)):
        return key
    name = plain_key(name)
    name = name.replace("_", ":") if name.startswith("hazmat_") else name
    return name if restricts(name) else None


def _words(field: str) -> str:
    return re.sub(r"[\W_]+", " ", field.lower()).strip()


def may_restrict(field: str) -> bool:
    """Whether the name of a field that is no known key suggests a restriction all the same."""
    name = _words(field)
    return bool(_MAY_RESTRICT.search(name)) and not _BESIDE_THE_POINT.search(name)


def is_status(field: str) -> bool:
    """Whether a field is one in which only some values, those `out_of_use`, bear on trucks."""
    return bool(_STATUS.search(_words(field)))


def out_of_use(value: str) -> bool:
    """Whether a road's status or class suggests that it is not open to the public."""
    return bool(_OUT_OF_USE.search(_words(value)))


def is_doubtful_class(name: str) -> bool:
    """Whether a class of an agency's own, such as "Bike Path", may be no road for a truck."""
    return out_of_use(name) or bool(_NO_STREET.search(_words(name)))


def bears_on_access(field: str) -> bool:
    """Whether a column of a table of links must be read to decide where trucks may go, or to direct them."""
    is_known = heading_key(field) in _TELLING_FIELDS or tag_key(field) is not None
    return is_known or bool(naming_key(plain_key(field))) or may_restrict(field) or is_status(field)
