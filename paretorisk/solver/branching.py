"""Choosing a branch: by pseudo-costs, and by solving the children of candidates that have no record yet."""

import math
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from paretorisk.objectives import MAX_RISK
from paretorisk.solver.candidates import Candidate, Candidates
from paretorisk.solver.flows import Flows, Usage, fractional
from paretorisk.solver.master import Point
from paretorisk.solver.relaxation import Node, Relaxation
from paretorisk.solver.search import Search

MOST_TRIALS = 8
"""Candidates whose children are solved on trial at one node."""

LOOKAHEAD = 4
"""Trials stop after this many in a row that do not beat the best."""

PREFIX_PROMISE = 0.3
"""An untried prefix is expected to be worth this fraction of one truck's score."""

WIDE_RANGE = 2e-3
"""The range of max_risk is halved only while it is worth this fraction of the score."""


class Branch(NamedTuple):
    """A candidate's two children, below and above its value, and how far each should raise the score."""

    candidate: Candidate
    children: tuple[Node, Node]
    gains: tuple[float, float]


class Brancher:
    """Keeps a record of what each candidate has gained per truck moved."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, self._relaxation = search, relaxation
        self._candidates = Candidates(search)
        self._records: dict[Hashable, list[float]] = {}
        # Cycles can add to a count without end, but no plan has more than this. One branch may say so.
        self._most_trucks = float(search.fleet.most.sum()) + 1

    def candidates(
        self, node: Node, point: Point, flows: Flows, usage: Usage, within: float
    ) -> list[Candidate]:
        """Everything fractional that is worth a look, and that both children would narrow.

        Rounding, or the excess column, can leave a count outside what the node allows. A branch on it would
        give the same node again, for ever.
        """

        def narrowing(candidates: Iterable[Candidate]) -> list[Candidate]:
            ranges = ((candidate, *node.range_of(candidate.name)) for candidate in candidates)
            return [c for c, least, most in ranges if least < c.value < min(most, self._most_trucks)]

        search, found = self._search, narrowing(self._candidates.on_arcs(flows, within))
        # With equal loads, whole counts on links already make a plan.
        if not found or search.fleet.flexible.any():
            promise = PREFIX_PROMISE * point.score / search.fleet.trucks
            for shipment in np.unique(usage.shipment[fractional(usage.trucks, within)]).tolist():
                found += narrowing(self._candidates.on_prefixes(shipment, usage, within, promise))
        if found and node.cuts and (weight := search.goal.weights[MAX_RISK]):
            # Below the middle of its range the cuts bite deeper; above it, max_risk must be paid for.
            level = self._relaxation.max_risk_level(node)
            least = max(point.values[MAX_RISK], node.least_max_risk)
            if WIDE_RANGE * max(point.score, weight * level) < weight * (level - least) < math.inf:
                found.append(Candidate(None, (least + level) / 2, math.inf))
        return found

    def learn(self, candidate: Candidate, side: int, gain: float) -> None:
        """Record how far a child's score rose."""
        if candidate.name is not None:
            record = self._records.setdefault(candidate.name, [0.0, 0.0, 0.0, 0.0])
            record[2 + side] += 1
            per_truck = max(0.0, gain) / max(abs(side - candidate.value % 1), 0.05)
            record[side] += (per_truck - record[side]) / record[2 + side]

    def choose(self, node: Node, point: Point, flows: Flows, candidates: list[Candidate]) -> Branch:
        """The candidate whose two children gain most."""
        cutoff = self._search.cutoff
        room = min(cutoff - point.score, point.score) if point.feasible else point.score
        least = 1e-3 * max(room, 1e-9 * point.score)

        def merit(down: float, up: float) -> float:
            return max(min(down, room), least) * max(min(up, room), least)

        best, most, gains = candidates[0], -1.0, (0.0, 0.0)
        unknown: list[tuple[float, int, Candidate]] = []
        for candidate in candidates:
            record, part = self._records.get(candidate.name), candidate.value % 1
            if not record or not record[2] or not record[3]:
                unknown.append((-candidate.promise * (min(part, 1 - part) + 1e-9), len(unknown), candidate))
            elif (score := merit(down := record[0] * part, up := record[1] * (1 - part))) > most:
                best, most, gains = candidate, score, (down, up)
        children, misses = None, 0
        for *_, candidate in sorted(unknown)[:MOST_TRIALS] if len(candidates) > 1 else ():
            low, high = pair = self._children(candidate, node, flows)
            tried = self._try(candidate, 0, low, point, room), self._try(candidate, 1, high, point, room)
            if max(low.bound, high.bound) >= cutoff:
                return Branch(candidate, pair, tried)
            misses += 1
            if merit(*tried) > most:
                best, most, gains, children, misses = candidate, merit(*tried), tried, pair, 0
            if misses >= LOOKAHEAD:
                break
        return Branch(best, children or self._children(best, node, flows), gains)

    def _children(self, candidate: Candidate, node: Node, flows: Flows) -> tuple[Node, Node]:
        low, high = node.child(), node.child()
        if candidate.name is None:
            low.most_max_risk = high.least_max_risk = candidate.value
            return low, high
        row = self._candidates.row(candidate.name, flows)
        opposite = row._replace(terms=tuple((k, arc, -value) for k, arc, value in row.terms), sign=-1.0)
        for child, side, limit in ((low, row, candidate.value), (high, opposite, -candidate.value)):
            child.branches[side] = min(math.floor(limit), child.branches.get(side, math.inf))
        least, most = node.range_of(candidate.name)
        low.ranges[candidate.name] = least, math.floor(candidate.value)
        high.ranges[candidate.name] = math.ceil(candidate.value), most
        return low, high

    def _try(self, candidate: Candidate, side: int, child: Node, parent: Point, room: float) -> float:
        if candidate.name is None:
            point = self._relaxation.cut(child, self._relaxation.solve(child), rounds=3)
        else:
            point = self._relaxation.solve(child, rounds=1)
        gain = room if child.bound >= self._search.cutoff else min(point.score - parent.score, room)
        self.learn(candidate, side, gain)
        return gain
