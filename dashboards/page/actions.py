"""The callbacks that do something: start a sweep, stop it, edit the what-ifs, or make a file."""

import base64
from pathlib import PurePath
from typing import Any

from dash import Dash, no_update
from dash.exceptions import PreventUpdate

from paretorisk.dashboards.page import bans_pane, header, own_weights, sweep_form
from paretorisk.dashboards.page.baseline import asked_baseline
from paretorisk.dashboards.page.downloads import download
from paretorisk.dashboards.page.edits import edited
from paretorisk.dashboards.page.runs_pane import switch_to
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.telling import told
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.page.wires import Query, command, on
from paretorisk.dashboards.session.library import Library, free_name
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES


def _scene(library: Library, query: Query) -> Scene:
    if (scene := Scene.of(library, query)) is None:
        raise InputError("no run is open")
    return scene


def _refusal(error: object) -> dict[str, Any]:
    """It orders no change of address."""
    return command(notice=told(error))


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
    asked = {"kind": "kind.data"} | {name: f"{name}.value" for name in sweep_form.FIELDS}
    fields = {name: f"form-{part}" for name, part in (shown | asked).items()}

    @on(app, [*fields.values(), "command.data"], ["form-request.data"], ("query.data",))
    def open_form(request: dict[str, str], query: Query) -> list[Any]:
        try:
            form = sweep_form.opening(library, Scene.of(library, query), request["value"])
        except InputError as error:
            return [*[no_update] * len(fields), _refusal(error)]
        return [*(form[name] for name in fields), command(form="open")]

    @on(app, ["command.data"], ["start-request.data"], ("query.data", *(fields[name] for name in asked)))
    def start(_: dict[str, str], query: Query, *values: Any) -> list[Any]:
        form, scene = dict(zip(asked, values, strict=True)), Scene.of(library, query)
        kind = {"detail": "detail", "again": "what-if"}.get(form["kind"], "")
        try:
            entry = sweeps.start(*sweep_form.request(library, scene, form), kind=kind)
        except InputError as error:
            return [command(formError=told(error))]
        change = dict(switch_to(entry, scene.entry if scene else entry))
        change |= dict.fromkeys({"detail": (), "what-if": ("view",)}.get(kind, OBJECTIVES))
        return [command(form="close", notice="", change=change)]

    @on(app, ["command.data"], ["stop-request.data"])
    def stop(_: dict[str, str]) -> list[Any]:
        sweeps.stop()
        raise PreventUpdate


def scored_baseline(scene: Scene, sweeps: Sweeps, filename: str, content: bytes) -> str:
    """Score a file of routes, and return the name of its run once that is known to serve as the baseline."""
    file = PurePath(filename)
    stem = free_name(file.stem, ())
    routes = (free_name(f"{stem[:40]}{file.suffix}", ()), content)
    name = sweeps.start(scene.site, {"routes": routes}, command="evaluate", kind=stem).name
    job = sweeps.jobs[name]
    job.finished.wait()
    if job.error:
        raise InputError(job.error)
    asked_baseline(scene.library, scene.entry, name)
    return name


def _editing(app: Dash, library: Library, sweeps: Sweeps) -> None:
    @on(app, ["command.data"], ["edit-request.data"], ("query.data",))
    def edit(request: dict[str, Any], query: Query) -> list[Any]:
        try:
            change, remark = edited(_scene(library, query), request["value"], request["fields"])
        except InputError as error:
            return [_refusal(error)]
        return [command(notice=remark, change=change)]

    @on(app, ["command.data"], ["solve-request.data"], ("query.data",))
    def solve(request: dict[str, Any], query: Query) -> list[Any]:
        try:
            scene = _scene(library, query)
            options = own_weights.request(scene, request["fields"])
            entry = sweeps.start(scene.site, options, scene.entry, command="solve", kind="weights")
        except InputError as error:
            return [_refusal(error)]
        return [command(notice="", change={**switch_to(entry, scene.entry), "view": None})]

    @on(app, ["command.data"], ["bans-request.data"], ("query.data",))
    def ban(_: dict[str, Any], query: Query) -> list[Any]:
        try:
            scene = _scene(library, query)
            source = scene.shown.entry
            options = bans_pane.request(scene)
            entry = sweeps.start(source.site or scene.site, options, source, command="bans", kind="bans")
        except InputError as error:
            return [_refusal(error)]
        return [command(notice="", change={**switch_to(entry, scene.entry), "view": None, "compare": None})]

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
        content = base64.b64decode(contents.partition(",")[2])
        try:
            name = scored_baseline(_scene(library, query), sweeps, filename, content)
        except InputError as error:
            return [_refusal(f"the baseline stays as it was\n{error}"), None]
        return [command(notice="", change={"baseline": name}), None]


def _downloading(app: Dash, library: Library) -> None:
    @on(app, ["download.data", "command.data"], ["download-request.data"], ("scope.value", "query.data"))
    def send(request: dict[str, str], scope: str, query: Query) -> list[Any]:
        try:
            name, content, caveat = download(_scene(library, query), request["value"], scope)
        except InputError as error:
            return [no_update, _refusal(f"nothing was downloaded: {error}")]
        file = {"filename": name, "content": base64.b64encode(content).decode(), "base64": True}
        return [file, command(notice=caveat)]


def register(app: Dash, library: Library, sweeps: Sweeps) -> None:
    """Connect them all."""
    _sweeping(app, library, sweeps)
    _editing(app, library, sweeps)
    _downloading(app, library)
