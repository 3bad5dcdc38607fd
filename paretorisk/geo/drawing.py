"""What a scenario needs for its map: node positions, link shapes and region outlines."""

import json
from collections.abc import Collection
from typing import Any

import numpy as np
import shapely

from paretorisk.geo.population import Population
from paretorisk.geo.projection import LONGITUDE_LATITUDE, Geometries, Plane
from paretorisk.geo.roads import Roads

DECIMALS, COARSE_DECIMALS = 6, 5
"""Of a degree: a tenth of a metre, and a metre."""

SHAPE_TOLERANCE, COARSE_SHAPE_TOLERANCE = 0.5, 5.0
"""Metres by which a drawn line may stray. Lengths and risks are measured before that."""


def _points(geometries: Geometries) -> list[tuple[float, float]]:
    x, y = shapely.get_coordinates(geometries).T.tolist() if len(geometries) else ([], [])
    return list(zip(x, y, strict=True))


def road_map(roads: Roads, coarse: bool) -> dict[str, Any]:
    """The `crs`, `coordinates` and `shapes` of a scenario."""
    if not roads.drawn:
        return {}
    nodes, lines = np.asarray(shapely.points(roads.positions)), roads.lines
    if roads.plane is not None:
        lines = shapely.simplify(
            lines, COARSE_SHAPE_TOLERANCE if coarse else SHAPE_TOLERANCE, preserve_topology=False
        )
    sizes = shapely.get_num_coordinates(lines)
    bent = sizes > 2
    lines = lines[bent]
    if roads.plane is not None:
        nodes, lines = (
            roads.plane.to_degrees(each, COARSE_DECIMALS if coarse else DECIMALS) for each in (nodes, lines)
        )
    points, stops = _points(lines), np.cumsum(sizes[bent]).tolist()
    shapes = (tuple(points[start:stop]) for start, stop in zip([0, *stops], stops, strict=False))
    return {
        "crs": LONGITUDE_LATITUDE if roads.plane else None,
        "coordinates": dict(zip(roads.nodes.ids, _points(nodes), strict=True)),
        "shapes": dict(zip(roads.ids[bent], shapes, strict=True)),
    }


def region_map(
    population: Population, plane: Plane, at_risk: Collection[str], coarse: bool
) -> dict[str, Any]:
    """The `outlines` and `populations` of a scenario."""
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
        "populations": {region: float(f"{people:.10g}") for region, _, people in kept},
    }
