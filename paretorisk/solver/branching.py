"""What to branch on: trucks on a link, the size of a fleet, trucks with a prefix, or the range of max_risk."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from paretorisk.objectives import MAX_RISK
from paretorisk.solver.flows import Flows, Usage, fractional
from paretorisk.solver.master import Point
from paretorisk.solver.relaxation import Node, Relaxation
from paretorisk.solver.rows import Row
from paretorisk.solver.search import Search

import os

MOST_TRIALS = int(os.environ.get("MT", 8))
"""Candidates whose children are solved on trial at one node."""

LOOKAHEAD = int(os.environ.get("LA", 4))
"""Trials stop after this many in a row that do not beat the best."""

TRUSTED_AFTER = int(os.environ.get("TA", 1))
"""Trials of a candidate before its record stands in for one."""
ROUNDS = int(os.environ.get("RO", 1))


class Candidate(NamedTuple):
    """A quantity at a value that it may not keep.

    Attributes:
        row: The quantity; None for max_risk.
        promise: A guess at its effect on the score per truck, for want of a record.
    """

    row: Row | None
    value: float
    promise: float

    def children(self, node: Node) -> tuple[Node, Node]:
        """The parts of a node below and above the value."""
        low, high = node.child(), node.child()
        if self.row is None:
            low.most_max_risk = high.least_max_risk = self.value
        else:
            opposite = self.row._replace(terms=tuple((k, a, -c) for k, a, c in self.row.terms), sign=-1.0)
            low.branches[self.row], high.branches[opposite] = math.floor(self.value), -math.ceil(self.value)
        return low, high

    @property
    def steps(self) -> tuple[float, float]:
        """How far each child moves the quantity."""
        return (1.0, 1.0) if self.row is None else (self.value % 1, 1 - self.value % 1)


class Brancher:
    """Chooses by pseudo-costs, and by solving the children of candidates that have no record yet."""

    def __init__(self, search: Search, relaxation: Relaxation) -> None:
        self._search, self._relaxation = search, relaxation
        self._records: defaultdict[Hashable, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0, 0.0])

    def candidates(
        self, node: Node, point: Point, flows: Flows, usage: Usage, within: float
    ) -> list[Candidate]:
        """Everything fractional that is worth a look. Empty only if all routes' trucks are whole."""
        found = [*self._on_links(point, flows)]
        split = self._search.fleet.flexible[usage.shipment] if found else True
        for shipment in np.unique(usage.shipment[fractional(usage.trucks, within) & split]).tolist():
            found += self._on_prefixes(shipment, point, usage, within)
        level, least = self._relaxation.max_risk_level(node), max(point.values[MAX_RISK], node.least_max_risk)
        weight = self._search.goal.weights[MAX_RISK]
        if found and node.cuts and level < math.inf and weight * (level - least) > 2e-3 * point.score:
            found.append(Candidate(None, (least + level) / 2, math.inf))
        return found

    def _on_links(self, point: Point, flows: Flows) -> Iterator[Candidate]:
        """Of the arcs that the same routes share, the one that weighs most: a detour round it costs most."""
        network, fleet, pricer = self._search.network, self._search.fleet, self._search.pricer
        chosen = flows.fractional.nonzero()[0]
        shipment, arc = flows.shipment[chosen], flows.arc[chosen]
        layer = network.layer[shipment]
        weight = pricer.per_truck[layer, arc] + fleet.unit[shipment] * pricer.per_load[layer, arc]
        order = np.argsort(-weight, kind="stable")
        _, heaviest = np.unique(flows.bundle[chosen][order], return_index=True)
        for i in order[np.sort(heaviest)].tolist():
            row = Row(terms=((int(shipment[i]), int(arc[i]), 1.0),))
            yield Candidate(row, float(flows.trucks[chosen[i]]), float(weight[i]))

    def _on_prefixes(self, shipment: int, point: Point, usage: Usage, within: float) -> Iterator[Candidate]:
        """The shortest prefixes with fractional trucks; the empty one stands for the fleet."""
        search, own = self._search, (usage.shipment == shipment).nonzero()[0]
        promise = 0.3 * point.score / search.fleet.trucks
        groups = [
            (0, [(tuple(search.pool.arcs(usage.routes[i]).tolist()), float(usage.trucks[i])) for i in own])
        ]
        while groups:
            depth, routes = groups.pop()
            trucks = sum(count for _, count in routes)
            if abs(trucks - round(trucks)) > within:
                yield Candidate(Row(shipment=shipment, prefix=routes[0][0][:depth]), trucks, promise)
            if len(routes) > 1:
                while len({arcs[depth] for arcs, _ in routes}) == 1:
                    depth += 1
                for arc in dict.fromkeys(arcs[depth] for arcs, _ in routes):
                    groups.append((depth + 1, [route for route in routes if route[0][depth] == arc]))

    def learn(self, candidate: Candidate, side: int, gain: float) -> None:
        """Record how far a child's score rose."""
        record = self._records[candidate.row]
        record[side] += max(0.0, gain) / max(candidate.steps[side], 1e-3)
        record[2 + side] += 1

    def _expected(self, candidate: Candidate) -> list[float] | None:
        record = self._records.get(candidate.row)
        if candidate.row is None or not record or min(record[2:]) < TRUSTED_AFTER:
            return None
        return [record[side] / record[2 + side] * candidate.steps[side] for side in (0, 1)]

    def choose(
        self, node: Node, point: Point, candidates: list[Candidate]
    ) -> tuple[Candidate, list[Node], list[float]]:
        """The best candidate, its two children, and how far each is expected to raise the score."""
        search = self._search
        room = min(search.cutoff - point.score, point.score) if point.feasible else point.score
        least = 1e-3 * max(room, 1e-9 * point.score)

        def merit(gains: list[float]) -> float:
            return max(min(gains[0], room), least) * max(min(gains[1], room), least)

        known = [(candidate, gains) for candidate in candidates if (gains := self._expected(candidate))]
        unknown = [candidate for candidate in candidates if not self._expected(candidate)]
        unknown.sort(key=lambda c: -c.promise * min(c.steps))
        best, gains = max(known, key=lambda pair: merit(pair[1]), default=(unknown[:1] or candidates, []))
        children, misses = None, 0
        if not gains:
            best = candidates[0]
        for candidate in unknown[:MOST_TRIALS] if len(candidates) > 1 else ():
            pair = candidate.children(node)
            tried = [self._try(candidate, side, child, point) for side, child in enumerate(pair)]
            tried = [min(gain, room) for gain in tried]
            for side, gain in enumerate(tried):
                self.learn(candidate, side, gain)
            if any(child.bound >= search.cutoff for child in pair):
                return candidate, list(pair), tried
            misses += 1
            if not gains or merit(tried) > merit(gains):
                best, gains, children, misses = candidate, tried, pair, 0
            if misses >= LOOKAHEAD:
                break
        return best, list(children or best.children(node)), gains or list(best.steps)

    def _try(self, candidate: Candidate, side: int, child: Node, parent: Point) -> float:
        if candidate.row is None:
            point = self._relaxation.cut(child, self._relaxation.solve(child), rounds=3)
        else:
            point = self._relaxation.solve(child, rounds=ROUNDS)
        return (math.inf if child.bound >= self._search.cutoff else point.score) - parent.score
