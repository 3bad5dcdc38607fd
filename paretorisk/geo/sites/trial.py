"""The roads with nodes at some points: which trips they allow, and what stops the others."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from paretorisk.files.findings import quoted
from paretorisk.geo.common.cargo import Cargo
from paretorisk.geo.common.road_classes import FERRY
from paretorisk.geo.common.roads import Objects, RoadLinks
from paretorisk.geo.common.rules import TurnRule
from paretorisk.geo.network.access import verdict
from paretorisk.geo.network.arcs import RoadArcs, least_graph
from paretorisk.geo.network.cutting import Milepost, cut
from paretorisk.geo.network.marks import RoadMark, with_marks
from paretorisk.geo.network.moves import moves_on
from paretorisk.geo.network.snapping import Router

Choices = Sequence[tuple[str, float]]
"""The nodes that may stand for one end of a trip, and how remote each is, in that order."""


class ChosenRoads(NamedTuple):
    """All roads, and what limits their use.

    Attributes:
        left_out: By a link's serial, what to say of a trip that needs it; blank for a link that is kept.
    """

    roads: RoadLinks
    left_out: Objects
    marks: list[RoadMark]
    turns: Sequence[TurnRule]
    loads: Mapping[str, Cargo]


class Hindrances(NamedTuple):
    """What is on a trip's least hindered way.

    Attributes:
        bans: Each with its road.
        left_out: What to say of its roads that were left out.
        free_km: The road that is left to the origin, and to the destination, without passing any of them.
    """

    bans: list[str]
    left_out: list[str]
    free_km: tuple[float, float]


class Trial:
    """The roads cut at some posts. `nodes` has the node of each, and `moves` are on the kept links."""

    def __init__(self, chosen: ChosenRoads, posts: Collection[Milepost]) -> None:
        roads, self.nodes = cut(chosen.roads, posts)
        self._chosen, self._all = chosen, with_marks(roads.take(roads.sources != roads.targets), chosen.marks)
        self._left_out = chosen.left_out[self._all.serials]
        self.moves = moves_on(self._all.take(self._left_out == ""), chosen.loads, chosen.turns)
        self._routers: dict[str, Router] = {}

    def nearest_pair(self, material: str, starts: Choices, stops: Choices) -> tuple[int, int] | None:
        """The places in the two lists of the least remote nodes between which a load can be driven."""
        if material not in self._routers:
            self._routers[material] = Router(self.moves, self.moves.arcs.allows(material, local=True))
        (firsts, *origins), (lasts, *destinations) = self._on_kept_roads(starts), self._on_kept_roads(stops)
        found = self._routers[material].ends(*origins, *destinations)
        return found and (int(firsts[found[0]]), int(lasts[found[1]]))

    def _on_kept_roads(self, choices: Choices) -> tuple[Any, ...]:
        """Their places in the list, their nodes, and how remote they are."""
        index = self.moves.arcs.roads.nodes.index_of
        nodes = np.array([index.get(node, -1) for node, _ in choices], np.int64)
        places = np.flatnonzero(nodes >= 0)
        return places, nodes[places], np.array([metres for _, metres in choices])[places]

    @cached_property
    def _arcs(self) -> RoadArcs:
        return RoadArcs(self._all, self._chosen.loads)

    def hindrances(self, material: str, start: str, stop: str) -> Hindrances | None:
        """Turns are not minded. None if no road leads from one node to the other, whatever the bans."""
        arcs, index, km = self._arcs, self._all.nodes.index_of, np.nan_to_num(self._all.km)
        if start not in index or stop not in index:
            return None
        hinders = ~arcs.allows(material, local=True) | (self._left_out[arcs.link] != "")
        graph = least_graph(arcs.tail, arcs.head, hinders * (1 + km[arcs.link]), len(index))
        behind, before = dijkstra(graph, indices=index[start], return_predecessors=True)
        node, hindering = index[stop], []
        if behind[node] == np.inf:
            return None
        while behind[node]:
            if behind[before[node]] < behind[node]:
                hindering.append(int(np.flatnonzero((arcs.tail == before[node]) & (arcs.head == node))[0]))
            node = before[node]
        sides = (
            least[self._all.nodes.ends] == 0 for least in (behind, dijkstra(graph.T, indices=index[stop]))
        )
        at_start, at_stop = (float(km[side.all(axis=1)].sum()) for side in sides)
        return Hindrances(*self._named(material, hindering[::-1]), (at_start, at_stop))

    def _named(self, material: str, hindering: list[int]) -> tuple[list[str], list[str]]:
        roads, bans, left_out = self._all, dict[str, str](), dict[str, None]()
        for arc in hindering:
            link = self._arcs.link[arc]
            rules = roads.rules[link].flipped() if self._arcs.is_back[arc] else roads.rules[link]
            where = f"link {roads.ids[link]}" + f" ({quoted(roads.names[link])})" * bool(roads.names[link])
            if roads.classes[link] == FERRY and self._left_out[link]:
                bans.setdefault("a ferry", where)
            elif self._left_out[link]:
                left_out[self._left_out[link]] = None
            else:
                for tag in sorted(verdict(rules, self._chosen.loads[material]).closed) or ["closed_to"]:
                    bans.setdefault(tag, where)
        return [f"{tag} on {where}" for tag, where in bans.items()], list(left_out)
