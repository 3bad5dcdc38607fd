"""Setting up a run of the annealer: its routes, its energy, its heat and its length."""

import math
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import UNLIMITED, Goal, Triple, triple
from paretorisk.objectives import LIMIT_SLACK
from paretorisk.paths.arrays import Floats, Ints, floats, ints, offsets, zeros
from paretorisk.solver.bound import COST_FIGURE
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.heuristics.annealing import Schedule, Scoring, anneal
from paretorisk.solver.heuristics.moves import Choices
from paretorisk.solver.pool import Routes

CORNER_TIE, WEIGHTED_TIE = 0.01, 1e-4
"""The fraction of the score that is put on every objective, so that none is wasted."""

FINE_RATE = 3.0
"""Going 1% over a limit costs this many percent of the score."""

CAP_FINE, LEAST_CAP_FINE = 2.0, 0.01
"""Going over a cap first costs so many times the dearest cap's price. A stiffer fine freezes the annealer."""

LEAST_SQUARINGS, SHARPENING = 7, 4
"""The norm starts at the number of trucks, but at least 2 ** 7. It is doubled so many times in a run."""

EMPHASIS = 15.0
"""What the dearest region weighs in the norm, beside 1 for every region."""

HEAT, MOST_HEAT = 0.05, 0.3
"""A shortest run first accepts losses of this fraction of one truck's score, less where shipments are many.
A longer run starts hotter, up to the second."""

LEAST_WORK, MOST_WORK = 500, 300_000
"""That of a shortest run; and what keeps any run to a fraction of a second."""

STEPS_PER_ROUTE = 20
"""A run takes at least so many steps."""

STEP_WORK, CELL_WORK, REGION_WORK = 0.05, 0.003, 0.0003
"""The work of a step: in itself, for each region on a route, and for each in the network."""


class Start(NamedTuple):
    """Routes by shipment with the truckloads on each; the score to expect, and the price of each figure."""

    routes: Ints
    loads: Floats
    score: float
    price: Floats


class Annealer:
    """Each run has a seed of its own."""

    def __init__(self, fleet: Fleet, caps: Floats) -> None:
        self._fleet, self._regions, self._runs = fleet, len(caps), 0
        self._squarings = max(LEAST_SQUARINGS, round(math.log2(fleet.trucks)))
        # A cap of zero is left to `closed_by_caps`.
        per_cap = 1 / np.where(caps > 0, caps * (1 + LIMIT_SLACK / 2), np.inf)
        self._per_cap = floats(per_cap if per_cap.any() else ())

    def run(self, known: Routes, start: Start, goal: Goal, sizes: Triple, work: float) -> Floats:
        """The best truckloads that it finds for the start's routes. `sizes` are typical objectives."""
        fleet, routes, cells = self._fleet, start.routes, known.exposure.first
        first = offsets(known.shipment[routes], len(fleet.unit))
        if not len(movable := ints((first[1:] - first[:-1] > 1).nonzero()[0])):
            return start.loads
        step = STEP_WORK + REGION_WORK * self._regions
        step += CELL_WORK * int((cells[routes + 1] - cells[routes]).sum()) / len(routes)
        steps = math.ceil(min(MOST_WORK / step, max(work / step, STEPS_PER_ROUTE * len(routes))))
        heat = min(MOST_HEAT, HEAT * math.sqrt(max(1.0, work / LEAST_WORK)))
        heat *= start.score / fleet.trucks / math.sqrt(len(movable))
        self._runs += 1
        loads, best, lists = start.loads.copy(), start.loads.copy(), (zeros(len(routes)), zeros(len(first)))
        choices = Choices(fleet.table, known.totals, known.exposure, first, routes, loads, movable, *lists)
        schedule = Schedule(
            heat, self._cap_fine(start), self._squarings, self._squarings + SHARPENING, steps, self._runs
        )
        scratch = np.zeros((2, self._regions)), np.zeros(len(fleet.unit))
        anneal(choices, self._scoring(start, goal, sizes), schedule, *scratch, best)
        return best

    def _cap_fine(self, start: Start) -> float:
        if not len(self._per_cap):
            return 0.0
        capped = np.flatnonzero(self._per_cap)
        dearest = float((start.price[capped] / self._per_cap[capped]).max())
        return max(CAP_FINE * dearest, LEAST_CAP_FINE * start.score)

    def _scoring(self, start: Start, goal: Goal, sizes: Triple) -> Scoring:
        tie, fine = start.score * (CORNER_TIE if goal.corner else WEIGHTED_TIE), start.score * FINE_RATE
        limits = triple(goal.limits[i] * (1 + goal.slack[i] / 2) for i in range(3))
        price = start.price[:COST_FIGURE]
        return Scoring(
            weights=triple(goal.weights[i] + tie / sizes[i] for i in range(3)),
            per_corner=triple(1 / most for most in goal.corner or UNLIMITED),
            limits=limits,
            fines=triple(fine / (limits[i] or sizes[i]) for i in range(3)),
            emphasis=1 + price * (EMPHASIS / (price.max() or 1.0)),
            per_cap=self._per_cap,
        )
