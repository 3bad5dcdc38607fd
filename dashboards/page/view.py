"""The fields of a page's address.

The page's script only ever edits the address; `Scene` works out what that means. An address may be
old or mistyped, so what cannot be understood falls back to a default, and is kept in `strays`.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from paretorisk.dashboards.page.typed import typed_number, typed_rise
from paretorisk.objectives import OBJECTIVES, checked_number

FRONT_TABS = {
    "2d": "2-D",
    "3d": "3-D",
    "parallel": "Parallel",
    "table": "Table",
    "weights": "Weights",
    "runs": "Runs",
}
DETAIL_TABS = {
    "map": "Map",
    "regions": "Regions",
    "dispatches": "Dispatches",
    "directions": "Directions",
    "checks": "Checks",
    "bans": "Bans",
}
PINS = ("a", "b")
NO_LIMIT = "none"

WHAT_IFS = ("close", "caps", "rise")

_CHOICES = {
    "view": FRONT_TABS,
    "detail": DETAIL_TABS,
    "x": OBJECTIVES,
    "y": OBJECTIVES,
    "show": ("risk", "change"),
    "sort": [way + field for way in ("", "-") for field in ("number", *OBJECTIVES, "trucks", "note")],
}


def _what_if(field: str, text: str) -> Any:
    """One of `WHAT_IFS`. It raises ValueError where the text is not one."""
    if field == "rise":
        if (rise := typed_rise(text)) is None and text != NO_LIMIT:
            raise ValueError(text)
        return rise
    value = json.loads(text)
    if field == "close" and isinstance(value, list) and all(isinstance(road, str) for road in value):
        return tuple(value)
    if field == "caps" and isinstance(value, dict):
        return {region: checked_number(cap, "a cap") for region, cap in value.items()}
    raise ValueError(text)


@dataclass(frozen=True, kw_only=True)
class View:
    """The parts of an address.

    Attributes:
        plan: A key, as in `Front.keys`.
        pins: KEY@RUN by the pin's letter, for the pins in use.
        limit_texts: The limits as they were typed. `NO_LIMIT` lifts one of the run's own.
        hidden: The runs left out of the overlay.
        show: Whether a plan's "risk" or its "change" is asked for, if either.
        listing: Whether regions are listed rather than drawn.
        what_ifs: Those that replace the run's own, by the fields of `Draft`.
        road: A link or a street that the map points out, as it does `region`.
        around: What the map opens on, as region:ID or road:ID.
    """

    run: str
    plan: str
    tab: str
    x: str | None
    y: str | None
    limit_texts: dict[str, str]
    pins: dict[str, str]
    comparing: bool
    detail: str
    shipment: str | None
    sort: str
    hidden: frozenset[str]
    tiles_failed: bool
    baseline: str
    show: str
    listing: bool
    what_ifs: dict[str, Any]
    road: str | None
    region: str | None
    around: str
    strays: dict[str, str]

    @property
    def limits(self) -> dict[str, float]:
        """The limits that the address sets."""
        read = {name: typed_number(text) for name, text in self.limit_texts.items()}
        return {name: limit for name, limit in read.items() if limit is not None}

    @classmethod
    def of(cls, query: Mapping[str, Any] | None) -> "View":
        """Read the fields of an address."""
        given = {name: str(value) for name, value in (query or {}).items() if value not in (None, "")}
        strays = {
            name: given.pop(name)
            for name, known in _CHOICES.items()
            if name in given and given[name] not in known
        }
        for name in OBJECTIVES:
            if given.get(name, NO_LIMIT) != NO_LIMIT and typed_number(given[name]) is None:
                strays[name] = given.pop(name)
        what_ifs = {}
        for name in given.keys() & WHAT_IFS:
            try:
                what_ifs[name] = _what_if(name, given[name])
            except (ValueError, OverflowError, RecursionError):
                strays[name] = given[name]
        return cls(
            run=given.get("run", ""),
            plan=given.get("plan", ""),
            tab=given.get("view", "2d"),
            x=given.get("x"),
            y=given.get("y"),
            limit_texts={name: given[name] for name in OBJECTIVES if name in given},
            pins={pin: given[pin] for pin in PINS if pin in given},
            comparing="compare" in given,
            detail=given.get("detail", "map"),
            shipment=given.get("shipment"),
            sort=given.get("sort", ""),
            hidden=frozenset(given.get("hide", "").split(",")) - {""},
            tiles_failed="tiles" in given,
            baseline=given.get("baseline", ""),
            show=given.get("show", ""),
            listing="list" in given,
            what_ifs=what_ifs,
            road=given.get("road"),
            region=given.get("region"),
            around=given.get("around", ""),
            strays=strays,
        )
