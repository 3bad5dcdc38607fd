"""The right pane: the selected plan, or what changes between the two pinned ones."""

from dataclasses import replace
from typing import Any

from dash import html

from paretorisk.analysis.baselines import changes
from paretorisk.analysis.road_use import RoadMeter
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import table_rows as rows
from paretorisk.dashboards.figures.detail_rows import directions_table, regions_table
from paretorisk.dashboards.figures.map_data import Shading, bare_map, change_map, plan_map
from paretorisk.dashboards.figures.region_figure import region_figure, region_note
from paretorisk.dashboards.page.bans_pane import bans_pane
from paretorisk.dashboards.page.checks_pane import checks_pane
from paretorisk.dashboards.page.map_pane import known_shipment, map_pane
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.plan_head import pin_chips, plan_head
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.telling import told
from paretorisk.dashboards.page.view import DETAIL_TABS
from paretorisk.dashboards.session.library import RunEntry, Site
from paretorisk.wording import count


def _lost(entry: RunEntry) -> Pane:
    command = html.Code(f"paretorisk explore {entry.path.name if entry.path else 'RUN'} --scenario FOLDER")
    way_on = "The front and the dispatches work without it. To see the rest, start again with:"
    why = html.Div(told(entry.trouble), className="reason")
    return Pane(message=parts.message("This needs the run's scenario", why, way_on, command))


def _modes(scene: Scene) -> html.Span:
    """The switch between a plan's own risk and its change."""
    labels = {"risk": "Risk", "change": f"Change from {scene.sides.before}"}
    pressed: dict[str, dict[str, Any]] = {
        mode: {"aria-pressed": str(scene.shows_change == (mode == "change")).lower()} for mode in labels
    }
    buttons = [
        parts.button(label, {"show": mode}, "button small", **pressed[mode]) for mode, label in labels.items()
    ]
    return html.Span(buttons, className="modes")


def _regions(scene: Scene, site: Site, shading: Shading) -> Pane:
    if scene.view.listing:
        bars = parts.button("Show bars", {"list": None}, "link")
        changed = changes(site.scenario, scene.against.plan, scene.shown.plan)
        return Pane(
            table=regions_table(changed, scene.sides), note=["Click a region to find it on the map. ", bars]
        )
    listing = parts.button("List all", {"list": "1"}, "link")
    note = [f"{region_note(shading)} Click a bar to find it on the map. ", listing]
    return Pane(figure=region_figure(site.atlas.region_names, shading), note=note)


def _directions(scene: Scene, site: Site) -> Pane:
    shipment, whose = known_shipment(site, scene.view), "These are B's routes. " * scene.comparing
    note: list[Any] = [
        f"{whose}Click a street to find it on the map. Download has these as CSV, GPX and sheets."
    ]
    if shipment is not None:
        note += [f" Only shipment {shipment}. ", parts.button("Show all", {"shipment": None}, "link")]
    return Pane(table=directions_table(scene.shown.plan, site.scenario, shipment), note=note)


def _dispatches(scene: Scene, site: Site | None) -> Pane:
    plan, scenario = scene.shown.plan, site.scenario if site else None
    if scene.comparing:
        columns, changed = rows.change_table(scene.against.plan, plan, scenario)
        shipments = count(len({row["shipment"] for row in changed}), "shipment")
        return Pane(table=(columns, changed), note=f"Changed: {count(len(changed), 'route')} of {shipments}.")
    note = f"{count(plan.trucks, 'truck')} on {count(len(plan.dispatches), 'route')}."
    if scenario and (roads := RoadMeter(scenario).of_plan(plan)):
        note += f" All together: {roads.text}."
    note += " Click a row to see its shipment on the map." if site else ""
    return Pane(table=rows.dispatch_table(plan, scenario, scene.front.units.get("amount", "")), note=note)


def _body(scene: Scene, tiles: bool) -> Pane:
    shown, against, detail = scene.shown, scene.against, scene.view.detail
    if not against.entry.shares_scenario(shown.entry):
        why = "Their routes and regions cannot be set side by side, and their objectives only with care."
        return Pane(message=parts.message("These plans belong to different scenarios", why))
    site = shown.entry.site or against.entry.site
    if detail == "dispatches":
        return _dispatches(scene, site)
    if site is None:
        return _lost(shown.entry)
    if detail == "directions":
        return _directions(scene, site)
    if detail == "bans":
        return bans_pane(scene, site)
    if detail == "checks":
        name = against.name_in(shown.entry) + ", pin A" * scene.comparing
        return checks_pane(scene.library, site, shown, against.plan if against.key else None, name)
    shipment = known_shipment(site, scene.view)
    if scene.shows_change:
        plans = [against.plan, shown.plan]
        data = change_map(site.atlas, shown.front, against.plan, shown.plan, shipment, scene.sides)
    else:
        plans, data = [shown.plan], plan_map(site.atlas, shown.front, shown.plan, shipment)
    if detail == "regions":
        pane = _regions(scene, site, data.shading)
    else:
        pane = map_pane(scene, site, data, plans, tiles=tiles)
    return replace(pane, note=[None if pane.table or scene.comparing else _modes(scene), *pane.note])


def plan_pane(scene: Scene | None, *, tiles: bool = False) -> Pane:
    """The details that the address asks for. An impossible request has its what-ifs on a bare map."""
    if scene and len(scene.front):
        body = _body(scene, tiles)
        head = html.Div([*plan_head(scene), body.card], className="plan-head")
        bar = html.Div(
            [parts.tabs("detail", DETAIL_TABS, scene.view.detail), pin_chips(scene)], className="bar"
        )
        return replace(body, head=[head, bar])
    if scene and scene.entry.site and scene.front.run.status == "infeasible":
        body = map_pane(scene, scene.site, bare_map(scene.site.atlas), [], tiles=tiles)
        lead = [html.H2("The what-ifs"), html.P("Click a road or a region to change them.")]
        return replace(body, head=[html.Div([*lead, body.card], className="plan-head bare")])
    return Pane(message=parts.message("No plan to show", "A plan's map, regions and dispatches appear here."))
