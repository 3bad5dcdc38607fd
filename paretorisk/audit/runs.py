"""The faults that show in a run's own plans and figures, once they are recomputed from its scenario."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence

from paretorisk.audit.plans import OTHER_ORDER, ROUNDING, Auditor, Values, agree, shown
from paretorisk.audit.what_ifs import breaches, record_faults
from paretorisk.errors import Problem
from paretorisk.files.findings import Findings
from paretorisk.files.sizes import bulk_allocation
from paretorisk.files.values import is_number
from paretorisk.io.run_reader import BASELINE
from paretorisk.objectives import LIMIT_SLACK, OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run, chose_its_weights
from paretorisk.scenario import Scenario
from paretorisk.validation.fingerprint import differences
from paretorisk.wording import count

_PROOF_SLACK = 1e-6
"""Linear programs are solved to about this share, so a gap may exceed the asked one by as much."""


def faults_of(scenario: Scenario, run: Run) -> list[Problem]:
    """All that `verify` finds before it turns to the proofs."""
    faults = Findings()
    note_faults(scenario, run, Auditor(scenario), faults)
    return faults.errors


def note_faults(
    scenario: Scenario,
    run: Run,
    auditor: Auditor,
    faults: Findings,
    file: str | None = None,
    broken: Collection[int] = (),
) -> list[Values]:
    """Note a run's faults, and give the recomputed objectives of the plans that have none.

    `broken` are the indices of those whose faults were noted as the file was read.
    """
    for change in differences(run.scenario, scenario):
        faults.error(f"the scenario is not the one that the run was made from: {change}", file)
    plans = {index: plan for index, plan in enumerate(run.plans) if index not in broken}
    sound, closed, is_given = [], set(run.closed), run.options.get("command") == "evaluate"
    with bulk_allocation():
        for index, plan in plans.items():
            causes, values = _audited(plan, auditor, run.limits)
            causes += breaches(plan, run, closed, auditor)
            if plan.kept_off and not is_given:
                causes.append("it drives minor roads that plans keep off, as only given routes may")
            for cause in causes:
                faults.error(f"plan {index + 1}: {cause}", file, kind="the plans")
            if values and not causes:
                sound.append(values)
    if run.baseline and BASELINE not in broken:
        for cause in _audited(run.baseline, auditor, {})[0]:
            faults.error(f"the baseline: {cause}", file, kind="the baseline")
    for cause in record_faults(run, scenario, auditor):
        faults.error(cause, file, kind="the what-ifs")
    front = {} if is_given else plans
    for cause in (*_status_faults(run), *_value_faults(run, plans), *_front_faults(front, run.objectives)):
        faults.error(cause, file, kind="the run as a whole")
    return sound


def _audited(plan: Plan, auditor: Auditor, limits: Mapping[str, float]) -> tuple[list[str], Values | None]:
    faults, values = auditor.audit(plan)
    for name, stated, actual in zip(OBJECTIVES, plan.values, values, strict=True) if values else ():
        if not agree(stated, actual):
            faults.append(f"{name} is stated as {shown(stated)}, but is {shown(actual)}")
        if name in limits and actual > limits[name] * (1 + LIMIT_SLACK + OTHER_ORDER):
            faults.append(f"{name} is {shown(actual)}, over its limit of {shown(limits[name])}")
    if plan.gap is not None and not 0 <= plan.gap <= 1:
        faults.append(f"its gap must lie between 0 and 1, but is {shown(plan.gap)}")
    return faults, values


def _status_faults(run: Run) -> Iterator[str]:
    if run.status == "infeasible" and run.plans:
        yield f"the status is infeasible, but the run lists {count(len(run.plans), 'plan')}"
    if run.status == "complete" and not run.plans:
        yield "the status is complete, but the run lists no plan"
    if run.tolerance is not None and not run.tolerance >= 0:
        yield f"the tolerance must not be negative, but is {shown(run.tolerance)}"
    if run.tolerance is not None and not run.plans and run.status not in ("complete", "infeasible"):
        yield "a tolerance is stated, but the run lists no plan"
    if run.weighted_gap is not None and not (0 <= run.weighted_gap <= 1 and run.plans):
        yield f"the weighted gap needs a plan and must lie between 0 and 1, but is {shown(run.weighted_gap)}"
    asked = run.options.get("gap") if run.status == "complete" else None
    gap = run.weighted_gap if chose_its_weights(run) else run.gap
    if is_number(asked) and gap is not None and gap > asked + _PROOF_SLACK:
        yield f"the status is complete, but the gap is {shown(gap)} and {shown(asked)} was asked"


def _weighted(plan: Plan, weights: Mapping[str, float]) -> float:
    return sum(weights.get(name, 0.0) * value for name, value in zip(OBJECTIVES, plan.values, strict=True))


def _exceeds(bound: float, value: float) -> bool:
    return bound > value + ROUNDING * abs(value)


def _value_faults(run: Run, plans: Mapping[int, Plan]) -> Iterator[str]:
    weights = run.options.get("raw_weights")
    if run.value is not None:
        if len(run.plans) != 1:
            yield f"a value belongs to one plan, but the run lists {count(len(run.plans), 'plan')}"
        elif plans and isinstance(weights, Mapping) and not agree(run.value, _weighted(plans[0], weights)):
            actual = _weighted(plans[0], weights)
            yield f"the value is stated as {shown(run.value)}, but the raw weights give {shown(actual)}"
        if run.bound is not None and _exceeds(run.bound, run.value):
            yield f"the bound, {shown(run.bound)}, is above the value, {shown(run.value)}"
    for number, weighting in enumerate(run.weightings, 1):
        values = {index: _weighted(plan, weighting.raw_weights) for index, plan in plans.items()}
        if not 0 <= weighting.plan < len(run.plans):
            yield f"weighting {number}: there is no plan with the index {weighting.plan}"
        elif not agree(weighting.value, actual := values.get(weighting.plan, weighting.value)):
            stated = shown(weighting.value)
            yield f"weighting {number}: the value is stated as {stated}, but is {shown(actual)}"
        best = min(values, key=values.__getitem__, default=None)
        if best is not None and _exceeds(weighting.bound, values[best]):
            beaten = f"the value of plan {best + 1}, {shown(values[best])}"
            yield f"weighting {number}: the bound, {shown(weighting.bound)}, is above {beaten}"


def _front_faults(plans: Mapping[int, Plan], objectives: Sequence[str]) -> Iterator[str]:
    """Takes the plans in rising order, keeping the staircase of the best second and third objectives."""
    points = {
        index: tuple(
            value if name in objectives else 0.0 for name, value in zip(OBJECTIVES, p.values, strict=True)
        )
        for index, p in plans.items()
    }
    stairs: list[tuple[float, float, int]] = []
    for index in sorted(points, key=points.__getitem__):
        _, second, third = points[index]
        place = bisect_right(stairs, second, key=lambda stair: stair[0])
        if place and stairs[place - 1][1] <= third:
            other = stairs[place - 1][2]
            relation = "is a duplicate of" if points[other] == points[index] else "is dominated by"
            yield f"plan {index + 1} {relation} plan {other + 1} in {', '.join(objectives)}"
            continue
        end = next((i for i in range(place, len(stairs)) if stairs[i][1] < third), len(stairs))
        stairs[place:end] = [(second, third, index)]
