"""Declaring options, and those that several commands share."""

from collections.abc import Callable, Iterable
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
