"""Declaring options, and those that several commands share."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

import click

from paretorisk.errors import InputError
from paretorisk.objectives import checked_values

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def option(names: str, metavar: str, text: str, **settings: Any) -> Decorator:
    """An option with a value. `names` may list aliases after the first, with spaces between."""
    text += " May be repeated." if settings.get("multiple") else ""
    return click.option(*names.split(), metavar=metavar, help=text, show_default=True, **settings)


def flag(name: str, text: str, default: bool | None = False) -> Decorator:
    """A switch, or a pair of them such as `--serve/--no-serve`."""
    return click.option(name, is_flag=True, default=default, help=text, show_default=bool(default))


LIMIT = option("--limit", "NAME=VALUE", "An upper limit on an objective.", multiple=True)
OUT = option("--out", "RUN", "Save the run to this JSON file.")
MOVED_SCENARIO = option("--scenario", "SCENARIO", "The run's scenario, if it has moved.")
BASELINE = option("--baseline", "RUN", "A run with one plan to compare with, such as today's routes.")

_WHAT_IFS = (
    option("--close", "LINK", "Close a road: a link's id or a street's name.", multiple=True),
    option("--cap", "REGION=VALUE", "The most risk for one region, by id or name.", multiple=True),
    BASELINE,
    option(
        "--most-rise",
        "VALUE",
        "Cap each region at its baseline risk plus this; 10% is of the worst region's.",
    ),
)


def what_if_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command `close`, `caps`, `baseline` and `most_rise`, each None unless it was asked for."""

    @wraps(command)
    def with_caps(close: tuple[str, ...], cap: tuple[str, ...], **others: Any) -> None:
        command(close=close or None, caps=_caps(cap) or None, **others)

    decorated: Callable[..., None] = with_caps
    for decorator in reversed(_WHAT_IFS):
        decorated = decorator(decorated)
    return decorated


def _caps(texts: Iterable[str]) -> dict[str, float]:
    """A region's name may hold a comma or an equals sign, so each text is one cap."""
    caps: dict[str, float] = {}
    for text in texts:
        region, _, value = (part.strip() for part in text.rpartition("="))
        if region in caps:
            raise InputError(f"the cap on {region!r} is given twice")
        try:
            caps[region] = float(value if region else "")
        except ValueError:
            raise InputError(
                f"cannot read the cap {text!r}: write REGION=NUMBER in the risk's own unit, with a decimal "
                "point, as in centre=0.002"
            ) from None
    return caps


def named_numbers(texts: str | Iterable[str] | None, what: str) -> dict[str, float]:
    """Read `cost=1,max_risk=0.5`, given as one text or several. `what` is "weight", "limit" or "target"."""
    values: dict[str, float] = {}
    for text in [texts] if isinstance(texts, str) else texts or ():
        for item in text.split(","):
            name, _, value = (part.strip() for part in item.partition("="))
            if name in values:
                raise InputError(f"the {what} on {name} is given twice")
            try:
                values[name] = float(value)
            except ValueError:
                raise InputError(
                    f"cannot read the {what} {text!r}: write NAME=NUMBER with a decimal point, as in cost=1.5"
                ) from None
    return checked_values(values, what)
