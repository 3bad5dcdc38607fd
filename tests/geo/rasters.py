"""GeoTIFF files for the tests, placed like the rest of the town."""

import warnings

import numpy as np
import rasterio
import shapely
from rasterio import Affine

from tests.geo.town import SPOT, UTM, placed


def north_up(west, north, size):
    """Cells of `size` metres from a corner in local metres."""
    return Affine(size, 0, SPOT[0] + west, 0, -size, SPOT[1] + north)


def centred(crs, size, shape, turn=0):
    """Cells of `size` in the units of `crs`, around the town's road."""
    middle = placed(shapely.Point(1000, 0), crs)
    cos, sin = size * np.cos(np.radians(turn)), size * np.sin(np.radians(turn))
    x, y = np.array([[cos, sin], [sin, -cos]]) @ np.divide(shape[::-1], 2)
    return Affine(cos, sin, middle.x - x, sin, -cos, middle.y - y)


def write_raster(path, values, transform, crs=UTM, *, edit=None, **profile):
    """`values` is rows by columns, or bands of them. `edit` is handed the open file."""
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    sizes = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with rasterio.open(
            path, "w", "GTiff", dtype=bands.dtype, crs=crs, transform=transform, **sizes, **profile
        ) as file:
            file.write(bands)
            if edit:
                edit(file)
    return path


def write_vast_raster(path, side, transform, crs=UTM, patch=None, **profile):
    """A raster that is empty but for `patch`: values, and the column and row at which they start."""
    options = {"tiled": True, "blockxsize": 1024, "blockysize": 1024} | profile
    with rasterio.open(
        path, "w", "GTiff", *side, 1, crs, transform, "float32", sparse_ok=True, compress="deflate", **options
    ) as file:
        if patch:
            values, column, row = patch
            file.write(values, 1, window=((row, row + values.shape[0]), (column, column + values.shape[1])))
    return path
