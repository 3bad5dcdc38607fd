"""The evolutionary rival: pymoo's NSGA-II, choosing each truck's route from a pool of good ones.

It is given every advantage: the pool is made before its clock starts, the first generation holds the plans
that the pool's weightings give, and its front is that of every plan it ever tried. Each shipment has the
fewest trucks, equally loaded, which is a valid plan under either loading.
"""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.util.nds.non_dominated_sorting import find_non_dominated
from scipy import sparse

from benchmarks.arcs import Arcs, Floats, Ints, arcs_by_material, objectives_of
from paretorisk.scenario import Scenario, Shipment

POPULATION = 200
PLAIN_WEIGHTINGS = 21
DETOURS = 130
"""Searches per shipment that shun the regions which earlier routes exposed most."""

ARCHIVE_EVERY = 20
"""Generations between clearing beaten plans out of the archive, so that keeping it costs little."""


def _pool(arcs: Arcs, shipment: Shipment, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """The effects of one truck on each distinct route, and which route each search gave."""
    effects = arcs.per_equal_truck(shipment)
    costs, risks, by_arc = effects[[0]].toarray()[0], effects[1:], effects.T.tocsr()
    found: list[Floats] = []

    def search(share: float, region_weights: Floats) -> None:
        exposure = region_weights @ risks
        lengths = (1 - share) * costs / (costs.mean() or 1) + share * exposure / (exposure.mean() or 1)
        found.append(by_arc[arcs.shortest(shipment, lengths)].sum(axis=0))

    for share in np.linspace(1e-6, 1 - 1e-6, PLAIN_WEIGHTINGS):
        search(share, np.ones(risks.shape[0]))
    for _ in range(DETOURS):
        borne = np.max([found[i][1:] for i in rng.integers(len(found), size=3)], axis=0)
        shunned = 1 + rng.uniform(0, 30) * (borne / (borne.max() or 1)) ** 2
        search(rng.uniform(0.2, 1), shunned * rng.lognormal(0, 0.7, len(borne)))
    distinct, which = np.unique(found, axis=0, return_inverse=True)
    return distinct, which.ravel()


class _Routing(Problem):
    """One gene per truck: the index of its route among all the pools."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        arcs = arcs_by_material(scenario)
        pools = [_pool(arcs[shipment.material], shipment, rng) for shipment in scenario.shipments]
        trucks = [shipment.min_trucks for shipment in scenario.shipments]
        starts = np.cumsum([0, *(len(effects) for effects, _ in pools)])
        self.effects = sparse.csr_array(np.vstack([effects for effects, _ in pools]))
        self.first, self.end = np.repeat(starts[:-1], trucks), np.repeat(starts[1:], trucks)
        self.searched = np.repeat(np.array([which for _, which in pools]).T, trucks, axis=1) + self.first
        self.tried: list[Floats] = []
        super().__init__(n_var=sum(trucks), n_obj=3, xl=self.first, xu=self.end - 1, vtype=int)

    def _evaluate(self, genes: Ints, out: dict[str, Any], *_: Any, **__: Any) -> None:
        rows = np.arange(0, genes.size + 1, self.n_var)
        trucks = sparse.csr_array((np.ones(genes.size), genes.ravel(), rows), (len(genes), self.end[-1]))
        out["F"] = objectives_of((trucks @ self.effects).toarray())
        self.tried.append(out["F"])

    def front(self) -> Floats:
        points = np.unique(np.vstack(self.tried), axis=0)
        self.tried = [points[find_non_dominated(points)]]
        return self.tried[0]


class _Reroute(Mutation):
    """Moves about two trucks, each to any route of its pool or to that of another truck of its shipment."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self.rng = rng

    def _do(self, problem: _Routing, genes: Ints, **_: Any) -> Ints:
        fellows = self.rng.integers(
            *(np.searchsorted(problem.first, problem.first, s) for s in ("left", "right"))
        )
        anywhere = self.rng.integers(problem.first, problem.end, genes.shape)
        moved = np.where(self.rng.random(genes.shape) < 0.5, anywhere, genes[:, fellows])
        genes = np.where(self.rng.random(genes.shape) < 2 / problem.n_var, moved, genes)
        # A shipment's trucks are alike, so sorting them lines up what the parents have in common.
        return np.sort(genes, axis=1).astype(np.int64)


def evolve(scenario: Scenario, checkpoints: Sequence[float], seed: int = 0) -> list[Floats]:
    """The front after each of the given numbers of seconds, in rising order."""
    rng = np.random.default_rng(seed)
    problem = _Routing(scenario, rng)
    # The rest of the first generation spreads each shipment's trucks over the routes of several searches.
    searches = rng.integers(len(problem.searched), size=(POPULATION - len(problem.searched), problem.n_var))
    mixed = np.sort(np.take_along_axis(problem.searched, searches, axis=0), axis=1)
    algorithm = NSGA2(
        pop_size=POPULATION,
        sampling=np.vstack([problem.searched, mixed]),
        crossover=UniformCrossover(),
        mutation=_Reroute(rng),
    )
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    started, fronts = time.perf_counter(), []
    for seconds in checkpoints:
        while not problem.tried or (time.perf_counter() - started < seconds and algorithm.has_next()):
            algorithm.next()
            if len(problem.tried) > ARCHIVE_EVERY:
                problem.front()
        fronts.append(problem.front())
    return fronts
