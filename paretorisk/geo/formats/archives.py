"""Taking one layer out of a zip archive, without trusting the names in it."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from paretorisk.files.sizes import check_archive, refusal
from paretorisk.geo.common.limits import MAX_UNPACKED_BYTES
from paretorisk.geo.formats.geojson import JSON_SUFFIXES
from paretorisk.geo.formats.geotiff import RASTERS
from paretorisk.geo.formats.gis_files import CATALOGUE, SHAPEFILE_PARTS, SIGNATURES, chosen_layer, kinds_for
from paretorisk.geo.formats.layer import POPULATION_NAMES, heading_among
from paretorisk.geo.formats.scratch import scratch_folder

ZIPPED_LAYERS = (*SIGNATURES, *JSON_SUFFIXES)
_SHAPE_TYPES = {1: "Point", 3: "Line", 5: "Polygon"}
"""By the last digit of a shapefile's type. The tens only add heights or measures."""

_OPENING_BYTES = 65_536

_RASTER_PARTS = (".tfw", ".prj", ".tif.aux.xml", ".tif.msk")

Members = Mapping[PurePosixPath, zipfile.ZipInfo]


@contextmanager
def _opened(path: Path, file: str) -> Iterator[tuple[zipfile.ZipFile, Members]]:
    try:
        with zipfile.ZipFile(path) as archive:
            names = {
                PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist() if not m.is_dir()
            }
            # macOS adds a hidden twin of every file.
            yield archive, {name: member for name, member in names.items() if not name.name.startswith(".")}
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError) as error:
        raise refusal(f"cannot be read as a zip archive: {error}", file) from None


def _by_name(found: list[PurePosixPath]) -> dict[str, PurePosixPath]:
    stems = [name.stem for name in found]
    return {name.stem if stems.count(name.stem) == 1 else str(name): name for name in found}


def _copy(archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
    with archive.open(member) as source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)


def _copy_parts(
    archive: zipfile.ZipFile, members: Members, main: PurePosixPath, others: tuple[str, ...], folder: Path
) -> Path:
    stem = str(main.with_suffix("")).lower()
    for name, member in members.items():
        for suffix in (main.suffix.lower(), *others):
            if str(name).lower() == stem + suffix:
                _copy(archive, member, folder / f"layer{suffix}")
    return folder / f"layer{main.suffix.lower()}"


@contextmanager
def unpacked_raster(path: Path, file: str, asked: str | None) -> Iterator[tuple[Path, str]]:
    """A temporary copy of the GeoTIFF in an archive with no other layer to read; or else `path` itself.

    With it comes the name that it was saved under.
    """
    stem = path.stem
    if path.suffix.lower() != ".zip" or path.is_dir():
        yield path, stem
        return
    with scratch_folder() as folder:
        with _opened(path, file) as (archive, members):
            rasters = _by_name([name for name in members if name.suffix.lower() in RASTERS])
            others = any(name.suffix.lower() in (*SIGNATURES, ".geojson", ".gdbtable") for name in members)
            if asked in rasters or (rasters and not others):
                check_archive(archive, file, MAX_UNPACKED_BYTES)
                main = rasters[chosen_layer(rasters, rasters, asked, file, "population")]
                path, stem = _copy_parts(archive, members, main, _RASTER_PARTS, folder), main.stem
        yield path, stem


@contextmanager
def unpacked(path: Path, file: str, role: str, asked: str | None) -> Iterator[tuple[Path, str | None]]:
    """A temporary copy of the layer in a zip archive, and the layer still to be chosen inside it."""
    with scratch_folder() as folder:
        with _opened(path, file) as (archive, members):
            check_archive(archive, file, MAX_UNPACKED_BYTES)
            found = _unpack(archive, members, folder, file, role, asked)
        yield found


def _opening(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(_OPENING_BYTES)


def _may_fit(archive: zipfile.ZipFile, members: Members, name: PurePosixPath, role: str) -> bool:
    """False for JSON without features, and for a shapefile whose header does not suit the role."""
    if name.suffix.lower() == ".json":
        return re.search(rb'"(?:features|Feature)"', _opening(archive, members[name])) is not None
    if name.suffix.lower() != ".shp":
        return True
    kind = _SHAPE_TYPES.get(int.from_bytes(_opening(archive, members[name])[32:36], "little") % 10)
    table = members.get(name.with_suffix(".dbf" if name.suffix.islower() else ".DBF"))
    if role == "population" and kind == "Point" and table:
        return heading_among(_dbf_fields(_opening(archive, table)), POPULATION_NAMES) is not None
    return kind in kinds_for(role)


def _dbf_fields(opening: bytes) -> list[str]:
    """The header gives its own length, and then 32 bytes to each field, which start with its name."""
    starts = range(32, int.from_bytes(opening[8:10], "little") - 1, 32)
    return [opening[start : start + 11].partition(b"\0")[0].decode("latin-1") for start in starts]


def _unpack(
    archive: zipfile.ZipFile, members: Members, folder: Path, file: str, role: str, asked: str | None
) -> tuple[Path, str | None]:
    databases = [name.parent for name in members if name.name.lower() == CATALOGUE]
    layers = _by_name([name for name in members if name.suffix.lower() in ZIPPED_LAYERS] + databases)
    if not layers and any(name.suffix.lower() == ".zip" for name in members):
        raise refusal("holds another archive, which is not opened: unpack it first", file)
    inner = asked if len(layers) == 1 and (databases or asked not in layers) else None
    fitting = [key for key, name in layers.items() if _may_fit(archive, members, name, role)]
    main = layers[chosen_layer(layers, fitting, None if inner else asked, file, role)]
    if main not in databases:
        others = SHAPEFILE_PARTS if main.suffix.lower() == ".shp" else ()
        return _copy_parts(archive, members, main, others, folder), inner
    (database := folder / "layer.gdb").mkdir()
    for name, member in members.items():
        if name.parent == main and ":" not in name.name:
            _copy(archive, member, database / name.name.lower())
    return database, inner
