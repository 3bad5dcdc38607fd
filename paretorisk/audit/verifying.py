"""`verify`: a run's plans recomputed, and its claims derived again, without the solver."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from paretorisk.audit.bans import ban_faults
from paretorisk.audit.claims import BOUND, BOUNDS, NO_PLAN, TOLERANCE, WEIGHTED_GAP, Claim
from paretorisk.audit.hints import HINTS, packed
from paretorisk.audit.plans import Auditor
from paretorisk.audit.proofs import ProofCheck
from paretorisk.audit.runs import note_faults
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings
from paretorisk.io.run_file import read_run, save_run
from paretorisk.io.run_output import claimed, same_file
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.objectives import checked_number
from paretorisk.results import Verification
from paretorisk.run import Progress, Run
from paretorisk.scenario import Scenario
from paretorisk.validation.fingerprint import differences
from paretorisk.wording import count


def verify(
    scenario: Scenario | StrPath,
    run: Run | StrPath,
    *,
    time_limit: float | None = 300,
    out: StrPath | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Verification:
    """Recompute a run's plans, and derive its tolerance or bound anew, sharing nothing with the solver.

    It checks that every plan can be driven, delivers each shipment under the loading rules, has the stated
    objectives and keeps to the limits, closures, caps and single routes; that those are all that was asked;
    that the plans are distinct and none dominates another, unless they come from `evaluate`; that values
    follow from their weights; that bans enforce their plan; and that the scenario has not changed.

    It then proves what linear bounds can, whatever the run claims. A checked figure that is weaker than the
    claim is no fault. A claim is one if a listed plan, the baseline or a plan found on the way refutes it.
    Given routes on minor roads that plans keep off refute nothing.

    Args:
        scenario: A scenario, its folder, or a bundled scenario's name.
        run: A run or its file.
        time_limit: Seconds for the proofs, after which it gives what it has checked. None for no limit.
        out: Where to save the run with its checked figures, if it has no fault. It may be the run's own file.
        on_progress: Called a few times a second.
        should_stop: Polled often. Once it is true, the check ends as at its time limit.

    Raises:
        InputError: If the scenario is invalid, or the run cannot be read or saved. Faults are returned.

    >>> from paretorisk import sweep
    >>> result = verify("synthetic31", sweep("synthetic31", tolerance=0.1))
    >>> result.ok, result.checked_tolerance < 0.12
    (True, True)
    """
    time_limit = None if time_limit is None else checked_number(time_limit, "the time limit")
    file = os.fspath(run) if isinstance(run, str | os.PathLike) else None
    with claimed(out, scenario, resume=out is not None and same_file(file, out)) as out:
        scenario, faults = as_scenario(scenario), Findings()
        run, broken = (run, set()) if isinstance(run, Run) else read_run(run, faults)
        auditor = Auditor(scenario)
        sound = note_faults(scenario, run, auditor, faults, file, broken)
        enforced = _checked_bans(scenario, run, faults, file)
        check = ProofCheck(scenario, run, auditor, np.reshape(sound, (-1, 3)), on_progress, should_stop)
        if differences(run.scenario, scenario):
            check.claims.clear()
        check.derive(time_limit)
        # With a plan or a cap at fault, a claim may fail for that reason alone.
        for claim in () if faults.errors else check.claims:
            for cause in claim.faults(run.checked):
                faults.error(cause, file)
        figures = check.figures
        if out is not None and not faults.errors:
            progress = {**run.progress, HINTS: packed(scenario, check.hints)} if figures else run.progress
            save_run(replace(run, checked=figures, progress=progress), out)
    return Verification(
        faults=tuple(faults.errors),
        plans=len(run.plans),
        unchecked=tuple(_unchecked(run, check.claims)),
        checked_tolerance=figures.get("tolerance"),
        checked_bound=figures.get("bound"),
        checked_weighted_gap=figures.get("weighted_gap"),
        summary=(*enforced, *(line for claim in check.claims for line in claim.summary())),
    )


def _checked_bans(scenario: Scenario, run: Run, faults: Findings, file: str | None) -> list[str]:
    """Note the faults of a run of bans, and say what holds of it."""
    if run.enforcement is None or faults.errors:
        return []
    for cause in ban_faults(scenario, run, run.enforcement):
        faults.error(cause, file, kind="the bans")
    if faults.errors or run.enforcement.outcome == "none":
        return []
    return ["Under the closures, each shipment's route is its only cheapest one."]


def _unchecked(run: Run, claims: list[Claim]) -> Iterator[str]:
    made = {
        NO_PLAN: run.status == "infeasible",
        BOUND: run.bound is not None,
        BOUNDS: bool(run.weightings),
        TOLERANCE: run.tolerance is not None,
        WEIGHTED_GAP: run.weighted_gap is not None,
    }
    settled = {claim.statement for claim in claims if claim.confirmed or claim.refuted}
    yield from (statement for statement, is_made in made.items() if is_made and statement not in settled)
    if run.enforcement and run.enforcement.stretches:
        yield f"that it takes {count(run.enforcement.bound, 'ban')} at least, and what the first few achieve"
    if run.value is not None and not isinstance(run.options.get("raw_weights"), Mapping):
        yield "the value, since the run records no weights"
    if not run.scenario.fingerprint:
        yield "that the run was made from this scenario, since it records no fingerprint"
