"""The plan that others are measured against, which plans beat it, and who gains or loses by a change."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paretorisk.analysis.fronts import NOISE, is_evaluated, least, scenario_differences
from paretorisk.analysis.places import region_labels
from paretorisk.analysis.regions import region_risks
from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import as_run, scenario_of
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import OUTSIDE_PROOFS, count, number_ranges

Baseline = Run | Plan | StrPath
"""A run with one plan, its file, or that plan."""

TODAY, ANY_BASELINE = "today's routes", "the baseline"

_NAMING = re.compile(rf"{TODAY}|(plan \d+|the (cheapest )?plan)( of .+)?")
"""The origins that name a plan. The dashboard gives them, and they last through a run's file."""


def baseline_plan(baseline: Baseline, run: Run, scenario: Scenario | None = None) -> Plan:
    """The plan of a baseline for `run`.

    Raises:
        InputError: The baseline has not exactly one plan, or belongs to another scenario.
    """
    if isinstance(baseline, Plan):
        baseline = Run(status="complete", plans=(baseline,))
    file, given = None if isinstance(baseline, Run) else str(baseline), as_run(baseline)
    if len(given.plans) != 1:
        cause = (
            f"a baseline is a run with one plan, and this has {len(given.plans):,}; "
            "make one with `paretorisk evaluate` or `paretorisk solve`"
        )
        raise InputError(Problem(cause, file))
    if differences := scenario_differences([given, run]):
        cause = (
            f"the baseline is of another scenario than the run: they differ in {', '.join(differences)}; "
            "score its routes in the run's scenario with `paretorisk evaluate`"
        )
        raise InputError(Problem(cause, file))
    if scenario is not None:
        scenario_of(given, scenario)
    return given.plans[0]


def baseline_of(run: Run, given: Baseline | None, scenario: Scenario | None = None) -> Plan | None:
    """The plan of the given baseline, or else of the one that the run was made with, if any."""
    return run.baseline if given is None else baseline_plan(given, run, scenario)


def _number_in(run: Run, plan: Plan) -> int | None:
    """The number of the run's plan that has the same trucks on the same routes, and the same values."""
    driven = {(each.route, each.trucks) for each in plan.dispatches}
    for index in np.flatnonzero(np.isclose(run.front, plan.values, rtol=NOISE, atol=0).all(axis=1)):
        if driven == {(each.route, each.trucks) for each in run.plans[index].dispatches}:
            return int(index) + 1
    return None


def baseline_name(baseline: Run | Plan, run: Run) -> str:
    """What a baseline is to the reader of `run`, as in "today's routes" or "plan 3"; else `ANY_BASELINE`."""
    source = baseline if isinstance(baseline, Run) else Run(status="complete", plans=(baseline,))
    plan = source.plans[0]
    if _NAMING.fullmatch(plan.origin):
        return plan.origin
    number = _number_in(run, plan)
    if plan.origin == f"given as plan {number}":
        return f"plan {number}"
    if plan.origin.startswith("given as plan ") and "fits" not in source.options:
        file = source.options.get("routes")
        if not isinstance(file, str):
            return ANY_BASELINE
        if file.lower().endswith(".json"):  # A run, whose plan was scored again.
            return f"{plan.origin.removeprefix('given as ')} of {file}"
    if is_evaluated(source) or plan.origin == "given routes":
        return TODAY
    return f"plan {number}" if number else ANY_BASELINE


@dataclass(frozen=True)
class Reference:
    """The plan that a run's plans are measured against."""

    plan: Plan
    is_baseline: bool

    @property
    def name(self) -> str:
        """What to call it, after "the"."""
        return "baseline" if self.is_baseline else "cheapest plan"


def reference_of(run: Run, baseline: Baseline | None, scenario: Scenario | None = None) -> Reference:
    """As `baseline_of`, or else the cheapest plan of a run that has plans."""
    if (plan := baseline_of(run, baseline, scenario)) is not None:
        return Reference(plan, is_baseline=True)
    return Reference(run.plans[least(*run.front.T)], is_baseline=False)


def beating(run: Run | StrPath, plan: Plan) -> list[int]:
    """The indices of the run's plans that are better than `plan` in each of the three objectives."""
    better = as_run(run).front < np.array(plan.values) * (1 - NOISE)
    return np.flatnonzero(better.all(axis=1)).tolist()


def improving(run: Run, plan: Plan) -> list[int]:
    """The indices of the plans that are better than `plan` in some objective and worse in none."""
    front, values = run.front, np.array(plan.values)
    no_worse, better = front <= values * (1 + NOISE), front < values * (1 - NOISE)
    return np.flatnonzero(no_worse.all(axis=1) & better.any(axis=1)).tolist()


def standing(run: Run, baseline: Plan) -> str:
    """Which of the run's plans improve on a baseline, in a sentence or two. It may have nothing to say."""
    better = beating(run, baseline)
    level = sorted(set(improving(run, baseline)).difference(better))

    def subject(indices: list[int], verb: str, plural: str) -> str:
        listed = number_ranges(index + 1 for index in indices)
        return f"Plan {listed} {verb}" if len(indices) == 1 else f"Plans {listed} {plural}"

    sentences = []
    if better:
        sentences.append(f"{subject(better, 'beats', 'beat')} the baseline in all three objectives.")
    if level:
        some = "in some" if better else "than the baseline in some objectives"
        sentences.append(f"{subject(level, 'is', 'are')} better {some}, and no worse in the rest.")
    if baseline.kept_off:
        sentences.append(f"The baseline drives minor roads. {OUTSIDE_PROOFS}")
    return " ".join(sentences)


@dataclass(frozen=True, kw_only=True)
class RegionChange:
    """A region's risk under two plans. `name` is the id where it has none; `residents` may be unknown."""

    region: str
    name: str
    before: float
    after: float
    residents: float | None

    @property
    def change(self) -> float:
        """Above zero if the region loses. A difference that is only rounding is 0."""
        difference = self.after - self.before
        return difference if abs(difference) > NOISE * max(self.before, self.after) else 0.0


def _residents(regions: Sequence[RegionChange]) -> float:
    return math.fsum(region.residents or 0.0 for region in regions)


@dataclass(frozen=True)
class Changes:
    """What a change of plan does to each of the scenario's `regions`. To gain is to bear less risk."""

    regions: tuple[RegionChange, ...]

    @property
    def gaining(self) -> list[RegionChange]:
        """The regions with less risk, the largest fall first."""
        return sorted((each for each in self.regions if each.change < 0), key=lambda each: each.change)

    @property
    def losing(self) -> list[RegionChange]:
        """The regions with more risk, the largest rise first."""
        return sorted((each for each in self.regions if each.change > 0), key=lambda each: -each.change)

    @property
    def residents_gaining(self) -> float | None:
        """The known residents of the regions that gain; None if no region's are known."""
        return _residents(self.gaining) if self._counted else None

    @property
    def residents_losing(self) -> float | None:
        """The same for those that lose."""
        return _residents(self.losing) if self._counted else None

    @property
    def _counted(self) -> bool:
        return any(each.residents is not None for each in self.regions)

    def _side(self, regions: Sequence[RegionChange]) -> str:
        if not regions:
            return "no region"
        unknown = sum(each.residents is None for each in regions)
        if unknown == len(regions):
            return count(len(regions), "region")
        people = count(round(_residents(regions)), "resident")
        return f"{count(len(regions), 'region')} ({'at least ' if unknown else ''}{people})"

    @property
    def summary(self) -> str:
        """As in "Risk falls in 9 regions (31,200 residents) and rises in 2 regions (4,100 residents)."."""
        gaining, losing = self.gaining, self.losing
        if not gaining and not losing:
            return "No region's risk changes."
        return f"Risk falls in {self._side(gaining)} and rises in {self._side(losing)}."


def changes(scenario: Scenario | StrPath, before: Plan, after: Plan) -> Changes:
    """Which regions, and how many residents, gain or lose if the plan `after` replaces `before`.

    A region's residents count together, though the risk may change for only some of them.
    """
    scenario = as_scenario(scenario)
    old, new, names = region_risks(scenario, before), region_risks(scenario, after), region_labels(scenario)
    return Changes(
        tuple(
            RegionChange(
                region=region,
                name=names[region],
                before=old[region],
                after=new[region],
                residents=scenario.populations.get(region),
            )
            for region in scenario.regions
        )
    )
