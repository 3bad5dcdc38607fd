"""From one line to one route: the likeliest, unless the line breaks a rule of the road."""

import math
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.errors import InputError, Problem
from paretorisk.files.findings import quoted
from paretorisk.given_routes.breaches import beyond_doubt, breaches_of, outside_loops
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.fit import MOST_UNMATCHED, Fit
from paretorisk.given_routes.plane import MAX_DISTANCE, Plane
from paretorisk.given_routes.road_map import LAWFUL, LEAVING, RoadMap
from paretorisk.given_routes.tracks import SNAPPED_NOISE, assumed_noise, scatter_of, without_stops
from paretorisk.given_routes.trellis import likeliest_path, traced_path
from paretorisk.scenario import Scenario, Shipment
from paretorisk.what_ifs.naming import stretch_of
from paretorisk.wording import count

_BREACH_COST, _SUSPECTED_BREACH_COST = 12.0, 2.0
"""For breaking a rule: more than noise gains by it, unless no lawful way fits the line."""

_FIRST_NOISE = 15.0
_LIKE_NOISE = 1.25
"""A second search is needless if the noise turns out within this factor of what the first assumed."""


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


class Matcher:
    """Matches any number of lines to one scenario's roads."""

    def __init__(self, scenario: Scenario, plane: Plane) -> None:
        self._plane, self._driver, self._kept_off = plane, Driver(scenario), scenario.kept_off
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

    def _is_rival(self, twin: str, taken: str, material: str) -> bool:
        """A copy of the same stretch is no other road, and one that plans keep off yields to an open one."""
        yields = twin in self._kept_off and taken not in self._kept_off
        return not (yields or stretch_of(twin) == stretch_of(taken) or self._driver.closure(twin, material))

    def _twins(self, path: Indices, material: str) -> list[str]:
        roads, driver = self.roads, self._driver
        pairs = [
            (roads.legs[stretch].link, twin)
            for stretch in roads.stretch[path[roads.opens[path]]].tolist()
            for twin in roads.twins.get(stretch, ())
            if self._is_rival(twin, roads.legs[stretch].link, material)
        ]
        if not pairs:
            return []
        more = f", and likewise for {count(len(pairs) - 1, 'more pair')}" if pairs[1:] else ""
        taken, other = map(driver.link, pairs[0])
        return [f"no line can tell {taken} from {other}; the first is taken, as it costs no more{more}"]

    def _fit(self, points: Floats, shipment: Shipment, noise: float, breach_cost: float) -> Fit | None:
        """The likeliest path, at this cost for each time that it leaves the lawful roads."""
        roads, sites = self.roads, (shipment.origin, shipment.destination)
        tolls = np.where(roads.kind == LEAVING, breach_cost, 0.0)
        barred = (roads.kind == LAWFUL) | math.isinf(breach_cost)
        tolls[barred & ~roads.open_to(shipment.material)] = np.inf
        line = np.vstack([roads.places[sites[0]], without_stops(points, noise), roads.places[sites[1]]])
        path = likeliest_path(roads, tolls, line, (roads.vertex[sites[0]], roads.vertex[sites[1]]), noise)
        return None if path is None else Fit(points, path, roads)

    def _breaches(self, free: Fit, lawful: Fit | None, material: str) -> list[str]:
        """The breaches that the line leaves in doubt. Raises `InputError` with any that it does not."""
        breaches = breaches_of(free.path, material, self.roads, self._plane, self._driver)
        if sure := beyond_doubt(breaches, free, lawful, self.roads) if lawful and breaches else breaches:
            raise InputError(Problem(breach.words) for breach in sure)
        return [f"{breach.words}, or nearly so; the lawful way beside it is taken" for breach in breaches]

    def match(self, points: Floats, shipment: Shipment) -> Match:
        """The route of a line that runs from the shipment's origin to its destination.

        Raises:
            InputError: If the line does not follow the roads, or follows some that the load may not drive.
        """
        roads, material = self.roads, shipment.material
        first = SNAPPED_NOISE if scatter_of(roads.distances(points)) <= SNAPPED_NOISE else _FIRST_NOISE
        if (fit := self._fit(points, shipment, first, _BREACH_COST)) is None:
            sites = f"{quoted(shipment.origin)} to {quoted(shipment.destination)}"
            raise InputError(f"no road near the line joins node {sites}")
        scatter = scatter_of(fit.off)
        noise, doubts = first if first == SNAPPED_NOISE else assumed_noise(scatter), list[str]()
        if max(noise / first, first / noise) > _LIKE_NOISE:
            fit = self._fit(points, shipment, noise, _BREACH_COST) or fit
        ends = roads.vertex[shipment.origin], roads.vertex[shipment.destination]
        path = traced_path(roads, roads.open_to(material), points, ends, max(scatter, SNAPPED_NOISE))
        traced = None if path is None else Fit(points, path, roads)
        if (roads.kind[fit.path] != LAWFUL).any():
            # A line that fits no road at all should be told so, not blamed for what the guess runs into.
            free, lawful = self._usable(fit), traced or self._fit(points, shipment, noise, math.inf)
            doubts, fit = self._breaches(free, lawful, material), lawful or free
        fit = traced or fit
        if fit.far_points.any() or fit.far_route.any():
            # Few points, or none as in a tunnel, cannot outweigh the usual cost of a breach.
            self._breaches(self._fit(points, shipment, noise, _SUSPECTED_BREACH_COST) or fit, fit, material)
        fit = self._usable(Fit(points, self._simple(fit.path, doubts), roads))
        doubts += [*fit.doubts(self._plane, self._driver), *self._twins(fit.path, material)]
        links = tuple(roads.leg_at(piece).link for piece in fit.path[roads.opens[fit.path]])
        distances = np.median(fit.off), fit.off.max(), fit.strays.max()
        typical, farthest, strays = map(self._plane.measured, distances)
        return Match(links, typical, farthest, strays, doubts)
