"""The kinds of truck that a shipment's plans are made of.

With equal loading there is one kind. With split loading, take any plan's routes and trucks as given: its
loads are then a mixture of loadings with so many full trucks, one with the remainder, and the others empty.
So three kinds describe the convex hull of a shipment's plans exactly.
"""

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, floats, ints, offsets
from paretorisk.paths.network import Network
from paretorisk.scenario import WHOLE_TRUCK_SLACK, Shipment

SHIPMENT = np.dtype(
    [(name, np.int64) for name in ("layer", "origin", "destination", "flexible")]
    + [(name, np.float64) for name in ("unit", "demand", "remainder", "fewest", "most", "convoy")]
)
"""`unit` is a full load; `demand` and `remainder` are in full loads; `fewest` and `most` count trucks,
each of which stands for a `convoy` of real ones."""


def _kinds(shipment: Shipment, split: bool, regions: int) -> list[tuple[float, int, int]]:
    """Each kind's load, and its fewest and most trucks, heaviest first."""
    trucks = shipment.min_trucks
    if not split:
        return [(shipment.amount / trucks, trucks, trucks)]
    if shipment.amount >= trucks * shipment.capacity * (1 - WHOLE_TRUCK_SLACK):
        kinds = [(shipment.amount / trucks, trucks, trucks)]
    else:
        full = [(shipment.capacity, trucks - 1, trucks - 1)] if trucks > 1 else []
        kinds = [*full, (shipment.amount - (trucks - 1) * shipment.capacity, 1, 1)]
    # At a vertex of the loads with this cost and these risks, at most regions + 2 routes are part-loaded.
    spare = regions + 2
    if shipment.max_trucks is not None:
        spare = min(spare, shipment.max_trucks - trucks)
    return [*kinds, (0.0, 0, spare)] if spare > 0 else kinds


class Fleet:
    """The kinds of truck of all shipments.

    Attributes:
        shipment, load, fewest, most: By kind.
        first: Where each shipment's kinds start.
        unit: By shipment, the most that a truck carries.
        least_load: By shipment, the least.
        table: By shipment, what kernels need of it.
    """

    def __init__(self, network: Network) -> None:
        shipments = network.shipments
        split = network.loading == "split"
        rows = [(k, *kind) for k, s in enumerate(shipments) for kind in _kinds(s, split, network.regions)]
        shipment, load, fewest, most = zip(*rows, strict=True)
        self.shipment, self.load = ints(shipment), floats(load)
        self.fewest, self.most = (floats(each) / network.convoy[self.shipment] for each in (fewest, most))
        self.first = offsets(self.shipment, len(shipments))
        self.unit, self.least_load = self.load[self.first[:-1]], self.load[self.first[1:] - 1]
        self.flexible = np.diff(self.first) > 1
        self.amount = floats([s.amount for s in shipments]) / network.convoy
        self.min_trucks = floats(np.bincount(self.shipment, self.fewest))
        self.max_trucks = floats(np.bincount(self.shipment, self.most))
        self.trucks = float(self.fewest.sum())
        self.table = self._table(network)

    def kind_of(self, shipments: Ints, loads: Floats) -> Ints:
        """The kinds of some loaded trucks, each full or with the remainder."""
        return ints(self.first[shipments] + (loads < 1))

    def _table(self, network: Network) -> Records:
        table = np.zeros(len(self.unit), SHIPMENT)
        table["layer"], table["flexible"], table["unit"] = network.layer, self.flexible, self.unit
        table["origin"], table["destination"] = network.origin, network.destination
        table["fewest"], table["most"], table["convoy"] = self.min_trucks, self.max_trucks, network.convoy
        lightest = np.minimum.reduceat(np.where(self.load > 0, self.load, np.inf), self.first[:-1])
        table["remainder"] = lightest / self.unit
        table["demand"] = self.min_trucks - 1 + table["remainder"]
        return table
