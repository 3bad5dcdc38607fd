"""A scenario's coordinates as longitude and latitude. Only a projected system needs the extra `geo`."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError

ToDegrees = Callable[[Floats], Floats]

KM_PER_DEGREE = 111.195
"""Of latitude, on a sphere of the Earth's mean radius."""

_WGS84_NAMES = {"EPSG:4326", "4326", "WGS84", "CRS84", "OGC:CRS84", "URN:OGC:DEF:CRS:OGC:1.3:CRS84"}
_OTHER_DEGREES = {"EPSG:4269", "EPSG:4258"}
"""The usual longitude and latitude of North America and of Europe."""


def _spelling(crs: str) -> str:
    return crs.upper().replace(" ", "")


def is_in_degrees(crs: str | None) -> bool:
    """Whether it is one of the common systems of longitude and latitude."""
    return _spelling(crs or "") in _WGS84_NAMES | _OTHER_DEGREES


def degrees_from(crs: str) -> ToDegrees:
    """From rows of x and y in a coordinate system to rows of longitude and latitude."""
    if _spelling(crs) in _WGS84_NAMES:
        return lambda xy: xy
    try:
        from pyproj import Transformer

        from paretorisk.io.crs import LONGITUDE_LATITUDE, offline, parse_crs
    except ImportError:
        raise InputError(
            f"turning {crs[:80]} into longitude and latitude needs pyproj: "
            "install paretorisk with its geo extra, as in pip install 'paretorisk[geo]'"
        ) from None
    with offline():
        transformer = Transformer.from_crs(parse_crs(crs), LONGITUDE_LATITUDE, always_xy=True)
    return lambda xy: np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def on_earth(degrees: Floats) -> bool:
    """Whether all rows can be a longitude and a latitude."""
    return bool((np.abs(degrees) <= (360, 90)).all())


def km_between(one: Sequence[float], other: Sequence[float]) -> float:
    """The distance between two nearby places, each a longitude and a latitude."""
    east = ((other[0] - one[0] + 180) % 360 - 180) * math.cos(math.radians((one[1] + other[1]) / 2))
    return KM_PER_DEGREE * math.hypot(east, other[1] - one[1])


def position_text(point: Sequence[float], crs: str | None) -> str:
    """A point in words that find it on a map."""
    if is_in_degrees(crs):
        return f"lat {point[1]:.5f}, lon {point[0]:.5f}"
    return f"x {point[0]:.7g}, y {point[1]:.7g}"
