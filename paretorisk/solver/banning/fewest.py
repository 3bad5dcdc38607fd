"""The fewest roads to close so that each shipment's own route is its only cheapest one.

Every rival, a route that is no dearer, must lose a road that the plan does not use: a hitting set. Rivals are
too many to list, so a few are covered, and shortest paths then find those that are left. The least cover of
any rivals is a lower bound (the implicit hitting set method).
"""

import math
from collections.abc import Callable
from contextlib import suppress

import highspy
import numpy as np

from paretorisk.highs import run_on_one_core
from paretorisk.paths.arrays import Flags, Ints, ints
from paretorisk.solver.banning.carriers import Carriers, Choice
from paretorisk.solver.clock import Clock, Stopped

ROUNDING = 1e-4
"""How far above a whole number HiGHS's bound may lie by its tolerances alone."""


class Cover:
    """The search for one plan, which bans must be able to enforce.

    Attributes:
        best: By road, the fewest bans found so far that enforce it.
        bound: No fewer do.
    """

    def __init__(self, carriers: Carriers, routes: Choice, clock: Clock) -> None:
        self._carriers, self._routes, self._clock = carriers, routes, clock
        self._spare = ~carriers.driven(routes)
        self._is_off = carriers.shut(self._spare) > 0
        self._rows: dict[frozenset[int], None] = {}
        self._hits = np.zeros(len(self._spare))
        self.best, self.bound = self._every_turning(), 0

    def _every_turning(self) -> Flags:
        """Bans that are sure to do: one on each way off the plan's roads."""
        network = self._carriers.network
        reached = np.concatenate((network.graph.head[~self._is_off], network.origin))
        bans = np.zeros_like(self._spare)
        for arc in np.flatnonzero(self._is_off & np.isin(network.graph.tail, reached)).tolist():
            bans[self._spare_roads(ints([arc]))[0]] = True
        return bans

    def _spare_roads(self, arcs: Ints) -> Ints:
        roads = self._carriers.roads_along(arcs)
        return roads[self._spare[roads]]

    def search(self, on_news: Callable[[], None]) -> None:
        """Go on until the bound meets the best, or the clock stops it."""
        least = np.zeros_like(self._spare)
        with suppress(Stopped):
            while self.bound < self.best.sum():
                bans = self._pruned(self._completed(least))
                if bans.sum() < self.best.sum():
                    self.best = bans
                on_news()
                if self.bound < self.best.sum():
                    least = self._least_cover()

    def _breach(self, bans: Flags, first: int = 0) -> tuple[int, Ints] | None:
        """The next shipment with an open rival, and the roads of which that must lose one."""
        shut = self._carriers.shut(bans)
        for shipment in range(first, len(self._routes)):
            self._clock.check()
            if (rival := self._carriers.rival(shipment, self._routes[shipment], shut)) is not None:
                roads = self._spare_roads(self._fewest_detours(shipment, rival))
                if frozenset(roads.tolist()) not in self._rows:
                    self._rows[frozenset(roads.tolist())] = None
                    self._hits[roads] += 1
                return shipment, roads
        return None

    def _fewest_detours(self, shipment: int, rival: Ints) -> Ints:
        """A rival that leaves the plan's roads no more often than it must. Its row is the stronger."""
        carriers, is_off = self._carriers, self._is_off[rival]
        starts = np.flatnonzero(is_off & ~np.append(False, is_off[:-1]))
        detours = [part[self._is_off[part]] for part in np.split(rival, starts[1:])]
        for detour in sorted(detours, key=len, reverse=True) if len(detours) > 1 else ():
            shut = np.where(self._is_off, np.inf, 0.0)
            shut[np.setdiff1d(rival, detour)] = 0.0
            if (shorter := carriers.rival(shipment, self._routes[shipment], shut)) is not None:
                rival = shorter
        return rival

    def _completed(self, bans: Flags) -> Flags:
        """With more bans until no rival is left, each on the road that the most rivals have used."""
        bans, shipment = bans.copy(), 0
        while breach := self._breach(bans, shipment):
            shipment, roads = breach
            bans[roads[self._hits[roads].argmax()]] = True
        return bans

    def _pruned(self, bans: Flags) -> Flags:
        """Without those that the others make needless."""
        for road in sorted(np.flatnonzero(bans).tolist(), key=self._hits.__getitem__):
            bans[road] = False
            bans[road] = self._breach(bans) is not None
        return bans

    def _least_cover(self) -> Flags:
        """Of the rivals so far. Raises the bound, also if it is stopped."""
        rows = [sorted(row) for row in self._rows]
        roads, entries = np.unique(np.concatenate(rows), return_inverse=True)
        starts, ones = np.cumsum([0, *map(len, rows[:-1])]), np.ones(len(roads))
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(name, value)
        highs.setOptionValue("time_limit", self._clock.remaining)
        highs.addVars(len(roads), 0 * ones, ones)
        every = ints(range(len(roads)))
        highs.changeColsCost(len(roads), every, ones)
        highs.changeColsIntegrality(len(roads), every, np.ones(len(roads), np.uint8))
        sides = np.ones(len(rows)), np.full(len(rows), np.inf)
        highs.addRows(len(rows), *sides, len(entries), ints(starts), ints(entries), np.ones(len(entries)))
        highs.setSolution(len(roads), every, self.best[roads].astype(float))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._clock.expired()))
        status = run_on_one_core(highs)
        if math.isfinite(proved := highs.getInfo().mip_dual_bound):
            self.bound = max(self.bound, math.ceil(proved - ROUNDING))
        if status != highspy.HighsModelStatus.kOptimal:
            raise Stopped
        cover = np.zeros_like(self._spare)
        cover[roads[np.array(highs.getSolution().col_value) > 0.5]] = True
        return cover
