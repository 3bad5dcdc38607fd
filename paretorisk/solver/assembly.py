"""Plans along the trade-off between cost and total risk, assembled from each truck's Pareto-optimal routes.

Both objectives add up over trucks, so their front is the non-dominated part of the sum of the trucks' own
fronts. Where a partial sum has too many points, neighbours merge into one plan, and into an apex that is
below them all. Every plan is at or above some apex, which proves a tolerance whatever was merged. Loads that
can be split have plans in between; they get plans here, but no proof.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, floats, ints
from paretorisk.paths.labels import SAME, pareto_search
from paretorisk.paths.network import (
    PER_LOAD,
    PER_TRUCK,
    RouteKey,
    route_key,
)
from paretorisk.paths.shortest import scratch_for
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core
from paretorisk.solver.goal import NOTHING, Inequality
from paretorisk.solver.pool import Solution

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


def assemble(core: Core, tolerance: float, clock: Clock) -> tuple[list[Solution], list[Inequality]]:
    """Plans that cover the trade-off to about `tolerance`, and the inequalities that prove how closely."""
    network, fleet, scratch = core.network, core.fleet, scratch_for(core.network.graph)
    kinds, thinning = fleet.fewest.nonzero()[0].tolist(), tolerance / 8
    sums, proved = _Sums(np.zeros((1, 2)), np.zeros((1, 2))), not fleet.flexible.any()
    steps: list[tuple[list[RouteKey], float, NDArray[np.intp]]] = []
    for kind in kinds:
        shipment, load = int(fleet.shipment[kind]), float(fleet.load[kind])
        rates, barrier = network.rates[network.layer[shipment]], network.barrier[network.layer[shipment]]
        weights = floats((rates[:, PER_TRUCK] + load * rates[:, PER_LOAD]).T + barrier)
        ends = int(network.origin[shipment]), int(network.destination[shipment])
        labels = MOST_LABELS / len(kinds)
        found = pareto_search(
            network.graph, *ends, weights, scratch, thinning=thinning, most_labels=labels, check=clock.check
        )
        if not found.routes:
            return [], []
        proved &= found.complete
        keys = [route_key(shipment, arcs) for arcs in found.routes]
        own = _Sums(found.weights, found.weights / (1.0, 1 + thinning))
        most = (
            max(FEWEST_POINTS, int(MOST_SUMS / fleet.trucks / len(keys))) if fleet.trucks > 1 else len(keys)
        )
        for _ in range(int(fleet.fewest[kind])):
            clock.check()
            pairs = _Sums(*((a[:, None] + b[None]).reshape(-1, 2) for a, b in zip(sums, own, strict=True)))
            sums, picked = _merged(pairs, most)
            steps.append((keys, load, picked))
    sums, picked = _merged(sums, len(sums.values), tolerance / 3)
    solutions = [_plan(core, steps, point, clock) for point in picked.tolist()]
    costs, risks = [*sums.apexes[:, 0].tolist(), math.inf], [math.inf, *sums.apexes[:, 1].tolist()]
    corners = zip(costs, risks, strict=True) if proved else ()
    empty = [(cost * (1 - MARGIN), math.inf, risk * (1 - MARGIN)) for cost, risk in corners if cost and risk]
    return solutions, [Inequality(NOTHING, 1.0, below) for below in empty]


def _plan(
    core: Core, steps: list[tuple[list[RouteKey], float, NDArray[np.intp]]], point: int, clock: Clock
) -> Solution:
    """Walk back through the additions, to the route of each truck."""
    clock.check()
    chosen, loads = [], []
    for keys, load, picked in reversed(steps):
        point, route = divmod(int(picked[point]), len(keys))
        chosen.append(keys[route])
        loads.append(load)
    routes, merged = np.unique(core.pool.add(chosen), return_inverse=True)
    return core.pool.solution(ints(routes), floats(np.bincount(merged)), floats(np.bincount(merged, loads)))
