"""The right pane: the selected plan, or what changes between the two pinned ones."""

from dataclasses import replace
from typing import Any

from dash import html

from paretorisk.analysis.baselines import changes
from paretorisk.analysis.road_use import RoadMeter
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import table_rows as rows
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.detail_rows import directions_table, regions_table
from paretorisk.dashboards.figures.map_data import (
    FROM_BASELINE,
    FROM_CHEAPEST,
    PINNED,
    Shading,
    Sides,
    bare_map,
    change_map,
    plan_map,
)
from paretorisk.dashboards.figures.region_figure import region_figure, region_note
from paretorisk.dashboards.page.checks_pane import checks_pane
from paretorisk.dashboards.page.map_pane import known_shipment, map_pane
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.plan_head import comparison_head, pin_chips, plan_head
from paretorisk.dashboards.page.selection import Picked, Selection
from paretorisk.dashboards.page.view import DETAIL_TABS, View
from paretorisk.dashboards.page.what_ifs import Draft
from paretorisk.dashboards.session.library import Library, RunEntry, Site
from paretorisk.io.run_file import WHERE_ADVICE
from paretorisk.plan import Plan
from paretorisk.wording import count


def _lost(entry: RunEntry) -> Pane:
    command = html.Code(f"paretorisk explore {entry.path.name if entry.path else 'RUN'} --scenario FOLDER")
    way_on = "The front and the dispatches work without it. To see the rest, start again with:"
    why = html.Pre(words.sentence(entry.trouble.removesuffix(WHERE_ADVICE)))
    return Pane(message=parts.message("This needs the run's scenario", why, way_on, command))


def _modes(selection: Selection, view: View) -> html.Span:
    """The switch between a plan's own risk and its change."""
    changed = selection.shows_change(view)
    labels = {"risk": "Risk", "change": f"Change from {_sides(selection).before}"}
    pressed: dict[str, dict[str, Any]] = {
        mode: {"aria-pressed": str(changed == (mode == "change")).lower()} for mode in labels
    }
    buttons = [
        parts.button(label, {"show": mode}, "button small", **pressed[mode]) for mode, label in labels.items()
    ]
    return html.Span(buttons, className="modes")


def _sides(selection: Selection) -> Sides:
    return FROM_BASELINE if selection.baseline else FROM_CHEAPEST


def _regions(site: Site, shading: Shading, before: Plan, after: Plan, sides: Sides, view: View) -> Pane:
    if view.listing:
        bars = parts.button("Show bars", {"list": None}, "link")
        note = ["Click a region to find it on the map. ", bars]
        return Pane(table=regions_table(changes(site.scenario, before, after), sides), note=note)
    listing = parts.button("List all", {"list": "1"}, "link")
    note = [f"{region_note(shading)} Click a bar to find it on the map. ", listing]
    return Pane(figure=region_figure(site.atlas.region_names, shading), note=note)


def _directions(site: Site, plan: Plan, view: View, whose: str = "") -> Pane:
    shipment = known_shipment(site, view)
    note: list[Any] = [
        f"{whose}Click a street to find it on the map. Download has these as CSV, GPX and sheets."
    ]
    if shipment is not None:
        note += [f" Only shipment {shipment}. ", parts.button("Show all", {"shipment": None}, "link")]
    return Pane(table=directions_table(plan, site.scenario, shipment), note=note)


def _plan_body(library: Library, selection: Selection, view: View, tiles: bool) -> Pane:
    picked, reference, sides = selection.selected, selection.reference, _sides(selection)
    site, plan = picked.entry.site, picked.plan
    if view.detail == "dispatches":
        table = rows.dispatch_table(
            plan, site.scenario if site else None, picked.front.units.get("amount", "")
        )
        note = f"{count(plan.trucks, 'truck')} on {count(len(plan.dispatches), 'route')}."
        if site and (roads := RoadMeter(site.scenario).of_plan(plan)):
            note += f" All together: {roads.text}."
        return Pane(table=table, note=note + (" Click a row to see its shipment on the map." if site else ""))
    if site is None:
        return _lost(picked.entry)
    if view.detail == "directions":
        return _directions(site, plan, view)
    if view.detail == "checks":
        return checks_pane(library, site, picked, reference if selection.baseline else None, "the baseline")
    if selection.shows_change(view):
        data = change_map(site.atlas, picked.front, reference, plan, known_shipment(site, view), sides)
    else:
        data = plan_map(site.atlas, picked.front, plan, known_shipment(site, view))
    if view.detail == "regions":
        pane = _regions(site, data.shading, reference, plan, sides, view)
    else:
        pane = map_pane(site, data, view, Draft.of(picked.entry, view), tiles=tiles)
    return replace(pane, note=[None if pane.table else _modes(selection, view), *pane.note])


def _comparison_body(
    library: Library, current: RunEntry, first: Picked, second: Picked, view: View, tiles: bool
) -> Pane:
    site = second.entry.site or first.entry.site
    if not first.entry.shares_scenario(second.entry):
        why = "Their routes and regions cannot be set side by side, and their objectives only with care."
        return Pane(message=parts.message("These plans belong to different scenarios", why))
    if view.detail == "dispatches":
        columns, changed = rows.change_table(first.plan, second.plan, site.scenario if site else None)
        shipments = count(len({row["shipment"] for row in changed}), "shipment")
        return Pane(table=(columns, changed), note=f"Changed: {count(len(changed), 'route')} of {shipments}.")
    if site is None:
        return _lost(second.entry)
    if view.detail == "directions":
        return _directions(site, second.plan, view, "These are B's routes. ")
    if view.detail == "checks":
        return checks_pane(library, site, second, first.plan, "A, taken as the baseline")
    data = change_map(site.atlas, second.front, first.plan, second.plan, known_shipment(site, view))
    if view.detail == "regions":
        return _regions(site, data.shading, first.plan, second.plan, PINNED, view)
    draft = Draft.of(current, view) if current.shares_scenario(second.entry) else Draft()
    others = [each.entry for each in (first, second) if each.entry is not current]
    return map_pane(site, data, view, draft, others, tiles=tiles)


def plan_pane(library: Library, view: View, *, tiles: bool = False) -> Pane:
    """The details that the address asks for. An impossible request has its what-ifs on a bare map."""
    entry, selection = library.entry(view.run), Selection.of(library, view)
    if selection is None:
        if entry and entry.site and entry.run.status == "infeasible":
            body = map_pane(entry.site, bare_map(entry.site.atlas), view, Draft.of(entry, view), tiles=tiles)
            head = [html.H2("The what-ifs"), html.P("Click a road or a region to change them.")]
            return replace(body, head=[html.Div([*head, body.card], className="plan-head bare")])
        return Pane(
            message=parts.message("No plan to show", "A plan's map, regions and dispatches appear here.")
        )
    if pair := selection.compared(view):
        head = comparison_head(*pair)
        body = _comparison_body(library, selection.selected.entry, *pair, view, tiles)
    else:
        head, body = plan_head(selection, view), _plan_body(library, selection, view, tiles)
    bar = [parts.tabs("detail", DETAIL_TABS, view.detail), pin_chips(selection, pair is not None)]
    return replace(
        body, head=[html.Div([*head, body.card], className="plan-head"), html.Div(bar, className="bar")]
    )
