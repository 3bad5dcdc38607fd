"""The lines of a file as routes: whose each is, which way it runs, and what it is matched to."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.given_routes.given import GivenLine, GivenRoute
from paretorisk.given_routes.matching import Match, Matcher
from paretorisk.given_routes.plane import MAX_DISTANCE, Plane
from paretorisk.given_routes.plans import unknown_shipment
from paretorisk.given_routes.tracks import joined
from paretorisk.scenario import Scenario, Shipment
from paretorisk.wording import count

_SITE_REACH = 10 * MAX_DISTANCE
"""A line with no name belongs to a shipment whose sites are this near its ends. Depots lie off the road."""


class _Lines:
    def __init__(self, scenario: Scenario, crs: str | None, max_distance: float | None) -> None:
        self._scenario, self._crs = scenario, crs
        self.plane = Plane(scenario, max_distance)
        self._matcher = Matcher(scenario, self.plane)
        self.roads = self._matcher.roads
        self._shipments = {shipment.id: shipment for shipment in scenario.shipments}
        self._matches: dict[tuple[bytes, str, str, str], Match] = {}

    def named(self, line: GivenLine) -> str:
        """The shipment that a line names, if any."""
        return line.route.shipment or (line.name if line.name in self._shipments else "")

    def parts(self, line: GivenLine) -> list[Floats]:
        """A line's parts on the plane. Raises `InputError` if it lies nowhere near the roads."""
        xy = np.vstack(line.parts)
        points = self.plane.of_line(xy, self._crs)
        if (distance := self.roads.distances(points).min()) > _SITE_REACH:
            advice = "is it the right file, with x or longitude first?"
            if not self._scenario.crs:
                advice = "the scenario has no crs, so the line must be in the same coordinates as its nodes"
            raise InputError(f"the line lies {self.plane.shown(distance)} from the nearest road; {advice}")
        return np.split(points, np.cumsum([len(part) for part in line.parts])[:-1])

    def oriented(
        self, line: GivenLine, parts: list[Floats], shipment: Shipment
    ) -> tuple[Floats, bool, float]:
        """The points from origin to destination, whether that is backwards, and how far the ends miss."""
        for site in (shipment.origin, shipment.destination):
            if site not in self.roads.vertex:
                raise InputError(f"no road at node {quoted(site)} has coordinates")
        origin, destination = self.roads.places[shipment.origin], self.roads.places[shipment.destination]
        points = np.vstack(parts) if line.in_order or len(parts) == 1 else joined(parts, origin)
        ahead, back = (
            math.dist(points[first], origin) + math.dist(points[last], destination)
            for first, last in ((0, -1), (-1, 0))
        )
        return (points[::-1], True, back) if back < ahead else (points, False, ahead)

    def owners(self, line: GivenLine, parts: list[Floats], taken: set[str]) -> list[Shipment]:
        """The shipment that a line names, or else all between the sites nearest its ends that have none."""
        if name := self.named(line):
            if name not in self._shipments:
                raise InputError(unknown_shipment(name, self._scenario))
            return [self._shipments[name]]
        ways = {s: self.oriented(line, parts, s)[1:] for s in self._shipments.values()}
        least = min(miss for _, miss in ways.values())
        if least > 2 * _SITE_REACH:
            raise InputError(
                "the line names no shipment, and its ends are not near the origin and destination of any; "
                "give it a shipment property, or a shipment's id as its name"
            )
        nearest = [s for s, (_, miss) in ways.items() if miss <= least + 1e-6]
        nearest = [s for s in nearest if s.id not in taken] or nearest
        return [s for s in nearest if not ways[s][0]] or nearest

    def match(self, points: Floats, shipment: Shipment) -> tuple[Match, bool]:
        """A line's match, and whether it is new: the plans of a front share most of their routes."""
        key = points.tobytes(), shipment.origin, shipment.destination, shipment.material
        if is_new := key not in self._matches:
            self._matches[key] = self._matcher.match(points, shipment)
        return self._matches[key], is_new


def _summary(fits: Sequence[Mapping[str, Any]], plane: Plane) -> str:
    typical = plane.worded(float(np.median([fit["typical"] for fit in fits])))
    farthest = plane.worded(max(fit["farthest"] for fit in fits))
    doubted = sum(bool(fit["doubts"]) for fit in fits)
    return (
        f"matched {count(len(fits), 'line')} to the roads, with points typically {typical} and at most "
        f"{farthest} from their routes" + (f"; the fit of {doubted} is in doubt" if doubted else "")
    )


def matched_routes(
    scenario: Scenario,
    given: Sequence[GivenLine],
    crs: str | None,
    max_distance: float | None,
    findings: Findings,
) -> tuple[list[GivenRoute], list[dict[str, Any]], str]:
    """The routes of some lines, a record of each fit, and a summary. Raises `InputError` with every fault."""
    lines, routes, fits = _Lines(scenario, crs, max_distance), [], []
    if lines.roads.unplaced:
        findings.doubt(f"no line can be matched to {count(lines.roads.unplaced, 'link')} without coordinates")
    taken: dict[str, set[str]] = defaultdict(set)
    for line in given:
        taken[line.route.plan].add(lines.named(line))
    for line in given:
        source, whose = line.route.source, ""
        try:
            parts = lines.parts(line)
            owners = lines.owners(line, parts, taken[line.route.plan])
            if len(owners) > 1:
                names = ", ".join(quoted(shipment.id) for shipment in owners)
                source.doubt(findings, f"the line names no shipment, and is taken for each of {names}")
            for shipment in owners:
                whose = f"shipment {quoted(shipment.id)}: "
                points, backwards, _ = lines.oriented(line, parts, shipment)
                match, is_new = lines.match(points, shipment)
                for doubt in match.doubts if is_new else ():
                    source.doubt(findings, whose + doubt)
                routes.append(line.route._replace(shipment=shipment.id, links=match.links))
                fit: dict[str, Any] = {"line": source.label, "plan": line.route.plan, "shipment": shipment.id}
                fit |= {"points": len(points), "backwards": backwards, "unit": lines.plane.unit}
                fits.append(fit | {key: value for key, value in match._asdict().items() if key != "links"})
        except InputError as error:
            for problem in error.problems:
                source.error(findings, whose + problem.cause)
    findings.settle()
    return routes, fits, _summary(fits, lines.plane)
