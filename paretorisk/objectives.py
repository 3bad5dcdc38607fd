"""The three objectives, and checks on the weights, limits and shares that users give for them."""

import difflib
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Real

from paretorisk.errors import InputError, warn

OBJECTIVES = ("cost", "max_risk", "total_risk")
COST, MAX_RISK, TOTAL_RISK = range(3)

LIMIT_SLACK = 1e-9
"""A plan meets a limit if it is over by no more than this share: sums of floats are not exact."""

RESOLUTION = 1e-6
"""A tolerance of zero means this one: a plan must be this share better in some objective to be new."""


def objective_index(name: str) -> int:
    """The position of an objective in `OBJECTIVES`."""
    if name in OBJECTIVES:
        return OBJECTIVES.index(name)
    close = difflib.get_close_matches(str(name), OBJECTIVES, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(OBJECTIVES)}"
    raise InputError(f"unknown objective {name!r}; {hint}")


def checked_objectives(names: Iterable[str]) -> tuple[str, ...]:
    """Two or three different objectives, in the standard order."""
    given = names.split(",") if isinstance(names, str) else list(names)
    chosen = sorted({objective_index(name) for name in given})
    if len(chosen) < 2 or len(chosen) != len(given):
        raise InputError(f"a front needs two or three different objectives, not {','.join(given)!r}")
    return tuple(OBJECTIVES[i] for i in chosen)


def checked_number(value: object, what: str) -> float:
    """`value` as a float, if it is finite and not negative."""
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{what} must be a finite number, zero or more, not {value!r}")
    return float(value)


def is_percentage(value: object) -> bool:
    """Whether it is text that ends in a percent sign."""
    return isinstance(value, str) and value.rstrip().endswith("%")


def checked_share(value: object, what: str) -> float:
    """0.02, "0.02" or "2%" as 0.02, if it is finite and not negative."""
    if not isinstance(value, str):
        return checked_number(value, what)
    # In decimals, so that "0.7%" is the very float that 0.007 is.
    with suppress(ArithmeticError, ValueError):
        share = float(Decimal(value.strip().removesuffix("%")) / (100 if is_percentage(value) else 1))
        if 0 <= share < math.inf:
            return abs(share)
    raise InputError(f"{what} must be a finite number, zero or more, as in 0.025 or 2.5%, not {value!r}")


def checked_gap(value: object) -> float:
    """A share from 0 up to 1."""
    if (gap := checked_share(value, "the gap")) >= 1:
        raise InputError(f"the gap is a share below 1 (0.005 is 0.5%), not {value!r}")
    return gap


def checked_tolerance(value: object) -> float:
    """A share. One of 1 or more was most likely meant as a percentage."""
    tolerance = checked_share(value, "the tolerance")
    if tolerance >= 1 and not is_percentage(value):
        warn(
            f"a tolerance of {tolerance:g} means {100 * tolerance:g}%; "
            f"for {tolerance:g}%, write {tolerance:g}% or {tolerance / 100:g}"
        )
    return tolerance


def checked_rise(value: object) -> float | str:
    """An amount of risk as a number, or a share of the baseline's max_risk as text such as "10%"."""
    rise = checked_share(value, "the most rise")
    return "".join(str(value).split()) if is_percentage(value) else rise


def rise_over(rise: float | str, max_risk: float) -> float:
    """A checked rise as an amount of risk, for a baseline with this max_risk."""
    return checked_share(rise, "the most rise") * (max_risk if is_percentage(rise) else 1.0)


def checked_values(values: Mapping[str, float] | None, what: str) -> dict[str, float]:
    """A weight, limit or target for each named objective."""
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"each {what} needs an objective's name, as in {{'cost': 1}}; got {values!r}")
    return {
        OBJECTIVES[objective_index(name)]: checked_number(value, f"the {what} on {name}")
        for name, value in (values or {}).items()
    }


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    """Weights of which at least one is above zero."""
    checked = checked_values(weights, "weight")
    if not any(checked.values()):
        raise InputError("at least one weight must be above zero")
    return checked
