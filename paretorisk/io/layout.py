"""The files of a scenario folder, and the columns of its tables in the order of their records' fields."""

import math

from paretorisk.scenario import ENDS
from paretorisk.tables.reader import TABLE_SUFFIXES, Column


def _id(name: str) -> Column:
    # Whether 12.0 means 12 depends on the other tables, so ids are read as plain text first.
    return Column(name, "text", required=True)


def _number(name: str) -> Column:
    return Column(name, "number", required=True)


def _zero_if_blank(name: str) -> Column:
    return Column(name, "number", default=0.0)


_MATERIAL = Column("material", "text", default="")

TABLES = {
    "links": (
        _id("id"),
        _id("from"),
        _id("to"),
        _number("truck_cost"),
        _zero_if_blank("load_cost"),
        Column("two_way", "flag", default=False),
        Column("closed_to", "text", default=""),
    ),
    "risk": (
        _id("link"),
        _id("region"),
        _zero_if_blank("load_risk"),
        _zero_if_blank("truck_risk"),
        _MATERIAL,
    ),
    "shipments": (
        _id("id"),
        _id("origin"),
        _id("destination"),
        _number("amount"),
        _number("capacity"),
        _MATERIAL,
        Column("max_trucks", "whole"),
    ),
    "material_costs": (_id("link"), _id("material"), _number("truck_cost"), _zero_if_blank("load_cost")),
    "nodes": (_id("id"), _number("x"), _number("y")),
}
REQUIRED_TABLES = ("links", "risk", "shipments")


def _words(name: str) -> Column:
    return Column(name, "text", default="")


def _measure(name: str) -> Column:
    return Column(name, "number", default=math.nan)


LINK_PARTS = {
    _words("name"): "link_names",
    _measure("length_km"): "lengths",
    _words("road_class"): "road_classes",
    Column("minor", "flag", default=False): "minor_links",
    _words("notes"): "link_notes",
    _words("road_number"): "road_numbers",
    _words("other_names"): "other_names",
    _words("signed_to"): "signed_to",
    Column("roundabout", "flag", default=False): "roundabouts",
}
"""What describes a link, as a column or an edge's attribute, and the part of a `Scenario` that holds it."""

NODE_PARTS = {_words("name"): "node_names", _words("arms"): "arms"}
"""Likewise for a node."""

SITE_COLUMNS = {
    end: (_measure(f"{end}_site_x"), _measure(f"{end}_site_y"), _words(f"{end}_site_notes")) for end in ENDS
}

DESCRIPTIONS = {
    "links": tuple(LINK_PARTS),
    "nodes": tuple(NODE_PARTS),
    "shipments": tuple(column for end in ENDS for column in SITE_COLUMNS[end]),
}
"""Further columns, which change no plan."""

NAMED_NODES = (_id("id"), _measure("x"), _measure("y"))
"""The columns of nodes.csv where some node has a name and no position."""

SETTINGS = "scenario.toml"
NOTE_KINDS = "note_kinds.toml"
REGIONS = "regions.geojson"
SHAPES = "link_shapes.geojson"

FILES = frozenset(
    {SETTINGS, NOTE_KINDS, REGIONS, SHAPES, *(stem + suffix for stem in TABLES for suffix in TABLE_SUFFIXES)}
)
