"""The wiring between the page and the functions that fill it."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, no_update

from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.narrow import narrowed
from paretorisk.dashboards.figures.table_rows import fitted
from paretorisk.dashboards.figures.underlay import underlaid
from paretorisk.dashboards.page import actions, header
from paretorisk.dashboards.page.baseline import baseline_choices
from paretorisk.dashboards.page.downloads import download_menu
from paretorisk.dashboards.page.front_pane import front_pane, welcome
from paretorisk.dashboards.page.limits import limit_labels, limit_scales, limits_status
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.strays import strays
from paretorisk.dashboards.page.what_ifs import what_if_bar
from paretorisk.dashboards.page.wires import Query, on, wire
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.objectives import OBJECTIVES


def _pane_outputs(name: str) -> list[str]:
    parts = "head.children stage.className graph.figure table.columnDefs table.rowData message.children"
    return [f"{name}-{part}" for part in (*parts.split(), "note.children")]


def _pane_values(pane: Pane, query: Query) -> list[Any]:
    narrow, figure = bool((query or {}).get("narrow")), pane.figure or style.blank()
    table = (fitted(*pane.table, narrow=narrow), pane.table[1]) if pane.table else (no_update, no_update)
    figure = underlaid(narrowed(figure) if narrow else figure)
    return [pane.head, f"stage show-{pane.showing}", figure, *table, pane.message, pane.note]


def _views(app: Dash, library: Library, tiles: bool) -> None:
    @on(app, _pane_outputs("front"), ["front-query.data", "revision.data"])
    def show_front(query: Query, _: int) -> list[Any]:
        scene = Scene.of(library, query)
        return _pane_values(front_pane(scene) if scene else welcome(library), query)

    @on(app, [*_pane_outputs("plan"), "marks.data"], ["plan-query.data", "revision.data"])
    def show_plan(query: Query, _: int) -> list[Any]:
        scene = Scene.of(library, query)
        marks = [
            {"label": label, "values": each.plan.values}
            | {"row": each.front.keys[each.place] if scene and each.entry is scene.entry else None}
            for label, each in (scene.marked.items() if scene else ())
        ]
        return [*_pane_values(plan_pane(scene, tiles=tiles), query), marks]

    run_parts = ["page.className", "run-menu-summary.children", "run-menu-items.children", "facts.children"]
    limit_parts = [
        "limits-status.children",
        "scales.data",
        *(f"label-{name}.children" for name in OBJECTIVES),
    ]

    @on(app, run_parts + limit_parts, ["run-query.data", "revision.data"])
    def show_run(query: Query, _: int) -> list[Any]:
        if (scene := Scene.of(library, query)) is None:
            return ["no-run no-plans", *[None] * (len(run_parts + limit_parts) - 1)]
        entry, front = scene.entry, scene.front
        impossible = entry.site is not None and front.run.status == "infeasible"
        return [
            "ready" if len(front) else "no-plans" + " impossible" * impossible,
            *(entry.name, header.run_items(library, entry), header.run_facts(library, entry)),
            *(limits_status(scene), limit_scales(scene), *limit_labels(front)),
        ]

    names = ["baseline-menu-summary", "baseline-choices", "what-ifs", "strays"]
    context_parts = [f"{name}.children" for name in names]
    download_parts = ["scope.options", "download-about.children", "download-caveat.children"]

    @on(app, context_parts + download_parts, ["query.data", "revision.data"])
    def show_context(query: Query, _: int) -> list[Any]:
        if (scene := Scene.of(library, query)) is None:
            return [*[None] * len(context_parts), *[no_update] * len(download_parts)]
        choices = baseline_choices(library, scene.entry, scene.baseline)
        return [*choices, what_if_bar(scene), strays(scene), *download_menu(scene)]


def _scripts(app: Dash) -> None:
    """Events that only edit the address, or mark a figure, never leave the browser."""
    events = {
        "start": ["page.id"],
        "obey": ["command.data"],
        "upload": ["baseline-file.contents"],
        "mark": ["marks.data"],
        "scale": ["scales.data"],
        "clickPlan": ["front-graph.clickData"],
        "brush": ["front-graph.restyleData"],
        "clickRow": ["front-table.cellClicked"],
        "sort": ["front-table.columnState"],
        "clickDetail": ["plan-table.cellClicked"],
        "typeLimit": [f"limit-{name}.value" for name in OBJECTIVES],
        "slideLimit": [f"slider-{name}.value" for name in OBJECTIVES],
    }
    for name, inputs in events.items():
        wires = [Input(*wire(each)) for each in inputs]
        app.clientside_callback(
            ClientsideFunction("wiring", name), *wires, prevent_initial_call=name != "start"
        )


def register(app: Dash, library: Library, sweeps: Sweeps, *, tiles: bool) -> None:
    """Connect every control."""
    _views(app, library, tiles)
    actions.register(app, library, sweeps)
    _scripts(app)
