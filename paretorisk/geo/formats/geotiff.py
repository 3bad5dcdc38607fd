"""GeoTIFF. GDAL is held to that one driver and shown no file beside it, since others may name an address."""

import logging
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np

from paretorisk.errors import ParetoRiskError
from paretorisk.files.sizes import MAX_SETTINGS_BYTES, read_bytes, refusal
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.formats.layer import credits_in
from paretorisk.tables.reader import find_file

RASTERS = (".tif", ".tiff", ".geotiff", ".gtiff")
_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

MAX_BLOCK_BYTES = 500 * 10**6
"""A tile or strip is unpacked whole, however little of it is needed."""

_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_CACHEMAX": 128 * 10**6}
_OVERRIDES = re.compile(rb"<(NoDataValue|GeoTransform|Scale|Offset|SRS|UnitType)\b")


class Raster:
    """One band of an open GeoTIFF.

    Attributes:
        shape: Its columns and rows.
        matrix: Turns (column, row, 1) into (x, y). Whole numbers are the corners of cells.
        heading: The band's description, with its unit in brackets.
        stem: The name that it was saved under, which may state a unit.
        fill: The largest whole number that a cell can hold, if that can only mean "no data".
    """

    def __init__(self, dataset: Any, path: Path, file: str, band: int) -> None:
        self._dataset, self._path, self.file = dataset, path, file
        self._band, self.stem = band, path.stem
        self.shape: tuple[int, int] = (dataset.width, dataset.height)
        self.crs: str | None = dataset.crs.to_wkt() if dataset.crs else _beside(path, ".prj")
        self.credits = credits_in(dataset.tags())
        tags = {key.lower(): text for key, text in (dataset.tags() | dataset.tags(self._band)).items()}
        unit = dataset.units[self._band - 1] or tags.get("units") or tags.get("unit")
        description = dataset.descriptions[self._band - 1] or ""
        self.heading = f"{description} ({re.sub(r'[][()]', ' ', unit)})".strip() if unit else description
        self._alphas = [n for n, use in enumerate(dataset.colorinterp, 1) if use.name == "alpha"]
        name = dataset.dtypes[self._band - 1]
        if "complex" in name or dataset.colorinterp[self._band - 1].name in (
            "red",
            "green",
            "blue",
            "palette",
        ):
            raise refusal("is a picture, not counts of people: download the data behind it", file)
        kind = np.dtype(name)
        self._scale, self._offset = dataset.scales[self._band - 1], dataset.offsets[self._band - 1]
        top = np.iinfo(kind).max if kind.kind in "iu" and kind.itemsize > 1 else np.inf
        self.fill: float = top * self._scale + self._offset if dataset.nodata is None else np.inf
        self._check_blocks(path, kind.itemsize)
        self.matrix = _matrix(dataset, path, file)

    def is_band(self, name: str) -> bool:
        """Whether the band that is read has this name or number."""
        description = self._dataset.descriptions[self._band - 1] or ""
        return name.casefold() in (str(self._band), description.casefold())

    def _check_blocks(self, path: Path, cell_bytes: int) -> None:
        rows, columns = self._dataset.block_shapes[self._band - 1]
        if rows * columns * cell_bytes * self._dataset.count > MAX_BLOCK_BYTES:
            cause = f"is too large: it is stored in blocks of {columns:,} by {rows:,} cells; save it in tiles"
            raise refusal(cause, self.file)
        last = f"{(self.shape[0] - 1) // columns}_{(self.shape[1] - 1) // rows}"
        tags = (
            self._dataset.get_tag_item(f"BLOCK_{x}_{last}", "TIFF", self._band) for x in ("OFFSET", "SIZE")
        )
        if sum(int(tag or 0) for tag in tags) > path.stat().st_size:
            raise refusal("is cut off before its last cells: download it again", self.file)

    def read(self, columns: range, rows: range) -> Floats:
        """The values of a window, by row and column; NaN where there are no data."""
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        with _refusing_damage(self._path, self.file):
            stored = self._dataset.read(self._band, window=window)
            # GDAL's mask follows only one of these: the file's mask, or else no data, or else alpha.
            blank = self._dataset.read_masks(self._band, window=window) == 0
            for alpha in self._alphas:
                blank |= ~(self._dataset.read(alpha, window=window) > 0)
        with np.errstate(all="ignore"):
            if (code := self._dataset.nodata) is not None:
                # The code is stored as text, often with fewer digits than a float has.
                blank |= np.isclose(stored, code, rtol=1e-5 if stored.dtype.kind == "f" else 0, atol=0)
            values = stored.astype(np.float64) * self._scale + self._offset
            if self._offset and stored.dtype.kind in "iu":
                # Packing into whole numbers leaves 0 a little off.
                values[(values < 0) & (values >= -abs(self._scale) / 2)] = 0
        return np.where(blank, np.nan, values)


def _chosen_band(dataset: Any, asked: str | None, or_only: bool, file: str) -> int:
    bands = [n for n, use in enumerate(dataset.colorinterp, 1) if use.name != "alpha"]
    names = {n: dataset.descriptions[n - 1] or str(n) for n in bands}
    is_picture = any(use.name == "red" for use in dataset.colorinterp)
    if (asked is None or or_only) and (len(bands) == 1 or is_picture):
        return bands[0]
    for number, name in names.items():
        if (asked or "").casefold() in (str(number), name.casefold()):
            return number
    cause = "has several bands" if asked is None else f"has no band {asked!r}"
    raise refusal(f"{cause}: choose among {examples(names.values(), 20)} with --population-field", file)


def _beside(path: Path, *suffixes: str) -> str | None:
    found = find_file(path.parent, [path.stem + suffix for suffix in suffixes])
    return read_bytes(found, MAX_SETTINGS_BYTES).decode("utf-8-sig", "replace") if found else None


def _matrix(dataset: Any, path: Path, file: str) -> Floats:
    matrix = np.array(dataset.transform[:6], np.float64).reshape(2, 3)
    if dataset.transform.is_identity:
        try:
            matrix = np.array((_beside(path, ".tfw", ".tifw", ".wld") or "").split(), float).reshape(3, 2).T
        except ValueError:
            cause = "is a plain TIFF, or is cut off: it does not say where its cells lie"
            raise refusal(f"{cause}, and has no .tfw file beside it that does", file) from None
        # A world file gives the centre of the first cell.
        matrix[:, 2] -= matrix[:, :2].sum(axis=1) / 2
    if not np.isfinite(matrix).all() or not np.linalg.det(matrix[:, :2]):
        raise refusal("is damaged: its cells have no size", file)
    return matrix


def _warn_of_sidecars(path: Path, file: str, report: BuildReport) -> None:
    if mask := find_file(path.parent, [path.name + ".msk"]):
        report.warn(f"{file}: the mask in {mask.name} is not applied; save it inside the GeoTIFF")
    extra = find_file(path.parent, [path.name + ".aux.xml"])
    if extra and (found := sorted({tag.decode() for tag in _OVERRIDES.findall(read_bytes(extra))})):
        report.warn(
            f"{file}: {extra.name} is not applied, and sets {', '.join(found)}; the GeoTIFF's own count"
        )


@contextmanager
def _requiring_all_tags(file: str) -> Iterator[None]:
    """GDAL only logs that a tag lies past the file's end, though it may be the scale or the no-data value."""
    log, handler = logging.getLogger("rasterio"), BufferingHandler(sys.maxsize)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
    if any("IO error" in record.getMessage() for record in handler.buffer):
        raise refusal("is damaged or cut off: some of its tags are missing; download it again", file)


@contextmanager
def _refusing_damage(path: Path, file: str) -> Iterator[None]:
    from rasterio.errors import CRSError, RasterioError

    try:
        yield
    except (RasterioError, CRSError, UnicodeError) as error:
        reason = str(error.__cause__ or error).replace(str(path.absolute()), file)[:200]
        raise refusal(f"is damaged or cut off: download it again ({reason})", file) from None


@contextmanager
def open_raster(
    path: Path, file: str, band: str | None, report: BuildReport, *, or_only: bool
) -> Iterator[Raster]:
    """The band with that name or number. Without a name, or with `or_only`, a file's only band will do."""
    try:
        import rasterio
        from rasterio.errors import NotGeoreferencedWarning
    except ImportError:
        raise ParetoRiskError(
            "a GeoTIFF needs rasterio, from the extra `geo`: pip install 'paretorisk[geo]'"
        ) from None
    try:
        with path.open("rb") as stream:
            if stream.read(4) not in _SIGNATURES:
                raise refusal("is not a GeoTIFF, whatever its name says", file)
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}", file) from None
    _warn_of_sidecars(path, file, report)
    with rasterio.Env(**_ALONE), ExitStack() as stack:
        with _refusing_damage(path, file):
            with warnings.catch_warnings(), _requiring_all_tags(file):
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                dataset = stack.enter_context(rasterio.open(path.absolute(), driver="GTiff"))
            raster = Raster(dataset, path, file, _chosen_band(dataset, band, or_only, file))
        yield raster
