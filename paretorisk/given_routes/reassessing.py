"""Whether a chosen plan survives other assumptions, such as another radius or other accident rates."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace
from itertools import islice
from pathlib import Path
from typing import overload

import numpy as np

from paretorisk.analysis.baselines import baseline_plan, reference_of
from paretorisk.analysis.fronts import NOISE, Floats, columns, meets
from paretorisk.audit.plans import Auditor
from paretorisk.audit.what_ifs import breaches
from paretorisk.errors import InputError, Problem, warn
from paretorisk.exports.cells import ExportTable, write_csv
from paretorisk.files.atomic import StrPath, replacing, require_writable
from paretorisk.files.findings import Findings
from paretorisk.files.sizes import refusal
from paretorisk.given_routes.assumptions.reassessment import Reassessment
from paretorisk.given_routes.assumptions.scoring import under_assumptions
from paretorisk.given_routes.evaluating import chosen_plans
from paretorisk.given_routes.plans import routes_of, scored_plans
from paretorisk.given_routes.standing import Standing
from paretorisk.io.run_file import as_run, scenario_of
from paretorisk.io.run_output import refuse_to_overwrite
from paretorisk.plan import Plan
from paretorisk.run import Run, has_what_ifs
from paretorisk.scenario import Scenario

_MOST_BREACHES = 3

FRONT_ALONE = "--out and --source belong to the standard assumptions, so they cannot be given with a FRONT"

_HEADER = ("plan", "assumption", "cost_change", "max_risk_change", "total_risk_change")


def _file(run: Run | StrPath | None) -> str | None:
    return os.fspath(run) if isinstance(run, str | os.PathLike) else None


def _recomputed(scenario: Scenario, plans: dict[int, Plan], file: str | None) -> list[Plan]:
    return scored_plans(scenario, routes_of(plans, file), list(map(str, plans)), Findings())


def _factor(values: Floats, front: Floats) -> float:
    """The largest f such that f times some row of the front is nowhere above `values`."""
    ratios = np.divide(values, front, out=np.full(front.shape, np.inf), where=front > 0)
    return float(ratios.min(axis=1).max()) if values.any() else 1.0


def _standing(index: int, plan: Plan, front: Run, auditor: Auditor, baseline: Plan | None) -> Standing:
    counted = columns(front.objectives)
    values, points = np.array(plan.values)[counted], front.front[:, counted]
    factor = _factor(values, points)
    # Some listed plan is within 1 + t of any feasible plan, whose factor is thus at most 1 + t times this.
    bound = math.inf if front.tolerance is None else factor * (1 + front.tolerance) - 1
    best = points[(points <= values * (1 + NOISE)).all(axis=1)].min(axis=0, initial=np.inf)
    savings = [
        1 - low / value if low < value * (1 - NOISE) else 0.0 for low, value in zip(best, values, strict=True)
    ]
    over = [
        name for name, limit in front.limits.items() if not meets(np.array([plan.values]), {name: limit})[0]
    ]
    broken = islice(breaches(plan, front, set(front.closed), auditor), _MOST_BREACHES)
    minor = ["it drives minor roads that plans keep off there"] if plan.kept_off else []
    return Standing(
        index=index,
        plan=plan,
        behind=factor - 1 if factor > 1 + NOISE else 0.0,
        at_most_behind=None if math.isinf(bound) else bound if bound > NOISE else 0.0,
        savings=dict(zip(front.objectives, map(float, savings), strict=True)),
        restricted=bool(front.limits) or has_what_ifs(front),
        breaches=(*(f"{name} is over its limit" for name in over), *broken, *minor),
        baseline=baseline,
    )


def _with_plans(source: Run | StrPath, name: str) -> Run:
    run = as_run(source)
    if not run.plans:
        raise InputError(Problem(f"the {name} has no plans", _file(source)))
    return run


def _routes_in(baseline: Run | StrPath) -> Plan:
    """Only its routes count, so it may have been scored under any assumptions."""
    return baseline_plan(baseline, Run(status="complete"))


def _against_front(
    run: Run | StrPath,
    front: Run | StrPath,
    plans: Sequence[int] | None,
    baseline: Run | StrPath | None,
    scenario: Scenario | StrPath | None,
) -> tuple[Standing, ...]:
    chosen, other = _with_plans(run, "run"), _with_plans(front, "front")
    indices = chosen_plans(plans, len(chosen.plans))
    today = chosen.baseline if baseline is None else _routes_in(baseline)
    there = scenario_of(other, scenario)
    scored = _recomputed(there, {index + 1: chosen.plans[index] for index in indices}, _file(run))
    if today is not None:
        (today,) = _recomputed(there, {1: today}, _file(baseline) or "the baseline")
    auditor = Auditor(there)
    return tuple(_standing(i, plan, other, auditor, today) for i, plan in zip(indices, scored, strict=True))


def _reference(run: Run, baseline: Run | StrPath | None, scenario: Scenario) -> tuple[Plan, str]:
    """The plan to measure against, and what to call it."""
    if baseline is not None:
        (plan,) = _recomputed(scenario, {1: _routes_in(baseline)}, _file(baseline) or "the baseline")
        return plan, f"the baseline in {file}" if (file := _file(baseline)) else "the baseline"
    reference = reference_of(run, None)
    if reference.is_baseline:
        return reference.plan, "the baseline that the run records"
    number = run.plans.index(reference.plan) + 1
    return reference.plan, f"plan {number}, the run's cheapest, since there is no baseline"


def _existing(sources: StrPath | Iterable[StrPath]) -> list[StrPath]:
    paths = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on some names.
            raise refusal("there is no such file or folder", path)
    return paths


def _against_assumptions(
    run: Run | StrPath,
    plans: Sequence[int] | None,
    baseline: Run | StrPath | None,
    scenario: Scenario | StrPath | None,
    sources: list[StrPath],
    out: StrPath | None,
) -> Reassessment:
    chosen = _with_plans(run, "run")
    picked = {index: chosen.plans[index] for index in chosen_plans(plans, len(chosen.plans))}
    own = scenario_of(chosen, scenario)
    if out is not None:
        if Path(out).suffix.lower() != ".csv":
            raise refusal("must end in .csv", out)
        refuse_to_overwrite(out, [run, baseline], [own.location])
        require_writable(out)
    today, against = _reference(chosen, baseline, own)
    found = replace(under_assumptions(own, picked, today, sources), against=against)
    if out is not None:
        rows = ((row.index + 1, *astuple(row)[1:]) for row in found.rows)
        with replacing(out) as draft:
            write_csv(draft, ExportTable(_HEADER, rows))
    for advice in found.advice:
        warn(f"some assumptions were not tried: {advice}")
    return found


@overload
def reassess(
    run: Run | StrPath,
    front: Run | StrPath,
    *,
    plans: Sequence[int] | None = None,
    baseline: Run | StrPath | None = None,
    scenario: Scenario | StrPath | None = None,
) -> tuple[Standing, ...]: ...


@overload
def reassess(
    run: Run | StrPath,
    front: None = None,
    *,
    plans: Sequence[int] | None = None,
    baseline: Run | StrPath | None = None,
    scenario: Scenario | StrPath | None = None,
    sources: StrPath | Iterable[StrPath] = (),
    out: StrPath | None = None,
) -> Reassessment: ...


def reassess(
    run: Run | StrPath,
    front: Run | StrPath | None = None,
    *,
    plans: Sequence[int] | None = None,
    baseline: Run | StrPath | None = None,
    scenario: Scenario | StrPath | None = None,
    sources: StrPath | Iterable[StrPath] = (),
    out: StrPath | None = None,
) -> tuple[Standing, ...] | Reassessment:
    """Score chosen plans under other assumptions.

    Without `front`, each plan is set against the baseline under a standard set: half and twice the radius,
    accident rates by class of road, other squares as regions, and risk for each resident. Those that cannot
    be had are named in the result's `missing`, with an `InputWarning` where that can be mended.

    With `front`, each plan gets a `Standing` against the front that other assumptions gave.

    Args:
        run: The run that the plans were chosen from.
        front: A sweep of the same roads and shipments, built with another radius or other rates.
        plans: The chosen plans, as indices from 0. By default, all.
        baseline: The baseline of `run`, which is recomputed too. By default, the one that `run` records;
            failing that, and without `front`, its cheapest plan.
        scenario: The scenario of `front`, or else of `run`, if it has moved or was made in memory.
        sources: Without `front`: the population and regions files, or their folders, if they have moved.
        out: Without `front`: a .csv file for the rows, in which plans count from 1.

    Raises:
        InputError: A run has no plans, a route cannot be driven in the scenario, or `out` cannot be written.
    """
    if front is None:
        return _against_assumptions(run, plans, baseline, scenario, _existing(sources), out)
    if out is not None or sources:
        raise InputError(FRONT_ALONE)
    return _against_front(run, front, plans, baseline, scenario)
