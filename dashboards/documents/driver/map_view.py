"""One view of a route in SVG: its line and direction, ends, steps, streets and scale bar."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.directions import Itinerary
from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.documents.markup import Content, Markup, tag
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.lettering import scale_bar
from paretorisk.dashboards.figures.placing import LETTER_WIDTH, LINE_HEIGHT, LabelPlacer, Name
from paretorisk.dashboards.figures.viewport import Viewport

ARROW_SPACING, POINT_SPACING, STEP_RADIUS = 46, 4, 8.0
"""In pixels."""

STREET_SIZE, STREET_OFFSET = 10.5, 10
"""The font of a street's name, and the pixels between its middle and the line."""

STRAY = 3.5
"""Pixels by which a street may bend away from the name that is written along it."""


class Track(NamedTuple):
    """A route on the atlas's page.

    Attributes:
        steps: The line of each.
        streets: Each run of links with one name.
        sites: The origin and the destination themselves, or else the ends of the course.
    """

    course: Floats
    steps: Sequence[Floats]
    streets: Sequence[tuple[str, Floats]]
    sites: Floats


def distances(line: Floats) -> Floats:
    """How far along a line each of its points is."""
    return np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])


def along(line: Floats, places: Floats) -> Floats:
    """The points at some distances along a line."""
    return np.column_stack([np.interp(places, distances(line), column) for column in line.T])


def _path(points: Floats) -> str:
    return "M" + "L".join(f"{x:g},{y:g}" for (x, y), _ in groupby(points.round(1).tolist()))


class RouteView:
    """A route in one viewport."""

    def __init__(self, atlas: Atlas, view: Viewport, track: Track) -> None:
        self._atlas, self._view, self._track, self._course = atlas, view, track, track.course
        self._busy = self._points(self._course, POINT_SPACING)
        self._placer = LabelPlacer(view, self._busy, printed=True)
        self._texts: list[Markup] = []

    def _points(self, line: Floats, spacing: float, ahead: float = 0) -> Floats:
        """Those in view of the points every so many pixels along a line, each moved `ahead` pixels on."""
        scale = self._view.scale
        marks = np.arange(spacing / 2, distances(line)[-1] * scale, spacing, dtype=np.float64)
        return along(line, (marks[self._view.sees(along(line, marks / scale))] + ahead) / scale)

    def _write(self, kind: str, name: Name) -> None:
        """Write a name beside its place, if it has room."""
        if not (label := self._placer.place(name)):
            return
        x, middle = self._view.pixels(label.place + label.offset / self._view.scale).round(1)
        look = {"font_size": name.size, "font_weight": 700 if name.bold else None}
        for row, line in enumerate(label.lines):
            y = round(middle + name.size * (0.35 + LINE_HEIGHT * (row - (len(label.lines) - 1) / 2)), 1)
            self._print(kind, line, x=x, y=y, **look)

    def _print(self, kind: str, text: str, **attributes: str | float | None) -> None:
        # The halo is a copy underneath: with `paint-order`, some PDF readers show only the halo.
        for classes, hidden in ((f"{kind}.halo", "true"), (kind, None)):
            self._texts.append(tag(f"text.{classes}", text, aria_hidden=hidden, **attributes))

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

    def _steps(self) -> Iterator[Markup]:
        """Each step's number where it begins. Where room is short, long steps come first."""
        lines = self._track.steps
        for step in sorted(range(len(lines)), key=lambda step: -distances(lines[step])[-1]):
            place, radius = lines[step][0], STEP_RADIUS + 3 * (step >= 99)
            # With room around each number, the line and its arrows stay in sight.
            if self._view.sees(place, radius + 4) and self._placer.free_from(place, radius + 2) == 0:
                self._placer.reserve(place, radius)
                x, y = self._view.pixels(place).round(1)
                yield tag("circle", cx=x, cy=y, r=radius)
                yield tag("text.step", str(step + 1), x=x, y=round(y + 3.5, 1))

    def _straights(self, line: Floats, width: float) -> Iterator[Floats]:
        """The parts of a line that are in view, `width` pixels long and straight; the middle ones first."""
        scale = self._view.scale
        starts = np.arange(0, distances(line)[-1] * scale - width, 2 * POINT_SPACING, dtype=np.float64)
        starts = starts[self._view.sees(along(line, (starts + width / 2) / scale))]
        shares = np.linspace(0, 1, int(width / STREET_SIZE) + 2)
        for start in sorted(starts, key=lambda each: abs(each - starts[len(starts) // 2])):
            part = along(line, (start + shares * width) / scale)
            chord = part[0] + np.outer(shares, part[-1] - part[0])
            if np.hypot(*(part - chord).T).max() * scale <= STRAY:
                yield chord if chord[0, 0] <= chord[-1, 0] else chord[::-1]

    def _is_free(self, places: Floats) -> bool:
        """Whether letters there are in view, and clear of the route and of all that is drawn."""
        half = STREET_SIZE / 2
        if not self._view.sees(places, half + 2).all() or self._placer.free_from(places, half).any():
            return False
        apart = np.linalg.norm(places[:, None] - self._busy, axis=2) * self._view.scale
        return bool(apart.min(initial=np.inf) >= STREET_OFFSET - STRAY)

    def _write_along(self, name: str, line: Floats) -> bool:
        """Write a street's name along it if there is room. Anywhere else, it could be taken for another's."""
        for chord in self._straights(line, len(name) * LETTER_WIDTH * STREET_SIZE):
            angle = math.atan2(*(chord[-1] - chord[0])[::-1])
            up = np.array([-math.sin(angle), math.cos(angle)]) / self._view.scale
            for offset in (STREET_OFFSET, -STREET_OFFSET):
                if self._is_free(places := chord + offset * up):
                    for place in places:
                        self._placer.reserve(place, STREET_SIZE / 2)
                    x, y = self._view.pixels(chord.mean(axis=0)).round(1)
                    turned = f"rotate({-math.degrees(angle):.1f} {x:g} {y:g})"
                    look = {"dy": round(0.35 * STREET_SIZE - offset, 1), "font_size": STREET_SIZE}
                    self._print("street", name, x=x, y=y, transform=turned, **look)
                    return True
        return False

    def _streets(self) -> None:
        written = set()
        for name, line in sorted(self._track.streets, key=lambda street: -distances(street[1])[-1]):
            if name not in written and self._write_along(name, line):
                written.add(name)

    def drawn(self, roads: Content, itinerary: Itinerary, title: str) -> Content:
        """A close-up has a `title`, and does not name the ends again."""
        view, sites = self._view, self._track.sites
        for place in sites:
            self._placer.reserve(place, 8)
        bearings = list(self._bearings(title))
        if not title:
            names = f"Start: {itinerary.origin}", f"End: {itinerary.destination}"
            for text, place in zip(names, sites, strict=True):
                self._write("site", Name(text, place, size=12, bold=True, gaps=(12, 28), must=True))
        steps = list(self._steps())
        self._streets()
        line, ends, (x, y) = view.pixels(self._course), view.pixels(sites), view.pixels(np.zeros(2))
        matrix = f"matrix({view.scale:.8g} 0 0 {-view.scale:.8g} {x:.1f} {y:.1f})"
        (start_x, start_y), (left, top), course = ends[0].round(1), (ends[1] - 7).round(1), _path(line)
        return [
            tag("g.roads", roads, transform=matrix, stroke_width=f"{0.9 / view.scale:.4g}"),
            tag("path.casing", d=course),
            tag("path.route", d=course),
            tag("path.arrow", d=self._arrows()),
            tag("path.join", d="".join(map(_path, np.stack([ends, line[[0, -1]]], axis=1)))),
            steps,
            tag("circle.start", cx=start_x, cy=start_y, r=6.5),
            tag("rect.finish", x=left, y=top, width=14, height=14),
            bearings,
            self._texts,
            tag("rect.edge", width=view.size[0], height=view.size[1]),
        ]
