"""Declaring options, and those that several commands share."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any

import click

from paretorisk.errors import InputError
from paretorisk.objectives import checked_values

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


class _SingleOption(click.Option):
    """An option that has one value however often it is given. Click itself would keep only the last."""

    def add_to_parser(self, parser: Any, ctx: click.Context) -> None:
        if not self.is_flag:
            parser.add_option(obj=self, opts=self.opts, dest=self.name, action="append")
            return
        for names, value in ((self.opts, True), (self.secondary_opts, False)):
            parser.add_option(obj=self, opts=names, dest=self.name, action="append_const", const=value)

    def handle_parse_result(
        self, ctx: click.Context, opts: Mapping[str, Any], args: list[str]
    ) -> tuple[Any, list[str]]:
        if self.name and isinstance(given := opts.get(self.name), list):
            opts = {**opts, self.name: self._one_of(given, ctx)}
        return super().handle_parse_result(ctx, opts, args)

    def _one_of(self, given: list[Any], ctx: click.Context) -> Any:
        distinct = list({self.type(text, self, ctx): text for text in given}.values())
        if len(distinct) == 1:
            return distinct[0]
        if self.is_flag:
            raise InputError(f"{self.opts[0]} and {self.secondary_opts[0]} contradict each other: keep one")
        if _is_list(self.metavar or ""):
            return ",".join(dict.fromkeys(item.strip() for text in given for item in text.split(",")))
        values = " and as ".join(map(repr, distinct))
        raise InputError(f"{self.opts[0]} takes one value, and is given as {values}: keep one")


def _is_list(metavar: str) -> bool:
    """Whether the value has items with commas between them, as weights and `NAME,NAME` do."""
    return "," in metavar or metavar in ("W", "LIST")


def option(names: str, metavar: str, text: str, **settings: Any) -> Decorator:
    """An option with a value. `names` may list aliases after the first, with spaces between."""
    text += " May be repeated." if settings.get("multiple") else ""
    kind = click.Option if settings.get("multiple") else _SingleOption
    return click.option(*names.split(), cls=kind, metavar=metavar, help=text, show_default=True, **settings)


def flag(name: str, text: str, default: bool | None = False) -> Decorator:
    """A switch, or a pair of them such as `--serve/--no-serve`."""
    return click.option(
        name, cls=_SingleOption, is_flag=True, default=default, help=text, show_default=bool(default)
    )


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
    flag("--single-route", "All of a shipment's trucks drive one route."),
)


def what_if_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command `close`, `caps`, `baseline` and `most_rise`, None unless asked; and `single_route`."""

    @wraps(command)
    def with_caps(close: tuple[str, ...], cap: tuple[str, ...], **others: Any) -> None:
        command(close=close or None, caps=_caps(cap) or None, **others)

    decorated: Callable[..., None] = with_caps
    for decorator in reversed(_WHAT_IFS):
        decorated = decorator(decorated)
    return decorated


def set_once(values: dict[str, Any], key: str, value: object, what: str) -> None:
    """Set an item of an option such as `NAME=VALUE`. It may be repeated, but not with another value."""
    if key in values and values[key] != value:
        raise InputError(f"{what} is given twice, as {values[key]!r} and as {value!r}: keep one")
    values[key] = value


def _caps(texts: Iterable[str]) -> dict[str, float]:
    """A region's name may hold a comma or an equals sign, so each text is one cap."""
    caps: dict[str, float] = {}
    for text in texts:
        region, _, value = (part.strip() for part in text.rpartition("="))
        try:
            cap = float(value if region else "")
        except ValueError:
            raise InputError(
                f"cannot read the cap {text!r}: write REGION=NUMBER in the risk's own unit, with a decimal "
                "point, as in centre=0.002"
            ) from None
        set_once(caps, region, cap, f"the cap on {region!r}")
    return caps


def named_numbers(texts: str | Iterable[str] | None, what: str) -> dict[str, float]:
    """Read `cost=1,max_risk=0.5`, given as one text or several. `what` is "weight", "limit" or "target"."""
    values: dict[str, float] = {}
    for text in [texts] if isinstance(texts, str) else texts or ():
        for item in text.split(","):
            name, _, value = (part.strip() for part in item.partition("="))
            try:
                number = float(value)
            except ValueError:
                raise InputError(
                    f"cannot read the {what} {text!r}: write NAME=NUMBER with a decimal point, as in cost=1.5"
                ) from None
            set_once(values, name, number, f"the {what} on {name}")
    return checked_values(values, what)
