"""Where a plan stands against a front and a baseline, and how to say so without claiming too much."""

from collections.abc import Mapping
from dataclasses import dataclass

from paretorisk.analysis.fronts import NOISE
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.wording import LABELS, OUTSIDE_PROOFS, proved_share


def _change(value: float, base: float) -> str:
    return f"{value / base - 1:+.1%}" if base else "above zero" if value else "the same"


@dataclass(frozen=True, kw_only=True)
class Standing:
    """A chosen plan under other assumptions.

    A plan is *behind* another by s if it is at least 1 + s times as large in each of the front's objectives.

    Attributes:
        index: Of the plan in its own run.
        plan: The plan, recomputed under the other assumptions.
        behind: The most by which it is behind a plan of the front; 0 if it is behind none.
        at_most_behind: It is behind no feasible plan by more. None if the front proves no tolerance.
        savings: By objective, the largest share that a plan of the front saves, being no worse in the others.
        restricted: Whether the front has limits, closures or caps. "Feasible" then means within them.
        breaches: Those of them that the plan does not keep to.
        baseline: The baseline's plan, recomputed likewise.
    """

    index: int
    plan: Plan
    behind: float
    at_most_behind: float | None
    savings: Mapping[str, float]
    restricted: bool = False
    breaches: tuple[str, ...] = ()
    baseline: Plan | None = None

    @property
    def beats_baseline(self) -> bool | None:
        """Whether it is better than the baseline in all three objectives. None without a baseline."""
        if self.baseline is None:
            return None
        pairs = zip(self.plan.values, self.baseline.values, strict=True)
        return all(value < base * (1 - NOISE) for value, base in pairs)

    def _against_front(self) -> str:
        saved = [f"{share:.1%} in {LABELS[name].lower()}" for name, share in self.savings.items() if share]
        if not saved:
            return "No plan of that front is better in one objective without being worse in another."
        words = f"With no objective worse, a plan of that front saves up to {', or '.join(saved)}."
        return words + (f" One beats it by {self.behind:.1%} in all at once." if self.behind else "")

    def _proof(self) -> str:
        if self.at_most_behind is None:
            return "That front proves no tolerance, so other plans may beat it by any amount."
        whose = "plan within that front's limits and what-ifs" if self.restricted else "feasible plan"
        margin = f" by more than {proved_share(self.at_most_behind)}" if self.at_most_behind else ""
        return f"No {whose} beats it{margin} in all of the front's objectives at once."

    def sentences(self) -> list[str]:
        """All of this in plain words."""
        words = [self._against_front(), self._proof()]
        words += [f"It does not keep to what that front was asked: {breach}." for breach in self.breaches]
        if self.baseline is not None:
            rows = zip(OBJECTIVES, self.plan.values, self.baseline.values, strict=True)
            changes = ", ".join(
                f"{LABELS[name].lower()} {_change(value, base)}" for name, value, base in rows
            )
            lead = (
                "It beats the baseline in all three objectives"
                if self.beats_baseline
                else "Against the baseline"
            )
            words.append(f"{lead}: {changes}.")
            if self.baseline.kept_off:
                words.append(f"The baseline drives minor roads. {OUTSIDE_PROOFS}")
        return words
