"""How well a route fits the line that it was matched to, measured from both sides."""

import numpy as np
from scipy.ndimage import median_filter

from paretorisk.analysis.fronts import NOISE, Floats, Indices
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.matching.likelihood import CHORD_SLACK
from paretorisk.given_routes.matching.noise import SNAPPED_NOISE
from paretorisk.given_routes.matching.plane import MAX_DISTANCE, Plane, norms
from paretorisk.given_routes.matching.polyline import Polyline
from paretorisk.given_routes.matching.road_map import RoadMap
from paretorisk.wording import count

MOST_UNMATCHED = 0.2
"""A line is refused if more than this share of it, or of its route, has no counterpart."""

SAME_ROAD = 0.3 * MAX_DISTANCE
"""The width of a road with two carriageways. Anything further off than this and the noise is named."""

_ONE_POINT, _SUSTAINED, _RUN = 5.5, 3.0, 5
"""The standard deviations that noise explains in one point, and in the median of a run of so many points."""

_BEND = 0.5
"""A road that turns a right angle between two points strays from their chord by this share of it."""


_FEW_POINTS, _USUAL_JITTER = 10, 0.1 * MAX_DISTANCE
_MEDIAN_STEP = 0.53
"""The median difference between the sizes of two normal errors, in standard deviations."""


def _jitter(off: Floats) -> float:
    """The noise from one point to the next. Unlike their scatter, a stretch of another road adds none."""
    if len(off) < _FEW_POINTS:
        return _USUAL_JITTER if np.median(off) > SNAPPED_NOISE else 0.0
    return float(np.median(np.abs(np.diff(off)))) / _MEDIAN_STEP


class Fit:
    """A path of pieces beside a line. Distances are on the plane.

    Attributes:
        off: By point of the line, its distance from the route; `beside` is the path's nearest step.
        chords: From each point of the line to the next.
        strays: By point of the route, its distance from the line.
        far_points, far_route: Which of them are further off than noise and the spacing of points explain.
        unmatched: The share of the line or of the route, whichever is larger, that is far from the other.
    """

    def __init__(self, points: Floats, path: Indices, roads: RoadMap) -> None:
        self.points, self.path, self._roads = points, path, roads
        line, self.route = Polyline(points), Polyline(roads.course(path))
        self.chords = line.chords
        self.off, self.beside = self.route.nearest(points)
        self.strays, chord = line.nearest(self.route.points)
        self._beyond = np.zeros(len(self.strays), bool)
        for end in (0, -1):
            from_end = norms(self.route.points - points[end])
            self._beyond |= (from_end[end] > SAME_ROAD) & (from_end <= self.strays * (1 + NOISE))
        chords = np.where(self._beyond, 0.0, line.chords[chord])
        noise = _jitter(self.off)
        close = min(MAX_DISTANCE, max(SAME_ROAD, _ONE_POINT * noise))
        sustained = np.minimum(self.off, median_filter(self.off, _RUN, mode="constant"))
        self.far_points = (self.off > close) | (sustained > max(SAME_ROAD, _SUSTAINED * noise))
        self.far_route = self.strays > np.minimum(MAX_DISTANCE, close + CHORD_SLACK * chords)
        self._guessed = self.strays > np.minimum(MAX_DISTANCE, close + _BEND * chords)
        # A point stands for the way between its neighbours, so a stop or a spike counts for little.
        padded = np.vstack([points[:1], points, points[-1:]])
        self.unmatched = max(
            np.average(self.off > MAX_DISTANCE, weights=norms(padded[2:] - padded[:-2]) + NOISE),
            np.average(
                self.strays > MAX_DISTANCE + _BEND * chords, weights=np.r_[self.route.chords, 0] + NOISE
            ),
        )

    def doubts(self, plane: Plane, driver: Driver) -> list[str]:
        """Where the fit is poor."""

        def link(step: int) -> str:
            return driver.link(self._roads.leg_at(self.path[min(step, len(self.path) - 1)]).link)

        doubts = []
        if (typical := np.median(self.off)) > SAME_ROAD:
            doubts.append(f"half of the line lies over {plane.shown(typical)} from the route")
        if far := int(self.far_points.sum()):
            worst = int((self.off * self.far_points).argmax())
            doubts.append(
                f"the line has {count(far, 'point')} off the route; the farthest, at "
                f"{plane.position(self.points[worst])}, is {plane.shown(self.off[worst])} from "
                f"{link(self.beside[worst])}"
            )
        # Where the line leaves the route, the route leaves the line, which need not be said twice.
        unsaid = self._guessed & (self._beyond | (self.strays > 1.5 * (self.off * self.far_points).max()))
        if unsaid.any():
            worst = int((self.strays * unsaid).argmax())
            where = "beyond the line's end" if self._beyond[worst] else "where the line does not follow it"
            doubts.append(
                f"the route is a guess {where}: at {plane.position(self.route.points[worst])}, {link(worst)} "
                f"is {plane.shown(self.strays[worst])} from the line"
            )
        return doubts
