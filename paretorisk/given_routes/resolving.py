"""Which links a list of ids or streets means. `build` copies stretches of road, and cuts them into pieces."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from paretorisk.scenario import Link, Scenario, Shipment
from paretorisk.what_ifs.naming import Streets, junction_of, stretch_of

_UNNAMED_DISLIKE = 3.0
"""An unnamed link counts as this many times its cost, so that a route keeps to the listed streets."""


class GivenLink(NamedTuple):
    """A link, and which of the given ids stands for it, counted from 1."""

    step: int
    link: str


class _Place(NamedTuple):
    """How far a route has come: by a link of the id `step`, or an unnamed one after it, to a node."""

    step: int
    link: str
    node: str


class _Penalty(NamedTuple):
    """What a choice of copies is judged by, the gravest first."""

    closed: int = 0
    kept_off: int = 0
    cost: float = 0.0
    renamed: int = 0


class LinkResolver:
    """Finds connected links for given ids. `is_closed` takes a link and a material."""

    def __init__(self, scenario: Scenario, is_closed: Callable[[str, str], object]) -> None:
        self._streets, self._kept_off, self._is_closed = Streets(scenario), scenario.kept_off, is_closed
        self._links = {link.id: link for link in scenario.links}
        self._unnamed = [link.id for link in scenario.links if not scenario.link_names.get(link.id)]
        self._exits: dict[str | None, dict[str, list[tuple[Link, str]]]] = {}
        self.is_street = cache(lambda name: bool(not self._streets.along(name) and self._streets.find(name)))
        self._with_exit = {link.source for link in scenario.links}
        self._with_exit.update(link.target for link in scenario.links if link.two_way)

    def _meant(self, name: str) -> list[str]:
        return self._streets.along(name) or self._streets.find(name)

    def stands_for(self, name: str, link: str) -> bool:
        """Whether an id or a street takes in a link."""
        return link in self._meant(name)

    def _leaving(self, name: str | None, node: str) -> list[tuple[Link, str]]:
        """The links that a name stands for, or the unnamed ones, that leave a node; and where they lead."""
        if name not in self._exits:
            exits = self._exits.setdefault(name, defaultdict(list))
            for link in map(self._links.__getitem__, self._unnamed if name is None else self._meant(name)):
                exits[link.source].append((link, link.target))
                if link.two_way:
                    exits[link.target].append((link, link.source))
        return self._exits[name].get(node, [])

    def _moves(self, place: _Place, ids: Sequence[str]) -> Iterator[tuple[Link, _Place, float]]:
        """On to another piece of the same id, or to the next id; each with its cost.

        Nobody lists the ramps and roundabouts that have no name, so next to a street they may be driven too.
        """
        steps = range(max(place.step, 1), min(place.step + 1, len(ids)) + 1)
        for step in steps:
            for link, node in self._leaving(ids[step - 1], place.node):
                if step > place.step or stretch_of(link.id) != stretch_of(place.link):
                    yield link, _Place(step, link.id, node), link.truck_cost
        if any(self.is_street(ids[step - 1]) for step in steps):
            for link, node in self._leaving(None, place.node):
                if stretch_of(link.id) != stretch_of(place.link):
                    yield link, _Place(place.step, link.id, node), _UNNAMED_DISLIKE * link.truck_cost

    def _stand_in(self, name: str, node: str) -> str:
        """For an id that cannot be driven from a node, the link that shows best why not."""

        def distance(link: Link) -> tuple[bool, ...]:
            here = junction_of(node)
            return junction_of(link.source) != here, junction_of(link.target) != here, link.id != name

        links = [self._links[each] for each in self._meant(name)]
        return min(links, key=distance).id if links else name

    def resolved(self, shipment: Shipment, ids: Sequence[str]) -> list[GivenLink]:
        """The best links from the origin to the destination; failing that, those that lead furthest."""
        start, turn = _Place(0, "", shipment.origin), count()
        queue = [(_Penalty(), next(turn), start, start)]
        previous: dict[_Place, _Place] = {}
        while queue:
            penalty, _, place, before = heapq.heappop(queue)
            if place in previous:
                continue
            previous[place] = before
            for link, after, cost in self._moves(place, ids):
                total = _Penalty(
                    penalty.closed + bool(self._is_closed(link.id, shipment.material)),
                    penalty.kept_off + (link.id in self._kept_off),
                    penalty.cost + cost,
                    penalty.renamed + (link.id != ids[after.step - 1]),
                )
                heapq.heappush(queue, (total, next(turn), after, place))

        def progress(place: _Place) -> tuple[int, bool, bool]:
            arrived = place.step == len(ids) and place.node == shipment.destination
            return place.step, arrived, place.node in self._with_exit

        # Places were reached in order of penalty, and `max` takes the first of equals.
        place = last = max(previous, key=progress)
        driven = []
        while place != start:
            driven.append(GivenLink(place.step, place.link))
            place = previous[place]
        rest = enumerate(ids[last.step :], last.step + 1)
        return [*reversed(driven), *(GivenLink(step, self._stand_in(name, last.node)) for step, name in rest)]
