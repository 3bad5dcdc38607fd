"""Whether data from a file or a caller is a point, a line or an outline."""

import math
from collections.abc import Collection, Mapping
from itertools import chain
from numbers import Real
from typing import Any, TypeGuard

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


def are_plain_points(points: Collection[Any]) -> bool:
    """A quick proof that all are an x and a y. If it fails, `is_point` must judge each."""
    if not (set(map(type, points)) <= {list, tuple} and set(map(len, points)) <= {2}):
        return False
    numbers = list(chain.from_iterable(points))
    return set(map(type, numbers)) <= {float} and math.isfinite(sum(numbers))


def are_plain_lines(lines: Collection[Any]) -> bool:
    """Likewise, that all are two or more such points."""
    return (
        set(map(type, lines)) <= {list, tuple}
        and min(map(len, lines), default=2) >= 2
        and are_plain_points(list(chain.from_iterable(lines)))
    )


def _holds_points(data: object, depth: int) -> bool:
    if depth == 0:
        return is_point(data)
    if depth == 1 and isinstance(data, list | tuple) and are_plain_points(data):
        return True
    return isinstance(data, list | tuple) and all(_holds_points(part, depth - 1) for part in data)


def is_outline(geometry: object) -> bool:
    """Whether it is a GeoJSON geometry. A region is usually an area, but may be a place or a road."""
    if not isinstance(geometry, Mapping) or not isinstance(kind := geometry.get("type"), str):
        return False
    if kind == "GeometryCollection":
        parts = geometry.get("geometries")
        return isinstance(parts, list | tuple) and all(map(is_outline, parts))
    return kind in _DEPTHS and _holds_points(geometry.get("coordinates"), _DEPTHS[kind])
