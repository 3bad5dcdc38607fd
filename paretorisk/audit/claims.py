"""What a run claims of all plans, in the terms of `goals`, and the words for what a check makes of that."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from paretorisk.audit.goals import Goals, corners, every_weighting, weighted
from paretorisk.audit.hints import Floats
from paretorisk.audit.plans import shown
from paretorisk.objectives import OBJECTIVES, RESOLUTION
from paretorisk.run import Run, is_front
from paretorisk.wording import number, proved_share

NO_PLAN = "that no plan exists"
BOUND = "that no other plan beats the bound"
BOUNDS = "that no other plan beats the bounds"
TOLERANCE = "that no other plan beats the front by more than its tolerance"
WEIGHTED_GAP = "that for any weights no other plan beats the best listed by more than the gap"


@dataclass(frozen=True)
class Figure:
    """How a ratio is told to users. `key` is its name in `Run.checked`."""

    key: str
    label: str
    of_ratio: Callable[[float], float]
    to_ratio: Callable[[float], float]
    shown: Callable[[float], str] = proved_share


def _rounded_down(share: float) -> str:
    return f"{math.floor(10_000 * (share + RESOLUTION)) / 100:g}%"


_TOLERANCE = Figure("tolerance", "Tolerance", lambda r: max(0.0, 1 / r - 1), lambda t: 1 / (1 + max(t, 0.0)))
_GAP = Figure("weighted_gap", "Gap for any weights", lambda r: max(0.0, 1 - r), lambda gap: 1 - gap)
_SHARE = Figure("share_of_bounds", "Each weighting's bound", lambda r: min(r, 1.0), float, _rounded_down)


def _bound_for(value: float) -> Figure:
    return Figure("bound", "Bound", lambda r: r * value, lambda bound: bound / (value or 1.0), number)


@dataclass
class Claim:
    """That no plan scores below `stated` on any of the goals, and what is known of that so far.

    Attributes:
        stated: None where the run claims nothing, and a figure is derived all the same.
        ratio: What is proved here.
        finished: Whether linear bounds can prove no more.
        rival: Of the plan with the least score: that score, its name and its objectives.
    """

    statement: str
    goals: Goals
    stated: float | None
    figure: Figure | None = None
    ratio: float = 0.0
    finished: bool = False
    rival: tuple[float, str, Floats] | None = None

    @property
    def checked(self) -> float | None:
        """The figure that is proved here."""
        value = self.figure.of_ratio(self.ratio) if self.figure and self.ratio > 0 else math.inf
        return value if value < math.inf else None

    @property
    def confirmed(self) -> bool:
        """Whether all that is stated is proved here."""
        return self.stated is None or not _is_short(self.ratio, self.stated)

    @property
    def refuted(self) -> bool:
        """Whether a known plan shows it to be false."""
        return bool(self.rival and self.stated is not None and _is_short(self.rival[0], self.stated))

    def hold_against(self, name: str, values: Floats) -> None:
        """Note a plan that keeps to the run's limits and what-ifs."""
        if (score := self.goals.score(values)) < (self.rival[0] if self.rival else math.inf):
            self.rival = score, name, values

    def faults(self, saved: Mapping[str, float]) -> Iterator[str]:
        """Its refutation; and a figure that the run says was checked, but that linear bounds do not give."""
        if self.rival and self.refuted:
            score, name, values = self.rival
            has = ", ".join(f"{each} {shown(value)}" for each, value in zip(OBJECTIVES, values, strict=True))
            by = f", and beats it by {1 / score - 1:.4%}" if self.figure is _TOLERANCE and score else ""
            yield f"the claim {self.statement} is false: {name} has {has}{by}"
        figure = self.figure
        earlier = saved.get(figure.key) if figure and self.finished else None
        if figure and earlier is not None and _is_short(self.ratio, figure.to_ratio(earlier)):
            yield f"the checked {figure.key} is saved as {shown(earlier)}, which linear bounds do not give"

    def summary(self) -> Iterator[str]:
        """The two figures side by side."""
        if self.statement == NO_PLAN and self.confirmed:
            yield f"Checked: {NO_PLAN}."
        if figure := self.figure:
            stated = None if self.stated is None else figure.of_ratio(self.stated)
            parts = [] if stated is None else [f"claims {figure.shown(stated)}"]
            parts.append(f"{'nothing' if self.checked is None else figure.shown(self.checked)} checked here")
            if self.refuted:
                parts.append("the claim is false")
            elif not self.finished:
                parts.append("the check was cut short")
            elif not self.confirmed:
                parts.append("the rest is from branching, which is not checked")
            yield f"{figure.label}: {'; '.join(parts)}."


def _is_short(ratio: float, of: float) -> bool:
    return ratio < of * (1 - RESOLUTION)


def _rows(*weightings: Mapping[str, float]) -> Floats:
    return np.array([[weights.get(name, 0.0) for name in OBJECTIVES] for weights in weightings], float)


def claims_of(run: Run, sound: Floats) -> Iterator[Claim]:
    """`sound` has the recomputed objectives of those of the run's plans that have no fault."""
    weights, counts = run.options.get("raw_weights"), np.isin(OBJECTIVES, run.objectives)
    if run.status == "infeasible":
        yield Claim(NO_PLAN, corners(sound[:0]), math.inf)
        return
    is_solve = run.value is not None or run.bound is not None
    if is_solve and isinstance(weights, Mapping) and (_rows(weights) >= 0).all():
        value = float((sound @ _rows(weights)[0]).min()) if len(sound) else run.bound or 1.0
        figure, goals = _bound_for(value), weighted(_rows(weights), np.array([value]))
        yield Claim(BOUND, goals, None if run.bound is None else figure.to_ratio(run.bound), figure)
    if len(sound) and (run.tolerance is not None or (is_front(run) and not is_solve)):
        stated = None if run.tolerance is None else _TOLERANCE.to_ratio(run.tolerance)
        yield Claim(TOLERANCE, corners(sound * counts), stated, _TOLERANCE)
    if len(sound) and (run.weightings or run.weighted_gap is not None):
        stated = None if run.weighted_gap is None else _GAP.to_ratio(run.weighted_gap)
        yield Claim(WEIGHTED_GAP, every_weighting(sound, np.flatnonzero(counts)), stated, _GAP)
    if len(sound) and run.weightings:
        rows = _rows(*(each.raw_weights for each in run.weightings))
        bounds = np.array([each.bound for each in run.weightings])
        if (rows >= 0).all():
            yield Claim(BOUNDS, weighted(rows, bounds), 1.0, _SHARE)
