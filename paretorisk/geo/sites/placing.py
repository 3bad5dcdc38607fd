"""Joining each shipment's sites to roads between which it can be driven, or saying why there are none."""

import math
import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.network.moves import Moves
from paretorisk.geo.sites.locating import EXTEND, End, Locator, distance_text
from paretorisk.geo.sites.roadside import NEAR, Roadside, Spot
from paretorisk.geo.sites.shipments import SIDES, Order
from paretorisk.geo.sites.trial import ChosenRoads, Trial
from paretorisk.scenario import NOTE_SEPARATOR, Shipment, SitePlace

FAR = 1000.0
"""Metres. With a site this far from its road, much of the trip goes uncounted."""

SEARCHES = (NEAR, FAR, 1e9, math.inf)
"""How much further than its nearest road a site looks for another, while its trip is impossible."""

DISTRICT_KM = 10.0
"""With more road than this behind a ban, the way in is more likely off the map than missing on the ground."""

DECIMALS = 7

Join = str | Spot
"""A node that the table names, or where a site's position joins the roads."""


class Trip(NamedTuple):
    """A material, and its two ends."""

    material: str
    ends: tuple[End, End]


class Placement(NamedTuple):
    """The moves on roads that have a node for each site, the shipments between those, and the sites."""

    moves: Moves
    shipments: list[Shipment]
    sites: dict[tuple[str, str], SitePlace]


def _node(trial: Trial, join: Join) -> str:
    return join if isinstance(join, str) else trial.nodes[join.post]


class Placer:
    """Places shipments on the roads that were chosen. `roadside` is None where they have no place on the map."""

    def __init__(
        self, chosen: ChosenRoads, locator: Locator, roadside: Roadside | None, settings: BuildSettings
    ) -> None:
        self._chosen, self._locator, self._roadside, self._settings = chosen, locator, roadside, settings
        self._last: tuple[object, Trial] | None = None
        self._own: dict[End, Join] = {}

    def _trial(self, joins: Iterable[Join]) -> Trial:
        posts = {join.post for join in joins if isinstance(join, Spot)}
        if self._last is None or self._last[0] != posts:
            self._last = posts, Trial(self._chosen, posts)
        return self._last[1]

    def _options(self, end: End, further: float) -> Sequence[Join]:
        if isinstance(end, str):
            return [end]
        assert self._roadside is not None
        return self._roadside.spots(end, further, self._settings.max_snap)

    def _joined(self, trips: set[Trip]) -> dict[Trip, tuple[Join, Join]]:
        """Each site tries its own road first. Only the trips which that makes impossible look further."""
        found: dict[Trip, tuple[Join, Join]] = {}
        for attempt, further in enumerate((NEAR, *SEARCHES)):
            if not (waiting := trips - found.keys()):
                break
            ends = {end for trip in waiting for end in trip.ends}
            options = {end: self._options(end, further)[: None if attempt else 1] for end in ends}
            self._own = {end: each[0] for end, each in options.items() if each} | self._own
            trial = self._trial(join for each in options.values() for join in each)
            for trip in waiting:
                starts, stops = (
                    [(_node(trial, join), getattr(join, "remoteness", 0.0)) for join in options[end]]
                    for end in trip.ends
                )
                if pair := trial.nearest_pair(trip.material, starts, stops):
                    found[trip] = options[trip.ends[0]][pair[0]], options[trip.ends[1]][pair[1]]
        return found

    def _why_not(self, trip: Trip, trial: Trial) -> str:
        """Why a trip cannot be driven between its sites' own roads."""
        nodes = [_node(trial, self._own[end]) for end in trip.ends if end in self._own]
        if len(nodes) == 2 and nodes[0] == nodes[1]:
            return f"both join the road at the same node, {quoted(nodes[0])}"
        found = trial.hindrances(trip.material, *nodes) if len(nodes) == 2 else None
        if found and found.bans and not found.left_out:
            load = quoted(trip.material) if trip.material else "hazardous materials"
            return f"every route is closed to {load}, the least by {examples(found.bans, 3)}"
        if found and not found.left_out:
            return "every route takes a banned turn, or turns round in the road"
        for side, end in zip(SIDES, trip.ends, strict=True):
            if self._locator.lies_outside(end):
                return f"the {side} lies outside the population layer; {EXTEND}"
        if found:
            return found.left_out[0]
        return "the roads do not connect them, given one-way roads, zones and the lines that are no roads"

    def _remarks(self, trip: Trip, joins: tuple[Join, Join], side: int, trial: Trial) -> list[str]:
        """What must be said of how a site joins the road.

        Raises:
            InputError: If the site lies behind a ban.
        """
        spot, own, remarks = joins[side], self._own[trip.ends[side]], []
        assert isinstance(spot, Spot)
        assert isinstance(own, Spot)
        if _node(trial, spot) != _node(trial, own):
            ends = [_node(trial, own if each == side else joins[each]) for each in (0, 1)]
            found = trial.hindrances(trip.material, *ends)
            bans, is_far = examples(found.bans if found else (), 3), spot.metres > own.metres + NEAR
            is_district = found is not None and found.free_km[side] > DISTRICT_KM
            if bans and is_far and own.metres <= NEAR and not is_district:
                raise InputError(
                    f"the {list(SIDES)[side]} lies behind {bans}; the nearest road that this load can use is "
                    f"{distance_text(spot.metres)} away. Mend the map, or give a position that a truck can reach"
                )
            if bans or is_far:
                cause = f"lies behind {bans}" if bans else "does not allow the trip"
                cause += ", like its whole district: a larger map may hold a way round" * bool(
                    bans and is_district
                )
                remarks.append(f"its nearest road, {distance_text(own.metres)} away, {cause}")
        if spot.crosses:
            remarks.append(f"the way to the road crosses {spot.crosses}")
        if not spot.can_stop:
            remarks.append(
                "it joins a motorway, bridge or tunnel, since no other road within --max-snap will do"
            )
        return remarks

    def _trips(self, orders: Sequence[Order], findings: Findings) -> dict[Order, Trip]:
        trips = {}
        for order in orders:
            try:
                if order.sites[0] == order.sites[1]:
                    raise InputError("the origin and the destination are the same")
                origin, destination = map(self._locator.end, order.sites, SIDES)
                trips[order] = Trip(order.shipment.material, (origin, destination))
            except InputError as error:
                findings.error(str(error), os.fspath(self._settings.shipments), order.row, kind="shipments")
        return trips

    def _remarks_on(self, trip: Trip, joins: tuple[Join, Join] | None, trial: Trial) -> list[list[str]]:
        """For each end. If the trip is impossible, the `InputError` gives the cause alone."""
        if joins is None or _node(trial, joins[0]) == _node(trial, joins[1]):
            raise InputError(self._why_not(trip, trial))
        return [
            [] if isinstance(joins[side], str) else self._remarks(trip, joins, side, trial) for side in (0, 1)
        ]

    def place(self, orders: Sequence[Order], report: BuildReport) -> Placement:
        """Reports how far each site is from its road, and what lies between."""
        findings, file = Findings(), os.fspath(self._settings.shipments)
        trips = self._trips(orders, findings)
        joined = self._joined(set(trips.values()))
        used = [join for joins in joined.values() for join in joins]
        trial, remarks = self._trial([*used, *self._own.values()]), {}
        for order, trip in trips.items():
            try:
                remarks[order] = self._remarks_on(trip, joined.get(trip), trial)
            except InputError as error:
                cause = (
                    f"shipment {quoted(order.shipment.id)} has no route from origin to destination: {error}"
                )
                findings.error(cause, file, order.row, kind="shipments")
        report.settle(findings)
        trial, findings = self._trial(used), Findings()
        placement = Placement(trial.moves, [], {})
        for order, trip in trips.items():
            origin, destination = nodes = [_node(trial, join) for join in joined[trip]]
            placement.shipments.append(order.shipment._replace(origin=origin, destination=destination))
            moves = []
            for side, end, join, node, said in zip(
                SIDES, trip.ends, joined[trip], nodes, remarks[order], strict=True
            ):
                if isinstance(join, Spot) and not isinstance(end, str):
                    placement.sites[order.shipment.id, side] = self._site(end, said)
                    snap = {"shipment": order.shipment.id, "end": side, "node": node}
                    report.snaps.append(snap | {"metres": round(join.metres, 1)})
                    moves.append(f"{side} {distance_text(join.metres)} to node {node}")
                    if doubt := self._doubt(end, join, said, trial, nodes):
                        findings.doubt(f"the {side} {doubt}", file, order.row)
            if moves:
                report.note(f"Snapped {order.shipment.id}: {', '.join(moves)}.")
        report.settle(findings)
        return placement

    def _site(self, position: tuple[float, float], remarks: list[str]) -> SitePlace:
        assert self._chosen.roads.plane is not None
        x, y = self._chosen.roads.plane.degrees_at(np.array([position]), DECIMALS)[0].tolist()
        return SitePlace((x, y), NOTE_SEPARATOR.join(remarks))

    def _doubt(self, end: End, spot: Spot, remarks: list[str], trial: Trial, nodes: list[str]) -> str:
        """What to warn of: the remarks, or a distance that is long in metres or for the trip."""
        roads = trial.moves.arcs.roads
        is_far = spot.metres > NEAR
        if is_far:
            start, stop = (roads.positions[roads.nodes.index_of[node]] for node in nodes)
            is_far = spot.metres > min(FAR, math.dist(start, stop) / 2)
        if not (is_far or remarks):
            return ""
        outside = ["it lies outside the population layer"] * self._locator.lies_outside(end)
        parts = [*outside, *remarks, "the cost and risk of that stretch are not counted"]
        return (
            f"is {distance_text(spot.metres)} from the nearest road that allows the trip; {'; '.join(parts)}"
        )
