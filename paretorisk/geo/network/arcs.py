"""Each direction of each link, the loads that may drive it, and the arcs that may follow it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from paretorisk.geo.common.roads import Flags, Indices, Objects, RoadLinks, among, objects
from paretorisk.geo.common.rules import Bar, Load, Rules, Step, TurnRule
from paretorisk.scenario import ALL_MATERIALS

Course = tuple[int, ...]
"""Arcs, one after another."""


class Permit(NamedTuple):
    """The materials that may not drive an arc, and those that may not drive it as a through route."""

    closed_to: frozenset[str]
    no_through: frozenset[str]


def _permit(bars: frozenset[Bar], listed: frozenset[str], loads: Mapping[str, Load]) -> Permit:
    def stopped(chosen: Sequence[Bar]) -> frozenset[str]:
        hit = {name for name, load in loads.items() if any(bar.stops(load) for bar in chosen)}
        is_all = "" in hit or ALL_MATERIALS in listed or any(bar.test == "all" for bar in chosen)
        return frozenset({ALL_MATERIALS}) if is_all else listed | hit

    return Permit(stopped([bar for bar in bars if not bar.local]), stopped(list(bars)))


def holds(materials: frozenset[str], material: str) -> bool:
    """Whether a set of closures covers `material`."""
    return material in materials or ALL_MATERIALS in materials


def graph_of(tails: Indices, heads: Indices, size: int) -> sparse.csr_array:
    """The matrix with an entry for each move."""
    return sparse.csr_array(
        (np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), (size, size)
    )


class RoadArcs:
    """Each direction in which a link runs. `drivable` arcs are open to some load, if only locally."""

    def __init__(self, roads: RoadLinks, loads: Mapping[str, Load]) -> None:
        self.roads = roads
        self.link = np.repeat(np.arange(len(roads)), 1 + roads.two_way)
        self.is_back = np.diff(self.link, prepend=-1) == 0
        ends = roads.nodes.ends[self.link]
        self.tail, self.head = np.where(self.is_back[:, None], ends[:, ::-1], ends).T
        kinds: dict[tuple[Rules, frozenset[str]], int] = {}
        kind = [kinds.setdefault(key, len(kinds)) for key in zip(roads.rules, roads.closed_to, strict=True)]
        self.permits: Objects = objects(
            _permit(bars, listed, loads)
            for rules, listed in kinds
            for bars in (rules.forward, rules.backward)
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
        before, one_way = arcs[position], self._one_way
        # Two one-way links between the same nodes are the two sides of one road.
        same_road = (self.link[after] == self.link[before]) | (one_way[after] & one_way[before])
        return position, after, same_road & (self.head[after] == self.tail[before])

    def exits(self, arc: int) -> list[int]:
        """The arcs that may follow `arc` without turning round."""
        _, after, turns_round = self.following(np.array([arc]))
        return list(after[~turns_round].tolist())

    def banned(self, turns: Sequence[TurnRule]) -> set[Course]:
        """The courses that the rules ban, of those that could be driven at all."""
        records, names = self.roads.rows[self.link], self.roads.nodes.ids
        named = {step.record for turn in turns for step in (*turn.approach, *turn.exits)}
        arc_of = {
            Step(int(records[arc]), names[self.head[arc]]): arc
            for arc in np.flatnonzero(among(records, named) & self.drivable).tolist()
        }
        banned = set[Course]()
        for turn in turns:
            if all(step in arc_of for step in turn.approach):
                approach, listed = (
                    tuple(map(arc_of.__getitem__, turn.approach)),
                    set(map(arc_of.get, turn.exits)),
                )
                banned |= {
                    (*approach, arc) for arc in self.exits(approach[-1]) if (arc in listed) != turn.only
                }
        return banned
