"""The top of the right pane: a plan's objectives against its point of comparison, and the pins."""

from typing import Any

import numpy as np
from dash import html

from paretorisk.analysis import passing
from paretorisk.analysis.baselines import ANY_BASELINE, changes
from paretorisk.analysis.explaining import explain
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.front_data import KNEE, ShownFront
from paretorisk.dashboards.page.checks_pane import routing_rows
from paretorisk.dashboards.page.scene import Scene


def _select(front: ShownFront, place: int) -> parts.Change:
    return {"plan": front.keys[place], "compare": None}


def _steps(scene: Scene) -> list[Any]:
    """To the next plan within the limits, either way, and to the landmarks among those."""
    picked, front = scene.selected, scene.front
    inside = np.flatnonzero(front.within(scene.limits))
    before, after = inside[inside < picked.place], inside[inside > picked.place]
    back = _select(front, before[-1]) if len(before) else None
    on = _select(front, after[0]) if len(after) else None
    landmarks, where = front.landmarks, "" if len(inside) else ", beyond the limits"
    if 0 < len(inside) < len(front):
        landmarks, where = front.landmarks_within(scene.limits), " within the limits"
    places = [parts.button(f"Suggested{where}", {"plan": None, "compare": None}, "item")]
    places += [
        parts.button(label + where, _select(front, place), "item") for label, place in landmarks.items()
    ]
    return [
        parts.button("←", back, "button small", id="previous", title="The next cheaper plan (left arrow)"),
        parts.button("→", on, "button small", id="next", title="The next dearer plan (right arrow)"),
        parts.menu("Go to", places, "go-menu", "small right"),
    ]


def _pin_button(scene: Scene) -> html.Button:
    """The first pin is A. Every later one is B, and opens the comparison."""
    selected, pins = scene.selected, scene.pins
    if held := next((pin for pin, each in pins.items() if each.key == selected.key), None):
        return parts.button("Unpin", {held.lower(): None, "compare": None}, "button small", id="pin")
    pin, other = ("B", "A") if "A" in pins else ("A", "B")
    change = {pin.lower(): selected.key, "compare": "1" if other in pins else None}
    return parts.button(
        f"Pin as {pin}", change, "button small accent", id="pin", title="Pin two plans to compare"
    )


def pin_chips(scene: Scene) -> html.Div:
    """The pinned plans, each of which can be selected or unpinned."""
    chips: list[Any] = []
    for pin, each in scene.pins.items():
        go = {"run": each.front.name, **_select(each.front, each.place)}
        label = [html.B(pin, className=f"pin {pin}"), f"Plan {each.place + 1}"]
        drop = parts.button("✕", {pin.lower(): None, "compare": None}, "drop", title=f"Unpin {pin}")
        chips.append(
            html.Span([parts.button(label, go, "name", title=each.front.name), drop], className="chip")
        )
    if len(chips) == 1:
        chips.append(html.Span("Pin another to compare", className="muted"))
    elif chips and not scene.comparing:
        chips.append(parts.button("Compare", {"compare": "1"}, "link", id="compare"))
    return html.Div(chips, className="row", id="pins")


def _verdict(scene: Scene) -> str:
    (entry, front, _), plan, against = scene.shown, scene.shown.plan, scene.against
    name = against.name_in(entry)
    if scene.comparing:
        runs = "" if against.entry is entry else f" ({entry.name} against {against.entry.name})"
        verdict = f"B against A{runs}: {explain(plan, against.plan)}."
    elif plan != against.plan:
        verdict = f"Against {name}: {explain(plan, against.plan)}."
    elif against.key:
        return f"This is the baseline: {name}." if name != ANY_BASELINE else "This is the baseline."
    elif len(front) == 1 and against.entry is entry:
        return "This is the run's only plan."
    else:
        return f"This is {name}. The others are measured against it."
    if entry.site and against.entry.shares_scenario(entry):
        verdict += f" {changes(entry.site.scenario, against.plan, plan).summary}"
    return verdict


def _flags(scene: Scene) -> html.Div | None:
    """What must not be overlooked in the plan, or in the one that it is set against."""
    picked, site, tabs = scene.shown, scene.shown.entry.site, {}
    if site and (doubts := words.to_check(site.scenario, picked.plan)):
        tabs[doubts] = "directions"
    if site and scene.against.key and scene.against.entry.shares_scenario(picked.entry):
        rows = routing_rows(site, scene.against.plan, picked.plan)
        if not isinstance(rows, str) and passing.failing(rows):
            tabs[f"This plan {passing.verdict(rows)}."] = "checks"
    for plan, name in {scene.against.plan: scene.sides.before, picked.plan: "this plan"}.items():
        if plan.kept_off:
            tabs[f"{words.capital(name)} drives minor roads that plans keep off."] = "checks"
    flags = [
        html.P([f"{text} ", parts.button("See where", {"detail": tab}, "link")]) for text, tab in tabs.items()
    ]
    return html.Div(flags, className="flags warning") if flags else None


def _plan_title(scene: Scene) -> list[Any]:
    _, front, place = scene.selected
    labels = front.labels_of(place)
    # The badge keeps its slot when there is none. Dash would make anew any control that changes place, which
    # closes its menu and drops a click under way.
    badge = html.Span(labels[0], className="badge") if labels else None
    if labels[:1] == [KNEE] and (suggested := front.suggested({})) and suggested.too_coarse:
        badge = html.Span("Knee, for now", className="badge warning", title=suggested.caveat)
    if not front.within(scene.limits)[place]:
        badge = html.Span("Beyond the limits", className="badge warning")
    title = html.H2([f"Plan {place + 1}", html.Small(f" of {len(front):,}")], id="plan-title")
    tools = html.Div([*_steps(scene), _pin_button(scene)], className="row push")
    return [html.Span(className="ring"), title, badge, tools]


def _comparison_title(scene: Scene) -> list[Any]:
    first, second = scene.pins["A"], scene.pins["B"]
    title = html.H2(f"From plan {first.place + 1} to plan {second.place + 1}", id="plan-title")
    swap = parts.button("Swap", {"a": second.key, "b": first.key}, "button small")
    close = parts.button("Close", {"compare": None}, "button small")
    return [title, html.Div([swap, close], className="row push")]


def plan_head(scene: Scene) -> list[Any]:
    """The plan on show, against what it is set against."""
    return [
        html.Div(_comparison_title(scene) if scene.comparing else _plan_title(scene), className="row title"),
        parts.tiles(scene.shown.plan, scene.against.plan, scene.shown.front.units, show_base=scene.comparing),
        html.P(_verdict(scene), className="verdict"),
        _flags(scene),
    ]
