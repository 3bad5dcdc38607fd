"""Weights that a user types, and what they ask of `solve`."""

from collections.abc import Mapping
from typing import Any

from dash import html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.sweep_form import DEFAULTS, number_box
from paretorisk.dashboards.page.typed import typed_number, typed_share
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES, checked_weights
from paretorisk.wording import LABELS


def weight_boxes() -> html.Div:
    """They are on show in the Weights view."""
    boxes = [
        html.Label([LABELS[name], number_box(f"weight-{name}", name=name, placeholder="0")], className="row")
        for name in OBJECTIVES
    ]
    solve = parts.action("Solve", "solve-request", "", "button small accent", id="solve")
    return html.Div([html.H3("Your weights"), *boxes, solve], id="own-weights", className="row ask")


def request(scene: Scene, boxes: Mapping[str, Any]) -> dict[str, Any]:
    """The options of `solve`, under the page's limits and what-ifs."""
    weights = {}
    for name in OBJECTIVES:
        text = str(boxes.get(name) or "").strip() or "0"
        if (weight := typed_share(text) if text.endswith("%") else typed_number(text)) is None:
            raise InputError(f"the weight on {LABELS[name].lower()} must be a number, zero or more")
        weights[name] = weight
    options = {"weights": checked_weights(weights), "limits": scene.limits}
    return options | scene.what_if_options | {"time_limit": float(DEFAULTS["seconds"])}
