"""Taking up a saved sweep: its plans, its routes and its proofs."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from paretorisk.api.what_ifs import OPTIONS, Baseline, WhatIfs, resolved
from paretorisk.audit.plans import Auditor, agree
from paretorisk.audit.runs import faults_of
from paretorisk.errors import InputError, Problem, warn
from paretorisk.files.atomic import StrPath
from paretorisk.front.goal import Inequality, triple
from paretorisk.io.run_file import load_run
from paretorisk.run import Progress, Run
from paretorisk.scenario import Scenario
from paretorisk.validation.fingerprint import differences
from paretorisk.what_ifs import described
from paretorisk.what_ifs.naming import Regions

CHECKING_SHARE, MOST_CHECKING = 0.25, 60.0
"""Checking a doubted run may take this share of the sweep's time limit, and at most so many seconds."""


def refusal(path: StrPath, causes: Iterable[str]) -> InputError:
    """Why a run cannot be resumed."""
    return InputError(Problem(f"cannot be resumed: {cause}", os.fspath(path)) for cause in causes)


def resumable_run(path: StrPath | None, scenario: Scenario) -> Run | None:
    """The sweep saved at `path`, or None if there is no file yet."""
    if path is None:
        raise InputError("to resume, name the saved run with --out")
    if not Path(path).exists():
        warn(f"{os.fspath(path)} does not exist yet, so the sweep starts afresh")
        return None
    run = load_run(path)
    if run.options.get("command") != "sweep" or not run.scenario.fingerprint:
        raise refusal(path, ["it is not a saved sweep"])
    if changed := differences(run.scenario, scenario):
        raise refusal(path, (f"the scenario has changed: {change}" for change in changed))
    if faults := faults_of(scenario, run):
        raise refusal(path, map(str, faults[:5]))
    return run


def with_checked_proofs(
    run: Run,
    scenario: Scenario,
    time_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool],
) -> Run:
    """A sweep without faults, with what `verify` derives in place of all the proofs that it saved."""
    from paretorisk.audit.proofs import ProofCheck  # It loads SciPy.

    warn(
        f"version {run.version} could save a false proof, so this run keeps its plans and only what checks "
        "of its proofs; the sweep proves the rest again"
    )
    check = ProofCheck(scenario, run, Auditor(scenario), run.front, on_progress, should_stop)
    check.derive(MOST_CHECKING if time_limit is None else min(MOST_CHECKING, CHECKING_SHARE * time_limit))
    floors = saved_inequalities(Inequality(triple(each.weights), each.level) for each in check.inequalities)
    state = run.progress.get("strategy", {})
    if isinstance(state, Mapping):
        state = {key: value for key, value in state.items() if key in ("payoff", "payoff_done")}
    return replace(run, progress={"floors": floors, "strategy": state})


def require_same_front(path: StrPath, run: Run, options: Mapping[str, Any]) -> None:
    """Other objectives or limits would lose plans of the saved front."""
    if list(run.objectives) != options["objectives"]:
        raise refusal(path, [f"it has the objectives {','.join(run.objectives)}"])
    if run.limits != options["limits"]:
        limits = ", ".join(f"{name}={value:.12g}" for name, value in run.limits.items())
        raise refusal(path, [f"it has the limits {limits}" if limits else "it has no limits"])


def resumed_what_ifs(
    path: StrPath,
    run: Run,
    scenario: Scenario,
    close: str | Iterable[str] | None,
    caps: Mapping[str, float] | None,
    baseline: Baseline | None,
    most_rise: float | str | None,
    single_route: bool,
) -> WhatIfs:
    """The run's what-ifs. Looser ones would void its proofs, and tighter ones lose its plans."""
    asked = {name: run.options[name] for name in OPTIONS if name in run.options}
    # By link, as a street may have been renamed since.
    closures = {link: [link] for link in run.closed}
    regions = Regions(scenario)
    own = {q: cap for text, cap in (asked.get("caps") or {}).items() for q in regions.find(text)}
    kept = WhatIfs(closures, run.caps, run.baseline, asked, own, run.single_route)
    if single_route and not run.single_route:
        raise refusal(path, ["its plans may split a shipment. For single routes, sweep to another --out"])
    if close is not None and resolved(scenario, close).closed != kept.closed:
        raise _changed(path, run, scenario, "closures")
    if caps is None and baseline is None and most_rise is None:
        return kept
    now = resolved(
        scenario,
        caps=asked.get("caps") if caps is None else caps,
        baseline=run.baseline if baseline is None else baseline,
        most_rise=asked.get("most_rise") if most_rise is None else most_rise,
    )
    if now.caps.keys() != run.caps.keys() or not all(agree(now.caps[q], run.caps[q]) for q in run.caps):
        raise _changed(path, run, scenario, "caps")
    if baseline is not None:
        asked.pop("baseline", None)
    return replace(kept, baseline=now.baseline, asked=asked | dict(now.asked))


def _changed(path: StrPath, run: Run, scenario: Scenario, kind: str) -> InputError:
    made = " ".join(described(run, scenario)) or "It has no what-ifs."
    advice = "Leave the what-ifs out to carry on, or sweep to another --out."
    return refusal(path, [f"its plans and proofs hold under other {kind}. {made} {advice}"])


def saved_inequalities(inequalities: Iterable[Inequality]) -> list[list[float | None]]:
    """Inequalities as JSON data; null stands for infinity."""
    return [
        [*f.weights, f.level, *(None if most == math.inf else most for most in f.below)] for f in inequalities
    ]


def loaded_inequalities(rows: Iterable[list[Any]]) -> list[Inequality]:
    """The reverse of `saved_inequalities`."""
    return [
        Inequality(
            triple(row[:3]), float(row[3]), triple(math.inf if most is None else most for most in row[4:])
        )
        for row in rows
    ]
