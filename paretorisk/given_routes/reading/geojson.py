"""Lines from GeoJSON."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import refusal
from paretorisk.files.values import is_point
from paretorisk.given_routes.given import GivenLine, RouteSource
from paretorisk.given_routes.reading.properties import Properties
from paretorisk.wording import count

_EPSG = re.compile(r"EPSG(?::[\d.]*:|/0/|:)(\d+)$", re.IGNORECASE)


def members(value: object) -> Mapping[str, Any]:
    """Those of a JSON object. Any other value has none."""
    return value if isinstance(value, Mapping) else {}


def items(value: object) -> list[Any]:
    """Those of a JSON array. Any other value has none."""
    return value if isinstance(value, list) else []


def untimed(points: list[Any]) -> Floats:
    """A part of a `GivenLine`. Raises `InputError` unless all are points."""
    for number, point in enumerate(points, 1):
        if not is_point(point):
            raise InputError(f"point {number} must be two finite numbers, not {quoted(point)}")
    return np.array([(*point[:2], np.nan) for point in points], dtype=np.float64)


def _crs(data: Mapping[str, Any], file: str) -> str | None:
    """The coordinate system that the file names, as a GIS does when it is not longitude and latitude."""
    if data.get("crs") is None:
        return None
    name = str(members(members(data["crs"]).get("properties")).get("name")).strip()
    if name.upper().endswith("CRS84"):
        return "EPSG:4326"
    if found := _EPSG.search(name):
        return f"EPSG:{found[1]}"
    raise refusal("its crs names no EPSG code; save it in longitude and latitude (EPSG:4326)", file)


def _lines_in(geometry: Any, others: Counter[str]) -> Iterator[list[Floats]]:
    """The parts of each line. What is no line is counted in `others`."""
    kind, coordinates = members(geometry).get("type"), members(geometry).get("coordinates")
    if kind == "GeometryCollection" and items(geometry.get("geometries")):
        for member in geometry["geometries"]:
            yield from _lines_in(member, others)
    elif not geometry or kind == "GeometryCollection" or coordinates == []:
        others["empty feature"] += 1
    elif kind in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
        others["point" if "Point" in kind else "area"] += 1
    elif kind in ("LineString", "MultiLineString"):
        given = [coordinates] if kind == "LineString" else items(coordinates)
        parts = [untimed(part) for part in map(items, given) if part]
        if sum(map(len, parts)) < 2 or not all(isinstance(part, list) for part in given):
            raise InputError("a line needs two points or more")
        yield parts
    else:
        raise InputError("its geometry must be a LineString or a MultiLineString")


def geojson_lines(data: Mapping[str, Any], file: str, findings: Findings) -> list[GivenLine]:
    """The lines of every feature. Points and areas, such as the sites, are passed over."""
    features = items(data.get("features")) if data["type"] == "FeatureCollection" else [data]
    lines, others, crs, properties = [], Counter[str](), _crs(data, file), Properties(file, findings)
    for number, feature in enumerate(map(members, features), 1):
        source = RouteSource(file, label=f"feature {number}")
        geometry = (
            feature.get("geometry") if feature.get("type") == "Feature" else feature.get("geometry", feature)
        )
        try:
            found = list(_lines_in(geometry, others))
        except InputError as error:
            source.error(findings, str(error))
            continue
        if found:
            route, name = properties.route(
                source, {"id": feature.get("id"), **members(feature.get("properties"))}
            )
            lines += [GivenLine(route, parts, False, name, crs=crs) for parts in found]
    properties.doubt_unread()
    if others["point"] and not lines:
        cause = (
            "holds no routes, only points; join them into lines, or save them as a table of time, lat and lon"
        )
        findings.error(cause, file)
    elif others:
        passed = ", ".join(count(number, kind) for kind, number in others.items())
        findings.doubt(f"only lines are routes; passed over: {passed}", file)
    return lines
