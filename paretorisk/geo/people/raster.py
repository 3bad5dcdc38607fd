"""From a raster of people per cell to places, reading no more of it than the roads need."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from paretorisk.errors import Problem
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.datums import warn_of_datum
from paretorisk.geo.common.measures import StatedUnit
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats, settle_crs
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.geotiff import Raster
from paretorisk.geo.people.blanks import among_counted
from paretorisk.geo.people.cells import CellGrid, Fills, runs_in
from paretorisk.geo.people.counts import as_people, unit_of_counts
from paretorisk.geo.people.overlap import ElsewhereError, require_overlap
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


def grid_of(raster: Raster, settings: BuildSettings, report: BuildReport) -> CellGrid:
    """Where a raster's cells lie."""
    matrix = raster.matrix[::-1] if "population" in settings.swap_axes else raster.matrix
    # A global raster's edge often lies a hair beyond the pole, so its middle is what is checked.
    middle = np.asarray(shapely.points([matrix @ (*np.divide(raster.shape, 2), 1)]))
    crs = settle_crs(middle, raster.crs, settings.population_crs, raster.file, "population", report)
    report.used["population_crs"] = crs.to_string()
    return CellGrid.affine(crs, raster.shape, matrix)


@dataclass(frozen=True)
class RasterWindow:
    """The part of a raster that was read. `people` sums its values in blocks of `side` by `side` cells."""

    area: StudyArea
    grid: CellGrid
    columns: range
    rows: range
    side: int
    people: Floats
    unit: StatedUnit

    def population(self, lists_zeros: bool, report: BuildReport) -> Population:
        """The settled blocks as places in no region yet. If it `lists_zeros`, a blank collar is unknown."""
        file, settled = self.area.file, self.people > 0
        low = np.argwhere(settled)[:, ::-1].astype(np.float64)
        blanks = among_counted(self.people) if lists_zeros else np.isnan(self.people)
        corners = [
            self._in_cells(*pair) for pair in ((low, low + 1), runs_in(self.people == 0), runs_in(blanks))
        ]
        if (needed := sum(len(first) for first, _ in corners)) > MAX_PLACES:
            raise refusal(_too_large(f"{needed:,} settled cells and empty strips", MAX_PLACES), file)
        places, empty, blank = (
            self.area.plane.project(self.grid.boxes(*pair), self.grid.crs, file) for pair in corners
        )
        cell_areas = shapely.area(places) / np.prod(corners[0][1] - corners[0][0], axis=1)
        people = as_people(self.people[settled], self.unit, cell_areas, file)
        cells = count(len(self.columns) * len(self.rows), "cell")
        part = ", the part that the roads need" if self.area.is_part_of(self.grid) else ""
        report.note(f"Read {people.sum():,.0f} people in {cells} of {Path(file).name}{part}.")
        no_regions = np.zeros(0, np.int64)
        return Population(
            file, places, people, no_regions, [], np.r_[places, empty], empty=empty, blank=blank
        )

    def _in_cells(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Corners of blocks as corners of the raster's cells."""
        start, stop = (self.columns.start, self.rows.start), (self.columns.stop, self.rows.stop)
        return low * self.side + start, np.minimum(high * self.side + start, stop)


def read_window(
    raster: Raster, area: StudyArea, settings: BuildSettings, report: BuildReport
) -> RasterWindow:
    """Read the cells that the roads need."""
    file, grid = raster.file, grid_of(raster, settings, report)
    columns, rows = area.window(grid)
    if not (columns and rows):
        require_overlap(grid.samples(), grid.crs, file, "population", area.roads)
        cause = "does not overlap the roads and the regions; check their coordinate systems"
        raise ElsewhereError(Problem(cause, file))
    corners = np.array([[columns.start, rows.start], [columns.stop, rows.stop]], np.float64)
    middle = np.asarray(shapely.points(grid.to_map(corners.mean(axis=0, keepdims=True))))
    assert area.roads.crs is not None
    warn_of_datum(file, middle, grid.crs, "the roads", area.roads.crs, report)
    side, metres = _block_side(grid, columns, rows, area)
    cells = len(columns) * len(rows)
    if cells > MAX_WINDOW_CELLS or cells > MAX_BLOCKS * side**2:
        raise refusal(_too_large(f"{cells:,} cells", min(MAX_WINDOW_CELLS, MAX_BLOCKS * side**2)), file)
    if side > 1:
        report.note(
            f"Merged its cells {side} by {side}: the people of {Path(file).name} are spread evenly over "
            f"about {metres:.0f} m."
        )
    unit = unit_of_counts(raster.heading, file, report, raster_name=raster.stem)
    return RasterWindow(area, grid, columns, rows, side, _summed(raster, columns, rows, side, report), unit)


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
    pairs = area.spread.links * min(cells, (2 * area.radii[1] / metres) ** 2)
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
