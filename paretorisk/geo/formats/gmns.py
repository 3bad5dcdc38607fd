"""GMNS, the General Modeling Network Specification: link, node, geometry and config tables in one folder."""

import re
from dataclasses import replace
from pathlib import Path

from paretorisk.geo.common.report import Report
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.table_layer import NODE_NAMES, named, read_table_layer
from paretorisk.tables.reader import Column, find_table

NOT_TRUCKS = frozenset({"walk", "bike", "bus", "rail", "ferry", "transit"})
"""A link that allows only these uses is closed to trucks."""

NEARLY_ALL = 0.9
"""If this share of the zones bear the number of one of their nodes, it is no coincidence."""


def _beside(path: Path, name: str, columns: list[Column], report: Report) -> Layer | None:
    found = find_table(path.parent, name)
    if found is None:
        return None
    report.inputs[name] = found
    return read_table_layer(found, columns, report)


def _first(config: Layer | None, name: str) -> str | None:
    field = config.find(name) if config else None
    return config.texts(field)[0] or None if config and field else None


def _zones(nodes: Layer) -> frozenset[str]:
    """Nodes typed as centroids; or else, where zones are numbered after a few of the nodes, those nodes."""
    ids = nodes.ids(nodes.require("the node's id", None, NODE_NAMES))
    kinds, zone_of = nodes.texts(nodes.find("node_type")), nodes.ids(nodes.find("zone_id"))
    typed = frozenset(node for node, kind in zip(ids, kinds, strict=True) if kind.lower() == "centroid")
    own = frozenset(node for node, zone in zip(ids, zone_of, strict=True) if node == zone)
    is_custom = len(own) > max(1, NEARLY_ALL * len(set(zone_of) - {""})) and 2 * len(own) < len(ids)
    return typed or (own if is_custom else frozenset())


def read_gmns(path: Path, links: Layer, nodes: Layer | None, report: Report) -> RoadSource:
    """The network whose link table, already read, is at `path`."""
    config = _beside(
        path, "config", [named([name]) for name in ("long_length", "crs", "dataset_name")], report
    )
    added: dict[str, list[str]] = {}
    if shapes := _beside(path, "geometry", [named(["geometry_id"]), named(["geometry"])], report):
        keys, texts = (shapes.require(name, None, (name,)) for name in ("geometry_id", "geometry"))
        shape_of = dict(zip(shapes.ids(keys), shapes.texts(texts), strict=True))
        own = zip(links.texts(links.find("geometry")), links.ids(links.find("geometry_id")), strict=True)
        added[links.find("geometry") or "geometry"] = [text or shape_of.get(key, "") for text, key in own]
    if field := links.find("allowed_uses"):
        uses = (set(re.findall(r"\w+", text.lower())) for text in links.texts(field))
        added["hgv"] = ["no" if allowed and allowed <= NOT_TRUCKS else "" for allowed in uses]
    crs = _first(config, "crs")
    return RoadSource(
        replace(links.with_fields(added), crs=crs),
        replace(nodes, crs=nodes.crs or crs) if nodes else None,
        zones=_zones(nodes) if nodes else frozenset(),
        length_unit=_first(config, "long_length"),
        states_lengths=True,
    )
