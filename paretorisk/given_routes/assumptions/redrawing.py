"""The driven links as the builder's own roads, from the scenario's map. It needs the extra `geo`."""

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.geo.common.projection import Geometries, MetricPlane, transformed
from paretorisk.geo.common.roads import RoadLinks, objects
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.common.signposts import Signpost
from paretorisk.geo.drawing import COARSE_SHAPE_TOLERANCE, SHAPE_TOLERANCE
from paretorisk.geo.people.study_area import RoadSpread
from paretorisk.given_routes.assumptions.recorded import BuildRecord
from paretorisk.given_routes.assumptions.standard import UnavailableError
from paretorisk.io.crs import LONGITUDE_LATITUDE
from paretorisk.scenario import Scenario

ROUNDING = 1.2
"""Rounded coordinates move a drawn line by up to a fifth of its tolerance more."""


def stray_of(record: BuildRecord) -> float:
    """The metres by which the map may stray from the roads that the build measured."""
    return ROUNDING * (COARSE_SHAPE_TOLERANCE if record.options.get("simplify") else SHAPE_TOLERANCE)


def _plane(record: BuildRecord) -> MetricPlane:
    crs, is_own = CRS(record.used["measured_in"]), record.used["measured_in"] == record.used["roads_crs"]
    return MetricPlane(crs, crs.axis_info[0].unit_conversion_factor, stereographic=not is_own)


def _onto(plane: MetricPlane, drawn: Geometries) -> Geometries:
    """Unlike a file's long edges, these were straight on the plane."""
    flat = transformed(drawn, CRS(LONGITUDE_LATITUDE), plane.crs)
    return shapely.transform(flat, lambda xy: xy * plane.metres_per_unit)


def roads_of(driven: Scenario, record: BuildRecord) -> RoadLinks:
    """The links on the plane of the build, with what decides their risk."""
    if driven.crs != LONGITUDE_LATITUDE or not all(node in driven.coordinates for node in driven.nodes):
        raise UnavailableError("the scenario's map lacks some of the roads that are driven")
    plane, links, at = _plane(record), driven.links, driven.coordinates
    courses = (driven.shapes.get(link.id) or (at[link.source], at[link.target]) for link in links)
    lines = _onto(plane, objects(map(shapely.LineString, courses)))
    km = np.array([driven.lengths.get(link.id, np.nan) for link in links])
    unknown, order = np.full(len(links), np.nan), np.arange(len(links))
    return RoadLinks(
        "the scenario",
        ids=objects(link.id for link in links),
        sources=objects(link.source for link in links),
        targets=objects(link.target for link in links),
        two_way=np.array([link.two_way for link in links]),
        classes=objects(driven.road_classes.get(link.id, "").lower() for link in links),
        closed_to=objects(link.closed_to for link in links),
        rules=objects([Rules()] * len(links)),
        names=objects([""] * len(links)),
        lines=lines,
        km=np.where(np.isnan(km), plane.lengths(lines) / 1000, km),
        truck_cost=unknown,
        load_cost=unknown,
        accident_rate=unknown,
        expected_harm=unknown,
        rows=order,
        serials=order,
        pieces=np.zeros_like(order),
        is_minor=np.zeros(len(links), bool),
        signposts=objects([Signpost()] * len(links)),
        named_nodes=True,
        crs=plane.crs,
        plane=plane,
    )


def spread_of(scenario: Scenario, record: BuildRecord) -> RoadSpread:
    """That of the build's roads. The first releases did not record it, and the scenario's own stands in."""
    if spread := record.used.get("spread"):
        west, south, east, north = map(float, spread["bounds"])
        return RoadSpread([west, south, east, north], int(spread["links"]))
    points = [*scenario.coordinates.values(), *(xy for shape in scenario.shapes.values() for xy in shape)]
    flat = _onto(_plane(record), objects([shapely.LineString(points)]))
    return RoadSpread(shapely.total_bounds(flat).tolist(), len(scenario.links))
