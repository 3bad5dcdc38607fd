"""How plans fare under the standard assumptions, and how to say so without claiming too much."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from paretorisk.given_routes.assumptions.standard import AS_BUILT, ASSUMPTIONS
from paretorisk.wording import count

NO_GAIN = 0.005
"""A fall that rounds to 0% is no gain to put before a council."""

NEARLY_GONE = 0.25
"""A gain that shrinks below this share of itself is not said to hold."""


def in_words(change: float) -> str:
    """As in "36% lower" and "1.5% higher"."""
    if math.isinf(change):
        return "above zero where it was zero"
    size = f"{abs(change):.1%}" if abs(change) < 0.0995 else f"{abs(change):,.0%}"
    return "unchanged" if size == "0.0%" else f"{size} {'lower' if change < 0 else 'higher'}"


@dataclass(frozen=True)
class AssumptionRow:
    """A plan against the baseline, both under one assumption. A change of -0.36 is 36% less.

    Attributes:
        index: Of the plan in its run, from 0.
        assumption: Its name, such as "half_radius".
    """

    index: int
    assumption: str
    cost_change: float
    max_risk_change: float
    total_risk_change: float

    @property
    def label(self) -> str:
        """The assumption in plain words, such as "harm reaches half as far"."""
        return ASSUMPTIONS[self.assumption]


@dataclass(frozen=True, kw_only=True)
class Reassessment:
    """Plans under the standard assumptions. Best, worst and gain all speak of the worst region's risk.

    Attributes:
        rows: For each plan, one for each assumption that could be had, from "as_built" on.
        missing: Why each of the others could not, by its name.
        advice: What would bring some of those back.
        notes: What else the rows take for granted, a sentence each.
        against: What the baseline is, in words.
    """

    rows: tuple[AssumptionRow, ...]
    missing: Mapping[str, str] = field(default_factory=dict)
    advice: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    against: str = "the baseline"

    @cached_property
    def by_plan(self) -> Mapping[int, Mapping[str, AssumptionRow]]:
        """The rows by the plan's index, and then by assumption."""
        plans: dict[int, dict[str, AssumptionRow]] = {}
        for row in self.rows:
            plans.setdefault(row.index, {})[row.assumption] = row
        return plans

    def best(self, index: int) -> AssumptionRow:
        """A plan's row with the least `max_risk_change`."""
        return min(self.by_plan[index].values(), key=lambda row: row.max_risk_change)

    def worst(self, index: int) -> AssumptionRow:
        """Its row with the largest."""
        return max(self.by_plan[index].values(), key=lambda row: row.max_risk_change)

    @property
    def steadiest(self) -> int:
        """The index of the plan whose worst row is best; of several, the cheapest."""
        return self.steadiest_of(self.by_plan)

    def steadiest_of(self, indices: Iterable[int]) -> int:
        """The same among some of the plans."""
        return min(map(self.worst, indices), key=lambda row: (row.max_risk_change, row.cost_change)).index

    def gains(self, index: int) -> bool:
        """Whether a plan lowers the worst region's risk as built, by over 0.5%."""
        return self.by_plan[index][AS_BUILT].max_risk_change < -NO_GAIN

    def can_vanish(self, index: int) -> bool:
        """Whether it does so as built, and does not under some other assumption."""
        return self.gains(index) and self.worst(index).max_risk_change >= -NO_GAIN

    def is_fragile(self, index: int) -> bool:
        """Whether its gain can vanish, or shrink to under a quarter of that as built."""
        built, worst = self.by_plan[index][AS_BUILT].max_risk_change, self.worst(index).max_risk_change
        return self.can_vanish(index) or (self.gains(index) and worst > NEARLY_GONE * built)

    def range_sentence(self, index: int) -> str:
        """A plan's range, as built included."""
        rows = self.by_plan[index]
        built = f"The worst region's risk is {in_words(rows[AS_BUILT].max_risk_change)} as built"
        if len(rows) == 1:
            return f"{built}; no other assumption could be tried."
        best, worst = (in_words(row.max_risk_change) for row in (self.best(index), self.worst(index)))
        span = best if best == worst else f"from {best} to {worst}"
        return f"{built}, and {span} over that and {count(len(rows) - 1, 'other assumption')}."

    def verdict(self, index: int) -> str:
        """Whether its gain holds or where it vanishes, as a sentence. Blank if there is nothing to say."""
        rows = self.by_plan[index].values()
        if len(rows) == 1 or not self.gains(index):
            return ""
        worst = self.worst(index)
        if not self.is_fragile(index):
            return f"The gain holds under each of those; it is least {_when(worst)}."
        if not self.can_vanish(index):
            left = in_words(worst.max_risk_change)
            return f"Most of the gain can vanish: that risk is only {left} {_when(worst)}."
        lost = (f"{in_words(r.max_risk_change)} {_when(r)}" for r in rows if r.max_risk_change >= -NO_GAIN)
        return f"The gain can vanish: that risk is {', and '.join(lost)}."


def _when(row: AssumptionRow) -> str:
    return row.label if row.assumption == AS_BUILT else f"if {row.label}"
