"""Workers on a Dask cluster. The scenario goes to each once, and each thread keeps a warm solver."""

import pickle
import queue
import threading
import time
import uuid
from contextlib import suppress
from typing import Any

from paretorisk.errors import InputError, ParetoRiskError, warn
from paretorisk.paths.network import RouteKey
from paretorisk.solver.clock import Clock
from paretorisk.version import VERSION
from paretorisk.workers.executor import POLL_SECONDS, Deliver, Executor, RouteExchange
from paretorisk.workers.tasks import Answer, Setup, Task, Worker

CONNECT_SECONDS = 10
ROLL_CALL_SECONDS = 0.5
"""How often the sweep asks which workers there are, and a running task whether to stop."""

MOST_ERRORS = 5
"""So many tasks in a row that raise an error mean that the cluster cannot run this sweep."""

_workers: dict[tuple[str, int], Worker] = {}


def _run(sweep: str, version: str, packed_setup: bytes, name: str, packed: bytes, seconds: float) -> bytes:
    """Do a task on a worker of the cluster. Pickles keep Dask from walking through large arguments."""
    from distributed import Event, get_worker

    if version != VERSION:
        raise ParetoRiskError(f"a worker has paretorisk {VERSION}, not {version}")
    if (key := (sweep, threading.get_ident())) not in _workers:
        for old in [old for old in list(_workers) if old[1] == key[1]]:
            del _workers[old]
        setup, routes = pickle.loads(packed_setup)
        _workers[key] = Worker(setup)
        _workers[key].core.offer(routes)
    asked = time.monotonic()

    def should_stop() -> bool:
        nonlocal asked
        if time.monotonic() < asked + ROLL_CALL_SECONDS:
            return False
        asked = time.monotonic()
        return bool(Event(sweep).is_set())

    def report(news: Answer) -> None:
        get_worker().log_event(sweep, [name, pickle.dumps(news)])

    task, routes = pickle.loads(packed)
    return pickle.dumps(_workers[key].run(task, routes, Clock(seconds, should_stop), report))


def _release(sweep: str) -> None:
    for key in [key for key in list(_workers) if key[0] == sweep]:
        _workers.pop(key, None)


class Cluster(Executor):
    """One task for each thread of the cluster. Workers may come and go."""

    def __init__(self, setup: Setup, address: str, routes: list[RouteKey], clock: Clock) -> None:
        try:
            from distributed import Client, Event
        except ImportError:
            raise InputError("--scheduler needs Dask: install paretorisk with its 'cluster' extra") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._clock, self._sweep = clock, f"paretorisk-{uuid.uuid4().hex}"
        self._stopped = Event(self._sweep, client=self._client)
        self._packed_setup = pickle.dumps((setup, routes), pickle.HIGHEST_PROTOCOL)
        self._setup: Any = None
        self._inbox: queue.SimpleQueue[tuple[str, bytes | None]] = queue.SimpleQueue()
        self._running: dict[str, tuple[Task, Any, tuple[str, int]]] = {}
        self._exchange = RouteExchange()
        self._seats: list[tuple[str, int]] = []
        self._called = -ROLL_CALL_SECONDS
        self._errors = 0
        self._client.subscribe_topic(self._sweep, lambda event: self._inbox.put(tuple(event[1])))
        self._free = self._free_seats()
        if not self._free:
            warn(f"the scheduler at {address} has no workers yet; waiting")

    def _free_seats(self) -> list[tuple[str, int]]:
        if self._clock.elapsed > self._called + ROLL_CALL_SECONDS:
            self._called = self._clock.elapsed
            try:
                threads = self._client.nthreads()
            except Exception as error:
                raise ParetoRiskError(f"lost the Dask scheduler: {error}") from None
            self._seats = [(address, i) for address, count in threads.items() for i in range(count)]
        taken = {seat for _, _, seat in self._running.values()}
        return [seat for seat in self._seats if seat not in taken]

    @property
    def idle(self) -> bool:
        self._free = self._free_seats()
        return bool(self._free)

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def submit(self, task: Task) -> None:
        seat, name = self._free[0], f"{self._sweep}-{uuid.uuid4().hex}"
        if self._setup is None or self._setup.status in ("error", "cancelled", "lost"):
            # As the result of a task, the set-up is fetched once by each worker, and remade if they all die.
            self._setup = self._client.submit(bytes, self._packed_setup, key=f"{name}-setup")
        packed = pickle.dumps((task, self._exchange.news_for(seat)), pickle.HIGHEST_PROTOCOL)
        arguments = self._sweep, VERSION, self._setup, f"task {name}", packed, self._clock.remaining
        future = self._client.submit(_run, *arguments, key=name, workers=[seat[0]], allow_other_workers=True)
        self._running[f"task {name}"] = task, future, seat
        future.add_done_callback(lambda _: self._inbox.put((f"task {name}", None)))

    def collect(self, deliver: Deliver) -> None:
        try:
            name, news = self._inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return
        if name not in self._running:
            return
        task, future, _ = self._running[name]
        answer = pickle.loads(news) if news else self._result(future)
        if answer.verdict:
            del self._running[name]
        self._exchange.note(answer)
        deliver(task, answer)

    def _result(self, future: Any) -> Answer:
        """A task's answer. One that was lost with its worker counts as stopped, so it is handed out again."""
        try:
            answer: Answer = pickle.loads(future.result(timeout=2 * ROLL_CALL_SECONDS))
        except TimeoutError:
            return Answer("stopped")
        except BaseException as error:
            self._errors += 1
            if self._errors >= MOST_ERRORS or isinstance(error, KeyboardInterrupt):
                raise ParetoRiskError(f"the cluster's workers cannot run this sweep: {error!r}") from None
            return Answer("stopped")
        self._errors = 0
        return answer

    def stop(self) -> None:
        with suppress(Exception):
            self._stopped.set()

    def close(self) -> None:
        self.stop()
        with suppress(Exception):
            self._client.run(_release, self._sweep, wait=True, on_error="ignore", callback_timeout=1)
        self._client.close(timeout=2)
