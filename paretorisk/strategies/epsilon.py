"""The adaptive epsilon-constraint method.

For a corner u of the region that the plans found do not dominate, the core seeks the least s with every
objective at most s * u. It either finds a plan well inside the corner, which splits it, or proves that there
is none. The front is within the tolerance once that is proved for every corner, unsupported points included.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from paretorisk.front.archive import RESOLUTION, Entry, Front, ratio_for
from paretorisk.front.thinning import thinned
from paretorisk.solver.goal import Goal
from paretorisk.solver.search import StopRule
from paretorisk.strategies.agenda import Agenda
from paretorisk.strategies.base import EFFORT_GROWTH, FIRST_EFFORT, Settings, Strategy
from paretorisk.strategies.cells import Cells, described
from paretorisk.workers.tasks import Answer, Task

WORTH_ADDING = 1 / 3
"""A plan joins the front if it is inside a corner by this fraction of the tolerance."""

STEP = 0.5
"""A corner that has resisted need only cut its tolerance to this fraction: a near aim prunes better."""

FINEST_STEP = 0.002
"""Below this tolerance a tree is asked for the final one at once."""


class Adaptive(Strategy):
    """Runs until the tolerance is proved."""

    def __init__(self, settings: Settings, front: Front, saved: Mapping[str, Any]) -> None:
        super().__init__(settings, front, saved)
        self.tolerance = settings.tolerance or 0.0
        self._payoff = Cells(front, settings.gap, hasty=True)
        self._payoff_done = bool(saved.get("payoff_done")) and bool(front.entries)
        self._agenda = Agenda(front)

    def next_task(self) -> Task | None:
        self._payoff_done |= self._payoff.payoff_ready
        if not self._payoff_done:
            self.stage = "Payoff table"
            task = self._payoff.next_task(1 if self.front.entries else math.inf)
            # With its last rows still out, an idle worker may as well start on the corners.
            if task or not self.front.entries:
                return task
        self.stage = "Refining"
        if (chosen := self._agenda.next_corner(ratio_for(self.tolerance))) is None:
            return None
        corner, ratio, turns = chosen
        aim = self.tolerance
        if turns.overruns and (step := STEP * min(1 / max(ratio, 1e-9) - 1, 10.0)) > FINEST_STEP:
            aim = max(aim, step)
        effort = FIRST_EFFORT * EFFORT_GROWTH**turns.overruns if turns.visits else 0
        goal = Goal(limits=self.front.limits, corner=corner)
        # A little more is asked than is needed, as the core's bounds may fall short by its own precision.
        stop_rule = StopRule(
            bound=ratio_for(aim) * (1 + RESOLUTION / 5), value=self._inside(aim), effort=effort
        )
        return Task(goal, stop_rule, f"corner {described(corner, ' < ')}", self.front.around(corner))

    @staticmethod
    def _inside(tolerance: float) -> float:
        return 1 / (1 + max(WORTH_ADDING * tolerance, RESOLUTION / 2))

    def take(self, task: Task, answer: Answer) -> None:
        if not task.goal.corner:
            self._payoff.take(task, answer)
            self.infeasible = self._payoff.infeasible
            return
        self.front.prove(answer.inequalities)
        if answer.value <= self._inside(self.tolerance) and answer.bound < ratio_for(self.tolerance):
            self.front.add(Entry(answer.solutions[0], task.origin, answer.gap))
        if answer.verdict:
            self._agenda.done(task.goal.corner, answer)

    @property
    def complete(self) -> bool:
        return self.front.tolerance is not None and self.front.tolerance <= self.tolerance

    def listed(self, hurry: Callable[[], bool]) -> Front:
        if self.settings.keep_all or not self.tolerance:
            return self.front
        return thinned(self.front, self.tolerance, hurry)

    def state(self) -> dict[str, Any]:
        return {"payoff_done": self._payoff_done}
