"""Which way each road may be driven."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.road_classes import ROUNDABOUTS
from paretorisk.geo.common.roads import Indices, Objects, RoadLinks, among, objects
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.common.tags import ONE_WAY_KEYS, Tags
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.network.dialects import is_osm
from paretorisk.geo.network.tagging import values_of
from paretorisk.tables.cells import FLAGS
from paretorisk.wording import count

BOTH, FORWARD, BACKWARD, NEITHER, UNSTATED, UNKNOWN = 0, 1, -1, 2, 3, 4

_NAMED_WAYS = {
    **dict.fromkeys(("0", "b", "both", "two-way", "two_way", "twoway", "alternating"), BOTH),
    **dict.fromkeys(("1", "ft", "ab", "forward", "one-way", "one_way", "oneway"), FORWARD),
    **dict.fromkeys(("-1", "tf", "ba", "backward", "reverse", "reversed"), BACKWARD),
    "reversible": NEITHER,
}
_WAYS = {
    "oneway": _NAMED_WAYS | {word: FORWARD if yes else BOTH for word, yes in FLAGS.items()},
    "two_way": {word: BOTH if yes else FORWARD for word, yes in FLAGS.items()},
    "direction": _NAMED_WAYS,
}
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD}
_ESRI = {"n": NEITHER}
_PGROUTING = {"unknown": BOTH, "2": BOTH, "3": NEITHER}

NO_WAY_BACK = 1_000_000
"""The `reverse_cost` with which osm2po marks a one-way link. pgRouting's own mark is a negative cost."""

_SEVERAL = re.compile(r"\s*[|;]\s*")


def _strictest(text: str, meaning: dict[str, int]) -> int:
    """Merged roads list the values of their parts; one one-way part makes the whole so."""
    ways = {meaning.get(part, UNKNOWN) for part in _SEVERAL.split(text)}
    if len(ways) > 1:
        ways -= {BOTH, UNSTATED}
    return max(ways, default=BOTH) if len(ways) < 2 or UNKNOWN in ways else NEITHER


def _stated_ways(
    layer: Layer, settings: BuildSettings, report: BuildReport
) -> tuple[Indices, Objects, Objects]:
    """The direction that each record states, the words in which it does, and any field that differs."""
    doubts = objects([""] * len(layer))
    roles = [role for role in _WAYS if settings.fields.get(role)] or list(_WAYS)
    found = [(role, field) for role in roles if (field := layer.road_field(role, settings.fields))]
    if not found:
        return np.full(len(layer), UNSTATED), doubts.copy(), doubts
    role, field = found[0]
    texts = [text.lower() for text in values_of(layer, field)]
    meaning, seen = _WAYS[role] | {"": UNSTATED}, set(texts)
    is_chosen = bool(settings.fields.get(role))
    if role != "two_way" and ("b" in seen or layer.find("fclass") or (role == "direction" and is_chosen)):
        meaning |= _GEOFABRIK
    elif role == "oneway" and not is_chosen and field != layer.find("directed") and seen & set(_GEOFABRIK):
        links = count(sum(text in _GEOFABRIK for text in texts), "link")
        doubt = f"T and F in the field {field} ({links}) are read as true and false"
        report.assumptions[f"{doubt}, though they may name a direction."] = "driving"
        report.warn(
            f"{layer.file}: {doubt}. If T means towards the line's start and F from it, pass --field "
            f"direction={field}; --field oneway={field} confirms true and false"
        )
    if role != "two_way" and seen & {"ft", "tf"}:
        meaning |= _ESRI | {"": BOTH}
    if role == "oneway" and layer.find("source") and layer.find("target"):
        meaning |= _PGROUTING
    way_of = {text: _strictest(text, meaning) for text in seen}
    ways = np.array([way_of[text] for text in texts])
    # One mapper's slip must not make a whole extract unusable: its road is closed, and named.
    layer.refuse(
        (ways == UNKNOWN) & (role != "oneway" or not is_osm(layer)),
        lambda i: (
            f"{field} is {texts[i]!r}, which is no direction of travel; if the field means something else, "
            f"pass --field {role}="
        ),
    )
    report.used.setdefault("fields", {})[role] = field
    for other_role, other in found[1:]:
        said = np.array([_WAYS[other_role].get(text.lower(), BOTH) for text in values_of(layer, other)])
        doubts[(said != BOTH) & (said != ways)] = (
            f"the field {other}, where {field} differs (--field {other_role}={other} prefers it)"
        )
    return ways, objects(texts), doubts


def _within_costs(ways: Indices, layer: Layer) -> Indices:
    """The directions that pgRouting's costs leave open."""
    if (field := layer.find("reverse_cost", "reverse_co")) is None:
        return ways
    cost, reverse_cost = layer.numbers(layer.find("cost")), layer.numbers(field)
    is_free = np.isin(ways, (BOTH, UNSTATED))
    forward = (is_free | (ways == FORWARD)) & ~(cost < 0)
    backward = (is_free | (ways == BACKWARD)) & ~((reverse_cost < 0) | (reverse_cost == NO_WAY_BACK))
    allowed = np.select([forward & backward, forward, backward], [BOTH, FORWARD, BACKWARD], NEITHER)
    return np.where(ways == UNKNOWN, ways, allowed)


def _own_way(tags: Tags) -> tuple[str, ...]:
    """The most specific one-way tag for trucks, if any. What frees a car need not free a truck."""
    values = {key: value.lower() for key, value in tags}
    if _WAYS["oneway"].get(values.get("oneway:motorcar", "")) == BOTH:
        del values["oneway:motorcar"]
    return next(((key, values[key]) for key in ONE_WAY_KEYS if key in values), ())


def _record_ways(
    layer: Layer, tags: Objects, settings: BuildSettings, report: BuildReport
) -> tuple[Indices, Objects, Objects]:
    ways, words, doubts = _stated_ways(layer, settings, report)
    if (ways == UNSTATED).any() and (is_osm(layer) or layer.find("oneway")):
        junctions, kinds = (objects(layer.texts(layer.find(tag))) for tag in ("junction", "highway"))
        implied = among(junctions, ROUNDABOUTS) | among(kinds, {"motorway", "motorway_link"})
        ways[(ways == UNSTATED) & implied] = FORWARD
    own = {each: _own_way(each) for each in set(tags)}
    for record in np.flatnonzero(among(tags, {each for each, tag in own.items() if tag})):
        words[record] = own[tags[record]][1]
        ways[record] = _strictest(words[record], _WAYS["oneway"])
    return _within_costs(ways, layer), words, doubts


def _listed_each_way(roads: RoadLinks, unstated: Indices) -> bool:
    """Whether most links come with a twin that runs the other way, as in a model's directed network."""
    pairs = set(zip(roads.sources[unstated], roads.targets[unstated], strict=True))
    return 2 * sum((target, source) in pairs for source, target in pairs if source != target) > len(pairs)


def _unstated_are_two_way(roads: RoadLinks, unstated: Indices, layer: Layer, report: BuildReport) -> bool:
    if is_osm(layer) and (not roads.named_nodes or layer.find("osm_id")):
        return True
    two_way = not _listed_each_way(roads, unstated)
    how = "two-way (--one-way changes that)" if two_way else "one-way, since most are listed once each way"
    report.note(f"Links that state no direction ({len(unstated):,}) are taken as {how}.")
    return two_way


def _as_ways_were_drawn(roads: RoadLinks, source: RoadSource) -> RoadLinks:
    """OSMnx turns ways round and leaves their `:forward` tags. Where it does not say which, both bind."""
    field = source.links.find("reversed")
    if field is None and not (source.each_way_listed and is_osm(source.links)):
        return roads

    @cache
    def turned(rules: Rules, word: str) -> Rules:
        is_reversed = FLAGS.get(word.lower())
        return rules.either_way() if is_reversed is None else rules.flipped() if is_reversed else rules

    return replace(
        roads, rules=objects(map(turned, roads.rules, objects(source.links.ids(field))[roads.rows]))
    )


def with_directions(
    roads: RoadLinks, source: RoadSource, tags: Objects, settings: BuildSettings, report: BuildReport
) -> RoadLinks:
    """Set `two_way`, turn the links that run against their drawing, and close those that run neither way."""
    roads = _as_ways_were_drawn(roads, source)
    if source.each_way_listed:
        own = {each: "=".join(_own_way(each)) for each in set(tags)}
        return roads.in_doubt(objects(map(own.get, tags[roads.rows])))
    ways, words, doubts = (each[roads.rows] for each in _record_ways(source.links, tags, settings, report))
    unstated = np.flatnonzero(ways == UNSTATED)
    if len(unstated):
        two_way = settings.two_way
        if two_way is None:
            two_way = _unstated_are_two_way(roads, unstated, source.links, report)
        ways[unstated] = BOTH if two_way else FORWARD
    shut = np.isin(ways, (NEITHER, UNKNOWN))
    for way, word in set(zip(ways[shut].tolist(), words[shut], strict=True)):
        reasons = frozenset({f"oneway={word}" if word else "a negative cost each way"})
        closure = Rules(closures=reasons, unknown=reasons if way == UNKNOWN else frozenset())
        roads = roads.with_rules((ways == way) & (words == word), closure)
    return replace(roads, two_way=ways == BOTH).in_doubt(doubts).reversed_where(ways == BACKWARD)
