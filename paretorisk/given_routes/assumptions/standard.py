"""The standard assumptions: their names, their words, and what each one changes."""

from collections.abc import Mapping
from typing import NamedTuple

from paretorisk.geo.risk.class_rates import MILD, STEEP

AS_BUILT, PER_RESIDENT = "as_built", "per_resident"

ASSUMPTIONS = {
    AS_BUILT: "as built",
    "half_radius": "harm reaches half as far",
    "double_radius": "harm reaches twice as far",
    "mild_rates": "motorways are somewhat safer than other roads",
    "steep_rates": "motorways are much safer than other roads",
    "grid_shifted": "the regions' squares are moved by half a side",
    "grid_halved": "the regions' squares are half as wide",
    "grid_doubled": "the regions' squares are twice as wide",
    PER_RESIDENT: "risk is counted for each resident",
}
"""In the order of the rows. Each label but the first can follow "if"."""

RATE_RATIOS = {"mild_rates": MILD, "steep_rates": STEEP}


class Rescaling(NamedTuple):
    """Factors on every radius and on the side of the squares, and their shift as a share of a side."""

    radius: float = 1.0
    side: float = 1.0
    shift: float = 0.0


RADII = {"half_radius": Rescaling(radius=0.5), "double_radius": Rescaling(radius=2.0)}
GRIDS = {
    "grid_shifted": Rescaling(shift=0.5),
    "grid_halved": Rescaling(side=0.5),
    "grid_doubled": Rescaling(side=2.0),
}


class UnavailableError(Exception):
    """A row cannot be had.

    Attributes:
        reason: For any reader: it has no flags and no paths.
        advice: For whoever ran the command, if they can mend it.
    """

    def __init__(self, reason: str, advice: str = "") -> None:
        super().__init__(reason)
        self.reason, self.advice = reason, advice


class MismatchError(UnavailableError):
    """The scenario's tables are not what its record and its sources give."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"the scenario's {what} are not those that its recorded sources give",
            "the scenario or its population was edited, or another release built it: build again",
        )


def by_reason(missing: Mapping[str, str]) -> dict[str, list[str]]:
    """The assumptions that each reason costs."""
    names: dict[str, list[str]] = {}
    for name, reason in missing.items():
        names.setdefault(reason, []).append(name)
    return names
