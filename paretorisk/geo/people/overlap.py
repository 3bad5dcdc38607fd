"""Saying why a layer does not lie where the roads do."""

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.errors import InputError, Problem
from paretorisk.geo.common.projection import Floats, Geometries, swapped, transformed
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.io.crs import LONGITUDE_LATITUDE

NEARBY = 0.05
"""Degrees, about 5 km. Layers closer than this are left to the finer test of each link."""

SAMPLE = 200
"""So many roads are tried first, since projecting them all is slow."""


class ElsewhereError(InputError):
    """A file that is sound, but does not cover the roads."""


def span_of(geometries: Geometries, crs: CRS) -> Floats:
    """West, south, east and north in degrees; NaN if no coordinate makes sense in `crs`."""
    xy = shapely.get_coordinates(transformed(shapely.envelope(geometries), crs, CRS(LONGITUDE_LATITUDE)))
    xy = xy[np.isfinite(xy).all(axis=1)]
    xy[xy[:, 0] > 180, 0] -= 360
    return np.r_[xy.min(axis=0), xy.max(axis=0)] if len(xy) else np.full(4, np.nan)


def spans_meet(a: Floats, b: Floats) -> bool:
    return bool((a[:2] - NEARBY <= b[2:]).all() and (b[:2] - NEARBY <= a[2:]).all())


def _where(span: Floats) -> str:
    longitude, latitude = (span[:2] + span[2:]) / 2
    return (
        "nowhere on Earth"
        if np.isnan(span).any()
        else f"around longitude {longitude:.2f}, latitude {latitude:.2f}"
    )


def require_overlap(shapes: Geometries, crs: CRS, file: str, role: str, roads: RoadLinks) -> None:
    """Raise `ElsewhereError` if `shapes`, given in `crs`, are nowhere near the roads."""
    assert roads.plane is not None
    assert roads.crs is not None
    degrees = CRS(LONGITUDE_LATITUDE)
    own = span_of(shapes, crs)
    # The span of some roads lies within that of all, so a few are enough to show an overlap.
    for lines in (roads.lines[:: max(1, len(roads) // SAMPLE)], roads.lines):
        boxes = roads.plane.to_degrees(shapely.envelope(lines), 9)
        theirs = span_of(boxes, degrees)
        if spans_meet(own, theirs):
            return
    hint = f"check the files, and their coordinate systems (--roads-crs, --{role}-crs)"
    culprits = [role] if spans_meet(span_of(swapped(shapes), crs), theirs) else []
    if spans_meet(own, span_of(swapped(transformed(boxes, degrees, roads.crs)), roads.crs)):
        culprits.append("roads")
    if culprits:
        hint = "the axes look swapped; pass " + " or ".join(f"--swap-axes {culprit}" for culprit in culprits)
    raise ElsewhereError(
        Problem(
            f"does not overlap the roads: it lies {_where(own)}, and the roads {_where(theirs)}; {hint}", file
        )
    )
