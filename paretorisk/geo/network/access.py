"""From tags to rules: the one place that decides where a truck may drive."""

import re
from collections.abc import Callable, Iterator

from paretorisk.geo.common.rules import Bar, Rules
from paretorisk.geo.common.tags import (
    ACCESS_KEYS,
    CATEGORY_KEYS,
    HEADINGS,
    HEIGHT_KEYS,
    ONE_WAY_KEYS,
    PLAIN_SIZES,
    STATE_KEYS,
    UNREADABLE,
    USUAL_KINDS,
    WEIGHT_KEYS,
    Tags,
)
from paretorisk.geo.network.sizes import TRUCK_WIDTH, may_be_feet, metres, tonnes
from paretorisk.tables.cells import FLAGS

OPEN = frozenset(
    {"permissive", "designated", "official", "public", "allowed", "permitted", "preferred", "unrestricted"}
    | {word for word, yes in FLAGS.items() if yes}
)
LOCAL = frozenset({"destination", "delivery", "private", "customers", "customer", "local"})
CLOSED = frozenset(
    {"prohibited", "forbidden", "banned", "denied", "closed", "restricted", "agricultural", "forestry"}
    | {"permit", "residents", "employees", "military", "emergency", "psv", "bus", "taxi"}
    | {word for word, yes in FLAGS.items() if not yes}
)
_ADVICE = frozenset({"discouraged", "unsuitable"})

_LOCAL_SERVICES = frozenset({"driveway", "parking_aisle", "drive-through"})
_CLOSED_SERVICES = frozenset({"emergency_access", "bus", "busway", "busbay"})

_PASSABLE = frozenset(
    {"no", "entrance", "toll_booth", "border_control", "cattle_grid", "sally_port", "arch", "bump_gate"}
)
_GATES = frozenset(
    {"gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "hampshire_gate", "height_restrictor"}
)
"""They let a truck pass unless their other tags say otherwise. Every other barrier stops it."""

_HARMLESS = {
    "smoothness": frozenset({"excellent", "good", "intermediate", "bad"}),
    **dict.fromkeys(("ford", "locked", "impassable", *STATE_KEYS), frozenset({"no"})),
    "construction": frozenset({"no", "minor", "widening"}),
    "opening_hours": frozenset({"24/7"}),
    **dict.fromkeys(("maxwidth", "maxlength", "maxaxleload"), frozenset({"none", "default"})),
    **dict.fromkeys(("goods", "trailer", "bdouble", "hgv_articulated"), OPEN),
}
_READ_ELSEWHERE = frozenset({"area", "service", *ONE_WAY_KEYS, *PLAIN_SIZES})
_KIND_KEY = re.compile(r"hazmat:([^:]+)(?::forward|:backward)?")
_NO_KINDS = frozenset({*HEADINGS, "conditional", "lanes", *(key.split(":")[1] for key in CATEGORY_KEYS)})
_SEVERAL = re.compile(r"\s*[|;]\s*")


class _TagReading:
    """The tags of one road or node, and what has been made of them so far."""

    def __init__(self, tags: Tags) -> None:
        self.tags = {key: value.lower() for key, value in tags}
        self.read, self.unknown, self.unapplied = set(_READ_ELSEWHERE), set[str](), set[str]()

    def first(self, heading: str, *keys: str) -> tuple[str, list[str]]:
        """The first of `keys` that is set for this direction, and its values. Merged roads have several."""
        names = [name for key in keys for name in (f"{key}:{heading}", key)]
        self.read.update(names)
        key = next((name for name in names if name in self.tags), "")
        return key, list(filter(None, _SEVERAL.split(self.tags.get(key, ""))))

    def not_understood(self, key: str, value: str, bar: Bar | None = None) -> Bar:
        self.unknown.add(f"{key}={value}")
        return (bar or Bar(""))._replace(reason=f"{key}={value}")

    def by_permission(self, heading: str, keys: tuple[str, ...], bar: Bar) -> Iterator[Bar]:
        key, values = self.first(heading, *keys)
        for value in values:
            if value in LOCAL or value in CLOSED:
                yield bar._replace(reason=f"{key}={value}", local=value in LOCAL)
            elif value in _ADVICE:
                self.unapplied.add(f"{key}={value}")
            elif value not in OPEN:
                yield self.not_understood(key, value, bar)

    def by_size(
        self, heading: str, keys: tuple[str, ...], parse: Callable[[str], float | None], bar: Bar
    ) -> Iterator[Bar]:
        for stem in (*keys, *(f"{key}:{mode}" for key in keys for mode in ("hgv", "hazmat"))):
            key, values = self.first(heading, stem)
            for value in values:
                if (limit := parse(value)) is None:
                    yield self.not_understood(key, value)
                elif limit == 0:
                    # Agencies write 0 for no limit, and for one that is not known.
                    self.unapplied.add(f"{key}=0")
                else:
                    if bar.test == "height" and may_be_feet(value):
                        self.unapplied.add(f"{key}={value} if it means feet")
                    yield bar._replace(reason=key, limit=limit)

    def by_load(self, heading: str) -> Iterator[Bar]:
        yield from self.by_permission(heading, ("hazmat",), Bar(""))
        for stem in CATEGORY_KEYS:
            key, values = self.first(heading, stem)
            for value in values:
                if value in tuple("abcde"):
                    yield Bar(f"{key}={value.upper()}", "tunnel", word=value.upper())
                else:
                    yield self.not_understood(key, value)
        kinds = {found[1] for key in self.tags if (found := _KIND_KEY.fullmatch(key))} - _NO_KINDS
        for kind in kinds:
            if kind in tuple("bcde"):
                for bar in self.by_permission(heading, (f"hazmat:{kind}",), Bar("", "tunnel")):
                    reason = bar.reason.replace(f":{kind}", f":{kind.upper()}", 1)
                    yield bar._replace(reason=reason, word=kind.upper())
            else:
                word = "explosive" if kind == "explosives" else kind
                if word not in (*USUAL_KINDS, "a") and OPEN.issuperset(
                    self.first(heading, f"hazmat:{kind}")[1]
                ):
                    # In a field such as HAZMAT_BAN, a yes does not mean that the road is open.
                    self.unapplied.add(f"hazmat:{kind}")
                yield from self.by_permission(heading, (f"hazmat:{kind}",), Bar("", "kind", word=word))

    def by_structure(self, heading: str) -> Iterator[Bar]:
        """What a kind of road or barrier implies, where no access tag says otherwise."""
        stated, values = self.first(heading, *ACCESS_KEYS)
        for service in self.first(heading, "service")[1]:
            is_local = service in _LOCAL_SERVICES
            if (is_local and not stated.startswith("hgv")) or (service in _CLOSED_SERVICES and not stated):
                yield Bar(f"service={service}", local=is_local)
        for barrier in set(self.first(heading, "barrier")[1]) - _PASSABLE:
            if barrier not in _GATES:
                # On a bollard, a general permission is meant for those who fit past it.
                if not stated.startswith(ACCESS_KEYS[:3]):
                    yield Bar(f"barrier={barrier}")
            elif barrier == "height_restrictor":
                if not self.first(heading, *HEIGHT_KEYS)[0]:
                    yield Bar(f"barrier={barrier}")
            elif "yes" in self.first(heading, "locked")[1]:
                yield Bar("locked=yes", local=True)
            elif not values:
                self.unapplied.add(f"barrier={barrier} with no access tag")
        for key, value in (("impassable", "yes"), ("smoothness", "impassable")):
            if self.tags.get(key) == value:
                self.read.add(key)
                yield Bar(f"{key}={value}")
        for field in self.first(heading, UNREADABLE)[1]:
            yield self.not_understood(field, "(cut short or malformed)")

    def doubts(self) -> Iterator[Bar]:
        """The plain sizes that would stop a truck if they were the room for it."""
        for key in PLAIN_SIZES:
            for value in filter(None, _SEVERAL.split(self.tags.get(key, ""))):
                size = metres(f"{value} ft" if key == "height" and may_be_feet(value) else value)
                if size is None:
                    yield Bar(f"{key} that is not understood")
                elif size and key == "height":
                    yield Bar("height below the truck's", "height", size)
                elif 0 < size < TRUCK_WIDTH:
                    yield Bar(f"width under {TRUCK_WIDTH:g} m")

    def bars(self, heading: str) -> frozenset[Bar]:
        return frozenset(
            (
                *self.by_permission(heading, ACCESS_KEYS, Bar("")),
                *self.by_load(heading),
                *self.by_size(heading, WEIGHT_KEYS, tonnes, Bar("", "weight")),
                *self.by_size(heading, HEIGHT_KEYS, metres, Bar("", "height")),
                *self.by_structure(heading),
            )
        )


def rules_of(tags: Tags) -> Rules:
    """What the tags of a road or a node demand. Each tag is applied, harmless, or named as not applied."""
    if not tags:
        return Rules()
    reading = _TagReading(tags)
    forward, backward = map(reading.bars, HEADINGS)
    unread = {
        key
        for key, value in reading.tags.items()
        if key not in reading.read and value not in _HARMLESS.get(key, ())
    }
    unapplied, unknown = frozenset(reading.unapplied | unread), frozenset(reading.unknown)
    return Rules(forward, backward, unapplied, unknown, frozenset(reading.doubts()))
