"""Tables that give the cells of a grid by their ids or their lower left corners."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from paretorisk.files.findings import quoted
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.table_layer import named

CELL_IDS = (
    "grd_id",
    "grid_id",
    "gitter_id",
    "gitter_id_1km",
    "gitter_id_100m",
    "cell_id",
    "cellcode",
    "cell",
)
CORNERS = [tuple(f"{axis}_{end}" for end in ("llc", "ll", "llcorner", "sw")) for axis in "xy"]
CENTRES = [
    tuple(f"{axis}_{end}" for end in ("centre", "center", "centroid", "mp", "mp_1km", "mp_100m"))
    for axis in "xy"
]
GRID_COLUMNS = (named(CELL_IDS), *(named(names, number=True) for names in (*CORNERS, *CENTRES)))

_CELL_ID = re.compile(r"(?:CRS(\d{4,5})RES)?([1-9]\d{0,5})(k?)mN(\d{1,9})E(\d{1,9})", re.IGNORECASE)
"""As in CRS3035RES1000mN2984000E4318000, or 1kmN2984E4318, which drops as many zeros as the side has."""


def with_cells(table: Layer, report: BuildReport) -> Layer:
    """A table with geometry from the columns that grids have, if it has any."""
    field = table.find(*CELL_IDS)
    if field and any(map(_CELL_ID.fullmatch, table.texts(field))):
        return _from_ids(table, field)
    corner, centre = ([table.find(*names) for names in axes] for axes in (CORNERS, CENTRES))
    if all(centre):
        return table.with_fields({"x": table.numbers(centre[0]), "y": table.numbers(centre[1])})
    return _from_corners(table, corner, report) if all(corner) else table


def _from_ids(table: Layer, field: str) -> Layer:
    ids = table.texts(field)
    found = list(map(_CELL_ID.fullmatch, ids))
    system = next(filter(None, found))[1]
    table.refuse(
        [cell is None or cell[1] != system for cell in found],
        lambda i: f"{field} {quoted(ids[i])} is not the id of a cell of the same grid as the others",
    )
    side, y, x = np.array(list(map(_side_and_corner, filter(None, found))), np.float64).T
    cells = np.asarray(shapely.box(x, y, x + side, y + side))
    return replace(table, geometries=cells, crs=f"EPSG:{system}" if system else None)


def _side_and_corner(cell: re.Match[str]) -> tuple[int, int, int]:
    side = int(cell[2]) * (1000 if cell[3] else 1)
    step = 1 if cell[1] else side // int(str(side).rstrip("0"))
    return side, int(cell[4]) * step, int(cell[5]) * step


def _from_corners(table: Layer, fields: list[str | None], report: BuildReport) -> Layer:
    x, y = map(table.numbers, fields)
    table.refuse(np.isnan(x + y), lambda _: f"{fields[0]} and {fields[1]} must both be given")
    gaps = [np.diff(np.unique(axis)) for axis in (x, y)]
    if not all(map(len, gaps)):
        raise refusal("has too few corners to show the size of its cells: give them as polygons", table.file)
    width, height = (float(each.min()) for each in gaps)
    report.note(
        f"{fields[0]} and {fields[1]} of {Path(table.file).name} are read as the lower left corners of "
        f"cells of {width:g} by {height:g}."
    )
    return replace(table, geometries=np.asarray(shapely.box(x, y, x + width, y + height)))
