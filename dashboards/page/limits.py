"""The limits below the front. assets/limits.js keeps their boxes and sliders in step with the address."""

from typing import Any

from dash import dcc, html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.style import title_of
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.view import NO_LIMIT
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import LABELS, count, number, unit_of

SLIDER_STEPS = 200


def _limit(name: str) -> html.Div:
    box = dcc.Input(id=f"limit-{name}", type="text", debounce=True, placeholder="no limit", className="box")
    slider = dcc.Slider(
        0, SLIDER_STEPS, 1, value=SLIDER_STEPS, marks=None, id=f"slider-{name}", allow_direct_input=False
    )
    return html.Div(
        [
            html.Label(id=f"label-{name}", htmlFor=f"limit-{name}"),
            html.Div([slider, "≤", box], className="row"),
        ],
        className="limit",
    )


def limit_boxes() -> html.Div:
    """A box and a slider for each objective. The boxes take % too, which no number keypad has."""
    detail = parts.action(
        "More detail here…", "form-request", "detail", "button small push", id="more-detail"
    )
    title = html.Div([html.H3("Limits"), html.Div(id="limits-status"), detail], className="row")
    return html.Div(
        [title, html.Div([_limit(name) for name in OBJECTIVES], className="limit-row")], id="limits"
    )


def limits_status(scene: Scene) -> list[Any]:
    """How many plans the limits leave, and what a percentage is measured from."""
    front, limits = scene.front, scene.limits
    inside = int(front.within(limits).sum())
    status: list[Any] = []
    if limits and inside:
        status.append(f"{inside:,} of {count(len(front), 'plan')} within the limits. ")
    elif limits and len(front):
        status.append(html.Span("No plan of this run is within the limits. ", className="warning"))
    if limits:
        cleared = {name: NO_LIMIT if name in front.run.limits else None for name in OBJECTIVES}
        status += [parts.button("Clear", cleared, "link"), " · "]
    share = f", or +5% over {scene.reference.name_in(scene.entry)}" if scene.reference else ""
    return [*status, f"Type a value{share}"]


def limit_scales(scene: Scene) -> list[dict[str, Any]]:
    """For each objective, what the page's script needs to turn a slider or a percentage into a limit."""
    reference, own = scene.reference, scene.front.run.limits
    front = scene.front if len(scene.front) or not reference else reference.entry.front
    return [
        {
            "low": min(values, default=0),
            "high": max(values, default=0),
            "reference": reference.plan.values[index] if reference else None,
            "own": number(own[name]) if name in own else "",
        }
        for index, name in enumerate(OBJECTIVES)
        for values in [front.column(name).tolist()]
    ]


def limit_labels(front: ShownFront) -> list[Any]:
    """The name and the unit of each limit. A long unit is cut short, and shows whole when pointed at."""
    return [
        html.Span([LABELS[name], html.Small(unit_of(name, front.units))], title=title_of(name, front.units))
        for name in OBJECTIVES
    ]
