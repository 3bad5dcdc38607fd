"""Arguments that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from paretorisk.errors import InputError
from paretorisk.objectives import checked_values

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario folder, or a bundled scenario's name.")
]
LimitOption = Annotated[
    list[str] | None,
    typer.Option("--limit", metavar="NAME=VALUE", help="An upper limit on an objective. May be repeated."),
]
OutOption = Annotated[Path | None, typer.Option(metavar="RUN", help="Save the run to this JSON file.")]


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
