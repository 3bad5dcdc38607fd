"""Finding the trips in a line, which may hold a whole week: each from an origin to a destination."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.fronts import Floats
from paretorisk.given_routes.matching.fit import SAME_ROAD
from paretorisk.given_routes.matching.plane import MAX_DISTANCE, norms
from paretorisk.given_routes.matching.polyline import runs
from paretorisk.given_routes.trips.sites import AT_SITE, SITE_REACH, Sites
from paretorisk.scenario import Shipment

_CALL, _SWITCHED_OFF = 180.0, 900.0
"""The seconds after which a truck that has not moved is standing, and a logger that is silent is off."""

_TURNING_BACK = 0.7
"""The cosine of the widest angle, seen from a site, between the way in and a way out that leads back."""


class _Visit(NamedTuple):
    """Points near a site. The truck `passes` unless it stands or turns back there, or the line ends."""

    node: str
    arrives: int
    leaves: int
    passes: bool
    miss: float


class TripSpan(NamedTuple):
    """The points from `first` to `last`, for any of the shipments between two places.

    Attributes:
        passes: How many of the two sites the truck only passes.
        miss: How far from them, in all, it stands or passes.
    """

    shipments: list[Shipment]
    first: int
    last: int
    passes: int = 0
    miss: float = 0.0


def _standing(fixes: Floats) -> Flags:
    times = fixes[:, 2]
    if not np.isfinite(times).all():
        return np.zeros(len(fixes), bool)
    later = np.minimum(np.searchsorted(times, times + _CALL), len(times) - 1)
    halfway = (np.arange(len(times)) + later) // 2
    moved = np.maximum(norms(fixes[later] - fixes), norms(fixes[halfway] - fixes))
    stays = (times[later] - times >= _CALL) & (moved < MAX_DISTANCE)
    silent = np.diff(times) > _SWITCHED_OFF
    return np.asarray(stays | np.r_[silent, False] | np.r_[False, silent])


class _Recording:
    def __init__(self, fixes: Floats, sites: Sites) -> None:
        self._points, self._sites = fixes[:, :2], sites
        self._nearest = sites.distances(fixes)
        self.calls = _standing(fixes) & (self._nearest < SITE_REACH / 2)
        self._halts = self.calls.copy()
        self._halts[[0, -1]] = True

    def _turning_point(self, start: int, stop: int, site: Floats) -> list[int]:
        """Where the truck turns, if it leaves a site's surroundings the way that it came."""
        if start == 0 or stop == len(self._points):
            return []
        ways = self._points[[start - 1, stop]] - site
        if ways[0] @ ways[1] <= _TURNING_BACK * norms(ways).prod():
            return []
        return [start + int(norms(self._points[start:stop] - site - ways.mean(axis=0)).argmax())]

    def _visits(self, node: str, reach: float) -> Iterator[_Visit]:
        spots, last = self._sites.spots[node], len(self._points) - 1
        to_node, *others = (norms(self._points - spot) for spot in spots)
        away = np.min([to_node, *others], axis=0)
        is_nearest = away <= self._nearest + MAX_DISTANCE
        for start, stop in runs(away <= reach):
            here, closest = slice(start, stop), to_node[start:stop].min()
            halts = (start + np.flatnonzero(self._halts[here])).tolist()
            halts = halts or [i for i in self._turning_point(start, stop, spots[0]) if away[i] < reach / 2]
            stops = [i for i in halts if is_nearest[i]]
            miss = np.quantile(away[stops], 0.25, method="lower") if stops else away[here].min()
            if stops or miss < min(AT_SITE, reach / 2):
                at_gate = start + np.flatnonzero(to_node[here] <= closest + SAME_ROAD)
                # A line's own end is kept, unless it lies well beyond the gate.
                beyond = to_node[[0, last]] > (closest + MAX_DISTANCE if closest < AT_SITE else np.inf)
                arrives = last if stop > last and not (beyond[1] or self.calls[here].any()) else at_gate[0]
                leaves = 0 if start == 0 and not (beyond[0] or self.calls[here].any()) else at_gate[-1]
                yield _Visit(node, int(arrives), int(leaves), not stops, float(miss))

    def trips(self, shipments: list[Shipment]) -> Iterator[TripSpan]:
        """Of several visits in a row to one site, the surest counts, and then the shorter trip."""
        origin, destination = shipments[0].origin, shipments[0].destination
        reach = self._sites.reach(shipments[0])
        visits = sorted(
            [*self._visits(origin, reach), *self._visits(destination, reach)], key=lambda v: v.leaves
        )
        rows = [list(row) for _, row in groupby(visits, key=lambda visit: visit.node)]
        for starts, ends in pairwise(rows):
            if starts[0].node == origin:
                start, end = (
                    min(row, key=lambda v: (v.miss > AT_SITE, v.passes)) for row in (starts[::-1], ends)
                )
                if start.leaves < end.arrives:
                    passes, miss = start.passes + end.passes, start.miss + end.miss
                    yield TripSpan(shipments, start.leaves, end.arrives, passes, miss)

    def rank(self, trip: TripSpan) -> tuple[int, bool, float]:
        """The surest first. Of trips that pass a site, the longer holds the shorter."""
        between = self._points[trip.first : trip.last][self.calls[trip.first : trip.last]]
        ends = self._points[[trip.first, trip.last]]
        calls_between = bool((np.minimum(*(norms(between - end) for end in ends)) > SITE_REACH).any())
        return trip.passes, calls_between, trip.first - trip.last if trip.passes else trip.miss

    def clash(self, one: TripSpan, other: TripSpan) -> bool:
        """Trips overlap only on a round, where a truck drops one load and carries the next on."""
        if max(one.first, other.first) >= min(one.last, other.last):
            return False
        apart = np.hypot(*(self._points[one.last] - self._points[other.last])) > AT_SITE
        from_one_site = one.shipments[0].origin == other.shipments[0].origin
        return not (apart and from_one_site and self.calls.any() and not (one.passes or other.passes))

    def is_twin(self, trip: TripSpan, best: TripSpan) -> bool:
        """Whether two trips are between sites that lie too close together for the line to tell apart."""
        ends = self._points[[trip.first, trip.last]] - self._points[[best.first, best.last]]
        return bool(
            norms(ends).max() < MAX_DISTANCE and trip.miss <= min(2 * best.miss, best.miss + SAME_ROAD)
        )


def _by_sites(shipments: Sequence[Shipment]) -> list[list[Shipment]]:
    groups: dict[tuple[str, str], list[Shipment]] = {}
    for shipment in shipments:
        groups.setdefault((shipment.origin, shipment.destination), []).append(shipment)
    return list(groups.values())


def trips_in(fixes: Floats, sites: Sites) -> list[TripSpan]:
    """In the line's order. Where the truck is seen to stand at sites, merely passing one makes no trip."""
    recording = _Recording(fixes, sites)
    found = sorted(
        (t for each in _by_sites(sites.shipments) for t in recording.trips(each)), key=recording.rank
    )
    trips: list[TripSpan] = []
    for trip in found:
        is_unlike = recording.calls.any() or (trip.passes == 2 and trip.shipments != found[0].shipments)
        is_chance = trip.passes and not found[0].passes and is_unlike
        rival = next((other for other in trips if recording.clash(trip, other)), None)
        if rival is None and not is_chance:
            trips.append(trip._replace(shipments=list(trip.shipments)))
        elif rival and trip.passes == rival.passes and recording.is_twin(trip, rival):
            rival.shipments.extend(trip.shipments)
    return sorted(trips, key=lambda trip: trip.first)


def whole_trip(fixes: Floats, sites: Sites) -> TripSpan:
    """All of a line, for the shipments whose sites are nearest its ends."""
    misses = [(sum(sites.misses(each[0], fixes[0], fixes[-1])), each) for each in _by_sites(sites.shipments)]
    miss, shipments = min(misses, key=lambda pair: pair[0])
    return TripSpan(shipments, 0, len(fixes) - 1, miss=miss)
