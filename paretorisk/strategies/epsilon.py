"""The adaptive epsilon-constraint method.

For a corner u of the region that the plans found do not dominate, the core seeks the least s with every
objective at most s * u. It either finds a plan well inside the corner, which splits it, or proves that there
is none. The front is within the tolerance once that is proved for every corner, unsupported points included.

Half of the work goes to the worst corner, which sets the tolerance. The other half goes to the corners that
have had the least, so that one hard corner cannot starve the rest.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from paretorisk.solver.goal import Goal, Triple, triple
from paretorisk.solver.search import Enough
from paretorisk.strategies.base import EFFORT_GROWTH, FIRST_EFFORT, MOST_FAILURES, Settings, Strategy
from paretorisk.strategies.cells import Cells, described
from paretorisk.strategies.front import RESOLUTION, Entry, Front, share_for
from paretorisk.strategies.tasks import Answer, Task
from paretorisk.strategies.thinning import thinned

WORTH_ADDING = 1 / 3
"""A plan joins the front if it is inside a corner by this share of the tolerance."""

STRIDE = 0.5
"""A corner that has resisted is only asked to cut its tolerance to this share: a near aim prunes better."""

LAST_STRIDE = 0.002
"""Below this tolerance a tree is asked for the final one at once."""


@dataclass
class _Turns:
    """What a corner has had: visits in all, those on which the budget ran out, and failures of HiGHS."""

    visits: int = 0
    overruns: int = 0
    failures: int = 0


class Adaptive(Strategy):
    """Runs until the tolerance is proved."""

    def __init__(self, settings: Settings, front: Front, saved: Mapping[str, Any]) -> None:
        super().__init__(settings, front, saved)
        self.tolerance = settings.tolerance or 0.0
        self._payoff = Cells(front, settings.gap, hasty=True)
        self._payoff_done = bool(saved.get("payoff_done")) and bool(front.entries)
        self._turns: dict[Triple, _Turns] = {}
        self._out: dict[Task, tuple[bool, Triple]] = {}
        self._spent = {True: 0, False: 0}

    def next_task(self) -> Task | None:
        """See `Strategy`."""
        self._payoff_done |= self._payoff.payoff_ready
        if not self._payoff_done:
            self.stage = "Payoff table"
            task = self._payoff.next_task(1 if self.front.entries else math.inf)
            # With its last rows still out, an idle worker may as well start on the corners.
            if task or not self.front.entries:
                return task
        self.stage = "Refining"
        worst_first = self._spent[True] <= self._spent[False]
        if (at := self._choose(worst_first)) is None:
            return None
        corner, share = triple(self.front.corners[at]), float(self.front.shares[at])
        turns = self._turns.setdefault(corner, _Turns())
        aim = self.tolerance
        if turns.overruns and (stride := STRIDE * min(1 / max(share, 1e-9) - 1, 10.0)) > LAST_STRIDE:
            aim = max(aim, stride)
        effort = FIRST_EFFORT * EFFORT_GROWTH**turns.overruns if turns.visits else 0
        goal = Goal(limits=self.front.limits, corner=corner)
        # A little more is asked than is needed, as the core's bounds may fall short by its own precision.
        enough = Enough(bound=share_for(aim) * (1 + RESOLUTION / 5), value=self._inside(aim), effort=effort)
        task = Task(goal, enough, f"corner {described(corner, ' < ')}", self.front.around(corner))
        self._out[task] = worst_first, triple(value * (1 + min(share, 1.0)) / 2 for value in corner)
        return task

    @staticmethod
    def _inside(tolerance: float) -> float:
        return 1 / (1 + max(WORTH_ADDING * tolerance, RESOLUTION / 2))

    def _choose(self, worst_first: bool) -> int | None:
        front = self.front
        unproved = (front.shares < share_for(self.tolerance)).nonzero()[0]
        order = unproved[np.argsort(front.shares[unproved], kind="stable")]
        if self._out:
            # A corner that the plan of a running task is likely to split can wait.
            likely = np.array([point for _, point in self._out.values()])
            near = np.any(np.all(front.corners[order, None] >= likely[None], axis=2), axis=1)
            order = np.concatenate((order[~near], order[near]))
        busy, best, fewest = {task.goal.corner for task in self._out}, None, math.inf
        for at in order.tolist():
            corner = triple(front.corners[at].tolist())
            turns = self._turns.get(corner) or _Turns()
            if corner in busy or turns.failures >= MOST_FAILURES:
                continue
            if worst_first or not turns.visits:
                return int(at)
            if turns.overruns < fewest:
                best, fewest = at, turns.overruns
        return best

    def take(self, task: Task, answer: Answer) -> None:
        """See `Strategy`."""
        if not task.goal.corner:
            self._payoff.take(task, answer)
            self.infeasible = self._payoff.infeasible
            return
        self.front.prove(answer.floors)
        if answer.value <= self._inside(self.tolerance) and answer.bound < share_for(self.tolerance):
            self.front.add(Entry(answer.solutions[0], task.origin, answer.gap))
        if answer.verdict:
            self._spent[self._out.pop(task)[0]] += 1 + answer.ledger.counts["master_solves"]
            turns = self._turns[task.goal.corner]
            turns.overruns += answer.verdict == "out_of_effort" and turns.visits > 0
            turns.failures += answer.verdict == "unproved"
            turns.visits += 1

    @property
    def complete(self) -> bool:
        """See `Strategy`."""
        return self.front.tolerance is not None and self.front.tolerance <= self.tolerance

    def listed(self, hurry: Callable[[], bool]) -> Front:
        """See `Strategy`."""
        if self.settings.keep_all or not self.tolerance:
            return self.front
        return thinned(self.front, self.tolerance, hurry)

    def state(self) -> dict[str, Any]:
        """See `Strategy`."""
        return {"payoff_done": self._payoff_done}
