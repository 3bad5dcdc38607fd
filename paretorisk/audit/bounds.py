"""The Lagrangian bound, from the scenario's rows. Every checked figure rests on it.

A plan's *figures* are its cost, its total risk and its risk in each region. Put any non-negative price on
each. The priced sum of a plan's figures is then the sum of its trucks' route weights, and no route is lighter
than a shortest path. With split loading a route's weight is linear in the load, so the lightest is concave in
it, and the least sum comes from full trucks and one with the remainder. Further trucks only add to it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from paretorisk.audit.hints import (
    COST_FIGURE,
    FIRST_REGION,
    TOTAL_RISK_FIGURE,
    FigurePrices,
    Floats,
    objectives_of_figures,
)
from paretorisk.objectives import LIMIT_SLACK, OBJECTIVES
from paretorisk.run import Run
from paretorisk.scenario import ALL_MATERIALS, Scenario, Shipment

Indices = NDArray[np.intp]

MARGIN = 1e-10
"""The share by which a bound is lowered, for rounding in sums of up to a million terms."""

NEGLIGIBLE = 1e-100
"""A multiplier below this share of the largest is taken as zero, so that no product with it underflows."""


class Trucks(NamedTuple):
    """So many of a shipment's trucks, with this load each."""

    shipment: Shipment
    number: int
    load: float


class ValidInequality(NamedTuple):
    """Every plan within the limits, closures and caps has `weights . objectives >= level`."""

    weights: Floats
    level: float


def _trucks_of(shipment: Shipment, split: bool) -> Iterator[Trucks]:
    fewest = shipment.min_trucks
    remainder = shipment.amount - (fewest - 1) * shipment.capacity
    if split and fewest > 1 and remainder < shipment.capacity:
        yield Trucks(shipment, fewest - 1, shipment.capacity)
        yield Trucks(shipment, 1, remainder)
    else:
        yield Trucks(shipment, fewest, shipment.amount / fewest)


def _rates(scenario: Scenario, material: str) -> tuple[csr_array, csr_array]:
    """By link and figure, what a truck adds, and what a unit of load adds."""
    row = {link.id: i for i, link in enumerate(scenario.links)}
    column = {region: q for q, region in enumerate(scenario.regions, FIRST_REGION)}
    own = {cost.link: cost for cost in scenario.material_costs if cost.material == material}
    costs = [own.get(link.id, link) for link in scenario.links]
    cells = [(i, COST_FIGURE, cost.truck_cost, cost.load_cost) for i, cost in enumerate(costs)]
    for risk in scenario.risks:
        if risk.material in ("", material):
            cells.append((row[risk.link], TOTAL_RISK_FIGURE, risk.truck_risk, risk.load_risk))
            cells.append((row[risk.link], column[risk.region], risk.truck_risk, risk.load_risk))
    links, figures, per_truck, per_load = np.array(cells, dtype=float).T
    places, shape = (links.astype(int), figures.astype(int)), (len(row), FIRST_REGION + len(column))
    return csr_array((per_truck, places), shape), csr_array((per_load, places), shape)


class OpenRoads:
    """The links that some trucks may drive, as a graph."""

    def __init__(self, scenario: Scenario, is_open: NDArray[np.bool_]) -> None:
        self._node = node = {name: i for i, name in enumerate(scenario.nodes)}
        self._between: dict[tuple[int, int], list[int]] = defaultdict(list)
        for i in np.flatnonzero(is_open).tolist():
            link = scenario.links[i]
            self._between[node[link.source], node[link.target]].append(i)
            if link.two_way:
                self._between[node[link.target], node[link.source]].append(i)
        arcs = sorted(self._between)
        self._links = np.array([i for arc in arcs for i in self._between[arc]], dtype=int)
        self._starts = np.cumsum([0, *(len(self._between[arc]) for arc in arcs)])[:-1]
        tails, heads = np.array(arcs, dtype=np.int32).reshape(-1, 2).T
        self._graph = csr_array((np.ones(len(arcs)), (tails, heads)), (len(node), len(node)))

    def shortest(self, shipment: Shipment, weights: Floats, known: Indices | None) -> Indices | None:
        """The links of a lightest route, if there is any. The search goes no further than a `known` one."""
        origin, here = self._node[shipment.origin], self._node[shipment.destination]
        self._graph.data = np.minimum.reduceat(weights[self._links], self._starts)
        limit = math.inf if known is None else weights[known].sum() * (1 + MARGIN)
        _, before = dijkstra(self._graph, indices=origin, return_predecessors=True, limit=limit)
        links = []
        while before[here] >= 0:
            links.append(min(self._between[before[here], here], key=weights.__getitem__))
            here = before[here]
        return np.array(links[::-1], dtype=int) if here == origin else known


class AuditRelaxation:
    """A run's problem, once trucks may be divided among routes.

    Attributes:
        objective_of, limits: By figure: the objective that is at least as large, and the most that it may be.
        rates: By material.
    """

    def __init__(self, scenario: Scenario, run: Run) -> None:
        self.scenario, self.single_route = scenario, run.single_route
        split = scenario.loading == "split" and not run.single_route
        self.objective_of = objectives_of_figures(scenario)
        limits = np.array([run.limits.get(name, math.inf) for name in OBJECTIVES])
        caps = [math.inf, math.inf, *(run.caps.get(region, math.inf) for region in scenario.regions)]
        self.limits = np.minimum(limits[self.objective_of], caps) * (1 + LIMIT_SLACK)
        self.trucks = [trucks for shipment in scenario.shipments for trucks in _trucks_of(shipment, split)]
        materials = {shipment.material for shipment in scenario.shipments}
        self.rates = {material: _rates(scenario, material) for material in materials}
        self._closed, self._graphs = set(run.closed), dict[bytes, OpenRoads]()
        self._signed = {material: self._signed_for(material) for material in materials}
        self._roads = {trucks.shipment: self._roads_for(trucks, split) for trucks in self.trucks}
        self._latest: list[Indices | None] = [None] * len(self.trucks)

    def _signed_for(self, material: str) -> NDArray[np.bool_]:
        barred = {material, ALL_MATERIALS}
        return np.array([k.id not in self._closed and not barred & k.closed_to for k in self.scenario.links])

    def _roads_for(self, last: Trucks, split: bool) -> OpenRoads:
        """Without the links on which a shipment's least dispatch would break a limit by itself."""
        shipment = last.shipment
        has_spare_trucks = split and shipment.max_trucks != shipment.min_trucks
        lightest = 0.0 if has_spare_trucks else last.load
        is_open, limited = self._signed[shipment.material].copy(), self.limits < math.inf
        if limited.any():
            per_truck, per_load = self.rates[shipment.material]
            together = last.number if self.single_route else 1
            least = (together * (per_truck + lightest * per_load)).tocoo()
            is_open[least.row[least.data > self.limits[least.col]]] = False
            on_barred_figures = per_load @ (self.limits == 0)
            is_open[on_barred_figures > 0] = False  # No truck is quite empty.
        is_open &= (shipment.max_trucks or math.inf) >= shipment.min_trucks
        if is_open.tobytes() not in self._graphs:
            self._graphs[is_open.tobytes()] = OpenRoads(self.scenario, is_open)
        return self._graphs[is_open.tobytes()]

    def bound(
        self, given: FigurePrices, pause: Callable[[], object]
    ) -> tuple[ValidInequality, list[Indices]]:
        """What any multipliers prove, and the lightest route of each of `trucks`, if all have one."""
        both = np.maximum(np.nan_to_num(np.array(given), posinf=0.0), 0.0)
        both[1, self.limits == math.inf] = 0.0
        both /= both.max() or 1.0
        on_objective, on_limit = np.where(both > NEGLIGIBLE, both, 0.0)
        price = on_objective + on_limit
        priced = {material: (truck @ price, load @ price) for material, (truck, load) in self.rates.items()}
        least, routes = 0.0, []
        for at, (shipment, number, load) in enumerate(self.trucks):
            pause()
            per_truck, per_load = priced[shipment.material]
            weights = per_truck + load * per_load
            route = self._latest[at] = self._roads[shipment].shortest(shipment, weights, self._latest[at])
            if route is None:
                return ValidInequality(np.zeros(3), 1.0), []
            least += number * weights[route].sum()
            routes.append(route)
        allowance = on_limit[on_limit > 0] @ self.limits[on_limit > 0]
        level = float(least * (1 - MARGIN) - allowance * (1 + MARGIN))
        return ValidInequality(np.bincount(self.objective_of, on_objective, 3).astype(float), level), routes
