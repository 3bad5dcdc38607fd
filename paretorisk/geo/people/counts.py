"""From a file's values to numbers of people: their unit, and whether the result can be believed."""

from pathlib import Path

import numpy as np
import shapely

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.measures import PER_KM, PER_SQUARE_KM, StatedUnit, stated_unit, unit_in_name
from paretorisk.geo.common.population import Population, hull_of
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport

MOST_DENSE, LEAST_DENSE, LEAST_DENSE_POINTS = 100_000.0, 10.0, 1.0
"""People per square kilometre: over all settled land, in the densest polygon, and over the hull of points.
They are our own assumptions of what a slip in the unit looks like."""

_PEOPLE = (
    *("people", "person", "population", "pop", "resident", "inhabitant", "inh", "hab", "habitant"),
    *("einwohner", "ew", "personen", "estimate", "estimated", "census", "all", "age", "no"),
)


def _named_unit(name: str, file: str, is_raster: bool, report: BuildReport) -> StatedUnit:
    """A file's name is weak evidence. It counts only for a raster, and only if it says "per" an area."""
    unit = unit_in_name(name)
    if not unit.words or (is_raster and unit.per == PER_SQUARE_KM and unit.words.startswith("per")):
        return unit
    if unit.per != PER_KM:
        said = "thousands" if unit.words == "thousand" else unit.words
        report.warn(f"{file}: its name suggests a unit ({said}), but its values are read as people")
    return StatedUnit()


def unit_of_counts(heading: str, file: str, report: BuildReport, raster_name: str = "") -> StatedUnit:
    """The unit to apply, by a heading or a band's description, or else by the file's name."""
    unit, source, name = stated_unit(heading, _PEOPLE), repr(heading), raster_name or Path(file).stem
    if unit.per == PER_KM and "per" not in unit.words:
        # An M here is no metre, but may be millions or males.
        unit = StatedUnit(unclear=True)
    if not (unit.words or unit.unclear):
        unit, source = _named_unit(name, file, bool(raster_name), report), "its name"
    if unit.per == PER_KM or (unit.per != PER_SQUARE_KM and unit.factor < 1):
        raise refusal(f"{source} is no number of people, nor of people per area: convert or rename it", file)
    if unit.words:
        scale = "thousands of" if unit.factor == 1000 else f"units of {unit.factor:,.0f}"
        meant = f"people ({unit.words}), times each place's area" if unit.per else f"{scale} people"
        report.warn(f"{file}: going by {source}, its values are read as {meant}; if that is wrong, rename it")
        report.used["population_unit"] = unit.words
    if unit.unclear:
        is_density = unit_in_name(f"{heading} {name}").unclear
        doubt = "seems to hold a density" if is_density else f"the unit in {source} is not understood"
        reading = "" if unit.words else ", but its values are read as people in each place"
        report.warn(f"{file}: {doubt}{reading}; state a unit such as (thousands) or (per km2)")
    return unit


def as_people(values: Floats, unit: StatedUnit, square_metres: Floats, file: str) -> Floats:
    """The people in places of these areas."""
    if unit.per != PER_SQUARE_KM:
        return values * unit.factor
    if not square_metres.all():
        raise refusal(f"gives people {unit.words}, and its points have no area: give numbers of people", file)
    return values * unit.factor * square_metres / 1e6


def warn_of_density(population: Population, report: BuildReport) -> None:
    """Warn of counts that were probably meant in another unit."""
    settled = population.take(population.people > 0)
    people, areas, least = settled.people, shapely.area(settled.places) / 1e6, LEAST_DENSE
    if not areas.all():
        people, areas = people.sum(keepdims=True), shapely.area(hull_of(settled.places)) / 1e6
        least = LEAST_DENSE_POINTS
    # A few buildings can be as dense as any slip.
    if areas.sum() < 1:
        return
    if (mean := people.sum() / areas.sum()) > MOST_DENSE:
        found = (
            f"{mean:,.0f} people per square kilometre is unusually high; is it a density, or another field"
        )
    elif (peak := np.max(people / areas)) < least:
        found = f"at most {peak:.2g} people per square kilometre is unusually low; is it in thousands"
    else:
        return
    report.warn(f"{population.file}: a density of {found}? Check its unit and coordinate system")
