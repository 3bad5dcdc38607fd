"""Column generation for one goal after another, always for the one that is least proved."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from paretorisk.audit.bounds import (
    COST_FIGURE,
    TOTAL_RISK_FIGURE,
    Floats,
    Inequality,
    Multipliers,
    Relaxation,
)
from paretorisk.audit.columns import Columns
from paretorisk.audit.goals import Goals
from paretorisk.audit.master import Master
from paretorisk.files.values import is_number
from paretorisk.plan import Dispatch, Route

EXACT = 1e-8
"""A ratio this close to the linear program's optimum has reached it."""

MOST_HUNTED = 200
"""Goals at which a plan is sought to refute a claim that the bounds have not reached."""

Hint = list[dict[str, float]]
"""Multipliers as a run holds them: the two halves, each by the figure's name."""


class Generation:
    """Gathers inequalities. `pause` may raise at any time, and all that is gathered by then holds.

    Attributes:
        proved: Each inequality, and the multipliers that gave it.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        largest: Floats,
        pause: Callable[[], float],
        on_plan: Callable[[tuple[Dispatch, ...]], None],
    ) -> None:
        self._relaxation, self._largest, self._pause, self._on_plan = relaxation, largest, pause, on_plan
        self._columns = Columns(relaxation)
        self._master = Master(relaxation, self._columns, pause)
        self.proved: list[tuple[Inequality, Multipliers]] = []

    def start(self, routes: Iterable[Route], hints: Any) -> None:
        """Price cost alone, total risk alone, and the hints. `routes` must be open to their shipments."""
        names, trucks = self._relaxation.names, self._relaxation.trucks
        for hint in [[{names[COST_FIGURE]: 1}, {}], [{names[TOTAL_RISK_FIGURE]: 1}, {}]]:
            self._price(_multipliers(hint, names))
        for hint in hints if isinstance(hints, list) else ():
            with suppress(TypeError, AttributeError):
                self._price(_multipliers(hint, names))
        kinds: dict[str, list[int]] = {}
        for kind, each in enumerate(trucks):
            kinds.setdefault(each.shipment.id, []).append(kind)
        index = {link.id: i for i, link in enumerate(self._relaxation.scenario.links)}
        for_each = ((route, np.array([index[link] for link in route.links], int)) for route in routes)
        self._columns.add((kind, links) for route, links in for_each for kind in kinds[route.shipment])

    def _price(self, multipliers: Multipliers) -> int:
        """Keep the inequality and the routes that they give, and count the routes that are new."""
        inequality, routes = self._relaxation.bound(multipliers, self._pause)
        self.proved.append((inequality, multipliers))
        return self._columns.add(enumerate(routes))

    def ratios(self, goals: Goals) -> tuple[Floats, set[int]]:
        """Each goal's ratio, and the places in `proved` that these rest on."""
        best, sources = np.zeros(len(goals.points)), np.full(len(goals.points), -1)
        for at, (inequality, _) in enumerate(self.proved):
            ratios = goals.ratios(inequality)
            sources[ratios > best] = at
            best = np.maximum(best, ratios)
        return best, set(sources.tolist()) - {-1}

    def raise_least(self, goals: Goals, on_ratio: Callable[[float], None]) -> bool:
        """Raise the least ratio as far as linear bounds go. False if HiGHS failed before that.

        No goal can be proved beyond its program's optimum, so the least optimum is a ceiling for the least
        ratio, and most goals need never be solved to the end.
        """
        ratios, ceiling = self.ratios(goals)[0], math.inf
        while ratios.min(initial=math.inf) < ceiling * (1 - EXACT):
            on_ratio(float(ratios.min()))
            worst = ratios.argmin()
            if (optimum := self._master.solve(goals.points[worst], goals.summed, self._largest)) is None:
                return False
            ceiling = min(ceiling, optimum.score)
            self._round(optimum.shares)
            added = self._price(optimum.multipliers)
            ratios = np.maximum(ratios, goals.ratios(self.proved[-1][0]))
            if not added:
                ceiling = min(ceiling, ratios[worst])
        return True

    def hunt(self, goals: Goals, claimed: float) -> None:
        """Look for plans at the goals whose ratio is short of a claimed one."""
        ratios = self.ratios(goals)[0]
        for at in np.argsort(ratios)[: min(MOST_HUNTED, (ratios < claimed).sum())]:
            if optimum := self._master.solve(goals.points[at], goals.summed, self._largest):
                self._round(optimum.shares)

    def _round(self, shares: Floats) -> None:
        for dispatches in self._columns.rounded(shares):
            self._on_plan(dispatches)

    def hints(self, places: Iterable[int]) -> list[Hint]:
        """Some of the multipliers in `proved`, for a run to hold."""
        names = self._relaxation.names
        return [
            [{names[i]: float(half[i]) for i in np.flatnonzero(half)} for half in self.proved[at][1]]
            for at in sorted(places)
        ]


def _multipliers(hint: Iterable[Mapping[str, Any]], names: list[str]) -> Multipliers:
    halves = ([half.get(name) for name in names] for half in hint)
    return Multipliers(*(np.array([x if is_number(x) else 0 for x in half], float) for half in halves))
