"""Well-known text, with PostGIS's prefix for the coordinate system, and with curves."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
import pyogrio
import shapely

from paretorisk.geo.common.projection import Geometries
from paretorisk.geo.formats.scratch import scratch_folder

_SRID = re.compile(r"SRID=(\d+);\s*", re.IGNORECASE)
_CURVED = re.compile(r"CURVE|CIRCULAR|SURFACE", re.IGNORECASE)
_ONLY_WKT = re.compile(r"[A-Za-z0-9 ,.()+-]+")


def parse_wkt(texts: Sequence[str]) -> tuple[Geometries, str | None]:
    """The shapes, None where a text is blank or bad; and the coordinate system, if the first names one."""
    first = _SRID.match(next(filter(None, texts), ""))
    if first:
        texts = [text.removeprefix(first[0]) for text in texts]
    # GEOS parses nested collections by recursion, and none of them is of use here.
    plain = np.array([text if text and "COLLECTION" not in text.upper() else None for text in texts], object)
    curved = [at for at, text in enumerate(plain) if text and _CURVED.search(text)]
    curves = plain[curved].tolist()
    plain[curved] = None
    shapes: Geometries = shapely.from_wkt(plain, on_invalid="ignore")
    if curved:
        shapes[curved] = _straightened(curves)
    return shapes, f"EPSG:{first[1]}" if first and int(first[1]) else None


def _straightened(curves: list[str]) -> Geometries:
    """GDAL follows an arc in steps of four degrees. It is shown only the letters of well-known text."""
    tidy = (" ".join(text.split()) for text in curves)
    rows = "".join(f'1,"{text if _ONLY_WKT.fullmatch(text) else ""}"\n' for text in tidy)
    with scratch_folder() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (table := folder / "curves.csv").write_text(f"row,WKT\n{rows}", "ascii")
        wkb = pyogrio.raw.read(table, force_2d=True, MAX_LINE_SIZE="-1")[2]
    return np.asarray(shapely.from_wkb(wkb, on_invalid="ignore"))
