"""Where people live, and in which region."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from paretorisk.geo.common.projection import Floats, Geometries


@dataclass(frozen=True)
class Population:
    """Places on the roads' plane. Each is a polygon, settled evenly, or a point, and lies in one region.

    Attributes:
        people: The residents of each place.
        region_of: Each place's position in `regions`.
        extent: Polygons within which the residents are known.
        borders: The outline of each region, where it is not simply that of its places.
        empty: Land where a grid says that no one lives. It is part of the extent, and of no region.
        region_names: What people call the regions, by id, where that is known.
        credits: Whom the data come from.
        blank: Land without data that is to count as empty, unless another file knows better.
    """

    file: str
    places: Geometries
    people: Floats
    region_of: NDArray[np.int64]
    regions: list[str]
    extent: Geometries
    borders: Geometries | None = None
    empty: Geometries = field(default_factory=lambda: np.empty(0, object))
    region_names: Mapping[str, str] = field(default_factory=dict)
    credits: tuple[str, ...] = ()
    blank: Geometries = field(default_factory=lambda: np.empty(0, object))

    @property
    def residents(self) -> Floats:
        """The people of each region."""
        return np.bincount(self.region_of, self.people, len(self.regions)).astype(np.float64)

    @property
    def per_resident(self) -> Floats:
        """What turns each region's risk into that for each of its residents."""
        residents = self.residents
        return np.divide(1, residents, out=np.ones(len(residents)), where=residents > 0)

    @property
    def of_points(self) -> bool:
        """Whether the places are all points, and so say nothing of the land between them."""
        return len(self.places) > 0 and bool((shapely.get_dimensions(self.places) == 0).all())

    @property
    def unsettled(self) -> Geometries:
        """All land where the count is 0."""
        return np.asarray(np.r_[self.places[self.people == 0], self.empty])

    def take(self, chosen: NDArray[np.bool_]) -> "Population":
        """The places that are flagged in `chosen`. They need not be in regions yet."""
        region_of = self.region_of[chosen] if len(self.region_of) else self.region_of
        return replace(self, places=self.places[chosen], people=self.people[chosen], region_of=region_of)

    def outlines(self) -> Geometries:
        """The outline of each region, which is empty for one made of points."""
        return outlines_of(self.places, self.region_of) if self.borders is None else self.borders

    def divided_among(self, regions: list[str], borders: Geometries) -> "Population":
        """The places cut along `borders`, their people shared by area. Land in no region is left out."""
        region, place = shapely.STRtree(self.places).query(borders, "intersects")
        is_point = shapely.get_dimensions(self.places)[place] == 0
        # A point on a border belongs to one side only.
        keep = ~is_point
        keep[np.unique(place, return_index=True)[1]] = True
        region, place, is_point = region[keep], place[keep], is_point[keep]
        pieces = self.places[place]
        shapely.prepare(borders)
        cut = ~is_point & ~shapely.contains_properly(borders[region], pieces)
        pieces[cut] = polygons_in(shapely.intersection(pieces[cut], borders[region[cut]]))
        share = np.ones(len(place))
        share[cut] = shapely.area(pieces[cut]) / shapely.area(self.places[place[cut]])
        real = share > SLIVER
        people = (self.people[place] * share)[real]
        return replace(
            self, places=pieces[real], people=people, region_of=region[real], regions=regions, borders=borders
        )


SLIVER = 1e-9
"""A piece below this share of its polygon comes from rounding along a shared border."""

NOTABLE_SHARE = 0.005
"""Borders that are merely drawn differently move less than this share of the people."""


def hull_of(places: Geometries) -> Geometries:
    """The convex hull of the places, as an array of one."""
    return np.fromiter([shapely.convex_hull(shapely.GeometryCollection(list(places)))], object)


def outlines_of(places: Geometries, region_of: NDArray[np.int64]) -> Geometries:
    """The union of each region's polygons."""
    order = np.argsort(region_of, kind="stable")
    groups = np.split(places[order], np.cumsum(np.bincount(region_of))[:-1])
    return polygons_in(np.fromiter((g[0] if len(g) == 1 else shapely.union_all(g) for g in groups), object))


def polygons_in(geometries: Geometries) -> Geometries:
    """The polygonal part of each geometry, which may be empty."""
    polygonal = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
    result = geometries.copy()
    for index in np.flatnonzero(~np.isin(shapely.get_type_id(geometries), polygonal)):
        parts = shapely.get_parts(shapely.get_parts(geometries[index]))
        result[index] = shapely.MultiPolygon(list(parts[shapely.get_type_id(parts) == polygonal[0]]))
    return result
