"""Where shipments start and end, on the plane."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.spatial import cKDTree

from paretorisk.analysis.fronts import Floats
from paretorisk.given_routes.matching.plane import MAX_DISTANCE, Plane
from paretorisk.given_routes.matching.road_map import RoadMap
from paretorisk.scenario import ENDS, Scenario, Shipment

SITE_REACH = 10 * MAX_DISTANCE
"""A line that starts or ends this near a site may be a trip from or to it. Depots lie off the road."""

AT_SITE = 2 * MAX_DISTANCE
"""A point this near is at the site."""


class Sites:
    """The sites of some shipments.

    Attributes:
        shipments: Those whose nodes have a position.
        spots: By node, its position and then those of the sites that join the road there.
    """

    def __init__(
        self, scenario: Scenario, shipments: Iterable[Shipment], plane: Plane, roads: RoadMap
    ) -> None:
        self.shipments = [s for s in shipments if s.origin in roads.vertex and s.destination in roads.vertex]
        spots: dict[str, list[Floats]] = {}
        for shipment in self.shipments:
            for end, node in zip(ENDS, (shipment.origin, shipment.destination), strict=True):
                spots.setdefault(node, [roads.places[node]])
                if site := scenario.sites.get((shipment.id, end)):
                    spots[node].append(plane.of_roads(np.array([site.position[:2]], float))[0])
        self.spots = {node: np.array(each) for node, each in spots.items()}
        self._tree = cKDTree(np.vstack([np.empty((0, 2)), *self.spots.values()]))

    def distances(self, points: Floats) -> Floats:
        """From each point to the nearest site."""
        return np.asarray(self._tree.query(points[:, :2])[0])

    def misses(self, shipment: Shipment, first: Floats, last: Floats) -> tuple[float, float]:
        """How far a line's ends lie from the shipment's origin and destination."""
        origin, destination = self.spots[shipment.origin][0], self.spots[shipment.destination][0]
        return math.dist(first[:2], origin), math.dist(last[:2], destination)

    def reach(self, shipment: Shipment) -> float:
        """How far its sites reach. They never meet."""
        apart = math.dist(self.spots[shipment.origin][0], self.spots[shipment.destination][0])
        return min(SITE_REACH, 0.3 * apart)
