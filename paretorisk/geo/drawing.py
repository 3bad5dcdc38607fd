"""What a scenario needs for its map: node positions, link shapes and region outlines."""

import json
from collections.abc import Collection
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats, Geometries, MetricPlane, in_batches
from paretorisk.geo.common.roads import Objects, RoadLinks, objects
from paretorisk.geo.common.signposts import bearings, sight_lines
from paretorisk.io.crs import LONGITUDE_LATITUDE
from paretorisk.turning import BLURRED

DECIMALS, COARSE_DECIMALS = 6, 5
"""Of a degree: a tenth of a metre, and a metre."""

SHAPE_TOLERANCE, COARSE_SHAPE_TOLERANCE = 0.5, 5.0
"""Metres by which a drawn line may stray. Lengths and risks are measured before that."""


def _points(xy: Floats, plane: MetricPlane | None, decimals: int) -> Objects:
    """Each row as a tuple, in degrees if there is a plane. Where lines meet, that is worked out once."""
    distinct, which = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    xy = np.column_stack([distinct.real, distinct.imag])
    x, y = (xy if plane is None else plane.degrees_at(xy, decimals)).T.tolist()
    return objects(zip(x, y, strict=True))[which]


def _simplified(lines: Geometries, coarse: bool) -> Geometries:
    """A line stays fine where a coarse one would leave a junction in another direction."""
    fine = shapely.simplify(lines, SHAPE_TOLERANCE, preserve_topology=False)
    if not coarse:
        return np.asarray(fine)
    rough = shapely.simplify(lines, COARSE_SHAPE_TOLERANCE, preserve_topology=False)
    true, drawn = (bearings(sight_lines(each), in_degrees=False) for each in (lines, rough))
    return np.where((np.abs((drawn - true + 180) % 360 - 180) > BLURRED).any(axis=1), fine, rough)


def road_map(roads: RoadLinks, coarse: bool) -> dict[str, Any]:
    """The `crs`, `coordinates` and `shapes` of a scenario."""
    if not roads.drawn:
        return {}
    counts, courses = [], [roads.positions]
    for lines in in_batches(roads.lines):
        if roads.plane is not None:
            lines = _simplified(lines, coarse)
        counts.append(shapely.get_num_coordinates(lines))
        courses.append(shapely.get_coordinates(lines[counts[-1] > 2]))
    sizes, xy = np.concatenate(counts), np.vstack(courses)
    bent = sizes > 2
    points = tuple(_points(xy, roads.plane, COARSE_DECIMALS if coarse else DECIMALS).tolist())
    stops = np.cumsum(np.r_[len(roads.positions), sizes[bent]]).tolist()
    shapes = (points[start:stop] for start, stop in pairwise(stops))
    return {
        "crs": LONGITUDE_LATITUDE if roads.plane else None,
        "coordinates": dict(zip(roads.nodes.ids, points[: stops[0]], strict=True)),
        "shapes": dict(zip(roads.ids[bent], shapes, strict=True)),
    }


def region_map(
    population: Population, plane: MetricPlane, at_risk: Collection[str], coarse: bool
) -> dict[str, Any]:
    """The `outlines`, `populations` and `region_names` of a scenario."""
    tolerance = COARSE_SHAPE_TOLERANCE if coarse else SHAPE_TOLERANCE
    outlines = shapely.simplify(population.outlines(), tolerance)
    outlines = shapely.orient_polygons(plane.to_degrees(outlines, COARSE_DECIMALS if coarse else DECIMALS))
    rows = zip(population.regions, outlines, population.residents.tolist(), strict=True)
    kept = [row for row in rows if row[2] > 0 or row[0] in at_risk or population.borders is None]
    return {
        "outlines": {
            region: json.loads(shapely.to_geojson(outline))
            for region, outline, _ in kept
            if not outline.is_empty
        },
        "region_names": {row[0]: name for row in kept if (name := population.region_names.get(row[0]))},
        "populations": {region: float(f"{people:.10g}") for region, _, people in kept},
    }
