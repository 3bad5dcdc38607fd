"""Walls across each shipment's way, and positions that tell how far apart two arcs of a wall are.

A branch on one link is dodged by the next street. Every route crosses every wall, so a branch that counts the
trucks through one part of a wall, its gate, is dodged only by a real detour.
"""

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, floats, ints
from paretorisk.paths.network import COSTS, Network, graph_of
from paretorisk.paths.shortest import NO_NODE, distances
from paretorisk.solver.rows import WALLS

LANDMARKS = 6
LONGEST, SHORTEST = 20.0, 0.05
"""An arc's length is its cost, kept within these multiples of the median: some costs only mean "avoid"."""


class Geometry:
    """Distances along the roads, whichever way they may be driven."""

    def __init__(self, network: Network) -> None:
        load = network.shipments[0].amount / network.shipments[0].min_trucks
        graph, costs = network.graph, network.rates[0, :, COSTS] @ (1.0, load)
        typical = float(np.median(costs[costs > 0])) if costs.any() else 1.0
        tails = np.concatenate((graph.tail, graph.head))
        order = np.argsort(tails, kind="stable")
        heads = np.concatenate((graph.head, graph.tail))[order]
        self._graph = graph_of(ints(tails[order]), ints(heads), network.nodes)
        self._lengths = floats(np.tile(np.clip(costs / typical, SHORTEST, LONGEST), 2)[order])
        self._network = network

    def _from(self, node: int) -> Floats:
        found = distances(self._graph, NO_NODE, node, self._lengths)
        return floats(np.where(found < np.inf, found, 0.0))

    def stages(self, shipment: int) -> NDArray[np.int8]:
        """By node, how many walls lie between it and the origin. The destination is beyond them all."""
        origin, destination = int(self._network.origin[shipment]), int(self._network.destination[shipment])
        behind, ahead = self._from(origin), self._from(destination)
        progress = behind / np.maximum(behind + ahead, SHORTEST)
        # Mixing in the rank keeps the nodes of a small network in stages of their own.
        rank = np.argsort(np.argsort(progress, kind="stable")) / len(progress)
        stages = (1 + (progress + rank) / 2 * (WALLS - 1)).astype(np.int8)
        stages[origin], stages[destination] = 0, WALLS
        return stages

    def positions(self) -> Floats:
        """By node, its distances to a few landmarks, each as far as can be from those before it."""
        found = [self._from(int(self._network.origin[0]))]
        for _ in range(LANDMARKS):
            found.append(self._from(int(np.min(found, axis=0).argmax())))
        return floats(np.transpose(found[1:]))
