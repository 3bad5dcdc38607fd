"""Workers on a Dask cluster. The scenario goes to each once, and each thread keeps a warm solver.

Dask waits minutes for a frozen worker, and may give it more work meanwhile. So each task is pinned to a
worker that answers, and the sweep itself takes it back if that worker stops answering.
"""

import math
import pickle
import queue
import uuid
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

from paretorisk.errors import InputError, ParetoRiskError, warn
from paretorisk.paths.network import RouteKey
from paretorisk.solver.clock import Clock
from paretorisk.workers import remote
from paretorisk.workers.contact import Contact, Visit
from paretorisk.workers.executor import POLL_SECONDS, Deliver, Executor, RouteExchange
from paretorisk.workers.tasks import Answer, Setup, Task
from paretorisk.workers.warmup import NO_CACHE

CONNECT_SECONDS = 10
ROLL_CALL_SECONDS = 0.5
"""How often the sweep asks which workers there are."""

PARTING_SECONDS = 0.2
"""How long a sweep that has ended waits for the workers to let go of it."""

MOST_ERRORS = 5
"""So many errors in a row, or deaths for each seat, mean that the cluster cannot run this sweep."""


class _Seat(NamedTuple):
    """Room for one task: a thread of a worker."""

    contact: Contact
    thread: int


class _Running(NamedTuple):
    task: Task
    future: Any
    seat: _Seat


class Cluster(Executor):
    """One task for each thread of the cluster. Workers may come, go, pause and freeze."""

    def __init__(self, setup: Setup, address: str, routes: list[RouteKey], clock: Clock) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install paretorisk with its 'cluster' extra") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._clock, self._sweep = clock, uuid.uuid4().hex
        self._packed_setup = pickle.dumps((setup, routes), pickle.HIGHEST_PROTOCOL)
        self._inbox: queue.SimpleQueue[Visit] = queue.SimpleQueue()
        self._contacts: dict[str, Contact] = {}
        self._threads: dict[str, int] = {}
        self._reports: dict[Contact, remote.Report] = {}
        self._seats: list[_Seat] = []
        self._running: dict[str, _Running] = {}
        self._exchange = RouteExchange()
        self._called = -math.inf
        self._errors = self._deaths = self._most_seats = 0
        self._warned = False
        self._call_roll()
        if not self._contacts:
            warn(f"the scheduler at {address} has no workers yet; waiting")

    def _call_roll(self) -> None:
        self._called = monotonic()
        try:
            self._threads = self._client.nthreads()
        except Exception as error:
            raise ParetoRiskError(f"lost the Dask scheduler: {error}") from None
        self._most_seats = max(self._most_seats, sum(self._threads.values()))
        for address in self._contacts.keys() - self._threads.keys():
            self._contacts.pop(address).close()
        for address in self._threads.keys() - self._contacts.keys():
            contact = Contact(self._client, address, self._sweep, self._packed_setup, self._inbox.put)
            self._contacts[address] = contact

    def _count_seats(self) -> None:
        """Find the workers that can take a task. While none can but one is getting ready, the clock waits."""
        self._seats, preparing = [], False
        for address, contact in self._contacts.items():
            report = self._reports.get(contact)
            if contact.silent or not contact.greeted or (report and report.paused):
                continue
            if report and report.enrolled and not report.loading:
                self._seats += [_Seat(contact, thread) for thread in range(self._threads[address])]
            else:
                preparing = True
        self._clock.hold(preparing and not self._seats)

    def _free_seat(self) -> _Seat | None:
        taken = {running.seat for running in self._running.values()}
        return next((seat for seat in self._seats if seat not in taken), None)

    @property
    def idle(self) -> bool:
        return self._free_seat() is not None

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def submit(self, task: Task) -> None:
        # The scheduler keeps a record for each prefix of a key, so all sweeps share theirs.
        seat, key = self._free_seat(), f"paretorisk-{uuid.uuid4().hex}"
        assert seat is not None
        name = f"task {key}"  # Dask would take the key itself for a reference to the task.
        packed = pickle.dumps((task, self._exchange.news_for(seat)), pickle.HIGHEST_PROTOCOL)
        arguments = self._sweep, name, packed, self._clock.remaining
        future = self._client.submit(remote.run, *arguments, key=key, workers=[seat.contact.address])
        self._running[name] = _Running(task, future, seat)
        future.add_done_callback(lambda _: seat.contact.note_end(name))

    def collect(self, deliver: Deliver) -> None:
        with suppress(queue.Empty):
            self._take(self._inbox.get(timeout=POLL_SECONDS), deliver)
        for _ in range(self._inbox.qsize()):
            self._take(self._inbox.get(), deliver)
        if monotonic() > self._called + ROLL_CALL_SECONDS:
            self._call_roll()
        for name, running in list(self._running.items()):
            contact = running.seat.contact
            dead = self._contacts.get(contact.address) is not contact
            if dead:
                self._count_death()
            if dead or contact.silent:
                self._take_back(name, deliver)
        self._count_seats()

    def _take(self, visit: Visit, deliver: Deliver) -> None:
        if isinstance(report := visit.outcome, Exception):
            self._count_error(report)
            return
        self._reports[visit.contact] = report._replace(answers={})
        if not (report.cached or self._warned):
            self._warned = True
            warn(f"on a worker of the cluster, {NO_CACHE}")
        for name, packed in report.answers.items():
            if name in self._running:
                self._deliver(name, pickle.loads(packed), deliver)
        for name, running in list(self._running.items()):
            if running.seat.contact is not visit.contact:
                continue
            if name in visit.ended and running.future.status == "error":
                self._count_error(running.future.exception())
            if name in visit.ended or (report.paused and name not in report.started):
                self._take_back(name, deliver)

    def _deliver(self, name: str, answer: Answer, deliver: Deliver) -> None:
        task = self._running[name].task
        if answer.verdict:
            self._running.pop(name).future.release()
            self._errors = self._deaths = 0
        self._exchange.note(answer)
        deliver(task, answer)

    def _take_back(self, name: str, deliver: Deliver) -> None:
        """A task that will bring no answer counts as stopped, so it is handed out again."""
        task, future, seat = self._running.pop(name)
        seat.contact.stop(name)
        future.release()
        deliver(task, Answer("stopped"))

    def _count_error(self, error: BaseException) -> None:
        self._errors += 1
        if self._errors >= MOST_ERRORS:
            raise ParetoRiskError(f"the cluster's workers cannot run this sweep: {error!r}")

    def _count_death(self) -> None:
        self._deaths += 1
        if self._deaths > MOST_ERRORS * self._most_seats:
            raise ParetoRiskError("the cluster's workers keep dying; their memory may be short")

    def stop(self) -> None:
        for name, running in self._running.items():
            running.seat.contact.stop(name)

    def close(self) -> None:
        self._clock.hold(False)
        for contact in self._contacts.values():
            contact.close()
        # The scheduler tells all at once, so a frozen worker costs the others nothing but this wait.
        with suppress(Exception):
            self._client.run(remote.end, self._sweep, on_error="ignore", callback_timeout=PARTING_SECONDS)
        self._client.close(timeout=2)
