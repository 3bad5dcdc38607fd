"""The top of the right pane: a plan's objectives against its point of comparison, and the pins."""

from typing import Any

import numpy as np
from dash import html

from paretorisk.analysis.baselines import changes
from paretorisk.analysis.explaining import explain
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.front_data import KNEE, ShownFront
from paretorisk.dashboards.page.selection import Picked, Selection
from paretorisk.dashboards.page.view import View
from paretorisk.plan import Plan


def _select(front: ShownFront, place: int) -> parts.Change:
    return {"plan": front.keys[place], "compare": None}


def _steps(picked: Picked, view: View) -> list[Any]:
    """To the next plan within the limits, either way, and to the landmarks."""
    front, inside = picked.front, np.flatnonzero(picked.front.within(view.limits))
    before, after = inside[inside < picked.place], inside[inside > picked.place]
    back = _select(front, before[-1]) if len(before) else None
    on = _select(front, after[0]) if len(after) else None
    places = [parts.button("Suggested, within the limits", {"plan": None, "compare": None}, "item")]
    places += [parts.button(label, _select(front, place), "item") for label, place in front.landmarks.items()]
    return [
        parts.button("←", back, "button small", id="previous", title="The next cheaper plan (left arrow)"),
        parts.button("→", on, "button small", id="next", title="The next dearer plan (right arrow)"),
        parts.menu("Go to", places, "go-menu", "small right"),
    ]


def _pin_button(selection: Selection) -> html.Button:
    """The first pin is A. Every later one is B, and opens the comparison."""
    selected, pins = selection.selected, selection.pins
    if held := next((pin for pin, each in pins.items() if each.key == selected.key), None):
        return parts.button("Unpin", {held.lower(): None, "compare": None}, "button small", id="pin")
    pin, other = ("B", "A") if "A" in pins else ("A", "B")
    change = {pin.lower(): selected.key, "compare": "1" if other in pins else None}
    return parts.button(
        f"Pin as {pin}", change, "button small accent", id="pin", title="Pin two plans to compare"
    )


def pin_chips(selection: Selection, comparing: bool) -> html.Div:
    """The pinned plans, each of which can be selected or unpinned."""
    chips: list[Any] = []
    for pin, each in selection.pins.items():
        go = {"run": each.front.name, **_select(each.front, each.place)}
        label = [html.B(pin, className=f"pin {pin}"), f"Plan {each.place + 1}"]
        drop = parts.button("✕", {pin.lower(): None, "compare": None}, "drop", title=f"Unpin {pin}")
        chips.append(
            html.Span([parts.button(label, go, "name", title=each.front.name), drop], className="chip")
        )
    if len(chips) == 1:
        chips.append(html.Span("Pin another to compare", className="muted"))
    elif chips and not comparing:
        chips.append(parts.button("Compare", {"compare": "1"}, "link", id="compare"))
    return html.Div(chips, className="row", id="pins")


def _gains(picked: Picked, before: Plan) -> str:
    site = picked.entry.site
    return f" {changes(site.scenario, before, picked.plan).summary}" if site and before != picked.plan else ""


def _verdict(selection: Selection) -> str:
    picked, reference = selection.selected, selection.reference
    if selection.baseline:
        verdict = (
            "This is the baseline."
            if picked.plan == reference
            else words.verdict(picked.front, picked.place, reference)
        )
    elif selection.yardstick is picked.front:
        verdict = words.verdict(picked.front, picked.place)
    else:
        verdict = (
            f"Against the cheapest plan of {selection.yardstick.name}: {explain(picked.plan, reference)}."
        )
    return verdict + _gains(picked, reference)


def _flags(picked: Picked, before: Plan, called: str) -> html.Div | None:
    """What must not be overlooked in the plan, or in the one that it is set against."""
    site, tabs = picked.entry.site, {}
    if site and (doubts := words.to_check(site.scenario, picked.plan)):
        tabs[doubts] = "directions"
    for plan, name in {before: called, picked.plan: "This plan"}.items():
        if plan.kept_off:
            tabs[f"{name} drives minor roads that plans keep off."] = "checks"
    flags = [
        html.P([f"{text} ", parts.button("See where", {"detail": tab}, "link")]) for text, tab in tabs.items()
    ]
    return html.Div(flags, className="flags warning") if flags else None


def plan_head(selection: Selection, view: View) -> list[Any]:
    """The selected plan."""
    picked = selection.selected
    front, place = picked.front, picked.place
    labels = front.labels_of(place)
    # The badge keeps its slot when there is none. Dash would make anew any control that changes place, which
    # closes its menu and drops a click under way.
    badge = html.Span(labels[0], className="badge") if labels else None
    if labels[:1] == [KNEE] and (suggested := front.suggested({})) and suggested.too_coarse:
        badge = html.Span("Knee, for now", className="badge warning", title=suggested.caveat)
    if not front.within(view.limits)[place]:
        badge = html.Span("Beyond the limits", className="badge warning")
    title = html.H2([f"Plan {place + 1}", html.Small(f" of {len(front):,}")], id="plan-title")
    tools = html.Div([*_steps(picked, view), _pin_button(selection)], className="row push")
    return [
        html.Div([html.Span(className="ring"), title, badge, tools], className="row title"),
        parts.tiles(picked.plan, selection.reference, front.units),
        html.P(_verdict(selection), className="verdict"),
        _flags(picked, selection.baseline.plan if selection.baseline else picked.plan, "The baseline"),
    ]


def comparison_head(first: Picked, second: Picked) -> list[Any]:
    """Pin B against pin A."""
    title = html.H2(f"From plan {first.place + 1} to plan {second.place + 1}", id="plan-title")
    swap = parts.button("Swap", {"a": second.key, "b": first.key}, "button small")
    close = parts.button("Close", {"compare": None}, "button small")
    gains = _gains(second, first.plan) if first.entry.shares_scenario(second.entry) else ""
    runs = "" if first.entry is second.entry else f" ({second.front.name} against {first.front.name})"
    return [
        html.Div([title, html.Div([swap, close], className="row push")], className="row title"),
        parts.tiles(second.plan, first.plan, second.front.units, show_base=True),
        html.P(f"B against A{runs}: {explain(second.plan, first.plan)}.{gains}", className="verdict"),
        _flags(second, first.plan, "A") if first.entry.shares_scenario(second.entry) else None,
    ]
