"""The result of `verify`."""

from dataclasses import dataclass

from paretorisk.errors import Problem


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
