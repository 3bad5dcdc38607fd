"""The callbacks that do something: start a sweep, stop it, edit the what-ifs, or make a file."""

import base64
from pathlib import PurePath
from typing import Any

from dash import Dash, no_update
from dash.exceptions import PreventUpdate

from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page import header, own_weights, sweep_form
from paretorisk.dashboards.page.downloads import download
from paretorisk.dashboards.page.edits import NEEDS_SCENARIO, edited
from paretorisk.dashboards.page.runs_pane import switch_to
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.page.wires import Query, command, on
from paretorisk.dashboards.session.library import Library, free_name
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES


def _sweeping(app: Dash, library: Library, sweeps: Sweeps) -> None:
    polled = ["revision.data", "banner.className", "banner-text.children"]

    @on(app, polled, ["tick.data"], ("query.data", "revision.data"))
    def poll(_: float, query: Query, seen: int | None) -> list[Any]:
        # The banner comes first: a sweep that it calls finished must have been read by then.
        view = View.of(query)
        kind, text = header.banner(library, sweeps, view.run, view.baseline)
        library.refresh()
        live = kind == "running" or any(entry.run.status == "running" for entry in library.entries.values())
        return [no_update if library.revision == seen else library.revision, kind + " live" * live, text]

    shown = {"title": "title.children", "lead": "lead.children", "offered": "scenario.options"}
    asked = {"context": "context.data"} | {name: f"{name}.value" for name in sweep_form.FIELDS}
    fields = {name: f"form-{part}" for name, part in (shown | asked).items()}

    @on(app, [*fields.values(), "command.data"], ["form-request.data"], ("query.data",))
    def open_form(request: dict[str, str], query: Query) -> list[Any]:
        try:
            form = sweep_form.opening(library, View.of(query), request["value"])
        except InputError as error:
            return [*[no_update] * len(fields), command(notice=words.sentence(str(error)))]
        return [*(form[name] for name in fields), command(form="open")]

    @on(app, ["command.data"], ["start-request.data"], ("query.data", *(fields[name] for name in asked)))
    def start(_: dict[str, str], query: Query, *values: Any) -> list[Any]:
        form = dict(zip(asked, values, strict=True))
        try:
            site, options, parent = sweep_form.request(library, View.of(query), form)
            kind = {"detail": "detail", "again": "what-if"}.get((form["context"] or {}).get("kind", ""), "")
            entry = sweeps.start(site, options, parent, kind=kind)
        except InputError as error:
            return [command(formError=words.sentence(str(error)))]
        before = library.entry(View.of(query).run) or entry
        change = {**switch_to(entry, before), **({} if parent else dict.fromkeys(OBJECTIVES))}
        return [command(form="close", change=change | ({"view": None} if kind == "what-if" else {}))]

    @on(app, ["command.data"], ["stop-request.data"])
    def stop(_: dict[str, str]) -> list[Any]:
        sweeps.stop()
        raise PreventUpdate


def _refusal(error: InputError) -> list[Any]:
    return [command(notice=words.sentence(str(error)))]


def _editing(app: Dash, library: Library, sweeps: Sweeps) -> None:
    @on(app, ["command.data"], ["edit-request.data"], ("query.data",))
    def edit(request: dict[str, Any], query: Query) -> list[Any]:
        try:
            change = edited(library, View.of(query), request["value"], request["fields"])
        except InputError as error:
            return _refusal(error)
        return [command(notice="", change=change)]

    @on(app, ["command.data"], ["solve-request.data"], ("query.data",))
    def solve(request: dict[str, Any], query: Query) -> list[Any]:
        try:
            site, options, parent = own_weights.request(library, View.of(query), request["fields"])
            entry = sweeps.start(site, options, parent, command="solve", kind="weights")
        except InputError as error:
            return _refusal(error)
        return [command(notice="", change={**switch_to(entry, parent), "view": None})]

    # Forgetting the file lets the same one be chosen again once it is mended.
    @on(
        app,
        ["command.data", "baseline-file.contents"],
        ["baseline-file.contents"],
        ("baseline-file.filename", "query.data"),
    )
    def upload(contents: str | None, filename: str, query: Query) -> list[Any]:
        if not contents:
            raise PreventUpdate
        entry, file = library.entry(View.of(query).run), PurePath(filename)
        stem = free_name(file.stem, ())
        routes = (free_name(f"{stem[:40]}{file.suffix}", ()), base64.b64decode(contents.partition(",")[2]))
        try:
            if entry is None or entry.site is None:
                raise InputError(NEEDS_SCENARIO)
            made = sweeps.start(entry.site, {"routes": routes}, command="evaluate", kind=stem)
        except InputError as error:
            return [*_refusal(error), None]
        return [command(notice="", change={"baseline": made.name}), None]


def _downloading(app: Dash, library: Library) -> None:
    @on(app, ["download.data", "command.data"], ["download-request.data"], ("scope.value", "query.data"))
    def send(request: dict[str, str], scope: str, query: Query) -> list[Any]:
        try:
            name, content = download(library, View.of(query), request["value"], scope)
        except InputError as error:
            return [no_update, command(notice=f"Nothing was downloaded: {error}.")]
        return [
            {"filename": name, "content": base64.b64encode(content).decode(), "base64": True},
            command(notice=""),
        ]


def register(app: Dash, library: Library, sweeps: Sweeps) -> None:
    """Connect them all."""
    _sweeping(app, library, sweeps)
    _editing(app, library, sweeps)
    _downloading(app, library)
