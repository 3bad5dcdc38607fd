"""Opening the population's files, and settling which options are meant for which."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.archives import unpacked_raster
from paretorisk.geo.formats.geotiff import RASTERS, Raster, open_raster
from paretorisk.geo.formats.layer import POPULATION_NAMES, Layer
from paretorisk.geo.formats.sources import local
from paretorisk.geo.people.layers import population_layer


class PopulationFile(NamedTuple):
    """An open file with its own settings. Its report shares all but `used` with the build's."""

    content: Layer | Raster
    settings: BuildSettings
    report: BuildReport

    @property
    def is_table(self) -> bool:
        """Whether it has no geometry, and is to be joined to the regions."""
        has_regions = self.settings.regions is not None
        return has_regions and isinstance(self.content, Layer) and self.content.geometries is None


@contextmanager
def population_files(settings: BuildSettings, report: BuildReport) -> Iterator[list[PopulationFile]]:
    """All the files, in the order given. What was used of a second one is recorded as "population_crs 2"."""
    with ExitStack() as stack:
        files = [
            _opened(own, replace(report, used={}), stack) for own in settings.for_each_file("population")
        ]
        yield [_with_own_field(_with_own_crs(file, files), files) for file in files]
    for number, file in enumerate(files, 1):
        suffix = f" {number}" if number > 1 else ""
        report.used |= {key + suffix: value for key, value in file.report.used.items()}


def _opened(settings: BuildSettings, report: BuildReport, stack: ExitStack) -> PopulationFile:
    assert settings.population is not None
    path, file = local(settings.population), str(settings.population)
    found, stem = stack.enter_context(unpacked_raster(path, file, settings.population_layer))
    if found.suffix.lower() not in RASTERS:
        return PopulationFile(population_layer(settings, report), settings, report)
    is_one_of_several = len(settings.files["population"]) > 1
    raster = stack.enter_context(
        open_raster(found, file, settings.population_field, report, or_only=is_one_of_several)
    )
    raster.stem = stem
    return PopulationFile(raster, settings, report)


def _with_own_crs(file: PopulationFile, files: list[PopulationFile]) -> PopulationFile:
    """If some files state no coordinate system, the option is meant for them, and would move the others."""
    is_needed = any(other.content.crs is None and not other.is_table for other in files)
    if not (file.settings.population_crs and file.content.crs and is_needed):
        return file
    file.report.note(f"{Path(file.content.file).name} keeps its own coordinate system, not --population-crs.")
    return file._replace(settings=replace(file.settings, population_crs=None))


def _has_field(content: Layer | Raster, field: str) -> bool:
    return bool(content.find(field)) if isinstance(content, Layer) else content.is_band(field)


def _with_own_field(file: PopulationFile, files: list[PopulationFile]) -> PopulationFile:
    """If another file has the field that was named, this one may do with its usual field or only band."""
    content, field = file.content, file.settings.population_field
    if field is None or _has_field(content, field):
        return file
    if isinstance(content, Raster):
        file.report.note(f"{Path(content.file).name} has no band {field!r}, so its only one is read.")
        return file
    usual = content.find(*POPULATION_NAMES)
    if usual is None or not any(_has_field(other.content, field) for other in files):
        return file
    file.report.warn(f"{content.file}: has no field {field!r}, so {usual!r} is read")
    return file._replace(settings=replace(file.settings, population_field=usual))
