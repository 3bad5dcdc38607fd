"""Opening an input by its format. Only local files are read."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import read_bytes, refusal
from paretorisk.files.text import decode
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.archives import unpacked
from paretorisk.geo.formats.geojson import JSON_SUFFIXES, parse_geojson
from paretorisk.geo.formats.gis_files import SIGNATURES, read_gis
from paretorisk.geo.formats.gmns import read_gmns
from paretorisk.geo.formats.graphml import read_graphml
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.table_layer import (
    NODE_NAMES,
    PLACE_COLUMNS,
    link_columns,
    named,
    read_table_layer,
)
from paretorisk.geo.formats.tntp import node_file_beside, parse_tntp, parse_tntp_nodes
from paretorisk.tables.reader import Column, Findings, find_table

TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
"""The table reader says what to do with the last two."""

_ONLINE = re.compile(r"[a-z][a-z0-9+.-]+://|/vsi", re.IGNORECASE)


def local(given: StrPath) -> Path:
    """The path of a file or folder that exists on this machine."""
    if _ONLINE.match(os.fspath(given)):
        raise refusal("is an address, and only local files are read: download it first", given)
    path = Path(given)
    try:
        is_ordinary, exists = path.is_file() or path.is_dir(), path.exists()
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}", given) from None
    if not is_ordinary:
        raise refusal("is not an ordinary file" if exists else "there is no such file", given)
    return path


def _text(path: Path, file: str, report: BuildReport) -> str:
    findings = Findings()
    text = decode(read_bytes(path), file, findings, report.conventions.encoding)
    report.settle(findings)
    return text


def _read_geometry_file(path: Path, file: str, role: str, asked: str | None, report: BuildReport) -> Layer:
    suffix = path.suffix.lower()
    if suffix == ".gdb":
        return read_gis(path, file, role, asked, report)
    if path.is_dir():
        raise refusal("is a folder: name the file in it", file)
    if suffix in JSON_SUFFIXES:
        return parse_geojson(_text(path, file, report), file)
    if suffix in SIGNATURES:
        return read_gis(path, file, role, asked, report)
    if suffix == ".zip":
        with unpacked(path, file, role, asked) as (copy, inner):
            return _read_geometry_file(copy, file, role, inner, report)
    more = {"roads": ", .osm.pbf, .osm, .graphml, .tntp, a GMNS folder", "population": ", .tif"}.get(role, "")
    raise refusal(
        f"is in no known format: expected .geojson, .gpkg, .shp, .fgb, .gdb, .zip{more}, .csv or .xlsx", file
    )


def read_layer(
    given: StrPath, role: str, asked: str | None, columns: Sequence[Column], report: BuildReport
) -> Layer:
    """The layer that is `asked` for or that fits the role. Of a table, only `columns` are read."""
    path, file = local(given), os.fspath(given)
    try:
        if path.suffix.lower() in TABLES:
            return read_table_layer(given, columns, report, lenient=True, sheet=asked)
        if path.suffix.lower() == ".tntp" and role == "nodes":
            return parse_tntp_nodes(_text(path, file, report), file)
        layer = _read_geometry_file(path, file, role, asked, report)
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}", file) from None
    if not len(layer):
        raise refusal("has no features", file)
    return layer


def _read_nodes(path: StrPath | None, report: BuildReport) -> Layer | None:
    if path is None:
        return None
    report.inputs["nodes"] = path
    extras = (named(["node_type"]), named(["zone_id"]))
    return read_layer(
        path, "nodes", None, (named(NODE_NAMES, required=True), *PLACE_COLUMNS, *extras), report
    )


def read_road_source(settings: BuildSettings, report: BuildReport) -> RoadSource:
    """The links of the road file, with the nodes that were named or that lie beside it."""
    path, file = local(settings.roads), os.fspath(settings.roads)
    if path.is_dir() and path.suffix.lower() != ".gdb":
        table = find_table(path, "link")
        if table is None:
            raise refusal(
                "is a folder without the link.csv of a GMNS network: name the road file in it", file
            )
        path, file = table, os.fspath(table)
        report.inputs |= {role: table for role, given in report.inputs.items() if given == settings.roads}
    suffix = path.suffix.lower()
    if suffix in (".graphml", ".xml"):
        source = read_graphml(read_bytes(path), file)
        return source._replace(nodes=_read_nodes(settings.nodes, report) or source.nodes)
    if suffix == ".tntp":
        nodes = _read_nodes(settings.nodes or node_file_beside(path), report)
        return parse_tntp(_text(path, file, report), file, nodes, report)
    links = read_layer(file, "roads", settings.roads_layer, link_columns(settings), report)
    if suffix in TABLES and links.find("from_node_id") and links.find("to_node_id"):
        return read_gmns(
            path, links, _read_nodes(settings.nodes or find_table(path.parent, "node"), report), report
        )
    return RoadSource(links, _read_nodes(settings.nodes, report))
