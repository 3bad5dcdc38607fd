"""Which way each road may be driven, and by what."""

import re
from dataclasses import replace

import numpy as np

from paretorisk.geo.common.options import Settings
from paretorisk.geo.common.report import Report
from paretorisk.geo.common.roads import Indices, Objects, Roads, among, objects
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.table_layer import HAZMAT_TAG, TRUCK_ACCESS
from paretorisk.scenario import ALL_MATERIALS
from paretorisk.tables.cells import FLAGS
from paretorisk.wording import count

BOTH, FORWARD, BACKWARD, NEITHER, UNSTATED = 0, 1, -1, 2, 3

_NAMED_WAYS = {
    **dict.fromkeys(("0", "b", "both", "two-way", "two_way", "twoway", "alternating"), BOTH),
    **dict.fromkeys(("1", "ft", "ab", "forward", "one-way", "one_way", "oneway"), FORWARD),
    **dict.fromkeys(("-1", "tf", "ba", "backward", "reverse"), BACKWARD),
    "reversible": NEITHER,
}
_WAYS = {
    "oneway": _NAMED_WAYS | {word: FORWARD if yes else BOTH for word, yes in FLAGS.items()},
    "two_way": {word: BOTH if yes else FORWARD for word, yes in FLAGS.items()},
    "direction": _NAMED_WAYS,
}
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD}
_ESRI = {"n": NEITHER}

_BARS = frozenset({"no", "false", "0", "destination", "delivery", "private"})
"""Local access is barred too, since a scenario cannot tell it from through traffic."""

_SEVERAL = re.compile(r"\s*[|;]\s*")
_OTHER_TAG = re.compile(r'"((?:hazmat[^"]*|oneway|junction|access|vehicle|motor_vehicle|hgv))"=>"([^"]*)"')


def with_osm_tags(layer: Layer) -> Layer:
    """The layer with fields for the tags that GDAL's OpenStreetMap export packs into `other_tags`."""
    tags: dict[str, list[str]] = {}
    for index, text in enumerate(layer.texts(field) if (field := layer.find("other_tags")) else ()):
        for key, value in _OTHER_TAG.findall(text):
            if key not in tags:
                tags[key] = [""] * len(layer)
            tags[key][index] = value
    return layer.with_fields({key: values for key, values in tags.items() if key not in layer.columns})


def _stated_ways(layer: Layer, settings: Settings, report: Report) -> Indices:
    roles = [role for role in _WAYS if settings.fields.get(role)] or list(_WAYS)
    found = [(role, field) for role in roles if (field := layer.road_field(role, settings.fields))]
    if not found:
        return np.full(len(layer), UNSTATED)
    role, field = found[0]
    texts = [text.lower() for text in layer.ids(field)]
    meaning, seen = _WAYS[role] | {"": UNSTATED}, set(texts)
    if role != "two_way" and ("b" in seen or layer.find("fclass")):
        meaning |= _GEOFABRIK
    if role != "two_way" and seen & {"ft", "tf"}:
        meaning |= _ESRI | {"": BOTH}
    for merged in seen - meaning.keys():
        # Merged roads list the values of their parts; one one-way part makes the whole so.
        if set(parts := _SEVERAL.split(merged)) <= meaning.keys():
            meaning[merged] = max((meaning[part] for part in parts), key=abs)
    layer.refuse(
        [text not in meaning for text in texts],
        lambda i: (
            f"{field} is {texts[i]!r}, which is no direction of travel; if the field means something else, "
            f"pass --field {role}="
        ),
    )
    report.used.setdefault("fields", {})[role] = field
    return np.array([meaning[text] for text in texts])


def _listed_each_way(roads: Roads, unstated: Indices) -> bool:
    """Whether most links come with a twin that runs the other way, as in a model's directed network."""
    pairs = set(zip(roads.sources[unstated], roads.targets[unstated], strict=True))
    return 2 * sum((target, source) in pairs for source, target in pairs if source != target) > len(pairs)


def with_directions(roads: Roads, source: RoadSource, settings: Settings, report: Report) -> Roads:
    """Set `two_way`, turn the links that run against their drawing, and close those that run neither way."""
    layer = source.links
    ways = np.full(len(roads), FORWARD)
    if not source.each_way_listed:
        ways = _stated_ways(layer, settings, report)[roads.rows]
        if (ways == UNSTATED).any() and layer.find("oneway", "osm_id", "osmid"):
            junctions, kinds = (objects(layer.texts(layer.find(tag))) for tag in ("junction", "highway"))
            implied = among(junctions, {"roundabout", "circular"}) | (kinds == "motorway")
            ways[(ways == UNSTATED) & implied[roads.rows]] = FORWARD
    unstated = np.flatnonzero(ways == UNSTATED)
    if len(unstated):
        two_way = settings.two_way
        if two_way is None:
            two_way = not _listed_each_way(roads, unstated)
            how = (
                "two-way (--one-way changes that)"
                if two_way
                else "one-way, since most are listed once each way"
            )
            report.note(f"Links that state no direction ({len(unstated):,}) are taken as {how}.")
        ways[unstated] = BOTH if two_way else FORWARD
    closed_to = roads.closed_to.copy()
    closed_to[ways == NEITHER] = frozenset({ALL_MATERIALS})
    return replace(roads, two_way=ways == BOTH, closed_to=closed_to).reversed_where(ways == BACKWARD)


def _barring(layer: Layer, field: str | None, words: frozenset[str] = _BARS) -> list[int]:
    texts = layer.ids(field)
    barring = {text for text in set(texts) if words.intersection(_SEVERAL.split(text.lower()))}
    return [index for index, text in enumerate(texts) if text in barring] if barring else []


def closures(layer: Layer, settings: Settings, report: Report) -> tuple[Objects, Objects]:
    """For each record, the materials that it is closed to, and the kinds of cargo that its tags bar."""
    listed = layer.texts(layer.road_field("closed_to", settings.fields))
    sets = {text: frozenset(name.strip() for name in text.split("|")) - {""} for text in set(listed)}
    closed_to, barred = objects(map(sets.get, listed)), objects([frozenset()] * len(listed))
    shut: set[int] = set()
    for field in filter(None, map(layer.find, TRUCK_ACCESS)):
        shut -= {index for index, text in enumerate(layer.texts(field)) if text}
        shut.update(_barring(layer, field, frozenset({"no"})))
    shut.update(_barring(layer, layer.road_field("hazmat", settings.fields)))
    for field in layer.columns:
        if not (tag := HAZMAT_TAG.fullmatch(field)):
            continue
        kind = tag[1].lower()
        if "conditional" in kind:
            if timed := sum(map(bool, layer.texts(field))):
                report.warn(
                    f"{layer.file}: {field} is set on {count(timed, 'link')}; such rules are not applied"
                )
        elif kind in ("forward", "backward"):
            shut.update(_barring(layer, field))
        else:
            for index in _barring(layer, field):
                barred[index] |= {kind}
    closed_to[sorted(shut)] = frozenset({ALL_MATERIALS})
    return closed_to, barred
