"""One plan: the best for a weighted sum of the objectives, under limits."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from paretorisk.api.blaming import explained
from paretorisk.api.interrupts import stoppable
from paretorisk.api.translation import (
    Translator,
    limit_triple,
    saved_hint,
    timings_of,
    warn_if_refuted,
    weight_triple,
    with_refutation,
)
from paretorisk.api.warmup import warm_up
from paretorisk.api.what_ifs import Baseline, refuse_to_replace, resolved
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.front.archive import Entry
from paretorisk.front.goal import Goal, Triple, described, triple
from paretorisk.front.refuting import REFUTED
from paretorisk.front.solution import Solution
from paretorisk.io.run_file import save_run
from paretorisk.io.run_output import claimed
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.objectives import OBJECTIVES, checked_gap, checked_number, checked_values, checked_weights
from paretorisk.run import UNPROVED, Progress, Run, Status
from paretorisk.scenario import Scenario
from paretorisk.solver.clock import Clock, Ledger
from paretorisk.solver.core import Core, Outcome
from paretorisk.solver.pool import Pool
from paretorisk.solver.search import Search, StopRule
from paretorisk.solver.tiebreak import break_ties
from paretorisk.strategies.base import FIRST_EFFORT
from paretorisk.strategies.weighted import normalised
from paretorisk.validation.fingerprint import record_of

PAYOFF_GAP = 0.005
"""The payoff table only sets the scale of the weights, so it is no more exact than this."""


class Solver:
    """Solves one scenario again and again, keeping its routes and its warm master between calls.

    The what-ifs are as in `solve`, and hold for every call.

    >>> solver = Solver("synthetic31")
    >>> cheapest = solver.solve({"cost": 1}).plans[0]
    >>> fairer = solver.solve({"cost": 1}, limits={"max_risk": 0.9 * cheapest.max_risk}).plans[0]
    >>> fairer.cost > cheapest.cost
    True
    """

    def __init__(
        self,
        scenario: Scenario | StrPath,
        *,
        close: str | Iterable[str] | None = None,
        caps: Mapping[str, float] | None = None,
        baseline: Baseline | None = None,
        most_rise: float | str | None = None,
        single_route: bool = False,
    ) -> None:
        self._scenario = as_scenario(scenario)
        self._what_ifs = resolved(self._scenario, close, caps, baseline, most_rise, single_route)
        self._network = self._what_ifs.network(self._scenario)
        self._translator = Translator(self._network)
        self._core: Core | None = None

    def solve(
        self,
        raw_weights: Mapping[str, float],
        *,
        limits: Mapping[str, float] | None = None,
        gap: float | str = 0.005,
        time_limit: float | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> Run:
        """Minimise the objectives times `raw_weights`. Other arguments and the result are as in `solve`."""
        return self._solve(raw_weights, False, limits, gap, time_limit, on_progress, should_stop)

    def _solve(
        self,
        weights: Mapping[str, float],
        relative: bool,
        limits: Mapping[str, float] | None,
        gap: float | str,
        time_limit: float | None,
        on_progress: Callable[[Progress], None] | None,
        should_stop: Callable[[], bool] | None,
    ) -> Run:
        weights, limits, gap = checked_weights(weights), checked_values(limits, "limit"), checked_gap(gap)
        time_limit = None if time_limit is None else checked_number(time_limit, "the time limit")
        warm_up(on_progress)
        with stoppable(should_stop) as stop:
            clock, ledger = Clock(time_limit, stop), Ledger()
            core = self._core = self._core or Core(self._network)
            goal = Goal(weight_triple(weights), limit_triple(limits))
            start = self._what_ifs.start(lambda plan: self._translator.entry(plan, Pool(self._network)))
            starts = [start.solution] if start else []

            def report(stage: str, search: Search | None = None) -> None:
                if on_progress:
                    left = (
                        max(0.0, 1 - search.bound / search.value)
                        if search and 0 < search.value < math.inf
                        else None
                    )
                    on_progress(
                        Progress(stage=stage, seconds=clock.elapsed, plans=int(left is not None), gap=left)
                    )

            if relative:
                report("Payoff table")
                table = _payoff_table(core, goal.limits, starts, Clock(clock.remaining / 2, stop), ledger)
                goal = replace(goal, weights=normalised(goal.weights, table or core.simple_values))
            report("Solving")
            outcome = core.solve(
                goal, StopRule(gap=gap), clock, starts, on_news=lambda search: report("Solving", search)
            )
            outcome = break_ties(core, goal, outcome, range(3), gap, clock)
            ledger.add(outcome.ledger)
            run = self._run_of(core, goal, outcome, clock)
        options = {"command": "solve", "raw_weights": dict(zip(OBJECTIVES, goal.weights, strict=True))}
        asked = {
            "weights": weights if relative else None,
            "limits": limits,
            "gap": gap,
            "time_limit": time_limit,
        }
        timings = timings_of(ledger, clock.elapsed)
        run = replace(run, options=options | asked, timings=timings, statistics=dict(ledger.counts))
        run = replace(run, progress=saved_hint(self._scenario, goal, outcome.hint))
        if ledger.counts[REFUTED]:
            run = with_refutation(run)
        warn_if_refuted(run)
        return self._what_ifs.recorded_in(run)

    def _run_of(self, core: Core, goal: Goal, outcome: Outcome, clock: Clock) -> Run:
        record = record_of(self._scenario)
        if outcome.verdict == "infeasible":
            message = explained(self._scenario, self._what_ifs, core, goal.limits, clock)
            return Run(status="infeasible", message=message, scenario=record)
        status: Status = "complete" if outcome.verdict == "settled" else "time_limit"
        status = "interrupted" if clock.interrupted else status
        message = UNPROVED if outcome.verdict == "unproved" else ""
        run = Run(status=status, bound=outcome.bound, message=message, scenario=record)
        if outcome.solution is None:
            return run
        run = replace(run, value=outcome.value)
        entry = Entry(outcome.solution, f"raw weights {described(goal.weights)}", run.gap)
        return replace(run, plans=(self._translator.plan(entry),))


def _payoff_table(
    core: Core, limits: Triple, starts: list[Solution], clock: Clock, ledger: Ledger
) -> list[Triple]:
    table = []
    for i in range(3):
        goal = Goal(triple(i == j for j in range(3)), limits)
        outcome = core.solve(goal, StopRule(gap=PAYOFF_GAP, effort=FIRST_EFFORT), clock, starts)
        outcome = break_ties(core, goal, outcome, range(3), PAYOFF_GAP, clock)
        ledger.add(outcome.ledger)
        if outcome.solution:
            table.append(outcome.solution.values)
    return table


def solve(
    scenario: Scenario | StrPath,
    *,
    minimise: str | None = None,
    weights: Mapping[str, float] | None = None,
    raw_weights: Mapping[str, float] | None = None,
    limits: Mapping[str, float] | None = None,
    close: str | Iterable[str] | None = None,
    caps: Mapping[str, float] | None = None,
    baseline: Baseline | None = None,
    most_rise: float | str | None = None,
    single_route: bool = False,
    gap: float | str = 0.005,
    time_limit: float | None = None,
    out: StrPath | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Run:
    """Find the best plan for one weighting, and a bound that holds for every plan.

    Give one of `minimise`, `weights` and `raw_weights`; with none, the three objectives weigh alike.

    Args:
        scenario: A scenario, its folder, or a bundled scenario's name.
        minimise: "cost", "max_risk" or "total_risk". Ties are broken by the other two.
        weights: By objective, relative to its range in the payoff table.
        raw_weights: By objective, in its own units.
        limits: Upper limits, by objective.
        close: Roads that no truck may use: link ids or street names.
        caps: The most risk that single regions may bear, by id or name.
        baseline: A run with one plan, such as today's routes from `evaluate`; or that plan. It may use a
            closed road.
        most_rise: Cap every region at its risk in the baseline plus this: an amount of risk, or a share of
            the baseline's max_risk such as "10%".
        single_route: All of a shipment's trucks drive one route. The bound then speaks of such plans.
        gap: Stop once (value - bound) / value is at most this, as 0.02 or "2%". Zero finds the optimum.
        time_limit: Seconds, not counting reading the scenario or the first compilation.
        out: Where to save the run. An unfinished sweep there is kept under another name, with a warning.
        on_progress: Called when the best plan or the bound improves.
        should_stop: Polled often. Once it is true, as after Ctrl-C, the best plan so far is returned.

    Returns:
        A run with one plan; or none, if the request is infeasible or time ran out first.

    Raises:
        InputError: The scenario, an argument or `out` cannot be used.

    >>> solve("synthetic31", minimise="cost").status
    'complete'
    """
    given = [choice for choice in (minimise, weights, raw_weights) if choice is not None]
    if len(given) > 1:
        raise InputError("give only one of minimise, weights and raw weights")
    refuse_to_replace(baseline, out)
    chosen = given[0] if given else dict.fromkeys(OBJECTIVES, 1.0)
    chosen = {chosen: 1.0} if isinstance(chosen, str) else chosen
    relative = minimise is None and raw_weights is None
    with claimed(out, scenario) as out:
        solver = Solver(
            scenario,
            close=close,
            caps=caps,
            baseline=baseline,
            most_rise=most_rise,
            single_route=single_route,
        )
        run = solver._solve(chosen, relative, limits, gap, time_limit, on_progress, should_stop)
        if out is not None:
            save_run(run, out)
    return run
