"""One route's map as plain SVG: a plan may have hundreds, and they must print with no script running."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from paretorisk.analysis.directions import Itinerary
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses
from paretorisk.dashboards.documents.driver.map_view import RouteView, along, distances
from paretorisk.dashboards.documents.markup import Markup, tag
from paretorisk.dashboards.figures.atlas import PAGE, Atlas
from paretorisk.dashboards.figures.viewport import Viewport

WIDTH, CLOSE_UP_WIDTH, GAP, MARGIN = 800, 232, 8, 30
"""In pixels."""

LEAST_SPAN = PAGE / 200
"""In the atlas's units. Any closer, its roads would look angular."""

CLOSE_UP_SHARE = 0.1
"""So much of a route's length is shown larger at each end, where streets are short and turns are many."""

CLOSE_UP_STEPS = 6
"""A route with fewer steps needs no close-ups."""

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

    def stock(self) -> Markup:
        """The roads that the maps drawn so far refer to. It belongs in the same document."""
        paths = self._atlas.link_paths
        tiles = (
            tag("path", id=f"roads-{tile}", d="".join(paths[link] for link in self._tiles[tile]))
            for tile in sorted(self._used)
        )
        return tag("svg.stock", tag("defs", tiles), aria_hidden="true")

    def _lines(self, itinerary: Itinerary) -> list[Floats] | None:
        """Each stretch on the atlas's page. None if a link has no course: a short cut would mislead."""
        legs = iter(self._courses.legs(itinerary.dispatch.route))
        lines = [[self._courses.line(next(legs)) for _ in stretch.links] for stretch in itinerary.stretches]
        if not lines or any(len(line) < 2 for stretch in lines for line in stretch):
            return None
        return [self._atlas.on_page([point for line in stretch for point in line]) for stretch in lines]

    def _roads(self, view: Viewport) -> Iterator[Markup]:
        low, high = view.corners
        tiles = np.flatnonzero(((self._lows <= high) & (self._highs >= low)).all(axis=1)).tolist()
        self._used.update(tiles)
        return (tag("use", href=f"#roads-{tile}") for tile in tiles)

    def of(self, itinerary: Itinerary, height: int) -> Markup | None:
        """The route with its direction, ends, steps and streets, if its whole course is known."""
        lines = self._lines(itinerary)
        if lines is None:
            return None
        course = np.vstack(lines)
        sites = {site.end: self._atlas.on_page([site.position]) for site in itinerary.sites}
        whole = np.vstack([course, *sites.values()])
        views = [(_fitted(whole, WIDTH, height), 0, 0, "")]
        if len(lines) >= CLOSE_UP_STEPS:
            left, half = WIDTH - CLOSE_UP_WIDTH, (height - GAP) // 2
            views = [(_fitted(whole, left - GAP, height), 0, 0, "")]
            ends = (("origin", course, 0, "The start"), ("destination", course[::-1], half + GAP, "The end"))
            for end, line, top, title in ends:
                near = along(line, np.linspace(0, CLOSE_UP_SHARE * distances(line)[-1], 50, dtype=np.float64))
                near = np.vstack([near, sites.get(end, near)])
                views.append((_fitted(near, CLOSE_UP_WIDTH, half), left, top, title))
        drawn = []
        for view, x, y, title in views:
            content = RouteView(self._atlas, view, lines).drawn(self._roads(view), itinerary, title)
            drawn.append(tag("svg", content, x=x, y=y, width=view.size[0], height=view.size[1]))
        label = f"Map of the route from {itinerary.origin} to {itinerary.destination}"
        return tag("svg.map", drawn, viewBox=f"0 0 {WIDTH} {height}", role="img", aria_label=label)
