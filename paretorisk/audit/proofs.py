"""Checking a run's claims within a time limit, and holding every plan that turns up against them."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

import numpy as np

from paretorisk.audit.bounds import AuditRelaxation, ValidInequality
from paretorisk.audit.claims import TOLERANCE, Claim, claims_of
from paretorisk.audit.generation import Generation
from paretorisk.audit.hints import HINTS, FigurePrices, Floats, unpacked
from paretorisk.audit.plans import OTHER_ORDER, Auditor
from paretorisk.objectives import objective_index
from paretorisk.plan import Dispatch, Plan, Route, split_shipments
from paretorisk.run import Progress, Run
from paretorisk.scenario import Scenario

PROGRESS_SECONDS = 0.2

LONGEST_SILENCE = 5.0
"""Seconds for which HiGHS may work without a look at `should_stop`. Shorter slices slow it badly."""


class _OutOfTime(Exception):
    pass


class ProofCheck:
    """Derives what linear bounds can of a run's claims. `sound` is as in `claims_of`.

    Attributes:
        inequalities, hints: After `derive`, all that is proved, and the multipliers that the figures need.
    """

    def __init__(
        self,
        scenario: Scenario,
        run: Run,
        auditor: Auditor,
        sound: Floats,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self._scenario, self._run, self._auditor, self._sound = scenario, run, auditor, sound
        self._on_progress, self._should_stop = on_progress, should_stop
        self._closed = set(run.closed)
        self.claims = list(claims_of(run, sound))
        self.inequalities: list[ValidInequality] = []
        self.hints: list[FigurePrices] = []
        self._current: Claim | None = None
        self._started = self._deadline = self._progress_due = 0.0

    def derive(self, time_limit: float | None) -> None:
        """Each figure may take an equal share of the time that is left. What remains goes to refuting."""
        if not self.claims:
            return
        self._started = perf_counter()
        end = self._deadline = self._started + (math.inf if time_limit is None else time_limit)
        if self._run.baseline:
            self._hold(self._run.baseline.dispatches, "the baseline")
        relaxation, largest = AuditRelaxation(self._scenario, self._run), self._sound.max(axis=0, initial=0.0)
        generation = Generation(relaxation, largest, self._pause, self._hold)
        with suppress(_OutOfTime):
            generation.start(self._routes(), unpacked(self._scenario, self._run.progress.get(HINTS)))
            for done, claim in enumerate(self.claims):
                self._current, now = claim, perf_counter()
                self._deadline = now + (end - now) / (len(self.claims) - done)
                with suppress(_OutOfTime):
                    claim.finished = generation.raise_least(claim.goals, self._note)
            for claim in self.claims:
                if claim.stated is not None and not claim.refuted:
                    generation.hunt(claim.goals, claim.stated)
        needed: set[int] = set()
        for claim in self.claims:
            ratios, sources = generation.ratios(claim.goals)
            claim.ratio = float(ratios.min()) if len(ratios) else 1.0
            needed |= sources
        self.hints = [generation.proved[at][1] for at in sorted(needed)]
        self.inequalities = [inequality for inequality, _ in generation.proved]

    @property
    def figures(self) -> dict[str, float]:
        """What was derived, as `Run.checked` holds it."""
        return {c.figure.key: c.checked for c in self.claims if c.figure and c.checked is not None}

    def _routes(self) -> Iterator[Route]:
        """The run's routes, which spare the check most of its searches."""
        driven = {id(each.route): each.route for plan in self._run.plans for each in plan.dispatches}
        for route in (*driven.values(), *self._run.spare_routes):
            if self._closed.isdisjoint(route.links) and not self._auditor.route_fault(route):
                yield route

    def _hold(self, dispatches: tuple[Dispatch, ...], name: str = "a plan found by this check") -> None:
        """A plan that needs the slack of a limit or a cap refutes nothing, as proofs are not made for it."""
        plan, run = Plan(0.0, 0.0, 0.0, dispatches), self._run
        if run.single_route and split_shipments(plan):
            return
        faults, values = self._auditor.audit(plan)
        if faults or not values or any(not self._closed.isdisjoint(d.route.links) for d in dispatches):
            return
        risks = self._auditor.region_risks(plan) if run.caps else {}
        limited = [(values[objective_index(name)], limit) for name, limit in run.limits.items()]
        limited += [(risks.get(region, 0.0), cap) for region, cap in run.caps.items()]
        if all(value <= most * (1 + OTHER_ORDER) for value, most in limited):
            for claim in self.claims:
                claim.hold_against(name, np.array(values))

    def _note(self, ratio: float) -> None:
        assert self._current
        self._current.ratio = ratio

    def _pause(self) -> float:
        now, claim = perf_counter(), self._current
        if self._on_progress and now >= self._progress_due:
            self._progress_due = now + PROGRESS_SECONDS
            progress = Progress(stage="Checking the proof", seconds=now - self._started)
            if claim and claim.statement == TOLERANCE:
                progress = replace(progress, plans=len(self._sound), tolerance=claim.checked)
            elif claim and claim.figure:
                progress = replace(progress, gap=max(0.0, 1 - claim.ratio))
            self._on_progress(progress)
        if now >= self._deadline or (self._should_stop and self._should_stop()):
            raise _OutOfTime
        return min(self._deadline - now, LONGEST_SILENCE)
