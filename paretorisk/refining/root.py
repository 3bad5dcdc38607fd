"""The root of the compiled master, as it moves from corner to corner."""

import math
from functools import cached_property

import numpy as np

from paretorisk.objectives import COST, MAX_RISK
from paretorisk.refining.finder import Finder
from paretorisk.refining.part import Findings, Part, needed_for
from paretorisk.solver.bound import COST_FIGURE, plain_multipliers
from paretorisk.solver.dense.branching import Brancher
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.plans import Planner
from paretorisk.solver.dense.pricing import GAIN
from paretorisk.solver.dense.relaxation import Relaxed, relax
from paretorisk.solver.dense.simplex import CUTS
from paretorisk.solver.goal import NOTHING, Triple, triple
from paretorisk.solver.pricing import Pricer, Prices
from paretorisk.solver.refuting import rows_of
from paretorisk.solver.scaling import Scales

SCALE_RANGE, MOST_AGE = 1.5, 2000
"""The root is rebuilt for a corner so many times off its scale, or after so many corners: errors add up."""

PRECISION, TIE, WORTH_A_COLUMN = 0.1, 0.01, 0.05
"""Fractions of the tolerance: the root's precision, its cost on each objective, and a column's gain."""

SEARCHES, CUT_ROUNDS = 10, 5
MOST_SKIPS = 7
"""On a large network, so many corners in a row may go unsearched while searches find no better routes."""

FIRST_WORK, SECOND_WORK = 500, 3.0
"""The work of a first anneal; and that of a second, in what the corner has taken so far."""


class Root:
    """Tries each corner without branching. `explorer` is a pricer that offers routes beyond the best ones."""

    def __init__(self, engine: Engine, explorer: Pricer | None) -> None:
        self.engine, self.planner, self._explorer = engine, Planner(engine), explorer
        self._age, self._skips, self._patience = math.inf, 0, 0
        self._steepest = Scales(engine.network, engine.fleet, [NOTHING]).largest

    @cached_property
    def brancher(self) -> Brancher:
        """Made on first use, as most sweeps need no tree."""
        return Brancher(self.engine)

    def aim(self, part: Part, corner: Triple, tolerance: float) -> None:
        """Aim at a corner's target for a tolerance."""
        engine, aims, fine = self.engine, self.engine.model.aims, min(part.finer, 0.1)
        target = triple(value * needed_for(tolerance) for value in corner)
        sizes = np.where(part.sizes, part.sizes, self._steepest)
        scale = triple(np.where(np.isinf(corner), sizes, corner))
        # An inequality with a weight on an objective proves nothing for a corner that is infinite in it.
        ties = triple(max(TIE * fine, GAIN) * (u < math.inf and i != MAX_RISK) for i, u in enumerate(corner))
        engine.least_gain = max(GAIN, WORTH_A_COLUMN * fine / engine.fleet.trucks)
        pairs = zip(aims["scale"].tolist(), corner, strict=True)
        fits = all(u == math.inf or 1 / SCALE_RANGE < old / u < SCALE_RANGE for old, u in pairs)
        self._age += 1
        if not fits or self._age > MOST_AGE or 2 * engine.root.size[CUTS] > len(engine.model.cuts):
            self._age = 0
            engine.restart(scale, ties, target)
        elif ties != triple(aims["tie"]):
            engine.retie(ties)
        engine.aim(engine.root, target)

    def try_corner(self, findings: Findings, corner: Triple) -> None:
        """Prove the finer tolerance for a corner, or split it, if either is easy."""
        engine, finer, began = self.engine, findings.part.finer, self.engine.work
        self.aim(findings.part, corner, finer)
        relaxed = self._relax(PRECISION * finer)
        if relaxed.inequality is not None:
            findings.prove(rows=rows_of([relaxed.inequality]))
        if math.isnan(relaxed.margin):
            self._age = math.inf
            return
        engine.tidy(engine.root)
        if not relaxed.closed:
            finder = Finder(engine, self.planner, findings)
            if not finder.anneal(engine.root, corner, FIRST_WORK, widely=self._explore()):
                finder.anneal(engine.root, corner, SECOND_WORK * (engine.work - began), widely=True)

    def _relax(self, precision: float) -> Relaxed:
        engine = self.engine
        relaxed = relax(engine, engine.root, 0 if engine.is_large else SEARCHES, precision, CUT_ROUNDS)
        self._skips -= 1
        if engine.is_large and relaxed.margin <= 0 and self._skips < 0:
            before, relaxed = relaxed.margin, relax(engine, engine.root, SEARCHES, precision)
            helped = before - relaxed.margin >= precision
            self._skips = self._patience = 0 if helped else min(2 * self._patience + 1, MOST_SKIPS)
        return relaxed

    def _explore(self) -> bool:
        """Add the explorer's routes to the recent ones, if there is one."""
        if not self._explorer:
            return False
        engine = self.engine
        engine.solve(engine.root, 0)
        price = engine.duals.multipliers.price.copy()
        price[COST_FIGURE] = max(price[COST_FIGURE], TIE * TIE / engine.model.aims[COST]["scale"])
        prices = Prices(plain_multipliers(price), np.full(len(engine.fleet.load), -np.inf))
        with engine.ledger.phase("pricing"):
            engine.offer([offer.key for offer in self._explorer.price(prices, engine.clock, True).offers])
        return True
