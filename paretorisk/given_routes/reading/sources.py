"""Telling what kind of file holds the routes, and reading it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import MAX_RUN_BYTES, refusal
from paretorisk.files.text import read_json
from paretorisk.given_routes.given import GivenLine, GivenRoute
from paretorisk.given_routes.plans import routes_of
from paretorisk.given_routes.reading.fix_table import fix_lines
from paretorisk.given_routes.reading.geojson import geojson_lines
from paretorisk.given_routes.reading.gpx import gpx_lines
from paretorisk.given_routes.reading.headings import LAT, LINKS, LON, NODES, SHIPMENT
from paretorisk.given_routes.reading.route_table import read_route_table
from paretorisk.given_routes.reading.routers import is_router_answer, router_lines
from paretorisk.io.run_file import as_run
from paretorisk.scenario import Scenario
from paretorisk.tables.headers import heading_key
from paretorisk.tables.reader import read_table

if TYPE_CHECKING:
    from pandas import DataFrame

_OTHER_MAPS = (".kml", ".kmz", ".shp", ".gpkg", ".zip", ".fit", ".tcx")

Given = tuple[list[GivenRoute], list[GivenLine]]
"""Routes of links or nodes, or else lines."""


def _read_table(source: "str | DataFrame", scenario: Scenario, findings: Findings) -> Given:
    columns = [replace(column, kind="text") for column in (SHIPMENT, LINKS, NODES, LON, LAT)]
    found = read_table(source, columns, Findings()).found
    has_ways = "nodes" in found or heading_key(found.get("links", "route")) != "route"
    if found.keys() & {"lon", "lat"} and not has_ways:
        return [], fix_lines(source, findings)
    return read_route_table(source, found, scenario, findings), []


def _read_file(file: str, scenario: Scenario, findings: Findings) -> Given:
    suffix = Path(file).suffix.lower()
    if suffix in _OTHER_MAPS:
        raise refusal("is not read as routes; save its lines as GeoJSON or GPX", file)
    if suffix == ".gpx":
        return [], gpx_lines(file, findings)
    if suffix not in (".json", ".geojson"):
        return _read_table(file, scenario, findings)
    data = read_json(file, findings, MAX_RUN_BYTES)
    if isinstance(data, Mapping):
        if is_router_answer(data):
            return [], router_lines(data, scenario, file, findings)
        if "type" in data:
            return [], geojson_lines(data, file, findings)
        if data.keys() & {"plans", "format_version"}:
            return routes_of(dict(enumerate(as_run(file).plans, 1)), file), []
    raise refusal(
        "is not GeoJSON, a run file or a known router's answer; save the routes as GeoJSON lines or GPX, "
        "or a recording as a table of time, lat and lon",
        file,
    )


def read_routes(source: "str | DataFrame", scenario: Scenario, findings: Findings) -> Given:
    """What a file or a DataFrame holds. Plans whose labels differ only in case or spacing are one plan."""
    if isinstance(source, str):
        routes, lines = _read_file(source, scenario, findings)
    else:
        routes, lines = _read_table(source, scenario, findings)
    firsts, spellings = dict[str, str](), dict[str, str]()
    for route in routes or [line.route for line in lines]:
        if route.plan not in spellings:
            spellings[route.plan] = first = firsts.setdefault(
                "".join(route.plan.casefold().split()), route.plan
            )
            if first != route.plan:
                route.source.doubt(findings, f"plan {quoted(route.plan)} is taken to be {quoted(first)}")

    def respelt(route: GivenRoute) -> GivenRoute:
        return route._replace(plan=spellings[route.plan])

    return list(map(respelt, routes)), [line._replace(route=respelt(line.route)) for line in lines]
