"""A scenario's junctions as a driver meets them: which way each road leaves, and the roundabouts."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from paretorisk.analysis.degrees import KM_PER_DEGREE
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses, Leg
from paretorisk.analysis.sites import degrees_of
from paretorisk.scenario import Point, Scenario
from paretorisk.turning import RING, SIGHT, Arm, Passage, angle, arms_in, exit_number, nearest, passage
from paretorisk.what_ifs.naming import junction_of, stretch_of

WINDING = 1.5
"""A link without a shape that is so many times as long as it is drawn may leave its ends in any direction."""

SAME_ROAD = 35
"""Degrees. A link that is further from all of a junction's arms was added since those were noted."""

LONGEST_RING, MOST_RING_LINKS = 500.0, 16
"""Metres and links, of a roundabout that is known only by its shape."""

ROUND = 0.85
"""Its least area, as a share of that of a circle of its length. A square block has 0.79."""


def _reversed(leg: Leg) -> Leg:
    return Leg(leg.link, leg.end, leg.start, not leg.backwards)


def _length(line: Floats) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())


class Junctions:
    """What is not known is None. Build it once, then ask for any number of routes."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._courses = scenario, kept_with(scenario, Courses)
        self._to_degrees = kept_with(scenario, degrees_of)
        self._metres, self.bearing = cache(self._line_in_metres), cache(self._bearing)
        self._rings: dict[Leg, bool] = {}

    @property
    def knows_north(self) -> bool:
        """Whether bearings are those of the compass. Plain x and y tell only left from right."""
        return self._to_degrees is not None

    def _flat(self, points: Sequence[Point]) -> Floats:
        """East and north of the first point: in metres, if north is known."""
        line = np.array(points, np.float64)
        if self._to_degrees is None:
            return np.asarray(line - line[0])
        line = self._to_degrees(line)
        apart = (line - line[0] + 180) % 360 - 180
        return np.asarray(apart * (math.cos(math.radians(line[0, 1])), 1) * 1000 * KM_PER_DEGREE)

    def _line_in_metres(self, leg: Leg) -> Floats | None:
        points, km = self._courses.line(leg), self._scenario.lengths.get(leg.link)
        if not leg.start or len(points) < 2 or not (drawn := _length(line := self._flat(points))) > 0:
            return None
        if self.knows_north:
            is_winding = len(points) == 2 and km is not None and 1000 * km > WINDING * drawn + SIGHT
            return None if is_winding else line
        # With no scale at all, a tenth of the link is taken to be in sight.
        return line * (1000 * km if km else 10 * SIGHT) / drawn

    def _bearing(self, leg: Leg) -> float | None:
        """In which a leg sets out."""
        if (line := self._metres(leg)) is None:
            return None
        along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
        east, north = (np.interp(SIGHT, along, column) for column in line.T)
        return math.degrees(math.atan2(east, north)) % 360

    def angle_after(self, leg: Leg, point: Point) -> float | None:
        """At which a point lies from the end of a leg."""
        if (back := self.bearing(_reversed(leg))) is None:
            return None
        east, north = self._flat([self._courses.line(leg)[-1], point])[1]
        return angle(back + 180, math.degrees(math.atan2(east, north)))

    @cached_property
    def _leaving(self) -> dict[str, list[Leg]]:
        """By junction, whatever its copies."""
        leaving = defaultdict(list)
        for link in self._scenario.links:
            leg = Leg(link.id, link.source, link.target, False)
            for each in (leg, _reversed(leg)) if link.two_way else (leg,):
                leaving[junction_of(each.start)].append(each)
        return dict(leaving)

    def _closes_ring(self, legs: list[Leg], metres: float) -> bool:
        """Whether one-way legs can be continued to a small round loop."""
        line = self._metres(legs[-1])
        if line is None or (metres := metres + _length(line)) > LONGEST_RING or len(legs) > MOST_RING_LINKS:
            return False
        here = junction_of(legs[-1].end)
        if here == junction_of(legs[0].start):
            loop = self._flat([point for leg in legs for point in self._courses.line(leg)])
            area = abs(loop[:-1, 0] @ loop[1:, 1] - loop[1:, 0] @ loop[:-1, 1]) / 2
            return bool(4 * math.pi * area > ROUND * _length(loop) ** 2)
        if any(here == junction_of(leg.start) for leg in legs):
            return False
        onward = {junction_of(leg.end): leg for leg in self._leaving.get(here, ()) if self._may_circle(leg)}
        return any(self._closes_ring([*legs, leg], metres) for leg in onward.values())

    def _may_circle(self, leg: Leg) -> bool:
        """Whether it is one-way: nothing leads back along its line."""
        back = self._courses.line(_reversed(leg))
        return all(self._courses.line(each) != back for each in self._leaving.get(junction_of(leg.end), ()))

    def is_ring(self, leg: Leg) -> bool:
        """Whether it is part of a roundabout: by the scenario's word, or for want of that by its shape."""
        scenario = self._scenario
        if scenario.roundabouts or not (self.knows_north or scenario.lengths):
            return leg.link in scenario.roundabouts
        if leg not in self._rings:
            self._rings[leg] = self._may_circle(leg) and self._closes_ring([leg], 0)
        return self._rings[leg]

    def _arm(self, leg: Leg, way: str, driven: Leg) -> Arm | None:
        bearing = self.bearing(leg)
        kind = RING if self.is_ring(driven) else self._scenario.road_classes.get(leg.link, "")
        return None if bearing is None else Arm(bearing, way, kind)

    def _from_links(self, arriving: Leg, leaving: Leg, back: Arm, on: Arm) -> Passage:
        """A road of unknown bearing still makes a junction."""
        own, arms = {stretch_of(arriving.link), stretch_of(leaving.link)}, {}
        for leg in self._leaving.get(junction_of(leaving.start), ()):
            arm = self._arm(leg, "out", leg) or Arm(math.nan, "out", "")
            if stretch_of(leg.link) not in own and arm.bearing not in (back.bearing, on.bearing):
                arms[arm.bearing] = arm
        return Passage(back, on, list(arms.values()))

    def through(self, arriving: Leg, leaving: Leg) -> Passage | None:
        """The way from one leg to the next, past the roads on the ground if the scenario has noted those."""
        back, on = self._arm(_reversed(arriving), "in", arriving), self._arm(leaving, "out", leaving)
        if back is None or on is None:
            return None
        arms = arms_in(self._scenario.arms.get(leaving.start, ""))
        if (first := _recorded(arms, back, "out")) and (second := _recorded(arms, on, "in")):
            return passage(arms, first, second)
        return self._from_links(arriving, leaving, back, on)

    def exit_taken(self, legs: Sequence[Leg]) -> int | None:
        """Counted from the first leg, which enters a roundabout, to the last, which leaves it."""
        if not self._scenario.roundabouts:
            return None
        noted, junctions = self._scenario.arms, []
        for arriving, leaving in pairwise(legs):
            if (way := self.through(arriving, leaving)) is None:
                return None
            is_end = way.back.kind != RING or way.on.kind != RING
            if leaving.start in noted or way.others or is_end:
                junctions.append(way)
        return exit_number(junctions)


def _recorded(arms: Sequence[Arm], drawn: Arm, unless: str) -> Arm | None:
    """The arm that a link stands for, of those whose way is not `unless`."""
    alike = [arm for arm in arms if arm.way != unless and (arm.kind == RING) == (drawn.kind == RING)]
    # A small ring bends too fast for its bearings to agree, and has no other arm to be confused with.
    if drawn.kind != RING:
        alike = [arm for arm in alike if abs(angle(arm.bearing, drawn.bearing)) <= SAME_ROAD]
    return nearest([arm for arm in alike if arm.kind == drawn.kind] or alike, drawn.bearing)
