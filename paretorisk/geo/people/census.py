"""Joining a table of counts to its areas by id."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from paretorisk.errors import Problem
from paretorisk.files.findings import quoted
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Indices, objects
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.table_layer import REGION_NAMES
from paretorisk.geo.people.counts import as_people, unit_of_counts
from paretorisk.geo.people.layers import CENSUS_IDS, count_field
from paretorisk.geo.people.overlap import ElsewhereError
from paretorisk.geo.people.regions import RegionOutlines, names_in
from paretorisk.wording import count

_WRAPPED = re.compile(r"""(?:\w{5,7}US|'|=")?(\d+)"?""")
"""Digits after the US Census Bureau's summary level, or guarded from a spreadsheet."""

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)

_LEAST_CODE = 5
"""Ids of fewer digits are small numbers."""

_ADVICE = "are both of the same level and year, and is --region-field right?"


def _bare(name: str) -> str:
    """An id without what downloads add to it and spreadsheets take from it."""
    found = _WRAPPED.fullmatch(name)
    return found[1].lstrip("0") if found else name.casefold()


def _positions(ids: Sequence[str], regions: Sequence[str]) -> list[int]:
    """Each id's position in `regions`, or -1. Ids match as written, or else where that leaves no doubt."""
    exact = {name: at for at, name in enumerate(regions)}
    bare = list(map(_bare, regions))
    times = Counter(bare)
    loose = {name: at for at, name in enumerate(bare) if times[name] == 1}
    return [exact.get(name, loose.get(_bare(name), -1)) if name else -1 for name in ids]


def _key_field(
    table: Layer, counts: str, regions: RegionOutlines, settings: BuildSettings, report: BuildReport
) -> str:
    """The regions' field; or else the one whose values name the most areas."""
    usual = [settings.region_field] if settings.region_field else REGION_NAMES
    if field := table.find(*usual):
        return field
    positions = {name: _positions(table.ids(name), regions.ids) for name in table.columns if name != counts}
    areas = {name: len(set(found) - {-1}) for name, found in positions.items()}
    most = max(areas.values(), default=0)
    best, customary = [name for name in areas if areas[name] == most], table.find(*CENSUS_IDS)
    if customary and areas.get(customary) == most:
        return customary
    if not most:
        fields = examples(table.headings or table.columns, 20)
        cause = f"none of its fields ({fields}) holds ids of {regions.file}"
        raise ElsewhereError(Problem(f"{cause} ({examples(regions.ids, 3)}); {_ADVICE}", table.file))
    if any(positions[name] != positions[best[0]] for name in best):
        cause = f"{examples(map(repr, best))} could each hold the ids of {regions.file}"
        raise refusal(f"{cause}: head the right one {usual[0]!r}", table.file)
    # Small numbers may match by chance, as those of the rows do.
    may_be_chance = all(name.isdecimal() and len(name) < _LEAST_CODE for name in regions.ids)
    say = report.warn if may_be_chance else report.note
    say(f"Joined {Path(table.file).name} by {best[0]!r}, which names {count(most, 'area')}.")
    return best[0]


def _joined(table: Layer, field: str, regions: RegionOutlines) -> Indices:
    """Each row's position among the regions, or -1."""
    ids = table.ids(field)
    table.refuse(
        [bool(_ROUNDED.fullmatch(name)) for name in ids],
        lambda i: f"{field} was rounded to {ids[i]} by a spreadsheet: use the table as it was downloaded",
    )
    region_of, first = _positions(ids, regions.ids), dict[int, int]()
    table.refuse(
        [at >= 0 and first.setdefault(at, row) != row for row, at in zip(table.rows, region_of, strict=True)],
        lambda i: f"{quoted(ids[i])} is the area of row {first[region_of[i]]} too: keep one row for each",
    )
    if not first:
        cause = f"none of its ids ({examples(ids, 3)}) is among those of {regions.file}"
        raise ElsewhereError(Problem(f"{cause} ({examples(regions.ids, 3)}); {_ADVICE}", table.file))
    return np.array(region_of, np.int64)


def table_population(
    table: Layer, regions: RegionOutlines, settings: BuildSettings, report: BuildReport
) -> Population:
    """Each region that has a row, settled evenly by its people."""
    field = count_field(table, settings, report)
    key = report.used["population_key"] = _key_field(table, field, regions, settings, report)
    region_of, values = _joined(table, key, regions), table.amounts(field)
    unit = unit_of_counts(field, table.file, report)
    if (lost := (region_of < 0) & (values != 0)).any():
        people = "" if unit.per else f" with {np.nansum(values[lost]) * unit.factor:,.0f} people"
        ids = examples(name or "no id" for name in objects(table.ids(key))[lost])
        report.warn(
            f"{table.file}: left out {count(int(lost.sum()), 'row')}{people}, for want of their areas in "
            f"{regions.file} ({ids})"
        )
    known = (region_of >= 0) & ~np.isnan(values)
    kept, places = objects(regions.ids)[region_of[known]], regions.borders[region_of[known]]
    residents = as_people(values[known], unit, shapely.area(places), table.file)
    names = regions.names | names_in(table, kept, known)
    return Population(
        table.file, places, residents, np.arange(len(kept)), kept.tolist(), places, region_names=names
    )


def warn_of_areas_without_row(population: Population, regions: RegionOutlines, report: BuildReport) -> None:
    """Name the regions for which no table has a count."""
    counted = set(population.regions)
    if unknown := [name for name in regions.ids if name not in counted]:
        report.warn(
            f"{regions.file}: left out {count(len(unknown), 'area')} with no population in "
            f"{population.file}, as if beyond the layer ({examples(unknown)})"
        )
