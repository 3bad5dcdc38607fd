"""Plans as GeoJSON in WGS84 longitude and latitude, with one line for each dispatch."""

import json
from pathlib import Path

import numpy as np

from paretorisk.analysis.degrees import ToDegrees, degrees_from, on_earth
from paretorisk.analysis.route_lines import Courses
from paretorisk.errors import InputError, warn
from paretorisk.exports.plan_tables import Numbered, route_numbers
from paretorisk.files.sizes import MEGABYTE
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Route
from paretorisk.scenario import Scenario
from paretorisk.wording import count

LARGE_BYTES = 200 * MEGABYTE
"""A map program takes minutes over a GeoJSON file of this size."""

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def _converter(scenario: Scenario) -> ToDegrees:
    if not scenario.coordinates and not scenario.shapes:
        raise InputError(
            "GeoJSON needs coordinates, and the scenario has none; add a nodes.csv with id, x, y"
        )
    if not scenario.crs:
        raise InputError(
            "GeoJSON needs to know where on Earth the scenario is, and it has no crs; name its coordinate "
            'system in scenario.toml, as in crs = "EPSG:4326" for longitude and latitude'
        )
    return degrees_from(scenario.crs)


def _geometries(routes: list[Route], scenario: Scenario) -> dict[Route, str]:
    """The JSON of each route's line, or null where fewer than two of its points are known."""
    to_degrees, courses = _converter(scenario), Courses(scenario)
    texts, partial = {}, 0
    for route in routes:
        partial += any(len(courses.line(leg)) < 2 for leg in courses.legs(route))
        course = courses.course(route)
        if len(course) < 2:
            texts[route] = "null"
            continue
        degrees = to_degrees(np.array(course, dtype=np.float64))
        if not on_earth(degrees):
            raise InputError(
                f"the scenario's coordinates do not fit its crs, {scenario.crs}: is it the right one?"
            )
        texts[route] = _encode({"type": "LineString", "coordinates": degrees.tolist()})
    if partial:
        message = f"the lines of {count(partial, 'route')} leave out nodes that have no coordinates"
        warn(message)
    return texts


def write_geojson(path: Path, plans: Numbered, scenario: Scenario) -> None:
    """Write a feature collection, one feature a line."""
    geometries = _geometries(list(route_numbers(plans.values())), scenario)
    size = sum(len(geometries[dispatch.route]) for plan in plans.values() for dispatch in plan.dispatches)
    if size > LARGE_BYTES:
        message = (
            f"the routes of {count(len(plans), 'plan')} take {size // MEGABYTE:,} MB; choose fewer plans"
        )
        warn(f"{message} for a smaller file")
    shipments = {shipment.id: shipment for shipment in scenario.shipments}
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write('{"type":"FeatureCollection","features":[')
        separator = "\n"
        for number, plan in plans.items():
            for route, trucks, amount in plan.dispatches:
                shipment = shipments[route.shipment]
                properties = {
                    "plan": number,
                    "shipment": shipment.id,
                    "material": shipment.material,
                    "origin": shipment.origin,
                    "destination": shipment.destination,
                    "trucks": int(trucks),
                    "amount": float(amount),
                    **{f"plan_{name}": float(v) for name, v in zip(OBJECTIVES, plan.values, strict=True)},
                }
                file.write(f'{separator}{{"type":"Feature","properties":{_encode(properties)},')
                file.write(f'"geometry":{geometries[route]}}}')
                separator = ",\n"
        file.write("\n]}\n")
