"""What the core is asked for, and what a proved inequality says about it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from paretorisk.objectives import LIMIT_SLACK, MAX_RISK, OBJECTIVES

Triple = tuple[float, float, float]

NOTHING: Triple = (0.0, 0.0, 0.0)
UNLIMITED: Triple = (math.inf, math.inf, math.inf)

ROUNDING = 1e-12
"""The fraction by which sums of floats are distrusted in a proof."""


def triple(values: object) -> Triple:
    """Three numbers as plain floats."""
    a, b, c = values  # type: ignore[misc]
    return float(a), float(b), float(c)  # type: ignore[has-type]


def with_max_risk(values: Triple, max_risk: float) -> Triple:
    """`values`, with max_risk no larger than given."""
    return values[0], min(values[MAX_RISK], max_risk), values[2]


class Inequality(NamedTuple):
    """A proved fact: every plan that is below `below` in all objectives has `weights . objectives >= level`.

    With zero weights and a positive level it says that no plan is below `below`.
    """

    weights: Triple
    level: float
    below: Triple = UNLIMITED


@dataclass(frozen=True)
class Goal:
    """Minimise a weighted sum under limits; or, given a corner, the least s with objectives <= s * corner.

    Attributes:
        slack: By objective, the fraction by which a plan may be over its limit.
        least_max_risk: Plans with less are left out, as on one side of a branch.
    """

    weights: Triple = NOTHING
    limits: Triple = UNLIMITED
    corner: Triple | None = None
    slack: Triple = (LIMIT_SLACK,) * 3
    least_max_risk: float = 0.0

    def value(self, objectives: Triple) -> float:
        """What a plan scores."""
        a, b, c = objectives
        if self.corner:
            return max(a / self.corner[0], b / self.corner[1], c / self.corner[2])
        return a * self.weights[0] + b * self.weights[1] + c * self.weights[2]

    def admits(self, objectives: Triple) -> bool:
        """Whether a plan meets the limits."""
        return all(objectives[i] <= self.limits[i] * (1 + self.slack[i]) for i in range(3))

    def reach(self, value: float) -> Triple:
        """The most that each objective can be in a plan that scores at most `value`."""
        if self.corner:
            most = [value * u if u < math.inf else u for u in self.corner]
        else:
            most = [value / weight if weight else math.inf for weight in self.weights]
        return triple(map(min, most, self.limits))

    def bound(self, inequality: Inequality) -> float:
        """The least score within the limits under `inequality`; infinite if the two conflict."""
        prices, need, least_max_risk = inequality.weights, inequality.level, self.least_max_risk
        priced = [i for i in range(3) if prices[i] > 0]
        if need > sum(prices[i] * self.limits[i] for i in priced) * (1 + ROUNDING):
            return math.inf
        if self.corner:
            return max(self._least_ratio(inequality, priced), least_max_risk / self.corner[MAX_RISK])
        # A fractional knapsack: meet the inequality through the objectives that score least for it.
        score, need = self.weights[MAX_RISK] * least_max_risk, need - prices[MAX_RISK] * least_max_risk
        for i in sorted(priced, key=lambda i: self.weights[i] / prices[i]):
            room = self.limits[i] - (least_max_risk if i == MAX_RISK else 0.0)
            if need <= prices[i] * room:
                # Subtracting would leave a trace of rounding for a dearer objective to meet.
                return score + self.weights[i] * max(0.0, need) / prices[i]
            step = max(0.0, room)
            score, need = score + self.weights[i] * step, need - prices[i] * step
        return score

    def _least_ratio(self, inequality: Inequality, priced: list[int]) -> float:
        assert self.corner
        corner, prices, need, ratio = self.corner, inequality.weights, inequality.level, 0.0
        rising = sorted(priced, key=lambda i: self.limits[i] / corner[i] if corner[i] < math.inf else -1.0)
        for at, i in enumerate(rising):
            ratio = max(ratio, need / sum(prices[j] * corner[j] for j in rising[at:]))
            need -= prices[i] * self.limits[i]
            if need <= 0:
                break
        return ratio

    def room_for_max_risk(self, inequality: Inequality, least: Triple, value: float) -> float:
        """The most max_risk in a plan that obeys `inequality`, is at least `least`, and scores `value`."""
        most = self.reach(value)[MAX_RISK]
        if self.corner or not self.weights[MAX_RISK]:
            return most
        spent = self.weights[0] * least[0] + self.weights[2] * least[2]
        most = min(most, (value * (1 + ROUNDING) - spent) / self.weights[MAX_RISK])
        # Where the inequality prices max_risk below its weight, each unit of it costs score.
        ratio = min(
            (self.weights[i] / inequality.weights[i] for i in (0, 2) if inequality.weights[i]), default=0.0
        )
        slope = self.weights[MAX_RISK] - ratio * inequality.weights[MAX_RISK]
        if slope <= 1e-6 * self.weights[MAX_RISK]:
            return most
        return min(most, (value * (1 + ROUNDING) - ratio * inequality.level) / slope)


def inequality_of(goal: Goal, bound: float) -> Inequality:
    """A bound on a goal's score, as a fact about all plans."""
    if bound == math.inf:
        return Inequality(NOTHING, 1.0, goal.limits)
    if goal.corner:
        return Inequality(NOTHING, float(bound > 0), goal.reach(bound * (1 - ROUNDING)) if bound else NOTHING)
    return Inequality(triple(goal.weights), bound, goal.limits)


def described(values: Triple, sign: str = "=") -> str:
    """As in "cost=1, max_risk=0.5", leaving out zero weights and infinite limits."""
    skipped = 0.0 if sign == "=" else math.inf
    return ", ".join(
        f"{name}{sign}{v:.6g}" for name, v in zip(OBJECTIVES, values, strict=True) if v != skipped
    )
