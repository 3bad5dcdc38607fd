"""What the tags of one way or node say to one truck. It follows OpenStreetMap's own rules."""

import re
from typing import NamedTuple

LOCAL = "local access"

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
ROADS = {*MAIN_ROADS, *(f"{each}_link" for each in MAIN_ROADS)}
ROADS |= {"unclassified", "residential", "living_street", "service", "road"}

VEHICLES = ("hgv", "motorcar", "motor_vehicle", "vehicle")
OPEN_VALUES = {"yes", "designated", "permissive", "public", "official", "discouraged"}
LOCAL_VALUES = {"destination", "delivery", "private", "customers"}
PASSABLE = {"no", "gate", "lift_gate", "swing_gate", "sliding_gate", "hampshire_gate", "entrance"}
PASSABLE |= {"toll_booth", "border_control", "cattle_grid", "height_restrictor", "sally_port"}

TONNES = {"": 1, "t": 1, "kg": 0.001, "st": 0.90718474, "lbs": 0.00045359237}
METRES = {"": 1, "m": 1, "ft": 0.3048}


class Truck(NamedTuple):
    """`code` is the tunnel code's letter, and `kinds` the load's kinds; None if they are not declared."""

    code: str | None = None
    kinds: frozenset[str] | None = None
    tonnes: float = 40.0
    metres: float = 4.0


def _first(tags, keys, side):
    """The value of the first key that is set. A key for this side comes before the plain one."""
    names = (name for key in keys for name in (f"{key}:{side}", key))
    return next((tags[name] for name in names if name in tags), None)


def _permission(value, rule):
    """A value lists those who may pass. One that is not known lets no truck through."""
    listed = {each.strip() for each in (value or "yes").split(";")}
    return set() if listed & OPEN_VALUES else {LOCAL} if listed & LOCAL_VALUES else {rule}


def _limit(text, units):
    """A size limit as a number. One that cannot be read is zero."""
    if text is None or text in ("none", "default", "unsigned"):
        return float("inf")
    if units is METRES and (feet := re.fullmatch(r"(\d+)' ?(?:(\d+)\")?", text)):
        return int(feet[1]) * 0.3048 + int(feet[2] or 0) * 0.0254
    number = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?([a-z]*)", text)
    return float(number[1].replace(",", ".")) * units.get(number[2], 0) if number else 0


def _sizes(tags, side, truck):
    limits = {
        "weight limit": (truck.tonnes, TONNES, ("maxweight", "maxweightrating")),
        "height limit": (truck.metres, METRES, ("maxheight", "maxheight:physical")),
        "width limit": (2.55, METRES, ("maxwidth", "maxwidth:physical")),
        "length limit": (16.5, METRES, ("maxlength",)),
    }
    return {
        rule
        for rule, (size, units, keys) in limits.items()
        if any(size > _limit(_first(tags, (f"{key}:hgv", key), side), units) for key in keys)
    }


def _cargo(tags, side, truck):
    found = _permission(_first(tags, ["hazmat"], side), "hazmat ban")
    for kind in ("water", "explosive"):
        if truck.kinds is None or kind in truck.kinds:
            found |= _permission(_first(tags, [f"hazmat:{kind}"], side), "ban by kind")
    barring = "BCDE"["BCDE".index(truck.code or "B") :]
    for letter in barring:
        found |= _permission(_first(tags, [f"hazmat:{letter}"], side), "tunnel code")
    category = _first(tags, ("hazmat:adr_tunnel_cat", "hazmat:tunnel_cat"), side)
    if category is not None and (category in set(barring) or category not in set("ABCDE")):
        found.add("tunnel code")
    return found


def _runs(tags, forward):
    implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    keys = (*(f"oneway:{vehicle}" for vehicle in VEHICLES), "oneway")
    value = next((tags[key] for key in keys if key in tags), "yes" if implied else "no")
    return value in ("no", "alternating", *(("yes", "true", "1") if forward else ("-1", "reverse")))


def on_way(tags, forward, truck):
    """The rules that the truck breaks by driving a way in one direction, and `LOCAL` if that applies."""
    if tags.get("highway") not in ROADS or tags.get("area") == "yes":
        return {"not a road"}
    side = "forward" if forward else "backward"
    access = _first(tags, (*VEHICLES, "access"), side)
    found = _permission(access, "access") | _sizes(tags, side, truck) | _cargo(tags, side, truck)
    if tags.get("service") in ("driveway", "parking_aisle"):
        found.add(LOCAL)
    if tags.get("service") == "emergency_access" and access is None:
        found.add("access")
    return found if _runs(tags, forward) else found | {"direction"}


def at_node(tags, truck):
    """Likewise, by passing a node."""
    access = _first(tags, (*VEHICLES, "access"), "")
    if access is None and tags.get("barrier", "no") not in PASSABLE:
        return {"barrier"}
    return _permission(access, "barrier") | _sizes(tags, "", truck) | _cargo(tags, "", truck)
