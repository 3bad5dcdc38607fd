"""A scenario's two GeoJSON files: the regions' outlines, populations and names, and the links' shapes."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from paretorisk.files.findings import Findings, quoted, suggestion
from paretorisk.files.sizes import in_batches, refusal
from paretorisk.files.text import read_json
from paretorisk.files.values import is_line, is_number, is_outline
from paretorisk.scenario import Point, Scenario
from paretorisk.tables.cells import trimmed
from paretorisk.tables.headers import heading_key
from paretorisk.tables.ids import IdSpace, all_guarded, guarded
from paretorisk.tables.numerals import Numerals
from paretorisk.validation.descriptions import name_fault
from paretorisk.wording import count

_encode = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, separators=(",", ":"), default=float
).encode


def _features(
    path: Path, key: str, ids: IdSpace, findings: Findings
) -> Iterator[tuple[str, str, dict[str, Any], Any]]:
    """Each feature's place in words, the id in its property `key`, its properties and its geometry."""
    layer = read_json(path, findings)
    features = (
        layer.get("features", [layer] if "geometry" in layer else None) if isinstance(layer, dict) else None
    )
    if not isinstance(features, list):
        raise refusal("is not a GeoJSON FeatureCollection", path)
    named = []
    for number, feature in enumerate(features, 1):
        given = feature.get("properties") if isinstance(feature, dict) else None
        properties = {heading_key(k): v for k, v in given.items()} if isinstance(given, dict) else {}
        name = properties.get(key)
        if type(name) in (str, int, float) and str(name).strip():
            named.append((f"feature {number}", str(name), properties, feature.get("geometry")))
        else:
            findings.error(f"feature {number} has no property {key!r}", str(path), kind="properties")
    names = ids.read(trimmed([name for _, name, _, _ in named]))
    for name, (place, _, properties, geometry) in zip(names, named, strict=True):
        yield f"{place} ({quoted(name)})", name, properties, geometry


def _population(value: object) -> float | str:
    """The number of residents, or what is wrong with it."""
    if isinstance(value, str):
        (number,), causes = Numerals([value.strip()]).read(None)
        if causes:
            return causes[0]
        value = number
    if is_number(value) and float(value) >= 0:
        return float(value)
    return f"must be a finite number, zero or more, not {quoted(value)}"


def _polygons(geometry: Mapping[str, Any]) -> list[Any]:
    if geometry["type"] == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
    coordinates: list[Any] = geometry["coordinates"]
    return {"Polygon": [coordinates], "MultiPolygon": coordinates}.get(geometry["type"], [])


def read_regions(path: Path, ids: IdSpace, findings: Findings) -> dict[str, Any]:
    """A scenario's `outlines`, `populations` and `region_names`. Features of one region are its parts."""
    names: dict[str, list[Any]] = {}
    parts: dict[str, list[Any]] = {}
    populations: dict[str, float] = {}
    other_keys: set[str] = set()
    for place, region, properties, geometry in _features(path, "region", ids, findings):
        other_keys.update(properties)
        if (name := properties.get("name")) is not None and str(name).strip():
            names.setdefault(region, []).append(str(name) if is_number(name) else name)
        if is_outline(geometry):
            parts.setdefault(region, []).append(geometry)
        elif geometry is not None:
            findings.error(f"{place}: its geometry is not valid GeoJSON", str(path), kind="geometries")
        if properties.get("population") not in (None, ""):
            residents = _population(properties["population"])
            if isinstance(residents, str):
                findings.error(f"{place}: population {residents}", str(path), kind="population")
            else:
                populations[region] = populations.get(region, 0.0) + residents
    for key in sorted(other_keys) if "population" not in other_keys else ():
        if hint := suggestion(key, ["population"]):
            findings.doubt(f"the property {quoted(key)} is ignored{hint}", str(path))
    return {
        "outlines": {region: each[0] if len(each) == 1 else _joined(each) for region, each in parts.items()},
        "populations": populations,
        "region_names": _agreed(names, path, findings),
    }


def _agreed(names: Mapping[str, list[Any]], path: Path, findings: Findings) -> dict[str, str]:
    """The name of each region whose parts give it one. A ward's precincts may each have their own."""
    faults = {
        region: cause
        for region, (first, *others) in names.items()
        if (cause := name_fault(first) or (others.count(first) < len(others) and "differs among its parts"))
    }
    for region, cause in list(faults.items())[:1]:
        ignored = f"the name of {count(len(faults), 'region')} is ignored"
        findings.doubt(f"{ignored}: that of {quoted(region)} {cause}", str(path))
    return {region: each[0] for region, each in names.items() if region not in faults}


def _joined(parts: list[Any]) -> dict[str, Any]:
    return {"type": "MultiPolygon", "coordinates": [polygon for part in parts for polygon in _polygons(part)]}


def read_shapes(path: Path, ids: IdSpace, findings: Findings) -> dict[str, tuple[Point, ...]]:
    """The course of each link that has one."""
    shapes = {}
    for place, link, _, geometry in _features(path, "link", ids, findings):
        kind, points = (
            (geometry.get("type"), geometry.get("coordinates")) if isinstance(geometry, dict) else ("", [])
        )
        if kind == "MultiLineString" and isinstance(points, list) and len(points) == 1:
            kind, points = "LineString", points[0]  # GIS programs save single lines this way.
        if link in shapes:
            findings.error(f"{place}: this link has a shape already", str(path), kind="duplicates")
        elif kind == "LineString" and is_line(points):
            shapes[link] = tuple((float(point[0]), float(point[1])) for point in points or ())
        elif geometry is not None:
            cause = (
                f"{place}: its geometry must be a LineString of two or more points, each of finite numbers"
            )
            findings.error(cause, str(path), kind="geometries")
    return shapes


def _layer_text(batches: Iterable[Iterable[str]], crs: str | None) -> Iterator[str]:
    """One feature to a line. GIS programs assume longitude and latitude unless the file names a system."""
    code = re.fullmatch(r"EPSG:(?!4326$)(\d+)", crs or "", re.IGNORECASE)
    named = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code[1]}"}} if code else None
    system = f'"crs":{_encode(named)},' if named else ""
    yield f'{{"type":"FeatureCollection",{system}"features":[\n'
    for number, features in enumerate(batches):
        yield (",\n" if number else "") + ",\n".join(features)
    yield "\n]}\n"


def regions_text(scenario: Scenario) -> Iterator[str]:
    """The content of regions.geojson, in pieces."""
    features = []
    for region in {**scenario.outlines, **scenario.populations, **scenario.region_names}:
        properties: dict[str, Any] = {"region": guarded(region)}
        if region in scenario.region_names:
            properties["name"] = scenario.region_names[region]
        if region in scenario.populations:
            properties["population"] = scenario.populations[region]
        outline = scenario.outlines.get(region)
        features.append(
            _encode({"type": "Feature", "properties": properties, "geometry": outline and dict(outline)})
        )
    return _layer_text([features], scenario.crs)


def _shape_features(shapes: Mapping[str, Any], links: list[str]) -> Iterator[str]:
    # Starting the encoder costs as much as a short line does, so all lines are encoded at once and cut apart.
    courses = _encode([shapes[link] for link in links])[3:-3].split("]],[[")
    return (
        f'{{"type":"Feature","properties":{{"link":{_encode(link)}}},'
        f'"geometry":{{"type":"LineString","coordinates":[[{course}]]}}}}'
        for link, course in zip(all_guarded(links), courses, strict=True)
    )


def shapes_text(scenario: Scenario) -> Iterator[str]:
    """The content of link_shapes.geojson, in pieces."""
    batches = (_shape_features(scenario.shapes, links) for links in in_batches(scenario.shapes))
    return _layer_text(batches, scenario.crs)
