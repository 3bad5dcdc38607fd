"""Joining a table of counts to its areas by id."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from paretorisk.files.findings import quoted
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.report import examples
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.table_layer import REGION_NAMES
from paretorisk.geo.people.layers import CENSUS_IDS

_WRAPPED = re.compile(r"""(?:\w{5,7}US|'|=")?(\d+)"?""")
"""Digits after the US Census Bureau's summary level, or guarded from a spreadsheet."""

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)


def _bare(name: str) -> str:
    """An id without what downloads add to it and spreadsheets take from it."""
    found = _WRAPPED.fullmatch(name)
    return found[1].lstrip("0") if found else name.casefold()


def table_ids(table: Layer, settings: BuildSettings) -> list[str]:
    """The id of each row: in the regions' field, or else in one that censuses use."""
    usual = [settings.region_field] if settings.region_field else REGION_NAMES
    field = table.find(*usual, *CENSUS_IDS) or table.require(
        "the region", settings.region_field, REGION_NAMES, "--region-field"
    )
    ids = table.ids(field)
    table.refuse(
        [bool(_ROUNDED.fullmatch(name)) for name in ids],
        lambda i: f"{field} was rounded to {ids[i]} by a spreadsheet: use the table as it was downloaded",
    )
    return ids


def joined(table: Layer, ids: Sequence[str], regions: Sequence[str], file: str) -> NDArray[np.int64]:
    """Each row's position in `regions`, or -1. Ids match as written, or else where that leaves no doubt."""
    exact = {name: at for at, name in enumerate(regions)}
    bare = list(map(_bare, regions))
    times = Counter(bare)
    loose = {name: at for at, name in enumerate(bare) if times[name] == 1}
    region_of = [exact.get(name, loose.get(_bare(name), -1)) if name else -1 for name in ids]
    first: dict[int, int] = {}
    table.refuse(
        [at >= 0 and first.setdefault(at, row) != row for row, at in zip(table.rows, region_of, strict=True)],
        lambda i: f"{quoted(ids[i])} is the area of row {first[region_of[i]]} too: keep one row for each",
    )
    if not first:
        raise refusal(
            f"none of its ids ({examples(ids, 3)}) is among those of {file} ({examples(regions, 3)}); "
            "are both of the same level and year, and is --region-field right?",
            table.file,
        )
    return np.array(region_of, np.int64)
