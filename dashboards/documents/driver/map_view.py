"""One view of a route in SVG: its line and direction, ends, steps, streets and scale bar."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from paretorisk.analysis.directions import UNNAMED, Itinerary
from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.documents.driver.map_labels import Labels
from paretorisk.dashboards.documents.markup import Content, Markup, tag
from paretorisk.dashboards.figures.atlas import PAGE, Atlas
from paretorisk.dashboards.figures.lettering import round_length
from paretorisk.wording import number

MARGIN, ARROW_SPACING, STEP_RADIUS = 30, 46, 8.0
"""In pixels."""

LEAST_SPAN = PAGE / 200
"""In the atlas's units. Any closer, its roads would look angular."""


def distances(line: Floats) -> Floats:
    """How far along a line each of its points is."""
    return np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])


def along(line: Floats, places: Floats) -> Floats:
    """The points at some distances along a line."""
    return np.column_stack([np.interp(places, distances(line), column) for column in line.T])


def _spaced(line: Floats, spacing: float) -> Floats:
    return np.arange(spacing / 2, distances(line)[-1], spacing, dtype=np.float64)


def _path(points: Floats) -> str:
    return "M" + "L".join(f"{x:g},{y:g}" for (x, y), _ in groupby(points.round(1).tolist()))


class View:
    """A box of pixels that shows some `points` of the atlas's page as large as it can."""

    def __init__(self, points: Floats, width: int, height: int) -> None:
        self.box = {"width": width, "height": height}
        self._size = np.array([width, height], dtype=np.float64)
        self._middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self._scale = float(
            ((self._size - 2 * MARGIN) / np.maximum(np.ptp(points, axis=0), LEAST_SPAN)).min()
        )

    @property
    def corners(self) -> tuple[Floats, Floats]:
        """On the atlas's page."""
        reach = self._size / 2 / self._scale
        return self._middle - reach, self._middle + reach

    def _pixels(self, places: Floats) -> Floats:
        return np.asarray((places - self._middle) * (self._scale, -self._scale) + self._size / 2)

    def _sees(self, pixels: Floats) -> NDArray[np.bool_]:
        return np.asarray(((pixels >= 0) & (pixels <= self._size)).all(axis=-1))

    def _arrows(self, line: Floats) -> str:
        places = _spaced(line, ARROW_SPACING)
        tips, tails = along(line, places + 1.5), along(line, places - 1.5)
        sides = (tips - tails)[:, ::-1] * (0.6, -0.6)
        return "".join(map(_path, np.stack([tails + sides, tips, tails - sides], axis=1)[self._sees(tips)]))

    def _bearings(self, atlas: Atlas, labels: Labels, title: str) -> Iterator[Markup]:
        """The scale bar, and either the title or north, where that is known to be up."""
        width, height = self._size.tolist()
        if atlas.km_per_unit:
            km = round_length(width / 3.5 / self._scale * atlas.km_per_unit)
            length = km / atlas.km_per_unit * self._scale
            yield tag("path.rule.scale", d=f"M8,{height - 11:g}v4h{length:.1f}v-4")
            labels.reserve(np.array([8 + length / 2, height - 8]), (length / 2 + 2, 5))
            text = f"{number(km)} km" if km >= 1 else f"{number(1000 * km)} m"
            labels.put(text, np.array([8 + length + 26, height - 10]), "distance", 11)
        if title:
            labels.put(title, np.array([38, 12]), "site")
        elif atlas.in_degrees:
            yield tag("path.rule", d=f"M{width - 16:g},44v-20m-4,7l4,-7l4,7")
            labels.put("N", np.array([width - 16, 14]), "north")
            labels.reserve(np.array([width - 16, 34]), (6, 11))

    def _steps(self, labels: Labels, streets: Sequence[str], lines: Sequence[Floats]) -> Iterator[Markup]:
        """Each step's number where it begins, then its street. Where room is short, long steps come first."""
        samples = [along(line, _spaced(line, 4)) for line in lines]
        seen = [points[self._sees(points)] for points in samples]
        order = sorted(range(len(lines)), key=lambda step: -len(seen[step]))
        for step in order:
            place, radius = lines[step][0], STEP_RADIUS + 3 * (step >= 99)
            # With room around each number, the line and its arrows stay in sight.
            if labels.is_free(place, (radius + 4, radius + 4), on_line=True):
                labels.reserve(place, (radius, radius))
                x, y = place.round(1)
                yield tag("circle", cx=x, cy=y, r=radius)
                yield tag("text.step", str(step + 1), x=x, y=round(y + 3.5, 1))
        written = {UNNAMED}
        for step in order if streets else ():
            # Beside a step that is hardly longer than its number, a name would seem to be a neighbour's.
            if streets[step] not in written and 4 * len(seen[step]) > 3 * STEP_RADIUS:
                places = seen[step][(len(seen[step]) * np.array([0.5, 0.35, 0.65, 0.2, 0.8])).astype(int)]
                if labels.write(streets[step], places, "street", size=11):
                    written.add(streets[step])

    def drawn(
        self, atlas: Atlas, roads: Content, itinerary: Itinerary, lines: Sequence[Floats], title: str
    ) -> Content:
        """`lines` are the route's stretches. A close-up has a `title`, and does not name the ends again."""
        lines = list(map(self._pixels, lines))
        line, (x, y) = np.vstack(lines), self._pixels(np.zeros(2))
        points = along(line, _spaced(line, 4))
        labels = Labels(self._size, points[self._sees(points)])
        matrix = f"matrix({self._scale:.8g} 0 0 {-self._scale:.8g} {x:.1f} {y:.1f})"
        bearings = list(self._bearings(atlas, labels, title))
        for end in (line[0], line[-1]):
            labels.reserve(end, (9, 9))
        for text, end in (
            ()
            if title
            else ((f"Start: {itinerary.origin}", line[0]), (f"End: {itinerary.destination}", line[-1]))
        ):
            labels.write(text, [end], "site", size=13.5, gap=11, must=True)
        streets = [stretch.street for stretch in itinerary.stretches if atlas.scenario.link_names]
        (start_x, start_y), (left, top), course = line[0].round(1), (line[-1] - 8).round(1), _path(line)
        return [
            tag("g.roads", roads, transform=matrix, stroke_width=f"{0.9 / self._scale:.4g}"),
            tag("path.casing", d=course),
            tag("path.route", d=course),
            tag("path.arrow", d=self._arrows(line)),
            list(self._steps(labels, streets, lines)),
            tag("circle.start", cx=start_x, cy=start_y, r=6.5),
            tag("rect.finish", x=left, y=top, width=16, height=16),
            bearings,
            labels.marks,
            tag("rect.edge", **self.box),
        ]
