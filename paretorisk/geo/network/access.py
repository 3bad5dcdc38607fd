"""From tags to a verdict: the one place that decides where a truck may drive."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import lru_cache, partial
from typing import NamedTuple

from paretorisk.geo.common.cargo import KINDS, TUNNEL_CATEGORIES, Cargo
from paretorisk.geo.common.conditions import PURPOSES, Statement, Traffic, statements
from paretorisk.geo.common.rules import Rules, Sign
from paretorisk.geo.common.sizes import ROUNDING, SIZES, Size, may_be_feet, metres
from paretorisk.geo.common.tags import (
    ACCESS_KEYS,
    CATEGORY_KEYS,
    HEADINGS,
    NO_STOPPING_KEYS,
    ONE_WAY_KEYS,
    OTHER_TRAFFIC,
    PLAIN_SIZES,
    STATE_KEYS,
    TRUCK_ROUTE_KEYS,
    UNREADABLE,
    Tags,
)
from paretorisk.tables.cells import FLAGS


class Effect(IntEnum):
    """What a value does, from the mildest. `LOCAL` and `UNKNOWN` bar through traffic and all traffic."""

    OPEN, DOUBT, AVOID, LOCAL, BAR, UNKNOWN = range(6)


OPEN, DOUBT, AVOID, LOCAL, BAR, UNKNOWN = Effect

YES, NO = (frozenset(word for word, is_yes in FLAGS.items() if is_yes == wanted) for wanted in (True, False))
_DESIGNATED = frozenset({"designated", "official", "preferred"})
_OTHERS = OTHER_TRAFFIC | {"permit", "residents", "employees", "military"}
_PERMISSIONS = {
    **dict.fromkeys(
        (*YES, *_DESIGNATED, "permissive", "public", "allowed", "permitted", "unrestricted"), OPEN
    ),
    **dict.fromkeys(("discouraged", "unsuitable"), AVOID),
    **dict.fromkeys(PURPOSES, LOCAL),
    **dict.fromkeys(
        (*NO, *_OTHERS, "prohibited", "forbidden", "banned", "denied", "closed", "restricted"), BAR
    ),
}
_ALLOWED = dict.fromkeys((word for word, effect in _PERMISSIONS.items() if effect == OPEN), OPEN)

_UNPAVED = "unpaved gravel fine_gravel compacted pebblestone dirt earth ground soil clay grass sand mud"
_CONDITIONS: dict[str, dict[str, Effect]] = {
    **{key: {"no": OPEN} for key in ("ford", "locked", "narrow", *STATE_KEYS)},
    **dict.fromkeys(("goods", "trailer", "bdouble", "hgv_articulated"), _ALLOWED),
    **{key: {"*": OPEN} for key in ("area", "kerb", *NO_STOPPING_KEYS, *ONE_WAY_KEYS, *TRUCK_ROUTE_KEYS)},
    "construction": dict.fromkeys(("no", "minor", "widening"), OPEN),
    "opening_hours": {"24/7": OPEN},
    "impassable": {"no": OPEN, "yes": BAR},
    "4wd_only": {"no": OPEN, "*": AVOID},
    "route": {"*": OPEN, "ferry": DOUBT, "shuttle_train": DOUBT},
    "surface": {"*": OPEN, **dict.fromkeys(_UNPAVED.split(), AVOID)},
    "tracktype": {"grade1": OPEN, "*": AVOID},
    "smoothness": {
        **dict.fromkeys(("excellent", "good", "intermediate", "bad"), OPEN),
        **dict.fromkeys(("very_bad", "horrible", "very_horrible"), AVOID),
        "impassable": BAR,
    },
}
"""What the values of the keys that need no other key do. "*" stands for the rest, which are else in doubt."""

_SERVICES = {
    **dict.fromkeys(("driveway", "parking_aisle", "drive-through"), LOCAL),
    **dict.fromkeys(("emergency_access", "bus", "busway", "busbay"), BAR),
}
_PASSABLE = frozenset(
    {"no", "entrance", "toll_booth", "border_control", "cattle_grid", "sally_port", "arch", "bump_gate"}
)
_GATES = frozenset({"gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "hampshire_gate"})
_KERBS = {**dict.fromkeys(("lowered", "flush", "rolled", "no"), OPEN), "": DOUBT}

STEEP = 15.0
"""Per cent. A slope from here on is named. It is an assumption, not a limit of any truck."""

_KIND_KEY = re.compile(r"hazmat:([^:]+)(?::forward|:backward)?(?::conditional)?")
_NO_KINDS = frozenset({*HEADINGS, "conditional", "lanes", *(key.split(":")[1] for key in CATEGORY_KEYS)})
_SEVERAL = re.compile(r"\s*[|;]\s*")
_SLOPE = re.compile(r"[-+]?(\d+(?:\.\d+)?)\s*%")


class Verdict(NamedTuple):
    """The tags that bear on one load in one direction.

    Attributes:
        closed: They bar it. Those in `unknown` do so because they were not understood.
        local: They bar it unless it drives to or from a site there.
        avoided: They ask it to go another way if it can.
        doubts: They may restrict it, and were not applied.
    """

    closed: frozenset[str]
    unknown: frozenset[str]
    local: frozenset[str]
    avoided: frozenset[str]
    doubts: frozenset[str]


def _permission(value: str) -> Effect:
    """The strictest of the parts of a merged road. Each part may list several kinds of traffic."""
    effects = []
    for part in value.split("|"):
        words = {word.strip() for word in part.split(";")} - {""}
        effects += [_PERMISSIONS.get(word, UNKNOWN) for word in words - _OTHERS or words]
    return max(effects, default=OPEN)


def _each(judge: Callable[[str], Effect], value: str) -> Effect:
    return max(map(judge, filter(None, _SEVERAL.split(value))), default=OPEN)


def kinds_in(tags: Iterable[str]) -> set[str]:
    """The kinds of load and the tunnel letters that some keys name."""
    return {found[1] for key in tags if (found := _KIND_KEY.fullmatch(key))} - _NO_KINDS


class _TagReading:
    """One sign as some traffic reads it. `found` has the tags by their effect."""

    def __init__(self, sign: Sign, traffic: Traffic) -> None:
        self._tags = {key.removeprefix("access:") if _names_mode(key) else key: v for key, v in sign.tags}
        self._heading, self._traffic, self._load = sign.heading, traffic, traffic.load
        self._read = {"service", "barrier", "incline", UNREADABLE, *PLAIN_SIZES}
        self.found: dict[Effect, set[str]] = defaultdict(set)
        self._by_structure(self._by_access())
        self._by_load()
        for stem, size in SIZES.items():
            self._decide((f"{stem}:hazmat", f"{stem}:hgv", stem), partial(_each, partial(self._fits, size)))
        self._by_plain_sizes()
        for key in self._tags.keys() - self._read:
            self._decide((key,), partial(_each, partial(_condition, _CONDITIONS.get(key, {}))))

    def _words(self, key: str) -> list[str]:
        return list(filter(None, _SEVERAL.split(self._tags.get(key, "").lower())))

    def _said(self, keys: Iterable[str]) -> list[Statement]:
        names = []
        for key in keys:
            variants = (key, *(f"{key}:{heading}" for heading in HEADINGS))
            self._read.update(name + ending for name in variants for ending in ("", ":conditional"))
            names += [f"{key}:{self._heading}", key]
        return list(statements(self._tags, names, self._traffic))

    def _decide(self, keys: Iterable[str], judge: Callable[[str], Effect]) -> str:
        """Apply the first of `keys` that is certain to speak to this traffic, and return that key."""
        decided = ""
        for key, value, tag, certain in self._said(keys):
            effect = judge(value)
            if not certain:
                self.found[min(effect, DOUBT)].add(tag)
            elif not decided:
                self.found[effect].add(tag)
                # What bars a car bars a truck, but what admits a car need not admit one.
                decided = "" if key.startswith("motorcar") else key
        return decided

    def _by_access(self) -> str:
        return self._decide(ACCESS_KEYS, _permission)

    def _fits(self, size: Size, value: str) -> Effect:
        limit = size.parse(value)
        if limit is None:
            return UNKNOWN
        # Agencies write 0 for no limit, and for one that is not known.
        if limit == 0 or (size.measure == "height" and may_be_feet(value)):
            return DOUBT
        return BAR if getattr(self._load, size.measure) > limit + ROUNDING else OPEN

    def _category(self, value: str) -> Effect:
        if value.upper() not in TUNNEL_CATEGORIES:
            return UNKNOWN
        return BAR if self._load.barred_by_tunnel(value) else OPEN

    def _kind(self, kind: str, value: str) -> Effect:
        effect = _permission(value)
        is_usual = kind.removesuffix("s") in KINDS
        if self._load.is_of(kind) is False:
            # In Finland, B is a group of goods that takes in fuel, and A is another.
            is_tunnel = not NO.issuperset(self._words("tunnel"))
            is_plain = is_usual or kind in ("c", "d", "e") or (kind == "b" and is_tunnel)
            return OPEN if is_plain or (effect == OPEN and kind in ("a", "b")) else DOUBT
        # The sign for a water protection area is advice. In a field such as HAZMAT_BAN, a yes is no permit.
        is_advice = kind == "water" and value == "permissive"
        return DOUBT if effect == OPEN and (is_advice or not (is_usual or len(kind) == 1)) else effect

    def _by_load(self) -> None:
        self._decide(("hazmat",), _permission)
        for key in CATEGORY_KEYS:
            self._decide((key,), partial(_each, self._category))
        for kind in kinds_in(self._tags):
            self._decide((f"hazmat:{kind}",), partial(self._kind, kind))

    def _barrier(self, kind: str, stated: str) -> Effect:
        if kind in _GATES:
            return LOCAL if "yes" in self._words("locked") else OPEN if stated else DOUBT
        if kind == "height_restrictor":
            return OPEN if any(key.startswith("maxheight") for key in self._tags) else BAR
        # On a bollard, a general permission is meant for those who fit past it.
        if kind in _PASSABLE or stated.startswith(("hgv", "motor_vehicle")):
            return OPEN
        return _KERBS.get(self._tags.get("kerb", "").lower(), BAR) if kind == "kerb" else BAR

    def _by_structure(self, stated: str) -> None:
        """What a kind of road or barrier implies, unless the access key that is `stated` says otherwise."""
        for service in self._words("service"):
            effect = _SERVICES.get(service, OPEN)
            if not (stated.startswith("hgv") if effect == LOCAL else stated):
                self.found[effect].add(f"service={service}")
        for kind in self._words("barrier"):
            effect = self._barrier(kind, stated)
            self.found[effect].add(f"barrier={kind}" + " with no access tag" * (effect == DOUBT))
        for field in self._words(UNREADABLE):
            self.found[UNKNOWN].add(f"{field}=(cut short or malformed)")
        for slope in self._words("incline"):
            if (found := _SLOPE.fullmatch(slope)) and float(found[1]) >= STEEP:
                self.found[DOUBT].add(f"incline={slope}")

    def _by_plain_sizes(self) -> None:
        """They would stop the truck if they were the room for it."""
        for key in PLAIN_SIZES:
            for value in self._words(key):
                size = metres(f"{value} ft" if key == "height" and may_be_feet(value) else value)
                if size is None or 0 < size < getattr(self._load, key):
                    self.found[DOUBT].add(f"{key}={value}")


def _names_mode(key: str) -> bool:
    """Whether a key is such as `access:hgv`, which is another spelling of `hgv`."""
    return key.startswith(tuple(f"access:{mode}" for mode in ("hazmat", *ACCESS_KEYS)))


def _condition(effects: dict[str, Effect], value: str) -> Effect:
    return effects.get(value, effects.get("*", DOUBT))


@lru_cache(2**16)
def _sign_verdict(sign: Sign, load: Cargo) -> Verdict:
    """Each tag is applied, harmless, or in doubt."""
    passing = _TagReading(sign, Traffic(load)).found
    is_conditional = any(key.endswith(":conditional") for key, _ in sign.tags)
    visiting = _TagReading(sign, Traffic(load, visiting=True)).found if is_conditional else passing
    closed = frozenset(visiting[BAR] | visiting[UNKNOWN])
    local = frozenset(passing[LOCAL] | passing[BAR] | passing[UNKNOWN]) - closed
    avoided = frozenset(passing[AVOID])
    return Verdict(closed, frozenset(visiting[UNKNOWN]), local, avoided, avoided | passing[DOUBT])


def verdict(rules: Rules, load: Cargo) -> Verdict:
    """What a link means for a load that drives it from its source to its target."""
    signs = [*rules.forward, *(Sign(tags, heading) for tags in rules.marks for heading in HEADINGS)]
    given = Verdict(rules.closures, rules.unknown, frozenset(), frozenset(), rules.doubts)
    parts = zip(given, *(_sign_verdict(sign, load) for sign in signs), strict=True)
    return Verdict(*(frozenset().union(*part) for part in parts))


def is_truck_route(rules: Rules) -> bool:
    """Whether a road is signed for trucks or for hazardous loads."""
    for key, value in rules.tags.items():
        plain = key.removeprefix("access:").removesuffix(":forward").removesuffix(":backward")
        signed = YES | _DESIGNATED if key in TRUCK_ROUTE_KEYS else _DESIGNATED
        if plain in ("hgv", "hazmat", *TRUCK_ROUTE_KEYS) and signed.issuperset(_SEVERAL.split(value)):
            return True
    return False


def restricting(tags: Tags) -> Tags:
    """The tags that may restrict some truck, without those that permit."""
    return tuple((key, value) for key, value in tags if _permission(value.lower()) != OPEN)
