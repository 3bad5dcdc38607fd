"""Choosing a branch: by strong branching on the master's own columns, then with pricing for the best few."""

import math
from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats
from paretorisk.paths.network import TRUCK_COST
from paretorisk.solver.dense.arrays import measure_ahead
from paretorisk.solver.dense.candidates import CANDIDATE, find_candidates, usage_for
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.model import FULL_BRANCHES
from paretorisk.solver.dense.relaxation import Relaxed, relax
from paretorisk.solver.dense.resolving import branch, try_branches
from paretorisk.solver.dense.simplex import BRANCHES, Tableau
from paretorisk.solver.dense.walls import Geometry

CANDIDATES, PRICED_TRIALS = 16, 3

LEAST_GAIN, MOST_GAIN = 0.03, 1.2
"""A child's gain counts between these fractions of what its parent lacks: more than closing it is no use."""


class Child(NamedTuple):
    """A borrowed tableau, and what its trial solve gave."""

    lp: Tableau
    relaxed: Relaxed


def _merit(down: float, up: float, lack: float) -> float:
    return math.prod(min(max(LEAST_GAIN, gain / lack), MOST_GAIN) for gain in (down, up))


class Brancher:
    """Lays the walls, which only a tree needs."""

    def __init__(self, engine: Engine) -> None:
        self._engine, geometry = engine, Geometry(engine.network)
        for shipment, stages in enumerate(engine.model.stage):
            stages[:] = geometry.stages(shipment)
        # Branches reward empty trucks, which a hierarchy does not guide.
        measure_ahead(engine.network, engine.roads, [TRUCK_COST])
        self._usage = usage_for(engine.network.graph.tail, geometry.positions())
        self._found, self._gains = np.zeros(CANDIDATES, CANDIDATE), np.zeros((CANDIDATES, 2))

    def children(self, lp: Tableau, margin: float, worths: Floats) -> list[Child]:
        """The two children of a solved node, the likelier to hold a plan first; none if it has no branch.

        `worths` says by shipment how much one truck matters.
        """
        first, lack = int(lp.size[BRANCHES]), max(-margin, 1e-9)
        if first + CANDIDATES > len(self._engine.model.branches):
            self._engine.model.full[FULL_BRANCHES] += 1
            return []
        best, most = list[Child](), -math.inf
        for hope, _, at in self._ranked(lp, worths, lack)[:PRICED_TRIALS]:
            if hope <= most:
                break
            pair = [self._child(lp, first + at, float(self._found["trucks"][at]), side) for side in (0, 1)]
            merit = _merit(pair[0].relaxed.margin - margin, pair[1].relaxed.margin - margin, lack)
            if merit > most:
                best, most, pair = pair, merit, best
            self._engine.give_back(*(child.lp for child in pair))
        return sorted(best, key=lambda child: child.relaxed.margin)

    def _ranked(self, lp: Tableau, worths: Floats, lack: float) -> list[tuple[float, float, int]]:
        """Each candidate's merit without pricing, its promise and its place, the best first."""
        engine, first, trial = self._engine, int(lp.size[BRANCHES]), self._engine.borrow()
        find_candidates(
            engine.model, lp, self._usage, worths + 0.1 * worths.mean() + 1e-9, self._found, first
        )
        lp.size[BRANCHES] += CANDIDATES
        try_branches(engine.model, lp, trial, self._found, first, self._gains)
        engine.give_back(trial)
        tried = enumerate(zip(self._gains.tolist(), self._found["promise"].tolist(), strict=True))
        return sorted(
            ((_merit(down, up, lack), promise, at) for at, ((down, up), promise) in tried if down >= 0),
            reverse=True,
        )

    def _child(self, parent: Tableau, number: int, trucks: float, side: int) -> Child:
        engine, lp = self._engine, self._engine.borrow()
        if not branch(engine.model, parent, lp, number, trucks, side):
            return Child(lp, Relaxed(math.nan))
        return Child(lp, relax(engine, lp, searches=0 if engine.is_large else 1))
