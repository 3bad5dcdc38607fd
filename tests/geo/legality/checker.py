"""Follows a line over the raw ways of an extract, and says which rules a truck on it breaks.

It imports nothing from paretorisk, and takes no id on trust: a route is only its coordinates.
"""

import heapq
from itertools import count
from typing import NamedTuple

from tests.geo.legality.signs import LOCAL, at_node, on_way
from tests.geo.legality.turns import Turns

FINE, COARSE = (0.15, 0.7), (0.8, 5.9)
"""Metres by which a line's vertices may miss their nodes, and its sides the nodes between: without and with
`--simplify`, whose maps are rounded and smoothed."""


class Violation(NamedTuple):
    rule: str
    where: str


class Place(NamedTuple):
    """Where a truck is, how it came there, and whether it is on a stretch of local access."""

    node: int
    recent: tuple = ()
    local: bool = False


class Drive(NamedTuple):
    """`stretches` counts the separate stretches of local access."""

    violations: tuple = ()
    stretches: int = 0
    metres: float = 0.0
    steps: tuple = ()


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
        """The place after a step, the rules that it breaks, and the stretches of local access it begins."""
        tags = self.extract.node_tags.get(place.node) if place.recent else None
        at, on = at_node(tags, self._truck) - self._ignored if tags else set(), self._on(step)
        found = [Violation(rule, f"way {step.way}") for rule in on]
        found += [Violation(rule, f"node {place.node}") for rule in at]
        found += [Violation(s.rule, f"relation {s.relation}") for s in self._turns.broken(place.recent, step)]
        if place.recent and place.recent[-1].start == step.end:
            found.append(Violation("turning round", f"node {place.node}"))
        broken = tuple(each for each in found if each.rule != LOCAL and each.rule not in self._ignored)
        after = Place(step.end, self._turns.remembered(place.recent, step), LOCAL in on)
        return after, broken, int(LOCAL in at | on and not place.local)

    def _search(self, starts, legs, is_end, lawful):
        """Dijkstra's search for the fewest violations, then stretches of local access, then metres.

        A state is a place and a leg. `legs(leg, node)` lists the legs that one may be on at the next node.
        """
        order, settled = count(), set()
        queue = [((0, 0, 0.0), next(order), (Place(node), leg), None) for node, leg in starts]
        while queue:
            (faults, stretches, metres), _, state, trail = heapq.heappop(queue)
            if state in settled:
                continue
            settled.add(state)
            place, leg = state
            if is_end(leg, place.node):
                return _unwound(trail, stretches, metres)
            for step in self.extract.leaving[place.node]:
                if (lawful and self._on(step) - {LOCAL}) or not (onward := legs(leg, step.end)):
                    continue
                after, broken, begun = self._move(place, step)
                cost = (faults + len(broken), stretches + begun, metres + self.extract.metres(step))
                for each in () if lawful and broken else onward:
                    heapq.heappush(queue, (cost, next(order), (after, each), (trail, step, broken)))
        return None

    def cheapest(self, origin, destination):
        """The shortest legal drive among those with the least local access, or None."""
        if (origin, destination) not in self._best:
            found = self._search([(origin, 0)], lambda *_: [0], lambda _, node: node == destination, True)
            self._best[origin, destination] = found
        return self._best[origin, destination]

    def follow(self, line, slack=FINE):
        """The drive along a line of longitudes and latitudes. Where several fit it, the most lawful one."""
        near = [set(self.extract.nodes_near(point, slack[0])) for point in line]
        last = len(line) - 1

        def reached(leg, node):
            legs = [leg]
            while legs[-1] < last and node in near[legs[-1] + 1]:
                legs.append(legs[-1] + 1)
            return legs

        def legs(leg, node):
            fits = self.extract.off_line(node, line[leg], line[min(leg + 1, last)]) <= slack[1]
            return reached(leg, node) if fits else []

        starts = [(node, leg) for node in sorted(near[0]) for leg in reached(0, node)]
        drive = self._search(starts, legs, lambda leg, _: leg == last, False)
        if drive is None or not drive.steps:
            return Drive((Violation("off the map", f"the line from {line[0]} to {line[-1]}"),))
        best = drive.stretches and self.cheapest(drive.steps[0].start, drive.steps[-1].end)
        if best and best.stretches < drive.stretches:
            ways = sorted({step.way for step in drive.steps if LOCAL in self._on(step)})
            where = f"{drive.stretches} stretches where {best.stretches} will do; ways {ways}"
            return drive._replace(violations=(*drive.violations, Violation(LOCAL, where)))
        return drive


def _unwound(trail, stretches, metres):
    steps, violations = [], []
    while trail:
        trail, step, broken = trail
        steps.append(step)
        violations += broken
    return Drive(tuple(dict.fromkeys(reversed(violations))), stretches, metres, tuple(reversed(steps)))
