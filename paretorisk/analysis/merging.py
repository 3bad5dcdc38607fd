"""Several runs of one scenario as one front."""

from collections.abc import Iterable, Mapping, Sequence

from paretorisk.analysis.fronts import (
    as_runs,
    columns,
    joint_objectives,
    non_dominated,
    scenario_differences,
    what_ifs_of,
)
from paretorisk.errors import InputError, warn
from paretorisk.files.atomic import StrPath
from paretorisk.run import Run, Status

_ASKED_WHAT_IFS = ("close", "caps", "most_rise")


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


def merge(runs: Iterable[Run | StrPath]) -> Run:
    """The plans of several runs that no other plan of theirs beats, as one run.

    The result has every objective that counts in any of the runs, the loosest of their limits and caps,
    and the closures that they share. Its tolerance is the smallest that a run with just those objectives,
    limits and what-ifs has proved, or else None.

    Raises:
        InputError: The runs belong to different scenarios, so their plans are not alternatives.
    """
    given = as_runs(runs)
    if differences := scenario_differences(given):
        raise InputError(
            f"runs of different scenarios cannot be merged; they differ in {', '.join(differences)}"
        )
    # Runs without plans add nothing, and two infeasible requests do not make a looser one infeasible.
    parts = [run for run in given if run.plans] or given[:1]
    objectives, limits = joint_objectives(parts), _loosest([run.limits for run in parts])
    closed, caps = set(parts[0].closed), _loosest([run.caps for run in parts])
    closed.intersection_update(*(run.closed for run in parts))
    alike = [run for run in parts if what_ifs_of(run) == (closed, caps)]
    if len(alike) < len(parts):
        warn("the runs differ in their what-ifs: a merged plan may break a closure or a cap of one of them")
    # A rise is told in the words of a run that has these very what-ifs, and needs that run's baseline.
    asked = {key: alike[0].options[key] for key in _ASKED_WHAT_IFS if alike and key in alike[0].options}
    baselines = {run.baseline for run in (alike[:1] if "most_rise" in asked else parts) if run.baseline}
    pooled = Run(
        status="running",
        plans=tuple(sorted((plan for run in parts for plan in run.plans), key=lambda plan: plan.values)),
    )
    same_scenario = len(parts) == 1 or all(run.scenario.fingerprint for run in parts)
    proofs = [
        run.tolerance
        for run in alike
        if same_scenario
        and run.tolerance is not None
        and (run.objectives, run.limits) == (objectives, limits)
    ]
    return Run(
        status=_status(parts),
        plans=tuple(pooled.plans[row] for row in non_dominated(pooled.front[:, columns(objectives)])),
        objectives=objectives,
        tolerance=min(proofs, default=None),
        message="" if pooled.plans else parts[0].message,
        scenario=parts[0].scenario,
        options={"command": "merge", "limits": limits, **asked},
        closed=tuple(link for link in parts[0].closed if link in closed),
        caps=caps,
        baseline=baselines.pop() if len(baselines) == 1 else None,
    )
