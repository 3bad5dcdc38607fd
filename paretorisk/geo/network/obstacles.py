"""What a truck cannot cross on its way from a site to the road."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from paretorisk.geo.common.projection import Geometries
from paretorisk.geo.common.roads import Objects, objects

WATER, RAILWAY, MOTORWAY = "water", "a railway", "a motorway"

_KINDS = {
    WATER: re.compile(r"water(way)?|river|stream|canal|[hp]\d{4}"),
    RAILWAY: re.compile(r"(light_)?rail(way|road)?|r\d{4}"),
}
"""By what a line that is no road is called. The codes are TIGER/Line's."""

CLEAR = 1.0
"""Metres. What lies this close to the road's own line, as a stream under it does, is not in the way."""


def obstacle_kind(what: str) -> str:
    """Which obstacle a line is, if any."""
    return next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(what)), "")


class Obstacle(NamedTuple):
    """A line on the roads' plane."""

    kind: str
    line: shapely.Geometry


class Obstacles:
    """Finds the obstacles that straight ways cross."""

    def __init__(self, obstacles: Sequence[Obstacle]) -> None:
        self._tree = shapely.STRtree([each.line for each in obstacles])
        self._kinds = [each.kind for each in obstacles]

    def on_the_way(self, site: shapely.Point, points: Geometries) -> Objects:
        """For each point, the kinds that lie between it and the site, as in "a railway and water"."""
        ways = shapely.shortest_line(points, site)
        far = np.flatnonzero(shapely.length(ways) > CLEAR)
        ways = shapely.shortest_line(shapely.line_interpolate_point(ways[far], CLEAR), site)
        crossed = [set[str]() for _ in points]
        for way, line in self._tree.query(ways, "crosses").T.tolist():
            crossed[far[way]].add(self._kinds[line])
        return objects(" and ".join(sorted(kinds)) for kinds in crossed)
