"""GeoJSON, parsed here because GDAL would fetch a coordinate system that the file gives as a link."""

import json
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from paretorisk.errors import InputError, Problem
from paretorisk.geo.formats.layer import Layer, layer_of_records
from paretorisk.io.crs import LONGITUDE_LATITUDE


def _with_geometry(node: dict[str, Any]) -> Any:
    """Turn coordinates into a geometry at once, since lists of them take several times the memory."""
    if "coordinates" not in node or not isinstance(node.get("type"), str):
        return node
    try:
        if node["type"] == "LineString" and len(node["coordinates"]) > 1:
            return shapely.linestrings(node["coordinates"])
        return shape(node)
    except (ShapelyError, ValueError, TypeError, IndexError, KeyError, OverflowError):
        return node


def _declared_crs(document: dict[str, Any]) -> str | None:
    crs = document.get("crs")
    if crs is None:
        return LONGITUDE_LATITUDE
    properties = crs.get("properties") if isinstance(crs, dict) else {"name": crs}
    name = properties.get("name", properties.get("code")) if isinstance(properties, dict) else None
    return None if name is None else str(name)


def _geometry(feature: dict[str, Any], file: str, row: int) -> Any:
    geometry = feature.get("geometry")
    parts = geometry.get("geometries") if isinstance(geometry, dict) else None
    if isinstance(parts, list) and all(isinstance(part, shapely.Geometry) for part in parts):
        return shapely.GeometryCollection(parts)
    if geometry is None or isinstance(geometry, shapely.Geometry):
        return geometry
    raise InputError(
        Problem("the geometry is not valid GeoJSON: it has too few points, or is malformed", file, row)
    )


def parse_geojson(text: str, file: str) -> Layer:
    """The features of a GeoJSON document."""
    if not text or text.isspace():
        raise InputError(Problem("is empty", file))
    try:
        # Coordinates that are not finite are named later, for all formats alike.
        with np.errstate(invalid="ignore"):
            document = json.loads(text, object_hook=_with_geometry)
    except RecursionError:
        raise InputError(Problem("is nested too deeply to be GeoJSON", file)) from None
    except ValueError as error:
        raise InputError(Problem(f"is not valid JSON: {error}", file)) from None
    features = None
    if isinstance(document, dict):
        features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise InputError(Problem("is not a GeoJSON FeatureCollection", file))
    records, geometries = [], []
    for row, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or not isinstance(
            properties := feature.get("properties") or {}, dict
        ):
            raise InputError(Problem("is not a GeoJSON feature with properties", file, row))
        if "id" in feature:
            properties.setdefault("id", feature["id"])
        # Some OpenStreetMap exports keep the tags, closures among them, in an object of their own.
        tags = properties.get("tags")
        records.append(tags | properties if isinstance(tags, dict) else properties)
        geometries.append(_geometry(feature, file, row))
    return layer_of_records(file, records, geometries, _declared_crs(document))
