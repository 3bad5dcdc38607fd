"""From a layer of polygons or points to places."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from paretorisk.errors import Problem
from paretorisk.geo.common.limits import MIN_RADIUS
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population, hull_of
from paretorisk.geo.common.projection import Geometries
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.people.cells import Fills
from paretorisk.geo.people.counts import as_people, unit_of_counts
from paretorisk.geo.people.lattice import Lattice, lattice_of
from paretorisk.geo.people.layers import Shapes, count_field, shapes_of
from paretorisk.geo.people.overlap import ElsewhereError
from paretorisk.geo.people.regions import regions_in
from paretorisk.geo.people.study_area import StudyArea
from paretorisk.wording import count


def layer_population(
    layer: Layer, area: StudyArea, settings: BuildSettings, report: BuildReport
) -> tuple[Population, bool]:
    """The places, and whether they are only a part of the layer. They have regions only if it names them."""
    field = count_field(layer, settings, report)
    shapes = shapes_of(layer, "population", settings, report)
    area.admit(shapes.shapes, shapes.crs, "population", report)
    own_regions = area.borders is None and area.grid_size is None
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
    if rows := layer.rows_of(blank | (~known & (people > 0))):
        report.warn(
            f"{layer.file}: left out {count(len(rows), 'place')} with no {field} or no area, as if beyond "
            f"the layer (rows {examples(rows)})"
        )
    ids, region_of, names = (
        regions_in(layer, known, settings, report) if own_regions else ([], np.zeros(0, np.int64), {})
    )
    places = places[known]
    unit = unit_of_counts(field, layer.file, report)
    people = as_people(people[known], unit, shapely.area(places), layer.file)
    population = Population(
        layer.file, places, people, region_of, ids, np.r_[places, empty], None, empty, names
    )
    if population.of_points:
        _warn_of_sparse_points(places, area, report)
        population = replace(population, extent=hull_of(places))
    return population, is_part


def _as_cells(
    shapes: Shapes, drawn: np.ndarray, lattice: Lattice, needed: np.ndarray, report: BuildReport
) -> Shapes:
    """The `needed` places of a grid, with points turned into the cells around them."""
    if not needed.any():
        raise ElsewhereError(
            Problem("does not overlap the roads: none of its cells is near them", shapes.layer.file)
        )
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
