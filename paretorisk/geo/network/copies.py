"""The moves of a scenario as a table, with the copies of them that trips have to themselves."""

from collections.abc import Mapping

import numpy as np

from paretorisk.geo.common.roads import Flags, Indices
from paretorisk.geo.network.local_access import Approach
from paretorisk.geo.network.moves import Moves

ARC, TAIL, HEAD, DOUBT, OPENS_LOCAL, OPENS_MINOR = range(6)
"""The rows of a table of moves. The last two say what is open on a copy, though not on the road itself."""


def table_of(moves: Moves) -> Indices:
    """A column for each move."""
    shut = np.zeros_like(moves.arc)
    return np.array([moves.arc, moves.tail, moves.head, moves.doubt, shut, shut])


class Copies:
    """One-way copies of a `table`'s moves, between states that are added to those in `node`.

    Nothing enters the copy that leaves a site, and nothing leaves the one that arrives, so neither can serve
    as a through route. `opens` is the row that is set on them.
    """

    def __init__(self, table: Indices, node: Indices, opens: int) -> None:
        self._table, self._opens, self.node = table, opens, node
        self._sites: dict[object, int] = {}
        self._added: dict[tuple[int, int, int], bool] = {}

    def site(self, approach: Approach, *, leaving: bool, moved: Mapping[int, int] | None = None) -> int:
        """The state in which a trip starts or ends. `moved` has the copies to use in place of some gates."""
        gates = {gate: (moved or {}).get(gate, gate) for gate in approach.gates}
        key = approach, leaving, frozenset(gates.values())
        if key in self._sites:
            return self._sites[key]
        near, far = self._table[[TAIL, HEAD] if leaving else [HEAD, TAIL]][:, list(approach.moves)].tolist()
        if approach.site not in near:
            return approach.site
        copy_of = {old: len(self.node) + number for number, old in enumerate(dict.fromkeys(near))}
        self.node = np.r_[self.node, self.node[list(copy_of)]]
        for move, own, other in zip(approach.moves, near, far, strict=True):
            for state in (states[other] for states in (gates, copy_of) if other in states):
                self._added[(move, copy_of[own], state) if leaving else (move, state, copy_of[own])] = True
        return self._sites.setdefault(key, copy_of[approach.site])

    def keep_all_ways(self, old: tuple[int, int], new: tuple[int, int]) -> None:
        """Let a trip whose ends are now copies still leave and reach them by every move, opened or not."""
        starts, stops = self._table[TAIL] == old[0], self._table[HEAD] == old[1]
        moved: Flags = (starts & (old[0] != new[0])) | (stops & (old[1] != new[1]))
        for move in np.flatnonzero(moved).tolist():
            tail, head = self._table[[TAIL, HEAD], move].tolist()
            self._added.setdefault(
                (move, new[0] if starts[move] else tail, new[1] if stops[move] else head), False
            )

    def table(self) -> Indices:
        """The copies alone."""
        move, tail, head = np.array(list(self._added), np.int64).reshape(-1, 3).T
        table = self._table[:, move]
        table[TAIL], table[HEAD], table[self._opens] = tail, head, list(self._added.values())
        return table
