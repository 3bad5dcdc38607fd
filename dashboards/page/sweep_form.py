"""The dialog that starts a sweep: its fields, what they open with, and what they ask of `sweep`."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from dash import dcc, html

from paretorisk.api.sweep_options import checked_options
from paretorisk.api.what_ifs import resolved
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.typed import typed_number, typed_share
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.page.what_ifs import Draft, what_if_options
from paretorisk.dashboards.session.library import Library, RunEntry, Site
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES, checked_objectives, checked_values
from paretorisk.run import Run
from paretorisk.what_ifs import described
from paretorisk.wording import LABELS

STRATEGIES = {
    "epsilon": ("Epsilon-constraint", "Finds every kind of compromise. The usual choice."),
    "weighted": ("Weighted sum", "Quick, but misses plans in dents of the front."),
    "labelling": ("Labelling", "Builds plans from each shipment's best trade-off routes."),
}
TITLES = {
    "new": "New sweep",
    "detail": "More detail inside the limits",
    "again": "Sweep again, under the what-ifs",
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
    return html.Dialog(content, id="form", className="ask")


def tighter_limits(entry: RunEntry, view: View) -> dict[str, float]:
    """The run's limits and the page's together."""
    own = entry.run.limits
    return own | {name: min(limit, own.get(name, limit)) for name, limit in view.limits.items()}


def _follow_up(
    library: Library, entry: RunEntry, site: Site, view: View, kind: str
) -> tuple[str, dict[str, Any]]:
    """The lead and the fields for a sweep that follows a run. More detail at least halves its tolerance."""
    run, units = entry.run, entry.run.scenario.units
    limits = tighter_limits(entry, view) if kind == "detail" else run.limits
    fields: dict[str, Any] = {"objectives": list(run.objectives)}
    if kind == "detail":
        suggested = entry.front.suggested(view.limits)
        finer = (suggested and suggested.refine_to) or float(DEFAULTS["tolerance"]) / 100
        fields["tolerance"] = (
            f"{100 * (finer if run.tolerance is None else min(finer, run.tolerance / 2)):.2g}"
        )
    elif run.options.get("command") == "sweep":
        tolerance, grid = run.options.get("tolerance"), run.options.get("grid")
        fields |= {"strategy": run.options["strategy"]} if run.options.get("strategy") in STRATEGIES else {}
        fields |= {"goal": "grid", "grid": str(grid)} if grid else {}
        fields |= {} if tolerance is None else {"tolerance": f"{100 * tolerance:g}"}
    what_ifs = resolved(site.scenario, **what_if_options(library, entry, view))
    told = described(what_ifs.recorded_in(Run(status="running", scenario=run.scenario)), site.scenario)
    told += [f"Only plans with {words.limit_words(limits, units)}."] if limits else []
    return " ".join(told) or "No limits or what-ifs are set.", fields | {
        "context": {"limits": limits, "kind": kind}
    }


def opening(library: Library, view: View, kind: str) -> dict[str, Any]:
    """The form's texts, scenarios on offer, context and fields, for a kind of sweep in `TITLES`."""
    entry = library.entry(view.run)
    site = entry.site if entry else None
    if not library.sites or (kind != "new" and site is None):
        raise InputError("a sweep needs its scenario; start the dashboard again with --scenario FOLDER")
    offered = list(library.sites.values())
    fields: dict[str, Any] = {}
    lead = "It starts afresh, without the what-ifs on this page." if entry and Draft.of(entry, view) else ""
    if kind != "new" and entry and site:
        offered, (lead, fields) = [site], _follow_up(library, entry, site, view, kind)
    return {
        "title": TITLES[kind],
        "lead": f"{lead} Plans appear as they are found, and you can stop at any time and keep them.".strip(),
        "offered": [{"value": each.name, "label": library.label(each)} for each in offered],
        "context": {},
        "scenario": (site or offered[0]).name,
        "objectives": list(OBJECTIVES),
        **DEFAULTS,
        **fields,
    }


def _amount(
    text: object, what: str, example: str, read: Callable[[str], float | None] = typed_number
) -> float:
    value = read(str(text or ""))
    if value is None:
        raise InputError(f"{what} must be a number such as {example}")
    return value


def request(
    library: Library, view: View, form: Mapping[str, Any]
) -> tuple[Site, dict[str, Any], RunEntry | None]:
    """The scenario, the options of `sweep` and the run that it follows, from `FIELDS` and the context."""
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
        options["grid"] = int(grid) if grid.is_integer() else grid
    else:
        options["tolerance"] = _amount(form["tolerance"], "the tolerance", "2.5", typed_share)
    if options.get("tolerance", 0) >= 1:  # Typed as a percentage, it needs no warning that it may be one.
        options["tolerance"] = f"{100 * options['tolerance']:g}%"
    checked_options(defaultdict(lambda: None, options))
    parent = library.entry(view.run) if context else None
    if parent:
        options |= what_if_options(library, parent, view)
    return site, options, parent
