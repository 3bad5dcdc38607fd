"""Reading the population's files and the regions, and dividing the one among the others."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import shapely

from paretorisk.errors import InputError, Problem
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks, objects
from paretorisk.geo.formats.geotiff import Raster
from paretorisk.geo.people.blanks import lists_zeros, with_blanks_empty
from paretorisk.geo.people.census import table_population, warn_of_areas_without_row
from paretorisk.geo.people.counts import warn_of_density
from paretorisk.geo.people.joining import joined_population
from paretorisk.geo.people.layer_people import layer_population
from paretorisk.geo.people.layers import region_shapes
from paretorisk.geo.people.overlap import ElsewhereError
from paretorisk.geo.people.population_files import PopulationFile, population_files
from paretorisk.geo.people.raster import RasterWindow, read_window
from paretorisk.geo.people.regions import RegionOutlines, in_regions, in_squares, regions_from
from paretorisk.geo.people.study_area import RoadSpread, StudyArea


class _FileRead(NamedTuple):
    """What the roads need of one file. If that `is_part` of it, more people live around."""

    file: PopulationFile
    found: Population | RasterWindow
    is_part: bool


def read_population(
    roads: RoadLinks,
    settings: BuildSettings,
    report: BuildReport,
    radii: tuple[float, float],
    spread: RoadSpread | None = None,
) -> Population:
    """The places on the roads' plane, in regions. `radii` are the least and largest impact radius.

    With the `spread` of an earlier build, a few of its roads are enough to read the same places again.
    """
    if roads.plane is None:
        raise refusal("gives no positions, so no one can be found near the roads: add --nodes", roads.file)
    spread = spread or RoadSpread(shapely.total_bounds(roads.lines).tolist(), len(roads))
    report.used["spread"] = spread._asdict()
    squares = settings.grid_size, settings.grid_shift or 0.0
    area = StudyArea(str(settings.population), roads, spread, roads.plane, radii, *squares)
    regions, region_credits = None, list[str]()
    if settings.regions is not None:
        shapes = region_shapes(settings, report)
        replace(area, file=shapes.layer.file).admit(shapes.shapes, shapes.crs, "regions", report)
        regions = regions_from(shapes, roads.plane, settings, report)
        area = replace(area, borders=regions.borders)
        region_credits = [_credit("Regions", shapes.layer.credits, regions.file)]
    with population_files(settings, report) as files:
        read = _those_nearby(files, area, regions, report)
    has_zeros = lists_zeros([each.found.people for each in read if isinstance(each.found, RasterWindow)])
    population = _joined(read, has_zeros, report)
    if regions is not None and all(each.file.is_table for each in read):
        warn_of_areas_without_row(population, regions, report)
    else:
        population = _divided(population, area, regions, any(each.is_part for each in read), report)
    credits = [_credit("Population", each.file.content.credits, each.file.content.file) for each in read]
    population = with_blanks_empty(population, has_zeros, roads, report)
    return replace(population, credits=(*credits, *region_credits))


def _credit(role: str, stated: tuple[str, ...], file: str) -> str:
    return f"{role}: {'; '.join(stated) or Path(file).name}"


def _those_nearby(
    files: Sequence[PopulationFile], area: StudyArea, regions: RegionOutlines | None, report: BuildReport
) -> list[_FileRead]:
    """A file that lies elsewhere is an error only if all do."""
    read, problems = [], list[Problem]()
    for file in files:
        try:
            read.append(_read(file, replace(area, file=file.content.file), regions))
        except ElsewhereError as error:
            problems += error.problems
    if not read:
        raise InputError(problems)
    for problem in problems:
        report.warn(f"left out {problem}")
    return read


def _read(file: PopulationFile, area: StudyArea, regions: RegionOutlines | None) -> _FileRead:
    content, settings, report = file
    if isinstance(content, Raster):
        if regions is None and settings.grid_size is None:
            raise refusal("is a raster, which names no regions: add --grid-size or --regions", content.file)
        window = read_window(content, area, settings, report)
        return _FileRead(file, window, area.is_part_of(window.grid))
    if file.is_table and regions is not None:
        return _FileRead(file, table_population(content, regions, settings, report), is_part=False)
    return _FileRead(file, *layer_population(content, area, settings, report))


def _joined(read: Sequence[_FileRead], has_zeros: bool, report: BuildReport) -> Population:
    parts = [
        found.population(has_zeros, report) if isinstance(found, RasterWindow) else found
        for _, found, _ in read
    ]
    if not any(part.people.any() for part in parts):
        cause = "no one lives here near the roads: every count there is blank or 0"
        raise refusal(cause, examples(part.file for part in parts))
    for part in parts:
        warn_of_density(part, report)
    return joined_population(parts, report)


def _divided(
    population: Population,
    area: StudyArea,
    regions: RegionOutlines | None,
    is_part: bool,
    report: BuildReport,
) -> Population:
    """Of a grid that is read in part, only regions that were read whole are kept."""
    if area.grid_size is not None:
        box = area.box() if is_part else None
        return in_squares(population, area.grid_size, area.grid_shift, area.roads, box)
    if regions is None:
        return population
    if is_part:
        reached = area.reached()
        regions = regions._replace(
            ids=objects(regions.ids)[reached].tolist(), borders=regions.borders[reached]
        )
    return in_regions(population, regions, is_part, report)
