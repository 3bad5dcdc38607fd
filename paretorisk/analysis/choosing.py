"""One plan from a front: for given weights, for target values, or the best compromise."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from paretorisk.analysis.baselines import Baseline, reference_of
from paretorisk.analysis.explaining import explain
from paretorisk.analysis.fronts import Floats, columns, contenders, least, meets, normalised, spans
from paretorisk.analysis.passing import (
    applies,
    check_wish,
    failing,
    passing_plans,
    rows_by_plan,
    scenario_to_test,
    verdict,
)
from paretorisk.analysis.suggesting import suggest
from paretorisk.analysis.weighing import BY_PLACE, BY_SUM, by_place, by_sum, weight_ranges
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import as_run
from paretorisk.objectives import checked_values, checked_weights
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count, number


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A plan picked from a run.

    Attributes:
        index: Its place in the run's plans, from 0. Tables and exports show it as `number`.
        reason: Why this one, as in "the knee of the front".
        explanation: What it changes against the baseline, or else the run's cheapest plan, in words.
        caveat: Why the front is too coarse to suggest a plan, and how to refine it. Empty if it is fine
            enough, and for a plan chosen by weights or targets.
        routing_test: How it does in the US routing test, or why that was not run, as a sentence. Empty where
            the test does not apply.
        failing: The ids of the shipments that fail that test. None if it was not run.
    """

    index: int
    plan: Plan
    reason: str
    explanation: str
    caveat: str = ""
    routing_test: str = ""
    failing: tuple[str, ...] | None = None

    @property
    def number(self) -> int:
        """Its number in tables, pages and exports, from 1."""
        return self.index + 1


def _outside_limits(front: Floats, limits: Mapping[str, float]) -> InputError:
    """Say which limit shuts every plan out, and how far it would have to move."""
    for name, limit in limits.items():
        others = {other: value for other, value in limits.items() if other != name}
        values = front[meets(front, others)][:, columns([name])]
        if values.size:
            among = " within the other limits" if others else ""
            return InputError(
                f"no plan of this run has {name} at most {number(limit, 10)}; "
                f"the least{among} is {number(float(values.min()), 10)}"
            )
    return InputError(f"no plan of this run meets the limits on {' and '.join(limits)}")


def _by_targets(front: Floats, targets: Mapping[str, float], objectives: tuple[str, ...]) -> tuple[int, str]:
    met = np.flatnonzero(meets(front, targets))
    scaled = normalised(front)
    free = columns(name for name in objectives if name not in targets)
    if met.size and free:
        rest = scaled[met][:, free]
        row = least(rest.max(axis=1), rest.sum(axis=1), scaled[met].sum(axis=1))
        return int(met[row]), "of the plans that meet the targets, the best in the other objectives"
    from pymoo.decomposition.asf import ASF

    points = front[:, columns(targets)]
    excess = (points - list(targets.values())) / spans(points.min(axis=0), points.max(axis=0))
    # ASF divides by its weights, so the scaling is done here and they are all 1.
    achievement = np.ravel(ASF().do(excess, np.ones((1, len(targets))), _type="many_to_one"))
    reason = "the furthest inside the targets" if met.size else "the nearest to targets that no plan meets"
    return least(achievement, scaled.sum(axis=1)), reason


def only_passing(
    run: Run, limits: Mapping[str, float], scenario: Scenario | None, baseline: Plan | None
) -> tuple[list[int], Run]:
    """The indices of the plans within the limits that pass the US routing test, and a run of those alone."""
    within = np.flatnonzero(meets(run.front, limits)).tolist()
    tested = rows_by_plan(run, within, scenario, baseline, needed=True)
    assert not isinstance(tested, str)
    kept = passing_plans(tested, "within the limits" if limits else "of this run")
    return kept, replace(run, plans=tuple(run.plans[index] for index in kept))


def _tested(choice: Choice, run: Run, scenario: Scenario | None, today: Plan | None, needed: bool) -> Choice:
    tested = rows_by_plan(run, [choice.index], scenario, today, needed=needed)
    if isinstance(tested, str):
        return replace(choice, routing_test=f"The US routing test was not run: {tested}.")
    rows = tested[choice.index]
    return replace(choice, routing_test=f"It {verdict(rows)}.", failing=failing(rows))


def pick(
    run: Run | StrPath,
    *,
    weights: Mapping[str, float] | None = None,
    targets: Mapping[str, float] | None = None,
    limits: Mapping[str, float] | None = None,
    weighted_sum: bool = False,
    baseline: Baseline | None = None,
    routing_test: bool | None = None,
    passing: bool = False,
    scenario: Scenario | StrPath | None = None,
) -> Choice:
    """Choose one of a run's plans, and explain it against a baseline or the cheapest.

    With neither weights nor targets, it is the knee of the front, or the most balanced plan where there is
    no knee. Objectives are scaled to their range over the plans within the limits, so units do not matter.

    Args:
        run: A run or its file.
        weights: How much each objective matters; one left out does not. The plan is the one whose place on
            the front (its pseudo-weights) is most like them, which reaches dents in the front too.
        targets: Values to aim for, in real units. The plan is the one whose worst excess over a target is
            least. If the targets can be met and an objective has none, the plan is the best in that one.
        limits: Plans above any of these values are left out first.
        weighted_sum: Let the weights choose the least weighted sum instead, as `solve` and the dashboard do.
        baseline: A run of the same scenario with one plan, such as today's routes; or that plan. By
            default it is the one that the run was made with, if any.
        routing_test: Whether to put the plan to the US routing test, against the baseline. By default it is
            if the scenario lies in the United States. False spares reading the scenario.
        passing: Choose only among the plans that pass that test, wherever the scenario lies.
        scenario: For that test, where the run's scenario is, if it has moved or was made in memory.

    Raises:
        InputError: The run has no plans, or none within the limits, or none that passes; the baseline does
            not fit it; or the routing test is asked for and cannot be run.
    """
    if weights is not None and targets:
        raise InputError("give weights or targets, not both")
    if weighted_sum and weights is None:
        raise InputError("a weighted sum needs weights, as in cost=1,max_risk=2")
    check_wish(routing_test)
    if passing and routing_test is False:
        raise InputError("keeping to the plans that pass needs the routing test; do not leave it out")
    targets, limits = checked_values(targets, "target"), checked_values(limits, "limit")
    run = as_run(run)
    if not run.plans:
        raise InputError(f"the run has no plans to pick from; its status is {run.status}")
    reference = reference_of(run, baseline)
    if not meets(run.front, limits).any():
        raise _outside_limits(run.front, limits)
    today = reference.plan if reference.is_baseline else None
    needed, found = bool(passing or routing_test), None
    if routing_test is not False and (today is not None or scenario is not None):
        found = scenario_to_test(run, scenario, needed=needed)
    kept, among = only_passing(run, limits, found, today) if passing else (range(len(run.plans)), run)
    front, allowed, caveat = among.front, contenders(among, limits), ""
    if weights is not None and weighted_sum:
        index, reason = allowed[by_sum(front[allowed], checked_weights(weights), weight_ranges(run))], BY_SUM
    elif weights is not None:
        index, reason = allowed[by_place(front[allowed], checked_weights(weights))], BY_PLACE
    elif targets:
        row, reason = _by_targets(front[allowed], targets, run.objectives)
        index = allowed[row]
    else:
        suggestion = suggest(among, limits)
        index, reason = suggestion.index, suggestion.reason
        # The tolerance speaks of the whole front, and of no selection from it.
        caveat = (suggest(run, limits) if passing else suggestion).caveat
    if limits:
        reason += ", within the limits"
    if passing:
        reason += f", keeping to the {count(len(kept), 'plan')} that the US routing test lets pass"
    plan = among.plans[index]
    is_cheapest = plan is reference.plan and not reference.is_baseline
    explanation = "this is the cheapest plan" if is_cheapest else explain(plan, reference.plan)
    choice = Choice(index=kept[index], plan=plan, reason=reason, explanation=explanation, caveat=caveat)
    return _tested(choice, run, found, today, needed) if needed or applies(found) else choice
