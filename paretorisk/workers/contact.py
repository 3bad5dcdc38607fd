"""A sweep's line to one Dask worker. Each has its own thread, so a silent worker holds up nobody."""

import threading
from collections.abc import Callable
from time import monotonic
from typing import Any, NamedTuple

from paretorisk.version import VERSION
from paretorisk.workers import remote
from paretorisk.workers.executor import POLL_SECONDS

VISIT_SECONDS = 1.0
"""How often a worker is asked for news. The end of a task brings a visit at once."""

SILENT_SECONDS = 10.0
"""A worker that takes longer to answer is taken to be frozen."""

_uploads = threading.Semaphore(4)
"""Each copy of a set-up that is on its way takes room on the scheduler."""


class Visit(NamedTuple):
    """A worker's report or error. The tasks in `ended` had ended before it was asked."""

    contact: "Contact"
    ended: set[str]
    outcome: remote.Report | Exception


class Contact:
    """Visits a worker until it is closed, and passes each `Visit` to `post`.

    Attributes:
        greeted: Whether the worker has ever answered.
    """

    def __init__(
        self, client: Any, address: str, sweep: str, packed_setup: bytes, post: Callable[[Visit], None]
    ) -> None:
        self.address, self.greeted = address, False
        self._client, self._sweep, self._packed_setup, self._post = client, sweep, packed_setup, post
        self._ended: set[str] = set()
        self._unwanted: set[str] = set()
        self._patience = SILENT_SECONDS
        self._asked_at: float | None = None
        self._closed, self._due = False, threading.Event()
        threading.Thread(target=self._keep_visiting, daemon=True).start()

    @property
    def silent(self) -> bool:
        """Whether an answer is overdue."""
        asked_at = self._asked_at
        return asked_at is not None and monotonic() > asked_at + self._patience

    def note_end(self, name: str) -> None:
        """Fetch the answer of a task that Dask has done with."""
        self._ended.add(name)
        self._due.set()

    def stop(self, name: str) -> None:
        """Have a task end with what it has."""
        self._unwanted.add(name)
        self._due.set()

    def close(self) -> None:
        """Pay no more visits."""
        self._closed = True
        self._due.set()

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        self._asked_at = self._asked_at or monotonic()
        result = self._client.run(function, *arguments, workers=[self.address])[self.address]
        if self.silent:
            # It was only slow. If its tasks make it so, they would otherwise be taken back for ever.
            self._patience *= 2
        self._asked_at, self.greeted = None, True
        return result

    def _enrol(self) -> None:
        # A worker that freezes meanwhile keeps its turn, so the others wait for theirs only so long.
        has_turn = _uploads.acquire(timeout=SILENT_SECONDS)
        try:
            self._call(remote.enrol, self._sweep, VERSION, self._packed_setup)
        finally:
            if has_turn:
                _uploads.release()

    def _visit(self) -> float:
        """Gives the seconds until the next."""
        if not self.greeted:
            # The first real call imports paretorisk, and that wait should not pass for a frozen worker.
            self._call(bool)
        ended = self._ended.copy()
        report: remote.Report = self._call(remote.visit, self._sweep, self._unwanted.copy())
        self._ended.difference_update(ended)
        self._post(Visit(self, ended, report))
        if not report.enrolled:
            self._enrol()
            return 0.0
        return POLL_SECONDS if report.loading else VISIT_SECONDS

    def _keep_visiting(self) -> None:
        while not self._closed:
            self._due.clear()
            pause = VISIT_SECONDS
            try:
                pause = self._visit()
            except OSError:
                pass  # It cannot be reached, which in time counts as silence.
            except Exception as error:
                self._post(Visit(self, set(), error))
            if not self._closed:
                self._due.wait(pause)
