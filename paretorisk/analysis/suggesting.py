"""The plan to suggest, and whether the front is fine enough to suggest one.

Under a tolerance t, a listed value v may stand for a true one as low as v / (1 + t). The knee is the best
plan within `NEIGHBOURHOOD` of the front's range. If that doubt is wider in some objective, the front cannot
place a knee, and two sweeps may suggest quite different plans.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from paretorisk.analysis.fronts import Floats, columns, contenders, is_evaluated, least, normalised, varying
from paretorisk.analysis.landmarks import NEIGHBOURHOOD, compromise, main_knee
from paretorisk.errors import InputError
from paretorisk.run import Run, is_front
from paretorisk.wording import LABELS, count, proved_share

FINEST = 0.001
"""No finer tolerance is asked for: no risk or cost is known as well as this."""

WITHOUT_RANGE = 0.01
"""The tolerance asked for where an objective has no range yet to measure the doubt by."""

MARGIN = 0.8
"""A finer front has slightly other ranges, so the advice leaves some room."""


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    """The knee of a front, or its most balanced plan.

    Attributes:
        reason: As in "the knee of the front".
        caveat: Sentences that say why the front is too coarse, and how to refine it. Empty if it is not.
        refine_to: The tolerance to sweep to, if it is too coarse.
    """

    index: int
    reason: str
    caveat: str = ""
    refine_to: float | None = None

    @property
    def too_coarse(self) -> bool:
        """Whether the plan is only provisional."""
        return self.refine_to is not None


def _round_below(share: float) -> float:
    """The largest of 1, 2, 5, 10 and so on, times a power of ten, that is at most `share`."""
    power = math.floor(math.log10(share) + 1e-9)
    return max(step for digit in (1, 2, 5) if (step := float(f"{digit}e{power}")) <= share * (1 + 1e-6))


def _ranges(values: Floats) -> Floats:
    """The ranges between the best plans in each objective. That of all plans grows with any outlier."""
    totals = normalised(values).sum(axis=1)
    ends = values[[least(each, totals) for each in values.T]]
    return np.asarray(np.where(varying(ends), np.ptp(ends, axis=0), np.ptp(values, axis=0)))


def _needed(values: Floats, row: int) -> Floats:
    """For each objective, the tolerance whose doubt at `row` is at most a neighbourhood of its range."""
    with np.errstate(all="ignore"):
        shares = np.where(varying(values), NEIGHBOURHOOD * _ranges(values) / values[row], WITHOUT_RANGE)
    return np.asarray(np.maximum(shares, FINEST))


def _why_coarse(run: Run, values: Floats, needed: Floats) -> str:
    if run.tolerance is None:
        return "no tolerance is proved for it"
    column = int(needed.argmin())
    proved = f"it is proved to {proved_share(run.tolerance)}"
    if not varying(values)[column]:
        return f"{proved}, and has {count(len(values), 'plan')} to choose from"
    span = _ranges(values)[column] / values[:, column].max()
    noun = LABELS[run.objectives[column]].lower()
    return f"{proved}, while {noun} differs by only {100 * span:.3g}% between its ends"


def suggest(run: Run, limits: Mapping[str, float] | None = None) -> Suggestion:
    """The plan that `pick` gives by default, among those within the limits.

    Raises:
        InputError: There is no such plan.
    """
    rows = contenders(run, limits or {})
    if not rows.size:
        raise InputError("the run has no plan to suggest")
    values = run.front[rows][:, columns(run.objectives)]
    points = normalised(values)
    row, is_knee = compromise(points), main_knee(points) is not None
    index, reason = int(rows[row]), "the knee of the front" if is_knee else "the most balanced plan"
    if len(rows) == 1:
        alone = len(run.plans) == 1 or not is_evaluated(run)
        reason = "the only plan to choose from" if alone else "no other plan is better in any objective"
    if not is_front(run):
        return Suggestion(index=index, reason=reason)
    needed = _needed(values, row)
    if run.tolerance is not None and run.tolerance <= needed.min():
        return Suggestion(index=index, reason=reason)
    finer = _round_below(max(FINEST, min(MARGIN * float(needed.min()), 1.0)))
    caveat = (
        f"This front is too coarse to suggest a plan: {_why_coarse(run, values, needed)}. "
        f"The next sweep may put its knee elsewhere. Refine it to a tolerance of {100 * finer:g}%."
    )
    return Suggestion(index=index, reason=reason, caveat=caveat, refine_to=finer)
