"""The web server: on this machine's loopback address only."""

import errno
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from werkzeug.serving import WSGIRequestHandler, make_server

from paretorisk.dashboards.server.app import create_app
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.errors import InputError

HOST = "127.0.0.1"
USUAL_PORT = 8050
SPARE_PORTS = 20
"""With no port asked for, so many are tried in turn, which keeps addresses the same from day to day."""


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """Every click is a request, and would bury what matters in the terminal."""


def listen(port: int | None) -> socket.socket:
    """A socket on `port`. With None, it is the usual port or the next that is free; with 0, any."""
    if port is not None and not (isinstance(port, int) and 0 <= port <= 65535):
        raise InputError(f"a port is a whole number from 0 to 65535, not {port!r}")
    reason = ""
    for candidate in [*range(USUAL_PORT, USUAL_PORT + SPARE_PORTS), 0] if port is None else [port]:
        try:
            return socket.create_server((HOST, candidate))
        except OSError as error:
            reason = "another program is using it" if error.errno == errno.EADDRINUSE else str(error.strerror)
    raise InputError(
        f"cannot serve on port {port or USUAL_PORT}: {reason}; "
        "choose another with --port, or leave --port out to take a free one"
    )


@contextmanager
def serving(
    listener: socket.socket, library: Library, sweeps: Sweeps, *, tiles: bool = False
) -> Iterator[str]:
    """Serve on another thread and yield the address. On leaving, a running sweep is stopped and saved."""
    port = listener.getsockname()[1]
    app = create_app(library, sweeps, tiles=tiles)
    server = make_server(HOST, port, app, threaded=True, request_handler=_QuietHandler, fd=listener.fileno())
    thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True)
    thread.start()
    try:
        yield f"http://{HOST}:{port}/"
    finally:
        server.shutdown()
        thread.join()
        sweeps.stop(wait=True)
