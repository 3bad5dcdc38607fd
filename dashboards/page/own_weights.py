"""Weights that a user types, and what they ask of `solve`."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.page.edits import NEEDS_SCENARIO
from paretorisk.dashboards.page.sweep_form import DEFAULTS, tighter_limits
from paretorisk.dashboards.page.typed import typed_number, typed_share
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.page.what_ifs import what_if_options
from paretorisk.dashboards.session.library import Library, RunEntry, Site
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES, checked_weights
from paretorisk.wording import LABELS


def weight_boxes() -> html.Div:
    """They are on show in the Weights view."""
    boxes = [
        html.Label(
            [
                LABELS[name],
                dcc.Input(id=f"weight-{name}", name=name, type="text", placeholder="0", className="box"),
            ],
            className="row",
        )
        for name in OBJECTIVES
    ]
    solve = parts.action("Solve", "solve-request", "", "button small accent", id="solve")
    return html.Div([html.H3("Your weights"), *boxes, solve], id="own-weights", className="row ask")


def request(library: Library, view: View, boxes: Mapping[str, Any]) -> tuple[Site, dict[str, Any], RunEntry]:
    """The scenario, the options of `solve` under the page's limits and what-ifs, and the run on show."""
    entry = library.entry(view.run)
    if entry is None or entry.site is None:
        raise InputError(NEEDS_SCENARIO)
    weights = {}
    for name in OBJECTIVES:
        text = str(boxes.get(name) or "").strip() or "0"
        if (weight := typed_share(text) if text.endswith("%") else typed_number(text)) is None:
            raise InputError(f"the weight on {LABELS[name].lower()} must be a number, zero or more")
        weights[name] = weight
    options = {"weights": checked_weights(weights), "limits": tighter_limits(entry, view)}
    what_ifs = what_if_options(library, entry, view)
    return entry.site, options | what_ifs | {"time_limit": float(DEFAULTS["seconds"])}, entry
