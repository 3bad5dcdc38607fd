"""The left pane: all the plans of a run, in one of several views."""

from dataclasses import replace
from functools import lru_cache

from dash import html

from paretorisk.analysis.baselines import beating, standing
from paretorisk.analysis.weighing import BY_SUM
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.front_figures import parallel_figure, scatter_figure, space_figure
from paretorisk.dashboards.figures.simplex import WeightSimplex
from paretorisk.dashboards.figures.table_rows import plan_columns, plan_rows
from paretorisk.dashboards.figures.weights_figure import dotted, leeway, weights_figure
from paretorisk.dashboards.page.header import saved_items
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.runs_pane import runs_pane, switch_to
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.telling import told
from paretorisk.dashboards.page.view import FRONT_TABS, View
from paretorisk.dashboards.session.library import Library
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.wording import LABELS

_simplex = lru_cache(maxsize=4)(WeightSimplex.of)


def _axis_menus(front: ShownFront, view: View) -> html.Div:
    """Choosing for one axis the objective that is on the other swaps the two."""
    x, y, _ = front.axes(view.x, view.y)
    across = [parts.button(LABELS[n], {"x": n, "y": x if n == y else y}, "item") for n in OBJECTIVES]
    up = [parts.button(LABELS[n], {"y": n, "x": y if n == x else x}, "item") for n in OBJECTIVES]
    menus = [
        parts.menu([html.I(letter), LABELS[name]], items, f"{letter}-menu", "small right")
        for letter, name, items in (("x", x, across), ("y", y, up))
    ]
    return html.Div(menus, className="row")


def _weights(scene: Scene) -> Pane:
    front, simplex, selected = scene.front, _simplex(scene.front), scene.selected.place
    places = {label: each.place for label, each in scene.marked.items() if each.entry is scene.entry}
    note = (
        f"{leeway(front, simplex, selected)} Each weighting gives the plan of this run with {BY_SUM}. "
        f"Plans with a region: {len(simplex.cells):,} of {len(front):,}."
    )
    if dotted(front):
        note += " Dots are the sweep's weightings."
    return Pane(figure=weights_figure(front, simplex, scene.limits, places), note=note)


def _no_plans(scene: Scene) -> Pane:
    entry, run = scene.entry, scene.front.run
    back = entry.parent and parts.button(f"Back to {entry.parent.name}", switch_to(entry.parent, entry))
    if run.status == "running":
        return Pane(message=parts.message(*words.no_plans(scene.front)))
    again = parts.action("Sweep again…", "form-request", "again")
    if run.status != "infeasible":
        return Pane(message=parts.message(*words.no_plans(scene.front), again, back))
    ways = {
        "a what-if above": run.closed or run.caps,
        "a limit below": run.limits,
        "the single routes": run.single_route,
    }
    loosen = " or ".join(way for way, is_set in ways.items() if is_set)
    advice = f"Loosen or remove {loosen}, and sweep again." if loosen else "The scenario itself must change."
    why = html.Div(told(run.message), className="reason") if run.message else None
    return Pane(message=parts.message("No plan is feasible", why, advice, again if loosen else None, back))


def _view(scene: Scene, baseline: Plan | None) -> Pane:
    front, view, limits = scene.front, scene.view, scene.limits
    if view.tab == "table":
        return Pane(table=(plan_columns(front, view.sort), plan_rows(front, limits, baseline)))
    if view.tab == "parallel":
        note = "Each line is a plan: click one to select it. Drag along an axis to set its upper limit."
        return Pane(figure=parallel_figure(front, limits, baseline), note=note)
    if view.tab == "2d":
        backdrop = scene.entry.parent.front if scene.entry.parent else None
        figure = scatter_figure(
            front, front.axes(view.x, view.y), limits, backdrop=backdrop, baseline=baseline
        )
        return Pane(
            figure=figure, note=f"Hollow circles are the plans of {backdrop.name}." if backdrop else None
        )
    if view.tab == "3d":
        note = "Drag to turn, scroll to zoom, click to select."
        return Pane(figure=space_figure(front, limits, baseline=baseline), note=note)
    return _weights(scene)


def _standing(front: ShownFront, view: View, baseline: Plan) -> html.P | None:
    rims = " They have a dark rim." if view.tab == "2d" and beating(front.run, baseline) else ""
    first, dot, rest = standing(front.run, baseline).partition("objectives.")
    return html.P(first + dot + rims + rest, id="standing") if first else None


def _caveat(scene: Scene) -> html.P | None:
    run = scene.front.run
    suggested = None if run.status == "running" else scene.front.suggested(scene.limits)
    if suggested is None or not suggested.too_coarse:
        return None
    refine = parts.action("Refine…", "form-request", "detail", "link", id="refine")
    return html.P([f"{suggested.caveat} ", refine], id="caveat", className="warning")


def _body(scene: Scene) -> Pane:
    baseline, message = scene.baseline.plan if scene.baseline else None, scene.front.run.message
    if scene.view.tab == "runs":
        return runs_pane(scene, baseline)
    if not len(scene.front):
        return _no_plans(scene)
    pane = _view(scene, baseline)
    notes = [
        pane.note and html.P(pane.note),
        baseline and _standing(scene.front, scene.view, baseline),
        _caveat(scene),
        html.Div(told(message), id="run-message", className="warning") if message else None,
    ]
    return replace(pane, note=notes if any(note is not None for note in notes) else None)


def welcome(library: Library) -> Pane:
    """What stands there while no run is open."""
    start = parts.action("Start a sweep", "form-request", "new", "button primary")
    offered = f"On offer: {', '.join(map(library.label, library.sites.values()))}."
    advice = "A sweep finds the plans that trade cost against the worst region's risk and total risk."
    others = html.P(["To open any saved run, start with ", html.Code("paretorisk explore RUN.json"), "."])
    saved = html.Div(saved_items(library), id="saved")
    return Pane(message=parts.message("No run is open yet", advice, offered, start, saved, others))


def front_pane(scene: Scene) -> Pane:
    """The view of the front that the address asks for."""
    body, view = _body(scene), scene.view
    menus = _axis_menus(scene.front, view) if body.figure and view.tab in ("2d", "runs") else None
    return replace(body, head=[parts.tabs("view", FRONT_TABS, view.tab), menus])
