"""Plans along the trade-off between cost and total risk, assembled from each truck's Pareto-optimal routes.

Both objectives add up over trucks, so their front is the non-dominated part of the sum of the trucks' own
fronts. Where a partial sum has too many points, neighbours merge into one plan, and into an apex that is
below them all. Every plan is at or above some apex, which proves a tolerance whatever was merged. Loads that
can be split have plans in between; they get plans here, but no proof. Caps only take plans away, so the
apexes hold under them too.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.front.goal import NOTHING, Inequality
from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Floats, floats, ints
from paretorisk.paths.labels import SAME, pareto_search
from paretorisk.paths.network import (
    PER_LOAD,
    PER_TRUCK,
    RouteKey,
    route_key,
)
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core

MOST_LABELS = 20_000_000
"""For all searches together: about 700 MB if one took them all. A search that runs out proves nothing."""

MOST_SUMS = 5_000_000
"""Pairs that all additions together may form."""

FEWEST_POINTS = 50
MARGIN = 1e-9
"""Apexes are lowered by this fraction, for the ties that the searches took as equal."""


class _Sums(NamedTuple):
    """A front of partial plans, by rising cost: their (cost, total risk), and the apex of each."""

    values: Floats
    apexes: Floats


class _Summand(NamedTuple):
    """The front of some trucks, and how its points came about.

    Attributes:
        keys, load: For a single truck, each point's route.
        halves, picked: For a sum, its two parts, and each point's place among all pairs of theirs.
    """

    sums: _Sums
    keys: Sequence[RouteKey] = ()
    load: float = 0.0
    halves: tuple[int, int] | None = None
    picked: NDArray[np.intp] | tuple[()] = ()


def _merged(sums: _Sums, most: int, step: float = 0.0) -> tuple[_Sums, NDArray[np.intp]]:
    """At most about `most` points that cover the given ones, at least `step` apart, and which they were."""
    order = np.lexsort((sums.apexes[:, 1], sums.apexes[:, 0]))
    risk = sums.apexes[order, 1]
    order = order[np.append(True, risk[1:] * (1 + SAME) < np.minimum.accumulate(risk)[:-1])]
    apexes = sums.apexes[order]
    if len(order) <= most and not step:
        return _Sums(sums.values[order], apexes), order
    way = np.abs(np.diff(np.log(apexes + 1e-9 * apexes.max(axis=0) + 1e-300), axis=0)).max(axis=1)
    way = np.append(0.0, way.cumsum())
    starts = np.unique(way // max(step, way[-1] / most, 1e-300), return_index=True)[1]
    ends = np.append(starts[1:], len(order)) - 1
    picked = order[(starts + ends) // 2]
    return _Sums(sums.values[picked], np.column_stack((apexes[starts, 0], apexes[ends, 1]))), picked


class _Additions(list[_Summand]):
    """Every front that was formed, each after its halves."""

    def __init__(self, pairs: float, clock: Clock) -> None:
        super().__init__([_Summand(_Sums(np.zeros((1, 2)), np.zeros((1, 2))))])
        self._pairs, self._clock = pairs, clock

    def thinned(self, part: int, most: float, step: float = 0.0) -> tuple[_Sums, NDArray[np.intp]]:
        return _merged(self[part].sums, max(FEWEST_POINTS, int(most)), step)

    def added(self, one: int, other: int) -> int:
        """The sum of two parts, which are thinned only as far as the number of pairs demands."""
        self._clock.check()
        width = len(self[other].sums.values)
        narrower = min(len(self[one].sums.values), width, math.sqrt(self._pairs))
        (a, rows), (b, columns) = (self.thinned(part, self._pairs / narrower) for part in (one, other))
        pairs = _Sums(*((x[:, None] + y[None]).reshape(-1, 2) for x, y in zip(a, b, strict=True)))
        sums, picked = _merged(pairs, len(pairs.values))
        row, column = np.divmod(picked, len(columns))
        self.append(_Summand(sums, halves=(one, other), picked=rows[row] * width + columns[column]))
        return len(self) - 1

    def with_trucks(self, whole: int, truck: _Summand, count: int) -> int:
        """Add so many like trucks to a part. Doubling takes some thirty additions for a million."""
        self.append(truck)
        block = len(self) - 1
        while count:
            count, odd = divmod(count, 2)
            whole = self.added(whole, block) if odd else whole
            block = self.added(block, block) if count else block
        return whole


def assemble(core: Core, tolerance: float, clock: Clock) -> tuple[list[Solution], list[Inequality]]:
    """Plans that cover the trade-off to about `tolerance`, and the inequalities that prove how closely."""
    network, fleet = core.network, core.fleet
    kinds, thinning = fleet.fewest.nonzero()[0].tolist(), tolerance / 8
    additions = sum(n.bit_length() - 1 + n.bit_count() for n in map(int, fleet.fewest[kinds]))
    parts, whole, proved = _Additions(MOST_SUMS / additions, clock), 0, not fleet.flexible.any()
    for kind in kinds:
        shipment, load = int(fleet.shipment[kind]), float(fleet.load[kind])
        rates, barrier = network.rates[network.layer[shipment]], network.barrier[network.layer[shipment]]
        weights = floats(
            network.convoy[shipment] * (rates[:, PER_TRUCK] + load * rates[:, PER_LOAD]).T + barrier
        )
        ends = int(network.origin[shipment]), int(network.destination[shipment])
        labels = MOST_LABELS / len(kinds)
        found = pareto_search(
            network.graph, *ends, weights, thinning=thinning, most_labels=labels, check=clock.check
        )
        if not found.routes:
            return [], []
        proved &= found.complete
        keys = [route_key(shipment, arcs) for arcs in found.routes]
        own = _Sums(found.weights, found.weights / (1.0, 1 + thinning))
        whole = parts.with_trucks(whole, _Summand(own, keys, load), int(fleet.fewest[kind]))
    sums, picked = parts.thinned(whole, MOST_SUMS, tolerance / 3)
    plans = (_plan(core, parts, whole, point, clock) for point in picked.tolist())
    solutions = [plan for plan in plans if not plan.over_caps]
    costs, risks = [*sums.apexes[:, 0].tolist(), math.inf], [math.inf, *sums.apexes[:, 1].tolist()]
    corners = zip(costs, risks, strict=True) if proved else ()
    empty = [(cost * (1 - MARGIN), math.inf, risk * (1 - MARGIN)) for cost, risk in corners if cost and risk]
    return solutions, [Inequality(NOTHING, 1.0, below) for below in empty]


def _plan(core: Core, parts: _Additions, whole: int, point: int, clock: Clock) -> Solution:
    """Walk back through the additions, counting how often each point is used, to the trucks on each route."""
    clock.check()
    used: defaultdict[int, Counter[int]] = defaultdict(Counter, {whole: Counter([point])})
    dispatches = []
    for at in range(whole, 0, -1):
        part = parts[at]
        for point, times in used[at].items():
            if part.halves:
                points = divmod(int(part.picked[point]), len(parts[part.halves[1]].sums.values))
                for half, own in zip(part.halves, points, strict=True):
                    used[half][own] += times
            else:
                dispatches.append((part.keys[point], times, times * part.load))
    keys, *counts = zip(*dispatches, strict=True)
    routes, merged = np.unique(core.pool.add(keys), return_inverse=True)
    return core.pool.solution(ints(routes), *(floats(np.bincount(merged, floats(c))) for c in counts))
