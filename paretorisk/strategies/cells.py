"""A list of goals, each worked on within a budget and taken up again later if that runs out."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import Goal, Triple, triple
from paretorisk.objectives import OBJECTIVES
from paretorisk.solver.search import StopRule
from paretorisk.strategies.base import EFFORT_GROWTH, FIRST_EFFORT, MOST_FAILURES
from paretorisk.workers.tasks import Answer, Task


@dataclass(eq=False)
class Cell:
    """A goal and how far it has come.

    Attributes:
        weights: The normalised ones that it stands for, if any.
        inner: If its first turn does not close the gap, the bound need only hold within these tighter limits.
        gap: Between its bound and the best plan, where a strategy keeps track of that.
        enough: A bound at which its search may stop, whatever the gap.
    """

    goal: Goal
    origin: str
    weights: Triple | None = None
    inner: Triple | None = None
    bound: float = 0.0
    gap: float = 1.0
    enough: float = math.inf
    tries: int = 0
    failures: int = 0
    done: bool = False


Order = Callable[[Cell], tuple[float, ...]]


def by_turns(cell: Cell) -> tuple[float, ...]:
    """Of the cells that have had the fewest turns, the one with the widest gap goes first."""
    return cell.tries, -cell.gap


class Cells:
    """Starts with the payoff table: the best plan in each objective."""

    def __init__(self, front: Front, gap: float, payoff: bool = True, hasty: bool = False) -> None:
        """A `hasty` first turn stops at the root."""
        self._front, self._gap, self._hasty = front, gap, hasty
        self.out: dict[Task, Cell] = {}
        self.payoff = []
        for i in front.objectives if payoff else ():
            weights = triple(i == j for j in range(3))
            self.payoff.append(Cell(Goal(weights, front.limits), f"least {OBJECTIVES[i]}", weights))
        self.cells = list(self.payoff)
        self.infeasible = False

    @property
    def payoff_ready(self) -> bool:
        """Whether each objective has had its turn, and there is a plan."""
        return bool(self._front.entries) and all(cell.tries or cell.done for cell in self.payoff)

    def payoff_table(self) -> list[Triple]:
        """The objectives of the best plan in each."""
        best = (self._front.best(cell.goal) for cell in self.payoff)
        return [entry.solution.values for entry in best if entry]

    def next_task(self, most_tries: float = math.inf, order: Order = by_turns) -> Task | None:
        """For the first cell that is least in an `order`."""
        waiting = [
            c for c in self.cells if not c.done and c.failures < MOST_FAILURES and c.tries < most_tries
        ]
        free = (cell for cell in waiting if cell not in self.out.values())
        cell = min(free, key=order, default=None)
        if cell is None or self.infeasible:
            return None
        start = self._front.best(cell.goal)
        effort = 0 if self._hasty and not cell.tries else FIRST_EFFORT * EFFORT_GROWTH**cell.tries
        stop_rule = StopRule(gap=self._gap, bound=cell.enough, effort=effort)
        goal = cell.goal
        if cell.inner and cell.tries and start and self._gap:
            goal = replace(goal, limits=cell.inner)
            stop_rule = replace(stop_rule, bound=goal.value(start.solution.values) * (1 - self._gap))
        task = Task(goal, stop_rule, cell.origin, (start.solution,) if start else (), self._front.objectives)
        self.out[task] = cell
        return task

    def take(self, task: Task, answer: Answer) -> Cell:
        """Take in an answer, and return its cell."""
        cell = self.out.pop(task) if answer.verdict else self.out[task]
        refutations = self._front.proof.refutations
        own = task.goal == cell.goal
        for solution in answer.solutions:
            self._front.add(Entry(solution, task.origin, answer.gap if answer.verdict and own else None))
        self._front.prove(answer.inequalities)
        cell.tries += answer.verdict not in (None, "stopped")
        if self._front.proof.refutations > refutations:
            cell.failures += 1
            self.reopen()
            return cell
        cell.bound = max(cell.bound, answer.bound if own else 0.0)
        cell.failures += answer.verdict == "unproved"
        cell.done |= answer.verdict in ("settled", "infeasible")
        self.infeasible |= answer.verdict == "infeasible" and task.goal.limits == self._front.limits
        return cell

    def reopen(self) -> None:
        """After a refutation: forget every cell's bound, as one cell may have answered another."""
        for cell in self.cells:
            cell.bound, cell.done = 0.0, False


def ranges(table: list[Triple]) -> Triple:
    """Each objective's range in a payoff table; where it has none, its size, and failing that, 1."""
    columns = list(zip(*table, strict=True))
    return triple(max(c) - min(c) if max(c) - min(c) > 1e-9 * max(c) else max(c) or 1.0 for c in columns)
