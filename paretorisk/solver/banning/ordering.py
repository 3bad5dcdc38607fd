"""The order in which to sign bans, so that the first few achieve much.

A ban often does nothing until the next short cut is closed too, so the best next one is a poor guide. A beam
search keeps several orders, and prefers those whose first 1, 2, 3 and so on fall least short in all.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import Triple
from paretorisk.front.solution import Solution
from paretorisk.objectives import MAX_RISK, TOTAL_RISK
from paretorisk.solver.banning.carriers import Carriers, Choice
from paretorisk.solver.clock import Clock

SEARCHES, WIDEST = 40_000, 200
"""The beam is as wide as about so many shortest paths allow, up to so many orders."""


class Prefix(NamedTuple):
    """Some of the bans, and what carriers drive under them.

    Attributes:
        shortfall: Summed over this step and those before it.
        on_plan: The shipments that drive the plan's route.
    """

    bans: tuple[int, ...]
    routes: Choice
    plan: Solution
    on_plan: int
    shortfall: float
    before: "Prefix | None"


class Ordering:
    """For bans that enforce the `routes`."""

    def __init__(self, carriers: Carriers, routes: Choice, bans: Sequence[int]) -> None:
        self._carriers, self._routes, self._bans = carriers, routes, bans
        self._aim = carriers.plan(routes).values

    def _shortfall(self, values: Triple) -> float:
        """By how much the two risks are above the plan's, as shares."""
        above = [
            objective for objective in (MAX_RISK, TOTAL_RISK) if values[objective] > self._aim[objective]
        ]
        return sum(1 - self._aim[objective] / values[objective] for objective in above)

    def _step(self, bans: tuple[int, ...], before: Prefix | None) -> Prefix:
        carriers, closed = self._carriers, np.zeros(len(self._carriers.roads), dtype=bool)
        closed[list(bans)] = True
        shut, routes = carriers.shut(closed), list(before.routes if before else self._routes)
        for shipment, own in enumerate(self._routes):
            if not before or shut[routes[shipment]].any():
                routes[shipment] = carriers.answer(shipment, own, shut)
        plan, on_plan = carriers.plan(routes), sum(map(np.array_equal, routes, self._routes))
        shortfall = self._shortfall(plan.values) + (before.shortfall if before else 0.0)
        return Prefix(bans, routes, plan, on_plan, shortfall, before)

    def _next(self, step: Prefix) -> Iterator[tuple[int, ...]]:
        """With one more ban that moves a carrier; or if none does, with any."""
        left, driven = [ban for ban in self._bans if ban not in step.bans], self._carriers.driven(step.routes)
        for ban in [ban for ban in left if driven[ban]] or left[:1]:
            yield (*step.bans, ban)

    def steps(self, clock: Clock) -> list[Prefix]:
        """From no ban to all. Once the clock has run out, each next ban is the first that moves a carrier."""
        beam = [self._step((), None)]
        width = min(WIDEST, max(1, SEARCHES // (1 + len(self._bans) ** 2 * len(self._routes) // 4)))
        for _ in self._bans:
            following: dict[frozenset[int], Prefix] = {}
            for before, bans in ((step, bans) for step in beam for bans in self._next(step)):
                if following and clock.expired():
                    break
                if frozenset(bans) not in following:
                    following[frozenset(bans)] = self._step(bans, before)
            beam = sorted(following.values(), key=lambda step: (step.shortfall, -step.on_plan))[:width]
        steps = [beam[0]]
        while steps[-1].before:
            steps.append(steps[-1].before)
        return steps[::-1]
