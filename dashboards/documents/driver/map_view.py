"""One view of a route in SVG: its line and direction, ends, steps, streets and scale bar."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from paretorisk.analysis.directions import UNNAMED, Itinerary
from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.documents.markup import Content, Markup, tag
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.lettering import scale_bar
from paretorisk.dashboards.figures.placing import LINE_HEIGHT, LabelPlacer, Name
from paretorisk.dashboards.figures.viewport import Viewport

ARROW_SPACING, POINT_SPACING, STEP_RADIUS = 46, 4, 8.0
"""In pixels."""

_DIAMOND = 7 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def distances(line: Floats) -> Floats:
    """How far along a line each of its points is."""
    return np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])


def along(line: Floats, places: Floats) -> Floats:
    """The points at some distances along a line."""
    return np.column_stack([np.interp(places, distances(line), column) for column in line.T])


def _path(points: Floats) -> str:
    return "M" + "L".join(f"{x:g},{y:g}" for (x, y), _ in groupby(points.round(1).tolist()))


class RouteView:
    """A route in one viewport. `lines` are its stretches, on the atlas's page."""

    def __init__(self, atlas: Atlas, view: Viewport, lines: Sequence[Floats]) -> None:
        self._atlas, self._view, self._lines, self._course = atlas, view, lines, np.vstack(lines)
        self._placer = LabelPlacer(view, self._points(self._course, POINT_SPACING), printed=True)
        self._texts: list[Markup] = []

    def _points(self, line: Floats, spacing: float, ahead: float = 0) -> Floats:
        """Those in view of the points every so many pixels along a line, each moved `ahead` pixels on."""
        scale = self._view.scale
        marks = np.arange(spacing / 2, distances(line)[-1] * scale, spacing, dtype=np.float64)
        return along(line, (marks[self._view.sees(along(line, marks / scale))] + ahead) / scale)

    def _write(self, kind: str, name: Name) -> bool:
        """Write a name if it has room, and say whether it had."""
        if not (label := self._placer.place(name)):
            return False
        x, middle = self._view.pixels(label.place + label.offset / self._view.scale).round(1)
        look = {"font_size": name.size, "font_weight": 700 if name.bold else None}
        # The halo is a copy underneath: with `paint-order`, some PDF readers show only the halo.
        for classes, hidden in ((f"{kind}.halo", "true"), (kind, None)):
            for row, line in enumerate(label.lines):
                y = round(middle + name.size * (0.35 + LINE_HEIGHT * (row - (len(label.lines) - 1) / 2)), 1)
                self._texts.append(tag(f"text.{classes}", line, x=x, y=y, aria_hidden=hidden, **look))
        return True

    def _arrows(self) -> str:
        tips, tails = (self._view.pixels(self._points(self._course, ARROW_SPACING, by)) for by in (1.5, -1.5))
        sides = (tips - tails)[:, ::-1] * (0.6, -0.6)
        return "".join(map(_path, np.stack([tails + sides, tips, tails - sides], axis=1)))

    def _bearings(self, title: str) -> Iterator[Markup]:
        """The scale bar, and either the title or north, where that is known to be up."""
        view, (width, height) = self._view, self._view.size.tolist()
        if self._atlas.km_per_unit:
            length, text = scale_bar(self._atlas, width / 3.5 / view.scale)
            length *= view.scale
            yield tag("path.rule.scale", d=f"M8,{height - 11:g}v4h{length:.1f}v-4")
            self._placer.reserve(view.place(8 + length / 2, height - 8), (length / 2 + 2, 4))
            self._write("distance", Name(text, view.place(8 + length, height - 10), must=True))
        if title:
            self._write("site", Name(title, view.place(0, 12), size=12, bold=True, gaps=(7, 50), must=True))
        elif self._atlas.in_degrees:
            yield tag("path.rule", d=f"M{width - 16:g},44v-20m-4,7l4,-7l4,7")
            yield tag("text.north", "N", x=width - 16, y=18)
            self._placer.reserve(view.place(width - 16, 26), (6, 19))

    def _steps(self, streets: Sequence[str]) -> Iterator[Markup]:
        """Each step's number where it begins, then its street. Where room is short, long steps come first."""
        seen = [self._points(line, POINT_SPACING) for line in self._lines]
        order = sorted(range(len(seen)), key=lambda step: -len(seen[step]))
        for step in order:
            place, radius = self._lines[step][0], STEP_RADIUS + 3 * (step >= 99)
            # With room around each number, the line and its arrows stay in sight.
            if self._view.sees(place, radius + 4) and self._placer.free_from(place, radius + 4) == 0:
                self._placer.reserve(place, radius)
                x, y = self._view.pixels(place).round(1)
                yield tag("circle", cx=x, cy=y, r=radius)
                yield tag("text.step", str(step + 1), x=x, y=round(y + 3.5, 1))
        written = {UNNAMED}
        for step in order if streets else ():
            # Beside a step that is hardly longer than its number, a name would seem to be a neighbour's.
            if streets[step] not in written and POINT_SPACING * len(seen[step]) > 3 * STEP_RADIUS:
                places = seen[step][(len(seen[step]) * np.array([0.5, 0.35, 0.65, 0.2, 0.8])).astype(int)]
                if self._write("street", Name(streets[step], places, gaps=(8,))):
                    written.add(streets[step])

    def _sites(self, itinerary: Itinerary) -> Iterator[Markup]:
        """A diamond on each site, and a thin line to where the route ends on the road."""
        for site in itinerary.sites:
            (place,) = self._atlas.on_page([site.position])
            self._placer.reserve(place, 7)
            end = self._course[0 if site.end == "origin" else -1]
            line = self._view.pixels(np.array([place, end]))
            yield tag("path.join", d=_path(line))
            yield tag("path.place", d=_path(line[0] + _DIAMOND) + "Z")

    def drawn(self, roads: Content, itinerary: Itinerary, title: str) -> Content:
        """A close-up has a `title`, and does not name the ends again."""
        view, (start, end) = self._view, self._course[[0, -1]]
        for place in (start, end):
            self._placer.reserve(place, 9)
        sites = list(self._sites(itinerary))
        bearings = list(self._bearings(title))
        if not title:
            for text, place in (
                (f"Start: {itinerary.origin}", start),
                (f"End: {itinerary.destination}", end),
            ):
                self._write("site", Name(text, place, size=12, bold=True, gaps=(12, 28), must=True))
        streets = [stretch.street for stretch in itinerary.stretches if self._atlas.scenario.link_names]
        line, (x, y) = view.pixels(self._course), view.pixels(np.zeros(2))
        matrix = f"matrix({view.scale:.8g} 0 0 {-view.scale:.8g} {x:.1f} {y:.1f})"
        (start_x, start_y), (left, top), course = line[0].round(1), (line[-1] - 8).round(1), _path(line)
        return [
            tag("g.roads", roads, transform=matrix, stroke_width=f"{0.9 / view.scale:.4g}"),
            tag("path.casing", d=course),
            tag("path.route", d=course),
            tag("path.arrow", d=self._arrows()),
            list(self._steps(streets)),
            sites,
            tag("circle.start", cx=start_x, cy=start_y, r=6.5),
            tag("rect.finish", x=left, y=top, width=16, height=16),
            bearings,
            self._texts,
            tag("rect.edge", width=view.size[0], height=view.size[1]),
        ]
