"""Choosing between the lengths that a file states and those of its geometry."""

from dataclasses import replace

import numpy as np
import shapely

from paretorisk.geo.common.options import METRES_PER
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.tables.headers import unit_in
from paretorisk.wording import count

UNIT_FITS = 1.26
"""Under the square root of 1.609, so that no lengths fit both kilometres and miles."""

USUAL_DETOUR, STRAIGHT_LINE_DETOUR = 1.15, 2.0
"""How many times as long as the straight line between its ends a road usually is, and may well be."""

DISAGREES_BY, DISAGREES_METRES = 1.2, 50.0
"""One link's length disagrees past both of these, which rounding and coarse drawing stay within."""


def _fitting_unit(ratio: float, claimed: str | None, straight: bool) -> str | None:
    """The unit in which lengths that are typically `ratio` times the drawn metres would agree with them."""
    usual, most = (USUAL_DETOUR, STRAIGHT_LINE_DETOUR) if straight else (1.0, UNIT_FITS)
    fitting = [unit for unit, metres in METRES_PER.items() if 1 / UNIT_FITS <= ratio * metres <= most]
    if claimed in fitting:
        return claimed
    return min(fitting, key=lambda unit: abs(np.log(ratio * METRES_PER[unit] / usual)), default=None)


def with_lengths(
    roads: RoadLinks, given_unit: str | None, declared_unit: str | None, trusted: bool, report: BuildReport
) -> RoadLinks:
    """Turn the stated lengths in `roads.km` into kilometres, or replace them with the geometry's.

    Stated lengths are kept if they are `trusted` and their unit is given or fits the geometry.
    """
    unit = given_unit or declared_unit
    if roads.plane is None:
        if unit is None and unit_in(field := report.used["fields"].get("length", "")):
            report.warn(
                f"{roads.file}: the unit in {field!r} is not understood, so lengths count as written; "
                f"convert them to one of {', '.join(METRES_PER)}"
            )
        report.used["length_unit"] = unit or "unknown"
        return replace(roads, km=roads.km * (METRES_PER[unit] / 1000 if unit else 1), in_km=unit is not None)
    drawn, stated = roads.plane.lengths(roads.lines), roads.km
    comparable = (stated > 0) & (drawn > 0)
    if comparable.any():
        straight = bool(np.median(shapely.get_num_coordinates(roads.lines)) == 2) and trusted
        ratio = float(np.median(stated[comparable] / drawn[comparable]))
        fitting = _fitting_unit(ratio, unit, straight)
        if fitting is not None and unit in (None, fitting):
            unit = fitting
            _compare_each(roads, stated * METRES_PER[unit], drawn, trusted, report)
        else:
            doubted, unit = unit, given_unit or fitting
            _warn_of_unit(roads.file, ratio, doubted, fitting, unit if trusted else None, report)
    if not (trusted and unit and comparable.any()):
        report.used["lengths"] = "measured on the geometry"
        return replace(roads, km=drawn / 1000)
    report.used |= {"lengths": "as stated", "length_unit": unit}
    if given_unit is None and declared_unit is None:
        report.note(f"Stated lengths are read as {unit}, the unit that fits the geometry.")
    # A length of zero would make a road that can be seen on the map free of cost and risk.
    return replace(roads, km=np.where(stated > 0, stated * METRES_PER[unit], drawn) / 1000)


def _warn_of_unit(
    file: str, ratio: float, doubted: str | None, fitting: str | None, used: str | None, report: BuildReport
) -> None:
    if doubted:
        found = (
            f"read as {doubted}, they are typically {ratio * METRES_PER[doubted]:.4g} times the drawn length"
        )
    else:
        found = f"one stated unit is typically {1 / ratio:.4g} m on the map, which fits no usual unit"
    hint = f", and would fit in {fitting}" if fitting else ""
    outcome = f"They are read as {used}" if used else "The geometry's lengths are used"
    report.warn(
        f"{file}: stated lengths disagree with the geometry: {found}{hint}. {outcome}; "
        "--length-unit names the unit to use"
    )


def _compare_each(
    roads: RoadLinks, stated: Floats, drawn: Floats, trusted: bool, report: BuildReport
) -> None:
    straight = trusted & (shapely.get_num_coordinates(roads.lines) == 2)
    longest = drawn * np.where(straight, STRAIGHT_LINE_DETOUR, DISAGREES_BY)
    odd = ((stated > longest) | (stated < drawn / DISAGREES_BY)) & (abs(stated - drawn) > DISAGREES_METRES)
    if not odd.any():
        return
    worst = np.flatnonzero(odd)[np.argsort(-abs(stated - drawn)[odd], kind="stable")]
    shown = examples((f"{roads.ids[i]}: {stated[i]:.0f} m against {drawn[i]:.0f} m" for i in worst), 3)
    outcome = (
        "Stated lengths above zero are used; --field length= measures them all instead"
        if trusted
        else "The geometry's lengths are used; --length-unit makes the stated ones count instead"
    )
    report.warn(
        f"{roads.file}: stated lengths disagree with the geometry on {count(len(worst), 'link')} "
        f"({shown}). {outcome}"
    )
