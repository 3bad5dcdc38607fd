"""What can be branched on: whole numbers of trucks that an optimum of the master leaves fractional.

Trucks on a link, as in the paper, are the first rule. The trucks of all shipments on a link, or through a
node, are of the same kind but far harder to dodge by a detour or by swapping two shipments' routes. Trucks
whose route starts with a given prefix are the second rule: whole routes are prefixes, so it finishes the job.
"""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import floats
from paretorisk.solver.flows import Flows, Usage, fractional
from paretorisk.solver.rows import Row
from paretorisk.solver.search import Search

FEW_SHIPMENTS = 8
"""Up to this many, a count over shipments takes in all of them; beyond, only those that are there now."""


class Candidate(NamedTuple):
    """A quantity at a value that it may not keep.

    Attributes:
        name: A number for a count on arcs, the row for a prefix, or None for max_risk.
        promise: A guess at its effect on the score, for want of a record.
    """

    name: Hashable
    value: float
    promise: float


class Candidates:
    """Lists candidates, and writes the row of one that is tried."""

    def __init__(self, search: Search) -> None:
        self._search, network = search, search.network
        arcs, head = np.arange(network.arcs), network.graph.head
        # For each family of counts: the place that an arc counts for, and whether shipments are kept apart.
        families = [(arcs, True), (network.link, False), (head, False)]
        # Where trucks may run empty, a sum is met by whichever has room, and so says little about the loads.
        families = families[:1] if search.fleet.flexible.any() else families
        self._places = np.array([places for places, _ in families], dtype=np.int64)
        self._apart = np.array([apart for _, apart in families])[:, None]
        self._width, self._shipments = int(self._places.max(initial=0)) + 1, len(search.fleet.unit)
        self._family = np.arange(len(families))[:, None]

    def on_arcs(self, flows: Flows, within: float) -> list[Candidate]:
        """Of the counts that the same routes make up, only the heaviest: a detour costs most there."""
        if not flows.fractional.any():
            return []
        search = self._search
        layer, pricer = search.network.layer[flows.shipment], search.pricer
        weight = (
            pricer.per_truck[layer, flows.arc]
            + search.fleet.unit[flows.shipment] * pricer.per_load[layer, flows.arc]
        )
        owner = self._family * self._shipments + self._apart * flows.shipment
        names, merged = np.unique(
            (owner * self._width + self._places[:, flows.arc]).ravel(), return_inverse=True
        )
        parts = np.tile((flows.trucks, flows.bundle, weight), len(self._family))
        trucks, bundle, weights = (floats(np.bincount(merged, part)) for part in parts)
        family = names // (self._width * self._shipments)
        chosen = (fractional(trucks, within) & ((family == 0) | (np.bincount(merged) > 1))).nonzero()[0]
        chosen = chosen[np.argsort(weights[chosen], kind="stable")]
        heaviest = dict(zip(bundle[chosen].round(9).tolist(), chosen.tolist(), strict=True))
        chosen = np.fromiter(heaviest.values(), dtype=np.intp)
        return list(map(Candidate, names[chosen].tolist(), trucks[chosen].tolist(), weights[chosen].tolist()))

    def on_prefixes(self, shipment: int, usage: Usage, within: float, promise: float) -> Iterator[Candidate]:
        """The shortest prefixes with fractional trucks. The empty one is the shipment's whole fleet."""
        pool, own = self._search.pool, (usage.shipment == shipment).nonzero()[0]
        groups = [(0, [(tuple(pool.arcs(usage.routes[i]).tolist()), float(usage.trucks[i])) for i in own])]
        while groups:
            depth, routes = groups.pop()
            trucks = math.fsum(count for _, count in routes)
            if abs(trucks - round(trucks)) > within:
                yield Candidate(Row(shipment=shipment, prefix=routes[0][0][:depth]), trucks, promise)
            if len(routes) > 1:
                while len({arcs[depth] for arcs, _ in routes}) == 1:
                    depth += 1
                for arc in dict.fromkeys(arcs[depth] for arcs, _ in routes):
                    groups.append((depth + 1, [route for route in routes if route[0][depth] == arc]))

    def row(self, name: Hashable, flows: Flows) -> Row:
        """The count that a candidate's name stands for."""
        if isinstance(name, Row):
            return name
        assert isinstance(name, int)
        owner, place = divmod(name, self._width)
        family, shipment = divmod(owner, self._shipments)
        shipments = [shipment] if self._apart[family, 0] else list(range(self._shipments))
        if len(shipments) > FEW_SHIPMENTS:
            shipments = np.unique(flows.shipment[self._places[family, flows.arc] == place]).tolist()
        arcs = (self._places[family] == place).nonzero()[0].tolist()
        return Row(terms=tuple((k, arc, 1.0) for k in shipments for arc in arcs))
