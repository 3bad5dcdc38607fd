"""From a raster of people per cell to places, reading no more of it than the roads need."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import shapely

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats, settle_crs
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.archives import unpacked_raster
from paretorisk.geo.formats.geotiff import RASTERS, Raster, open_raster
from paretorisk.geo.formats.sources import local
from paretorisk.geo.people.cells import CellGrid, Fills, runs_in
from paretorisk.geo.people.overlap import require_overlap
from paretorisk.geo.people.study_area import StudyArea
from paretorisk.wording import count

MAX_WINDOW_CELLS = 400_000_000
MAX_BLOCKS = 25_000_000
MAX_PLACES = 2_000_000
"""Limits on the cells that are read, those left after merging, and those that become polygons."""

CELLS_AT_ONCE = 4_000_000

AFFORDABLE_CELLS, AFFORDABLE_PAIRS = 250_000, 5_000_000
"""Up to so many cells, and pairs of a link and a cell within its reach, no cells are merged."""

BLOCKS_PER_RADIUS = 8
"""Merged cells stay this much smaller than the least impact radius, and than a square region."""

_DENSITY_WORDS = ("density", "_pd_", "/km", "per km", "per square", "km-2", "/ha", "per hectare")


@contextmanager
def population_raster(
    settings: BuildSettings, report: BuildReport
) -> Iterator[tuple[Raster, CellGrid] | None]:
    """The open raster, or None if the population is not one."""
    assert settings.population is not None
    path, file = local(settings.population), str(settings.population)
    with unpacked_raster(path, file, settings.population_layer) as found:
        if found.suffix.lower() not in RASTERS:
            yield None
            return
        with open_raster(found, file, settings.population_field, report) as raster:
            matrix = raster.matrix[::-1] if "population" in settings.swap_axes else raster.matrix
            # A global raster's edge often lies a hair beyond the pole, so its middle is what is checked.
            middle = np.asarray(shapely.points([matrix @ (*np.divide(raster.shape, 2), 1)]))
            crs = settle_crs(middle, raster.crs, settings.population_crs, file, "population", report)
            report.used["population_crs"] = crs.to_string()
            yield raster, CellGrid.affine(crs, raster.shape, matrix)


def raster_population(raster: Raster, grid: CellGrid, area: StudyArea, report: BuildReport) -> Population:
    """The settled cells as places that are in no region yet."""
    file = raster.file
    columns, rows = area.window(grid)
    if not (columns and rows):
        require_overlap(grid.samples(), grid.crs, file, "population", area.roads)
        raise refusal("does not overlap the roads and the regions; check their coordinate systems", file)
    if any(word in f"{raster.unit} {Path(file).stem}".lower() for word in _DENSITY_WORDS):
        report.warn(f"{file}: seems to hold a density, but its values are read as people per cell")
    side, metres = _block_side(grid, columns, rows, area)
    cells = len(columns) * len(rows)
    if cells > MAX_WINDOW_CELLS or cells > MAX_BLOCKS * side**2:
        raise refusal(_too_large(f"{cells:,} cells", min(MAX_WINDOW_CELLS, MAX_BLOCKS * side**2)), file)
    people = _summed(raster, columns, rows, side, report)
    settled = people > 0
    if not settled.any():
        raise refusal("no one lives in this raster near the roads: every cell there is blank or 0", file)
    low = np.argwhere(settled)[:, ::-1].astype(np.float64)
    strips = runs_in(people == 0)
    if len(low) + len(strips[0]) > MAX_PLACES:
        raise refusal(
            _too_large(f"{len(low) + len(strips[0]):,} settled cells and empty strips", MAX_PLACES), file
        )
    start, stop = (columns.start, rows.start), (columns.stop, rows.stop)
    places, empty = (
        area.plane.project(grid.boxes(a * side + start, np.minimum(b * side + start, stop)), grid.crs, file)
        for a, b in ((low, low + 1), strips)
    )
    part = "" if (len(columns), len(rows)) == grid.shape else ", the part that the roads need"
    report.note(f"Read {np.nansum(people):,.0f} people in {count(cells, 'cell')} of {Path(file).name}{part}.")
    if side > 1:
        report.note(f"Merged its cells {side} by {side}: people are spread evenly over about {metres:.0f} m.")
    if not len(empty) and np.isnan(people).mean() > 0.5:
        report.note(
            "Most cells have no data, and none has 0. If no data means no people, pass --keep-outside."
        )
    return Population(
        file, places, people[settled], np.zeros(0, np.int64), [], np.r_[places, empty], empty=empty
    )


def _too_large(needed: str, limit: int) -> str:
    return (
        f"is too large: the roads need {needed}, and the limit is {limit:,}; narrow the area with "
        "--regions, or use a coarser raster"
    )


def _block_side(grid: CellGrid, columns: range, rows: range, area: StudyArea) -> tuple[int, float]:
    """How many cells to merge along each axis, and the longer side of such a block in metres."""
    middle = np.array([[columns[len(columns) // 2], rows[len(rows) // 2]]], np.float64)
    cell = area.plane.project(grid.boxes(middle, middle + 1), grid.crs, area.file)
    metres = float(np.hypot(*np.diff(shapely.get_coordinates(cell), axis=0).T).max())
    cells = len(columns) * len(rows)
    pairs = len(area.roads) * min(cells, (2 * area.radii[1] / metres) ** 2)
    needed = math.ceil(math.sqrt(max(cells / AFFORDABLE_CELLS, pairs / AFFORDABLE_PAIRS)))
    allowed = min(area.radii[0], area.grid_size or math.inf) / BLOCKS_PER_RADIUS / metres
    # A projection's scale must not turn 100 m over 10 m into nine cells.
    side = max(1, min(needed, int(allowed * 1.01)))
    return side, side * metres


def _summed(raster: Raster, columns: range, rows: range, side: int, report: BuildReport) -> Floats:
    """The people in each block of the window. A block is blank only if all of its cells are."""
    fills, bands = Fills(raster.file, raster.fill), []
    step = side * max(1, CELLS_AT_ONCE // (side * len(columns)))
    for top in range(0, len(rows), step):
        values = fills.blanked(raster.read(columns, rows[top : top + step]))
        known = ~np.isnan(values)
        values[~known] = 0
        for axis in (0, 1):
            starts = np.arange(0, values.shape[axis], side)
            values, known = np.add.reduceat(values, starts, axis), np.logical_or.reduceat(known, starts, axis)
        bands.append(np.where(known, values, np.nan))
    fills.warn(report)
    return np.vstack(bands)
