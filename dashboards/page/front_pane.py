"""The left pane: all the plans of a run, in one of several views, and the limits on them."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import html

from paretorisk.analysis.baselines import beating, reference_of, standing
from paretorisk.analysis.suggesting import close_call
from paretorisk.analysis.weighing import BY_SUM
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.front_figures import parallel_figure, scatter_figure, space_figure
from paretorisk.dashboards.figures.simplex import WeightSimplex
from paretorisk.dashboards.figures.style import title_of
from paretorisk.dashboards.figures.table_rows import plan_columns, plan_rows
from paretorisk.dashboards.figures.weights_figure import weights_figure
from paretorisk.dashboards.page.baseline import baseline_of
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.runs_pane import runs_pane, switch_to
from paretorisk.dashboards.page.selection import Selection
from paretorisk.dashboards.page.view import FRONT_TABS, View
from paretorisk.dashboards.session.library import Library, RunEntry
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.wording import LABELS, count, unit_of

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


def _weights(front: ShownFront, view: View, selection: Selection) -> Pane:
    simplex = _simplex(front)
    figure = weights_figure(front, simplex, view.limits, selection.places)
    note = (
        f"Each weighting gives the plan of this run with {BY_SUM}, as pick --weighted-sum does. Without that "
        "flag, pick matches the weights to a plan's place on the front, and may choose another. "
        f"Plans with a cell: {len(simplex.cells):,} of {len(front):,}."
    )
    if front.run.weightings:
        note += " Dots are the sweep's weightings."
    if selection.selected.place not in simplex.cells:
        note += f" No weighting gives plan {selection.selected.place + 1}."
    return Pane(figure=figure, note=note)


def _no_plans(entry: RunEntry) -> Pane:
    run, ways = entry.run, []
    if run.status == "infeasible" and (run.closed or run.caps):
        advice = "Loosen or remove a what-if above, and sweep again."
        back = entry.parent and parts.button(f"Back to {entry.parent.name}", switch_to(entry.parent, entry))
        why = html.Pre(words.sentence(run.message))
        return Pane(message=parts.message("No plan keeps to these what-ifs", why, advice, back))
    if run.status != "running":
        ways.append(parts.action("New sweep", "form-request", "new"))
    return Pane(message=parts.message(*words.no_plans(entry.front), *ways))


def _view(library: Library, entry: RunEntry, view: View, baseline: Plan | None) -> Pane:
    front = entry.front
    if view.tab == "table":
        return Pane(table=(plan_columns(front, view.sort), plan_rows(front, view.limits, baseline)))
    if view.tab == "parallel":
        note = "Each line is a plan: click one to select it. Drag along an axis to set its upper limit."
        return Pane(figure=parallel_figure(front, view.limits, baseline), note=note)
    if view.tab == "2d":
        backdrop = entry.parent.front if entry.parent else None
        figure = scatter_figure(
            front, front.axes(view.x, view.y), view.limits, backdrop=backdrop, baseline=baseline
        )
        return Pane(
            figure=figure, note=f"Hollow circles are the plans of {backdrop.name}." if backdrop else None
        )
    if view.tab == "3d":
        note = "Drag to turn, scroll to zoom, click to select."
        return Pane(figure=space_figure(front, view.limits, baseline=baseline), note=note)
    selection = Selection.of(library, view)
    assert selection is not None
    return _weights(selection.selected.front, view, selection)


def _standing(front: ShownFront, view: View, baseline: Plan) -> html.P:
    rims = " They have a dark rim." if view.tab == "2d" and beating(front.run, baseline) else ""
    first, dot, rest = standing(front.run, baseline).partition("objectives.")
    return html.P(first + dot + rims + rest, id="standing")


def _caveat(entry: RunEntry, view: View, baseline: Plan | None) -> html.P | None:
    suggested = None if entry.run.status == "running" else entry.front.suggested(view.limits)
    if suggested is None:
        return None
    if not suggested.too_coarse:
        doubt = close_call(entry.run, suggested, reference_of(entry.run, baseline))
        return html.P(doubt, id="close-call") if doubt and view.tab == "2d" else None
    refine = parts.action("Refine…", "form-request", "detail", "link", id="refine")
    return html.P([f"{suggested.caveat} ", refine], id="caveat", className="warning")


def _body(library: Library, entry: RunEntry, view: View) -> Pane:
    chosen = baseline_of(library, entry, view)
    baseline = chosen.plan if chosen else None
    if view.tab == "runs":
        return runs_pane(library, entry, view, baseline)
    if not len(entry.front):
        return _no_plans(entry)
    pane = _view(library, entry, view, baseline)
    notes = [
        pane.note and html.P(pane.note),
        baseline and _standing(entry.front, view, baseline),
        _caveat(entry, view, baseline),
    ]
    return replace(pane, note=notes if any(note is not None for note in notes) else None)


def front_pane(library: Library, view: View) -> Pane:
    """The view of the front that the address asks for."""
    entry = library.entry(view.run)
    if entry is None:
        start = parts.action("Start a sweep", "form-request", "new", "button primary")
        offered = f"On offer: {', '.join(map(library.label, library.sites.values()))}."
        advice = "A sweep finds the plans that trade cost against the worst region's risk and total risk."
        saved = html.P(["To open saved runs, start with ", html.Code("paretorisk explore RUN.json"), "."])
        return Pane(message=parts.message("No run is open yet", advice, offered, start, saved))
    body = _body(library, entry, view)
    menus = _axis_menus(entry.front, view) if body.figure and view.tab in ("2d", "runs") else None
    return replace(body, head=[parts.tabs("view", FRONT_TABS, view.tab), menus])


def limits_status(entry: RunEntry, view: View) -> list[Any]:
    """How many plans the limits leave, and what can be done next."""
    front = entry.front
    inside = int(front.within(view.limits).sum())
    if view.unread:
        status = html.Span(view.unread[0], className="warning")
    elif not view.limits:
        status = html.Span("Drag, or type a value or +5%")
    elif inside:
        status = html.Span(f"{inside:,} of {count(len(front), 'plan')} within the limits")
    else:
        status = html.Span("No plan of this run is within the limits", className="warning")
    clear = parts.button("Clear", dict.fromkeys(OBJECTIVES), "link") if view.limits or view.unread else None
    return [status, clear]


def limit_scales(front: ShownFront, reference: Plan) -> list[dict[str, Any]]:
    """For each objective, what the page's script needs to turn a slider or a percentage into a limit."""
    return [
        {"low": float(front.column(name).min()), "high": float(front.column(name).max()), "reference": value}
        for name, value in zip(OBJECTIVES, reference.values, strict=True)
    ]


def limit_labels(front: ShownFront) -> list[Any]:
    """The name and the unit of each limit. A long unit is cut short, and shows whole when pointed at."""
    return [
        html.Span([LABELS[name], html.Small(unit_of(name, front.units))], title=title_of(name, front.units))
        for name in OBJECTIVES
    ]
