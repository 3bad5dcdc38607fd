"""Workers in spawned local processes, each with its own warm solver.

They run this module, so a caller's script needs no `__main__` guard. Messages are pickles on their standard
input and output. A worker ends as soon as its input closes, so none outlives the sweep, even one that was
killed.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from subprocess import PIPE
from typing import IO, Any, TypeAlias

from paretorisk.errors import ParetoRiskError
from paretorisk.paths.network import RouteKey
from paretorisk.solver.clock import Clock
from paretorisk.workers.children import start_python
from paretorisk.workers.executor import POLL_SECONDS, Deliver, Executor, RouteExchange
from paretorisk.workers.tasks import Answer, Setup, Task, Worker
from paretorisk.workers.warmup import watching_compiler

STOP, COMPILING, READY = "stop", "compiling", "ready"
MOST_LOSSES = 3
"""A worker that dies is replaced. So many deaths for each, with no answer between, mean none can work."""

# The collector would take a third of the time that a worker needs to import its libraries.
_START = f"import gc; gc.set_threshold(300_000); from {__name__} import serve; serve()"


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


_Inbox: TypeAlias = "queue.SimpleQueue[tuple[_Process, Answer | str | None]]"


class _Process:
    """A worker, with a thread for each pipe so that the sweep never waits on one."""

    def __init__(self, greeting: object, inbox: _Inbox) -> None:
        # Away from the terminal, so that Ctrl-C reaches only the sweep, which stops its workers in order.
        self.process = start_python(_START, stdin=PIPE, stdout=PIPE, start_new_session=True)
        self.task: Task | None = None
        self.compiling = False
        self.outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self.outbox.put(greeting)
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=(inbox,), daemon=True).start()

    def _write(self) -> None:
        assert self.process.stdin
        with suppress(OSError), self.process.stdin as stream:
            while (message := self.outbox.get()) is not None:
                _send(stream, message)

    def _read(self, inbox: _Inbox) -> None:
        assert self.process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as stream:
            while True:
                inbox.put((self, pickle.load(stream)))
        inbox.put((self, None))

    def close(self) -> None:
        self.outbox.put(None)
        self.process.kill()
        self.process.wait()


class Processes(Executor):
    """A fixed number of local workers."""

    def __init__(self, setup: Setup, count: int, routes: list[RouteKey], clock: Clock) -> None:
        self._greeting, self._clock = (setup, routes), clock
        self._inbox: _Inbox = queue.SimpleQueue()
        self._workers = [_Process(self._greeting, self._inbox) for _ in range(count)]
        self._exchange = RouteExchange()
        self._losses = 0

    @property
    def idle(self) -> bool:
        return any(worker.task is None for worker in self._workers)

    @property
    def busy(self) -> bool:
        return any(worker.task for worker in self._workers)

    def submit(self, task: Task) -> None:
        worker = next(worker for worker in self._workers if worker.task is None)
        worker.task = task
        worker.outbox.put((task, self._exchange.news_for(worker)))

    def collect(self, deliver: Deliver) -> None:
        try:
            worker, answer = self._inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return
        if isinstance(answer, str):
            worker.compiling = answer == COMPILING
            self._hold_clock()
            return
        task = worker.task
        if answer is None:
            self._replace(worker)
            answer = Answer("stopped")
        else:
            self._losses = 0
            self._exchange.note(answer)
        if answer.verdict:
            worker.task = None
        if task:
            deliver(task, answer)

    def _hold_clock(self) -> None:
        """Time does not count while all that have a task are compiling."""
        compiling = [worker.compiling for worker in self._workers if worker.task]
        self._clock.hold(any(compiling) and all(compiling))

    def _replace(self, worker: _Process) -> None:
        worker.close()
        self._losses += 1
        if self._losses > MOST_LOSSES * len(self._workers):
            raise ParetoRiskError(
                "the worker processes keep dying; memory may be short, so try fewer --workers"
            )
        self._workers[self._workers.index(worker)] = _Process(self._greeting, self._inbox)
        self._hold_clock()

    def stop(self) -> None:
        for worker in self._workers:
            worker.outbox.put(STOP)

    def close(self) -> None:
        self._clock.hold(False)
        for worker in self._workers:
            worker.close()


def serve() -> None:
    """Be a worker, until standard input closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    stopped = threading.Event()

    def listen() -> None:
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                if message == STOP:
                    stopped.set()
                else:
                    messages.put(message)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        with watching_compiler(lambda compiling: _send(answers, COMPILING if compiling else READY)):
            setup, routes = messages.get()
            worker, clock = Worker(setup), Clock(should_stop=stopped.is_set)
            worker.core.offer(routes)
            while True:
                task, routes = messages.get()
                _send(answers, worker.run(task, routes, clock, lambda news: _send(answers, news)))
    except BrokenPipeError:
        os._exit(0)
