"""Column generation for one goal after another, always for the one that is least proved."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from paretorisk.audit.bounds import AuditRelaxation, ValidInequality
from paretorisk.audit.columns import Columns
from paretorisk.audit.goals import Goals
from paretorisk.audit.hints import COST_FIGURE, TOTAL_RISK_FIGURE, FigurePrices, Floats
from paretorisk.audit.master import AuditMaster
from paretorisk.plan import Dispatch, Route

EXACT = 1e-8
"""A ratio this close to the linear program's optimum has reached it."""

MOST_HUNTED = 200
"""Goals at which a plan is sought to refute a claim that the bounds have not reached."""


class Generation:
    """Gathers inequalities. `pause` may raise at any time, and all that is gathered by then holds.

    Attributes:
        proved: Each inequality, and the multipliers that gave it.
    """

    def __init__(
        self,
        relaxation: AuditRelaxation,
        largest: Floats,
        pause: Callable[[], float],
        on_plan: Callable[[tuple[Dispatch, ...]], None],
    ) -> None:
        self._relaxation, self._largest, self._pause, self._on_plan = relaxation, largest, pause, on_plan
        self._columns = Columns(relaxation)
        self._master = AuditMaster(relaxation, self._columns, pause)
        self.proved: list[tuple[ValidInequality, FigurePrices]] = []

    def start(self, routes: Iterable[Route], hints: Iterable[FigurePrices]) -> None:
        """Price the hints, cost alone and total risk alone. `routes` must be open to their shipments."""
        for hint in hints:
            self._price(hint)
        for figure in (COST_FIGURE, TOTAL_RISK_FIGURE):
            alone = FigurePrices(*np.zeros((2, len(self._relaxation.limits))))
            alone.objective[figure] = 1.0
            self._price(alone)
        kinds = defaultdict(list)
        for kind, trucks in enumerate(self._relaxation.trucks):
            kinds[trucks.shipment.id].append(kind)
        index = {link.id: i for i, link in enumerate(self._relaxation.scenario.links)}
        for_each = ((route, np.array([index[link] for link in route.links], int)) for route in routes)
        self._columns.add((kind, links) for route, links in for_each for kind in kinds[route.shipment])

    def _price(self, multipliers: FigurePrices) -> int:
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
