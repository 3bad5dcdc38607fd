"""A goal as an augmented Lagrangian: its multipliers, and how stiffly each figure is held to its level."""

import math

import numpy as np

from paretorisk.front.goal import Goal
from paretorisk.objectives import LIMIT_SLACK, MAX_RISK
from paretorisk.paths.arrays import Flags, Floats, Ints, ints, zeros
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE, Multipliers, by_figure, plain_multipliers
from paretorisk.solver.descent.equilibrium import Figures

STIFFNESS = 5.0
"""A figure that is 1% over its level has its price raised by this many percent of the average price."""

LEAST_BURDEN = 0.1
"""In that average, prices times levels count as at least this fraction of the score."""

BOOST, EASING, MOST_BOOST = 2.0, 0.7, 30.0
"""A round that does not halve a figure's excess over its limit stiffens it; one that ends within eases it."""

MARGIN, WIDEST_MARGIN = 0.3, 0.01
"""Limits are aimed at from inside, by what costs this fraction of the gap, and at most this fraction."""

NUDGE = 0.05
"""This fraction of the gap is put on cost and on total risk, so that no route wanders where it is free."""


class Lagrangian:
    """Arrays go by figure, as in `Figures`.

    Attributes:
        limits: The goal's, or a region's cap where that is lower.
        over: How far the figures were above their limits when last accepted.
    """

    def __init__(self, goal: Goal, caps: Floats, gap: float) -> None:
        self._regions, self._gap, each = len(caps), gap, np.ones(len(caps))
        # A weight on max_risk is a corner that only the regions have.
        weight = goal.weights[MAX_RISK]
        corner = goal.corner or (math.inf, 1 / weight if weight else math.inf, math.inf)
        self._corner = by_figure(corner, each * corner[MAX_RISK])
        self.weights = by_figure(goal.weights, 0 * each)
        self.limits = by_figure(goal.limits, np.minimum(caps, goal.limits[MAX_RISK]))
        self._has_cap = np.append(caps < goal.limits[MAX_RISK], (False, False))
        self.multipliers, self.over = np.zeros(len(caps) + 2), np.zeros(len(caps) + 2)
        self._boost, self._ratio = np.ones(len(caps) + 2), 0.0

    def _levels(self, ratio: float) -> Floats:
        scored = np.isfinite(self._corner)
        return np.where(scored, ratio * np.where(scored, self._corner, 0.0), np.inf)

    @property
    def limited(self) -> Flags:
        """The figures that a limit or a cap holds down, and not the score."""
        return np.isfinite(self.limits) & (self.limits <= self._levels(self._ratio * (1 + WIDEST_MARGIN)))

    @property
    def burden(self) -> float:
        """The limits' prices times the limits."""
        limited = self.limited
        return float(self.multipliers[limited] @ self.limits[limited])

    @property
    def tight(self) -> tuple[Ints, Ints]:
        """The regions that have a price for max_risk, and those that have one for their cap."""
        priced, for_cap = (
            self.multipliers[: self._regions] > 0,
            (self.limited & self._has_cap)[: self._regions],
        )
        return ints(np.flatnonzero(priced & ~for_cap)), ints(np.flatnonzero(priced & for_cap))

    def broken(self, value: Floats) -> Flags:
        """Which of these figures are over their limits."""
        return value > self.limits * (1 + LIMIT_SLACK)

    def figures(self, score: float, value: Floats, multipliers: Floats) -> Figures:
        """The terms for trucks that now have this score, which is above zero, and these figures."""
        level = np.minimum(self.limits, self._levels(float((value / self._corner).max())))
        size = np.where(level > 0, level, np.where(value > 0, value, value.max() or 1.0))
        priced = multipliers > 0
        burden = max(LEAST_BURDEN * score, float(multipliers[priced] @ size[priced]))
        stiffness = self._boost * STIFFNESS * burden / max(1, (priced | (value >= level)).sum()) / size**2
        weight = self.weights.copy()
        for j in (COST_FIGURE, TOTAL_RISK_FIGURE):
            if value[j] and not (weight[j] or multipliers[j]):
                weight[j] = NUDGE * self._gap * score / value[j]
        limits = self.limits * (1 - min(WIDEST_MARGIN, MARGIN * self._gap * score / (self.burden or score)))
        scratch = np.zeros(len(value)), np.zeros(len(value)), zeros(len(value) + 1)
        return Figures(value, weight, limits, self._corner, multipliers, stiffness, *scratch)

    def accept(self, figures: Figures, ratio: float) -> None:
        """Take the tensions as the new multipliers."""
        self.multipliers, self._ratio = np.maximum(figures.tension, 0.0), ratio
        before, self.over = self.over, np.maximum(figures.value - self.limits, 0.0)
        stubborn = (before > 0) & (self.over > before / 2)
        change = np.select([stubborn, self.over > 0], [BOOST, 1.0], EASING)
        self._boost = np.clip(self._boost * change, 1.0, MOST_BOOST)

    def priced(self, price: Floats, shipments: int) -> Multipliers:
        """A price for each figure, in the pricer's terms."""
        for_caps = np.where(self.limited & self._has_cap, price, 0.0)
        return plain_multipliers(price, shipments)._replace(limited=for_caps, limits=self.limits)
