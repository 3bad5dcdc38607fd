"""The adaptive epsilon-constraint method.

For a corner u of the region that the plans found do not dominate, a worker seeks the least s with every
objective at most s * u. It either finds a plan well inside the corner, which splits it, or proves that there
is none. The front is within the tolerance once that is proved for every corner, unsupported points included.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from paretorisk.front.archive import Front
from paretorisk.front.goal import Goal, triple
from paretorisk.front.thinning import thinned
from paretorisk.solver.refining.part import Refined
from paretorisk.solver.search import StopRule
from paretorisk.strategies.agenda import Agenda
from paretorisk.strategies.base import Settings, Strategy
from paretorisk.strategies.cells import Cells
from paretorisk.workers.tasks import Answer, Task


@dataclass
class _Turn:
    """A part that is out: the front's refutations when it left, and how much of its news is taken in."""

    refutations: int
    entries: int = 0
    rows: int = 0


class Adaptive(Strategy):
    """Runs until the tolerance is proved."""

    def __init__(self, settings: Settings, front: Front, saved: Mapping[str, Any]) -> None:
        super().__init__(settings, front, saved)
        self.tolerance = settings.tolerance or 0.0
        self._payoff = Cells(front, settings.gap, hasty=True)
        self._payoff_done = bool(saved.get("payoff_done")) and bool(front.entries)
        self._agenda = Agenda(front, self.tolerance)
        self._out: dict[Task, _Turn] = {}

    def next_task(self) -> Task | None:
        self._payoff_done |= self._payoff.payoff_ready
        if not self._payoff_done:
            self.stage = "Payoff table"
            task = self._payoff.next_task(1 if self.front.entries else math.inf)
            # With its last rows still out, an idle worker may as well start on the corners.
            if task or not self.front.entries:
                return task
        self.stage = "Refining"
        if (part := self._agenda.next_part()) is None:
            return None
        starts = self.front.around(triple(part.corners[0]))
        task = Task(Goal(), StopRule(), "a part of the front", starts, part=part)
        self._out[task] = _Turn(self.front.proof.refutations)
        return task

    def take(self, task: Task, answer: Answer) -> None:
        if not task.part:
            self._payoff.take(task, answer)
            self.infeasible = self._payoff.infeasible
            return
        if answer.refined:
            self._take_news(self._out[task], answer.refined)
        if answer.verdict:
            del self._out[task]
            self._agenda.done(task.part, None if answer.verdict == "stopped" else answer.refined)

    def _take_news(self, turn: _Turn, news: Refined) -> None:
        """A part's rows rest on one another and on those that it was given, so any refutation ends them."""
        for entry in news.entries[turn.entries :]:
            self.front.add(entry)
        if turn.refutations == self.front.proof.refutations and not news.refuted:
            self.front.prove(rows=news.rows[turn.rows :])
        turn.entries, turn.rows = max(turn.entries, len(news.entries)), max(turn.rows, len(news.rows))

    @property
    def complete(self) -> bool:
        return self.front.tolerance is not None and self.front.tolerance <= self.tolerance

    def listed(self, hurry: Callable[[], bool]) -> Front:
        if self.settings.keep_all or not self.tolerance:
            return self.front
        return thinned(self.front, self.tolerance, hurry)

    def state(self) -> dict[str, Any]:
        return {"payoff_done": self._payoff_done}
