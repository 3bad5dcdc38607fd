"""Reading the population and the regions, with the checks that they lie where the roads do."""

from dataclasses import replace

import numpy as np
import shapely

from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.geo.common.limits import MAX_GRID_CELLS
from paretorisk.geo.common.options import Settings
from paretorisk.geo.common.population import Population, polygons_in
from paretorisk.geo.common.projection import Geometries, settle_crs, swapped
from paretorisk.geo.common.report import Report, examples
from paretorisk.geo.common.roads import Indices, Roads, objects
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.sources import read_layer
from paretorisk.geo.formats.table_layer import PLACE_COLUMNS, REGION_NAMES, named
from paretorisk.geo.people.overlap import require_overlap
from paretorisk.wording import count

POPULATION_NAMES = ("population", "pop", "totpop", "residents", "inhabitants", "people")

NOTABLE_SHARE = 0.005
"""Borders that are merely drawn differently move less than this share of the people."""


def read_population(path: StrPath, roads: Roads, settings: Settings, report: Report) -> Population:
    """The places of the population layer on the roads' plane, divided into regions."""
    if roads.plane is None:
        raise InputError(
            Problem("gives no positions, so no one can be found near the roads: add --nodes", roads.file)
        )
    counts = named(POPULATION_NAMES, settings.population_field, number=True)
    columns = (counts, named(REGION_NAMES, settings.region_field), *PLACE_COLUMNS)
    layer = read_layer(path, "population", settings.population_layer, columns, report)
    field = layer.require(
        "the number of people", settings.population_field, POPULATION_NAMES, "--population-field"
    )
    report.used["population_field"] = field
    people = layer.amounts(field)
    places = _placed(layer, "population", settings.population_crs, roads, settings, report)
    known = ~np.isnan(people) & ~shapely.is_empty(places)
    if not people[known].sum():
        raise InputError(Problem(f"no one lives in this layer: {field} is blank or 0 throughout", layer.file))
    if (doubtful := ~known & (people != 0)).any():
        rows = layer.rows_of(doubtful)
        report.warn(
            f"{layer.file}: left out {count(len(rows), 'place')} with no {field} or no area, as if beyond "
            f"the layer (rows {examples(rows)})"
        )
    if settings.regions is None and settings.grid_size is None:
        regions, region_of = _regions_of(layer, known, settings, report)
    else:
        regions, region_of = [], np.zeros(0, np.int64)
    population = Population(layer.file, places[known], people[known], region_of, regions, places[known])
    if population.of_points:
        population = replace(
            population, extent=objects([shapely.convex_hull(shapely.geometrycollections(population.places))])
        )
    if settings.grid_size is not None:
        return _in_grid(population, settings.grid_size)
    return (
        population
        if settings.regions is None
        else _in_regions(population, settings.regions, roads, settings, report)
    )


def _regions_of(
    layer: Layer, chosen: np.ndarray, settings: Settings, report: Report
) -> tuple[list[str], Indices]:
    option = "--region-field" if settings.regions else "--region-field, or pass --grid-size"
    field = report.used["region_field"] = layer.require(
        "the region", settings.region_field, REGION_NAMES, option
    )
    names = objects(layer.ids(field))
    layer.refuse(chosen & (names == ""), lambda _: f"{field} is blank, so this place is in no region")
    index: dict[str, int] = {}
    region_of = np.array([index.setdefault(name, len(index)) for name in names[chosen]], np.int64)
    return list(index), region_of


def _placed(
    layer: Layer, role: str, crs_given: str | None, roads: Roads, settings: Settings, report: Report
) -> Geometries:
    """The layer's points and valid polygons on the roads' plane; anything else becomes an empty polygon."""
    assert roads.plane is not None
    layer = layer.with_places()
    if layer.geometries is None:
        raise InputError(
            Problem("has no geometry: expected polygons, points, or columns x and y", layer.file)
        )
    shapes = shapely.force_2d(swapped(layer.geometries) if role in settings.swap_axes else layer.geometries)
    single = (shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT) & (
        shapely.get_num_geometries(shapes) == 1
    )
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    is_area = (shapely.get_type_id(shapes) != shapely.GeometryType.POINT) | (role == "regions")
    shapes[is_area] = polygons_in(shapes[is_area])
    if shapely.is_empty(shapes).all():
        wanted = "polygons" if role == "regions" else "polygons or points"
        raise InputError(Problem(f"holds no {wanted}: is it the {role} file?", layer.file))
    crs = settle_crs(shapes, layer.crs, crs_given, layer.file, role, report)
    report.used[f"{role}_crs"] = crs.to_string()
    require_overlap(shapes, crs, layer.file, role, roads)
    shapes = roads.plane.project(shapes, crs, layer.file)
    if (invalid := ~shapely.is_valid(shapes)).any():
        shapes[invalid] = polygons_in(
            shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        )
        rows = layer.rows_of(invalid)
        report.warn(f"{layer.file}: repaired {count(len(rows), 'invalid polygon')} (rows {examples(rows)})")
    return shapes


def _in_grid(population: Population, size: float) -> Population:
    """Square regions, named by column from the west and row from the south."""
    west, south, east, north = shapely.total_bounds(population.places) / size
    columns, rows = (range(int(np.floor(a)), int(np.floor(b)) + 1) for a, b in ((west, east), (south, north)))
    if len(columns) * len(rows) > MAX_GRID_CELLS:
        raise InputError(
            f"--grid-size {size:g} (in metres) makes {len(columns) * len(rows):,} cells; "
            f"the limit is {MAX_GRID_CELLS:,}"
        )
    x, y = (axis.ravel() for axis in np.meshgrid(columns, rows))
    cells = shapely.box(x * size, y * size, (x + 1) * size, (y + 1) * size)
    names = [f"x{column - columns[0] + 1}y{row - rows[0] + 1}" for column, row in zip(x, y, strict=True)]
    return population.divided_among(names, cells)


def _in_regions(
    population: Population, path: StrPath, roads: Roads, settings: Settings, report: Report
) -> Population:
    columns = (named(REGION_NAMES, settings.region_field), *PLACE_COLUMNS)
    layer = read_layer(path, "regions", settings.regions_layer, columns, report)
    shapes = _placed(layer, "regions", settings.regions_crs, roads, settings, report)
    real = ~shapely.is_empty(shapes)
    regions, region_of = _regions_of(layer, real, settings, report)
    borders = replace(population, places=shapes[real], region_of=region_of, regions=regions).outlines()
    divided = population.divided_among(regions, borders)
    before, after = population.people.sum(), divided.people.sum()
    if not after:
        raise InputError(Problem(f"does not overlap the population in {population.file}", layer.file))
    if after < before * (1 - NOTABLE_SHARE):
        report.warn(
            f"{layer.file}: {before - after:,.0f} of {before:,.0f} people live in no region, "
            "so their land counts as beyond the population layer"
        )
    elif after > before * (1 + NOTABLE_SHARE):
        report.warn(f"{layer.file}: the regions overlap, so {after - before:,.0f} people are counted twice")
    return replace(divided, extent=borders if population.of_points else divided.places)
