"""Follows a line over the raw ways of an extract, and says which rules a truck on it breaks.

It imports nothing from paretorisk, and takes no id on trust: a route is only its coordinates.
"""

import heapq
from itertools import count
from typing import NamedTuple

from tests.geo.legality.extract import Step
from tests.geo.legality.signs import LOCAL, at_node, on_way
from tests.geo.legality.turns import Turns

FINE, COARSE = (0.15, 0.7), (0.8, 5.9)
"""Metres by which a line's vertices may miss their nodes, and its sides the nodes between: without and with
`--simplify`, whose maps are rounded and smoothed."""


class Violation(NamedTuple):
    rule: str
    where: str


class Place(NamedTuple):
    """Where a truck is, and how it came there."""

    node: int
    recent: tuple = ()


class Drive(NamedTuple):
    """`local` holds the steps and the nodes that allow local access only, which form so many `stretches`."""

    violations: tuple = ()
    steps: tuple = ()
    metres: float = 0.0
    local: frozenset = frozenset()
    stretches: int = 0

    @property
    def ends(self):
        return self.steps[0].start, self.steps[-1].end


class Checker:
    """The law of one extract for one truck, less the rules that it is told to `ignore`."""

    def __init__(self, extract, truck, ignore=()):
        self.extract, self._truck, self._ignored = extract, truck, set(ignore)
        self._turns, self._ways, self._best = Turns(extract), {}, {}

    def _on(self, step):
        key = step.way, step.forward
        if key not in self._ways:
            tags = self.extract.way_tags[step.way]
            self._ways[key] = on_way(tags, step.forward, self._truck) - self._ignored
        return self._ways[key]

    def _move(self, place, step):
        """The rules that a step breaks, and which of it and its first node allow local access only."""
        tags = self.extract.node_tags.get(place.node) if place.recent else None
        at, on = at_node(tags, self._truck) - self._ignored if tags else set(), self._on(step)
        found = [Violation(rule, f"way {step.way}") for rule in on]
        found += [Violation(rule, f"node {place.node}") for rule in at]
        found += [Violation(s.rule, f"relation {s.relation}") for s in self._turns.broken(place.recent, step)]
        if place.recent and place.recent[-1].start == step.end:
            found.append(Violation("turning round", f"node {place.node}"))
        broken = [each for each in found if each.rule != LOCAL and each.rule not in self._ignored]
        return broken, [part for part, rules in ((place.node, at), (step, on)) if LOCAL in rules]

    def _extent(self, local):
        """Of local access, in whole millimetres so that ties are exact. A gate counts as one."""
        return sum(1 + round(1000 * self.extract.metres(p)) if isinstance(p, Step) else 1 for p in local)

    def _search(self, starts, legs, is_end, allows):
        """Dijkstra's search for the fewest violations, then the least local access, then the fewest metres.

        A state is a place and a leg. `legs(leg, step)` lists the legs that one may be on after a step.
        """
        order, settled = count(), set()
        queue = [((0, 0, 0.0), next(order), (Place(node), leg), None) for node, leg in starts]
        while queue:
            (faults, extent, metres), _, state, trail = heapq.heappop(queue)
            if state in settled:
                continue
            settled.add(state)
            place, leg = state
            if is_end(leg, place.node):
                return _unwound(trail, metres)
            for step in self.extract.leaving[place.node]:
                if not (onward := legs(leg, step)):
                    continue
                broken, local = self._move(place, step)
                after = Place(step.end, self._turns.remembered(place.recent, step))
                cost = faults + len(broken), extent + self._extent(local), metres + self.extract.metres(step)
                for each in onward if allows(broken, local) else ():
                    heapq.heappush(queue, (cost, next(order), (after, each), (trail, step, broken, local)))
        return None

    def cheapest(self, origin, destination, within=None):
        """The shortest legal drive among those with the least local access, or None.

        `within` is the only local access that it may use; by default, any.
        """
        key = origin, destination, within
        if key not in self._best:
            self._best[key] = self._search(
                [(origin, 0)],
                lambda _, step: [] if self._on(step) - {LOCAL} else [0],
                lambda _, node: node == destination,
                lambda broken, local: not broken and (within is None or within.issuperset(local)),
            )
        return self._best[key]

    def _needless(self, drive):
        """Local access is needless if a part of it will do, or if less of it will in fewer stretches."""
        part = self.cheapest(*drive.ends, within=drive.local)
        if part and part.local < drive.local:
            return drive.local - part.local
        least = drive.stretches > 1 and self.cheapest(*drive.ends)
        if least and least.stretches < drive.stretches:
            return drive.local - least.local
        return ()

    def follow(self, line, slack=FINE):
        """The drive along a line of longitudes and latitudes. Where several fit it, the most lawful one."""
        near = [set(self.extract.nodes_near(point, slack[0])) for point in line]
        last = len(line) - 1

        def reached(leg, node):
            legs = [leg]
            while legs[-1] < last and node in near[legs[-1] + 1]:
                legs.append(legs[-1] + 1)
            return legs

        def legs(leg, step):
            fits = self.extract.off_line(step.end, line[leg], line[min(leg + 1, last)]) <= slack[1]
            return reached(leg, step.end) if fits else []

        starts = [(node, leg) for node in sorted(near[0]) for leg in reached(0, node)]
        drive = self._search(starts, legs, lambda leg, _: leg == last, lambda *_: True)
        if drive is None or not drive.steps:
            return Drive((Violation("off the map", f"the line from {line[0]} to {line[-1]}"),))
        needless = self._needless(drive) if drive.local else ()
        places = sorted({f"way {p.way}" if isinstance(p, Step) else f"node {p}" for p in needless})
        return drive._replace(violations=(*drive.violations, *(Violation(LOCAL, each) for each in places)))


def _unwound(trail, metres):
    steps, violations, local = [], [], set()
    while trail:
        trail, step, broken, parts = trail
        steps.append(step)
        violations += broken
        local.update(parts)
    steps.reverse()
    begun = [step.start in local or step in local for step in steps]
    stretches = sum(now and before not in local for before, now in zip([None, *steps], begun, strict=False))
    return Drive(
        tuple(dict.fromkeys(reversed(violations))), tuple(steps), metres, frozenset(local), stretches
    )
