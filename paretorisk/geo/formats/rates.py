"""The units in which parameters and the roads' own figures are wanted, and the signs of another."""

import re
from typing import NamedTuple

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.measures import PER_KM, PLAIN, VEHICLES, stated_unit
from paretorisk.geo.common.report import BuildReport


class WantedUnit(NamedTuple):
    """`things` are the words that change nothing. Where the user `chooses` the unit, it is only a label."""

    wording: str
    per: int
    things: tuple[str, ...]
    chooses: bool = False


_TRUCKS = (*VEHICLES, "trip")
_ACCIDENTS = (*_TRUCKS, "accident", "crash", "crashes", "collision", "1")
_SHARES = (*_ACCIDENTS, "share", "fraction", "probability", "release", "0", "to")
_COSTS = (*_TRUCKS, "euro", "dollar", "us", "min", "minute", "h", "hour", "unit", "t", "tonne")

WANTED = {
    "accident_rate": WantedUnit("in accidents per truck and kilometre", PER_KM, _ACCIDENTS),
    "release_probability": WantedUnit("a share from 0 to 1", PLAIN, _SHARES),
    "probability": WantedUnit("a share from 0 to 1, for the whole link", PLAIN, _SHARES),
    "consequence": WantedUnit("for the whole link", PLAIN, ("people", "person", "resident"), chooses=True),
    **dict.fromkeys(
        ("truck_cost", "load_cost"), WantedUnit("for the whole link", PLAIN, _COSTS, chooses=True)
    ),
    **dict.fromkeys(
        ("truck_cost_per_km", "load_cost_per_km"), WantedUnit("per kilometre", PER_KM, _COSTS, chooses=True)
    ),
}

USUAL = {"radius": (20.0, 15_000.0, "m"), "accident_rate": (0.0, 1e-3, "per truck and kilometre")}
"""Our own assumption of what a slip in the unit looks like. Values beyond these are used, with a warning."""

_CURRENCY = re.compile(r"(?<![A-Z])[A-Z]{3}(?![A-Z])")


def require_wanted_unit(name: str, heading: str, file: str, report: BuildReport) -> None:
    """Refuse a heading that states another unit than `WANTED[name]`, or one that is not understood.

    Nothing is converted, since a rate per vehicle is not one per truck, and "x 10^6" is written both ways.
    """
    wanted = WANTED[name]
    currencies = _CURRENCY.findall(heading) if wanted.chooses else []
    unit = stated_unit(heading, (*wanted.things, *map(str.lower, currencies)))
    if not (unit.unclear or unit.differs_from(wanted.per)):
        return
    # A cost "(km)" is the distance driven, and one in thousands only makes the results thousands.
    is_per_something = unit.per != PLAIN and ("per" in unit.words or wanted.per != PLAIN)
    if wanted.chooses and not (is_per_something and unit.differs_from(wanted.per)):
        report.warn(f"{file}: the unit in {heading!r} is not applied; its values count as written")
        return
    advice = "convert it, and its heading"
    if unit.unclear:
        advice = f"its unit is not understood, so {advice}"
    elif unit.per == wanted.per:
        advice = f"multiply it by {unit.factor:.4g}, and change its heading"
    raise refusal(f"{heading!r} must be {wanted.wording}: {advice}", file)


def warn_if_unusual(name: str, value: float | None, source: str, report: BuildReport) -> None:
    """Warn of a value that was probably meant in another unit. `source` says where it was given."""
    if name not in USUAL or value is None:
        return
    least, most, unit = USUAL[name]
    if value < least or value > most:
        report.warn(
            f"{source} is read as {value:g} {unit}, which is unusually {'low' if value < least else 'high'}; "
            "check its unit, and write it without a thousands separator"
        )
