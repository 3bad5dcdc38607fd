"""`explore`: the dashboard, from start to Ctrl-C."""

import os
import sys
import threading
import time
import webbrowser
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.run import Run
from paretorisk.scenario import Scenario


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser over the terminal."""
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    return named or sys.platform in ("darwin", "win32")


def explore(
    runs: Run | StrPath | Iterable[Run | StrPath] = (),
    *,
    scenarios: Scenario | StrPath | Iterable[Scenario | StrPath] = (),
    port: int | None = None,
    open_browser: bool = True,
    tiles: bool = False,
    save_in: StrPath = ".",
    baseline: Run | StrPath | None = None,
) -> None:
    """Serve the dashboard on 127.0.0.1, print its address, and return when interrupted.

    Args:
        runs: The runs to open, or their files. A scenario among them is taken as one of `scenarios`.
        scenarios: Scenarios to offer for new sweeps, and those of runs whose scenario has moved. With no runs
            and no scenarios, the bundled ones are offered.
        port: By default 8050, or the next that is free. 0 takes any free port.
        open_browser: Open the page, if there is a screen to open it on.
        tiles: Draw maps on OpenStreetMap's tiles. Their server then learns which area you look at.
        save_in: The folder for sweeps that are started from the page.
        baseline: A run with one plan, such as today's routes. Its scenario's plans are measured against it.

    Raises:
        InputError: A run or a scenario cannot be read, or the port is taken.
    """
    from paretorisk.dashboards.server.loopback import listen, serving
    from paretorisk.dashboards.session.library import Library
    from paretorisk.dashboards.session.sweeps import Sweeps

    if not os.path.isdir(save_in):  # noqa: PTH112 (Path.is_dir raises on some names)
        raise InputError(Problem("sweeps cannot be saved there: it is not a folder", os.fspath(save_in)))
    with listen(port) as listener:
        library = Library(
            [runs] if isinstance(runs, Run | Scenario | str | os.PathLike) else runs,
            [scenarios] if isinstance(scenarios, Scenario | str | os.PathLike) else scenarios,
            baseline,
        )
        sweeps = Sweeps(library, Path(save_in).absolute())
        with serving(listener, library, sweeps, tiles=tiles) as address, suppress(KeyboardInterrupt):
            print(f"The dashboard is at {address} (Ctrl-C stops it)", flush=True)
            if open_browser and _has_screen():
                # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while True:
                time.sleep(1)
    for job in sweeps.jobs.values():
        if job.entry.stamp:
            print(f"Saved {job.entry.path}", flush=True)
