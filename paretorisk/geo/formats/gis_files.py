"""Binary GIS files, and File Geodatabases.

GDAL picks a driver by a file's content, and some drivers go online. So it is only ever shown a local file
whose first bytes are those of a format listed here.
"""

import shutil
import sqlite3
import warnings
from collections.abc import Collection
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from paretorisk.errors import InputError, Problem
from paretorisk.files.findings import Findings, suggestion
from paretorisk.files.sizes import refusal
from paretorisk.files.text import decode
from paretorisk.geo.common.limits import MAX_FEATURES
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.formats.layer import POPULATION_NAMES, Layer, credits_in, heading_among
from paretorisk.geo.formats.scratch import URI_MARKS, scratch_folder

SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00", ".fgb": b"fgb\x03fgb"}
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
CATALOGUE = "a00000001.gdbtable"
"""The table that every File Geodatabase starts with."""

_KINDS, _AREAS = {"roads": ("Line", "Curve"), "nodes": ("Point",)}, ("Polygon", "Surface")

_LANGUAGE_BYTE, _NO_LANGUAGE = 29, (b"\x00", b"\x57")
"""Where a .dbf file names its code page, and what programs write there when they do not know."""

_AS_BYTES = "ISO-8859-1"
"""It has a letter for every byte, so text that is read in it can be decoded again."""


def kinds_for(role: str) -> tuple[str, ...]:
    """Words in the names of the geometry types that suit a role."""
    return _KINDS.get(role, _AREAS)


def chosen_layer(
    names: Collection[str], fitting: Collection[str], asked: str | None, file: str, role: str
) -> str:
    """The layer `asked` for, or else the only one of those `fitting` the role."""
    if asked is not None:
        if asked not in names:
            cause = f"has no layer {asked!r}; its layers are {examples(names, 20)}{suggestion(asked, names)}"
            raise InputError(Problem(cause, file))
        return asked
    candidates = fitting or names
    if not candidates:
        raise InputError(
            Problem("holds no layer: expected a shapefile, a GeoPackage, a geodatabase or GeoJSON", file)
        )
    if len(candidates) > 1:
        cause = f"holds several layers ({examples(candidates, 20)}): choose one with --{role}-layer"
        raise InputError(Problem(cause, file))
    return next(iter(candidates))


def read_gis(path: Path, file: str, role: str, asked: str | None, report: BuildReport) -> Layer:
    """A layer of a shapefile, GeoPackage, FlatGeobuf file or File Geodatabase."""
    suffix = path.suffix.lower()
    _require_format(path, file)
    as_bytes = suffix == ".shp" and not _states_encoding(path, file, report.conventions.encoding)
    if URI_MARKS.isdisjoint(str(path.absolute())):
        layer = _read_checked(path, file, role, asked, as_bytes, report)
    else:
        with scratch_folder() as folder:
            copy = folder / f"layer{suffix}"
            if path.is_dir():
                shutil.copytree(path, copy)
            for twin in () if path.is_dir() else path.parent.iterdir():
                if twin.stem == path.stem and twin.suffix.lower() in (suffix, *SHAPEFILE_PARTS):
                    shutil.copyfile(twin, copy.with_suffix(twin.suffix.lower()))
            layer = _read_checked(copy, file, role, None if suffix == ".shp" else asked, as_bytes, report)
    return _decoded(layer, report) if as_bytes else layer


def _opening(path: Path, size: int = 16) -> bytes:
    with path.open("rb") as stream:
        return stream.read(size)


def _require_format(path: Path, file: str) -> None:
    suffix = path.suffix.lower()
    if suffix == ".gdb":
        if not (path / CATALOGUE).is_file() or _opening(path / CATALOGUE, 4) not in (
            b"\3\0\0\0",
            b"\4\0\0\0",
        ):
            raise refusal(f"is not a File Geodatabase, which is a folder that holds {CATALOGUE}", file)
        return
    # Drivers for text look for their marks up to the first zero byte.
    if not (start := _opening(path)).startswith(SIGNATURES[suffix]) or 0 not in start:
        raise refusal(f"is not a {suffix} file, whatever its name says", file)
    if suffix == ".gpkg":
        _require_plain_tables(path, file)


def _require_plain_tables(path: Path, file: str) -> None:
    """A virtual table of GDAL's takes its rows from another file, or from an address."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as database:
            query = "SELECT name FROM sqlite_master WHERE type = 'table' AND sql LIKE '%USING%VirtualOGR%'"
            virtual = [name for (name,) in database.execute(query)]
    except (sqlite3.Error, UnicodeError) as error:
        raise refusal(f"cannot be read: {error}", file) from None
    if virtual:
        raise refusal(f"has tables that point to other files ({examples(virtual)}), which are not read", file)


def _part(path: Path, suffix: str) -> Path | None:
    return next((part for part in map(path.with_suffix, (suffix, suffix.upper())) if part.exists()), None)


def _states_encoding(path: Path, file: str, given: str | None) -> bool:
    """Whether a shapefile's own word on its encoding is to be taken."""
    index, table = _part(path, ".shx"), _part(path, ".dbf")
    if index is None or table is None:
        raise refusal(f"a shapefile needs its {'.dbf' if index else '.shx'} file beside it", file)
    has_language = _opening(table, _LANGUAGE_BYTE + 1)[_LANGUAGE_BYTE:] not in _NO_LANGUAGE
    return _part(path, ".cpg") is not None or (has_language and not given)


def _decoded(layer: Layer, report: BuildReport) -> Layer:
    """The layer with its text decoded as that of any file which names no encoding."""
    texts = [name for name, values in layer.columns.items() if values.dtype == object]
    cells = (cell for name in texts for cell in layer.columns[name] if isinstance(cell, str))
    words = [word for word in dict.fromkeys((*layer.columns, *cells)) if not word.isascii()]
    if not words:
        return layer
    findings, raw = Findings(), [word.replace("\n", " ").encode(_AS_BYTES) for word in words]
    # A field's fixed width may cut the last letter of UTF-8 in two.
    trimmed = [word.decode(errors="ignore").encode() for word in raw]
    cut = [word != rest for word, rest in zip(raw, trimmed, strict=True)]
    if sum(cut) < len(raw) / 2 and all(map(bytes.startswith, raw, trimmed)):
        raw = trimmed
    text = decode(b"\n" + b"\n".join(raw), layer.file, findings, report.conventions.encoding)
    report.settle(findings)
    meant = dict(zip(words, text.split("\n")[1:], strict=True))
    columns = {
        meant.get(name, name): np.array([meant.get(v, v) for v in values], object)
        if name in texts
        else values
        for name, values in layer.columns.items()
    }
    return replace(layer, columns=columns)


def _fits(path: Path, layer: str, kind: str | None, role: str) -> bool:
    """Whether a layer may be the one for a role. One of mixed geometry is judged by what it holds."""
    if kind is None:
        return False
    if kind.startswith(("Unknown", "Geometry")):
        wkb = pyogrio.raw.read(path, layer=layer, columns=[], max_features=MAX_FEATURES)[2]
        parts = shapely.get_parts(shapely.from_wkb(wkb, on_invalid="ignore"))
        kind = " ".join({part.geom_type for part in parts})
    if role == "population" and "Point" in kind:
        fields = pyogrio.read_info(path, layer=layer)["fields"]
        if heading_among(fields, POPULATION_NAMES):
            return True
    return any(word in kind for word in kinds_for(role))


def _read_checked(
    path: Path, file: str, role: str, asked: str | None, as_bytes: bool, report: BuildReport
) -> Layer:
    path, encoding = path.absolute(), _AS_BYTES if as_bytes else None
    try:
        with warnings.catch_warnings():
            # GDAL remarks on ring order and measured coordinates, neither of which matters here.
            warnings.simplefilter("ignore")
            layers = dict(pyogrio.list_layers(path).tolist())
            is_choice = asked is None and len(layers) > 1
            fitting = [name for name, kind in layers.items() if is_choice and _fits(path, name, kind, role)]
            name = chosen_layer(layers, fitting, asked, file, role)
            if is_choice:
                others = examples(other for other in layers if other != name)
                report.note(f"Took the layer {name} of {Path(file).name} for the {role}, not {others}.")
                report.used[f"{role}_layer"] = name
            info = pyogrio.read_info(path, layer=name, encoding=encoding)
            if info["features"] > MAX_FEATURES:
                raise refusal(f"has more than the limit of {MAX_FEATURES:,} features", file)
            meta, ids, wkb, values = pyogrio.raw.read(
                path, layer=name, encoding=encoding, datetime_as_string=True, return_fids=True
            )
        geometries = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise refusal(f"cannot be read: {str(error).replace(str(path), file)}", file) from None
    # A shapefile's count takes in its deleted records.
    if len(ids) < info["features"] and path.suffix.lower() != ".shp":
        raise refusal(f"is damaged: only {len(ids):,} of its {info['features']:,} features can be read", file)
    credits = credits_in((info["dataset_metadata"] or {}) | (info["layer_metadata"] or {}))
    columns = dict(zip(meta["fields"], values, strict=True))
    return Layer(file, columns, range(1, len(ids) + 1), geometries, meta["crs"], credits=credits)
