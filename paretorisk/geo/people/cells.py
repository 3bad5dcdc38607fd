"""Grids of cells, whether a raster's or a lattice's: where they lie, and their cells as polygons."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.projection import Floats, Geometries, MetricPlane, transformed
from paretorisk.geo.common.report import BuildReport
from paretorisk.wording import count

SIDE_POINTS = 64
"""Points along each side of a box, so that its outline follows the bends of another projection."""

LONGEST_RUN = 16
"""Empty cells in a row that become one polygon. So short a strip stays straight in any projection."""

MOST_FILLS = 3
"""A grid may have a code each for the sea, for abroad and for a secret. More negative values are data."""

TOO_MANY_PEOPLE = 1e9
"""No cell holds so many, so this is a code for "no data", such as the largest float."""


@dataclass(frozen=True)
class CellGrid:
    """Cells in columns and rows. A position (column, row) in whole numbers is a cell's corner."""

    crs: CRS
    shape: tuple[int, int]
    to_map: Callable[[Floats], Floats]
    to_cells: Callable[[Floats], Floats]

    @classmethod
    def affine(cls, crs: CRS, shape: tuple[int, int], matrix: Floats) -> "CellGrid":
        """The grid whose `matrix` turns (column, row, 1) into (x, y)."""
        steps, origin = matrix[:, :2].T, matrix[:, 2]
        return cls(
            crs, shape, lambda at: at @ steps + origin, lambda xy: (xy - origin) @ np.linalg.inv(steps)
        )

    def boxes(self, low: Floats, high: Floats) -> Geometries:
        """The polygons between pairs of opposite corners, in the grid's coordinate system."""
        corners = np.stack([low, np.c_[high[:, 0], low[:, 1]], high, np.c_[low[:, 0], high[:, 1]]], axis=1)
        return np.asarray(shapely.polygons(self.to_map(corners.reshape(-1, 2)).reshape(-1, 4, 2)))

    def samples(self) -> Geometries:
        """Points all over the grid. Its corners alone may lie off the Earth."""
        axes = np.meshgrid(*(np.linspace(0, size, SIDE_POINTS) for size in self.shape))
        return np.asarray(shapely.points(self.to_map(np.column_stack([axis.ravel() for axis in axes]))))

    def window(self, box: Floats, plane: MetricPlane) -> tuple[range, range]:
        """The columns and rows that cover a box on the plane. They are empty if the grid lies elsewhere."""
        axes = np.meshgrid(*np.linspace(box[:2], box[2:], SIDE_POINTS).T / plane.metres_per_unit)
        points = np.asarray(shapely.points(*(axis.ravel() for axis in axes)))
        xy = shapely.get_coordinates(transformed(points, plane.crs, self.crs))
        xy = xy[np.isfinite(xy).all(axis=1)]
        if not len(xy):
            return range(0), range(0)
        if self.crs.is_geographic:
            # Some grids count longitude from 0 to 360.
            middle = self.to_map(np.array([self.shape]) / 2)[0, 0]
            xy[:, 0] = (xy[:, 0] - middle + 180) % 360 + middle - 180
        at = self.to_cells(xy)
        low = np.clip(np.floor(at.min(axis=0)), 0, self.shape).astype(np.int64)
        high = np.clip(np.ceil(at.max(axis=0)), 0, self.shape).astype(np.int64)
        return range(low[0], high[0]), range(low[1], high[1])


def runs_in(flags: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Opposite corners (column, row) of strips that cover the flagged cells."""
    joined = np.zeros((len(flags), flags.shape[1] + 1), bool)
    joined[:, 1:-1] = flags[:, 1:] & flags[:, :-1]
    joined[:, ::LONGEST_RUN] = False
    first, last = (np.argwhere(flags & ~side)[:, ::-1] for side in (joined[:, :-1], joined[:, 1:]))
    return first.astype(np.float64), (last + 1).astype(np.float64)


class Fills:
    """Codes for "no data" that a grid uses without declaring them."""

    def __init__(self, file: str, top: float = np.inf) -> None:
        self._file, self._top = file, min(top, TOO_MANY_PEOPLE)
        self._codes, self._cells = set[float](), 0

    def blanked(self, values: Floats) -> Floats:
        """The values with NaN for the codes."""
        coded = (values < 0) | (values >= self._top)
        self._codes.update(np.unique(values[coded])[: MOST_FILLS + 1].tolist())
        self._cells += int(coded.sum())
        if len(self._codes) > MOST_FILLS:
            cause = f"holds many values that cannot be numbers of people, such as {self._listed()}"
            raise refusal(f"{cause}; a grid of counts must be resampled by summing", self._file)
        return np.where(coded, np.nan, values)

    def _listed(self) -> str:
        return " and ".join(f"{code:.10g}" for code in sorted(self._codes)[:MOST_FILLS])

    def warn(self, report: BuildReport) -> None:
        """Say what was taken for a code, if anything was."""
        if self._cells:
            report.warn(
                f"{self._file}: took {self._listed()} for no data, and left {count(self._cells, 'cell')} "
                "blank"
            )
