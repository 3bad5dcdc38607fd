"""The right pane: the selected plan, or what changes between the two pinned ones."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from paretorisk.analysis.explaining import explain
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import table_rows as rows
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.front_data import Front
from paretorisk.dashboards.figures.map_data import MapData, change_map, change_shading, plan_map, plan_shading
from paretorisk.dashboards.figures.map_figure import map_figure, map_note
from paretorisk.dashboards.figures.region_figure import region_figure, region_note
from paretorisk.dashboards.figures.tile_figure import tile_figure
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.selection import Picked, Selection
from paretorisk.dashboards.page.view import DETAIL_TABS, View
from paretorisk.dashboards.session.library import Entry
from paretorisk.errors import InputError
from paretorisk.io.run_file import WHERE_ADVICE
from paretorisk.wording import count


def _select(front: Front, place: int) -> parts.Change:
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


def _pin_chips(selection: Selection, comparing: bool) -> html.Div:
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


def _plan_head(selection: Selection, view: View) -> list[Any]:
    picked = selection.selected
    front, place = picked.front, picked.place
    labels = front.labels_of(place)
    # The badge keeps its slot when there is none. Dash would make anew any control that changes place, which
    # closes its menu and drops a click under way.
    badge = html.Span(labels[0], className="badge") if labels else None
    if not front.within(view.limits)[place]:
        badge = html.Span("Beyond the limits", className="badge warning")
    title = html.H2([f"Plan {place + 1}", html.Small(f" of {len(front):,}")], id="plan-title")
    tools = html.Div([*_steps(picked, view), _pin_button(selection)], className="row push")
    return [
        html.Div([html.Span(className="ring"), title, badge, tools], className="row title"),
        parts.tiles(picked.plan, front.run.plans[front.cheapest], front.units),
        html.P(words.verdict(front, place), className="verdict"),
    ]


def _comparison_head(first: Picked, second: Picked) -> list[Any]:
    title = html.H2(f"From plan {first.place + 1} to plan {second.place + 1}", id="plan-title")
    swap = parts.button("Swap", {"a": second.key, "b": first.key}, "button small")
    close = parts.button("Close", {"compare": None}, "button small")
    runs = "" if first.entry is second.entry else f" ({second.front.name} against {first.front.name})"
    return [
        html.Div([title, html.Div([swap, close], className="row push")], className="row title"),
        parts.tiles(second.plan, first.plan, second.front.units, show_base=True),
        html.P(f"B against A{runs}: {explain(second.plan, first.plan)}.", className="verdict"),
    ]


def _lost(entry: Entry) -> Pane:
    command = html.Code(f"paretorisk explore {entry.path.name if entry.path else 'RUN'} --scenario FOLDER")
    way_on = "The front and the dispatches work without it. To see the rest, start again with:"
    why = html.Pre(words.sentence(entry.trouble.removesuffix(WHERE_ADVICE)))
    return Pane(message=parts.message("This needs the run's scenario", why, way_on, command))


def _map(atlas: Atlas, data: MapData, view: View, tiles: bool) -> Pane:
    note: list[Any] = [map_note(atlas)]
    if data.shipment is not None:
        everything = parts.button("Show all", {"shipment": None}, "link")
        note = [f"Only the routes of shipment {data.shipment}; the shading is for all. ", everything]
    if tiles and view.tiles_failed:
        tiles = False
        note += [" The tiles could not be fetched. ", parts.button("Try again", {"tiles": None}, "link")]
    try:
        figure = tile_figure(atlas, data) if tiles else map_figure(atlas, data)
    except InputError as error:
        figure, note = map_figure(atlas, data), [*note, f" {words.sentence(str(error))}"]
    return Pane(figure=figure, note=note)


def _known_shipment(atlas: Atlas, view: View) -> str | None:
    return next((each.id for each in atlas.scenario.shipments if each.id == view.shipment), None)


def _plan_body(picked: Picked, view: View, tiles: bool) -> Pane:
    site, plan = picked.entry.site, picked.plan
    if view.detail == "dispatches":
        table = rows.dispatch_table(
            plan, site.scenario if site else None, picked.front.units.get("amount", "")
        )
        note = f"{count(plan.trucks, 'truck')} on {count(len(plan.dispatches), 'route')}."
        return Pane(table=table, note=note + (" Click a row to see its shipment on the map." if site else ""))
    if site is None:
        return _lost(picked.entry)
    atlas = site.atlas
    if view.detail == "regions":
        shading = plan_shading(atlas, plan, picked.front.worst_risk)
        return Pane(figure=region_figure(atlas.region_names, shading), note=region_note(shading))
    return _map(atlas, plan_map(atlas, picked.front, plan, _known_shipment(atlas, view)), view, tiles)


def _comparison_body(first: Picked, second: Picked, view: View, tiles: bool) -> Pane:
    site = second.entry.site or first.entry.site
    if not first.entry.shares_scenario(second.entry):
        why = "Their routes and regions cannot be set side by side, and their objectives only with care."
        return Pane(message=parts.message("These plans belong to different scenarios", why))
    if view.detail == "dispatches":
        columns, changes = rows.change_table(first.plan, second.plan, site.scenario if site else None)
        shipments = count(len({row["shipment"] for row in changes}), "shipment")
        return Pane(table=(columns, changes), note=f"Changed: {count(len(changes), 'route')} of {shipments}.")
    if site is None:
        return _lost(second.entry)
    atlas = site.atlas
    if view.detail == "regions":
        shading = change_shading(atlas, first.plan, second.plan)
        return Pane(figure=region_figure(atlas.region_names, shading), note=region_note(shading))
    data = change_map(atlas, second.front, first.plan, second.plan, _known_shipment(atlas, view))
    return _map(atlas, data, view, tiles)


def plan_pane(selection: Selection | None, view: View, *, tiles: bool = False) -> Pane:
    """The details that the address asks for."""
    if selection is None:
        return Pane(
            message=parts.message("No plan to show", "A plan's map, regions and dispatches appear here.")
        )
    comparing = view.comparing and len(selection.pins) == 2
    if comparing:
        first, second = selection.pins.values()
        head, body = _comparison_head(first, second), _comparison_body(first, second, view, tiles)
    else:
        head, body = _plan_head(selection, view), _plan_body(selection.selected, view, tiles)
    bar = [parts.tabs("detail", DETAIL_TABS, view.detail), _pin_chips(selection, comparing)]
    return replace(body, head=[html.Div(head, className="plan-head"), html.Div(bar, className="bar")])
