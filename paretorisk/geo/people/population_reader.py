"""Reading the population and the regions, with the checks that they lie where the roads do."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.limits import MAX_RADIUS, MIN_RADIUS
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats, Geometries
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks, objects
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.people.cells import Fills
from paretorisk.geo.people.census import joined, table_ids
from paretorisk.geo.people.lattice import Lattice, lattice_of
from paretorisk.geo.people.layers import POPULATION_NAMES, Shapes, population_layer, region_shapes, shapes_of
from paretorisk.geo.people.overlap import require_overlap
from paretorisk.geo.people.raster import population_raster, raster_population
from paretorisk.geo.people.regions import (
    RegionOutlines,
    in_regions,
    in_squares,
    names_in,
    regions_from,
    regions_in,
)
from paretorisk.geo.people.study_area import StudyArea
from paretorisk.wording import count


def read_population(
    path: StrPath,
    roads: RoadLinks,
    settings: BuildSettings,
    report: BuildReport,
    radii: tuple[float, float] = (MIN_RADIUS, MAX_RADIUS),
) -> Population:
    """The places on the roads' plane, in regions. `radii` are the least and largest impact radius."""
    if roads.plane is None:
        raise refusal("gives no positions, so no one can be found near the roads: add --nodes", roads.file)
    area = StudyArea(str(path), roads, roads.plane, radii, settings.grid_size, None)
    regions, credits = None, list[str]()
    if settings.regions is not None:
        shapes = region_shapes(settings, report)
        require_overlap(shapes.shapes, shapes.crs, shapes.layer.file, "regions", roads)
        regions = regions_from(shapes, roads.plane, settings, report)
        area = replace(area, borders=regions.borders)
        credits = [_credit("Regions", shapes.layer.credits, regions.file)]
    with population_raster(settings, report) as opened:
        if opened is None:
            layer = population_layer(settings, report)
            population, stated = _of_layer(layer, area, regions, settings, report), layer.credits
        else:
            raster, grid = opened
            if regions is None and settings.grid_size is None:
                raise refusal("is a raster, which names no regions: add --grid-size or --regions", path)
            population = raster_population(raster, grid, area, report)
            population = _divided(population, area, regions, area.is_part_of(grid), report)
            stated = raster.credits
    return replace(population, credits=(_credit("Population", stated, area.file), *credits))


def _credit(role: str, stated: tuple[str, ...], file: str) -> str:
    return f"{role}: {'; '.join(stated) or Path(file).name}"


def _divided(
    population: Population,
    area: StudyArea,
    regions: RegionOutlines | None,
    is_part: bool,
    report: BuildReport,
) -> Population:
    """Of a grid that is read in part, only regions that were read whole are kept."""
    if area.grid_size is not None:
        return in_squares(population, area.grid_size, area.roads, area.box() if is_part else None)
    if regions is None:
        return population
    if is_part:
        reached = area.reached()
        regions = regions._replace(
            ids=objects(regions.ids)[reached].tolist(), borders=regions.borders[reached]
        )
    return in_regions(population, regions, is_part, report)


def _of_layer(
    layer: Layer,
    area: StudyArea,
    regions: RegionOutlines | None,
    settings: BuildSettings,
    report: BuildReport,
) -> Population:
    field = report.used["population_field"] = layer.require(
        "the number of people", settings.population_field, POPULATION_NAMES, "--population-field"
    )
    if layer.geometries is None and regions is not None:
        return _of_table(layer, field, regions, settings, report)
    shapes = shapes_of(layer, "population", settings, report)
    require_overlap(shapes.shapes, shapes.crs, layer.file, "population", area.roads)
    own_regions = regions is None and area.grid_size is None
    drawn = ~shapely.is_empty(shapes.shapes)
    empty, is_part = np.empty(0, object), False
    if (lattice := lattice_of(shapes.shapes[drawn], shapes.crs)) is None:
        people = layer.amounts(field)
        blank = np.isnan(people)
    else:
        window = tuple(map(range, lattice.grid.shape)) if own_regions else area.window(lattice.grid)
        is_part = tuple(map(len, window)) != lattice.grid.shape
        if not (layer.numbers(field) == 0).any():
            empty = _omitted_land(lattice, window[0], window[1], area, report)
        shapes = _as_cells(shapes, drawn, lattice, lattice.within(*window), report)
        layer, fills = shapes.layer, Fills(layer.file)
        stated = layer.numbers(field)
        people, blank = fills.blanked(stated), np.isnan(stated)
        fills.warn(report)
    places = shapes.on(area.plane, report)
    known = ~np.isnan(people) & ~shapely.is_empty(places)
    _require_people(people[known], field, layer.file)
    if rows := layer.rows_of(blank | (~known & (people > 0))):
        report.warn(
            f"{layer.file}: left out {count(len(rows), 'place')} with no {field} or no area, as if beyond "
            f"the layer (rows {examples(rows)})"
        )
    ids, region_of, names = (
        regions_in(layer, known, settings, report) if own_regions else ([], np.zeros(0, np.int64), {})
    )
    places = places[known]
    population = Population(
        layer.file, places, people[known], region_of, ids, np.r_[places, empty], None, empty, names
    )
    if population.of_points:
        _warn_of_sparse_points(places, area, report)
        population = replace(
            population, extent=objects([shapely.convex_hull(shapely.geometrycollections(places))])
        )
    return _divided(population, area, regions, is_part, report)


def _require_people(people: Floats, field: str, file: str) -> None:
    if not people.sum():
        raise refusal(f"no one lives in this layer: {field} is blank or 0 throughout", file)


def _as_cells(
    shapes: Shapes, drawn: np.ndarray, lattice: Lattice, needed: np.ndarray, report: BuildReport
) -> Shapes:
    """The `needed` places of a grid, with points turned into the cells around them."""
    if not needed.any():
        raise refusal("does not overlap the roads: none of its cells is near them", shapes.layer.file)
    chosen, cells = ~drawn, shapes.shapes.copy()
    chosen[drawn] = needed
    if shapely.get_dimensions(cells[drawn][0]) == 0:
        corners = lattice.at[needed].astype(np.float64)
        cells[chosen & drawn] = lattice.grid.boxes(corners, corners + 1)
        report.note(
            f"The points of {Path(shapes.layer.file).name} lie on a lattice, so each is read as a cell."
        )
    return shapes._replace(shapes=cells).take(chosen)


def _omitted_land(
    lattice: Lattice, columns: range, rows: range, area: StudyArea, report: BuildReport
) -> Geometries:
    strips, cells = lattice.omitted(columns, rows)
    if cells:
        report.warn(
            f"{area.file}: the grid lists no cell with 0 people, so the {count(cells, 'cell')} missing "
            "between its cells count as empty land; if they are unknown, list them with a blank count"
        )
    return area.plane.project(strips, lattice.grid.crs, area.file)


def _warn_of_sparse_points(points: Geometries, area: StudyArea, report: BuildReport) -> None:
    xy = np.unique(shapely.get_coordinates(points), axis=0)
    apart = np.median(KDTree(xy).query(xy, [2])[0]) if len(xy) > 2 else 0
    if apart > 2 * area.radii[0] > 2 * MIN_RADIUS:
        report.warn(
            f"{area.file}: its points are about {apart:,.0f} m apart, and the radius is "
            f"{area.radii[0]:,.0f} m, so a road between them looks free of risk; give their areas instead"
        )


def _of_table(
    table: Layer, field: str, regions: RegionOutlines, settings: BuildSettings, report: BuildReport
) -> Population:
    """Each region, settled evenly by the people of its row."""
    ids, people = objects(table_ids(table, settings)), table.amounts(field)
    region_of = joined(table, ids.tolist(), regions.ids, regions.file)
    if (lost := (region_of < 0) & (people != 0)).any():
        report.warn(
            f"{table.file}: left out {count(int(lost.sum()), 'row')} with {np.nansum(people[lost]):,.0f} "
            f"people, for want of their areas in {regions.file} ({examples(i or 'no id' for i in ids[lost])})"
        )
    known = (region_of >= 0) & ~np.isnan(people)
    _require_people(people[known], field, table.file)
    all_ids, kept = objects(regions.ids), region_of[known]
    if len(unknown := np.delete(all_ids, kept)):
        report.warn(
            f"{regions.file}: left out {count(len(unknown), 'area')} with no {field} in {table.file}, as if "
            f"beyond the layer ({examples(unknown)})"
        )
    names = regions.names | names_in(table, all_ids[kept], known)
    places, order = regions.borders[kept], np.arange(len(kept))
    return Population(
        table.file, places, people[known], order, all_ids[kept].tolist(), places, region_names=names
    )
