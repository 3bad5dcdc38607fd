"""From a site as the table gives it to a node of the roads, or a position on their plane."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import look_like_degrees
from paretorisk.geo.common.roads import RoadLinks, objects
from paretorisk.geo.sites.shipments import GivenSite
from paretorisk.io.crs import LONGITUDE_LATITUDE, parse_crs
from paretorisk.scenario import Point

End = str | Point
"""A node's id, or a position on the roads' plane."""

EXTEND = "use a layer that covers it, or pass --keep-outside"


def distance_text(metres: float) -> str:
    """As in "13 m" and "40 km"."""
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"


class Locator:
    """Finds sites among the roads as they were read.

    Args:
        arriving: The nodes at which trips to a zone end, where they are not the zone's own.
        is_outside: Whether a point lies beyond the population, where roads are clipped.
    """

    def __init__(
        self,
        roads: RoadLinks,
        arriving: Mapping[str, str],
        is_outside: Callable[[Point], bool],
        settings: BuildSettings,
    ) -> None:
        self._as_read, self._arriving, self._is_outside, self._settings = (
            roads,
            arriving,
            is_outside,
            settings,
        )
        self._crs = parse_crs(settings.shipments_crs) if settings.shipments_crs else None
        self._degrees = CRS(LONGITUDE_LATITUDE)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self._as_read.lines)

    def _on_plane(self, position: Point, in_degrees: bool) -> Point | None:
        roads = self._as_read
        assert roads.plane is not None
        assert roads.crs is not None
        if in_degrees:
            crs = self._crs if self._crs and self._crs.is_geographic else self._degrees
        else:
            # Projected coordinates this close to their origin are at sea or outside their zone.
            unprojected = roads.crs.is_projected and look_like_degrees(np.array(position))
            inside = unprojected and self._near_roads(position, roads.crs)
            crs = self._crs or (self._degrees if unprojected and not inside else roads.crs)
        return self._projected(position, crs)

    def _projected(self, position: Point, crs: CRS) -> Point | None:
        assert self._as_read.plane is not None
        if crs.is_geographic and not look_like_degrees(np.array(position)):
            return None
        try:
            point = self._as_read.plane.project(objects([shapely.Point(position)]), crs, "")[0]
        except InputError:
            return None
        return point.x, point.y

    def _near_roads(self, position: Point, crs: CRS) -> bool:
        return self._away(self._projected(position, crs)) <= self._settings.max_snap

    def _away(self, point: Point | None) -> float:
        if point is None:
            return np.inf
        return float(self._tree.query_nearest(shapely.Point(point), return_distance=True)[1][0])

    def end(self, site: GivenSite, side: str) -> End:
        """The node that a site names, or its place on the plane."""
        if site.name in self._as_read.nodes.index_of and (site.position is None or self._as_read.named_nodes):
            return self._arriving.get(site.name, site.name) if side == "destination" else site.name
        if site.position is None:
            raise InputError(self._unknown(site.name, side))
        if self._as_read.plane is None:
            raise InputError(f"the {side} is given by coordinates, but the roads have no place on the map")
        x, y = site.position[::-1] if "shipments" in self._settings.swap_axes else site.position
        point, most = self._on_plane((x, y), site.in_degrees), self._settings.max_snap
        if point is not None and self._away(point) <= most:
            return point
        where = (
            "is not on the map"
            if point is None
            else f"is {distance_text(self._away(point))} from the nearest road"
        )
        hint = f"check it and --shipments-crs, or raise --max-snap from {most:g} m"
        if self._away(self._on_plane((y, x), site.in_degrees)) <= most:
            hint = "the axes look swapped: exchange the columns, or pass --swap-axes shipments"
        elif point is not None and self._is_outside(point):
            where, hint = f"lies outside the population layer, and {where}", f"{EXTEND}; or {hint}"
        raise InputError(f"the {side} ({x:.9g}, {y:.9g}) {where}; {hint}")

    def _unknown(self, name: str, side: str) -> str:
        cause = f"the {side} {quoted(name)} is not a node of {self._as_read.file}"
        if not self._as_read.named_nodes:
            return f"{cause}, which names no nodes: give {side}_lon and {side}_lat instead"
        if re.fullmatch(r"\(?-?\d+\.\d+°?[,; ]+-?\d+\.\d+°?\)?", name):
            return f"{cause}; coordinates go in two columns, {side}_lon and {side}_lat"
        alike = (
            n for n in self._as_read.nodes.ids if n.lstrip("0").casefold() == name.lstrip("0").casefold()
        )
        return f"{cause}; did you mean {quoted(close)}?" if (close := next(alike, None)) else cause

    def lies_outside(self, end: End) -> bool:
        """Whether one end of a trip is beyond the population."""
        roads = self._as_read
        if not isinstance(end, str):
            return self._is_outside(end)
        is_known = roads.drawn and end in roads.nodes.index_of
        return is_known and self._is_outside(tuple(roads.positions[roads.nodes.index_of[end]]))
