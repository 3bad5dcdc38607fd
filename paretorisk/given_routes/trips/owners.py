"""Whose trips the lines of one plan hold, and saying what is left out."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.given_routes.given import GivenLine, GivenRoute
from paretorisk.given_routes.matching.plane import Plane, norms
from paretorisk.given_routes.matching.road_map import RoadMap
from paretorisk.given_routes.plans import unknown_shipment
from paretorisk.given_routes.reading.cell_ids import KnownIds
from paretorisk.given_routes.trips.cleaning import cleaned
from paretorisk.given_routes.trips.cutting import TripSpan, trips_in, whole_trip
from paretorisk.given_routes.trips.joining import in_order, joined
from paretorisk.given_routes.trips.sites import AT_SITE, SITE_REACH, Sites
from paretorisk.scenario import Scenario, Shipment
from paretorisk.tables.times import DAY
from paretorisk.what_ifs.naming import listed

_NO_TRIP = (
    "the line names no shipment, and runs from the origin to the destination of none; if it should, give it "
    "a shipment property, or a shipment's id as its name"
)


class Drive(NamedTuple):
    """The points of one trip from origin to destination, and whether the line has them backwards."""

    route: GivenRoute
    shipment: Shipment
    points: Floats
    backwards: bool


class _CutLine(NamedTuple):
    """A line's fixes, reversed if it runs backwards, and its trips. `is_sure` if it visits the sites."""

    line: GivenLine
    fixes: Floats
    trips: list[TripSpan]
    backwards: bool
    is_sure: bool


def _time(fix: Floats) -> str:
    """Empty if it has none. The times of a line that is read backwards are negative."""
    seconds = abs(fix[2])
    with suppress(ValueError, OverflowError, OSError):
        return f"{datetime.fromtimestamp(seconds, UTC):{'%H:%M' if seconds < 2 * DAY else '%Y-%m-%d %H:%M'}}"
    return ""


class TripFinder:
    """Finds trips in the lines of one file, plan by plan."""

    def __init__(self, scenario: Scenario, plane: Plane, roads: RoadMap, findings: Findings) -> None:
        self._scenario, self._plane, self._roads, self._findings = scenario, plane, roads, findings
        self._shipments = {shipment.id: shipment for shipment in scenario.shipments}
        self._ids = KnownIds(self._shipments, guarded=False)
        self._sites = cache(
            lambda name: Sites(
                scenario, [self._shipments[name]] if name else scenario.shipments, plane, roads
            )
        )

    def _named(self, line: GivenLine) -> str:
        """The shipment that a line names, if any."""
        name = self._ids.one(line.route.shipment or line.name)
        if name not in self._shipments and line.route.shipment:
            raise InputError(unknown_shipment(name, self._scenario))
        name = name if name in self._shipments else ""
        if not self._sites(name).shipments:
            raise InputError("no road at the shipment's origin or destination has coordinates")
        return name

    def _sites_of(self, line: GivenLine) -> Sites:
        return self._sites(line.route.shipment)

    def _cut(self, line: GivenLine) -> _CutLine:
        """A line is read backwards only if that gives surer trips."""
        sites = self._sites_of(line)
        ways = (fixes := in_order(line, sites)), fixes[::-1] * (1, 1, -1)
        found = [trips_in(way, sites) for way in ways]
        if is_sure := any(found):
            ranks = [
                min(((t.passes, t.miss // AT_SITE) for t in each), default=(np.inf, 0)) for each in found
            ]
            is_there_and_back = found[0] and found[1] and found[0][0].shipments == found[1][0].shipments
            backwards = ranks[1] < ranks[0] and not is_there_and_back
        else:
            found = [[whole_trip(way, sites)] for way in ways]
            backwards = found[1][0].miss < found[0][0].miss
        trips = found[backwards]
        if len(fixes) < 2 or not (is_sure or line.route.shipment or trips[0].miss <= 2 * SITE_REACH):
            trips = []
        return _CutLine(line, fixes[::-1] if backwards else fixes, trips, backwards, is_sure)

    def _is_spare(self, cut: _CutLine, served: set[str]) -> bool:
        """Whether it is a way back or a scrap beside a true trip of its shipment, and states no load."""
        route, is_drawn_for_it = cut.line.route, cut.line.route.shipment and not cut.line.directed
        is_odd = cut.backwards or (cut.line.directed and not cut.is_sure)
        has_trip = all(any(s.id in served for s in trip.shipments) for trip in cut.trips)
        return is_odd and has_trip and not (route.trucks or route.amount or is_drawn_for_it)

    def _say_rest(self, cut: _CutLine) -> None:
        """What lies before, between and after its trips."""
        fixes, spans, length, start = cut.fixes, [], 0.0, 0
        for first, last in [*((trip.first, trip.last) for trip in cut.trips), (len(fixes) - 1, 0)]:
            rest = fixes[start : first + 1, :2]
            if len(rest) and norms(rest - rest[0]).max() > AT_SITE:
                length += norms(np.diff(rest, axis=0)).sum()
                ends = (_time(fix) or self._plane.position(fix[:2]) for fix in fixes[[start, first]])
                spans.append("from " + " to ".join(ends))
            start = max(start, last)
        if spans:
            cut.line.route.source.doubt(
                self._findings,
                f"left out {self._plane.shown(length)} that lie on no trip from a shipment's origin to its "
                f"destination, such as the way back: {listed(spans)}",
            )

    def _drives(self, cut: _CutLine, taken: set[str], served: set[str]) -> Iterator[Drive]:
        line, source = cut.line, cut.line.route.source
        self._say_rest(cut)
        said = []
        if cut.trips[1:] and (line.route.trucks or line.route.amount):
            said.append(f"its trucks and amount count for each of its {len(cut.trips)} trips")
        for number, trip in enumerate(cut.trips, 1):
            hinted = [
                s for s in trip.shipments if re.search(rf"\b{re.escape(s.id)}\b", line.name, re.IGNORECASE)
            ]
            owners = hinted or [s for s in trip.shipments if s.id not in taken] or trip.shipments
            if len(owners) > 1:
                names = ", ".join(quoted(shipment.id) for shipment in owners)
                said.append(f"the line names no shipment, and is taken for each of {names}")
            if cut.backwards and (owners[0].id in served or np.isfinite(cut.fixes[0, 2])):
                said.append(
                    "runs from the destination to the origin, and counts as a loaded trip the other way"
                )
            which = _time(cut.fixes[trip.first]) or f"trip {number}"
            label = f"{source.label}, {which}" if cut.trips[1:] else source.label
            for shipment in owners:
                route = line.route._replace(source=source._replace(label=label), shipment=shipment.id)
                yield Drive(route, shipment, cut.fixes[trip.first : trip.last + 1, :2], cut.backwards)
        for cause in dict.fromkeys(said):
            source.doubt(self._findings, cause)

    def drives(self, given: Sequence[GivenLine]) -> list[Drive]:
        """The trips in one plan's lines. One with none is an error if it states a load, or is alone."""
        findings, lines, strays = self._findings, [], []
        for line in given:
            try:
                named = line._replace(route=line.route._replace(shipment=self._named(line)))
                lines.append(cleaned(named, self._plane, self._roads, self._sites_of(named), findings))
            except InputError as error:
                strays.append((line, str(error)))
        cuts = [self._cut(line) for line in joined(lines, self._sites_of)]
        strays += [(cut.line, _NO_TRIP) for cut in cuts if not cut.trips and len(cut.fixes) > 1]
        strays += [(cut.line, "a line needs two points or more") for cut in cuts if len(cut.fixes) < 2]
        cuts = [cut for cut in cuts if cut.trips]
        for line, cause in strays:
            is_meant = line.route.shipment and (
                not line.directed or self._ids.one(line.route.shipment) not in self._shipments
            )
            if not cuts or is_meant or line.route.trucks or line.route.amount:
                line.route.source.error(findings, cause)
            else:
                line.route.source.doubt(findings, f"is left out: {cause}")
        served = {s.id for c in cuts if c.is_sure and not c.backwards for t in c.trips for s in t.shipments}
        drives: list[Drive] = []
        taken = {cut.line.route.shipment for cut in cuts if not self._is_spare(cut, served)}
        for cut in cuts:
            if not self._is_spare(cut, served):
                drives += self._drives(cut, taken, served)
            elif cut.is_sure:
                cause = (
                    "is left out as the way back, from destination to origin; give it trucks if it is loaded"
                )
                cut.line.route.source.doubt(findings, cause)
            else:
                cut.line.route.source.doubt(findings, "is left out, as it does not join the shipment's sites")
        return drives
