"""A run: the plans that were found or scored, and what is proved about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan, Route
from paretorisk.version import VERSION

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Status = Literal["complete", "time_limit", "interrupted", "infeasible", "running"]
Enforced = Literal["plan", "nearest", "none"]

AUTO = "auto"
"""The grid whose weights are chosen on the way."""

UNPROVED = (
    "part of the search failed numerically, even from a cold start; what is reported as proved allows for it"
)

REFUTATION = (
    "a plan refuted a bound that was taken as proved, which is a fault in paretorisk or in a saved run. The "
    "bound was dropped with all that could rest on it; `paretorisk verify` checks what is left"
)


@dataclass(frozen=True, kw_only=True)
class ScenarioRecord:
    """Which scenario a run belongs to.

    Attributes:
        location: Its folder, or a bundled scenario's name; None if it was made in memory.
        fingerprint: A digest of each part that affects the answer, by the part's name.
    """

    name: str = ""
    location: str | None = None
    fingerprint: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Weighting:
    """One weighting of a weighted sweep, and the plan that it led to.

    Attributes:
        weights: Relative to each objective's range; None if the user gave raw weights.
        raw_weights: In the objectives' own units, as are `value` and `bound`.
        plan: An index into the run's plans.
    """

    weights: Mapping[str, float] | None
    raw_weights: Mapping[str, float]
    plan: int
    value: float
    bound: float


@dataclass(frozen=True, kw_only=True)
class Enforcement:
    """The bans that `bans` found, and what they achieve.

    Attributes:
        outcome: What they enforce: the "plan" that was asked for; the "nearest" that was found and can be
            enforced; or "none", where routes tie that no ban can part.
        plan, wanted: The index that the plan asked for had in its run, and its three objectives.
        stretches: The ids of the stretches of road to close, in the order in which to sign them.
        bound: No fewer bans enforce the run's plan.
        steps: The three objectives of what carriers drive with no ban, with the first, the first two and so
            on. Where routes tie, a carrier avoids the plan's.
        on_plan: Likewise, how many shipments drive the plan's route.
        short_cuts: The shipments that would pay less on the minor roads that they are taken to keep off.
    """

    outcome: Enforced
    plan: int
    wanted: tuple[float, float, float]
    stretches: tuple[str, ...]
    bound: int
    steps: tuple[tuple[float, float, float], ...]
    on_plan: tuple[int, ...]
    short_cuts: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Run:
    """Plans of one scenario, and what is proved about them.

    `solve` gives one plan, with `value` and `bound`. `sweep` and `merge` give a front, with `tolerance`.
    `evaluate` gives the plans that it scored, and proves nothing. `bans` gives one plan, with `enforcement`.

    Attributes:
        status: "complete" if the asked gap, grid or tolerance was reached; always so from `evaluate`.
        plans: Distinct and mutually non-dominated in `objectives`, cheapest first. Those from `evaluate`
            are in the order given instead, and may repeat or dominate one another.
        objectives: Those in which dominance and the tolerance hold.
        value: The plan's weighted sum under `options["raw_weights"]`.
        bound: No plan within the limits has a smaller weighted sum.
        tolerance: For every plan within the limits, some listed plan is at most (1 + tolerance) times as
            large in each of `objectives`. None if nothing is proved.
        message: Why the request is infeasible, or what else a reader of the result should know.
        weightings: From a weighted sweep, which weights led to which plan.
        weighted_gap: From a weighted sweep: for any weights on `objectives` whatever, the best listed plan
            has at most this (value - bound) / value.
        options: What was asked: "command", "strategy", "limits", "raw_weights" and so on.
        timings: Seconds in all ("total") and by phase.
        statistics: Counts of the work done.
        closed: The ids of the links that a what-if closed.
        caps: The most risk that a what-if allows each region, by id. Bounds, the tolerance and infeasibility
            are proved only for plans that keep to `closed`, `caps` and `single_route`.
        single_route: Whether all of a shipment's trucks must drive one route.
        baseline: The plan that was given as the baseline. It need not keep to the what-ifs.
        spare_routes: Routes that no listed plan uses, kept so that a sweep can resume.
        progress: The proofs and finished work that a sweep resumes from, and hints for `verify`. Its layout
            is not public.
        checked: What `verify` derived, if that was saved: "tolerance", "bound", "weighted_gap", and the
            least "share_of_bounds" of the weightings.
        enforcement: From `bans`: which of the closed roads are its bans, and what is proved of them.
    """

    status: Status
    plans: tuple[Plan, ...] = ()
    objectives: tuple[str, ...] = OBJECTIVES
    value: float | None = None
    bound: float | None = None
    tolerance: float | None = None
    message: str = ""
    weightings: tuple[Weighting, ...] = ()
    scenario: ScenarioRecord = field(default_factory=ScenarioRecord)
    options: Mapping[str, Any] = field(default_factory=dict)
    timings: Mapping[str, float] = field(default_factory=dict)
    statistics: Mapping[str, int] = field(default_factory=dict)
    version: str = VERSION
    closed: tuple[str, ...] = ()
    caps: Mapping[str, float] = field(default_factory=dict)
    baseline: Plan | None = None
    spare_routes: tuple[Route, ...] = ()
    progress: Mapping[str, Any] = field(default_factory=dict)
    checked: Mapping[str, float] = field(default_factory=dict)
    weighted_gap: float | None = None
    single_route: bool = False
    enforcement: Enforcement | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release lacks the fields that came since."""
        vars(self).update(vars(Run(status="running")) | state)

    def __repr__(self) -> str:
        proof = f"tolerance={self.tolerance}" if self.bound is None else f"gap={self.gap}"
        return f"<Run {self.status}: {len(self.plans)} plans, {proof}>"

    @property
    def limits(self) -> dict[str, float]:
        """The upper limits that every plan meets, by objective."""
        return dict(self.options.get("limits") or {})

    @property
    def gap(self) -> float | None:
        """(value - bound) / value."""
        if self.value is None or self.bound is None:
            return None
        return (self.value - self.bound) / self.value if self.value else 0.0

    @property
    def front(self) -> "NDArray[np.float64]":
        """One row per plan, dominated or not: cost, max_risk, total_risk."""
        import numpy as np

        return np.array([plan.values for plan in self.plans], dtype=np.float64).reshape(-1, 3)


def is_front(run: Run) -> bool:
    """Whether its plans stand for a whole trade-off, so that a tolerance can be asked of them."""
    return run.options.get("command") not in ("solve", "evaluate", "bans")


def has_what_ifs(run: Run) -> bool:
    """Whether anything but limits narrows the plans that its proofs speak of."""
    return bool(run.closed or run.caps or run.single_route)


def chose_its_weights(run: Run) -> bool:
    """Whether it is a sweep of every weighting, and not of those that were asked for."""
    return bool(run.options.get("grid") == AUTO)


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far a solve or a sweep has come.

    Attributes:
        stage: In words, what is being done.
        plans: How many are on the front so far.
        tolerance: Proved so far by a sweep.
        gap: Proved so far by a solve, or for every weighting by a sweep whose grid is "auto".
        done: Grid points finished, of `total`; `total` is None where the sweep has no grid.
    """

    stage: str
    seconds: float = 0.0
    plans: int = 0
    tolerance: float | None = None
    gap: float | None = None
    done: int = 0
    total: int | None = None
