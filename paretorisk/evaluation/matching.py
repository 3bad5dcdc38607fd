"""From one line to one route: the likeliest, unless the line breaks a rule of the road."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.errors import InputError, Problem
from paretorisk.evaluation.driving import Driver
from paretorisk.evaluation.fit import Fit, fit_of
from paretorisk.evaluation.plane import MAX_DISTANCE, Plane
from paretorisk.evaluation.polyline import Polyline
from paretorisk.evaluation.road_map import GROUND, LAWFUL, LEAVING, RoadMap
from paretorisk.evaluation.tracks import noise_of, without_stops
from paretorisk.evaluation.trellis import likeliest_path
from paretorisk.files.findings import quoted
from paretorisk.scenario import Scenario, Shipment

FIRST_NOISE = 15.0
SAME_ROAD = 0.3 * MAX_DISTANCE
"""Courses this close may be the two carriageways of one road, which a line cannot be trusted to choose."""


class Match(NamedTuple):
    """A line's route, how well it fits, and what a user should look at."""

    links: tuple[str, ...]
    fit: Fit
    doubts: list[str]


def _without_loops(steps: Sequence[Indices], places: Sequence[Hashable]) -> list[Indices]:
    """`places` has the start, and then the end of each step."""
    last = {place: i for i, place in enumerate(places)}
    kept, at = [], last[places[0]]
    while at < len(steps):
        kept.append(steps[at])
        at = last[places[at + 1]]
    return kept


class Matcher:
    """Matches any number of lines to one scenario's roads."""

    def __init__(self, scenario: Scenario, plane: Plane) -> None:
        self._plane, self._driver, self.roads = plane, Driver(scenario), RoadMap(scenario, plane)

    def _steps(self, path: Indices) -> list[Indices]:
        return np.split(path, np.flatnonzero(self.roads.opens[path])[1:])

    def _simple(self, path: Indices) -> Indices:
        """A lawful path that visits no node twice."""
        steps = self._steps(path)
        nodes = [self.roads.tail[path[0]], *(self.roads.head[step[-1]] for step in steps)]
        return np.concatenate(_without_loops(steps, nodes))

    def _breaches(self, path: Indices, shipment: Shipment) -> list[tuple[Indices, str]]:
        """Each time that a path leaves the lawful roads: its pieces until it returns, and what it does."""
        roads, breaches = self.roads, []
        for at in np.flatnonzero(roads.kind[path] == LEAVING).tolist():
            run = path[at : at + 1 + int(np.argmax(roads.kind[path[at + 1 :]] > LEAVING))]
            around = [
                piece for piece in path[max(0, at - 1) : at + len(run) + 2] if roads.kind[piece] <= GROUND
            ]
            breaches.append((run, self._breach(run, around, shipment)))
        return breaches

    def _breach(self, run: Indices, around: Sequence[int], shipment: Shipment) -> str:
        roads, driver = self.roads, self._driver
        for piece in run[1:].tolist():
            link, where = roads.leg_at(piece).link, self._plane.position(roads.starts[piece])
            if closure := driver.closure(link, shipment.material):
                return f"follows {driver.link(link)}, which is closed to {closure}, at {where}"
            if roads.arc[roads.stretch[piece]] < 0:
                return f"follows the one-way {driver.link(link)} the wrong way, at {where}"
        before, after = (driver.link(roads.leg_at(piece).link) for piece in (around[0], around[-1]))
        where = self._plane.position(roads.starts[run[0]])
        return f"goes from {before} to {after} at {where}, which the scenario does not allow"

    def _lawful(self, free: Indices, lawful: Indices | None, shipment: Shipment) -> tuple[Indices, list[str]]:
        """The lawful path, if it is the same road as the free one wherever that breaks a rule."""
        roads, breaches = self.roads, self._breaches(free, shipment)
        if lawful is None:
            raise InputError([Problem(f"the line {breach}") for _, breach in breaches])
        # A turn into a yard and out again breaks rules, but says nothing of the way that the trip takes.
        steps = self._steps(free)
        places = [
            tuple(point.round(3)) for point in (roads.starts[free[0]], *(roads.ends[s[-1]] for s in steps))
        ]
        onward = np.concatenate([free[:0], *_without_loops(steps, places)])
        course, taken = Polyline(roads.course(lawful)), Polyline(roads.course(free))
        faults, doubts, astray = [], [], course.middles[taken.nearest(course.middles)[0] > SAME_ROAD]
        starts = roads.starts[[run[0] for run, _ in breaches]]
        blamed = {int(np.hypot(*(starts - point).T).argmin()) for point in astray}
        for i, (run, breach) in enumerate(breaches):
            driven = np.intersect1d(run, onward)
            if i in blamed or (len(driven) and course.nearest(roads.middles[driven])[0].max() > SAME_ROAD):
                faults.append(Problem(f"the line {breach}"))
            else:
                doubts.append(f"the line {breach}; the lawful way beside it is taken instead")
        if faults:
            raise InputError(faults)
        return lawful, doubts

    def match(self, points: Floats, shipment: Shipment) -> Match:
        """The route of a line that runs from the shipment's origin to its destination.

        Raises:
            InputError: If the line does not follow the roads, or follows some that the load may not drive.
        """
        roads, sites = self.roads, (shipment.origin, shipment.destination)
        ends = roads.vertex[sites[0]], roads.vertex[sites[1]]
        lawful = roads.open_to(shipment.material)

        def path_of(noise: float, free: bool) -> Indices | None:
            line = np.vstack([roads.places[sites[0]], without_stops(points, noise), roads.places[sites[1]]])
            return likeliest_path(roads, lawful | (free & (roads.kind != LAWFUL)), line, ends, noise)

        if (path := path_of(FIRST_NOISE, True)) is None:
            raise InputError(f"no road near the line joins {quoted(sites[0])} to {quoted(sites[1])}")
        noise = noise_of(points, roads.course(path))
        if not 0.8 < noise / FIRST_NOISE < 1.25 and (again := path_of(noise, True)) is not None:
            path = again
        doubts: list[str] = []
        if (roads.kind[path] != LAWFUL).any():
            # A line that fits no road at all should be told so, not blamed for what the guess runs into.
            fit_of(points, path, noise, roads, self._plane, self._driver)
            path, doubts = self._lawful(path, path_of(noise, False), shipment)
        simple = self._simple(path)
        if (loops := roads.lengths[path].sum() - roads.lengths[simple].sum()) > MAX_DISTANCE:
            where = self._plane.position(
                roads.starts[next(p for p, q in zip(path, [*simple, -1], strict=False) if p != q)]
            )
            doubts.append(
                f"the line comes back to where it has been, first at {where}; a route visits no node twice, "
                f"so {self._plane.shown(loops)} are left out, with their cost and risk"
            )
        fit, strays = fit_of(points, simple, noise, roads, self._plane, self._driver)
        links = tuple(roads.leg_at(piece).link for piece in simple[roads.opens[simple]])
        return Match(links, fit, doubts + strays)
