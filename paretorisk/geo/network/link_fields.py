"""The fields of a road layer, as the columns of `RoadLinks`."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from functools import cache

import numpy as np
import shapely

from paretorisk.geo.common.options import FIELD_NAMES, BuildSettings
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import ROUNDABOUTS
from paretorisk.geo.common.roads import Objects, RoadLinks, objects, unused
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.common.signposts import ALIAS, DESTINATION, Signpost, naming_key
from paretorisk.geo.common.tags import bears_on_access, plain_key
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.rates import WANTED, require_wanted_unit, warn_if_unusual
from paretorisk.geo.formats.table_layer import REGION_NAMES
from paretorisk.geo.network.nesting import unpacked
from paretorisk.geo.network.tagging import values_of
from paretorisk.tables.headers import heading_key

_OPTIONAL_ROLES = (
    "length",
    "class",
    "oneway",
    "two_way",
    "direction",
    "hazmat",
    "closed_to",
    "truck_cost",
    "load_cost",
    "accident_rate",
)

_CONTROLS = re.compile(r"[\x00-\x1f]")

MISSPELT = 0.82
"""How alike two names are when one letter of six differs."""


def warn_of_misspellings(layer: Layer, settings: BuildSettings, report: BuildReport) -> None:
    """Road files have many other fields, so only a name that is very close to a usual one draws a doubt."""
    usual = {role: FIELD_NAMES[role] for role in _OPTIONAL_ROLES if role not in settings.fields}
    if settings.population is None and settings.regions is None and settings.region_field is None:
        usual["region"] = REGION_NAMES
    known = {heading_key(name) for names in FIELD_NAMES.values() for name in names}
    fields = (name for name in layer.headings or layer.columns if not bears_on_access(name))
    spare = {heading_key(name): name for name in fields if heading_key(name) not in known}
    for names in usual.values():
        if layer.find(*names) is None:
            for close in get_close_matches(heading_key(names[0]), spare, 1, MISSPELT):
                report.warn(
                    f"{layer.file}: the field {spare[close]!r} is ignored; did you mean {names[0]!r}?"
                )


def _link_ids(layer: Layer, field: str | None, report: BuildReport) -> list[str]:
    given = layer.ids(field) if field else list(map(str, range(1, len(layer) + 1)))
    if all(given) and len(set(given)) == len(given):
        return given
    ids, taken, seen = [], set(given), set()
    for position, name in enumerate(given, 1):
        ids.append(name if name and name not in seen else unused(name or str(position), taken))
        seen.add(name)
    if field and (renamed := [new for new, old in zip(ids, given, strict=True) if new != old]):
        report.note(f"Links with a blank or repeated {field} got new ids: {examples(renamed)}.")
    return ids


def _streets(layer: Layer, field: str | None, settings: BuildSettings) -> Objects:
    """Each record's street; or else its route's number. Overture keeps names in an object."""
    if field and heading_key(field) == "names":
        layer = layer.with_fields(
            {field: [unpacked(each, field).get("primary") for each in layer.columns[field]]}
        )
    numbers = values_of(layer, None if "name" in settings.fields else layer.find("ref"))
    tidy = cache(lambda text: " ".join(_CONTROLS.sub(" ", text).replace("|", " / ").split()))
    return objects(
        tidy(name or number) for name, number in zip(values_of(layer, field), numbers, strict=True)
    )


def _items(text: str, *without: str) -> str:
    """Each of a list's values once, tidied."""
    items = (" ".join(each.split()) for each in re.split(r"[;|]", _CONTROLS.sub(" ", text)))
    return ";".join(dict.fromkeys(each for each in items if each and each not in without))


def _signposts(
    layer: Layer, names: Objects, used: Collection[str | None], settings: BuildSettings
) -> Objects:
    """A field that is `used` for something else, as `destination` may be for a node, names nothing."""

    def gathered(key: str) -> list[str]:
        fields = [each for each in layer.columns if naming_key(plain_key(each)) == key and each not in used]
        columns = [values_of(layer, each) for each in fields] or [values_of(layer, None)]
        return list(map(";".join, zip(*columns, strict=True)))

    @cache
    def signpost(name: str, number: str, others: str, signed_to: str, junction: str) -> Signpost:
        own = name, *name.split(";")
        is_ring = junction.lower() in ROUNDABOUTS
        return Signpost(_items(number, *own), _items(others, *own), _items(signed_to), is_ring)

    numbers = values_of(layer, None if settings.fields.get("name") == "" else layer.find("ref"))
    junctions = values_of(layer, layer.find("junction"))
    return objects(map(signpost, names, numbers, gathered(ALIAS), gathered(DESTINATION), junctions))


def _closures(layer: Layer, settings: BuildSettings) -> Objects:
    listed = values_of(layer, layer.road_field("closed_to", settings.fields))
    sets = {text: frozenset(name.strip() for name in text.split("|")) - {""} for text in set(listed)}
    return objects(map(sets.get, listed))


def _flat_lines(layer: Layer) -> Objects:
    if layer.geometries is None:
        return objects([None] * len(layer))
    is_flat = (shapely.get_coordinate_dimension(layer.geometries) <= 2).all()
    return layer.geometries if is_flat else shapely.force_2d(layer.geometries)


def _accident_rates(layer: Layer, field: str | None, report: BuildReport) -> Floats:
    advice = f", {WANTED['accident_rate'].wording}; --field accident_rate= does without it"
    rates = layer.amounts(field, most=1, advice=advice)
    if (rates > 0).any():
        warn_if_unusual("accident_rate", np.nanmax(rates), f"{layer.file}: the largest {field}", report)
    return rates


def _check_units(
    layer: Layer, found: Mapping[str, str | None], settings: BuildSettings, report: BuildReport
) -> None:
    """A field such as `accident_rate_mvmt` is not found by its name, and must not go unmentioned."""
    for role in (role for role in found if role in WANTED):
        if field := found[role]:
            require_wanted_unit(role, field, layer.file, report)
        elif role not in settings.fields:
            for longer in layer.headings_from(role):
                report.warn(f"{layer.file}: the field {longer!r} is ignored; --field {role}=NAME takes it")


def roads_in(
    layer: Layer, tags: Objects, ends: tuple[str, str] | None, settings: BuildSettings, report: BuildReport
) -> RoadLinks:
    """A link for each record, as yet with no direction, and with its length as the file states it."""
    roles = ["id", "name", "class", "length", "truck_cost", "load_cost"]
    roles += ["probability", "consequence"] if settings.population is None else ["accident_rate"]
    found = {role: layer.road_field(role, settings.fields) for role in roles}
    _check_units(layer, found, settings, report)
    used = {**dict(zip(("from", "to"), ends or (), strict=False)), **found}
    report.used["fields"] = {role: field for role, field in used.items() if field}
    sources, targets = (objects(layer.ids(field)) for field in ends or (None, None))
    if ends:
        layer.refuse(
            (sources == "") | (targets == ""), lambda _: f"{ends[0]} and {ends[1]} must both name a node"
        )
    names = _streets(layer, found["name"], settings)
    return RoadLinks(
        layer.file,
        ids=objects(_link_ids(layer, found["id"], report)),
        sources=sources,
        targets=targets,
        two_way=np.zeros(len(layer), bool),
        classes=objects(map(cache(str.lower), values_of(layer, found["class"]))),
        closed_to=_closures(layer, settings),
        rules=objects(map(cache(Rules.of), tags)),
        names=names,
        signposts=_signposts(layer, names, used.values(), settings),
        accident_rate=_accident_rates(layer, found.get("accident_rate"), report),
        lines=_flat_lines(layer),
        km=layer.amounts(found["length"], advice="; to do without this field, pass --field length="),
        truck_cost=layer.amounts(found["truck_cost"]),
        load_cost=layer.amounts(found["load_cost"]),
        expected_harm=layer.amounts(found.get("probability"), most=1)
        * layer.amounts(found.get("consequence")),
        rows=np.arange(len(layer)),
        serials=np.arange(len(layer)),
        pieces=np.zeros(len(layer), np.int64),
        is_minor=np.zeros(len(layer), bool),
        named_nodes=ends is not None,
    )
