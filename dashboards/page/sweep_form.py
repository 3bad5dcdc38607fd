"""The dialog that starts a sweep: its fields, what they open with, and what they ask of `sweep`."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dash import dcc, html

from paretorisk.api.sweep_options import checked_options
from paretorisk.api.what_ifs import resolved
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.typed import typed_number, typed_share
from paretorisk.dashboards.session.library import Library, RunEntry, Site
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES, checked_objectives
from paretorisk.run import AUTO, Run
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
FIELDS = ("scenario", "strategy", "objectives", "routes", "goal", "tolerance", "gap", "grid", "seconds")
SPLIT, SINGLE = "any", "single"
ROUTES = {SPLIT: "A shipment may be split", SINGLE: "One route for each shipment"}
DEFAULTS = {
    "routes": SPLIT,
    "strategy": "epsilon",
    "goal": "tolerance",
    "tolerance": "5",
    "gap": "0.5",
    "grid": "5",
    "seconds": "300",
}


def _field(label: str, *controls: Any) -> html.Div:
    return html.Div([html.Div(label, className="field-label"), html.Div(controls)], className="field")


def number_box(box: str, **more: Any) -> dcc.Input:
    """A phone gives it a keypad with a decimal mark."""
    keypad: Any = "decimal"  # Dash's own list of modes lacks it.
    return dcc.Input(id=box, type="text", inputMode=keypad, className="box", **more)


def _box(name: str, before: str, after: str) -> html.Label:
    return html.Label([before, number_box(f"form-{name}"), after], className=f"row {name}")


def dialog() -> html.Dialog:
    """The empty form."""
    strategies = [
        {"value": name, "label": html.Span([label, html.Small(hint)])}
        for name, (label, hint) in STRATEGIES.items()
    ]
    # The style sheet shows only what the chosen strategy uses.
    proof = [
        html.Span("A proved tolerance", className="tolerance"),
        html.Span("Every weighting", className="gap"),
    ]
    goals = [{"value": "tolerance", "label": html.Span(proof)}, {"value": "grid", "label": "A grid"}]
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
        _field("Routes", dcc.RadioItems(ROUTES, id="form-routes", inline=True)),
        _field(
            "Aim for",
            dcc.RadioItems(goals, id="form-goal", inline=True),
            _box("tolerance", "No plan better by more than", "%"),
            _box("gap", "A plan for any weights within", "% of the best"),
            _box("grid", "With", "values along each axis"),
        ),
        _field("Time limit", _box("seconds", "Stop after", "seconds")),
        html.Div(id="form-error", className="warning", role="alert"),
        html.Div(buttons, className="row end"),
        dcc.Store(id="form-kind"),
    ]
    return html.Dialog(content, id="form", className="ask")


def _limits(scene: Scene, kind: str) -> dict[str, float]:
    """More detail keeps to all the page's limits; a sweep again to its run's own, as they now stand."""
    own = scene.front.run.limits
    return {name: limit for name, limit in scene.limits.items() if kind == "detail" or name in own}


def _follow_up(scene: Scene, kind: str) -> tuple[str, dict[str, Any]]:
    """The lead and the fields for a sweep that follows a run. More detail at least halves its tolerance."""
    run, scenario = scene.front.run, scene.site.scenario
    fields: dict[str, Any] = {
        "objectives": list(run.objectives),
        "routes": SINGLE if run.single_route else SPLIT,
    }
    if kind == "detail":
        suggested = scene.front.suggested(scene.limits)
        finer = (suggested and suggested.refine_to) or float(DEFAULTS["tolerance"]) / 100
        fields["tolerance"] = (
            f"{100 * (finer if run.tolerance is None else min(finer, run.tolerance / 2)):.2g}"
        )
    elif run.options.get("command") == "sweep":
        fields |= {"strategy": run.options["strategy"]} if run.options.get("strategy") in STRATEGIES else {}
        if isinstance(grid := run.options.get("grid"), int):
            fields |= {"goal": "grid", "grid": str(grid)}
        shares = {name: run.options.get(name) for name in ("tolerance", "gap")}
        fields |= {name: f"{100 * share:g}" for name, share in shares.items() if share is not None}
    what_ifs = replace(resolved(scenario, **scene.what_if_options), single_route=False)  # That has a field.
    told = described(what_ifs.recorded_in(Run(status="running", scenario=run.scenario)), scenario)
    limits = words.limit_words(_limits(scene, kind), scene.front.units)
    return " ".join([*told, f"Only plans with {limits}." if limits else "No limits apply."]), fields


def opening(library: Library, scene: Scene | None, kind: str) -> dict[str, Any]:
    """The form's texts, scenarios on offer and fields, for a kind of sweep in `TITLES`."""
    offered = list(library.sites.values())
    fields: dict[str, Any] = {}
    lead = "It starts afresh, without the what-ifs on this page." if scene and scene.draft else ""
    if scene and (kind != "new" or not offered):
        offered, (lead, fields) = [scene.site], _follow_up(scene, kind)
    return {
        "title": TITLES[kind],
        "lead": f"{lead} Plans appear as they are found, and you can stop at any time and keep them.".strip(),
        "offered": [{"value": each.name, "label": library.label(each)} for each in offered],
        "kind": kind,
        "scenario": ((scene and scene.entry.site) or offered[0]).name,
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


def _aim(form: Mapping[str, Any]) -> dict[str, Any]:
    """When to stop, from the one box that the form shows for its strategy and its goal."""
    if form["goal"] == "grid" and form["strategy"] != "labelling":
        grid = _amount(form["grid"], "the grid", "5")
        return {"grid": int(grid) if grid.is_integer() else grid}
    if form["strategy"] == "weighted":
        if (gap := _amount(form["gap"], "the percentage", "0.5", typed_share)) >= 1:
            raise InputError("the percentage must be below 100")
        return {"grid": AUTO, "gap": gap}
    tolerance = _amount(form["tolerance"], "the tolerance", "2.5", typed_share)
    # Typed as a percentage, a large one needs no warning that it may be one.
    return {"tolerance": tolerance if tolerance < 1 else f"{100 * tolerance:g}%"}


def request(
    library: Library, scene: Scene | None, form: Mapping[str, Any]
) -> tuple[Site, dict[str, Any], RunEntry | None]:
    """The scenario, the options of `sweep` and the run that it follows, from `FIELDS` and the kind."""
    if (site := library.sites.get(str(form["scenario"]))) is None:
        raise InputError("choose one of the scenarios on offer")
    if form["strategy"] not in STRATEGIES:
        raise InputError("choose a strategy")
    if len(form["objectives"] or ()) < 2:
        raise InputError("tick two or three objectives")
    options = {
        "strategy": form["strategy"],
        "objectives": checked_objectives(form["objectives"]),
        "time_limit": _amount(form["seconds"], "the time limit", "300"),
        **_aim(form),
    }
    if not options["time_limit"]:
        raise InputError("the time limit must be above zero")
    checked_options(defaultdict(lambda: None, options))
    routes = {"single_route": form["routes"] == SINGLE}
    if scene is None or form["kind"] == "new":
        return site, options | routes, None
    options |= {"limits": _limits(scene, form["kind"])} | scene.what_if_options | routes
    return scene.site, options, scene.entry
