"""The bi-criteria labelling strategy, after section 5 of Touati-Moungla, Belotti, Jost and Liberti.

It first assembles plans from each truck's routes that are Pareto-optimal in cost and total risk. With those
two objectives and equal loading that alone proves the front. Whatever corners remain go to the core, whose
pricer then adds the routes that are Pareto-optimal in reduced cost and total risk. Its guarantee is the
adaptive method's.
"""

from collections.abc import Mapping
from typing import Any

from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import Goal
from paretorisk.solver.search import StopRule
from paretorisk.strategies.base import Settings
from paretorisk.strategies.epsilon import Adaptive
from paretorisk.workers.tasks import Answer, Task


class Labelling(Adaptive):
    """Runs until the tolerance is proved."""

    def __init__(self, settings: Settings, front: Front, saved: Mapping[str, Any]) -> None:
        super().__init__(settings, front, saved)
        earlier = saved.get("assembled")
        self._assembled = earlier is not None and earlier <= self.tolerance
        self._assembling = False

    def next_task(self) -> Task | None:
        """The payoff table goes first, as it gives plans soonest."""
        if self._assembled or not (self._payoff_done or self._payoff.payoff_ready):
            return super().next_task()
        if self._assembling:
            return None
        self.stage, self._assembling = "Labelling routes", True
        return Task(Goal(), StopRule(), "assembled from Pareto-optimal routes", assemble=self.tolerance)

    def take(self, task: Task, answer: Answer) -> None:
        if task.assemble is None:
            super().take(task, answer)
            return
        self._assembling, self._assembled = False, answer.verdict != "stopped"
        for solution in answer.solutions:
            self.front.add(Entry(solution, task.origin))
        self.front.prove(answer.inequalities)

    def state(self) -> dict[str, Any]:
        return super().state() | {"assembled": self.tolerance if self._assembled else None}
