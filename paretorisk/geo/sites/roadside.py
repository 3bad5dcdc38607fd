"""The points at which a site could join the roads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.roads import Flags, Indices, RoadLinks, among
from paretorisk.geo.common.tags import NO_STOPPING_KEYS
from paretorisk.geo.network.access import NO
from paretorisk.geo.network.cutting import Milepost
from paretorisk.geo.network.obstacles import MOTORWAY, Obstacle, Obstacles
from paretorisk.scenario import Point

NEAR = 200.0
"""Metres. A site may be this far from its own gate, and goes so much further to cross nothing."""

AT_NODE = 10.0
"""Metres. A point this close to the end of its link moves there, if that adds at most half of it."""

STEPS = np.array([-160.0, -80.0, -40.0, -20.0, 20.0, 40.0, 80.0, 160.0])
"""Metres along a site's nearest links, to points that may lie before a barrier."""

STEPPED_LINKS = 4


class Spot(NamedTuple):
    """Where a site may join the roads.

    Attributes:
        crosses: What lies between the two, if anything.
        can_stop: Whether a truck may stop there.
    """

    post: Milepost
    metres: float
    crosses: str
    can_stop: bool

    @property
    def remoteness(self) -> float:
        """What spots are ranked by."""
        return self.metres + NEAR * bool(self.crosses)


def _has_any(roads: RoadLinks, keys: tuple[str, ...]) -> Flags:
    signed = {rules for rules in set(roads.rules) if any(rules.tags.get(key, "no") not in NO for key in keys)}
    return among(roads.rules, signed)


class Roadside:
    """The `usable` links of some roads, and the `obstacles` among them. No spot is over `most` metres off."""

    def __init__(self, roads: RoadLinks, usable: Flags, obstacles: Sequence[Obstacle], most: float) -> None:
        assert roads.plane is not None
        self._plane, self._lines, self._most = roads.plane, roads.lines, most
        is_motorway = roads.of_rank("motorway")
        # A bridge or a tunnel with a dead end leads to nothing but a site.
        leads_on = (np.bincount(roads.nodes.ends.ravel())[roads.nodes.ends] > 1).all(axis=1)
        self._can_stop = ~is_motorway & ~(_has_any(roads, NO_STOPPING_KEYS) & leads_on)
        self._links = np.flatnonzero(
            usable & ~among(roads.sources, roads.zones) & ~among(roads.targets, roads.zones)
        )
        self._tree = shapely.STRtree(roads.lines[self._links])
        motorways = roads.lines[is_motorway & ~_has_any(roads, ("tunnel", "bridge"))]
        self._obstacles = Obstacles([*obstacles, *(Obstacle(MOTORWAY, line) for line in motorways)])

    def _within(self, site: shapely.Point, metres: float, *, anywhere: bool = False) -> Indices:
        links = np.sort(self._links[self._tree.query(site, "dwithin", metres)])
        return links if anywhere else links[self._can_stop[links]]

    def _nearest(self, site: shapely.Point) -> float:
        """How far it is to a road where a truck can stop."""
        for metres in (NEAR, self._most):
            if len(links := self._within(site, metres)):
                return float(shapely.distance(self._lines[links], site).min())
        return np.inf

    def spots(self, position: Point, further: float) -> list[Spot]:
        """Those up to so much `further` than the nearest; the best first.

        Only an infinite `further` takes in the roads where a truck cannot stop.
        """
        site = shapely.Point(position)
        links = self._within(site, min(self._nearest(site) + further, self._most), anywhere=further == np.inf)
        along = shapely.line_locate_point(self._lines[links], site)
        nearest = np.argsort(shapely.distance(self._lines[links], site), kind="stable")[:STEPPED_LINKS]
        links = np.r_[links, np.repeat(links[nearest], len(STEPS))]
        along = self._at_nodes(links, np.r_[along, (along[nearest, None] + STEPS).ravel()], site)
        points = shapely.line_interpolate_point(self._lines[links], np.minimum(along, 1e9))
        metres = shapely.distance(points, site) / self._plane.scale_at(np.array([position]))
        posts = map(Milepost, links.tolist(), along.tolist())
        crossed, can_stop = self._obstacles.on_the_way(site, points), self._can_stop[links].tolist()
        spots = dict.fromkeys(map(Spot, posts, metres.tolist(), crossed, can_stop))
        return sorted((spot for spot in spots if spot.metres <= self._most), key=lambda spot: spot.remoteness)

    def _at_nodes(self, links: Indices, along: Floats, site: shapely.Point) -> Floats:
        lines, length = self._lines[links], shapely.length(self._lines[links])
        along = np.clip(along, 0, length)
        end = np.where(along < length / 2, 0, length)
        own, at_end = (shapely.distance(shapely.line_interpolate_point(lines, d), site) for d in (along, end))
        moves = (abs(along - end) <= AT_NODE) & (at_end - own <= AT_NODE / 2)
        return np.where(moves, np.where(end > 0, np.inf, 0.0), along)
