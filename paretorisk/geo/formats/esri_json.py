"""Esri JSON, as an ArcGIS service answers a query."""

from typing import Any

import numpy as np
import shapely

from paretorisk.files.sizes import refusal

FIRST_ESRI_CODE = 53_000
"""Esri numbers its own coordinate systems from here, and uses EPSG's codes below."""


def require_whole(document: dict[str, Any], file: str) -> None:
    """Refuse a service's error, or the first page of its answer. Either JSON format may say so."""
    if isinstance(error := document.get("error"), dict) and "features" not in document:
        raise refusal(f"holds a server's error in place of features: {str(error.get('message'))[:200]}", file)
    for part in (document, document.get("properties"), document.get("metadata")):
        if isinstance(part, dict) and str(part.get("exceededTransferLimit")).lower() in ("true", "1"):
            raise refusal(
                "holds only part of its layer: the server set exceededTransferLimit. Download the whole "
                "layer, as a File Geodatabase or shapefile, or page by page",
                file,
            )


def esri_crs(reference: Any) -> str | None:
    """The coordinate system in a `spatialReference`."""
    if not isinstance(reference, dict):
        return None
    code = reference.get("latestWkid") or reference.get("wkid")
    if isinstance(code, int | float):
        return f"{'EPSG' if code < FIRST_ESRI_CODE else 'ESRI'}:{str(code).removesuffix('.0')}"
    text = code or reference.get("wkt2") or reference.get("wkt")
    return str(text) if text else None


def _xy(points: Any) -> Any:
    return np.array([point[:2] for point in points], np.float64)


def _polygon(rings: list[Any]) -> Any:
    """Esri lists all rings alike. Land is what lies inside an odd number of them, whichever way they turn."""
    parts = [shapely.Polygon(_xy(ring)) for ring in rings]
    return parts[0] if len(parts) == 1 else shapely.make_valid(shapely.MultiPolygon(parts), method="linework")


def esri_geometry(geometry: dict[str, Any]) -> Any:
    """The shape, or None if it is empty. Raises `ValueError` and its like if it is malformed."""
    if "curvePaths" in geometry or "curveRings" in geometry:
        raise NotImplementedError("holds true curves: download the layer with returnTrueCurves=false")
    if paths := geometry.get("paths"):
        lines = [shapely.LineString(_xy(path)) for path in paths]
        return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)
    if rings := geometry.get("rings"):
        return _polygon(rings)
    if points := geometry.get("points"):
        return shapely.MultiPoint(_xy(points))
    if geometry.get("x") not in (None, "NaN"):
        return shapely.Point(float(geometry["x"]), float(geometry["y"]))
    if geometry and geometry.keys().isdisjoint(("paths", "rings", "points", "x")):
        raise ValueError("no known kind of geometry")
    return None
