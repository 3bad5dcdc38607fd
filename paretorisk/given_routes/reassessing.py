"""Whether a chosen plan survives other assumptions, such as another radius or other accident rates."""

import math
import os
from collections.abc import Sequence
from itertools import islice

import numpy as np

from paretorisk.analysis.baselines import baseline_plan
from paretorisk.analysis.fronts import NOISE, Floats, columns, meets
from paretorisk.audit.plans import Auditor
from paretorisk.audit.what_ifs import breaches
from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings
from paretorisk.given_routes.evaluating import chosen_plans
from paretorisk.given_routes.plans import routes_of, scored_plans
from paretorisk.given_routes.standing import Standing
from paretorisk.io.run_file import as_run, scenario_of
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario

_MOST_BREACHES = 3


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
        restricted=bool(front.limits or front.closed or front.caps),
        breaches=(*(f"{name} is over its limit" for name in over), *broken, *minor),
        baseline=baseline,
    )


def reassess(
    run: Run | StrPath,
    front: Run | StrPath,
    *,
    plans: Sequence[int] | None = None,
    baseline: Run | StrPath | None = None,
    scenario: Scenario | StrPath | None = None,
) -> tuple[Standing, ...]:
    """Score chosen plans under other assumptions, against the front that those assumptions give.

    Args:
        run: The run that the plans were chosen from.
        front: A sweep of the same roads and shipments, built with another radius or other rates.
        plans: The chosen plans, as indices from 0. By default, all.
        baseline: The baseline of `run`, which is recomputed too. By default, the one that `run` records.
        scenario: The scenario of `front`, if it has moved or was made in memory.

    Raises:
        InputError: A run has no plans, or a route cannot be driven in the scenario of `front`.
    """
    chosen, other = as_run(run), as_run(front)
    for source, given, name in ((run, chosen, "run"), (front, other, "front")):
        if not given.plans:
            raise InputError(Problem(f"the {name} has no plans", _file(source)))
    indices = chosen_plans(plans, len(chosen.plans))
    today = chosen.baseline
    if baseline is not None:
        # Only its routes count, so it may have been scored under either set of assumptions, or a third.
        today = baseline_plan(baseline, Run(status="complete"))
    there = scenario_of(other, scenario)
    scored = _recomputed(there, {index + 1: chosen.plans[index] for index in indices}, _file(run))
    if today is not None:
        (today,) = _recomputed(there, {1: today}, _file(baseline) or "the baseline")
    auditor = Auditor(there)
    return tuple(_standing(i, plan, other, auditor, today) for i, plan in zip(indices, scored, strict=True))
