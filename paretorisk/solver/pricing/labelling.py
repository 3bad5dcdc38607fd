"""A pricer that also offers routes that no weighting would find."""

import numpy as np

from paretorisk.paths.arrays import Floats
from paretorisk.paths.labels import pareto_search
from paretorisk.paths.network import LOAD_RISK, TRUCK_RISK, Network, RouteKey, route_key
from paretorisk.solver.clock import Clock
from paretorisk.solver.pricing.pricer import Pricer
from paretorisk.solver.pricing.searching import weigh
from paretorisk.solver.rows import Model

THINNING = 0.01
"""A route is skipped if one with less reduced cost has at most this fraction more total risk."""

MOST_EXCESS = 0.25
"""Routes heavier than the best by more than this fraction of it are not sought."""

MOST_LABELS = 50_000
MOST_ROUTES = 8
ARCS_PER_ROUND = 300_000
"""Searches times arcs in one round. On a larger network the shipments take turns."""


class LabelPricer(Pricer):
    """Offers each shipment's routes that are Pareto-optimal in (reduced cost, total risk).

    The bound rests on the route of least reduced cost alone, which is always found exactly. So thinning and
    limits lose only spare routes.
    """

    def __init__(self, network: Network, model: Model) -> None:
        super().__init__(network, model)
        self._turn = 0

    def explore(self, price: Floats, clock: Clock) -> list[RouteKey]:
        shipments, keys = len(self.model.shipments), []
        for _ in range(min(shipments, max(1, ARCS_PER_ROUND // self.network.arcs))):
            self._turn = (self._turn + 1) % shipments
            keys += self._pareto_routes(self._turn, price, clock)
        return keys

    def _pareto_routes(self, shipment: int, price: Floats, clock: Clock) -> list[RouteKey]:
        network, layer = self.network, int(self.network.layer[shipment])
        amount = self.model.shipments["unit"][shipment]
        weigh(self.weights, price, layer)
        reduced = self.weights.per_truck + amount * self.weights.per_load
        risk = network.rates[layer, :, TRUCK_RISK] + amount * network.rates[layer, :, LOAD_RISK]
        routes = pareto_search(
            network.graph,
            int(network.origin[shipment]),
            int(network.destination[shipment]),
            np.stack((reduced, risk + network.barrier[layer])),
            thinning=THINNING,
            excess=MOST_EXCESS,
            most_labels=MOST_LABELS,
            check=clock.check,
        ).routes
        spread = np.unique(np.linspace(0, len(routes) - 1, min(MOST_ROUTES, len(routes))).astype(int))
        return [route_key(shipment, routes[i]) for i in spread.tolist()]
