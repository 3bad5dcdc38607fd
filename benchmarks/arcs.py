"""A scenario's roads as arrays for the rivals, which use nothing of paretorisk's solver."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from paretorisk.scenario import ALL_MATERIALS, Scenario, Shipment

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Arcs:
    """The directed arcs open to one material.

    `per_truck` and `per_load` have a column for each arc. Row 0 is its cost, and the rest its regions' risks.
    """

    node_index: dict[str, int]
    tails: Ints
    heads: Ints
    per_truck: csr_array
    per_load: csr_array

    def per_equal_truck(self, shipment: Shipment) -> csr_array:
        """The effects of one truck when the shipment is shared among the fewest."""
        return self.per_truck + self.per_load * (shipment.amount / shipment.min_trucks)

    def graph(self, lengths: Floats) -> tuple[csr_array, Ints]:
        """A matrix with the shortest of each set of parallel arcs, and those arcs by tail and head."""
        n = len(self.node_index)
        pairs = self.tails * n + self.heads
        order = np.lexsort((lengths, pairs))
        best = order[np.unique(pairs[order], return_index=True)[1]]
        return csr_array((lengths[best], (self.tails[best], self.heads[best])), (n, n)), best

    def shortest(self, shipment: Shipment, lengths: Floats) -> Ints:
        """The arcs of a shortest route for the shipment."""
        n, (graph, best) = len(self.node_index), self.graph(lengths)
        origin, node = self.node_index[shipment.origin], self.node_index[shipment.destination]
        _, before = dijkstra(graph, indices=origin, return_predecessors=True)
        steps = []
        while node != origin:
            if before[node] < 0:
                raise ValueError(f"shipment {shipment.id} has no route")
            steps.append(int(before[node]) * n + node)
            node = int(before[node])
        return best[np.searchsorted(self.tails[best] * n + self.heads[best], steps[::-1])]


def _arcs(scenario: Scenario, material: str) -> Arcs:
    node = {name: i for i, name in enumerate(scenario.nodes)}
    column = {link.id: i for i, link in enumerate(scenario.links)}
    row = {name: 1 + i for i, name in enumerate(scenario.regions)}
    own = {cost.link: cost for cost in scenario.material_costs if cost.material == material}
    costs = (own.get(link.id, link) for link in scenario.links)
    entries = [(0, i, cost.truck_cost, cost.load_cost) for i, cost in enumerate(costs)]
    entries += [
        (row[risk.region], column[risk.link], risk.truck_risk, risk.load_risk)
        for risk in scenario.risks
        if risk.material in ("", material)
    ]
    rows, columns, *effects = map(np.array, zip(*entries, strict=True))
    usable = [link for link in scenario.links if not link.closed_to & {material, ALL_MATERIALS}]
    ways = [(column[link.id], node[link.source], node[link.target]) for link in usable]
    ways += [(column[link.id], node[link.target], node[link.source]) for link in usable if link.two_way]
    links, tails, heads = np.array([way for way in ways if way[1] != way[2]], dtype=np.int64).T
    shape = (1 + len(row), len(column))
    per_truck, per_load = (csr_array((v.astype(float), (rows, columns)), shape)[:, links] for v in effects)
    return Arcs(node, tails, heads, per_truck, per_load)


def arcs_by_material(scenario: Scenario) -> dict[str, Arcs]:
    """The arcs of each material that is shipped."""
    return {material: _arcs(scenario, material) for material in {s.material for s in scenario.shipments}}


def objectives_of(effects: Floats) -> Floats:
    """(cost, risk of each region) as (cost, max_risk, total_risk), along the last axis."""
    risks = effects[..., 1:]
    return np.stack([effects[..., 0], risks.max(axis=-1, initial=0), risks.sum(axis=-1)], axis=-1)
