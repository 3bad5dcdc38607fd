"""The deadline, the wish to stop, and where the time went."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from time import perf_counter

from numba.core import event

_COMPILER = event.TimingListener()
event.register("numba:compile", _COMPILER)


def _now() -> float:
    """Seconds, but for those in which a kernel compiled. That happens once, whenever it is first called."""
    return perf_counter() - (_COMPILER.duration if _COMPILER.done else 0.0)


class Stopped(Exception):
    """Unwinds a search when its time is up or it is asked to stop."""


class Clock:
    """Tells a search when to stop. `should_stop` is polled many times a second."""

    def __init__(self, seconds: float | None = None, should_stop: Callable[[], bool] | None = None) -> None:
        self._started = _now()
        self._seconds = math.inf if seconds is None else seconds
        self._should_stop = should_stop
        self._held_at: float | None = None
        self.interrupted = False

    def hold(self, held: bool) -> None:
        """Stop the time from running, as while workers compile, or let it run on."""
        if held and self._held_at is None:
            self._held_at = _now()
        elif not held and self._held_at is not None:
            self._started, self._held_at = self._started + _now() - self._held_at, None

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return (self._held_at or _now()) - self._started

    @property
    def remaining(self) -> float:
        """Seconds until the deadline."""
        return max(0.0, self._seconds - self.elapsed)

    def expired(self) -> bool:
        """Whether to stop now."""
        if self._should_stop and not self.interrupted:
            self.interrupted = self._should_stop()
        return self.interrupted or self.elapsed >= self._seconds

    def check(self) -> None:
        """Raise `Stopped` if it is time to stop."""
        if self.expired():
            raise Stopped


class Ledger:
    """Seconds by phase, and counts of work. A phase inside another is charged to the inner one alone.

    Attributes:
        work: In units of about a microsecond. Budgets go by this and not by the clock, so results repeat.
    """

    def __init__(self) -> None:
        self.work = 0.0
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.counts: Counter[str] = Counter()
        self._phases: list[str] = []
        self._since = 0.0

    def phase(self, name: str) -> "Ledger":
        """Charge a `with` block to a phase."""
        self._charge()
        self._phases.append(name)
        return self

    def add(self, other: "Ledger") -> None:
        """Take in another's totals."""
        self.work += other.work
        self.counts.update(other.counts)
        for name, seconds in other.seconds.items():
            self.seconds[name] += seconds

    def _charge(self) -> None:
        now = _now()
        if self._phases:
            self.seconds[self._phases[-1]] += now - self._since
        self._since = now

    def __enter__(self) -> None:
        return None

    def __exit__(self, *_: object) -> None:
        self._charge()
        self._phases.pop()
