"""A scenario's links as arcs, one for each direction in which a link may be driven."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.analysis.route_lines import Leg
from paretorisk.scenario import ALL_MATERIALS, Scenario

Flags = NDArray[np.bool_]


class Arcs:
    """The directed graph of a scenario. Nodes are numbered as in `Scenario.nodes`.

    Attributes:
        legs: By arc, the link and the direction.
        link: By arc, its link's index.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.node_index = {node: i for i, node in enumerate(scenario.nodes)}
        self.legs: list[Leg] = []
        owners = []
        for i, link in enumerate(scenario.links):
            if link.source != link.target:
                self.legs.append(Leg(link.id, link.source, link.target, False))
                if link.two_way:
                    self.legs.append(Leg(link.id, link.target, link.source, True))
                owners += [i] * (1 + link.two_way)
        self.link: Indices = np.array(owners, dtype=np.intp)
        self.tail: Indices = np.array([self.node_index[leg.start] for leg in self.legs], dtype=np.intp)
        self.head: Indices = np.array([self.node_index[leg.end] for leg in self.legs], dtype=np.intp)
        self._open: dict[str, Flags] = {}

    @cached_property
    def index(self) -> dict[Leg, int]:
        """The arc of each leg."""
        return {leg: arc for arc, leg in enumerate(self.legs)}

    def open_to(self, material: str) -> Flags:
        """Which arcs a plan may give a load."""
        if material not in self._open:
            barred = {material, ALL_MATERIALS}
            self._open[material] = np.array([barred.isdisjoint(k.closed_to) for k in self.scenario.links])
        return self._open[material][self.link]

    def road(self, arc: int) -> Hashable:
        """What an arc shares with its copies, which arise where a junction is split to ban a turn."""
        link, start, end, _ = leg = self.legs[arc]
        places = self.scenario.coordinates
        if start not in places or end not in places:
            return leg
        return tuple(places[start]), tuple(places[end]), self.scenario.lengths.get(link)


def lightest_graph(tail: Indices, head: Indices, weights: Floats, nodes: int) -> tuple[Any, Indices]:
    """A sparse matrix for scipy's searches, and the arcs in it: of parallel ones, only the lightest."""
    from scipy.sparse import csr_matrix

    pair = tail * nodes + head
    order = np.lexsort((weights, pair))
    kept = order[np.diff(pair[order], prepend=-1) != 0]
    first = np.searchsorted(tail[kept], np.arange(nodes + 1))
    return csr_matrix((weights[kept], head[kept], first), shape=(nodes, nodes)), kept
