"""Several runs of one scenario as one front."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from paretorisk.analysis.fronts import (
    as_runs,
    columns,
    joint_objectives,
    non_dominated,
    scenario_differences,
    what_ifs_of,
)
from paretorisk.analysis.refuting import is_refuted, refutation
from paretorisk.errors import InputError, warn
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import scenario_of
from paretorisk.run import Run, Status
from paretorisk.version import DOUBTED_VERSION
from paretorisk.wording import count

CHECKING_SECONDS = 60

_ASKED_WHAT_IFS = ("close", "caps", "most_rise", "single_route")


def _loosest(bounds: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """The limits, or the caps, that the plans of all the runs meet."""
    shared = [name for name in bounds[0] if all(name in each for each in bounds)]
    return {name: max(each[name] for each in bounds) for name in shared}


def _status(runs: Sequence[Run]) -> Status:
    statuses = {run.status for run in runs}
    if statuses & {"running", "interrupted"}:
        return "interrupted"
    if "time_limit" in statuses:
        return "time_limit"
    return "complete" if "complete" in statuses else "infeasible"


def _tolerance(merged: Run, proving: Sequence[Run], given: Sequence[Run]) -> float | None:
    """The least that one of `proving` claims, as far as no plan refutes it and its version can be trusted."""
    trusted, doubted = [], []
    for number, run in enumerate(given, 1):
        if run.tolerance is None or not any(run is each for each in proving):
            continue
        if is_refuted(run, given):
            warn(f"{refutation(f'run {number}')}, so the merged run does not take it")
        elif run.version != DOUBTED_VERSION:
            trusted.append(run.tolerance)
        elif (checked := run.checked.get("tolerance")) is not None:
            trusted.append(max(run.tolerance, checked))
        else:
            doubted.append(run.tolerance)
    if (
        doubted
        and min(doubted) < min(trusted, default=math.inf)
        and (checked := _checked(merged)) is not None
    ):
        trusted.append(max(min(doubted), checked))
    return min(trusted, default=None)


def _checked(merged: Run) -> float | None:
    from paretorisk.audit.verifying import verify  # It loads SciPy.

    doubt = f"version {DOUBTED_VERSION} could state a false tolerance"
    try:
        scenario = scenario_of(merged)
    except InputError:
        advice = "first check it with `paretorisk verify SCENARIO RUN --out RUN`"
        warn(f"{doubt}, and its scenario was not found. For the merged run to have one, {advice}")
        return None
    warn(f"{doubt}, so the merged run keeps only as much of it as checks")
    return verify(scenario, merged, time_limit=CHECKING_SECONDS).checked_tolerance


def _without_minor_roads(runs: Sequence[Run]) -> list[Run]:
    """Given routes on roads that plans keep off belong on no front."""
    kept = [tuple(plan for plan in run.plans if not plan.kept_off) for run in runs]
    if left_out := sum(len(run.plans) for run in runs) - sum(map(len, kept)):
        if not any(kept):
            raise InputError("there is nothing to merge: every plan drives minor roads that plans keep off")
        warn(f"the merged run leaves out {count(left_out, 'given plan')} on minor roads that plans keep off")
    return [replace(run, plans=plans) for run, plans in zip(runs, kept, strict=True)]


def merge(runs: Iterable[Run | StrPath]) -> Run:
    """The plans of several runs that no other plan of theirs beats, as one run.

    The result has every objective that counts in any of the runs, the loosest of their limits and caps,
    the closures that they share, and single routes if all have them. Its tolerance is the smallest that a
    run with just those objectives, limits and what-ifs has proved, or else None. One that a plan of the runs
    refutes does not count, and of one from version 0.2.0 only as much as `verify` derives in a minute. Given
    routes on minor roads that plans keep off are left out, with a warning.

    Raises:
        InputError: The runs belong to different scenarios, so their plans are not alternatives.
    """
    given = as_runs(runs)
    if differences := scenario_differences(given):
        raise InputError(
            f"runs of different scenarios cannot be merged; they differ in {', '.join(differences)}"
        )
    given = _without_minor_roads(given)
    # Runs without plans add nothing, and two infeasible requests do not make a looser one infeasible.
    parts = [run for run in given if run.plans] or given[:1]
    objectives, limits = joint_objectives(parts), _loosest([run.limits for run in parts])
    closed, caps = set(parts[0].closed), _loosest([run.caps for run in parts])
    closed.intersection_update(*(run.closed for run in parts))
    single_route = all(run.single_route for run in parts)
    alike = [run for run in parts if what_ifs_of(run) == (closed, caps, single_route)]
    if len(alike) < len(parts):
        warn("the runs differ in their what-ifs: a merged plan may break those of one of them")
    # A rise is told in the words of a run that has these very what-ifs, and needs that run's baseline.
    asked = {key: alike[0].options[key] for key in _ASKED_WHAT_IFS if alike and key in alike[0].options}
    baselines = {run.baseline for run in (alike[:1] if "most_rise" in asked else parts) if run.baseline}
    pooled = Run(
        status="running",
        plans=tuple(sorted((plan for run in parts for plan in run.plans), key=lambda plan: plan.values)),
    )
    same_scenario = len(parts) == 1 or all(run.scenario.fingerprint for run in parts)
    merged = Run(
        status=_status(parts),
        plans=tuple(pooled.plans[row] for row in non_dominated(pooled.front[:, columns(objectives)])),
        objectives=objectives,
        message="" if pooled.plans else parts[0].message,
        scenario=parts[0].scenario,
        options={"command": "merge", "limits": limits, **asked},
        closed=tuple(link for link in parts[0].closed if link in closed),
        caps=caps,
        single_route=single_route,
        baseline=baselines.pop() if len(baselines) == 1 else None,
    )
    proving = [run for run in alike if same_scenario and (run.objectives, run.limits) == (objectives, limits)]
    return replace(merged, tolerance=_tolerance(merged, proving, given))
