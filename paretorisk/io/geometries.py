"""Whether data from a file or a caller is a point, a line or an outline."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import TypeGuard

_NUMBERS = (float, int, Real)
"""Real covers the other two, but is slow to test."""

_DEPTHS = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}
"""The levels of lists around the points of each type of GeoJSON geometry."""


def is_number(value: object) -> TypeGuard[float]:
    """Whether it is a finite number. True and False are not numbers here."""
    if isinstance(value, bool) or not isinstance(value, _NUMBERS):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def is_point(point: object) -> bool:
    """Whether it is an x and a y, perhaps with a height and a measure."""
    return isinstance(point, list | tuple) and 2 <= len(point) <= 4 and all(map(is_number, point))


def is_line(points: object) -> bool:
    """Whether it is two or more points."""
    return isinstance(points, list | tuple) and len(points) >= 2 and all(map(is_point, points))


def _holds_points(data: object, depth: int) -> bool:
    if depth == 0:
        return is_point(data)
    return isinstance(data, list | tuple) and all(_holds_points(part, depth - 1) for part in data)


def is_outline(geometry: object) -> bool:
    """Whether it is a GeoJSON geometry. A region is usually an area, but may be a place or a road."""
    if not isinstance(geometry, Mapping) or not isinstance(kind := geometry.get("type"), str):
        return False
    if kind == "GeometryCollection":
        parts = geometry.get("geometries")
        return isinstance(parts, list | tuple) and all(map(is_outline, parts))
    return kind in _DEPTHS and _holds_points(geometry.get("coordinates"), _DEPTHS[kind])
