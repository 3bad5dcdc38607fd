"""The wiring between the page and the functions that fill it."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, no_update

from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.narrow import narrowed
from paretorisk.dashboards.figures.underlay import underlaid
from paretorisk.dashboards.page import actions, header
from paretorisk.dashboards.page.baseline import baseline_choices, baseline_of
from paretorisk.dashboards.page.front_pane import front_pane, limit_labels, limit_scales, limits_status
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.selection import Selection
from paretorisk.dashboards.page.strays import strays
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.page.what_ifs import what_if_bar
from paretorisk.dashboards.page.wires import Query, on, wire
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.objectives import OBJECTIVES


def _pane_outputs(name: str) -> list[str]:
    parts = "head.children stage.className graph.figure table.columnDefs table.rowData message.children"
    return [f"{name}-{part}" for part in (*parts.split(), "note.children")]


def _pane_values(pane: Pane, query: Query) -> list[Any]:
    columns, rows = pane.table or (no_update, no_update)
    figure = pane.figure or style.blank()
    figure = underlaid(narrowed(figure) if (query or {}).get("narrow") else figure)
    return [pane.head, f"stage show-{pane.showing}", figure, columns, rows, pane.message, pane.note]


def _views(app: Dash, library: Library, tiles: bool) -> None:
    @on(app, _pane_outputs("front"), ["front-query.data", "revision.data"])
    def show_front(query: Query, _: int) -> list[Any]:
        return _pane_values(front_pane(library, View.of(query)), query)

    @on(app, [*_pane_outputs("plan"), "marks.data"], ["plan-query.data", "revision.data"])
    def show_plan(query: Query, _: int) -> list[Any]:
        view = View.of(query)
        selection = Selection.of(library, view)
        marks = [
            {"label": label, "values": each.plan.values}
            | {"row": each.front.keys[each.place] if selection and label in selection.places else None}
            for label, each in (selection.marked.items() if selection else ())
        ]
        return [*_pane_values(plan_pane(library, view, tiles=tiles), query), marks]

    run_parts = ["page.className", "run-menu-summary.children", "run-menu-items.children", "facts.children"]
    limit_parts = [
        "limits-status.children",
        "scales.data",
        *(f"label-{name}.children" for name in OBJECTIVES),
    ]

    @on(app, run_parts + limit_parts, ["run-query.data", "revision.data"])
    def show_run(query: Query, _: int) -> list[Any]:
        view = View.of(query)
        if (entry := library.entry(view.run)) is None:
            return ["no-run no-plans", *[None] * (len(run_parts + limit_parts) - 1)]
        selection = Selection.of(library, view)
        front = selection.selected.front if selection else entry.front
        return [
            "ready"
            if len(front)
            else "no-plans" + " impossible" * bool(entry.site and front.run.status == "infeasible"),
            *(entry.name, header.run_items(library, entry), header.run_facts(library, entry)),
            *(
                limits_status(entry, view),
                selection and limit_scales(front, selection.reference),
                *limit_labels(front),
            ),
        ]

    context_parts = ["baseline-menu-summary", "baseline-choices", "what-ifs", "strays"]

    @on(app, [f"{part}.children" for part in context_parts], ["context-query.data", "revision.data"])
    def show_context(query: Query, _: int) -> list[Any]:
        view = View.of(query)
        if (entry := library.entry(view.run)) is None:
            return [None] * len(context_parts)
        choices = baseline_choices(library, entry, baseline_of(library, entry, view))
        return [*choices, what_if_bar(entry, view), strays(library, entry, view)]


def _scripts(app: Dash) -> None:
    """Events that only edit the address, or mark a figure, never leave the browser."""
    events = {
        "start": ["page.id"],
        "obey": ["command.data"],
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
