"""From one line to one route: the likeliest, unless the line breaks a rule of the road."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.errors import InputError, Problem
from paretorisk.files.findings import quoted
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.matching.breaches import breaches_of, judged, outside_loops
from paretorisk.given_routes.matching.fit import MOST_UNMATCHED, Fit
from paretorisk.given_routes.matching.likelihood import likeliest, traced
from paretorisk.given_routes.matching.noise import SNAPPED_NOISE, assumed_noise, scatter_of, without_stops
from paretorisk.given_routes.matching.plane import MAX_DISTANCE, Plane
from paretorisk.given_routes.matching.road_map import LAWFUL, LEAVING, RoadMap
from paretorisk.given_routes.matching.trellis import TrellisSearch
from paretorisk.scenario import Scenario, Shipment

_BREACH_COST, _SUSPECTED_BREACH_COST = 12.0, 2.0
"""For breaking a rule: more than noise gains by it, unless no lawful way fits the line."""

_FIRST_NOISE = 15.0
_LIKE_NOISE = 1.25
"""A second search is needless if the noise turns out within this factor of what the first assumed."""

ABOUT_EQUAL = 2.0
"""Another way fits about equally if it costs no more than this above the best."""

_MOST_RIVALS = 200


class Fork(NamedTuple):
    """A place where another way fits about equally.

    Attributes:
        taken, other: The links that only the matched route has, and those that only the other way has.
        links: The whole route by the other way.
    """

    place: str
    taken: tuple[str, ...]
    other: tuple[str, ...]
    links: tuple[str, ...]


class Match(NamedTuple):
    """A line's route, and what a user should look at. Distances are in the plane's `unit`.

    Attributes:
        typical: The median distance from the line's points to the route.
        farthest: The largest.
        strays: The largest distance from the route to the line.
    """

    links: tuple[str, ...]
    typical: float
    farthest: float
    strays: float
    doubts: list[str]
    forks: list[Fork]


class _Found(NamedTuple):
    search: TrellisSearch
    fit: Fit


class Matcher:
    """Matches any number of lines to one scenario's roads."""

    def __init__(self, scenario: Scenario, plane: Plane) -> None:
        self._plane, self._driver = plane, Driver(scenario)
        self.roads = RoadMap(scenario, plane, self._driver)

    def _usable(self, fit: Fit) -> Fit:
        if fit.unmatched > MOST_UNMATCHED:
            raise InputError(
                f"the line does not follow the roads from the origin to the destination: {fit.unmatched:.0%} "
                f"is over {self._plane.shown(MAX_DISTANCE)} off; "
                f"{'; '.join(fit.doubts(self._plane, self._driver))}. Mend the line, or raise --max-distance"
            )
        return fit

    def _simple(self, path: Indices, doubts: list[str]) -> Indices:
        roads = self.roads
        kept = outside_loops(path, roads, [*roads.tail[path].tolist(), int(roads.head[path[-1]])])
        loops = np.delete(path, kept)
        if (length := roads.lengths[loops].sum()) > MAX_DISTANCE:
            where = self._plane.position(roads.starts[loops[0]])
            doubts.append(
                f"the line comes back to where it has been, first at {where}; a route visits no node twice, "
                f"so {self._plane.shown(length)} are left out, with their cost and risk"
            )
        return path[kept]

    def _links(self, path: Indices) -> tuple[str, ...]:
        return tuple(self.roads.leg_at(piece).link for piece in path[self.roads.opens[path]])

    def _forks(self, search: TrellisSearch, path: Indices) -> Iterator[Fork]:
        roads, seen = self.roads, {frozenset(self.roads.road[path].tolist())}
        for rival in islice(search.rivals(ABOUT_EQUAL), _MOST_RIVALS):
            way = self._simple(rival, [])
            if (driven := frozenset(roads.road[way].tolist())) not in seen:
                seen.add(driven)
                taken, other = (
                    a[~np.isin(roads.road[a], roads.road[b])] for a, b in ((path, way), (way, path))
                )
                place = self._plane.position(roads.starts[np.r_[taken, other][0]])
                yield Fork(place, self._links(taken), self._links(other), self._links(way))

    def _found(self, points: Floats, search: TrellisSearch | None) -> _Found | None:
        return None if search is None else _Found(search, Fit(points, search.path, self.roads))

    def _fit(self, points: Floats, shipment: Shipment, noise: float, breach_cost: float) -> _Found | None:
        """The likeliest path, at this cost for each time that it leaves the lawful roads."""
        roads, sites = self.roads, (shipment.origin, shipment.destination)
        tolls = np.where(roads.kind == LEAVING, breach_cost, 0.0)
        barred = (roads.kind == LAWFUL) | math.isinf(breach_cost)
        tolls[barred & ~roads.open_to(shipment.material)] = np.inf
        line = np.vstack([roads.places[sites[0]], without_stops(points, noise), roads.places[sites[1]]])
        search = likeliest(roads, tolls, line, (roads.vertex[sites[0]], roads.vertex[sites[1]]), noise)
        return self._found(points, search)

    def _breaches(self, free: Fit, lawful: Fit | None, material: str, *, every: bool) -> list[str]:
        """The breaches that the line leaves in doubt. Raises `InputError` with any that it does not.

        Unless `every` one is asked for, they are those that the lawful path goes out of its way to avoid.
        """
        breaches = breaches_of(free.path, material, self.roads, self._plane, self._driver)
        sure, gone_round = (
            judged(breaches, free, lawful, self.roads) if lawful and breaches else (breaches, [])
        )
        if sure:
            raise InputError(Problem(breach.words) for breach in sure)
        lawfully = "or it takes the lawful way beside it or round it, as is assumed"
        return [f"either {breach.words}, {lawfully}" for breach in (breaches if every else gone_round)]

    def match(self, points: Floats, shipment: Shipment) -> Match:
        """The route of a line that runs from the shipment's origin to its destination.

        Raises:
            InputError: If the line does not follow the roads, or follows some that the load may not drive.
        """
        roads, material = self.roads, shipment.material
        first = SNAPPED_NOISE if scatter_of(roads.distances(points)) <= SNAPPED_NOISE else _FIRST_NOISE
        if (best := self._fit(points, shipment, first, _BREACH_COST)) is None:
            sites = f"{quoted(shipment.origin)} to {quoted(shipment.destination)}"
            raise InputError(f"no road near the line joins node {sites}")
        scatter = scatter_of(best.fit.off)
        noise, doubts = first if first == SNAPPED_NOISE else assumed_noise(scatter), list[str]()
        if max(noise / first, first / noise) > _LIKE_NOISE:
            best = self._fit(points, shipment, noise, _BREACH_COST) or best
        ends = roads.vertex[shipment.origin], roads.vertex[shipment.destination]
        search = traced(roads, roads.open_to(material), points, ends, max(scatter, SNAPPED_NOISE))
        exact = self._found(points, search)
        if (roads.kind[best.fit.path] != LAWFUL).any():
            # A line that fits no road at all should be told so, not blamed for what the guess runs into.
            free, lawful = self._usable(best.fit), exact or self._fit(points, shipment, noise, math.inf)
            doubts, best = (
                self._breaches(free, lawful.fit if lawful else None, material, every=True),
                lawful or best,
            )
        search, fit = best = exact or best
        if fit.far_points.any() or fit.far_route.any():
            # Few points, or none as in a tunnel, cannot outweigh the usual cost of a breach.
            suspect = self._fit(points, shipment, noise, _SUSPECTED_BREACH_COST) or best
            doubts += [d for d in self._breaches(suspect.fit, fit, material, every=False) if d not in doubts]
        fit = self._usable(Fit(points, self._simple(fit.path, doubts), roads))
        doubts += fit.doubts(self._plane, self._driver)
        distances = np.median(fit.off), fit.off.max(), fit.strays.max()
        typical, farthest, strays = map(self._plane.measured, distances)
        return Match(
            self._links(fit.path), typical, farthest, strays, doubts, list(self._forks(search, fit.path))
        )
