"""Numbers as they are typed into a box."""

import math
import re
from collections.abc import Iterable

from paretorisk.objectives import checked_share
from paretorisk.tables.numerals import Numerals

_MULTIPLES = {"k": 1e3, "M": 1e6}
"""As the tiles and the 3-D axes shorten large numbers."""

FEWEST_DIGITS = 4
"""The page prints no cost or risk with fewer significant digits, though it drops zeros at the end."""


def typed_number(text: str) -> float | None:
    """A finite number, zero or more, or None if the text is anything else.

    A decimal comma is read, but 1,250 is 1250, as the page itself writes thousands.
    """
    text, multiple = text.strip(), 1.0
    if text[-1:] in _MULTIPLES:
        text, multiple = text[:-1].strip(), _MULTIPLES[text[-1]]
    (value,), _ = Numerals([text]).read(".")
    return abs(value * multiple) if value is not None and 0 <= value * multiple < math.inf else None


def typed_bound(text: str, printed: Iterable[float], digits: int = FEWEST_DIGITS) -> float | None:
    """The same for an upper bound. One that is a `printed` value rounded down stands for that value.

    Otherwise a plan's own figure, typed back, would rule the plan out.
    """
    if not (bound := typed_number(text)):
        return bound
    typed = re.sub(r"\D", "", text.lower().partition("e")[0]).lstrip("0")
    last_place = math.floor(math.log10(bound)) + 1 - max(digits, len(typed))
    return max([bound, *(float(value) for value in printed if value <= bound + 10.0**last_place / 2)])


def typed_share(text: str) -> float | None:
    """A percentage, with or without its sign, as a share."""
    percent = typed_number(text.strip().removesuffix("%"))
    return None if percent is None else checked_share(f"{percent}%", "a percentage")


def typed_rise(text: str, printed: Iterable[float] = ()) -> float | str | None:
    """An amount or a percentage, as `most_rise` takes them."""
    if not text.strip().endswith("%"):
        return typed_bound(text, printed)
    percent = typed_number(text.strip().removesuffix("%"))
    return None if percent is None else f"{percent:.12g}%"
