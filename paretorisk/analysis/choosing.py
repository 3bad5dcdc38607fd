"""One plan from a front: for given weights, for target values, or the best compromise."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from paretorisk.analysis.explaining import explain
from paretorisk.analysis.fronts import (
    Floats,
    columns,
    least,
    meets,
    non_dominated,
    normalised,
    quietly,
    spans,
    varying,
)
from paretorisk.analysis.landmarks import compromise, main_knee
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import as_run
from paretorisk.objectives import checked_values, checked_weights
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.wording import number


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A plan picked from a run.

    Attributes:
        index: Its place in the run's plans, from 0. Tables and exports show it as `number`.
        reason: Why this one, as in "the knee of the front".
        explanation: What it changes against the run's cheapest plan, in words.
    """

    index: int
    plan: Plan
    reason: str
    explanation: str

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


def _by_weights(front: Floats, weights: Mapping[str, float]) -> int:
    """The plan whose pseudo-weights are nearest, among the best in the objectives that have weight."""
    scaled = normalised(front)
    order = np.argsort(scaled.sum(axis=1), kind="stable")  # Of plans that tie, the best in the rest.
    wanted = {name: weight for name, weight in weights.items() if weight > 0}
    points = scaled[order][:, columns(wanted)]
    if len(wanted) == 1:
        return int(order[least(points[:, 0])])
    best = non_dominated(points)
    # pymoo divides by each range, and by each plan's total distance from the worst values.
    live = varying(points[best])
    if live.sum() < 2:
        return int(order[best[least(points[best].sum(axis=1))]])
    shares = np.array(list(wanted.values()))[live]
    shares /= shares.max()
    with quietly():
        from pymoo.mcdm.pseudo_weights import PseudoWeights

        return int(order[best[PseudoWeights(shares / shares.sum())(points[best][:, live])]])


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


def _by_default(points: Floats) -> tuple[int, str]:
    reason = "the most balanced plan" if main_knee(points) is None else "the knee of the front"
    return compromise(points), reason if len(points) > 1 else "the only plan to choose from"


def pick(
    run: Run | StrPath,
    *,
    weights: Mapping[str, float] | None = None,
    targets: Mapping[str, float] | None = None,
    limits: Mapping[str, float] | None = None,
) -> Choice:
    """Choose one of a run's plans, and explain it against the cheapest.

    With neither weights nor targets, it is the knee of the front, or the most balanced plan where there is
    no knee. Objectives are scaled to their range over the plans within the limits, so units do not matter.

    Args:
        run: A run or its file.
        weights: How much each objective matters; one left out does not. The plan is the one whose place on
            the front (its pseudo-weights) is most like them, which reaches dents in the front too.
        targets: Values to aim for, in real units. The plan is the one whose worst excess over a target is
            least. If the targets can be met and an objective has none, the plan is the best in that one.
        limits: Plans above any of these values are left out first.

    Raises:
        InputError: The run has no plans, or none within the limits.
    """
    if weights is not None and targets:
        raise InputError("give weights or targets, not both")
    targets, limits = checked_values(targets, "target"), checked_values(limits, "limit")
    run = as_run(run)
    if not run.plans:
        raise InputError(f"the run has no plans to pick from; its status is {run.status}")
    front = run.front
    allowed = np.flatnonzero(meets(front, limits))
    if not allowed.size:
        raise _outside_limits(front, limits)
    if weights is not None:
        row, reason = _by_weights(front[allowed], checked_weights(weights)), "the best match for the weights"
    elif targets:
        row, reason = _by_targets(front[allowed], targets, run.objectives)
    else:
        row, reason = _by_default(normalised(front[allowed][:, columns(run.objectives)]))
    index, cheapest = int(allowed[row]), least(*front.T)
    plan = run.plans[index]
    return Choice(
        index=index,
        plan=plan,
        reason=f"{reason}, within the limits" if limits else reason,
        explanation="this is the cheapest plan" if index == cheapest else explain(plan, run.plans[cheapest]),
    )
