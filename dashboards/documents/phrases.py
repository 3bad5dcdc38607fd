"""Dates, figures and units as the report and the drivers' sheets write them."""

import math
import re
from collections.abc import Iterable
from datetime import date

from paretorisk.analysis.fronts import NOISE
from paretorisk.dashboards.documents.markup import Markup, tag
from paretorisk.scenario import Scenario
from paretorisk.wording import number

MANIFOLD = 10
"""A rise to so many times a value is not given as a percentage."""

DIGITS = 3
"""Significant digits. No rate behind a risk is known better."""

_COMMAND = re.compile(r"(?<![\w-])--[a-z]|`|\bin Python\b|(?<!in )(?<!by )\bparetorisk [a-z]")
_CLAUSE = re.compile(r".+?(?:; |\. (?=[A-Z])| \| |$)", re.DOTALL)
_ASIDE = re.compile(r"\s*\([^()]*\)|, (?:as|so|or|which|since) .*?(?=(?:[;.]|\s\|)?\s*$)")


def without_commands(text: str) -> str:
    """Less the asides, or else the whole clauses, that name a command or an option."""
    if not _COMMAND.search(text):
        return text
    clauses = (
        _ASIDE.sub(lambda aside: "" if _COMMAND.search(aside[0]) else aside[0], clause)
        for clause in _CLAUSE.findall(text)
    )
    return "".join(clause for clause in clauses if not _COMMAND.search(clause)).rstrip(" ;|")


def today() -> str:
    """As in "2026-12-21", which reads the same in every country."""
    return date.today().isoformat()


def fixed(value: float, largest: float, digits: int = DIGITS) -> str:
    """With the decimals that give `largest` so many digits: figures that stand together compare at a glance.

    Lay readers know no exponents, so there is one only where the zeros would be far too many.
    """
    if not value or not 1e-9 <= largest < 1e12:
        return number(value, digits)
    decimals = max(digits - 1 - math.floor(math.log10(largest)), 0)
    least = 10.0**-decimals
    return f"<{least:.{decimals}f}" if value < least / 2 else f"{value:,.{decimals}f}"


def rounded(value: float, digits: int = DIGITS) -> str:
    """A figure by itself, without zeros at the end of its decimals."""
    text = fixed(value, value, digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def measured(value: float, unit: str, digits: int = DIGITS) -> str:
    """As in "25 t"."""
    return f"{rounded(value, digits)} {unit}".rstrip()


def percent_change(before: float, after: float) -> str:
    """The size of a change from a value above zero, never rounded to nothing or to all."""
    percent = 100 * abs(after - before) / before
    if percent < 0.1 or 99.5 <= percent < 100:
        return "<0.1%" if percent < 0.1 else ">99%"
    return f"{percent:,.{int(percent < 9.95)}f}%"


def signed_change(before: float, after: float) -> str:
    """As in "▲ 6%". The arrow says it without colour too."""
    if abs(after - before) <= NOISE * before:
        return "same"
    size = percent_change(before, after) if before else "from none"
    if before and after >= MANIFOLD * before:
        size = f"{float(f'{after / before:.2g}'):,.0f} times"
    return f"▲ {size}" if after > before else f"▼ {size}"


def change(before: float, after: float) -> Markup:
    """The same, in its colour."""
    text = signed_change(before, after)
    return tag("span.change" + {"▲": ".more", "▼": ".less"}.get(text[0], ""), text)


def period_of(scenario: Scenario | None) -> str:
    """As in "per year" or "per 3 months". Empty if the scenario does not say."""
    period = scenario.period.strip() if scenario else ""
    return period and "per " + period.removeprefix("per ").removeprefix("a ").removeprefix("one ")


def listed(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *rest, last = list(words) or [""]
    return f"{', '.join(rest)} and {last}" if rest else last
