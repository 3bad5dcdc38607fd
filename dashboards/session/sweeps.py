"""Sweeps, solves and evaluations that a page starts: one at a time, each in its own process and file."""

import json
import pickle
import re
import subprocess
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from paretorisk.api.what_ifs import OPTIONS, resolved
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.session.library import Library, RunEntry, Site, free_name
from paretorisk.errors import InputError
from paretorisk.files.atomic import require_writable
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Progress, Run
from paretorisk.scenario import Scenario
from paretorisk.validation.fingerprint import record_of
from paretorisk.workers.children import start_python

GRACE_SECONDS = 90
"""A sweep stops within a second, except while its first use compiles. After this long it is killed."""

_OWN_NAME = re.compile(r"[\w.-]+-\d{6}(-\d+)?")
"""How `Sweeps.start` names its runs."""


def _saved_in(folder: Path) -> dict[str, Path]:
    """The runs that a page has saved in a folder, the latest first."""
    times = {}
    for path in folder.glob("*.json"):
        with suppress(OSError):
            if _OWN_NAME.fullmatch(path.stem) and free_name(path.stem, ()) == path.stem and path.is_file():
                times[path] = path.stat().st_mtime_ns
    return {path.stem: path for path in sorted(times, key=times.__getitem__, reverse=True)}


class Job:
    """One sweep's process.

    Attributes:
        error: Why it failed, once it has.
        finished: Set when the process has ended and its last save is in the library.
    """

    def __init__(
        self, library: Library, entry: RunEntry, command: str, scenario: Scenario, options: Mapping[str, Any]
    ) -> None:
        self.entry = entry
        self.command = command
        self.warnings: list[str] = []
        self.progress = Progress(stage="starting")
        self.started = time.monotonic()
        self.error = ""
        self.stopping = threading.Event()
        self.finished = threading.Event()
        self._library = library
        request = pickle.dumps((command, scenario, dict(options)))
        self.process = start_python(
            "from paretorisk.dashboards.session.sweep_worker import main; main()",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the dashboard, which then stops the sweep in order.
        )
        threading.Thread(target=self._speak, args=(request,), daemon=True).start()
        threading.Thread(target=self._listen, daemon=True).start()

    def _speak(self, request: bytes) -> None:
        assert self.process.stdin is not None
        with suppress(OSError), self.process.stdin as pipe:
            pipe.write(request)
            pipe.flush()
            self.stopping.wait()
        if not self.finished.wait(GRACE_SECONDS):
            self.process.kill()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as pipe:
            for line in pipe:
                with suppress(ValueError, TypeError, KeyError):  # A library may print, too.
                    news = json.loads(line)
                    if "error" in news:
                        self.error = news["error"]
                    elif "warning" in news:
                        self.warnings.append(news["warning"])
                    else:
                        self.progress = Progress(**news["progress"])
        if (code := self.process.wait()) and not self.error:
            self.error = f"its process ended with code {code}; the terminal may say more"
        try:
            self._library.refresh()
            if self.entry.run.status == "running":
                self._library.replace(self.entry, replace(self.entry.run, status="interrupted"))
            if not self.entry.stamp:
                self._library.withdraw(self.entry)
        finally:
            self.finished.set()
            self.stopping.set()


class Sweeps:
    """Starts and stops the page's sweeps, and has the library offer those that its folder holds from before.

    Attributes:
        jobs: Every sweep so far, by its run's name.
    """

    def __init__(self, library: Library, folder: Path) -> None:
        self.folder = folder
        self.jobs: dict[str, Job] = {}
        self._library = library
        self._lock = threading.Lock()
        library.saved = {
            name: path for name, path in _saved_in(folder).items() if name not in library.entries
        }

    @property
    def running(self) -> Job | None:
        """The sweep that has not finished, if any."""
        return next((job for job in self.jobs.values() if not job.finished.is_set()), None)

    def start(
        self,
        site: Site,
        options: Mapping[str, Any],
        parent: RunEntry | None = None,
        *,
        command: str = "sweep",
        kind: str = "",
    ) -> RunEntry:
        """Open a new run, named after its `kind`, and start the command that fills it, with its `options`."""
        what_ifs = resolved(site.scenario, **{name: options[name] for name in OPTIONS if name in options})
        with self._lock:
            if self.running:
                raise InputError("a sweep is running already; stop it, or wait for it to finish")
            taken = {*self._library.entries, *self.jobs, *(path.stem for path in self.folder.glob("*.json"))}
            # The time keeps two dashboards in one folder apart: a file appears only with its first plans.
            stem = kind if command == "evaluate" else f"{site.name[:40]}-{kind or options['strategy']}"
            name = free_name(f"{stem[:50]}-{time.strftime('%H%M%S')}", taken)
            path = self.folder / f"{name}.json"
            require_writable(path)
            run = Run(
                status="running",
                objectives=tuple(options.get("objectives", OBJECTIVES)),
                scenario=record_of(site.scenario),
                options={
                    "command": command,
                    "strategy": options.get("strategy"),
                    "limits": options.get("limits"),
                },
            )
            while parent and not parent.run.plans:  # An impossible what-if leaves no front to draw behind.
                parent = parent.parent
            entry = RunEntry(ShownFront(what_ifs.recorded_in(run), name), site, path, parent=parent)
            self._library.add(entry)
            job = Job(self._library, entry, command, site.scenario, {**options, "out": path})
            self.jobs = self.jobs | {name: job}
            return entry

    def stop(self, *, wait: bool = False) -> None:
        """Have the running sweep save what it has found, and end."""
        if job := self.running:
            job.stopping.set()
            if wait:
                job.finished.wait()
