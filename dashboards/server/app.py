"""The Dash application, closed to everything but pages that it served itself."""

from pathlib import Path

from dash import Dash
from flask import Flask, Response, abort, request

from paretorisk.dashboards.figures.on_tiles import TILE_SERVER
from paretorisk.dashboards.page import callbacks, layout
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps

ASSETS = Path(__file__).parent.with_name("assets")

_FOR_DOCUMENTS = r"^report\.js$|^(?!base\.|dashboard\.).*\.css$"
"""Dash would put every asset on the page, also those of the report and the sheets."""


def _content_policy(tiles: bool) -> str:
    """The browser itself then refuses any outside request. Plotly's WebGL code needs eval."""
    sources = "'self' data: blob:" + (f" {TILE_SERVER}" if tiles else "")
    return (
        f"default-src {sources}; script-src 'self' blob: 'unsafe-inline' 'unsafe-eval'; "
        "style-src 'self' 'unsafe-inline'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    )


def _guard(server: Flask, tiles: bool) -> None:
    # A foreign name that resolves to this machine would let another site read the routes.
    server.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]

    @server.before_request
    def refuse_other_sites() -> None:
        own = request.host_url.rstrip("/")
        if request.headers.get("Origin", own) != own:
            abort(403)

    @server.after_request
    def confine(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _content_policy(tiles)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "strict-origin"
        return response


def create_app(library: Library, sweeps: Sweeps, *, tiles: bool = False) -> Flask:
    """The WSGI application. Settings that Dash would take from the environment are all given here."""
    server = Flask(__name__, static_folder=None)
    server.debug = False
    _guard(server, tiles)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="paretorisk",
        update_title=None,
        assets_folder=str(ASSETS),
        assets_ignore=_FOR_DOCUMENTS,
        assets_external_path="",
        include_assets_files=True,
        serve_locally=True,
        compress=False,
        use_pages=False,
        add_log_handler=False,
        enable_mcp=False,
        shared_storage=None,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", '<link rel="icon" href="/assets/icon.svg">'
    )
    app.layout = layout.page()
    callbacks.register(app, library, sweeps, tiles=tiles)
    return server
