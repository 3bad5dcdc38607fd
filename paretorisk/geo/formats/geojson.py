"""GeoJSON and Esri JSON, parsed here because GDAL would fetch a coordinate system given as a link."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from paretorisk.files.sizes import refusal
from paretorisk.geo.formats.esri_json import esri_crs, esri_geometry, require_whole
from paretorisk.geo.formats.layer import Layer, credits_in, layer_of_records
from paretorisk.io.crs import LONGITUDE_LATITUDE

JSON_SUFFIXES = (
    ".geojson",
    ".json",
    ".geojsonl",
    ".geojsons",
    ".geojsonseq",
    ".ndjson",
    ".jsonl",
    ".esrijson",
)

_BETWEEN = re.compile(r"[ \t\r\n\x1e]+")
"""Space, and the record separator that starts each text of a GeoJSON sequence."""

_MALFORMED = (ShapelyError, ValueError, TypeError, IndexError, KeyError, OverflowError)


def _with_geometry(node: dict[str, Any]) -> Any:
    """Turn coordinates into a geometry at once, since lists of them take several times the memory."""
    if "coordinates" not in node or not isinstance(node.get("type"), str):
        return node
    try:
        if node["type"] == "LineString" and len(node["coordinates"]) > 1:
            return shapely.linestrings(node["coordinates"])
        return shape(node)
    except _MALFORMED:
        return node


def _declared_crs(document: dict[str, Any]) -> str | None:
    first: dict[str, Any] = {} if document.get("type") == "Feature" else next(iter(document["features"]), {})
    if "spatialReference" in document or ("attributes" in first and "type" not in first):
        own = (
            geometry.get("spatialReference") if isinstance(geometry := first.get("geometry"), dict) else None
        )
        return esri_crs(document.get("spatialReference") or own)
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
    if isinstance(geometry, dict) and "type" not in geometry:
        try:
            return esri_geometry(geometry)
        except NotImplementedError as error:
            raise refusal(str(error), file, row) from None
        except _MALFORMED:
            pass
    raise refusal("the geometry is not valid: it has too few points, or is malformed", file, row)


def _documents(text: str, file: str) -> list[Any]:
    """The one document of a file, or those that follow one another in it, one to a line."""
    decoder, documents = json.JSONDecoder(object_hook=_with_geometry), []
    position = _gap(text, 0)
    try:
        # Coordinates that are not finite are named later, for all formats alike.
        with np.errstate(invalid="ignore"):
            while position < len(text):
                document, position = decoder.raw_decode(text, position)
                documents.append(document)
                position = _gap(text, position)
    except RecursionError:
        raise refusal("is nested too deeply to be GeoJSON", file) from None
    except ValueError as error:
        raise refusal(f"is not valid JSON: {error}", file) from None
    if not documents:
        raise refusal("is empty", file)
    return documents


def _gap(text: str, position: int) -> int:
    found = _BETWEEN.match(text, position)
    return found.end() if found else position


def _features(document: Any, file: str, is_last: bool) -> list[Any]:
    if isinstance(document, dict):
        # Each page of a download but the last says that more follow.
        if is_last or "features" not in document:
            require_whole(document, file)
        features = [document] if document.get("type") == "Feature" else document.get("features")
        if isinstance(features, list):
            return features
    raise refusal("is not a GeoJSON FeatureCollection, nor a feature set in Esri JSON", file)


def _record(feature: Any, file: str, row: int) -> dict[str, Any]:
    if not isinstance(feature, dict) or not isinstance(
        properties := feature.get("properties") or feature.get("attributes") or {}, dict
    ):
        raise refusal("is not a GeoJSON feature with properties", file, row)
    if "id" in feature:
        properties.setdefault("id", feature["id"])
    # Some OpenStreetMap exports keep the tags, closures among them, in an object of their own.
    tags = properties.get("tags")
    return tags | properties if isinstance(tags, dict) else properties


def parse_geojson(text: str, file: str) -> Layer:
    """The features of GeoJSON or Esri JSON: one collection, its pages, or one feature to a line."""
    documents = _documents(text, file)
    features = [each for d in documents for each in _features(d, file, is_last=d is documents[-1])]
    records = [_record(feature, file, row) for row, feature in enumerate(features, 1)]
    geometries = [_geometry(feature, file, row) for row, feature in enumerate(features, 1)]
    systems = {_declared_crs(document) for document in documents}
    if len(systems) > 1:
        raise refusal("its parts differ in their coordinate system", file)
    layer = layer_of_records(file, records, geometries, systems.pop())
    return replace(layer, credits=credits_in(documents[0]))
