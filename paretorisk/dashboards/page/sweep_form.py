"""The dialog that starts a sweep: its fields, what they open with, and what they ask of `sweep`."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.view import View, typed_number
from paretorisk.dashboards.session.library import Entry, Library, Site
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES, checked_objectives, checked_values
from paretorisk.wording import LABELS

STRATEGIES = {
    "epsilon": ("Epsilon-constraint", "Finds every kind of compromise. The usual choice."),
    "weighted": ("Weighted sum", "Quick, but misses plans in dents of the front."),
    "labelling": ("Labelling", "Builds plans from each shipment's best trade-off routes."),
}
FIELDS = ("scenario", "strategy", "objectives", "goal", "tolerance", "grid", "seconds")
DEFAULTS = {"strategy": "epsilon", "goal": "tolerance", "tolerance": "5", "grid": "5", "seconds": "300"}


def _field(label: str, *controls: Any) -> html.Div:
    return html.Div([html.Div(label, className="field-label"), html.Div(controls)], className="field")


def _box(name: str, before: str, after: str) -> html.Label:
    box = dcc.Input(id=f"form-{name}", type="text", inputMode="numeric", className="box")
    return html.Label([before, box, after], className=f"row {name}")


def dialog() -> html.Dialog:
    """The empty form."""
    strategies = [
        {"value": name, "label": html.Span([label, html.Small(hint)])}
        for name, (label, hint) in STRATEGIES.items()
    ]
    goals = {"tolerance": "A proved tolerance", "grid": "A grid"}
    buttons = [
        html.Button("Cancel", id="form-cancel", className="button"),
        parts.action("Start", "start-request", style="button primary", id="form-start"),
    ]
    content = [
        html.H2(id="form-title"),
        html.P(id="form-lead", className="muted"),
        _field("Scenario", dcc.RadioItems(id="form-scenario", inline=True)),
        _field("Strategy", dcc.RadioItems(strategies, id="form-strategy")),
        _field("Objectives", dcc.Checklist(LABELS, id="form-objectives", inline=True)),
        _field(
            "Aim for",
            dcc.RadioItems(goals, id="form-goal", inline=True),
            _box("tolerance", "No plan better by more than", "%"),
            _box("grid", "With", "values along each axis"),
        ),
        _field("Time limit", _box("seconds", "Stop after", "seconds")),
        html.P(id="form-error", className="warning", role="alert"),
        html.Div(buttons, className="row end"),
        dcc.Store(id="form-context"),
    ]
    return html.Dialog(content, id="form")


def _detail(entry: Entry, view: View) -> tuple[str, dict[str, Any], dict[str, Any]]:
    """The lead, fields and context for more detail: tighter limits, and half the tolerance."""
    run = entry.run
    limits = run.limits | {
        name: min(limit, run.limits.get(name, limit)) for name, limit in view.limits.items()
    }
    fields: dict[str, Any] = {"objectives": list(run.objectives)}
    if run.tolerance is not None:
        fields["tolerance"] = f"{min(float(DEFAULTS['tolerance']), 100 * run.tolerance / 2):.2g}"
    lead = (
        f"Only plans with {words.limit_words(limits, run.scenario.units)}."
        if limits
        else "No limits are set."
    )
    return lead, fields, {"limits": limits, "parent": entry.name}


def opening(library: Library, view: View, detail: bool) -> dict[str, Any]:
    """The form's texts, scenarios on offer, context and fields, for a new sweep or for more detail."""
    entry = library.entry(view.run)
    site = entry.site if entry else None
    if not library.sites or (detail and site is None):
        raise InputError("a sweep needs its scenario; start the dashboard again with --scenario FOLDER")
    offered = [site.name] if detail and site else list(library.sites)
    lead, fields, context = _detail(entry, view) if detail and entry else ("", {}, {})
    return {
        "title": "More detail inside the limits" if detail else "New sweep",
        "lead": f"{lead} Plans appear as they are found, and you can stop at any time and keep them.".strip(),
        "offered": offered,
        "context": context,
        "scenario": site.name if site else offered[0],
        "objectives": list(OBJECTIVES),
        **DEFAULTS,
        **fields,
    }


def _amount(text: object, what: str, example: str) -> float:
    value = typed_number(str(text or ""))
    if value is None:
        raise InputError(f"{what} must be a number such as {example}")
    return value


def request(library: Library, form: Mapping[str, Any]) -> tuple[Site, dict[str, Any], Entry | None]:
    """The scenario, the options of `sweep` and the run to add detail to, from `FIELDS` and the context."""
    if (site := library.sites.get(str(form["scenario"]))) is None:
        raise InputError("choose one of the scenarios on offer")
    if form["strategy"] not in STRATEGIES:
        raise InputError("choose a strategy")
    if len(form["objectives"] or ()) < 2:
        raise InputError("tick two or three objectives")
    context = form["context"] or {}
    options = {
        "strategy": form["strategy"],
        "objectives": checked_objectives(form["objectives"]),
        "limits": checked_values(context.get("limits"), "limit"),
        "time_limit": _amount(form["seconds"], "the time limit", "300"),
    }
    if not options["time_limit"]:
        raise InputError("the time limit must be above zero")
    if form["goal"] == "grid":
        grid = _amount(form["grid"], "the grid", "5")
        if grid < 2 or not grid.is_integer():
            raise InputError("a grid needs a whole number of values, 2 or more")
        options["grid"] = int(grid)
    else:
        options["tolerance"] = _amount(form["tolerance"], "the tolerance", "2.5") / 100
    return site, options, library.entries.get(context.get("parent", ""))
