"""Whose data a layer holds: which of its lines are roads, where they meet, and what the format lost."""

import numpy as np

from paretorisk.geo.common.options import TIGER_CLASS_FIELDS, BuildSettings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.road_classes import (
    FERRY,
    NOT_FOR_TRUCKS,
    OSM_ROADS,
    TIGER_ROADS,
    class_names,
    classes_of,
)
from paretorisk.geo.common.roads import Flags, Objects, among, objects
from paretorisk.geo.common.tags import OSM_ID_FIELDS, OTHER_LINES
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.network.tagging import values_of

OSM_CREDIT = "Roads: © OpenStreetMap contributors, under the Open Database License (ODbL) 1.0"
_OVERTURE_CREDIT = "Roads: Overture Maps Foundation and © OpenStreetMap contributors, under the ODbL 1.0"
_TIGER_CREDIT = "Roads: TIGER/Line, US Census Bureau"


def is_osm(layer: Layer) -> bool:
    """Whether the fields are those of OpenStreetMap or of an export of it."""
    return layer.find(*OSM_ID_FIELDS, "highway", "fclass") is not None


def _is_overture(layer: Layer) -> bool:
    return bool(layer.find("connectors", "access_restrictions") or {"subtype", "class"} <= set(layer.columns))


def meets_at_vertices(layer: Layer) -> bool:
    """Whether lines that share a vertex meet there. In other data, one of them may be a bridge."""
    return is_osm(layer) or _is_overture(layer) or layer.find(*TIGER_CLASS_FIELDS) is not None


def _lower(layer: Layer, field: str | None) -> Objects:
    return objects(map(str.lower, values_of(layer, field)))


def _of_kinds(kinds: Objects, allowed: frozenset[str]) -> Flags:
    return among(kinds, {text for text in set(kinds) if allowed.issuperset(classes_of(text))})


def no_roads(layer: Layer, tags: Objects, is_network: bool, settings: BuildSettings) -> Objects:
    """For each record that is no road for a truck and was not asked for, what it is; else a blank.

    In an export of the map, a line with no `highway` is no road. In a user's own network, whose links name
    their nodes, it is a road of no stated class.
    """
    wanted, what = class_names(settings.road_classes), objects([""] * len(layer))
    if field := layer.find(*TIGER_CLASS_FIELDS):
        codes = _lower(layer, field)
        what = np.where(_of_kinds(codes, TIGER_ROADS | wanted | {""}), what, codes)
    if _is_overture(layer):
        subtypes = _lower(layer, layer.find("subtype"))
        what = np.where(among(subtypes, {"rail", "water"}), subtypes, what)
    field = layer.find("highway", "fclass")
    kinds = _lower(layer, field if settings.fields.get("class") != "" else None)
    names = {name for text in set(kinds) for name in classes_of(text)}
    # An agency's `highway` field may hold route numbers instead.
    if names & (OSM_ROADS | NOT_FOR_TRUCKS):
        # Geofabrik's word for highway=road.
        allowed = OSM_ROADS | {FERRY} | wanted | ({"unknown"} if field == layer.find("fclass") else set())
        allowed |= {""} if is_network and not layer.find(*OSM_ID_FIELDS) else set()
        what = np.where(_of_kinds(kinds, allowed), what, np.where(kinds == "", "no highway tag", kinds))
    for name in filter(layer.find, OTHER_LINES):
        # In an agency's data, a field of such a name may say what the road crosses.
        values = _lower(layer, layer.find(name))
        what[(kinds == "") & (values != "" if is_osm(layer) else among(values, NOT_FOR_TRUCKS))] = name
    what[among(tags, {each for each in set(tags) if ("area", "yes") in each}) & (what == "")] = "area"
    return what


def note_origin(layer: Layer, report: BuildReport) -> None:
    """Credit the data of a road layer, and say which restrictions it cannot hold."""
    is_export = bool(layer.find(*OSM_ID_FIELDS, "other_tags") or "@id" in layer.columns)
    if layer.find(*TIGER_CLASS_FIELDS):
        report.credits.append(_TIGER_CREDIT)
        lost = "TIGER/Line gives no one-way streets, turn restrictions, size limits or bans, and no bridges"
    elif _is_overture(layer):
        report.credits.append(_OVERTURE_CREDIT)
        lost = "Overture gives no bans on hazardous loads, and its prohibited turns are not read"
    elif layer.find("fclass") and is_export:
        report.credits.append(OSM_CREDIT)
        lost = (
            "Geofabrik's layers hold no access tags, size limits, hazmat bans, barriers or turn "
            "restrictions; build from the .osm.pbf to apply them"
        )
    elif is_export or (layer.find("highway") and OSM_ROADS.intersection(layer.texts(layer.find("highway")))):
        report.credits += [OSM_CREDIT] if is_export else []
        lost = (
            "an export of OpenStreetMap holds no turn restrictions, and only the barriers and tags that "
            "were exported; build from the .osm.pbf to apply them all"
        )
        if not is_export:
            report.assume(f"{lost[0].upper()}{lost[1:]}.")
            return
    else:
        return
    report.warn(f"{layer.file}: {lost}")
    report.assumptions[f"{lost[0].upper()}{lost[1:]}."] = "driving"
