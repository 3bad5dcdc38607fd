"""The part of a large grid that a build needs: every region that an accident on the roads can reach."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.geo.common.datums import warn_of_datum
from paretorisk.geo.common.projection import Floats, Geometries, MetricPlane
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import RoadLinks, objects
from paretorisk.geo.people.cells import CellGrid
from paretorisk.geo.people.overlap import require_overlap, span_of, spans_meet

LOCAL_CELLS, LOCAL_METRES = 250_000, 30_000.0
"""A grid of no more cells, all this near the roads, was cut to the study already, and is taken whole."""

SLACK = 1.05
"""On the impact radius, for the scale of the plane."""

_OUTWARDS = np.array([-1.0, -1.0, 1.0, 1.0])


class RoadSpread(NamedTuple):
    """The bounds of all the roads on the plane, and their number. These decide how a large grid is read."""

    bounds: list[float]
    links: int


@dataclass(frozen=True)
class StudyArea:
    """The roads with what surrounds them.

    Attributes:
        file: The one that is being read.
        roads: All of those that `spread` describes, or some.
        radii: The least and the largest impact radius.
        borders: The outline of each region of `--regions`, on the plane.
    """

    file: str
    roads: RoadLinks
    spread: RoadSpread
    plane: MetricPlane
    radii: tuple[float, float]
    grid_size: float | None
    grid_shift: float
    borders: Geometries | None = None

    def _around_roads(self, metres: float) -> Floats:
        return np.asarray(np.array(self.spread.bounds) + metres * _OUTWARDS)

    def admit(self, shapes: Geometries, crs: CRS, role: str, report: BuildReport) -> None:
        """Refuse a file whose shapes are nowhere near, and warn of one whose datum cannot be shifted."""
        assert self.roads.crs is not None
        needed = self.plane.to_degrees(objects([shapely.box(*self.box())]), 9)
        if not spans_meet(span_of(shapes, crs), shapely.total_bounds(needed)):
            require_overlap(shapes, crs, self.file, role, self.roads)
        warn_of_datum(self.file, shapes, crs, "the roads", self.roads.crs, report)

    def reached(self) -> np.ndarray:
        """Flags the `borders` that an accident may reach."""
        assert self.borders is not None
        return np.asarray(shapely.intersects(self.borders, shapely.box(*self._around_roads(self.reach))))

    @property
    def reach(self) -> float:
        """How far from a road someone can be exposed."""
        return SLACK * self.radii[1]

    def box(self) -> Floats:
        """The bounds of the regions within reach. They are whole, so that their residents are all counted."""
        if self.borders is not None and (reached := self.reached()).any():
            return np.asarray(shapely.total_bounds(self.borders[reached]))
        box = self._around_roads(self.reach)
        if self.grid_size is None:
            return box
        squares = np.ceil((box - self.grid_shift) * _OUTWARDS / self.grid_size) * _OUTWARDS
        return np.asarray(squares * self.grid_size + self.grid_shift)

    def window(self, grid: CellGrid) -> tuple[range, range]:
        """The columns and rows to read."""
        whole = (range(grid.shape[0]), range(grid.shape[1]))
        is_small = grid.shape[0] * grid.shape[1] <= LOCAL_CELLS
        if is_small and grid.window(self._around_roads(LOCAL_METRES), self.plane) == whole:
            return whole
        return grid.window(self.box(), self.plane)

    def is_part_of(self, grid: CellGrid) -> bool:
        """Whether some of the grid is left unread."""
        return tuple(map(len, self.window(grid))) != grid.shape
