"""The result of `check`."""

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
