"""What a page is looking at, as its address holds it.

The page's script only ever edits the address; everything shown is worked out from it here. An address may be
old or mistyped, so what cannot be understood falls back to a default.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import LABELS

FRONT_TABS = {
    "2d": "2-D",
    "3d": "3-D",
    "parallel": "Parallel",
    "table": "Table",
    "weights": "Weights",
    "runs": "Runs",
}
DETAIL_TABS = {"map": "Map", "regions": "Regions", "dispatches": "Dispatches"}
PINS = ("a", "b")

_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
"""Thousands as the page itself shows them. Any other comma may be a decimal one, and is not guessed at."""


def typed_number(text: str) -> float | None:
    """A finite number, zero or more, or None if the text is anything else."""
    text = text.strip()
    try:
        value = float(text.replace(",", "") if _GROUPED.fullmatch(text) else text)
    except ValueError:
        return None
    return value if 0 <= value < math.inf else None


@dataclass(frozen=True, kw_only=True)
class View:
    """The parts of an address.

    Attributes:
        plan: A key, as in `Front.keys`.
        pins: KEY@RUN by the pin's letter, for the pins in use.
        unread: What to say of each limit that is no number.
        hidden: The runs left out of the overlay.
    """

    run: str
    plan: str
    tab: str
    x: str | None
    y: str | None
    limits: dict[str, float]
    unread: tuple[str, ...]
    pins: dict[str, str]
    comparing: bool
    detail: str
    shipment: str | None
    sort: str
    hidden: frozenset[str]
    tiles_failed: bool

    @classmethod
    def of(cls, query: Mapping[str, Any] | None) -> "View":
        """Read the fields of an address."""
        given = {name: str(value) for name, value in (query or {}).items() if value not in (None, "")}
        limits = {name: typed_number(given[name]) for name in OBJECTIVES if name in given}
        return cls(
            run=given.get("run", ""),
            plan=given.get("plan", ""),
            tab=given["view"] if given.get("view") in FRONT_TABS else "2d",
            x=given["x"] if given.get("x") in OBJECTIVES else None,
            y=given["y"] if given.get("y") in OBJECTIVES else None,
            limits={name: limit for name, limit in limits.items() if limit is not None},
            unread=tuple(
                f"The limit on {LABELS[name].lower()} is ignored: write a number such as 1250.5 or 2e-4."
                for name, limit in limits.items()
                if limit is None
            ),
            pins={pin: given[pin] for pin in PINS if pin in given},
            comparing="compare" in given,
            detail=given["detail"] if given.get("detail") in DETAIL_TABS else "map",
            shipment=given.get("shipment"),
            sort=given.get("sort", ""),
            hidden=frozenset(given.get("hide", "").split(",")) - {""},
            tiles_failed="tiles" in given,
        )
