"""The unit of a sweep's work, and the warm solver that does it wherever it runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from paretorisk.front.goal import Goal, Inequality, inequality_of
from paretorisk.front.solution import Solution
from paretorisk.paths.network import Network, RouteKey
from paretorisk.solver.assembly import assemble
from paretorisk.solver.clock import Clock, Ledger, Stopped
from paretorisk.solver.core import Core, Verdict
from paretorisk.solver.pricing.labelling import LabelPricer
from paretorisk.solver.pricing.pricer import Pricer
from paretorisk.solver.refining.part import NEWS_SECONDS, Part, Refined
from paretorisk.solver.refining.refiner import Refiner
from paretorisk.solver.search import Search, StopRule
from paretorisk.solver.tiebreak import break_ties


@dataclass(frozen=True, eq=False)
class Task:
    """One call of the core, or other work for a worker.

    Attributes:
        origin: In words, for the plans that it finds.
        tie_break: Objectives in which its plan should not be dominated.
        assemble: If given, no goal is solved: plans are made of Pareto-optimal routes, to this tolerance.
        part: If given, no goal is solved: this part of the front is refined.
    """

    goal: Goal
    stop_rule: StopRule
    origin: str
    starts: tuple[Solution, ...] = ()
    tie_break: tuple[int, ...] = ()
    assemble: float | None = None
    part: Part | None = None


@dataclass(frozen=True)
class Answer:
    """What a task found and proved. `verdict` is None in news from a task that is still running."""

    verdict: Verdict | None
    solutions: tuple[Solution, ...] = ()
    value: float = math.inf
    bound: float = 0.0
    inequalities: tuple[Inequality, ...] = ()
    ledger: Ledger = field(default_factory=Ledger)
    refined: Refined | None = None

    @property
    def gap(self) -> float | None:
        """(value - bound) / value."""
        if self.value == math.inf:
            return None
        return max(0.0, 1 - self.bound / self.value) if self.value else 0.0


@dataclass(frozen=True)
class Setup:
    """What a worker needs before its first task. `cold` forgets all between tasks, for comparison."""

    network: Network
    labelling: bool = False
    cold: bool = False


class Worker:
    """Does tasks on one warm core."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.core = self._new_core()
        self._refiner: Refiner | None = None

    def _new_core(self) -> Core:
        return Core(self._setup.network, LabelPricer if self._setup.labelling else Pricer)

    def run(
        self, task: Task, routes: list[RouteKey], clock: Clock, on_news: Callable[[Answer], None]
    ) -> Answer:
        """Do a task, with routes that other workers have found."""
        cold = self._setup.cold
        core = self.core = self._new_core() if cold else self.core
        core.offer(routes)
        if task.assemble is not None:
            return self._assemble(task.assemble, clock)
        if task.part:
            return self._refine(task.part, task.starts, clock, on_news)
        told, due = None, clock.elapsed + NEWS_SECONDS

        def report(search: Search) -> None:
            nonlocal told, due
            if clock.elapsed > due and search.best and search.best is not told:
                told, due = search.best, clock.elapsed + NEWS_SECONDS
                on_news(
                    Answer(
                        None, (told,), search.value, search.bound, (inequality_of(task.goal, search.bound),)
                    )
                )

        outcome = core.solve(task.goal, task.stop_rule, clock, () if cold else task.starts, report)
        # Within a gap, another weighting's plan is as good as any for a sum of several objectives.
        is_known = outcome.solution in task.starts and sum(map(bool, task.goal.weights)) > 1
        if not (is_known and task.stop_rule.gap):
            outcome = break_ties(core, task.goal, outcome, task.tie_break, task.stop_rule.gap, clock)
        verdict = "stopped" if clock.expired() and task.tie_break else outcome.verdict
        solutions = (outcome.solution,) if outcome.solution else ()
        inequalities = (*outcome.inequalities, inequality_of(task.goal, outcome.bound))
        return Answer(verdict, solutions, outcome.value, outcome.bound, inequalities, outcome.ledger)

    def _refine(
        self, part: Part, starts: tuple[Solution, ...], clock: Clock, on_news: Callable[[Answer], None]
    ) -> Answer:
        if not self._refiner or self._refiner.core is not self.core:
            self._refiner = Refiner(self.core)
        ledger = Ledger()
        refined = self._refiner.refine(
            part, starts, clock, ledger, lambda news: on_news(Answer(None, refined=news))
        )
        return Answer("stopped" if clock.expired() else "settled", ledger=ledger, refined=refined)

    def _assemble(self, tolerance: float, clock: Clock) -> Answer:
        ledger = Ledger()
        try:
            with ledger.phase("pricing"):
                solutions, inequalities = assemble(self.core, tolerance, clock)
        except Stopped:
            return Answer("stopped", ledger=ledger)
        return Answer("settled", tuple(solutions), inequalities=tuple(inequalities), ledger=ledger)
