"""Coordinate systems: checking that they are believable, and a plane on which metres can be measured."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Geod, Transformer

from paretorisk.errors import InputError, Problem
from paretorisk.geo.common.limits import LINES_AT_ONCE
from paretorisk.geo.common.report import BuildReport
from paretorisk.io.crs import LONGITUDE_LATITUDE, parse_crs

Floats = NDArray[np.float64]
Geometries = NDArray[Any]

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees. West lies beyond east where it crosses the date line."""

EARTH_RADIUS = 6_371_008.8

TRUE_TO_SCALE = 0.003
"""A projection this close to ground distance is measured as it is. National grids are; Mercator is not."""

LONGEST_EDGE = 0.05
"""Degrees. An edge of this length bends by less than a metre when it is projected."""

SCALE_SAMPLES = 200
"""A projection's scale varies slowly, so this many points show its range."""


def look_like_degrees(xy: Floats) -> bool:
    """Whether the coordinates could be longitude and latitude."""
    return bool((np.abs(xy) <= (360, 90)).all())


def widened(box: Box, metres: float) -> Box:
    """A box with at least so much room added on each side."""
    degrees = 1.01 * np.degrees(metres / EARTH_RADIUS)
    south, north = max(box[1] - degrees, -90.0), min(box[3] + degrees, 90.0)
    across = degrees / np.cos(np.radians(max(abs(south), abs(north))))
    if box[2] - box[0] + 2 * across >= 360:
        return -180.0, south, 180.0, north
    return (box[0] - across + 180) % 360 - 180, south, (box[2] + across + 180) % 360 - 180, north


def swapped(geometries: Geometries) -> Geometries:
    """The geometries with x and y exchanged."""
    return shapely.transform(geometries, lambda xy: xy[:, ::-1])


def settle_crs(
    geometries: Geometries, declared: str | None, given: str | None, file: str, role: str, report: BuildReport
) -> CRS:
    """The coordinate system of a layer: the one `given` by the user, or else the one `declared`."""
    xy = shapely.get_coordinates(geometries)
    if not np.isfinite(xy).all():
        raise InputError(Problem("some coordinates are not finite numbers", file))
    text = given or declared
    crs = parse_crs(text, None if given else file) if text else CRS(LONGITUDE_LATITUDE)
    fix = f"name it with --{role}-crs, as in --{role}-crs EPSG:32719"
    if crs.is_geographic and not look_like_degrees(xy):
        x, y = xy[(np.abs(xy) / (360, 90)).max(axis=1).argmax()]
        if look_like_degrees(xy[:, ::-1]):
            cause = f"the axes look swapped: ({x:g}, {y:g}) has a latitude beyond 90; pass --swap-axes {role}"
        else:
            state = "wrong" if given else "missing"
            cause = (
                f"the coordinate system is {state}: ({x:.0f}, {y:.0f}) is not longitude and latitude; {fix}"
            )
        raise InputError(Problem(cause, file))
    if not text:
        report.warn(f"{file}: the coordinate system is missing; longitude and latitude are assumed, or {fix}")
    elif crs.is_projected and len(xy) and look_like_degrees(xy):
        report.warn(f"{file}: the coordinates look like degrees, but their coordinate system is {crs.name!r}")
    return crs


@lru_cache(32)
def _transformer(source: CRS, target: CRS | str) -> Transformer:
    """Finding the way between two datums can take a tenth of a second."""
    return Transformer.from_crs(source, target, always_xy=True)


def _following_graticule(geometries: Geometries) -> Geometries:
    """Long edges, which are straight in degrees, with enough vertices to stay so on the plane."""
    box = shapely.bounds(geometries)
    span = (box[:, 2:] - box[:, :2]).max(axis=1)
    # A wider one crosses the date line, and GEOS would cut pieces off an invalid one.
    large = np.flatnonzero((span > LONGEST_EDGE) & (span < 180))
    large = large[shapely.is_valid(geometries[large])]
    result = geometries.copy()
    result[large] = shapely.segmentize(geometries[large], LONGEST_EDGE)
    return result


def transformed(geometries: Geometries, source: CRS, target: CRS) -> Geometries:
    """The geometries in another coordinate system."""
    if source == target:
        return geometries
    transformer = _transformer(source, target)
    return shapely.transform(geometries, lambda xy: np.column_stack(transformer.transform(*xy.T.copy())))


def in_batches(lines: Geometries) -> list[Geometries]:
    """The lines, a few at a time."""
    return np.split(lines, range(LINES_AT_ONCE, len(lines), LINES_AT_ONCE))


def segments_of(lines: Geometries) -> tuple[Floats, NDArray[np.int64]]:
    """Rows (x0, y0, x1, y1) for the straight pieces of `lines`, and the line that each belongs to."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[:-1] == line[1:]
    return np.hstack([xy[:-1], xy[1:]])[joined], line[:-1][joined]


@dataclass(frozen=True)
class MetricPlane:
    """A flat map in metres. It is the roads' own projection, or a stereographic one around them.

    The latter keeps circles round at any distance from its centre, so only its scale needs correcting.
    """

    crs: CRS
    metres_per_unit: float
    stereographic: bool

    @classmethod
    def around(cls, lines: Geometries, crs: CRS, file: str) -> "MetricPlane":
        """The plane for roads given in `crs`."""
        xy = shapely.get_coordinates(lines[:: max(1, len(lines) // SCALE_SAMPLES)])
        to_degrees = _transformer(crs, LONGITUDE_LATITUDE).transform
        longitude, latitude = to_degrees(*xy.T.copy())
        _require_finite(np.array([longitude, latitude]), crs, file)
        if crs.is_projected:
            unit = crs.axis_info[0].unit_conversion_factor
            steps = (to_degrees(*(xy + step).T.copy()) for step in np.eye(2) / unit)
            ground = [Geod(ellps="WGS84").inv(longitude, latitude, *step)[2] for step in steps]
            if np.abs(np.array(ground) - 1).max() <= TRUE_TO_SCALE:
                return cls(crs, unit, stereographic=False)
        # A mean of directions, since a mean of longitudes fails across the date line.
        middle = np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
        centred = CRS(proj="sterea", lon_0=float(middle), lat_0=float(latitude.mean()), datum="WGS84")
        return cls(centred, 1.0, stereographic=True)

    def project(self, geometries: Geometries, crs: CRS, file: str) -> Geometries:
        """Bring geometries from `crs` onto the plane."""
        flat = transformed(
            _following_graticule(geometries) if crs.is_geographic else geometries, crs, self.crs
        )
        _require_finite(shapely.get_coordinates(flat), crs, file)
        return (
            flat
            if self.metres_per_unit == 1
            else shapely.transform(flat, lambda xy: xy * self.metres_per_unit)
        )

    def degrees_at(self, xy: Floats, decimals: int) -> Floats:
        """Points on the plane as longitude and latitude."""
        back = _transformer(self.crs, LONGITUDE_LATITUDE).transform
        return np.column_stack(back(*(xy / self.metres_per_unit).T.copy())).round(decimals)

    def to_degrees(self, geometries: Geometries, decimals: int) -> Geometries:
        """Geometries on the plane as longitude and latitude."""
        return shapely.transform(geometries, lambda xy: self.degrees_at(xy, decimals))

    def scale_at(self, xy: Floats) -> Floats:
        """Map distance over ground distance."""
        return np.asarray(1 + self.stereographic * np.square(xy).sum(axis=1) / (2 * EARTH_RADIUS) ** 2)

    def lengths(self, lines: Geometries) -> Floats:
        """The ground length of each line, in metres."""
        ends, line = segments_of(lines)
        ground = np.hypot(*(ends[:, 2:] - ends[:, :2]).T) / self.scale_at((ends[:, :2] + ends[:, 2:]) / 2)
        return np.bincount(line, ground, len(lines)).astype(np.float64)


def _require_finite(xy: Floats, crs: CRS, file: str) -> None:
    if not np.isfinite(xy).all():
        cause = f"some coordinates cannot be projected from {crs.name!r}: it is the wrong system, "
        cause += "or they lie a continent away from the roads"
        raise InputError(Problem(cause, file))
