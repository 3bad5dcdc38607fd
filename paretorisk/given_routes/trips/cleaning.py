"""Putting a line on the plane, without the fixes that no truck can have made."""

from itertools import pairwise

import numpy as np

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError
from paretorisk.files.findings import Findings
from paretorisk.given_routes.given import GivenLine
from paretorisk.given_routes.matching.plane import Plane, norms
from paretorisk.given_routes.matching.polyline import runs
from paretorisk.given_routes.matching.road_map import RoadMap
from paretorisk.given_routes.trips.sites import AT_SITE, SITE_REACH, Sites
from paretorisk.wording import count

_LEAP, _SPIKE = 2.0, 10.0
"""A jump this many times the line's usual step is wild: if too fast or off the map, and in any case."""

_TOP_SPEED = 55.0
"""In metres a second: 200 km/h."""


def _wild(fixes: Floats, roads: RoadMap, sites: Sites, metres: float) -> Flags:
    """Fixes that the line jumps to and back from. It may stay there, or jump about off the map."""
    points, chords = fixes[:, :2], norms(np.diff(fixes, axis=0))
    seconds, wild = np.abs(np.diff(fixes[:, 2])), np.zeros(len(fixes), bool)
    too_fast, is_jump = (seconds > 0) & (chords * metres > _TOP_SPEED * seconds), chords > SITE_REACH
    off_map = roads.distances(points) > SITE_REACH
    steps = chords[~(off_map[:-1] | off_map[1:])]
    usual = np.quantile(steps, 0.75, method="lower") if len(steps) else np.inf
    for start, stop in [*pairwise([0, *(np.flatnonzero(is_jump) + 1).tolist(), len(fixes)]), *runs(off_map)]:
        jumps = [i for i in (start - 1, stop - 1) if 0 <= i < len(chords)]
        travel = np.diff(points[start:stop], axis=0)[~is_jump[start : stop - 1]].cumsum(axis=0)
        if not jumps or not is_jump[jumps].all() or norms(travel).max(initial=0) > AT_SITE:
            continue
        is_inner, jump = len(jumps) == 2, chords[jumps].min()
        bridge = np.hypot(*(points[stop] - points[start - 1])) if is_inner else 0.0
        if jump < _LEAP * max(usual, bridge):
            continue
        # A line with few points may well jump to a site, and may start or end with a jump.
        at_site = sites.distances(points[start:stop]).min() < SITE_REACH
        is_impossible = too_fast[jumps].all() and (is_inner or not at_site)
        is_spike = is_inner and jump > _SPIKE * usual and not at_site
        wild[start:stop] |= off_map[start:stop].all() or is_impossible or is_spike
    return wild


def cleaned(line: GivenLine, plane: Plane, roads: RoadMap, sites: Sites, findings: Findings) -> GivenLine:
    """The line with its parts on the plane. Raises `InputError` if it lies nowhere near the roads."""
    fixes = np.vstack(line.parts)
    part = np.arange(len(line.parts)).repeat([len(each) for each in line.parts])
    kept = plane.is_position(fixes[:, :2], line.crs)
    flat = np.column_stack([plane.of_line(fixes[kept, :2], line.crs), fixes[kept, 2]])
    if (distance := roads.distances(flat[:, :2]).min()) > SITE_REACH:
        raise InputError(f"the line lies {plane.shown(distance)} from the nearest road; {plane.advice}")
    wild = _wild(flat, roads, sites, plane.measured(1))
    kept[kept] = ~wild
    if not kept.all():
        x, y = fixes[kept.argmin(), :2]
        line.route.source.doubt(
            findings,
            f"left out {count(int((~kept).sum()), 'point')} where the truck cannot have been; the first is "
            f"at {y:.7g}, {x:.7g}",
        )
    return line._replace(parts=np.split(flat[~wild], np.flatnonzero(np.diff(part[kept])) + 1))
