"""Recognising a grid in a layer: points on a lattice stand for cells, and cells left out are empty land."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from scipy.spatial import KDTree

from paretorisk.geo.common.projection import Floats, Geometries
from paretorisk.geo.people.cells import CellGrid, runs_in

LEAST_CELLS = 8
"""Fewer places, or fewer than three columns or rows, may lie in a pattern by chance."""

OFF_CENTRE = 0.1
"""The share of a cell by which rounded coordinates may miss its centre."""

MOST_WHOLE = 0.5
"""In a grid of polygons at least this share are whole cells. A border may have cut the others."""

LEAST_ADJACENT = 0.3
"""The share of points that must have a neighbour. Rounded addresses are on a lattice too, but far apart."""

SAMPLE, NEIGHBOURS = 2000, 12
LONGEST_CELL = 6.0
"""Over its width. A cell of equal degrees is that long at 80 degrees of latitude."""

MAX_MASK_CELLS = 100_000_000


class Lattice(NamedTuple):
    """A grid, and the (column, row) of each place in it."""

    grid: CellGrid
    at: NDArray[np.int64]

    def within(self, columns: range, rows: range) -> NDArray[np.bool_]:
        """Flags the places in a window."""
        low, high = (columns.start, rows.start), (columns.stop, rows.stop)
        return np.asarray(((self.at >= low) & (self.at < high)).all(axis=1))

    def omitted(self, columns: range, rows: range) -> tuple[Geometries, int]:
        """The cells of a window that are not listed, yet lie in the hull of those that are; and how many."""
        if not 0 < len(columns) * len(rows) <= MAX_MASK_CELLS:
            return np.empty(0, object), 0
        hull = shapely.convex_hull(shapely.linestrings(self.at.astype(np.float64)))
        lines = shapely.linestrings([[(-1, row), (self.grid.shape[0], row)] for row in rows])
        west, _, east, _ = shapely.bounds(shapely.intersection(lines, hull)).T
        across = np.array(columns)
        flags = (across >= west[:, None] - 1e-6) & (across <= east[:, None] + 1e-6)
        start = np.array([columns.start, rows.start])
        listed = self.at[self.within(columns, rows)] - start
        flags[listed[:, 1], listed[:, 0]] = False
        low, high = runs_in(flags)
        return self.grid.boxes(low + start, high + start), int(flags.sum())


def lattice_of(shapes: Geometries, crs: CRS) -> Lattice | None:
    """The grid that points or equal polygons lie on, if any. It may be turned, or bent by a projection."""
    dimensions = shapely.get_dimensions(shapes)
    if len(shapes) < LEAST_CELLS or dimensions.min() != dimensions.max():
        return None
    centres, areas = shapely.get_coordinates(shapely.centroid(shapes)), shapely.area(shapes)
    whole = np.abs(areas - np.median(areas)) <= OFF_CENTRE * np.median(areas)
    if whole.mean() < MOST_WHOLE or areas.max() > areas[whole].max():
        return None
    if len(points := _distinct(centres[whole])) < LEAST_CELLS:
        return None
    found = _steps(points) if dimensions[0] == 0 else _sides(shapes[whole], points)
    if found is None:
        return None
    for bent in (False, True):
        if (grid := _fitted(points, *found, bent, crs)) is not None:
            return _around(grid, centres)
    return None


def _distinct(xy: Floats) -> Floats:
    both = np.unique(xy[:, 0] + 1j * xy[:, 1])
    return np.column_stack([both.real, both.imag])


def _sides(cells: Geometries, centres: Floats) -> tuple[Floats, Floats] | None:
    """A cell's centre and the two steps to its neighbours: its own sides, if it has four."""
    cell = cells[len(cells) // 2]
    corners = shapely.get_coordinates(shapely.simplify(cell, OFF_CENTRE * np.sqrt(cell.area) / 10))
    if len(corners) == 5:
        return corners[:4].mean(axis=0), np.diff(corners[:3], axis=0)
    found = _steps(centres)
    tiles = found is not None and abs(abs(np.linalg.det(found[1])) / cell.area - 1) < OFF_CENTRE
    return found if tiles else None


def _steps(points: Floats) -> tuple[Floats, Floats] | None:
    """A point among many others, and the two shortest steps by which points usually have neighbours."""
    some = points[:: max(1, len(points) // SAMPLE)]
    distances, near = KDTree(points).query(some, range(2, min(NEIGHBOURS + 1, len(points)) + 1))
    offsets = (points[near] - some[:, None]).reshape(-1, 2)
    offsets = offsets[np.argsort(distances.ravel(), kind="stable")]
    steps: list[Floats] = []
    for _ in range(2):
        if not len(offsets):
            return None
        length = np.hypot(*offsets[0])
        alike = offsets[np.hypot(*(offsets - offsets[0]).T) < 3 * OFF_CENTRE * length]
        if len(alike) < LEAST_ADJACENT * len(some) / 2:
            return None
        steps.append(alike.mean(axis=0))
        sine = (offsets @ (steps[0][1], -steps[0][0])) / np.hypot(*offsets.T) / np.hypot(*steps[0])
        offsets = offsets[np.abs(sine) > 0.5]
    if np.hypot(*steps[1]) > LONGEST_CELL * np.hypot(*steps[0]):
        return None
    return some[distances[:, -1].argmin()], np.array(steps)


def _mapping(source: Floats, target: Floats, bent: bool) -> Callable[[Floats], Floats]:
    """The least-squares map between two sets of points: affine, or quadratic if `bent`."""
    middle, scale, base = source.mean(axis=0), source.std(), target.mean(axis=0)

    def terms(xy: Floats) -> Floats:
        x, y = ((xy - middle) / scale).T
        return np.column_stack([np.ones(len(x)), x, y, *([x * x, x * y, y * y] if bent else [])])

    weights = np.linalg.lstsq(terms(source), target - base, rcond=None)[0]
    return lambda xy: terms(xy) @ weights + base


def _fitted(points: Floats, origin: Floats, steps: Floats, bent: bool, crs: CRS) -> CellGrid | None:
    """The fit grows outwards, since a step that is slightly off would miscount the distant cells."""
    at = (points - origin) @ np.linalg.inv(steps)
    distance, reach = np.abs(at).max(axis=1), 4.0
    while True:
        near = distance <= reach
        cells = np.rint(at[near])
        spread = min(len(np.unique(axis)) for axis in cells.T) if len(cells) else 0
        if spread >= 3 and np.linalg.matrix_rank(cells - cells[0]) == 2:
            curved = bent and spread > 3 and len(cells) > 4 * LEAST_CELLS
            at = _mapping(points[near], cells, curved)(points)
            if np.abs(at[near] - cells).max() > OFF_CENTRE:
                return None
            if near.all():
                return CellGrid(crs, (0, 0), _mapping(cells, points, curved), _mapping(points, cells, curved))
        elif near.all():
            return None
        reach *= 2


def _around(centred: CellGrid, centres: Floats) -> Lattice:
    """The lattice whose first corner is at (0, 0), from a grid with whole numbers at the cells' centres."""
    at = np.rint(centred.to_cells(centres)).astype(np.int64)
    first = at.min(axis=0)
    columns, rows = (at.max(axis=0) - first + 1).tolist()
    grid = CellGrid(
        centred.crs,
        (columns, rows),
        lambda cells: centred.to_map(cells + first - 0.5),
        lambda xy: centred.to_cells(xy) - first + 0.5,
    )
    return Lattice(grid, at - first)
