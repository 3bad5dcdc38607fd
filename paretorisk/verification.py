"""The result of `verify`."""

from dataclasses import dataclass

from paretorisk.errors import Problem


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What `verify` found. It is true if the run has no fault.

    Attributes:
        faults: Everything that is wrong with the run.
        plans: How many plans were checked.
        unchecked: The run's claims that were taken on trust, in words.
    """

    faults: tuple[Problem, ...]
    plans: int
    unchecked: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether no fault was found."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok
