"""Limits on a truck's size, as mappers and agencies write them."""

import re
from collections.abc import Callable
from typing import NamedTuple

from paretorisk.geo.common.options import METRES_PER

_POUND, _INCH = 0.00045359237, 0.0254
_TONNES_PER = {
    **dict.fromkeys(("", "t", "to", "tonne", "tonnes", "mt"), 1.0),
    **dict.fromkeys(("lb", "lbs", "pounds"), _POUND),
    # A ton may be metric, long or short. The short one is the least, and so bars most.
    **dict.fromkeys(("st", "ton", "tons"), 2000 * _POUND),
    "lt": 2240 * _POUND,
    "kg": 0.001,
}
_METRES_PER = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'"), METRES_PER["ft"]),
    **dict.fromkeys(("in", "inches", '"'), _INCH),
    "cm": 0.01,
}
_NO_LIMIT = frozenset({"none", "default", "no", "unsigned", "no_sign", "no_indications", "unlimited"})

MOST_TONNES, MOST_METRES = 500.0, 100.0
"""A bare number beyond these is in some other unit, and cannot be taken for no limit."""

USUAL_FEET = (8.0, 20.0)
"""Nearly all signed clearances lie in this range in feet, and next to none in metres."""

ROUNDING = 1e-6
"""A truck of exactly the limit may pass, though the limit was converted from other units."""

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_WITH_UNIT = re.compile(rf"{_NUMBER}\s*([a-z'\"]*)\.?")
_FEET_AND_INCHES = re.compile(rf"(\d+)\s*(?:'|ft|feet)[\s-]*{_NUMBER}\s*(?:\"|''|in|inches)?")
_THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}(?:[, ]\d{3})*\s*(?:lb|kg|pound))")
_QUOTES = str.maketrans("\u2019\u2032\u201d\u2033", "''\"\"")


def _limit(text: str, units: dict[str, float], most: float) -> float | None:
    if text in _NO_LIMIT:
        return float("inf")
    found = _WITH_UNIT.fullmatch(text)
    if found is None or found[2] not in units:
        return None
    limit = float(found[1].replace(",", ".")) * units[found[2]]
    return limit if limit <= most or found[2] else None


def tonnes(text: str) -> float | None:
    """A weight limit in lower case. It is infinite if there is none, and None if it is not understood."""
    return _limit(_THOUSANDS.sub("", text), _TONNES_PER, MOST_TONNES)


def may_be_feet(text: str) -> bool:
    """Whether a height with no unit, which is read as metres, looks like one in feet."""
    least, most = USUAL_FEET
    return bool(re.fullmatch(_NUMBER, text)) and least <= float(text.replace(",", ".")) <= most


def metres(text: str) -> float | None:
    """A limit on height, length or width, likewise."""
    text = text.translate(_QUOTES)
    if found := _FEET_AND_INCHES.fullmatch(text):
        return int(found[1]) * METRES_PER["ft"] + float(found[2].replace(",", ".")) * _INCH
    return _limit(text, _METRES_PER, MOST_METRES)


class Size(NamedTuple):
    """What of a `Cargo` a limit is held against, and how its value is read."""

    measure: str
    parse: Callable[[str], float | None]


SIZES = {
    **dict.fromkeys(
        ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating", "maxactualweight"),
        Size("weight", tonnes),
    ),
    "maxaxleload": Size("axle_load", tonnes),
    **{
        f"max{measure}{kind}": Size(measure, metres)
        for measure in ("height", "length", "width")
        for kind in ("", ":physical", ":legal")
    },
}
"""By OpenStreetMap's key. Each is a limit of its own."""
