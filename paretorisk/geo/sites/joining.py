"""Choosing where the two sites of each trip join the roads, so that it can be driven."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from paretorisk.geo.sites.locating import End
from paretorisk.geo.sites.roadside import NEAR, Roadside, Spot
from paretorisk.geo.sites.trial import ChosenRoads, Trial

FURTHER = (NEAR, 5 * NEAR, 1e9, math.inf)
"""How much further than its nearest road a site looks for another, while its trip is impossible."""

Join = str | Spot
"""A node that the table names, or where a site's position joins the roads."""


class TripEnds(NamedTuple):
    """A material, and its origin and destination."""

    material: str
    ends: tuple[End, End]


def node_of(trial: Trial, join: Join) -> str:
    """In a trial that has it."""
    return join if isinstance(join, str) else trial.nodes[join.post]


class Joiner:
    """Joins sites to the roads that were chosen. Without a `roadside`, all sites must be nodes.

    Attributes:
        own: Where each site would join if its trip did not matter.
    """

    def __init__(self, chosen: ChosenRoads, roadside: Roadside | None) -> None:
        self._chosen, self._roadside = chosen, roadside
        self._last: tuple[object, Trial] | None = None
        self.own: dict[End, Join] = {}

    def trial(self, joins: Iterable[Join]) -> Trial:
        """The roads with a node for each of some joins."""
        posts = {join.post for join in joins if isinstance(join, Spot)}
        if self._last is None or self._last[0] != posts:
            self._last = None  # Two at once would be a large build's peak of memory.
            self._last = posts, Trial(self._chosen, posts)
        return self._last[1]

    def _options(self, end: End, further: float) -> Sequence[Join]:
        if isinstance(end, str):
            return [end]
        assert self._roadside is not None
        return self._roadside.spots(end, further)

    def joined(self, trips: Collection[TripEnds]) -> dict[TripEnds, tuple[Join, Join]]:
        """The joins of the trips that are possible. Each site tries its own road alone before any other."""
        found: dict[TripEnds, tuple[Join, Join]] = {}
        for further, most in ((NEAR, 1), *((each, None) for each in FURTHER)):
            if not (waiting := set(trips) - found.keys()):
                break
            ends = {end for trip in waiting for end in trip.ends}
            options = {end: self._options(end, further)[:most] for end in ends}
            self.own = {end: each[0] for end, each in options.items() if each} | self.own
            trial = self.trial(join for each in options.values() for join in each)
            choices = {
                end: [
                    (node_of(trial, join), 0.0 if isinstance(join, str) else join.remoteness) for join in each
                ]
                for end, each in options.items()
            }
            for trip in waiting:
                origin, destination = trip.ends
                if pair := trial.nearest_pair(trip.material, choices[origin], choices[destination]):
                    found[trip] = options[origin][pair[0]], options[destination][pair[1]]
        return found
