"""The wiring between the page and the functions that fill it."""

import base64
import time
from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from paretorisk.dashboards.figures import style, words
from paretorisk.dashboards.figures.underlay import underlaid
from paretorisk.dashboards.page import header, sweep_form
from paretorisk.dashboards.page.downloads import download
from paretorisk.dashboards.page.front_pane import front_pane, limit_labels, limit_scales, limits_status
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.selection import Selection
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES

Query = dict[str, str] | None
Callback = Callable[..., Any]


def _wire(name: str) -> tuple[str, str]:
    component, _, attribute = name.partition(".")
    return component, attribute


def _on(
    app: Dash, outputs: list[str], inputs: list[str], states: tuple[str, ...] = ()
) -> Callable[[Callback], Any]:
    """Register a callback for properties written as "id.property". None runs before the address is read."""
    wires = [
        [Output(*_wire(name), allow_duplicate=name == "command.data") for name in outputs],
        [Input(*_wire(name)) for name in inputs],
        [State(*_wire(name)) for name in states],
    ]
    return app.callback(*wires, prevent_initial_call=True)


def _pane_outputs(name: str) -> list[str]:
    parts = "head.children stage.className graph.figure table.columnDefs table.rowData message.children"
    return [f"{name}-{part}" for part in (*parts.split(), "note.children")]


def _pane_values(pane: Pane) -> list[Any]:
    columns, rows = pane.table or (no_update, no_update)
    figure = underlaid(pane.figure or style.blank())
    return [pane.head, f"stage show-{pane.showing}", figure, columns, rows, pane.message, pane.note]


def _command(**orders: Any) -> dict[str, Any]:
    """Orders for assets/wiring.js. The time makes the same orders count again."""
    return orders | {"time": time.time()}


def _views(app: Dash, library: Library, tiles: bool) -> None:
    @_on(app, _pane_outputs("front"), ["front-query.data", "revision.data"])
    def show_front(query: Query, _: int) -> list[Any]:
        return _pane_values(front_pane(library, View.of(query)))

    @_on(app, [*_pane_outputs("plan"), "marks.data"], ["plan-query.data", "revision.data"])
    def show_plan(query: Query, _: int) -> list[Any]:
        view = View.of(query)
        selection = Selection.of(library, view)
        marks = [
            {"label": label, "values": each.plan.values}
            | {"row": each.front.keys[each.place] if selection and label in selection.places else None}
            for label, each in (selection.marked.items() if selection else ())
        ]
        return [*_pane_values(plan_pane(selection, view, tiles=tiles)), marks]

    run_parts = ["page.className", "run-menu-summary.children", "run-menu-items.children", "facts.children"]
    limit_parts = [
        "limits-status.children",
        "scales.data",
        *(f"label-{name}.children" for name in OBJECTIVES),
    ]

    @_on(app, run_parts + limit_parts, ["run-query.data", "revision.data"])
    def show_run(query: Query, _: int) -> list[Any]:
        view = View.of(query)
        if (entry := library.entry(view.run)) is None:
            return ["no-run no-plans", *[None] * (len(run_parts + limit_parts) - 1)]
        front = entry.front
        return [
            "ready" if len(front) else "no-plans",
            *(entry.name, header.run_items(library, entry), header.run_facts(entry)),
            *(limits_status(entry, view), limit_scales(front) if len(front) else None, *limit_labels(front)),
        ]


def _sweeping(app: Dash, library: Library, sweeps: Sweeps) -> None:
    polled = ["revision.data", "banner.className", "banner-text.children"]

    @_on(app, polled, ["tick.data"], ("query.data", "revision.data"))
    def poll(_: float, query: Query, seen: int | None) -> list[Any]:
        # The banner comes first: a sweep that it calls finished must have been read by then.
        kind, text = header.banner(library, sweeps, View.of(query).run)
        library.refresh()
        live = kind == "running" or any(entry.run.status == "running" for entry in library.entries.values())
        return [no_update if library.revision == seen else library.revision, kind + " live" * live, text]

    shown = {"title": "title.children", "lead": "lead.children", "offered": "scenario.options"}
    asked = {"context": "context.data"} | {name: f"{name}.value" for name in sweep_form.FIELDS}
    fields = {name: f"form-{wire}" for name, wire in (shown | asked).items()}

    @_on(app, [*fields.values(), "command.data"], ["form-request.data"], ("query.data",))
    def open_form(request: dict[str, str], query: Query) -> list[Any]:
        try:
            form = sweep_form.opening(library, View.of(query), request["value"] == "detail")
        except InputError as error:
            return [*[no_update] * len(fields), _command(notice=words.sentence(str(error)))]
        return [*(form[name] for name in fields), _command(form="open")]

    @_on(app, ["command.data"], ["start-request.data"], tuple(fields[name] for name in asked))
    def start(_: dict[str, str], *values: Any) -> list[Any]:
        try:
            site, options, parent = sweep_form.request(library, dict(zip(asked, values, strict=True)))
            entry = sweeps.start(site, options, parent)
        except InputError as error:
            return [_command(formError=words.sentence(str(error)))]
        cleared = dict.fromkeys(("plan", "compare", "shipment", *(() if parent else OBJECTIVES)))
        return [_command(form="close", change={"run": entry.name} | cleared)]

    @_on(app, ["command.data"], ["stop-request.data"])
    def stop(_: dict[str, str]) -> list[Any]:
        sweeps.stop()
        raise PreventUpdate


def _downloading(app: Dash, library: Library) -> None:
    @_on(app, ["download.data", "command.data"], ["download-request.data"], ("scope.value", "query.data"))
    def send(request: dict[str, str], scope: str, query: Query) -> list[Any]:
        try:
            name, content = download(library, View.of(query), request["value"], scope)
        except InputError as error:
            return [no_update, _command(notice=f"Nothing was downloaded: {error}.")]
        return [
            {"filename": name, "content": base64.b64encode(content).decode(), "base64": True},
            _command(notice=""),
        ]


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
        "clickDispatch": ["plan-table.cellClicked"],
        "typeLimit": [f"limit-{name}.value" for name in OBJECTIVES],
        "slideLimit": [f"slider-{name}.value" for name in OBJECTIVES],
    }
    for name, inputs in events.items():
        wires = [Input(*_wire(wire)) for wire in inputs]
        app.clientside_callback(
            ClientsideFunction("wiring", name), *wires, prevent_initial_call=name != "start"
        )


def register(app: Dash, library: Library, sweeps: Sweeps, *, tiles: bool) -> None:
    """Connect every control."""
    _views(app, library, tiles)
    _sweeping(app, library, sweeps)
    _downloading(app, library)
    _scripts(app)
