"""Choosing a branch: by strong branching on the master's own columns, then with pricing for the best few."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import with_max_risk
from paretorisk.objectives import MAX_RISK
from paretorisk.paths.arrays import Ints, Records, floats, ints, offsets, zeros
from paretorisk.paths.network import Network
from paretorisk.solver.bound import COST_FIGURE
from paretorisk.solver.branching.gates import CANDIDATE, Crossings, crossings_for, find_gates
from paretorisk.solver.branching.prefixes import Arcs, fractional_prefixes
from paretorisk.solver.branching.walls import Geometry
from paretorisk.solver.branching.zones import Zones
from paretorisk.solver.heuristics.loading import fractional
from paretorisk.solver.masters.master import Saved, Usage
from paretorisk.solver.pool import span_of
from paretorisk.solver.relaxation import Relaxation
from paretorisk.solver.rows import AT_LEAST, AT_MOST, DEMAND, FLEET, PREFIX, ROW, ZONE
from paretorisk.solver.search import Node, Search

GATES, ZONES, PRICED_TRIALS = 16, 8, 3
"""So many of each are tried on the master's own columns, and the best few with pricing."""

LEAST_GAIN, MOST_GAIN = 0.03, 1.2
"""A child's gain counts between these fractions of what its parent lacks: more than closing it is no use."""

RANGE_CUT_ROUNDS = 3

WIDE_RANGE = 2e-3
"""The range of max_risk is halved only while it is worth this fraction of the score."""


class Branch(NamedTuple):
    """The rows of its two children, and the arcs that they list."""

    rows: Records
    arcs: Ints


def _rows_for(candidates: Records) -> Records:
    """By candidate: at most its trucks rounded down, and at least its trucks rounded up."""
    rows = np.zeros((len(candidates), 2), ROW)
    rows["kind"], rows["index"] = (AT_MOST, AT_LEAST), candidates["shipment"][:, None]
    for field in ("wall", "start", "end"):
        rows[field] = candidates[field][:, None]
    rows["side"] = np.floor(candidates["trucks"][:, None] * (1, -1))
    return rows


def _prefix_branch(shipment: int, prefix: Arcs, trucks: float) -> Branch:
    candidate = np.array([(1.0, trucks, shipment, 0, PREFIX, 0, len(prefix))], CANDIDATE)
    return Branch(_rows_for(candidate)[0], ints(prefix))


def _lack(search: Search, node: Node) -> float:
    """What a node's score must gain to close it."""
    score = node.score or search.reference
    return max(min(search.cutoff - node.score, score), 1e-9 * score)


def _merit(lack: float, down: float, up: float) -> float:
    """The product of what two children gain."""
    return min(max(LEAST_GAIN, down / lack), MOST_GAIN) * min(max(LEAST_GAIN, up / lack), MOST_GAIN)


class Brancher:
    """Each method splits a node for which the master is solved.

    It gives the two children, the likelier to hold a plan first; or none, if it has no branch.
    """

    def __init__(self, network: Network, relaxation: Relaxation) -> None:
        self._network, self._relaxation, self._master = network, relaxation, relaxation.master
        self._found, self._arcs = np.zeros(GATES, CANDIDATE), zeros(GATES * network.arcs)
        self._walled = set[int]()

    @cached_property
    def _geometry(self) -> Geometry:
        return Geometry(self._network)

    @cached_property
    def _crossings(self) -> Crossings:
        return crossings_for(self._network.graph.tail, self._network.graph.head, self._geometry.positions())

    @cached_property
    def _zones(self) -> Zones:
        relaxation, loads = self._relaxation, self._master.program.model.shipments["unit"]
        return Zones(self._network, relaxation.pricer.weights.cells, loads, relaxation.pool)

    def by_counts(self, search: Search, node: Node, usage: Usage) -> list[Node]:
        """On a fleet, a gate or a zone; or, where that gains more, on the range of max_risk."""
        found = self._gates(search, usage)
        if not len(found):
            return []
        found, arcs = self._with_zones(found, usage)
        rows, parent, lack = _rows_for(found), self._master.save(), _lack(search, node)
        gains = self._master.probe(rows.ravel(), arcs, MOST_GAIN * lack).reshape(-1, 2).tolist()
        promises = found["promise"].tolist()
        hopes = [(_merit(lack, *gains[at]), promises[at], at) for at in range(len(found))]
        best = self._by_range(search, node, parent)
        if any(child.bound >= search.cutoff for child in best):
            return best
        most = _merit(lack, *(child.score - node.score for child in best)) if best else -math.inf
        for hope, _, at in sorted(hopes, reverse=True)[:PRICED_TRIALS]:
            if hope <= most:
                break
            branch = Branch(rows[at], arcs[found["start"][at] : found["end"][at]])
            pair = self._children(search, node, parent, branch)
            if (merit := _merit(lack, *(child.score - node.score for child in pair))) > most:
                best, most = pair, merit
        return best

    def _gates(self, search: Search, usage: Usage) -> Records:
        program, rows = self._master.make_room(), self._master.rows
        model, owners = program.model, program.routes.shipment[usage.routes]
        undecided = np.bincount(owners, fractional(usage.trucks), len(model.shipments)) > 0
        if not (undecided.any() and self._master.feasible):
            return self._found[:0]
        for shipment in set(np.flatnonzero(undecided).tolist()) - self._walled:
            search.clock.check()
            model.stage[shipment] = self._geometry.stages(shipment)
            self._walled.add(shipment)
        own = (rows["kind"] >= DEMAND) & (rows["kind"] <= FLEET)
        worths = floats(np.bincount(rows["index"][own], rows["dual"][own].clip(0.0)))
        worths += 0.1 * worths.mean() + 1e-9
        chosen = undecided[owners]
        in_use = offsets(owners[chosen], len(undecided)), usage.routes[chosen], usage.trucks[chosen]
        find_gates(model, program.routes, *in_use, worths, self._crossings, self._found, self._arcs)
        return self._found.compress(self._found["promise"] > 0)

    def _with_zones(self, gates: Records, usage: Usage) -> tuple[Records, Ints]:
        """The candidates and all their arcs. Where strong branching sees no difference, a zone goes first."""
        # Where loads may be split, zones take fewer nodes on some networks and more time on others.
        if not self._network.single_route:
            return gates, self._arcs
        reading = self._master.reading
        room = np.minimum(reading.risk.max(), self._network.caps) - reading.risk
        zones = self._zones.fractional(usage, reading.price[:COST_FIGURE], room.clip(0.0))[:ZONES]
        lists = [self._arcs[: gates["end"].max()], *map(self._zones.listing, zones)]
        ends, found = np.cumsum(list(map(len, lists))), np.zeros(len(zones), CANDIDATE)
        found["promise"] = gates["promise"].max() * np.arange(len(zones) + 1, 1, -1)
        found["trucks"], found["wall"] = [zone.trucks for zone in zones], ZONE
        found["start"], found["end"] = ends[:-1], ends[1:]
        return np.concatenate((found, gates)), np.concatenate(lists)

    def _by_range(self, search: Search, node: Node, parent: Saved) -> list[Node]:
        """Below the middle of its range the cuts bite deeper; above it, max_risk must be paid for."""
        goal, least = node.goal, self._master.max_risk
        weight = goal.weights[MAX_RISK]
        is_wide = WIDE_RANGE * max(node.score, weight * node.level) < weight * (node.level - least) < math.inf
        if not (is_wide and self._relaxation.separator.may_cut(least)):
            return []
        if node.depth and not search.ledger.counts["cuts"]:
            return []
        middle, children = (least + node.level) / 2, []
        for half in (
            replace(goal, limits=with_max_risk(goal.limits, middle)),
            replace(goal, least_max_risk=middle),
        ):
            self._master.restore(parent)
            children.append(self._tried(search, replace(node, goal=half), RANGE_CUT_ROUNDS))
        return sorted(children, key=lambda child: child.score)

    def by_prefixes(self, search: Search, node: Node, usage: Usage, within: float) -> list[Node]:
        """On the first prefix whose trucks are further than `within` from a whole number."""
        for shipment, prefix, trucks in self._prefixes(usage, within):
            # Rounding, or the excess, can leave a count outside what the node allows. A branch on that
            # would give the same node again, for ever.
            least, most = self._range_of(shipment, prefix)
            if least < trucks < most:
                branch = _prefix_branch(shipment, prefix, trucks)
                return self._children(search, node, self._master.save(), branch)
        return []

    def _prefixes(self, usage: Usage, within: float) -> Iterator[tuple[int, Arcs, float]]:
        """A short prefix can be filled up with empty trucks. Where some are about, loaded routes go first."""
        if not (loaded := usage.loads > 0).all():
            for shipment, routes in self._by_shipment(Usage._make(each[loaded] for each in usage)):
                yield from ((shipment, arcs, n) for arcs, n in routes if abs(n - round(n)) > within)
        for shipment, routes in self._by_shipment(usage):
            yield from ((shipment, *found) for found in fractional_prefixes(routes, within))

    def to_pin(self, search: Search, node: Node, usage: Usage) -> list[Node] | None:
        """Towards a node that holds a whole solution's trucks alone. None if this node is that one."""
        for shipment, routes in self._by_shipment(usage):
            for arcs, trucks in routes:
                least, most = self._range_of(shipment, arcs)
                if round(trucks) > most:
                    return []
                if round(trucks) > least:
                    branch = _prefix_branch(shipment, arcs, round(trucks) - 0.5)
                    return self._children(search, node, self._master.save(), branch)
        return None

    def _by_shipment(self, usage: Usage) -> Iterator[tuple[int, list[tuple[Arcs, float]]]]:
        routes, grouped = self._master.make_room().routes, dict[int, list[tuple[Arcs, float]]]()
        for route, trucks in zip(usage.routes.tolist(), usage.trucks.tolist(), strict=True):
            arcs = tuple(routes.keys[span_of(routes, route)].tolist())
            grouped.setdefault(int(routes.shipment[route]), []).append((arcs, trucks))
        return iter(grouped.items())

    def _range_of(self, shipment: int, prefix: Arcs) -> tuple[float, float]:
        """The fewest and the most trucks that the branches in the master allow a prefix."""
        program, rows = self._master.program, self._master.rows
        least, most = 0.0, float(program.model.shipments["most"][shipment])
        branches = (rows["kind"] == AT_MOST) | (rows["kind"] == AT_LEAST)
        for row in rows[branches & (rows["index"] == shipment) & (rows["wall"] == PREFIX)]:
            if tuple(program.arcs[row["start"] : row["end"]].tolist()) != prefix:
                continue
            if row["kind"] == AT_MOST:
                most = min(most, row["side"])
            else:
                least = max(least, -row["side"])
        return least, most

    def _children(self, search: Search, node: Node, parent: Saved, branch: Branch) -> list[Node]:
        children = []
        for side in range(2):
            self._master.restore(parent)
            self._master.add_rows(branch.rows[side : side + 1], branch.arcs)
            children.append(self._tried(search, replace(node), 0))
        return sorted(children, key=lambda child: child.score)

    def _tried(self, search: Search, child: Node, cut_rounds: int) -> Node:
        child.depth += 1
        self._relaxation.try_out(search, child, cut_rounds)
        child.saved = self._master.save()
        return child
