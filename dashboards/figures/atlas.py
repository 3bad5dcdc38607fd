"""A scenario's geometry, prepared once so that any plan's map is quick to put together."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from paretorisk.analysis.degrees import KM_PER_DEGREE, degrees_from, is_in_degrees, km_between, on_earth
from paretorisk.analysis.directions import region_labels
from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.regions import RiskIndex
from paretorisk.analysis.sites import SiteJoin, served_sites
from paretorisk.dashboards.figures.schematic import schematic_lines, schematic_positions
from paretorisk.errors import InputError
from paretorisk.plan import Dispatch, Route
from paretorisk.scenario import Link, Point, Scenario, Shipment
from paretorisk.what_ifs.naming import junction_of, stretch_of

PAGE = 100_000
"""The map's width in its own units. Whole numbers keep paths short, and still resolve a metre in a city."""

DETAIL = PAGE // 1500
"""Bends closer together than this are dropped: they are under half a pixel apart on the whole map."""

Line = Sequence[Point]


def _rings(geometry: Mapping[str, Any]) -> list[Line]:
    """The outer and inner rings of a GeoJSON geometry. Points and lines have none."""
    kind, parts = geometry.get("type"), geometry.get("coordinates") or []
    if kind == "GeometryCollection":
        return [ring for part in geometry.get("geometries", []) for ring in _rings(part)]
    polygons = parts if kind == "MultiPolygon" else [parts] if kind == "Polygon" else []
    return [[(p[0], p[1]) for p in ring] for polygon in polygons for ring in polygon if len(ring) >= 3]


def _line(link: Link, positions: Mapping[str, Point], shapes: Mapping[str, Line]) -> Line:
    if link.id in shapes:
        return shapes[link.id]
    known = link.source in positions and link.target in positions
    return (positions[link.source], positions[link.target]) if known else ()


def _centroids(points: Floats, starts: Indices) -> tuple[Floats, Floats]:
    """The area and the centre of mass of each ring. `starts` are where the rings begin among the points."""
    lengths = np.diff(starts, append=len(points))
    after = np.roll(points, -1, axis=0)
    after[starts + lengths - 1] = points[starts]
    cross = points[:, 0] * after[:, 1] - after[:, 0] * points[:, 1]
    totals = np.add.reduceat(cross, starts)[:, None]
    means = np.add.reduceat(points, starts) / lengths[:, None]
    moments = np.add.reduceat(cross[:, None] * (points + after), starts)
    return np.abs(totals[:, 0]) / 2, np.divide(moments, 3 * totals, out=means, where=totals != 0)


class Atlas:
    """Where a scenario's links and regions are, both in its own coordinates and on the page.

    Attributes:
        schematic: Whether the positions are made up, because the scenario has too few.
        lines: The course of each link, which is empty if it is not known.
        undrawn: How many are not known.
        bounds: The lower left and upper right corners, in the scenario's coordinates.
        rings: The outline of each region that has one, by its place in `scenario.regions`.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.risks = kept_with(scenario, RiskIndex)
        self.positions = scenario.coordinates
        self.lines: Sequence[Line] = [_line(link, self.positions, scenario.shapes) for link in scenario.links]
        outlines = {i: _rings(scenario.outlines.get(name, {})) for i, name in enumerate(scenario.regions)}
        self.rings = {region: rings for region, rings in outlines.items() if rings}
        self.schematic = not self.rings and 2 * sum(map(bool, self.lines)) < len(self.lines)
        if self.schematic:
            self.positions = schematic_positions(scenario)
            self.lines = schematic_lines(scenario, self.positions)
        self.undrawn = sum(not line for line in self.lines)
        self.in_degrees = not self.schematic and is_in_degrees(scenario.crs)
        every = [*self.lines, *(ring for rings in self.rings.values() for ring in rings)]
        points = np.array([point for line in every for point in line])
        low, high = self.bounds = np.array([points.min(axis=0), points.max(axis=0)])
        # A degree of longitude is shorter than one of latitude, by the cosine of the latitude.
        stretch = np.array([math.cos(math.radians((low[1] + high[1]) / 2)) if self.in_degrees else 1, 1])
        self._origin, self._scale = low, stretch * PAGE / (((high - low) * stretch).max() or 1)
        self._link = {link.id: i for i, link in enumerate(scenario.links)}
        self._region = {name: i for i, name in enumerate(scenario.regions)}
        self._roads_of: dict[Route, Indices] = {}

    def on_page(self, points: Line | Floats) -> Floats:
        """The scenario's coordinates as the map's."""
        return np.asarray((np.reshape(points, (-1, 2)) - self._origin) * self._scale)

    def off_page(self, places: Floats) -> Floats:
        """The inverse of `on_page`."""
        return np.asarray(places / self._scale + self._origin)

    @property
    def coordinate_per_unit(self) -> float:
        """One unit of the page, upwards, in the scenario's coordinates."""
        return float(1 / self._scale[1])

    @cached_property
    def km_per_unit(self) -> float | None:
        """One unit of the page on the ground: by the coordinate system, or else by the links' lengths."""
        if self.schematic:
            return None
        if self.in_degrees:
            return KM_PER_DEGREE * self.coordinate_per_unit
        if self.scenario.crs:
            step = self.bounds.mean(axis=0) + np.array([[0, 0], [0, self.coordinate_per_unit]])
            with suppress(InputError):
                if on_earth(degrees := degrees_from(self.scenario.crs)(step)):
                    return km_between(*degrees.tolist())
        lengths = np.array([self.scenario.lengths.get(link.id, 0) for link in self.scenario.links])
        known = (lengths > 0) & (self.link_spans > 0)
        return float(np.median(lengths[known] / self.link_spans[known])) if known.any() else None

    @cached_property
    def segments(self) -> tuple[Floats, Floats, Indices]:
        """The straight pieces of all links on the page: their starts, their ends and their links."""
        points = self.on_page([point for line in self.lines for point in line])
        links = np.repeat(np.arange(len(self.lines)), list(map(len, self.lines)))
        joined = links[1:] == links[:-1]
        return points[:-1][joined], points[1:][joined], links[1:][joined]

    @cached_property
    def link_spans(self) -> Floats:
        """Each link's length on the page."""
        starts, ends, links = self.segments
        return np.asarray(
            np.bincount(links, np.linalg.norm(ends - starts, axis=1), len(self.lines)), np.float64
        )

    @cached_property
    def region_names(self) -> list[str]:
        """What to call each of `scenario.regions`."""
        names = region_labels(self.scenario)
        return [names[region] for region in self.scenario.regions]

    def region_title(self, region: int) -> str:
        """A region's name, where a bare number would not be taken for one."""
        name = self.region_names[region]
        return f"Region {name}" if name.isdecimal() else name

    def street(self, link: int) -> str:
        """The name of a link's street, or an empty string."""
        return self.scenario.link_names.get(self.scenario.links[link].id, "")

    def link_places(self, ids: Iterable[str]) -> list[int]:
        """Where those of these links that the scenario has are in `scenario.links`."""
        return [self._link[each] for each in ids if each in self._link]

    def stretch_middles(self, stretches: Sequence[str]) -> Floats:
        """Where each stretch of road is on the page; NaN for one that has no place."""
        first = {stretch_of(link): place for link, place in self._link.items()} if stretches else {}
        middles = [
            self.link_middles[first[each]] if each in first else (np.nan, np.nan) for each in stretches
        ]
        return np.reshape(middles, (-1, 2))

    def region_places(self, ids: Iterable[str]) -> list[int]:
        """The same for regions."""
        return [self._region[each] for each in ids if each in self._region]

    def sites(self, only: str | None) -> dict[SiteJoin, list[Shipment]]:
        """The sites that can be drawn, each with its shipments: of all, or of `only` one."""
        return {} if self.schematic else served_sites(self.scenario, only)

    def paths(self, lines: Sequence[Line], detail: float = DETAIL) -> list[str]:
        """Each line as an SVG path on the page, without the bends that are closer than `detail`."""
        places = iter(self.on_page([point for line in lines for point in line]).round().astype(int).tolist())
        paths = []
        for line in lines:
            kept: list[list[int]] = []
            for left in range(len(line), 0, -1):
                x, y = place = next(places)
                if not kept or left == 1 or abs(x - kept[-1][0]) + abs(y - kept[-1][1]) > detail:
                    kept.append(place)
            paths.append("M" + "L".join(f"{x},{y}" for x, y in kept) if kept else "")
        return paths

    @cached_property
    def link_paths(self) -> list[str]:
        """Each link as an SVG path on the page."""
        return self.paths(self.lines)

    @cached_property
    def region_paths(self) -> dict[int, str]:
        """Each outline as an SVG path on the page."""
        paths = iter(self.paths([ring for rings in self.rings.values() for ring in rings]))
        return {region: "Z".join(islice(paths, len(rings))) + "Z" for region, rings in self.rings.items()}

    @cached_property
    def _ring_points(self) -> tuple[Floats, Indices, Indices]:
        """The points of all outlines on the page, where each ring starts among them, and its region."""
        rings = [ring for rings in self.rings.values() for ring in rings]
        lengths = np.array(list(map(len, rings)), dtype=np.intp)
        owners = np.array([region for region, own in self.rings.items() for _ in own], dtype=np.intp)
        return self.on_page([point for ring in rings for point in ring]), np.cumsum(lengths) - lengths, owners

    @cached_property
    def region_boxes(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corners of each region's outline, or else its middle twice."""
        points, starts, owners = self._ring_points
        low, high = self.region_middles.copy(), self.region_middles.copy()
        np.minimum.at(low, owners, np.minimum.reduceat(points, starts))
        np.maximum.at(high, owners, np.maximum.reduceat(points, starts))
        return low, high

    @cached_property
    def link_middles(self) -> Floats:
        """A place halfway along each link's points, or NaN."""
        halves = [
            (line[(len(line) - 1) // 2], line[len(line) // 2]) if line else [(np.nan,) * 2] * 2
            for line in self.lines
        ]
        return self.on_page(np.array(halves).mean(axis=1))

    @cached_property
    def region_middles(self) -> Floats:
        """The middle of each region's outline, or else of the links that put risk on it, or NaN."""
        place, risks = self._region, self.scenario.risks
        regions = np.array([place[risk.region] for risk in risks], dtype=np.intp)
        middles = self.link_middles[np.array([self._link[risk.link] for risk in risks], dtype=np.intp)]
        weights = np.array([risk.load_risk + risk.truck_risk for risk in risks]) * ~np.isnan(middles[:, 0])
        sums = [np.bincount(regions, weights * np.nan_to_num(each), len(place)) for each in middles.T]
        with np.errstate(invalid="ignore"):
            found = np.column_stack(sums) / np.bincount(regions, weights, len(place))[:, None]
        points, starts, owners = self._ring_points
        areas, centres = _centroids(points, starts)
        largest_last = np.lexsort((-starts, areas))
        found[owners[largest_last]] = centres[largest_last]
        return np.asarray(found)

    @cached_property
    def _roads(self) -> Indices:
        """For each link, the first that is the same road: its way back, or a copy made to ban a turn."""
        first: dict[object, int] = {}
        keys = (
            (stretch_of(link.id), frozenset(map(junction_of, (link.source, link.target))))
            for link in self.scenario.links
        )
        return np.array([first.setdefault(key, i) for i, key in enumerate(keys)], dtype=np.intp)

    def trucks_on_links(self, dispatches: Iterable[Dispatch]) -> Floats:
        """The trucks on each road, at the first of its links. One that passes both ways counts once."""
        trucks = np.zeros(len(self.lines))
        for route, count, _ in dispatches:
            if route not in self._roads_of:
                self._roads_of[route] = np.unique(self._roads[[self._link[i] for i in route.links]])
            trucks[self._roads_of[route]] += count
        return trucks
