"""Regions: those that a field names, those of a layer of their own, and squares."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from paretorisk.errors import InputError
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.limits import MAX_GRID_CELLS
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import NOTABLE_SHARE, Population, outlines_of
from paretorisk.geo.common.projection import Geometries, MetricPlane
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import Indices, RoadLinks, objects
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.table_layer import REGION_NAMES
from paretorisk.geo.people.layers import NAME_FIELDS, Shapes
from paretorisk.geo.people.square_names import square_names


class RegionOutlines(NamedTuple):
    """The regions of `--regions`, on the plane."""

    file: str
    ids: list[str]
    borders: Geometries
    names: dict[str, str]


def regions_in(
    layer: Layer, chosen: np.ndarray, settings: BuildSettings, report: BuildReport
) -> tuple[list[str], Indices, dict[str, str]]:
    """The regions of the `chosen` records, each record's position among them, and their names."""
    option = "--region-field" if settings.regions else "--region-field, or pass --grid-size"
    field = report.used["region_field"] = layer.require(
        "the region", settings.region_field, REGION_NAMES, option
    )
    ids = objects(layer.ids(field))
    layer.refuse(chosen & (ids == ""), lambda _: f"{field} is blank, so this place is in no region")
    index: dict[str, int] = {}
    region_of = np.array([index.setdefault(name, len(index)) for name in ids[chosen]], np.int64)
    return list(index), region_of, names_in(layer, ids[chosen], chosen, f"{field}_name")


def names_in(layer: Layer, ids: np.ndarray, chosen: np.ndarray, *more: str) -> dict[str, str]:
    """Names by id. A field that varies within a region names its parts, and is passed over."""
    for field in filter(None, map(layer.find, (*more, *NAME_FIELDS))):
        pairs = dict.fromkeys(zip(ids, objects(layer.texts(field))[chosen], strict=True))
        names = dict(pairs.keys())
        if len(names) == len(pairs) and any(names.values()):
            return {region: name for region, name in names.items() if name and name != region}
    return {}


def regions_from(
    shapes: Shapes, plane: MetricPlane, settings: BuildSettings, report: BuildReport
) -> RegionOutlines:
    """Polygons with the same id form one region."""
    flat = shapes.on(plane, report)
    real = ~shapely.is_empty(flat)
    ids, region_of, names = regions_in(shapes.layer, real, settings, report)
    return RegionOutlines(shapes.layer.file, ids, outlines_of(flat[real], region_of), names)


def in_regions(
    population: Population, regions: RegionOutlines, is_part: bool, report: BuildReport
) -> Population:
    """The people shared out by area. If they are only a part of their file, more live around the regions."""
    divided = population.divided_among(regions.ids, regions.borders)
    before, after = population.people.sum(), divided.people.sum()
    if not after:
        raise refusal(f"does not overlap the population in {population.file}", regions.file)
    if after < before * (1 - NOTABLE_SHARE):
        report.warn(
            f"{regions.file}: {before - after:,.0f} of {before:,.0f} people{' nearby' if is_part else ''} "
            "live in no region, so their land counts as beyond the population layer"
        )
    elif after > before * (1 + NOTABLE_SHARE):
        report.warn(f"{regions.file}: the regions overlap, so {after - before:,.0f} people are counted twice")
    empty, blank = (_land_in(regions, land) for land in (population.empty, population.blank))
    # Points say nothing of the land between them, so they stand for their whole regions.
    is_point = shapely.get_dimensions(divided.places) == 0
    extent = np.r_[divided.places[~is_point], empty, regions.borders[np.unique(divided.region_of[is_point])]]
    extent = regions.borders if population.of_points else extent
    return replace(divided, extent=extent, empty=empty, blank=blank, region_names=regions.names)


def _land_in(regions: RegionOutlines, land: Geometries) -> Geometries:
    unsettled = Population(regions.file, land, np.zeros(len(land)), np.zeros(0, np.int64), [], land)
    return unsettled.divided_among(regions.ids, regions.borders).places if len(land) else land


def in_squares(
    population: Population, size: float, shift: float, roads: RoadLinks, box: np.ndarray | None
) -> Population:
    """Squares, with ids by column from the west and row from the south; only those in `box`, if given."""
    bounds = (shapely.total_bounds(population.places) - shift) / size
    low, high = np.floor(bounds[:2]), np.floor(bounds[2:]) + 1
    if box is not None:
        edges = np.rint((box - shift) / size)
        low, high = np.maximum(low, edges[:2]), np.minimum(high, edges[2:])
    columns, rows = (range(int(a), int(b)) for a, b in zip(low, high, strict=True))
    if len(columns) * len(rows) > MAX_GRID_CELLS:
        raise InputError(
            f"--grid-size {size:g} (in metres) makes {len(columns) * len(rows):,} cells; "
            f"the limit is {MAX_GRID_CELLS:,}"
        )
    x, y = (axis.ravel() for axis in np.meshgrid(columns, rows))
    cells = shapely.box(*(np.array([x, y, x + 1, y + 1]) * size + shift))
    ids = [f"x{column - columns[0] + 1}y{row - rows[0] + 1}" for column, row in zip(x, y, strict=True)]
    divided = population.divided_among(ids, cells)
    if not divided.people.sum():
        raise refusal("does not overlap the roads: no one lives near them", population.file)
    names = square_names(roads, size, shift, np.column_stack([x, y]))
    return replace(divided, region_names=dict(zip(ids, names, strict=True)))
