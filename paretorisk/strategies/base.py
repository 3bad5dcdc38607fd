"""What the runner asks of a strategy, and the settings of a sweep."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import Triple
from paretorisk.run import Weighting
from paretorisk.workers.tasks import Answer, Task

FIRST_EFFORT, EFFORT_GROWTH = 30, 6
"""The effort that a task's tree gets at first, and how many times more after each overrun."""

MOST_FAILURES = 2
"""A task whose numbers have defeated the core this often is left unproved."""


@dataclass(frozen=True)
class Settings:
    """A sweep's request, checked, with objectives by index. `every_weighting` stands for a grid of "auto"."""

    strategy: str
    objectives: tuple[int, ...]
    limits: Triple
    tolerance: float | None = None
    grid: int | None = None
    gap: float = 0.005
    weights: tuple[Triple, ...] = ()
    raw_weights: tuple[Triple, ...] = ()
    keep_all: bool = False
    every_weighting: bool = False


class Strategy(ABC):
    """Hands out tasks, and puts their answers on the front. Several tasks may be out at once.

    Attributes:
        stage: In words, what it is doing.
        infeasible: Whether it has proved that no plan meets the limits.
    """

    def __init__(self, settings: Settings, front: Front, saved: Mapping[str, Any]) -> None:
        self.settings, self.front = settings, front
        self.stage = "Starting"
        self.infeasible = False

    @abstractmethod
    def next_task(self) -> Task | None:
        """None if there is nothing to do until more answers are in."""

    @abstractmethod
    def take(self, task: Task, answer: Answer) -> None:
        """Take in an answer, or news from a task that goes on."""

    @property
    @abstractmethod
    def complete(self) -> bool:
        """Whether the asked grid or tolerance is reached."""

    @abstractmethod
    def listed(self, hurry: Callable[[], bool]) -> Front:
        """The front to report."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """What it needs, beside the front, to resume: plain JSON data."""

    @property
    def steps(self) -> tuple[int, int | None]:
        """Grid points done, and in all."""
        return 0, None

    @property
    def gap(self) -> float | None:
        """The gap that it has proved so far, if it aims at one for all weights."""
        return None

    def weightings(self, entries: list[Entry]) -> tuple[Weighting, ...]:
        """Which weights led to which of these plans."""
        return ()

    def weighted_gap(self, entries: list[Entry]) -> float | None:
        """For any weights, the best of these plans is proved to have at most this gap."""
        return None
