"""Small pieces of page. Controls carry the change of address that they stand for; see assets/address.js."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html

from paretorisk.analysis.fronts import NOISE
from paretorisk.dashboards.documents.phrases import percent_change
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.wording import LABELS, number, unit_of

Change = Mapping[str, str | None]
"""New values for fields of the address. None clears one."""


def _data(**fields: str) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in fields.items()}


def button(label: Any, change: Change | None, style: str = "button", **more: Any) -> html.Button:
    """A button that changes the address. With no change to make, it is disabled."""
    return html.Button(
        label, className=style, disabled=change is None, **_data(set=json.dumps(change)), **more
    )


def action(label: Any, name: str, value: str = "", style: str = "button", **more: Any) -> html.Button:
    """A button that puts `value` into the store called `name`."""
    return html.Button(label, className=style, **_data(action=name, value=value), **more)


def tabs(field: str, labels: Mapping[str, str], current: str) -> html.Div:
    """One tab for each value of a field. The first is the default, which the address leaves out."""
    first = next(iter(labels))
    choices = [
        button(
            label,
            {field: None if value == first else value},
            "view-tab",
            role="tab",
            **_chosen(value == current),
        )
        for value, label in labels.items()
    ]
    return html.Div(choices, className="tabs", role="tablist")


def _chosen(chosen: bool) -> dict[str, Any]:
    return {"aria-selected": str(chosen).lower()}


def menu(summary: Any, items: Any, name: str, style: str = "") -> html.Details:
    """A button that opens a list below it."""
    return html.Details(
        [
            html.Summary(summary, id=f"{name}-summary", className="button"),
            html.Div(items, id=f"{name}-items", className="menu-items"),
        ],
        id=name,
        className=f"menu {style}",
    )


def message(heading: str, *lines: Any) -> html.Div:
    """What stands in for a picture that cannot be drawn: why not, and the way on."""
    body = [html.P(line) if isinstance(line, str) else line for line in lines]
    return html.Div([html.H3(heading), *body], className="message")


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], style: str = "") -> html.Table:
    """A small table that needs no sorting."""
    head = html.Thead(html.Tr([cell if isinstance(cell, html.Th) else html.Th(cell) for cell in header]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Table([head, body], className=f"plain {style}")


def _change(value: float, base: float) -> html.Span | None:
    if base == 0 or abs(value - base) <= NOISE * base:
        return None
    arrow, style = ("▲", "more") if value > base else ("▼", "less")
    return html.Span(f"{arrow} {percent_change(base, value)}", className=f"change {style}")


def _brief(value: float) -> str:
    """A number short enough to leave room for its change beside it."""
    if 1e6 <= value < 1e12:
        return f"{number(value / 1e6, 4)} M"
    return number(value, 5 if 1 <= value < 1e6 else 4)


def tiles(plan: Plan, base: Plan, units: Mapping[str, str], *, show_base: bool = False) -> html.Div:
    """A plan's three objectives, each with its change from `base`."""
    boxes = []
    for name, value, start in zip(OBJECTIVES, plan.values, base.values, strict=True):
        unit = unit_of(name, units)
        foot = f"from {_brief(start)} in A" if show_base else unit
        content = [
            html.Div(LABELS[name], className="tile-label"),
            html.Div(
                [html.B(_brief(value), title=repr(value)), _change(value, start)], className="tile-value"
            ),
            html.Div(foot, className="tile-unit", title=unit),
        ]
        boxes.append(html.Div(content, className=f"tile {name}"))
    return html.Div(boxes, className="tiles")
