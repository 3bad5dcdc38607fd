"""A pricer that also offers routes that no weighting would find."""

import numpy as np

from paretorisk.paths.labels import pareto_search
from paretorisk.paths.network import LOAD_RISK, TRUCK_RISK, Network, route_key
from paretorisk.solver.clock import Clock
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.pricing import Offer, Priced, Prices, ShortestPathPricer

THINNING = 0.01
"""A route is skipped if one with less reduced cost has at most this fraction more total risk."""

MOST_EXCESS = 0.25
"""Routes heavier than the best by more than this fraction of it are not sought."""

MOST_LABELS = 50_000
MOST_ROUTES = 8
ARCS_PER_ROUND = 300_000
"""Searches times arcs in one round. On a larger network the shipments take turns."""


class LabelPricer(ShortestPathPricer):
    """Offers each shipment's routes that are Pareto-optimal in (reduced cost, total risk).

    The bound rests on the route of least reduced cost alone, which is always found exactly. So thinning and
    limits lose only spare routes. Labels are set at the root, where no branch has made a weight negative.
    """

    explores = True

    def __init__(self, network: Network, fleet: Fleet) -> None:
        super().__init__(network, fleet)
        self._turn = 0

    def price(self, prices: Prices, clock: Clock, exploring: bool = False) -> Priced:
        priced, shipments = super().price(prices, clock), len(self.fleet.unit)
        if exploring:
            for _ in range(min(shipments, max(1, ARCS_PER_ROUND // self.network.arcs))):
                self._turn = (self._turn + 1) % shipments
                priced.offers += self._pareto_offers(self._turn, priced, clock)
        return priced

    def _pareto_offers(self, shipment: int, priced: Priced, clock: Clock) -> list[Offer]:
        network, kind = self.network, int(self.fleet.first[shipment])
        layer, load = network.layer[shipment], self.fleet.load[kind]
        reduced = self.per_truck[layer] + load * self.per_load[layer]
        risk = network.rates[layer, :, TRUCK_RISK] + load * network.rates[layer, :, LOAD_RISK]
        found = pareto_search(
            network.graph,
            int(network.origin[shipment]),
            int(network.destination[shipment]),
            np.stack((reduced, risk + network.barrier[layer])),
            self.scratch,
            thinning=THINNING,
            excess=MOST_EXCESS * float(priced.least[kind]),
            most_labels=MOST_LABELS,
            check=clock.check,
        )
        spread = np.unique(
            np.linspace(0, len(found.routes) - 1, min(MOST_ROUTES, len(found.routes))).astype(int)
        )
        return [Offer(route_key(shipment, found.routes[i]), kind) for i in spread.tolist()]
