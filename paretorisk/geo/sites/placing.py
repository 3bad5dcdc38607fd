"""Giving each shipment two nodes between which it can be driven, or saying why there are none."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import look_like_degrees
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import RoadLinks, objects
from paretorisk.geo.common.rules import Load, Rules
from paretorisk.geo.network.moves import Moves, moves_on
from paretorisk.geo.network.snapping import End, Router, Snap, distances
from paretorisk.geo.sites.shipments import SIDES, GivenSite, Order
from paretorisk.io.crs import LONGITUDE_LATITUDE, parse_crs
from paretorisk.scenario import Point, Shipment

NEAR_SNAP, FAR_SNAP = 200.0, 1000.0
"""Metres. A site may be the first from its own gate; past the second, much of the trip goes uncounted."""


_EXTEND = "use a layer that covers it, or pass --keep-outside"


class Stage(NamedTuple):
    """The roads after one step of selection, and what to say if that step cut a trip off."""

    roads: RoadLinks
    cause: str


def _distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"


class ChosenRoads(NamedTuple):
    """The steps by which roads were chosen.

    Attributes:
        as_read: The roads before any step.
        moves: What the rules allow on the roads of the last stage.
        arriving: The nodes at which trips to a zone end, where they are not the zone's own.
        is_outside: Whether a point lies beyond the population, where roads are clipped.
    """

    as_read: RoadLinks
    stages: Sequence[Stage]
    moves: Moves
    arriving: Mapping[str, str]
    is_outside: Callable[[Point], bool]


def _without_turn_rules(roads: RoadLinks, loads: Mapping[str, Load]) -> Router:
    moves = moves_on(roads, loads, ())
    return Router(moves, moves.arcs.drivable)


def _without_rules(roads: RoadLinks, loads: Mapping[str, Load]) -> Router:
    rules, closed_to = objects([Rules()] * len(roads)), objects([frozenset()] * len(roads))
    return _without_turn_rules(replace(roads, rules=rules, closed_to=closed_to), loads)


class Placer:
    """Places shipments on the roads that were chosen."""

    def __init__(self, choice: ChosenRoads, loads: Mapping[str, Load], settings: BuildSettings) -> None:
        self._as_read, stages, moves, self._arriving, self._is_outside = choice
        self._stages, self._settings = stages, settings
        self._router = cache(lambda material: Router(moves, moves.arcs.allows(material, local=True)))
        self._turning = cache(lambda name: _without_turn_rules(stages[-1].roads, {name: loads[name]}))
        self._unruled = cache(lambda stage: _without_rules(stages[stage].roads, loads))
        self._crs = parse_crs(settings.shipments_crs) if settings.shipments_crs else None
        self._degrees = CRS(LONGITUDE_LATITUDE)

    def _on_plane(self, position: Point, in_degrees: bool) -> Point | None:
        roads = self._as_read
        assert roads.plane is not None
        assert roads.crs is not None
        if in_degrees:
            crs = self._crs if self._crs and self._crs.is_geographic else self._degrees
        else:
            # Projected coordinates this close to their origin are at sea or outside their zone.
            unprojected = roads.crs.is_projected and look_like_degrees(np.array(position))
            inside = unprojected and self._near_roads(position, roads.crs)
            crs = self._crs or (self._degrees if unprojected and not inside else roads.crs)
        return self._projected(position, crs)

    def _projected(self, position: Point, crs: CRS) -> Point | None:
        assert self._as_read.plane is not None
        if crs.is_geographic and not look_like_degrees(np.array(position)):
            return None
        try:
            point = self._as_read.plane.project(objects([shapely.Point(position)]), crs, "")[0]
        except InputError:
            return None
        return point.x, point.y

    def _near_roads(self, position: Point, crs: CRS) -> bool:
        return self._away(self._projected(position, crs)) <= self._settings.max_snap

    def _away(self, point: Point | None) -> float:
        return np.inf if point is None else float(distances(self._as_read, point).min())

    def end(self, site: GivenSite, side: str) -> End:
        """The node that a site names, or its place on the plane."""
        if site.name in self._as_read.nodes.index_of and (site.position is None or self._as_read.named_nodes):
            return self._arriving.get(site.name, site.name) if side == "destination" else site.name
        if site.position is None:
            raise InputError(self._unknown(site.name, side))
        if self._as_read.plane is None:
            raise InputError(f"the {side} is given by coordinates, but the roads have no place on the map")
        x, y = site.position[::-1] if "shipments" in self._settings.swap_axes else site.position
        point, most = self._on_plane((x, y), site.in_degrees), self._settings.max_snap
        if point is not None and self._away(point) <= most:
            return point
        where = (
            "is not on the map"
            if point is None
            else f"is {_distance(self._away(point))} from the nearest node"
        )
        hint = f"check it and --shipments-crs, or raise --max-snap from {most:g} m"
        if self._away(self._on_plane((y, x), site.in_degrees)) <= most:
            hint = "the axes look swapped: exchange the columns, or pass --swap-axes shipments"
        elif point is not None and self._is_outside(point):
            where, hint = f"lies outside the population layer, and {where}", f"{_EXTEND}; or {hint}"
        raise InputError(f"the {side} ({x:.9g}, {y:.9g}) {where}; {hint}")

    def _unknown(self, name: str, side: str) -> str:
        cause = f"the {side} {quoted(name)} is not a node of {self._as_read.file}"
        if not self._as_read.named_nodes:
            return f"{cause}, which names no nodes: give {side}_lon and {side}_lat instead"
        if re.fullmatch(r"\(?-?\d+\.\d+°?[,; ]+-?\d+\.\d+°?\)?", name):
            return f"{cause}; coordinates go in two columns, {side}_lon and {side}_lat"
        alike = (
            n for n in self._as_read.nodes.ids if n.lstrip("0").casefold() == name.lstrip("0").casefold()
        )
        return f"{cause}; did you mean {quoted(close)}?" if (close := next(alike, None)) else cause

    def _pair(self, router: Router, origin: End, destination: End) -> tuple[Snap, Snap] | None:
        found = router.ends(origin, destination, self._settings.max_snap)
        return found if found and found[0].node != found[1].node else None

    def _nearest(self, end: End) -> str:
        return (
            end if isinstance(end, str) else self._as_read.nodes.ids[distances(self._as_read, end).argmin()]
        )

    def lies_outside(self, end: End) -> bool:
        """Whether one end of a trip is beyond the population."""
        roads = self._as_read
        if not isinstance(end, str):
            return self._is_outside(end)
        is_known = roads.drawn and end in roads.nodes.index_of
        return is_known and self._is_outside(tuple(roads.positions[roads.nodes.index_of[end]]))

    def _why_not(self, material: str, origin: End, destination: End) -> str:
        last = len(self._stages) - 1
        if self._pair(self._turning(material), origin, destination):
            return "every route takes a banned turn, or turns round in the road"
        if self._pair(self._unruled(last), origin, destination):
            return f"every route is closed to {quoted(material) if material else 'hazardous materials'}"
        for side, end in zip(SIDES, (origin, destination), strict=True):
            if self.lies_outside(end):
                return f"the {side} lies outside the population layer; {_EXTEND}"
        possible = [stage for stage in range(last) if self._pair(self._unruled(stage), origin, destination)]
        if possible:
            return self._stages[possible[-1] + 1].cause
        if (node := self._nearest(origin)) == self._nearest(destination):
            return f"both come to the same node, {quoted(node)}"
        return "the roads do not connect them, given one-way roads, zones and the lines that are no roads"

    def place(self, order: Order) -> tuple[Snap, Snap]:
        """The nodes for a shipment's two ends. If there are none, the `InputError` names no file or row."""
        if order.sites[0] == order.sites[1]:
            raise InputError("the origin and the destination are the same")
        origin, destination = (self.end(site, side) for site, side in zip(order.sites, SIDES, strict=True))
        shipment = order.shipment
        if found := self._pair(self._router(shipment.material), origin, destination):
            return found
        cause = self._why_not(shipment.material, origin, destination)
        raise InputError(f"shipment {quoted(shipment.id)} has no route from origin to destination: {cause}")

    def is_far(self, snap: Snap, pair: tuple[Snap, Snap]) -> bool:
        """Whether one of a pair of ends was moved far, in metres or for the length of its trip."""
        roads = self._stages[-1].roads
        if snap.distance < NEAR_SNAP:
            return False
        start, stop = (roads.positions[roads.nodes.index_of[each.node]] for each in pair)
        return snap.distance > min(FAR_SNAP, float(np.hypot(*(stop - start))) / 2)


def placed(
    orders: Sequence[Order], placer: Placer, settings: BuildSettings, report: BuildReport
) -> list[Shipment]:
    """The shipments with nodes for their ends. Reports how far each given position was moved."""
    findings, file, shipments = Findings(), os.fspath(settings.shipments), []
    for order in orders:
        try:
            snaps = placer.place(order)
        except InputError as error:
            findings.error(str(error), file, order.row, kind="shipments")
            continue
        shipment = order.shipment._replace(origin=snaps[0].node, destination=snaps[1].node)
        shipments.append(shipment)
        moves = []
        for side, site, snap in zip(SIDES, order.sites, snaps, strict=True):
            if site.position is None or (site.name == snap.node and not snap.distance):
                continue
            report.snaps.append(
                {"shipment": shipment.id, "end": side, "node": snap.node, "metres": round(snap.distance, 1)}
            )
            moves.append(f"{side} {_distance(snap.distance)} to node {snap.node}")
            if placer.is_far(snap, snaps):
                cause = f"the {side} is {_distance(snap.distance)} from the nearest node that allows the trip"
                if placer.lies_outside(placer.end(site, side)):
                    cause += ", since it lies outside the population layer"
                findings.doubt(f"{cause}; the cost and risk of that stretch are not counted", file, order.row)
        if moves:
            report.note(f"Snapped {shipment.id}: {', '.join(moves)}.")
    report.settle(findings)
    return shipments
