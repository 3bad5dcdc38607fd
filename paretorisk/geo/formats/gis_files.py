"""Binary GIS files, and zip archives.

GDAL picks a driver by a file's content, and some drivers go online. So it is only ever shown a local file
whose first bytes are those of a format listed here.
"""

import shutil
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from paretorisk.errors import InputError, Problem
from paretorisk.files.findings import suggestion
from paretorisk.files.sizes import check_archive
from paretorisk.geo.common.limits import MAX_FEATURES, MAX_UNPACKED_BYTES
from paretorisk.geo.common.report import examples
from paretorisk.geo.formats.layer import Layer

SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00", ".fgb": b"fgb\x03fgb"}
ZIPPED_LAYERS = (*SIGNATURES, ".geojson", ".json")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPE_TYPES = {1: "Point", 3: "Line", 5: "Polygon"}
"""By the last digit of a shapefile's type. The tens only add heights or measures."""

_KINDS, _AREAS = {"roads": ("Line", "Curve"), "nodes": ("Point",)}, ("Polygon", "Surface")

_URI_MARKS = frozenset("!?#;")
"""pyogrio takes a path with one of these for a URI, and would open something else."""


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
        raise InputError(Problem("holds no layer: expected a shapefile, a GeoPackage or GeoJSON", file))
    if len(candidates) > 1:
        cause = f"holds several layers ({examples(candidates, 20)}): choose one with --{role}-layer"
        raise InputError(Problem(cause, file))
    return next(iter(candidates))


def read_gis(path: Path, file: str, role: str, asked: str | None) -> Layer:
    """A layer of a shapefile, GeoPackage or FlatGeobuf file."""
    suffix = path.suffix.lower()
    with path.open("rb") as stream:
        if not stream.read(16).startswith(SIGNATURES[suffix]):
            raise InputError(Problem(f"is not a {suffix} file, whatever its name says", file))
    for part in (".shx", ".dbf") if suffix == ".shp" else ():
        if not (path.with_suffix(part).exists() or path.with_suffix(part.upper()).exists()):
            raise InputError(Problem(f"a shapefile needs its {part} file beside it", file))
    if not _URI_MARKS.isdisjoint(str(path.absolute())):
        with TemporaryDirectory(prefix="paretorisk-") as folder:
            for twin in path.parent.iterdir():
                if twin.stem == path.stem and twin.suffix.lower() in (suffix, *_SHAPEFILE_PARTS):
                    shutil.copyfile(twin, Path(folder, f"layer{twin.suffix.lower()}"))
            return _read_checked(
                Path(folder, f"layer{suffix}"), file, role, None if suffix == ".shp" else asked
            )
    return _read_checked(path, file, role, asked)


def _read_checked(path: Path, file: str, role: str, asked: str | None) -> Layer:
    kinds = _KINDS.get(role, _AREAS)
    try:
        with warnings.catch_warnings():
            # GDAL remarks on ring order and measured coordinates, neither of which matters here.
            warnings.simplefilter("ignore")
            layers = dict(pyogrio.list_layers(path.absolute()).tolist())
            fitting = [name for name, kind in layers.items() if any(word in (kind or "") for word in kinds)]
            name = chosen_layer(layers, fitting, asked, file, role)
            if pyogrio.read_info(path.absolute(), layer=name)["features"] > MAX_FEATURES:
                raise InputError(Problem(f"has more than the limit of {MAX_FEATURES:,} features", file))
            meta, _, wkb, values = pyogrio.raw.read(path.absolute(), layer=name, datetime_as_string=True)
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        raise InputError(
            Problem(f"cannot be read: {str(error).replace(str(path.absolute()), file)}", file)
        ) from None
    if wkb is None:
        raise InputError(Problem(f"the layer {name!r} has no geometry", file))
    geometries = shapely.from_wkb(wkb, on_invalid="fix")
    return Layer(
        file, dict(zip(meta["fields"], values, strict=True)), range(1, len(wkb) + 1), geometries, meta["crs"]
    )


@contextmanager
def unpacked(path: Path, file: str, role: str, asked: str | None) -> Iterator[tuple[Path, str | None]]:
    """A temporary copy of the layer in a zip archive, and the layer still to be chosen inside it."""
    with TemporaryDirectory(prefix="paretorisk-") as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                found = _unpack(archive, Path(folder), file, role, asked)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
            raise InputError(Problem(f"cannot be read as a zip archive: {error}", file)) from None
        yield found


def _may_fit(archive: zipfile.ZipFile, member: zipfile.ZipInfo, role: str) -> bool:
    """False for a shapefile whose header gives a kind of shape that does not suit the role."""
    if not member.filename.lower().endswith(".shp"):
        return True
    with archive.open(member) as stream:
        shape_type = int.from_bytes(stream.read(36)[32:], "little")
    return _SHAPE_TYPES.get(shape_type % 10) in _KINDS.get(role, _AREAS)


def _unpack(
    archive: zipfile.ZipFile, folder: Path, file: str, role: str, asked: str | None
) -> tuple[Path, str | None]:
    check_archive(archive, file, MAX_UNPACKED_BYTES)
    members = archive.infolist()
    # macOS adds a hidden twin of every file.
    paths = {name: m for m in members if not (name := PurePosixPath(m.filename)).name.startswith(".")}
    found = [name for name in paths if name.suffix.lower() in ZIPPED_LAYERS]
    stems = [name.stem for name in found]
    layers = {name.stem if stems.count(name.stem) == 1 else str(name): name for name in found}
    if not layers and any(name.suffix.lower() == ".zip" for name in paths):
        raise InputError(Problem("holds another archive, which is not opened: unpack it first", file))
    inner = asked if len(layers) == 1 and asked not in layers else None
    fitting = [key for key, name in layers.items() if name.suffix.lower() != ".json"]
    if len(fitting) > 1:
        fitting = [key for key in fitting if _may_fit(archive, paths[layers[key]], role)]
    main = layers[chosen_layer(layers, fitting, None if inner else asked, file, role)]
    suffixes = _SHAPEFILE_PARTS if main.suffix.lower() == ".shp" else (main.suffix.lower(),)
    stem = str(main.with_suffix("")).lower()
    parts = {
        suffix: m for name, m in paths.items() for suffix in suffixes if str(name).lower() == stem + suffix
    }
    for suffix, member in parts.items():
        with archive.open(member) as source, (folder / f"layer{suffix}").open("wb") as target:
            shutil.copyfileobj(source, target)
    return folder / f"layer{suffixes[0]}", inner
