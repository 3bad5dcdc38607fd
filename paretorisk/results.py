"""What `check`, `verify` and `pareto_routes` return."""

from dataclasses import dataclass

from paretorisk.errors import Problem
from paretorisk.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class CheckReport:
    """What `check` found. It is true if the scenario is valid and has a plan.

    Attributes:
        errors: What keeps the scenario from being loaded.
        warnings: What is accepted, but may not be what was meant.
        infeasible: The shipments that cannot be delivered, and why.
        scenario: The scenario, if it has no errors.
    """

    errors: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    infeasible: tuple[Problem, ...] = ()
    scenario: Scenario | None = None

    @property
    def ok(self) -> bool:
        """Whether there is no error, and every shipment can be delivered."""
        return not (self.errors or self.infeasible)

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What `verify` found. It is true if the run has no fault.

    Attributes:
        faults: Everything that is wrong with the run.
        plans: How many plans were checked.
        unchecked: The run's claims that were not derived in full, in words.
        checked_tolerance: Of a front: the tolerance that `verify` itself has proved, whatever the run claims.
        checked_bound: Likewise, of a solve.
        checked_weighted_gap: Likewise, of a weighted run: for any weights whatever, the best listed plan is
            within this (value - bound) / value. Each of the three is None where nothing was derived.
        summary: What the run claims beside what was checked, a sentence each.
    """

    faults: tuple[Problem, ...]
    plans: int
    unchecked: tuple[str, ...]
    checked_tolerance: float | None = None
    checked_bound: float | None = None
    checked_weighted_gap: float | None = None
    summary: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether no fault was found."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True, kw_only=True)
class RouteChoice:
    """A route, and the three objectives of one truck on it. `nodes` run from origin to destination."""

    cost: float
    max_risk: float
    total_risk: float
    links: tuple[str, ...]
    nodes: tuple[str, ...]
