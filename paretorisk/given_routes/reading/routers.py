"""The line in a router's own answer: OSRM's, Valhalla's, GraphHopper's, openrouteservice's or Google's."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from paretorisk.analysis.degrees import on_earth
from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import refusal
from paretorisk.given_routes.given import GivenLine, GivenRoute, RouteSource
from paretorisk.given_routes.matching.plane import Plane, norms
from paretorisk.given_routes.reading.geojson import items, members, untimed
from paretorisk.scenario import Scenario
from paretorisk.wording import count

_ROUTES = ("routes", "paths", "trips", "trip", "matchings", "shape")
_FAILURES = ("error", "error_message", "message")
_SHAPES = (
    *("geometry", "shape", "points", "polyline", "overview_polyline"),
    *("encodedPolyline", "geoJsonLinestring", "coordinates"),
)
_ASK = (
    "ask the router for the whole line, as GeoJSON or an encoded polyline: overview=full in OSRM, "
    "calc_points=true in GraphHopper, geometry=true in openrouteservice, the field routes.polyline at Google"
)


def is_router_answer(data: Mapping[str, Any]) -> bool:
    """A run has routes too. openrouteservice may answer in GeoJSON, with its alternatives as features."""
    if "type" in data:
        return members(data.get("metadata")).get("service") == "routing"
    return not data.keys() & {"plans", "format_version"} and bool(data.keys() & {*_ROUTES, *_FAILURES})


def _steps(text: str) -> list[int]:
    """The numbers in an encoded polyline: five bits to a letter, the lowest first, and the sign in bit 0."""
    numbers, value, shift = [], 0, 0
    for letter in text:
        bits = ord(letter) - 63
        if not 0 <= bits < 64 or shift > 35:
            return []
        value, shift = value | (bits & 31) << shift, shift + 5
        if bits < 32:
            numbers.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    return [] if shift else numbers


def _readings(text: str) -> list[Floats]:
    """An answer need not say how many decimals it has, or whether it has heights."""
    steps, readings = _steps(text), []
    for width, decimals in product((2, 3), (5, 6)):
        if steps and len(steps) % width == 0:
            degrees = np.reshape(steps, (-1, width)).cumsum(axis=0)[:, 1::-1] / 10**decimals
            if on_earth(degrees):
                readings.append(degrees)
    if not readings:
        raise InputError(f"its line is encoded in a way that is not read; {_ASK}")
    return readings


def _shapes(part: Any) -> Iterator[list[Floats]]:
    """The readings of each finest shape in a route: those of its legs and steps, or else its own."""
    within = [*items(members(part).get("legs")), *items(members(part).get("steps"))]
    finer = [list(_shapes(each)) for each in within]
    if finer and all(finer):
        yield from (shape for shapes in finer for shape in shapes)
        return
    while isinstance(part, Mapping):
        part = next((part[key] for key in _SHAPES if part.get(key)), None)
    if isinstance(part, str):
        yield _readings(part)
    elif items(part):
        yield [untimed([[p.get("longitude"), p.get("latitude")] if members(p) else p for p in part])[:, :2]]


def _line(shapes: list[list[Floats]], scenario: Scenario) -> Floats:
    """Each shape is read so that it ends where the next starts, or else at a site."""
    plane, places = Plane(scenario, None), scenario.coordinates
    sites = [places[n][:2] for s in scenario.shipments for n in (s.origin, s.destination) if n in places]
    spots = plane.of_roads(np.array(sites, float)) if sites else np.zeros((1, 2))
    line = []
    for readings in reversed(shapes):
        ends = [plane.of_line(reading[-1:], "EPSG:4326") for reading in readings]
        line.append(readings[np.argmin([norms(spots - end).min() for end in ends])])
        spots = plane.of_line(line[-1][:1], "EPSG:4326")
    return untimed(np.vstack(line[::-1]).tolist())


def router_lines(
    data: Mapping[str, Any], scenario: Scenario, file: str, findings: Findings
) -> list[GivenLine]:
    """The first route, which is the one that the router advises. Matchings are pieces of one route."""
    key = next((key for key in ("features", *_ROUTES) if data.get(key)), None)
    if key is None:
        said = next((data[key] for key in (*_FAILURES, "code", "status") if data.get(key)), None)
        raise refusal(
            "is a router's answer with no route" + (f": it says {quoted(said)}" if said else ""), file
        )
    routes = items(data[key]) or [{key: data[key]} if key == "shape" else data[key]]
    taken = routes if key == "matchings" else routes[:1]
    if others := len(routes) - len(taken) + len(items(data.get("alternates"))):
        findings.doubt(f"only its first route is read, not {count(others, 'alternative')}", file)
    try:
        shapes = [shape for route in taken for shape in _shapes(route)]
        if not shapes:
            raise InputError(f"is a router's answer without the route's line; {_ASK}")
        line = _line(shapes, scenario)
    except InputError as error:
        raise refusal(str(error), file) from None
    return [
        GivenLine(GivenRoute(RouteSource(file, label="route 1"), "", "", ()), [line], True, crs="EPSG:4326")
    ]
