"""Lines from GeoJSON and GPX, with what their properties say of shipment, plan, trucks and amount."""

import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import read_bytes, refusal
from paretorisk.files.text import decode
from paretorisk.files.values import is_number, is_point
from paretorisk.given_routes.given import GivenLine, GivenRoute, RouteSource
from paretorisk.tables.ids import tidied
from paretorisk.wording import count

_EPSG = re.compile(r"EPSG(?::[\d.]*:|/0/|:)(\d+)$", re.IGNORECASE)
_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else tidied(str(value))


def _quantity(
    properties: Mapping[str, Any], name: str, source: RouteSource, findings: Findings
) -> float | None:
    if not (text := _text(value := properties.get(name))):
        return None
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if is_number(number) and (name != "trucks" or number.is_integer()):
        return number
    kind = "a whole number" if name == "trucks" else "a number with a decimal point"
    source.error(findings, f"{name} must be {kind}, not {quoted(value)}")
    return None


def _line(
    source: RouteSource, properties: Mapping[str, Any], parts: Any, in_order: bool, findings: Findings
) -> list[GivenLine]:
    """The line, unless it has a fault."""
    if not isinstance(parts, list) or not all(isinstance(part, list) for part in parts):
        parts = []
    points = [point for part in parts for point in part]
    for number, point in enumerate(points, 1):
        if not is_point(point):
            source.error(findings, f"point {number} must be two finite numbers, not {quoted(point)}")
            return []
    if len(points) < 2:
        source.error(findings, "a line needs two points or more")
        return []
    properties = {str(key).strip().casefold(): value for key, value in properties.items()}
    plan, shipment, name, key = (_text(properties.get(key)) for key in ("plan", "shipment", "name", "id"))
    trucks, amount = (_quantity(properties, key, source, findings) for key in ("trucks", "amount"))
    route = GivenRoute(source, plan, shipment, (), None if trucks is None else int(trucks), amount)
    arrays = [np.array([point[:2] for point in part], dtype=np.float64) for part in parts if part]
    return [GivenLine(route, arrays, in_order, name or key)]


def _mapping(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def geojson_crs(data: Mapping[str, Any], file: str) -> str | None:
    """The coordinate system that the file names, as a GIS does when it is not longitude and latitude."""
    if data.get("crs") is None:
        return None
    name = str(_mapping(_mapping(data["crs"]).get("properties")).get("name")).strip()
    if name.upper().endswith("CRS84"):
        return "EPSG:4326"
    if found := _EPSG.search(name):
        return f"EPSG:{found[1]}"
    raise refusal("its crs names no EPSG code; save it in longitude and latitude (EPSG:4326)", file)


def geojson_lines(data: Mapping[str, Any], file: str, findings: Findings) -> list[GivenLine]:
    """One line for each feature. Points and areas, such as the sites, are passed over."""
    features = data.get("features") if data["type"] == "FeatureCollection" else [data]
    lines, others = [], 0
    for number, feature in enumerate(map(_mapping, features if isinstance(features, list) else ()), 1):
        source = RouteSource(file, label=f"feature {number}")
        geometry = _mapping(feature.get("geometry", feature))
        kind, parts = geometry.get("type"), geometry.get("coordinates")
        if kind in ("LineString", "MultiLineString"):
            properties = {"id": feature.get("id"), **_mapping(feature.get("properties"))}
            lines += _line(source, properties, [parts] if kind == "LineString" else parts, False, findings)
        elif kind in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
            others += 1
        else:
            source.error(findings, "its geometry must be a LineString or a MultiLineString")
    if others:
        findings.doubt(f"only lines are routes; passed over: {count(others, 'point or area')}", file)
    return lines


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _children(element: Element, *tags: str) -> list[Element]:
    return [child for child in element if _tag(child) in tags]


def _position(point: Element) -> list[Any]:
    texts = [point.get("lon", ""), point.get("lat", "")]
    try:
        return list(map(float, texts))
    except ValueError:
        return texts


def gpx_lines(file: str, findings: Findings) -> list[GivenLine]:
    """One line for each track, or for each route if there is no track: planners write a trip as both."""
    data = read_bytes(file)
    declared = _ENCODING.match(data)
    try:
        root = fromstring(decode(data, file, findings, declared[1].decode() if declared else None).lstrip())
    except DefusedXmlException:
        raise refusal("declares XML entities, which are not read; save it as plain GPX", file) from None
    except ParseError as error:
        raise refusal(f"is not valid XML: {str(error).partition(':')[0]}", file, error.position[0]) from None
    if _tag(root) != "gpx":
        raise refusal(f"is not GPX: its root is {quoted(_tag(root))}", file)
    tracks, routes = _children(root, "trk"), _children(root, "rte")
    if tracks and routes:
        findings.doubt(f"only its tracks are read, not its {count(len(routes), 'route')}", file)
    lines = []
    for number, trip in enumerate(tracks or routes, 1):
        notes = [note for extensions in _children(trip, "extensions") for note in extensions.iter()]
        properties = {_tag(note): note.text for note in (*notes, *_children(trip, "name"))}
        segments = _children(trip, "trkseg") if tracks else [trip]
        parts = [list(map(_position, _children(segment, "trkpt", "rtept"))) for segment in segments]
        source = RouteSource(file, label=f"{'track' if tracks else 'route'} {number}")
        lines += _line(source, properties, parts, True, findings)
    return lines
