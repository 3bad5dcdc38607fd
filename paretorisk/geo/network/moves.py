"""The moves that a truck may make, as a directed graph in which banned turns do not exist.

A node is split into *states*, one for each way of arriving that limits the way on. Routes visit no state
twice, which keeps them from turning round only while each node is a single state: were a junction split and
its neighbour not, a route could leave the junction, turn at the neighbour and come back as another state. So
every node that two-way roads connect to a split one is split as well, and no other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from paretorisk.geo.common.cargo import Cargo
from paretorisk.geo.common.roads import Flags, Indices, RoadLinks
from paretorisk.geo.common.rules import TurnRule
from paretorisk.geo.network.arcs import Course, RoadArcs, graph_of


@dataclass(frozen=True)
class Moves:
    """Each move drives an `arc` from one state to another. The first states are the nodes themselves.

    Attributes:
        doubt: For each move, its place in `doubts`: the turn restrictions that it may break.
        node: The node of each state.
        arrival: For each node, the state in which a trip ends there. At a split node it has no way on.
    """

    arcs: RoadArcs
    arc: Indices
    tail: Indices
    head: Indices
    doubt: Indices
    node: Indices
    arrival: Indices
    doubts: tuple[frozenset[str], ...] = (frozenset(),)

    @cached_property
    def splits(self) -> bool:
        """Whether any node is split."""
        return len(self.node) > len(self.arrival)

    def graph(self, chosen: Flags) -> sparse.csr_array:
        """The states-by-states matrix of the moves along the `chosen` arcs."""
        return graph_of(self.tail[chosen[self.arc]], self.head[chosen[self.arc]], len(self.node))


def _remembered(arcs: RoadArcs, prefixes: Sequence[Course]) -> Indices:
    """The arcs that lead to a state of their own."""
    drivable, nodes = np.flatnonzero(arcs.drivable), len(arcs.roads.nodes.ids)
    position, _, turns_round = arcs.following(drivable)
    two_way = np.unique(drivable[position[turns_round]])
    _, part = connected_components(graph_of(arcs.tail[two_way], arcs.head[two_way], nodes), directed=False)
    split = part[arcs.head[[prefix[-1] for prefix in prefixes]]]
    starts = np.array([prefix[0] for prefix in prefixes], np.int64)
    return np.union1d(two_way[np.isin(part[arcs.head[two_way]], split)], starts)


def moves_on(roads: RoadLinks, loads: Mapping[str, Cargo], turns: Sequence[TurnRule]) -> Moves:
    """All that the rules allow some load.

    A state stands for the longest start of a ban that has just been driven, as in Aho-Corasick matching.
    """
    arcs, nodes = RoadArcs(roads, loads), np.arange(len(roads.nodes.ids))
    drivable, ruled = np.flatnonzero(arcs.drivable), arcs.courses(turns)
    if not ruled:
        return Moves(arcs, drivable, arcs.tail[drivable], arcs.head[drivable], 0 * drivable, nodes, nodes)
    prefixes = sorted({course[:size] for course in ruled for size in range(1, len(course))})
    remembered, longer = _remembered(arcs, prefixes), [prefix for prefix in prefixes if len(prefix) > 1]
    after_arc = arcs.head.copy()
    after_arc[remembered] = len(nodes) + np.arange(len(remembered))
    state_of = {prefix: len(nodes) + len(remembered) + index for index, prefix in enumerate(longer)}
    state_of |= {prefix: int(after_arc[prefix[0]]) for prefix in prefixes if len(prefix) == 1}
    plain = np.setdiff1d(remembered, [prefix[0] for prefix in prefixes])
    position, after, turns_round = arcs.following(plain)
    arc = np.r_[drivable, after[~turns_round]]
    tail = np.r_[arcs.tail[drivable], after_arc[plain[position[~turns_round]]]]
    special, doubts = [], {frozenset[str](): 0}
    for prefix in prefixes:
        for onward in arcs.exits(prefix[-1]):
            endings = [(*prefix[start:], onward) for start in range(len(prefix))]
            broken = frozenset[str]().union(*(ruled.get(each, ()) for each in endings))
            if "" not in broken:
                state = next((state_of[each] for each in endings if each in state_of), after_arc[onward])
                special.append((onward, state_of[prefix], state, doubts.setdefault(broken, len(doubts))))
    rows = np.hstack([[arc, tail, after_arc[arc], 0 * arc], np.array(special, np.int64).reshape(-1, 4).T])
    node = np.r_[nodes, arcs.head[remembered], arcs.head[[prefix[-1] for prefix in longer]]]
    split, arrival = np.unique(node[len(nodes) :]), nodes.copy()
    arrival[split] = len(node) + np.arange(len(split))
    last = rows[:, np.isin(node[rows[2]], split)]
    last[2] = arrival[node[last[2]]]
    arc, tail, head, doubt = np.hstack([rows, last])
    return Moves(arcs, arc, tail, head, doubt, np.r_[node, split], arrival, tuple(doubts))
