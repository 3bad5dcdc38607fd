"""Each direction of each link, the loads that may drive it, and the arcs that may follow it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from paretorisk.geo.common.cargo import EXEMPT, Cargo
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.roads import Flags, Indices, Objects, RoadLinks, among, objects
from paretorisk.geo.common.rules import Rules, Step, TurnRule
from paretorisk.geo.network.access import Verdict, verdict
from paretorisk.scenario import ALL_MATERIALS

Course = tuple[int, ...]
"""Arcs, one after another."""


SAME_ROAD = 15.0
"""Metres. Two one-way links between the same nodes are one road, if their middles are this close."""


class Permit(NamedTuple):
    """The materials that may not drive an arc, and those that may not drive it as a through route.

    Attributes:
        is_avoided: Trucks should go another way if they can.
        doubts: What was not applied, though it may restrict a load that can drive it.
    """

    closed_to: frozenset[str]
    no_through: frozenset[str]
    is_avoided: bool
    doubts: frozenset[str]


def _permit(rules: Rules, listed: frozenset[str], loads: Mapping[str, Cargo]) -> Permit:
    verdicts, anyone = {name: verdict(rules, load) for name, load in loads.items()}, verdict(rules, EXEMPT)

    def stopped(bars: Callable[[Verdict], frozenset[str]]) -> frozenset[str]:
        hit = {name for name, found in verdicts.items() if bars(found)}
        is_all = "" in hit or ALL_MATERIALS in listed or (bars(anyone) and len(hit) == len(loads))
        return frozenset({ALL_MATERIALS}) if is_all else listed | hit

    passing = [found for found in verdicts.values() if not found.closed]
    return Permit(
        stopped(lambda found: found.closed),
        stopped(lambda found: found.closed | found.local),
        any(found.avoided for found in passing),
        frozenset().union(*(found.doubts for found in passing)),
    )


def holds(materials: frozenset[str], material: str) -> bool:
    """Whether a set of closures covers `material`."""
    return material in materials or ALL_MATERIALS in materials


def graph_of(tails: Indices, heads: Indices, size: int) -> sparse.csr_array:
    """The matrix with an entry for each move."""
    return sparse.csr_array(
        (np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), (size, size)
    )


def least_graph(tails: Indices, heads: Indices, weights: Floats, size: int) -> sparse.csr_array:
    """The matrix with the least weight of the moves between each two states. A weight may be 0."""
    order = np.argsort(weights, kind="stable")
    least = order[np.unique((tails * size + heads)[order], return_index=True)[1]]
    return sparse.csr_array((weights[least], np.array([tails[least], heads[least]], np.int32)), (size, size))


class RoadArcs:
    """Each direction in which a link runs. `drivable` arcs are open to some load, if only locally."""

    def __init__(self, roads: RoadLinks, loads: Mapping[str, Cargo]) -> None:
        self.roads = roads
        self.link = np.repeat(np.arange(len(roads)), 1 + roads.two_way)
        self.is_back = np.diff(self.link, prepend=-1) == 0
        ends = roads.nodes.ends[self.link]
        self.tail, self.head = np.where(self.is_back[:, None], ends[:, ::-1], ends).T
        kinds: dict[tuple[Rules, frozenset[str]], int] = {}
        kind = [kinds.setdefault(key, len(kinds)) for key in zip(roads.rules, roads.closed_to, strict=True)]
        self.permits: Objects = objects(
            _permit(each, listed, loads) for rules, listed in kinds for each in (rules, rules.flipped())
        )
        self.permit = 2 * np.array(kind, np.int64)[self.link] + self.is_back
        self.drivable = np.logical_or.reduce([self.allows(material, local=True) for material in loads])
        self._leaving = np.flatnonzero(self.drivable)[np.argsort(self.tail[self.drivable], kind="stable")]
        self._first = np.searchsorted(self.tail[self._leaving], np.arange(len(roads.nodes.ids) + 1))
        self._one_way = ~roads.two_way[self.link]

    def allows(self, material: str, *, local: bool) -> Flags:
        """Which arcs are open to a material: as a through route, or else for `local` access too."""
        shut = [holds(each.closed_to if local else each.no_through, material) for each in self.permits]
        return np.asarray(~np.array(shut, bool)[self.permit])

    def following(self, arcs: Indices) -> tuple[Indices, Indices, Flags]:
        """For each drivable arc after one of `arcs`: that one's position, the arc, and if it turns round."""
        start = self._first[self.head[arcs]]
        number = self._first[self.head[arcs] + 1] - start
        position = np.repeat(np.arange(len(arcs)), number)
        after = self._leaving[np.arange(len(position)) + (start - np.cumsum(number) + number)[position]]
        before = arcs[position]
        same_road = self.link[after] == self.link[before]
        twins = (self.head[after] == self.tail[before]) & self._one_way[after] & self._one_way[before]
        if self.roads.plane is not None and twins.any():
            lines = self.roads.lines[self.link[[before[twins], after[twins]]]]
            middle = shapely.line_interpolate_point(lines[0], 0.5, normalized=True)
            twins[twins] = shapely.distance(middle, lines[1]) <= SAME_ROAD
        return position, after, same_road | twins

    def exits(self, arc: int) -> list[int]:
        """The arcs that may follow `arc` without turning round."""
        _, after, turns_round = self.following(np.array([arc]))
        return list(after[~turns_round].tolist())

    def courses(self, turns: Sequence[TurnRule]) -> dict[Course, set[str]]:
        """The courses that the rules ban, of those that could be driven at all, with the rules' `doubt`."""
        records, names = self.roads.rows[self.link], self.roads.nodes.ids
        named = {step.record for turn in turns for step in (*turn.approach, *turn.exits)}
        arriving = defaultdict(list)
        for arc in np.flatnonzero(among(records, named)).tolist():
            arriving[Step(int(records[arc]), names[self.head[arc]])].append(arc)

        def arcs_of(step: Step) -> list[int]:
            """Several, where sites have cut the record's link."""
            arcs: list[int] = []
            while onward := [arc for arc in arriving.get(step, ()) if self.link[arc] not in self.link[arcs]]:
                arcs.insert(0, onward[0])
                step = Step(step.record, names[self.tail[onward[0]]])
            return arcs

        found = defaultdict(set)
        for turn in turns:
            first, *via = parts = list(map(arcs_of, turn.approach))
            approach = (*first[-1:], *chain.from_iterable(via))
            if all(parts) and self.drivable[list(approach)].all():
                listed = {arc for step in turn.exits for arc in arcs_of(step)[:1]}
                for arc in self.exits(approach[-1]):
                    if (arc in listed) != turn.only:
                        found[*approach, arc].add(turn.doubt)
        return dict(found)
