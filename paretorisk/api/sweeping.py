"""A front: the plans along the trade-off, and how close to the true front they are proved to be."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from paretorisk.api.blaming import explained
from paretorisk.api.interrupts import stoppable
from paretorisk.api.resuming import (
    loaded_inequalities,
    refusal,
    require_same_front,
    resumable_run,
    resumed_what_ifs,
    saved_inequalities,
    with_checked_proofs,
)
from paretorisk.api.sweep_options import checked_options, checked_whole, inherited, settings_of
from paretorisk.api.translation import Translator, timings_of, warn_if_refuted, with_refutation
from paretorisk.api.warmup import warm_up
from paretorisk.api.what_ifs import Baseline, WhatIfs, refuse_to_replace, resolved
from paretorisk.errors import InputError, warn
from paretorisk.files.atomic import StrPath
from paretorisk.front.archive import Front
from paretorisk.front.refuting import REFUTED
from paretorisk.io.run_file import save_run
from paretorisk.io.run_output import claimed
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.objectives import checked_number
from paretorisk.paths.network import PER_LOAD
from paretorisk.run import UNPROVED, Progress, Run, Status
from paretorisk.scenario import Scenario
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.pool import Pool
from paretorisk.strategies.advice import advice
from paretorisk.strategies.base import Settings, Strategy
from paretorisk.strategies.epsilon import Adaptive
from paretorisk.strategies.epsilon_grid import EpsilonGrid
from paretorisk.strategies.every_weighting import EveryWeighting
from paretorisk.strategies.labelling import Labelling
from paretorisk.strategies.runner import Runner
from paretorisk.strategies.weighted import Weighted
from paretorisk.validation.fingerprint import record_of
from paretorisk.version import DOUBTED_VERSION
from paretorisk.workers.cluster import Cluster
from paretorisk.workers.executor import Executor, InProcess
from paretorisk.workers.processes import Processes
from paretorisk.workers.tasks import Setup, Worker

MOST_WORKERS = 256
THINNING_SECONDS = 0.5
"""What dropping plans may take once the time is up."""

CONTINUOUS = (
    "with split loading the front is continuous wherever load can shift between two routes, and no list of "
    "plans is complete there; the sweep refines until its time limit and reports the tolerance it has "
    "proved. Ask for a tolerance above 0, or use equal loading"
)


def sweep(
    scenario: Scenario | StrPath,
    *,
    strategy: str | None = None,
    tolerance: float | str | None = None,
    grid: int | str | None = None,
    objectives: Sequence[str] | None = None,
    limits: Mapping[str, float] | None = None,
    close: str | Iterable[str] | None = None,
    caps: Mapping[str, float] | None = None,
    baseline: Baseline | None = None,
    most_rise: float | str | None = None,
    single_route: bool = False,
    gap: float | str | None = None,
    time_limit: float | None = 300,
    weights: Sequence[Mapping[str, float]] | ArrayLike | None = None,
    raw_weights: Sequence[Mapping[str, float]] | ArrayLike | None = None,
    keep_all: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
    out: StrPath | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Run:
    """Find a front of plans, and prove that no feasible plan beats it by more than `Run.tolerance`.

    Args:
        scenario: A scenario, its folder, or a bundled scenario's name.
        strategy: "epsilon" (the default), "weighted" or "labelling".
        tolerance: Run until this is proved; 0.05, or "5%", by default. Zero asks for the complete front.
        grid: Instead, solve a grid with this many limits, or weights (5 by default), along each axis. With
            "auto", choose weights until every weighting whatever has a listed plan within `gap` of the best.
        objectives: Two or three of "cost", "max_risk" and "total_risk"; all by default.
        limits: Upper limits, by objective.
        close: Roads that no truck may use: link ids or street names.
        caps: The most risk that single regions may bear, by id or name.
        baseline: A run with one plan, such as today's routes from `evaluate`; or that plan. It may use a
            closed road.
        most_rise: Cap every region at its risk in the baseline plus this: an amount of risk, or a share of
            the baseline's max_risk such as "10%".
        single_route: All of a shipment's trucks drive one route. The tolerance then speaks of such plans.
        gap: To which each grid point and the payoff table are solved; 0.005 by default.
        time_limit: Seconds, not counting reading the scenario or the first compilation. None for no limit.
        weights: For the weighted strategy, in place of a grid: weightings relative to each objective's range.
            An array has a row for each, and a column for each of `OBJECTIVES`, or of two `objectives`.
        raw_weights: Likewise, in the objectives' own units.
        keep_all: Also list the plans that the tolerance or the grid does not need.
        workers: Local processes that solve at once.
        scheduler: The address of a Dask scheduler whose workers solve instead.
        resume: Carry on from the run saved at `out`. Options that are left out are taken from it.
            Its objectives, limits and what-ifs cannot change.
        out: Where to save the run, along the way and at the end. Without `resume`, an unfinished sweep
            there is kept under another name, with a warning.
        on_progress: Called a few times a second.
        should_stop: Polled often. Once it is true, as after Ctrl-C, the front so far is saved and returned.

    Raises:
        InputError: The scenario, an argument or `out` cannot be used.

    >>> run = sweep("synthetic31", tolerance=0.1)
    >>> run.status, run.tolerance <= 0.1
    ('complete', True)
    """
    asked: dict[str, Any] = {"strategy": strategy, "objectives": objectives, "limits": limits, "gap": gap}
    asked |= {"tolerance": tolerance, "grid": grid, "weights": weights, "raw_weights": raw_weights}
    asked["keep_all"] = keep_all or None
    time_limit = None if time_limit is None else checked_number(time_limit, "the time limit")
    if checked_whole(workers, "the number of workers", 1, MOST_WORKERS) > 1 and scheduler:
        raise InputError("give either workers or a scheduler; a cluster has its own number of workers")
    refuse_to_replace(baseline, out)
    with claimed(out, scenario, resume=resume) as out:
        scenario = as_scenario(scenario)
        saved = resumable_run(out, scenario) if resume else None
        options = checked_options(inherited(asked, saved.options) if saved else asked)
        if saved and out is not None:
            require_same_front(out, saved, options)
            what_ifs = resumed_what_ifs(out, saved, scenario, close, caps, baseline, most_rise, single_route)
        else:
            what_ifs = resolved(scenario, close, caps, baseline, most_rise, single_route)
        options |= {"command": "sweep", "time_limit": time_limit, "workers": workers}
        warm_up(on_progress)
        with stoppable(should_stop) as stop:
            if saved and saved.version == DOUBTED_VERSION:
                saved = with_checked_proofs(saved, scenario, time_limit, on_progress, stop)
            return Sweep(scenario, what_ifs, options, out, saved, stop, on_progress).run(scheduler)


def _strategy_for(settings: Settings) -> type[Strategy]:
    if settings.strategy == "epsilon":
        return EpsilonGrid if settings.grid else Adaptive
    if settings.strategy == "weighted":
        return EveryWeighting if settings.every_weighting else Weighted
    return Labelling


class Sweep:
    """Joins a strategy to its executor, its saved past and its file."""

    def __init__(
        self,
        scenario: Scenario,
        what_ifs: WhatIfs,
        options: Mapping[str, Any],
        out: StrPath | None = None,
        saved: Run | None = None,
        should_stop: Callable[[], bool] = lambda: False,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self._options, self._out, self._saved, self._should_stop = options, out, saved, should_stop
        self._scenario, self._what_ifs = scenario, what_ifs
        self._record, self._network = record_of(scenario), what_ifs.network(scenario)
        self._translator = Translator(self._network)
        settings = settings_of(options)
        self._front = Front(settings.objectives, settings.limits)
        if start := what_ifs.start(lambda plan: self._translator.entry(plan, Pool(self._network))):
            self._front.add(start)
        self._routes = [self._translator.key(route) for route in saved.spare_routes] if saved else []
        self._strategy = (
            self._restored(settings, saved, out) if saved and out else self._started(settings, {})
        )
        self._worker: Worker | None = None
        save = None if out is None else lambda: save_run(self._snapshot("running", self._front), out)
        self._runner = Runner(self._strategy, options["time_limit"], should_stop, save, on_progress)
        loads_matter = self._network.rates[:, :, PER_LOAD].any() and Fleet(self._network).flexible.any()
        self._continuous = settings.tolerance == 0 and bool(loads_matter)
        if self._continuous:
            warn(CONTINUOUS)

    def _started(self, settings: Settings, state: Mapping[str, Any]) -> Strategy:
        return _strategy_for(settings)(settings, self._front, state)

    def _restored(self, settings: Settings, saved: Run, path: StrPath) -> Strategy:
        pool = Pool(self._network)
        for plan in saved.plans:
            self._front.add(self._translator.entry(plan, pool))
        try:
            self._front.prove(loaded_inequalities(saved.progress.get("floors", ())))
            return self._started(settings, saved.progress.get("strategy", {}))
        except (TypeError, ValueError, LookupError, AttributeError):
            raise refusal(path, ["its record of progress is damaged"]) from None

    def _executor(self, scheduler: str | None, cold: bool) -> Executor:
        setup = Setup(self._network, self._options["strategy"] == "labelling", cold)
        clock = self._runner.clock
        if scheduler:
            return Cluster(setup, scheduler, self._routes, clock)
        if self._options["workers"] > 1:
            return Processes(setup, self._options["workers"], self._routes, clock)
        self._worker = Worker(setup)
        self._worker.core.offer(self._routes)
        return InProcess(self._worker, clock)

    def run(self, scheduler: str | None = None, *, cold: bool = False) -> Run:
        """Sweep, save and return. `cold` gives every task a fresh solver, to measure what warmth gains."""
        strategy, clock = self._strategy, self._runner.clock
        executor = self._executor(scheduler, cold)
        try:
            self._runner.run(executor)
        except BaseException:
            if self._out is not None and self._front.entries:
                save_run(self._snapshot("interrupted", self._front), self._out)
            raise
        status: Status = "complete" if strategy.complete else "time_limit"
        message = "" if strategy.complete or not clock.remaining else UNPROVED
        if strategy.infeasible:
            core = self._worker.core if self._worker else Core(self._network)
            left = Clock(clock.remaining, self._should_stop)
            status = "infeasible"
            message = explained(self._scenario, self._what_ifs, core, self._front.limits, left)
        elif clock.interrupted:
            status, message = "interrupted", ""
        elif self._continuous and not strategy.complete:
            message = CONTINUOUS
        elif not clock.remaining and (asked := strategy.settings.tolerance) is not None:
            fleet = Fleet(self._network)
            message = advice(
                self._front, asked, self._runner.history.stalled, fleet.min_trucks[fleet.flexible].sum()
            )
        patience = Clock(clock.remaining + THINNING_SECONDS)
        listed = strategy.listed(
            lambda: patience.expired() or (patience.elapsed > THINNING_SECONDS and self._should_stop())
        )
        run = self._snapshot(status, listed, message)
        if self._out is not None:
            save_run(run, self._out)
        warn_if_refuted(run)
        return run

    def _snapshot(self, status: Status, front: Front, message: str = "") -> Run:
        entries = sorted(front.entries, key=lambda entry: entry.solution.values)
        used = {key for entry in entries for key in entry.solution.routes}
        held = self._worker.core.routes if self._worker else self._routes
        timings = timings_of(self._runner.ledger, self._runner.clock.elapsed)
        counts = self._runner.ledger.counts.copy()
        if self._front.proof.refutations:
            counts[REFUTED] += self._front.proof.refutations
        refuted = counts[REFUTED]
        if self._saved:
            timings = {
                name: seconds + self._saved.timings.get(name, 0.0) for name, seconds in timings.items()
            }
            counts.update(self._saved.statistics)
        run = Run(
            status=status,
            plans=tuple(map(self._translator.plan, entries)),
            objectives=tuple(self._options["objectives"]),
            tolerance=front.tolerance,
            message=message,
            weightings=self._strategy.weightings(entries),
            weighted_gap=self._strategy.weighted_gap(entries),
            scenario=self._record,
            options=self._options,
            timings=timings,
            statistics=dict(counts),
            spare_routes=tuple(self._translator.route(key) for key in held if key not in used),
            progress={"floors": saved_inequalities(front.inequalities()), "strategy": self._strategy.state()},
        )
        return self._what_ifs.recorded_in(with_refutation(run) if refuted else run)
