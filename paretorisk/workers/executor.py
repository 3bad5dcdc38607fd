"""Who does a sweep's tasks: the interface, and the executor of one that works in this process."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from paretorisk.paths.network import RouteKey
from paretorisk.solver.clock import Clock
from paretorisk.workers.tasks import Answer, Task, Worker

Deliver = Callable[[Task, Answer], None]

POLL_SECONDS = 0.1


class Executor(ABC):
    """Takes tasks while it is `idle`. Every task ends in exactly one answer with a verdict."""

    @property
    @abstractmethod
    def idle(self) -> bool:
        """Whether it has room for a task."""

    @property
    @abstractmethod
    def busy(self) -> bool:
        """Whether an answer is still to come."""

    @abstractmethod
    def submit(self, task: Task) -> None:
        """Start a task."""

    @abstractmethod
    def collect(self, deliver: Deliver) -> None:
        """Wait a moment, and deliver whatever has come in."""

    @abstractmethod
    def stop(self) -> None:
        """Ask running tasks to end with what they have."""

    @abstractmethod
    def close(self) -> None:
        """Let the workers go."""


class RouteExchange:
    """Passes the routes of each worker's plans on to the others."""

    MOST = 300
    """The latest this many go with a task; a master that is handed more only has to clear them out again."""

    def __init__(self) -> None:
        self._known: set[RouteKey] = set()
        self._log: list[RouteKey] = []
        self._read: dict[object, int] = {}

    def note(self, answer: Answer) -> None:
        """Remember the new routes of an answer."""
        for solution in answer.solutions:
            fresh = [key for key in solution.routes if key not in self._known]
            self._known.update(fresh)
            self._log += fresh

    def news_for(self, worker: object) -> list[RouteKey]:
        """The routes that have come in since this worker's last task."""
        start, self._read[worker] = self._read.get(worker, 0), len(self._log)
        return self._log[max(start, len(self._log) - self.MOST) :]


class InProcess(Executor):
    """Does each task in this process, when it is collected."""

    def __init__(self, worker: Worker, clock: Clock) -> None:
        self._worker, self._clock = worker, clock
        self._task: Task | None = None

    @property
    def idle(self) -> bool:
        return self._task is None

    @property
    def busy(self) -> bool:
        return self._task is not None

    def submit(self, task: Task) -> None:
        self._task = task

    def collect(self, deliver: Deliver) -> None:
        if task := self._task:
            answer = self._worker.run(task, [], self._clock, lambda news: deliver(task, news))
            self._task = None
            deliver(task, answer)

    def stop(self) -> None:
        """The worker reads the sweep's own clock."""

    def close(self) -> None:
        """There is nothing to let go."""
