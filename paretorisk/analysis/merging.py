"""Several runs of one scenario as one front."""

from collections.abc import Iterable, Sequence

from paretorisk.analysis.fronts import as_runs, columns, joint_objectives, non_dominated, scenario_differences
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Run, Status


def _loosest_limits(runs: Sequence[Run]) -> dict[str, float]:
    """The limits that the plans of all the runs meet."""
    shared = [name for name in OBJECTIVES if all(name in run.limits for run in runs)]
    return {name: max(run.limits[name] for run in runs) for name in shared}


def _status(runs: Sequence[Run]) -> Status:
    statuses = {run.status for run in runs}
    if statuses & {"running", "interrupted"}:
        return "interrupted"
    if "time_limit" in statuses:
        return "time_limit"
    return "complete" if "complete" in statuses else "infeasible"


def merge(runs: Iterable[Run | StrPath]) -> Run:
    """The plans of several runs that no other plan of theirs beats, as one run.

    The result has every objective that counts in any of the runs, and the loosest of their limits. Its
    tolerance is the smallest that a run with just those objectives and limits has proved, or else None.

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
    objectives, limits = joint_objectives(parts), _loosest_limits(parts)
    pooled = Run(
        status="running",
        plans=tuple(sorted((plan for run in parts for plan in run.plans), key=lambda plan: plan.values)),
    )
    same_scenario = len(parts) == 1 or all(run.scenario.fingerprint for run in parts)
    proofs = [
        run.tolerance
        for run in parts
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
        options={"command": "merge", "limits": limits},
    )
