"""The one loop that every strategy runs in: tasks out, answers in, progress, saving and the deadline."""

from collections.abc import Callable

from paretorisk.run import Progress
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.strategies.advice import History
from paretorisk.strategies.base import Strategy
from paretorisk.workers.executor import Executor
from paretorisk.workers.tasks import Answer, Task

PROGRESS_SECONDS = 0.2
SAVE_SECONDS, SLOWEST_SAVE_SECONDS = 1.0, 4.0
"""News is saved after the first; a large run waits longer, up to the second, to keep saving cheap."""

GRACE_SECONDS = 0.7
"""How long stopped workers get to hand in what they have."""


class Runner:
    """Runs a strategy until it has no more tasks, its time is up, or it is asked to stop."""

    def __init__(
        self,
        strategy: Strategy,
        time_limit: float | None,
        should_stop: Callable[[], bool],
        save: Callable[[], None] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.strategy, self.ledger, self.history = strategy, Ledger(), History()
        self.clock = Clock(time_limit, self._poll)
        self._should_stop, self._save, self._on_progress = should_stop, save, on_progress
        self._progress_due = self._save_due = 0.0
        self._saved_version = strategy.front.version

    def run(self, executor: Executor) -> None:
        """Work, and close the executor."""
        try:
            while not self.clock.expired() and not self.strategy.infeasible:
                while executor.idle and (task := self.strategy.next_task()):
                    executor.submit(task)
                if not executor.busy and (executor.idle or self.strategy.complete):
                    return
                executor.collect(self._take)
            executor.stop()
            grace = Clock(GRACE_SECONDS)
            while executor.busy and not grace.expired():
                executor.collect(self._take)
        finally:
            executor.close()
            self._report()

    def _take(self, task: Task, answer: Answer) -> None:
        self.ledger.add(answer.ledger)
        self.ledger.counts["tasks"] += answer.verdict is not None
        self.strategy.take(task, answer)

    def _poll(self) -> bool:
        """Called whenever the clock is read, so also from deep inside a search in this process."""
        now, front = self.clock.elapsed, self.strategy.front
        if now >= self._progress_due:
            self._progress_due = now + PROGRESS_SECONDS
            self.history.note(now, front.tolerance)
            self._report()
        if self._save and now >= self._save_due and front.entries and front.version != self._saved_version:
            self._saved_version = front.version
            self._save()
            spent = self.clock.elapsed - now
            self._save_due = now + spent + max(min(20 * spent, SLOWEST_SAVE_SECONDS), SAVE_SECONDS, 2 * spent)
        return self._should_stop()

    def _report(self) -> None:
        if self._on_progress:
            strategy, front = self.strategy, self.strategy.front
            done, total = strategy.steps
            stalled = strategy.settings.tolerance is not None and self.history.stalled
            self._on_progress(
                Progress(
                    stage=f"{strategy.stage} (the tolerance has stopped falling)"
                    if stalled
                    else strategy.stage,
                    seconds=self.clock.elapsed,
                    plans=len(front.entries),
                    tolerance=front.tolerance,
                    gap=strategy.gap,
                    done=done,
                    total=total,
                )
            )
