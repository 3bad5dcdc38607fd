"""The left pane: all the plans of a run, in one of several views, and the limits on them."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.front_data import Front
from paretorisk.dashboards.figures.front_figures import parallel_figure, scatter_figure, space_figure
from paretorisk.dashboards.figures.simplex import Simplex
from paretorisk.dashboards.figures.style import title_of
from paretorisk.dashboards.figures.table_rows import plan_columns, plan_rows
from paretorisk.dashboards.figures.weights_figure import weights_figure
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.runs_pane import runs_pane
from paretorisk.dashboards.page.selection import Selection
from paretorisk.dashboards.page.view import FRONT_TABS, View
from paretorisk.dashboards.session.library import Entry, Library
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import LABELS, count, unit_of

_simplex = lru_cache(maxsize=4)(Simplex.of)


def _axis_menus(front: Front, view: View) -> html.Div:
    """Choosing for one axis the objective that is on the other swaps the two."""
    x, y, _ = front.axes(view.x, view.y)
    across = [parts.button(LABELS[n], {"x": n, "y": x if n == y else y}, "item") for n in OBJECTIVES]
    up = [parts.button(LABELS[n], {"y": n, "x": y if n == x else x}, "item") for n in OBJECTIVES]
    menus = [
        parts.menu([html.I(letter), LABELS[name]], items, f"{letter}-menu", "small right")
        for letter, name, items in (("x", x, across), ("y", y, up))
    ]
    return html.Div(menus, className="row")


def _weights(front: Front, view: View, selection: Selection) -> Pane:
    simplex = _simplex(front)
    figure = weights_figure(front, simplex, view.limits, selection.places)
    note = (
        "Each cell holds the weightings for which one plan is the best of this run. Weights are relative to "
        f"each objective's range. Plans with a cell: {len(simplex.cells):,} of {len(front):,}."
    )
    if front.run.weightings:
        note += " Dots are the weightings solved."
    if selection.selected.place not in simplex.cells:
        note += f" No weighting gives plan {selection.selected.place + 1}."
    return Pane(figure=figure, note=note)


def _body(library: Library, entry: Entry, view: View) -> Pane:
    front = entry.front
    if view.tab == "runs":
        return runs_pane(library, entry, view)
    if not len(front):
        again = None if front.run.status == "running" else parts.action("New sweep", "form-request", "new")
        return Pane(message=parts.message(*words.no_plans(front), again))
    if view.tab == "table":
        return Pane(table=(plan_columns(front, view.sort), plan_rows(front, view.limits)))
    if view.tab == "parallel":
        note = "Each line is a plan: click one to select it. Drag along an axis to set its upper limit."
        return Pane(figure=parallel_figure(front, view.limits), note=note)
    if view.tab == "2d":
        backdrop = entry.parent.front if entry.parent else None
        figure = scatter_figure(front, front.axes(view.x, view.y), view.limits, backdrop=backdrop)
        return Pane(
            figure=figure, note=f"Hollow circles are the plans of {backdrop.name}." if backdrop else None
        )
    if view.tab == "3d":
        return Pane(
            figure=space_figure(front, view.limits), note="Drag to turn, scroll to zoom, click to select."
        )
    selection = Selection.of(library, view)
    assert selection is not None
    return _weights(selection.selected.front, view, selection)


def front_pane(library: Library, view: View) -> Pane:
    """The view of the front that the address asks for."""
    entry = library.entry(view.run)
    if entry is None:
        start = parts.action("Start a sweep", "form-request", "new", "button primary")
        advice = "A sweep finds the plans that trade cost against the worst region's risk and total risk."
        saved = html.P(["To open saved runs, start with ", html.Code("paretorisk explore RUN.json"), "."])
        return Pane(message=parts.message("No run is open yet", advice, start, saved))
    body = _body(library, entry, view)
    menus = _axis_menus(entry.front, view) if body.figure and view.tab in ("2d", "runs") else None
    return replace(body, head=[parts.tabs("view", FRONT_TABS, view.tab), menus])


def limits_status(entry: Entry, view: View) -> list[Any]:
    """How many plans the limits leave, and what can be done next."""
    front = entry.front
    inside = int(front.within(view.limits).sum())
    if view.unread:
        status = html.Span(view.unread[0], className="warning")
    elif not view.limits:
        status = html.Span("Drag or type to exclude plans")
    elif inside:
        status = html.Span(f"{inside:,} of {count(len(front), 'plan')} within the limits")
    else:
        status = html.Span("No plan of this run is within the limits", className="warning")
    clear = parts.button("Clear", dict.fromkeys(OBJECTIVES), "link") if view.limits or view.unread else None
    return [status, clear]


def limit_scales(front: Front) -> list[dict[str, Any]]:
    """For each objective, what the page's script needs to turn a slider's position into a limit."""
    return [
        {"low": float(front.column(name).min()), "high": float(front.column(name).max())}
        for name in OBJECTIVES
    ]


def limit_labels(front: Front) -> list[Any]:
    """The name and the unit of each limit. A long unit is cut short, and shows whole when pointed at."""
    return [
        html.Span([LABELS[name], html.Small(unit_of(name, front.units))], title=title_of(name, front.units))
        for name in OBJECTIVES
    ]
