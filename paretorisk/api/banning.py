"""`bans`: the fewest stretches of road to close so that carriers drive a plan of their own accord."""

import os
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral

from paretorisk.api.enforcing import Enforcer
from paretorisk.api.interrupts import stoppable
from paretorisk.api.what_ifs import WhatIfs
from paretorisk.audit.runs import faults_of
from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import quoted
from paretorisk.io.run_file import as_run, save_run, scenario_of
from paretorisk.io.run_output import claimed, refuse_to_overwrite
from paretorisk.objectives import checked_number
from paretorisk.run import Enforcement, Progress, Run, Status
from paretorisk.scenario import Scenario
from paretorisk.solver.banning.fewest import Cover
from paretorisk.solver.banning.ordering import Ordering
from paretorisk.solver.clock import Clock
from paretorisk.validation.fingerprint import record_of
from paretorisk.what_ifs.naming import Streets
from paretorisk.wording import count

NEAREST_SHARE, COVER_SHARE = 0.3, 0.85
"""Of the time that is left when each starts. The rest goes to the order of the bans."""


def _index(plan: object, run: Run, file: str | None) -> int:
    plans = count(len(run.plans), "plan")
    if not run.plans:
        raise InputError(Problem("the run has no plan to enforce", file))
    if plan is None and len(run.plans) > 1:
        advice = "choose one with --plan (in Python, plan=); `paretorisk pick` suggests one"
        raise InputError(Problem(f"the run has {plans}: {advice}", file))
    plan = 0 if plan is None else plan
    if isinstance(plan, bool) or not isinstance(plan, Integral):
        raise InputError(f"plan must be an index from 0, not {quoted(plan)}")
    if not 0 <= int(plan) < len(run.plans):
        raise InputError(Problem(f"there is no plan {int(plan) + 1} (index {plan}) among {plans}", file))
    return int(plan)


def bans(
    run: Run | StrPath,
    plan: int | None = None,
    *,
    scenario: Scenario | StrPath | None = None,
    time_limit: float | None = 300,
    out: StrPath | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Run:
    """Find the fewest stretches of road to close so that each carrier's only cheapest route is the plan's.

    A carrier sends a shipment's least fleet along one cheapest open route. A ban holds for every shipment,
    and closes what `close` would for that stretch. No ban lies on the plan, so no site is cut off. Roads
    that the run had closed stay closed, and are not counted.

    Where no bans can enforce the plan, the nearest that is found and that they can enforce takes its place,
    and the result's `message` says why.

    Args:
        run: A run or its file.
        plan: An index into its plans, from 0. It may be left out if there is only one.
        scenario: Where the run's scenario is, if it has moved or was made in memory.
        time_limit: Seconds. Bans that are found by then do enforce the plan, but fewer may.
        out: Where to save the result.
        on_progress: Called when the bans or their bound improve.
        should_stop: Polled often. Once it is true, as after Ctrl-C, the search ends as at its time limit.

    Returns:
        A run with the links under `closed`, one plan that carriers drive under them, and an `enforcement`.
        Its baseline is that of `run`, or else what carriers drive with no bans.

    Raises:
        InputError: The run, its scenario, an argument or `out` cannot be used.

    >>> from paretorisk import solve
    >>> safest = solve("synthetic31", minimise="total_risk", single_route=True)
    >>> found = bans(safest).enforcement
    >>> len(found.stretches) == found.bound
    True
    """
    time_limit = None if time_limit is None else checked_number(time_limit, "the time limit")
    file = os.fspath(run) if isinstance(run, str | os.PathLike) else None
    source = as_run(run)
    index, scenario = _index(plan, source, file), scenario_of(source, scenario)
    given = Run(status="complete", plans=(source.plans[index],), options={"command": "evaluate"})
    if faults := faults_of(scenario, replace(given, closed=source.closed)):
        causes = (fault.cause.replace("plan 1:", f"plan {index + 1}:") for fault in faults[:5])
        raise InputError(Problem(cause, file) for cause in causes)
    if out is not None:
        refuse_to_overwrite(out, [file])
    with claimed(out, scenario) as out, stoppable(should_stop) as stop:
        found = _search(scenario, source, index, Clock(time_limit, stop), on_progress or (lambda _: None))
        found = replace(found, options={**found.options, "time_limit": time_limit})
        if out is not None:
            save_run(found, out)
    return found


def _search(
    scenario: Scenario, source: Run, index: int, clock: Clock, on_progress: Callable[[Progress], None]
) -> Run:
    def share(part: float) -> Clock:
        return Clock(part * clock.remaining, clock.expired)

    def report() -> None:
        gap = 1 - cover.bound / int(cover.best.sum()) if cover.bound else None
        on_progress(Progress(stage="Finding bans", seconds=clock.elapsed, gap=gap))

    enforcer = Enforcer(scenario, source)
    routes, outcome, reasons = enforcer.enforceable(source.plans[index], share(NEAREST_SHARE))
    roads, bound = list[int](), 0
    if outcome != "none":
        cover = Cover(enforcer.carriers, routes, share(COVER_SHARE))
        cover.search(report)
        roads, bound = cover.best.nonzero()[0].tolist(), cover.bound
    steps = Ordering(enforcer.carriers, routes, roads).steps(clock)
    stretches = tuple(map(enforcer.stretch_for, steps[-1].bans))
    streets = Streets(scenario)
    closures = {link: [link] for link in source.closed} | {name: streets.along(name) for name in stretches}
    baseline = source.baseline or enforcer.plan(steps[0].plan, "the cheapest plan")
    asked = [*(source.options.get("close") or source.closed), *stretches]
    what_ifs = WhatIfs(closures, baseline=baseline, asked={"close": asked} if asked else {})
    driven = enforcer.plan(steps[-1].plan, "the carriers' cheapest routes under the bans")
    status: Status = "complete" if bound == len(stretches) else "time_limit"
    run = Run(
        status="interrupted" if clock.interrupted else status,
        plans=(driven,),
        message="; ".join([*reasons, *enforcer.breaches(driven)]),
        scenario=record_of(scenario),
        options={"command": "bans"},
        timings={"total": clock.elapsed},
        enforcement=Enforcement(
            outcome=outcome,
            plan=index,
            wanted=source.plans[index].values,
            stretches=stretches,
            bound=bound,
            steps=tuple(step.plan.values for step in steps),
            on_plan=tuple(step.on_plan for step in steps),
            short_cuts=enforcer.short_cuts(driven, what_ifs),
        ),
    )
    return what_ifs.recorded_in(run)
