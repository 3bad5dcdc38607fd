"""From a road file of any format to `Roads`."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import shapely

from paretorisk.errors import InputError, Problem
from paretorisk.geo.common.options import FIELD_NAMES, Settings, length_unit_named
from paretorisk.geo.common.report import Report, examples
from paretorisk.geo.common.roads import Roads, objects, unused
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.sources import read_road_source
from paretorisk.geo.formats.table_layer import HAZMAT_TAG, REGION_NAMES
from paretorisk.geo.network.access import closures, with_directions, with_osm_tags
from paretorisk.geo.network.junctions import joined_at_ends
from paretorisk.geo.network.lengths import with_lengths
from paretorisk.geo.network.link_lines import between_named_nodes, has_line, on_plane
from paretorisk.geo.network.selection import centroids
from paretorisk.tables.headers import heading_key, unit_in
from paretorisk.wording import count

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
)

MISSPELT = 0.82
"""How alike two names are when one letter of six differs."""


def read_roads(settings: Settings, report: Report) -> tuple[Roads, Layer]:
    """The roads, and the layer that they came from."""
    source = read_road_source(settings, report)
    if not len(source.links):
        raise InputError(Problem("has no links", source.links.file))
    source = source._replace(links=with_osm_tags(source.links).with_shapes())
    layer, ends = source.links, end_fields(source.links, settings)
    if ends:
        layer = _without_landmarks(layer, ends, report)
        source = source._replace(links=layer)
    _warn_of_misspellings(layer, settings, report)
    roads = _attributes(layer, ends, settings, report)
    if ends:
        roads = between_named_nodes(roads, source, settings, report)
    else:
        roads = on_plane(roads.take(has_line(roads, report)), layer.crs, settings, report)
        from_osm = layer.find("osm_id", "osmid", "highway", "fclass") is not None
        roads = joined_at_ends(roads, settings.join_distance, from_osm, report)
    roads = with_directions(_with_lengths(roads, source, settings, report), source, settings, report)
    roads = roads.take(roads.sources != roads.targets)
    if not len(roads):
        raise InputError(Problem("has no link between two different nodes", layer.file))
    roads = replace(roads, zones=source.zones | centroids(roads), serials=np.arange(len(roads)))
    report.note(f"Read {count(len(roads), 'link')} from {Path(layer.file).name}.")
    return roads, layer


def end_fields(layer: Layer, settings: Settings) -> tuple[str, str] | None:
    """The fields that name each link's two nodes, if there are such."""
    if any(settings.fields.get(role) for role in ("from", "to")):
        first, second = (
            layer.require(
                f"the {role} node", settings.fields.get(role), FIELD_NAMES[role], f"--field {role}=NAME"
            )
            for role in ("from", "to")
        )
        return first, second
    if not settings.fields.keys() & {"from", "to"}:
        for names in zip(FIELD_NAMES["from"], FIELD_NAMES["to"], strict=True):
            start, stop = map(layer.find, names)
            if start and stop:
                return start, stop
    if layer.geometries is None:
        cause = (
            "has neither lines nor `from` and `to` fields: name them with --field from=NAME --field to=NAME"
        )
        raise InputError(
            Problem(f"{cause}; its fields are {examples(layer.headings or layer.columns, 20)}", layer.file)
        )
    return None


def _without_landmarks(layer: Layer, ends: tuple[str, str], report: Report) -> Layer:
    """Leave out points and areas that join no nodes, as in a file that lists its nodes beside its links."""
    if layer.geometries is None:
        return layer
    stray = np.isin(shapely.get_dimensions(layer.geometries), (0, 2))
    for field in ends if stray.any() else ():
        stray &= objects(layer.texts(field)) == ""
    if stray.all() or not stray.any():
        return layer
    rows = layer.rows_of(stray)
    report.warn(f"{layer.file}: left out {count(len(rows), 'feature')} with no line (rows {examples(rows)})")
    return layer.take(~stray)


def _warn_of_misspellings(layer: Layer, settings: Settings, report: Report) -> None:
    """Road files have many other fields, so only a name that is very close to a usual one draws a doubt."""
    usual = {role: FIELD_NAMES[role] for role in _OPTIONAL_ROLES if role not in settings.fields}
    if settings.population is None and settings.regions is None and settings.region_field is None:
        usual["region"] = REGION_NAMES
    known = {heading_key(name) for names in FIELD_NAMES.values() for name in names}
    fields = (name for name in layer.headings or layer.columns if not HAZMAT_TAG.fullmatch(name))
    spare = {heading_key(name): name for name in fields if heading_key(name) not in known}
    for names in usual.values():
        if layer.find(*names) is None:
            for close in get_close_matches(heading_key(names[0]), spare, 1, MISSPELT):
                report.warn(
                    f"{layer.file}: the field {spare[close]!r} is ignored; did you mean {names[0]!r}?"
                )


def _link_ids(layer: Layer, field: str | None, report: Report) -> list[str]:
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


def _attributes(layer: Layer, ends: tuple[str, str] | None, settings: Settings, report: Report) -> Roads:
    roles = ["id", "class", "length", "truck_cost", "load_cost"]
    if settings.population is None:
        roles += ["probability", "consequence"]
    found = {role: layer.road_field(role, settings.fields) for role in roles}
    used = {**dict(zip(("from", "to"), ends or (), strict=False)), **found}
    report.used["fields"] = {role: field for role, field in used.items() if field}
    sources, targets = (objects(layer.ids(field)) for field in ends or (None, None))
    if ends:
        layer.refuse(
            (sources == "") | (targets == ""), lambda _: f"{ends[0]} and {ends[1]} must both name a node"
        )
    closed_to, barred = closures(layer, settings, report)
    return Roads(
        layer.file,
        ids=objects(_link_ids(layer, found["id"], report)),
        sources=sources,
        targets=targets,
        two_way=np.zeros(len(layer), bool),
        classes=objects(map(str.lower, layer.ids(found["class"]))),
        closed_to=closed_to,
        barred=barred,
        lines=objects([None] * len(layer))
        if layer.geometries is None
        else shapely.force_2d(layer.geometries),
        km=layer.amounts(found["length"], advice="; to do without this field, pass --field length="),
        truck_cost=layer.amounts(found["truck_cost"]),
        load_cost=layer.amounts(found["load_cost"]),
        expected_harm=layer.amounts(found.get("probability"), most=1)
        * layer.amounts(found.get("consequence")),
        rows=np.arange(len(layer)),
        serials=np.arange(len(layer)),
        named_nodes=ends is not None,
    )


def _with_lengths(roads: Roads, source: RoadSource, settings: Settings, report: Report) -> Roads:
    field = report.used["fields"].get("length", "")
    declared = length_unit_named(
        source.length_unit or unit_in(field) or field.replace(" ", "_").rpartition("_")[2]
    )
    given = length_unit_named(settings.length_unit) if settings.length_unit else None
    if given and not field:
        report.warn(
            f"{roads.file}: --length-unit has no effect without a length field; see --field length=NAME"
        )
    straight = source.links.geometries is None
    trusted = source.states_lengths or straight or bool(given or settings.fields.get("length"))
    return with_lengths(roads, given, declared, trusted, report)
