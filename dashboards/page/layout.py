"""The page's frame, which callbacks fill."""

from typing import Any

from dash import dcc, html
from dash_ag_grid import AgGrid

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.page import sweep_form
from paretorisk.dashboards.page.baseline import baseline_menu
from paretorisk.dashboards.page.downloads import FORMATS, SCOPES
from paretorisk.dashboards.page.limits import limit_boxes
from paretorisk.dashboards.page.own_weights import weight_boxes
from paretorisk.dashboards.page.what_ifs import what_if_menu

STORES = (
    # The parts of the address that each part of the page depends on, kept by assets/address.js.
    *("query", "run-query", "front-query", "plan-query"),
    # From the server to the page's script.
    *("revision", "marks", "scales", "command"),
    # From the page's script to the server.
    *(
        "tick",
        "form-request",
        "start-request",
        "stop-request",
        "download-request",
        "edit-request",
        "solve-request",
        "bans-request",
    ),
)


def _header() -> html.Header:
    formats = [
        parts.action(
            [each.label, html.Small(each.suffix)], "download-request", kind, "item", id=f"get-{kind}"
        )
        for kind, each in FORMATS.items()
    ]
    scope = dcc.RadioItems(SCOPES, "selected", id="scope")
    about = [
        html.P(id="download-about", className="muted"),
        html.P(id="download-caveat", className="warning"),
    ]
    return html.Header(
        [
            html.H1([html.Img(src="/assets/icon.svg", alt=""), "paretorisk"]),
            parts.menu(None, None, "run-menu"),
            html.Div(id="facts"),
            baseline_menu(),
            what_if_menu(),
            parts.action("New sweep", "form-request", "new", id="new-sweep"),
            parts.menu("Download", [scope, *about, html.Hr(), *formats], "download-menu", "right primary"),
        ]
    )


def _bars() -> list[html.Div]:
    stop = parts.action("Stop and keep", "stop-request", style="button small", id="stop")
    dismiss = html.Button("Dismiss", id="dismiss", className="link")
    notice = html.Div([html.Div(id="notice-text"), dismiss], id="notice", role="alert")
    return [
        html.Div([_header(), notice], id="top"),
        html.Div([html.Div(id="banner-text"), stop], id="banner", role="status"),
        html.Div(id="strays", role="alert"),
        html.Div(id="what-ifs"),
    ]


def _pane(name: str, grid: dict[str, Any], *foot: Any) -> html.Section:
    config: Any = style.CONFIG | {"scrollZoom": True if name == "plan" else "gl3d"}
    options = {"rowHeight": 28, "headerHeight": 44, "animateRows": False, "suppressMovableColumns": True}
    leave = {"function": "false"}  # Arrows move within a table, so Tab need not visit every cell.
    table = AgGrid(
        id=f"{name}-table",
        defaultColDef={"resizable": False},
        dashGridOptions=options | {"tooltipShowDelay": 300, "tabToNextCell": leave, "tabToNextHeader": leave},
        rowClassRules={
            kind: f"params.data.{kind}" for kind in ("excluded", "heading", "subheading", "remark", "doubt")
        },
        style={"height": "100%"},
        **grid,
    )
    layers = [
        html.Div(
            dcc.Graph(f"{name}-graph", figure=style.blank(), config=config, responsive=True),
            className="figure",
        ),
        html.Div(table, className="table"),
        html.Div(id=f"{name}-message", className="words"),
    ]
    head, note = html.Div(id=f"{name}-head"), html.Div(id=f"{name}-note", className="note")
    stage = html.Div(layers, id=f"{name}-stage", className="stage")
    return html.Section([head, stage, note, *foot], id=f"{name}-pane", className="card")


def page() -> html.Div:
    """Everything that is on the page before the first callback."""
    plans = {"getRowId": "params.data.key"}
    main = html.Main([_pane("front", plans, weight_boxes(), limit_boxes()), _pane("plan", {})])
    unseen = [dcc.Download(id="download"), *(dcc.Store(id=name) for name in STORES)]
    return html.Div([*_bars(), main, sweep_form.dialog(), *unseen], id="page")
