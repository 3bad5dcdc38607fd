"""GMNS, the General Modeling Network Specification: link, node, geometry and config tables in one folder."""

import re
from dataclasses import replace
from pathlib import Path

from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.rules import Step, TurnRule
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.table_layer import NODE_NAMES, named, read_table_layer
from paretorisk.tables.reader import Column, find_table
from paretorisk.wording import count

TRUCKS = frozenset({"all", "auto", "truck", "trucks", "hgv", "freight"})
NOT_TRUCKS = frozenset({"walk", "bike", "bus", "rail", "ferry", "transit", "car", "sov", "hov2", "hov3"})
"""Uses. In the specification, `auto` is a group that includes trucks."""

NEARLY_ALL = 0.9
"""If this share of the zones bear the number of one of their nodes, it is no coincidence."""


def _beside(path: Path, name: str, columns: list[Column], report: BuildReport) -> Layer | None:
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


def _truck_access(uses: str) -> str:
    """The `hgv` tag for a list of allowed uses. Uses of no known meaning are passed on, to be named."""
    allowed = set(re.findall(r"\w+", uses.lower()))
    return "" if not allowed or allowed & TRUCKS else "no" if allowed <= NOT_TRUCKS else uses


def read_movements(links: Layer, report: BuildReport) -> list[TurnRule]:
    """The turns of the movement table beside `links`. A link that it lists leads only where it says."""
    names = ("node_id", "ib_link_id", "ob_link_id")
    table = _beside(
        Path(links.file), "movement", [named([name]) for name in (*names, "allowed_uses")], report
    )
    if table is None:
        return []
    nodes, inbound, outbound = (table.ids(table.require(name, None, (name,))) for name in names)
    ids, *ends = (links.ids(links.find(name)) for name in ("link_id", "from_node_id", "to_node_id"))
    record_of, ends_of = {name: record for record, name in enumerate(ids)}, list(zip(*ends, strict=True))
    exits: dict[Step, set[Step]] = {}
    strays = []
    uses = table.texts(table.find("allowed_uses"))
    for row, node, start, stop, allowed in zip(table.rows, nodes, inbound, outbound, uses, strict=True):
        if not all(name in record_of and node in ends_of[record_of[name]] for name in (start, stop)):
            strays.append(row)
            continue
        source, target = ends_of[record_of[stop]]
        listed = exits.setdefault(Step(record_of[start], node), set())
        if not _truck_access(allowed):
            listed.add(Step(record_of[stop], target if source == node else source))
    report.account.append(f"Applied the movements that are listed from {count(len(exits), 'link')}.")
    if strays:
        text = f"Not applied: {count(len(strays), 'movement')} whose links do not meet at their node"
        report.warn(f"{table.file}: {text} (rows {examples(strays)})")
        report.assumptions[f"{text}."] = "driving"
    return [TurnRule((arrival,), frozenset(listed), only=True) for arrival, listed in exits.items()]


def read_gmns(path: Path, links: Layer, nodes: Layer | None, report: BuildReport) -> RoadSource:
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
        stated = zip(links.texts(field), links.texts(links.find("hgv")), strict=True)
        added[links.find("hgv") or "hgv"] = [_truck_access(uses) or own for uses, own in stated]
    crs = _first(config, "crs")
    return RoadSource(
        replace(links.with_fields(added), crs=crs),
        replace(nodes, crs=nodes.crs or crs) if nodes else None,
        zones=_zones(nodes) if nodes else frozenset(),
        length_unit=_first(config, "long_length"),
        states_lengths=True,
    )
