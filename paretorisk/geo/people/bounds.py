"""Where the population lies, found before the roads are read so that a large extract can be cut to it."""

import warnings

import numpy as np
import shapely

from paretorisk.errors import InputError, InputWarning
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.geotiff import Raster
from paretorisk.geo.people.lattice import lattice_of
from paretorisk.geo.people.layers import Shapes, region_shapes, shapes_of
from paretorisk.geo.people.overlap import span_of
from paretorisk.geo.people.population_files import PopulationFile, population_files
from paretorisk.geo.people.raster import grid_of

_WORLD = np.array([-180.0, -90.0, 180.0, 90.0])


def population_bounds(
    settings: BuildSettings, report: BuildReport
) -> tuple[float, float, float, float] | None:
    """West, south, east and north of all the files, in degrees, narrowed to the regions.

    None if there is no population, if it spans half the globe or the date line, or if it cannot be used.
    Faults and doubts are left for `read_population` to name.
    """
    if settings.population is None:
        return None
    quiet = BuildReport()
    quiet.conventions.encoding = report.conventions.encoding
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            with population_files(settings, quiet) as files:
                each = np.array(list(map(_population_box, files)))
            boxes = [np.r_[each[:, :2].min(axis=0), each[:, 2:].max(axis=0)]]
            if settings.regions is not None:
                boxes.append(_box(region_shapes(settings, quiet)))
    except InputError:
        return None
    west, south = np.max(boxes, axis=0)[:2].tolist()
    east, north = np.min(boxes, axis=0)[2:].tolist()
    return (west, south, east, north) if 0 <= east - west < 180 and south <= north else None


def _box(shapes: Shapes) -> Floats:
    return span_of(shapes.shapes, shapes.crs)


def _population_box(file: PopulationFile) -> Floats:
    content, settings, report = file
    if file.is_table:
        return _WORLD
    if isinstance(content, Raster):
        grid = grid_of(content, settings, report)
    else:
        shapes = shapes_of(content, "population", settings, report)
        points = shapes.shapes[shapely.get_dimensions(shapes.shapes) == 0]
        # The cells of a lattice reach beyond its points.
        if (lattice := lattice_of(points[~shapely.is_empty(points)], shapes.crs)) is None:
            return _box(shapes)
        grid = lattice.grid
    box = span_of(grid.samples(), grid.crs)
    return box if box[2] - box[0] < 180 else _WORLD
