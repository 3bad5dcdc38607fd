"""The lines of a file as plans, with how well each trip fits its route."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.given_routes.forks import ForkWeigher
from paretorisk.given_routes.given import GivenLine, GivenRoute
from paretorisk.given_routes.matching.matcher import Match, Matcher
from paretorisk.given_routes.matching.plane import Plane
from paretorisk.given_routes.plans import scored_plans
from paretorisk.given_routes.trips.owners import Drive, TripFinder
from paretorisk.plan import Plan
from paretorisk.scenario import Scenario
from paretorisk.wording import count


def _summary(fits: Sequence[Mapping[str, Any]], plane: Plane) -> str:
    typical = plane.worded(float(np.median([fit["typical"] for fit in fits])))
    farthest = plane.worded(max(fit["farthest"] for fit in fits))
    doubted = sum(bool(fit["doubts"]) for fit in fits)
    return (
        f"matched {count(len(fits), 'line')} to the roads, with points typically {typical} and at most "
        f"{farthest} from their routes" + (f"; the fit of {doubted} is in doubt" if doubted else "")
    )


def _matched(drives: Sequence[Drive], matcher: Matcher, findings: Findings) -> list[Match]:
    """Raises `InputError` with every fault. A line that several plans share is matched once."""
    matches, known = [], dict[tuple[bytes, str, str, str], Match]()
    for route, shipment, points, _ in drives:
        key = points.tobytes(), shipment.origin, shipment.destination, shipment.material
        try:
            if key not in known:
                known[key] = matcher.match(points, shipment)
            matches.append(known[key])
        except InputError as error:
            for problem in error.problems:
                route.source.error(findings, f"shipment {quoted(shipment.id)}: {problem.cause}")
    findings.settle()
    return matches


def matched_plans(
    scenario: Scenario,
    lines: Sequence[GivenLine],
    labels: Sequence[str],
    max_distance: float | None,
    findings: Findings,
) -> tuple[list[Plan], list[dict[str, Any]], str]:
    """A plan for each label, a record of each trip's fit, and a summary."""
    matcher = Matcher(scenario, plane := Plane(scenario, max_distance))
    if matcher.roads.unplaced:
        findings.doubt(
            f"no line can be matched to {count(matcher.roads.unplaced, 'link')} without coordinates"
        )
    finder, by_plan = TripFinder(scenario, plane, matcher.roads, findings), defaultdict(list)
    for line in lines:
        by_plan[line.route.plan].append(line)
    drives = [drive for own in by_plan.values() for drive in finder.drives(own)]
    matches = _matched(drives, matcher, findings)
    routes: list[GivenRoute] = [d.route._replace(links=m.links) for d, m in zip(drives, matches, strict=True)]
    said = set[tuple[int, str]]()

    def say(route: GivenRoute, match: Match, doubts: Sequence[str], kind: str) -> None:
        if (id(match), kind) not in said:
            said.add((id(match), kind))
            for doubt in doubts:
                route.source.doubt(findings, f"shipment {quoted(route.shipment)}: {doubt}")

    for route, match in zip(routes, matches, strict=True):
        say(route, match, match.doubts, "fit")
    plans = dict(zip(labels, scored_plans(scenario, routes, labels, findings), strict=True))
    weigher, fits = cache(lambda: ForkWeigher(scenario, routes)), []
    for drive, route, match in zip(drives, routes, matches, strict=True):
        forks, doubts = weigher().weighed(plans[route.plan], route, match.forks) if match.forks else ([], [])
        say(route, match, doubts, "forks")
        fit: dict[str, Any] = {"line": route.source.label, "plan": route.plan, "shipment": route.shipment}
        fit |= {"points": len(drive.points), "backwards": drive.backwards, "unit": plane.unit}
        fit |= {"typical": match.typical, "farthest": match.farthest, "strays": match.strays}
        fits.append(fit | {"doubts": [*match.doubts, *doubts], "forks": forks})
    findings.settle()
    return list(plans.values()), fits, _summary(fits, plane)
