"""One route's map as plain SVG: a plan may have hundreds, and they must print with no script running."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from operator import itemgetter

import numpy as np

from paretorisk.analysis.directions import Itinerary
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses
from paretorisk.dashboards.documents.driver.map_view import RouteView, Track, along, distances
from paretorisk.dashboards.documents.markup import Markup, tag
from paretorisk.dashboards.figures.atlas import DETAIL, PAGE, Atlas
from paretorisk.dashboards.figures.viewport import Viewport
from paretorisk.scenario import ENDS

WIDTH, CLOSE_UP_WIDTH, GAP, MARGIN = 800, 232, 8, 30
"""In pixels."""

LEAST_SPAN = PAGE / 200
"""In the atlas's units. Any closer, its roads would look angular."""

CLOSE_UP_KM, CLOSE_UP_SHARE = 0.25, 0.1
"""So much of a route is shown larger at each end: by its share of the length if the map has no scale."""

ROAD_DETAIL = 10
"""In the atlas's units. Close-ups show smaller bends than a whole town's map does."""

TILES = 32
"""The roads are stored once, in so many tiles a side. A map draws only those in its view."""


def _fitted(places: Floats, width: int, height: int) -> Viewport:
    """The view that shows some places as large as it can."""
    size, low, high = np.array([width, height]), places.min(axis=0), places.max(axis=0)
    scale = float(((size - 2 * MARGIN) / np.maximum(high - low, LEAST_SPAN)).min())
    return Viewport((low + high) / 2, size, scale)


class RouteMaps:
    """Draws the routes of a scenario that has coordinates."""

    def __init__(self, atlas: Atlas) -> None:
        self._atlas, self._courses = atlas, kept_with(atlas.scenario, Courses)
        tiles: dict[tuple[int, int], list[int]] = defaultdict(list)
        for link in np.flatnonzero(~np.isnan(atlas.link_middles[:, 0])).tolist():
            x, y = atlas.link_middles[link] * TILES // PAGE
            tiles[x, y].append(link)
        self._tiles = list(tiles.values())
        points = [atlas.on_page([p for link in links for p in atlas.lines[link]]) for links in self._tiles]
        corners = np.reshape([(each.min(axis=0), each.max(axis=0)) for each in points], (-1, 2, 2))
        self._lows, self._highs = corners[:, 0], corners[:, 1]
        self._used: set[int] = set()
        self._close: set[int] = set()

    def _path(self, tile: int) -> str:
        lines = dict.fromkeys(tuple(self._atlas.lines[link]) for link in self._tiles[tile])
        return "".join(self._atlas.paths(list(lines), ROAD_DETAIL if tile in self._close else DETAIL))

    def stock(self) -> Markup:
        """The roads that the maps drawn so far refer to. It belongs in the same document."""
        tiles = (tag("path", id=f"roads-{tile}", d=self._path(tile)) for tile in sorted(self._used))
        return tag("svg.stock", tag("defs", tiles), aria_hidden="true")

    def _track(self, itinerary: Itinerary) -> Track | None:
        """None if a link has no course: a short cut would mislead."""
        legs, atlas = self._courses.legs(itinerary.dispatch.route), self._atlas
        lines = [atlas.on_page(self._courses.line(leg)) for leg in legs]
        if not lines or any(len(line) < 2 for line in lines):
            return None
        stops = [0, *accumulate(len(step.links) for step in itinerary.stretches)]
        steps = [np.vstack(lines[first:after]) for first, after in pairwise(stops)]
        names = (atlas.scenario.link_names.get(leg.link, "") for leg in legs)
        runs = groupby(zip(names, lines, strict=True), itemgetter(0))
        streets = [(name, np.vstack([line for _, line in run])) for name, run in runs if name]
        sites = np.array([lines[0][0], lines[-1][-1]])
        for site in itinerary.sites:
            sites[ENDS.index(site.end)] = atlas.on_page([site.position])[0]
        return Track(np.vstack(lines), steps, streets, sites)

    def _roads(self, view: Viewport, is_close: bool) -> Iterator[Markup]:
        low, high = view.corners
        tiles = np.flatnonzero(((self._lows <= high) & (self._highs >= low)).all(axis=1)).tolist()
        self._used.update(tiles)
        if is_close:
            self._close.update(tiles)
        return (tag("use", href=f"#roads-{tile}") for tile in tiles)

    def of(self, itinerary: Itinerary, height: int) -> Markup | None:
        """The route with its direction, ends, steps and streets, if its whole course is known."""
        track = self._track(itinerary)
        if track is None:
            return None
        course, km = track.course, self._atlas.km_per_unit
        left, half = WIDTH - CLOSE_UP_WIDTH, (height - GAP) // 2
        views = [(_fitted(np.vstack([course, track.sites]), left - GAP, height), 0, 0, "")]
        reach = CLOSE_UP_KM / km if km else CLOSE_UP_SHARE * distances(course)[-1]
        ends = ((course, 0, "The start"), (course[::-1], half + GAP, "The end"))
        for site, (line, top, title) in zip(track.sites, ends, strict=True):
            near = np.vstack([site, along(line, np.linspace(0, reach, 50, dtype=np.float64))])
            views.append((_fitted(near, CLOSE_UP_WIDTH, half), left, top, title))
        drawn = []
        for view, x, y, title in views:
            content = RouteView(self._atlas, view, track).drawn(
                self._roads(view, bool(title)), itinerary, title
            )
            drawn.append(tag("svg", content, x=x, y=y, width=view.size[0], height=view.size[1]))
        label = f"Map of the route from {itinerary.origin} to {itinerary.destination}"
        return tag("svg.map", drawn, viewBox=f"0 0 {WIDTH} {height}", role="img", aria_label=label)
