"""Whether a run's tolerance stands beside the plans of other runs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

import numpy as np
from numpy.typing import NDArray

from paretorisk.analysis.fronts import Floats, Indices, columns, is_points, scenario_differences
from paretorisk.analysis.indicators import lags
from paretorisk.analysis.regions import region_risks
from paretorisk.audit.plans import OTHER_ORDER
from paretorisk.errors import InputError
from paretorisk.io.run_file import scenario_of
from paretorisk.objectives import RESOLUTION
from paretorisk.plan import Plan, split_shipments
from paretorisk.run import Run
from paretorisk.scenario import Scenario


def refutation(name: str) -> str:
    """What to say of a run that `is_refuted`."""
    return f"the tolerance that {name} claims is false: a plan among these runs beats it by more"


def _within_limits(run: Run, values: Floats) -> NDArray[np.bool_]:
    limits = np.array(list(run.limits.values())) * (1 + OTHER_ORDER)
    return np.asarray((values[:, columns(run.limits)] <= limits).all(axis=1))


def _beat_tolerance(run: Run, values: Floats) -> NDArray[np.bool_]:
    if run.tolerance is None or not run.plans:
        return np.zeros(len(values), dtype=bool)
    counted = columns(run.objectives)
    factors = 1 + lags(run.front[:, counted], values[:, counted])
    return np.asarray(factors * (1 - RESOLUTION) > 1 + run.tolerance)


def impossible(run: Run, values: Floats) -> Indices:
    """The rows within a run's limits that no plan can have, by its tolerance, its bounds or its status."""
    bounds = [(each.raw_weights, each.bound) for each in run.weightings]
    if run.bound is not None and run.options.get("raw_weights"):
        bounds.append((run.options["raw_weights"], run.bound))
    beating = _beat_tolerance(run, values) | (run.status == "infeasible")
    for weights, bound in bounds:
        beating |= values[:, columns(weights)] @ list(weights.values()) < bound * (1 - RESOLUTION)
    return np.flatnonzero(beating & _within_limits(run, values))


def is_refuted(run: Run, runs: Sequence[Run]) -> bool:
    """Whether a plan or a baseline of theirs keeps to its limits and what-ifs, and beats its tolerance.

    Where only its scenario could show that a plan keeps to the caps, and that is gone, the plan is left out.
    So are points with no routes, which nothing shows to be plans.
    """

    @cache
    def scenario() -> Scenario | None:
        with suppress(InputError):
            return scenario_of(run)
        return None

    def keeps_to_caps(plan: Plan, known: Mapping[str, float]) -> bool:
        if all(min(plan.max_risk, known.get(q, np.inf)) <= cap for q, cap in run.caps.items()):
            return True
        with suppress(InputError):  # A run with no fingerprint may belong to another scenario.
            if found := scenario():
                risks = region_risks(found, plan)
                return all(risks.get(q, 0.0) <= cap * (1 + OTHER_ORDER) for q, cap in run.caps.items())
        return False

    return any(keeps_to_caps(plan, caps) for plan, caps in _beating(run, runs))


def _beating(run: Run, runs: Sequence[Run]) -> Iterator[tuple[Plan, Mapping[str, float]]]:
    """The plans that refute it unless they break a cap, each with the caps that it is known to meet."""
    if run.tolerance is None or not run.plans:
        return
    closed = set(run.closed)
    for other in runs:
        rivals = [(plan, other.caps) for plan in (() if other is run else other.plans)]
        rivals += [(other.baseline, {})] if other.baseline else []
        if not rivals or is_points(other) or scenario_differences([run, other]):
            continue
        values = np.array([plan.values for plan, _ in rivals])
        for at in np.flatnonzero(_within_limits(run, values) & _beat_tolerance(run, values)).tolist():
            plan = rivals[at][0]
            if plan.kept_off or (run.single_route and split_shipments(plan)):
                continue
            if all(closed.isdisjoint(each.route.links) for each in plan.dispatches):
                yield rivals[at]
