"""Workers on a Dask cluster. The scenario goes to each once, and each thread keeps a warm solver."""

import math
import pickle
import queue
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from paretorisk.errors import InputError, ParetoRiskError, warn
from paretorisk.paths.network import RouteKey
from paretorisk.solver.clock import Clock
from paretorisk.version import VERSION
from paretorisk.workers import remote
from paretorisk.workers.executor import POLL_SECONDS, Deliver, Executor, RouteExchange
from paretorisk.workers.tasks import Answer, Setup, Task
from paretorisk.workers.warmup import NO_CACHE

CONNECT_SECONDS = 10
ROLL_CALL_SECONDS = 0.5
"""How often the sweep asks which workers there are."""

NEWS_SECONDS = 1.0
"""How often it asks them for news, while some task has been running for that long."""

MOST_ERRORS = 5
"""So many tasks in a row that raise an error mean that the cluster cannot run this sweep."""


def _in_background(work: Callable[..., object], *arguments: object) -> None:
    """A worker that is slow to answer must not hold up the sweep."""
    threading.Thread(target=work, args=arguments, daemon=True).start()


class Cluster(Executor):
    """One task for each thread of the cluster. Workers may come and go."""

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
        self._setup: Any = None
        self._inbox: queue.SimpleQueue[tuple[str, bytes | None]] = queue.SimpleQueue()
        self._running: dict[str, tuple[Task, Any, tuple[str, int]]] = {}
        self._exchange = RouteExchange()
        self._seats: list[tuple[str, int]] = []
        self._called = -math.inf
        self._errors = 0
        # By address: None while a worker prepares, then whether it can keep its compiled code.
        self._prepared: dict[str, bool | None] = {}
        self._warned, self._closed = False, threading.Event()
        self._free = self._free_seats()
        _in_background(self._fetch_news)
        if not self._prepared:
            warn(f"the scheduler at {address} has no workers yet; waiting")

    def _ask(self, function: Callable[[str], Any]) -> dict[str, Any]:
        """Call a function on every worker that answers in time."""
        with suppress(Exception):
            return dict(self._client.run(function, self._sweep, on_error="ignore", callback_timeout=1))
        return {}

    def _prepare(self, address: str) -> None:
        """A worker that fails at this gets tasks all the same, and their errors say what is wrong."""
        cached = True
        with suppress(Exception):
            cached = self._client.run(remote.prepare, workers=[address])[address]
        self._prepared[address] = cached

    def _fetch_news(self) -> None:
        earlier: set[str] = set()
        while not self._closed.wait(NEWS_SECONDS):
            if earlier & (running := set(self._running)):
                for news in self._ask(remote.fetch_news).values():
                    for item in news.items():
                        self._inbox.put(item)
            earlier = running

    def _free_seats(self) -> list[tuple[str, int]]:
        if monotonic() > self._called + ROLL_CALL_SECONDS:
            self._called = monotonic()
            try:
                threads = self._client.nthreads()
            except Exception as error:
                raise ParetoRiskError(f"lost the Dask scheduler: {error}") from None
            self._seats = [(address, i) for address, count in threads.items() for i in range(count)]
            for address in threads.keys() - self._prepared.keys():
                self._prepared[address] = None
                _in_background(self._prepare, address)
        ready = [seat for seat in self._seats if self._prepared[seat[0]] is not None]
        self._clock.hold(bool(self._seats) and not ready)
        if False in self._prepared.values() and not self._warned:
            self._warned = True
            warn(f"on a worker of the cluster, {NO_CACHE}")
        taken = {seat for _, _, seat in self._running.values()}
        return [seat for seat in ready if seat not in taken]

    @property
    def idle(self) -> bool:
        self._free = self._free_seats()
        return bool(self._free)

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def submit(self, task: Task) -> None:
        # The scheduler keeps a record for each prefix of a key, so all sweeps share theirs.
        seat, token = self._free[0], uuid.uuid4().hex
        name = f"paretorisk-{token}"
        if self._setup is None or self._setup.status in ("error", "cancelled", "lost"):
            # As the result of a task, the set-up is fetched once by each worker, and remade if they all die.
            self._setup = self._client.submit(bytes, self._packed_setup, key=f"paretorisk-setup-{token}")
        packed = pickle.dumps((task, self._exchange.news_for(seat)), pickle.HIGHEST_PROTOCOL)
        arguments = self._sweep, VERSION, self._setup, f"task {name}", packed, self._clock.remaining
        future = self._client.submit(
            remote.run, *arguments, key=name, workers=[seat[0]], allow_other_workers=True
        )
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
        _in_background(self._ask, remote.stop)

    def close(self) -> None:
        self._closed.set()
        self._clock.hold(False)
        self._ask(remote.stop)
        self._client.close(timeout=2)
