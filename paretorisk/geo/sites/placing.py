"""Giving each shipment two nodes, and saying what lies between them and its sites, or why there are none."""

import math
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.network.moves import Moves
from paretorisk.geo.sites.joining import Join, Joiner, TripEnds, node_of
from paretorisk.geo.sites.locating import EXTEND, End, Locator, distance_text
from paretorisk.geo.sites.roadside import NEAR, Spot
from paretorisk.geo.sites.shipments import Order
from paretorisk.geo.sites.trial import Trial
from paretorisk.scenario import ENDS, Shipment, SitePlace

FAR = 1000.0
"""Metres. With a site this far from its road, much of the trip goes uncounted."""

DISTRICT_KM = 10.0
"""With more road than this behind a ban, the way in is more likely off the map than missing on the ground."""

DECIMALS = 7


class Placement(NamedTuple):
    """The moves on roads that have a node for each site, the shipments between those, and the sites."""

    moves: Moves
    shipments: list[Shipment]
    sites: dict[tuple[str, str], SitePlace]


class _JoinedEnd(NamedTuple):
    """One end of a trip, and what must be said of how it joins the road."""

    end: End
    join: Join
    remarks: list[str]


def _why_not(trip: TripEnds, trial: Trial, joiner: Joiner, locator: Locator) -> str:
    """Why a trip cannot be driven between its sites' own roads."""
    nodes = [node_of(trial, joiner.own[end]) for end in trip.ends if end in joiner.own]
    if len(nodes) == 2 and nodes[0] == nodes[1]:
        return f"both join the road at the same node, {quoted(nodes[0])}"
    found = trial.hindrances(trip.material, *nodes) if len(nodes) == 2 else None
    if found and found.bans and not found.left_out:
        load = quoted(trip.material) if trip.material else "hazardous materials"
        return f"every route is closed to {load}; the most open one has {examples(found.bans, 3)}"
    if found and not found.left_out:
        return "every route takes a banned turn, or turns round in the road"
    for side, end in zip(ENDS, trip.ends, strict=True):
        if locator.lies_outside(end):
            return f"the {side} lies outside the population layer; {EXTEND}"
    if found:
        return found.left_out[0]
    return "the roads do not connect them, given one-way roads, zones and the lines that are no roads"


def _why_moved(material: str, side: int, own: Spot, joins: Sequence[Join], trial: Trial) -> list[str]:
    """Why a site does not join its `own` road, if that is worth saying. One behind a ban is refused."""
    spot = joins[side]
    assert isinstance(spot, Spot)
    found = trial.hindrances(material, *(node_of(trial, own if at == side else joins[at]) for at in (0, 1)))
    nearest, is_far = f"its nearest road, {distance_text(own.metres)} away,", spot.metres > own.metres + NEAR
    if not (found and found.bans):
        return [f"{nearest} does not allow the trip"] if is_far else []
    behind = f"lies behind {examples(found.bans, 3)}"
    if found.free_km[side] > DISTRICT_KM:
        return [f"{nearest} {behind}, like its whole district: a larger map may hold a way round"]
    if is_far and own.metres <= NEAR:
        raise InputError(
            f"the {ENDS[side]} {behind}; the nearest road that this load can use is "
            f"{distance_text(spot.metres)} away. Mend the map, or give a position that a truck can reach"
        )
    return [f"{nearest} {behind}"]


def _joined_end(trip: TripEnds, side: int, joins: Sequence[Join], trial: Trial, own: Join) -> _JoinedEnd:
    join, remarks = joins[side], []
    if isinstance(join, Spot) and isinstance(own, Spot):
        if node_of(trial, join) != node_of(trial, own):
            remarks += _why_moved(trip.material, side, own, joins, trial)
        if join.crosses:
            remarks.append(f"the way to the road crosses {join.crosses}")
        if not join.can_stop:
            remarks.append("it joins a motorway, bridge or tunnel, as no other road is within --max-snap")
    return _JoinedEnd(trip.ends[side], join, remarks)


def _joined_ends(
    orders: Sequence[Order], locator: Locator, joiner: Joiner, file: str, report: BuildReport
) -> dict[Order, list[_JoinedEnd]]:
    """Refuses all the shipments that cannot be placed."""
    findings, trips, ends = Findings(), dict[Order, TripEnds](), dict[Order, list[_JoinedEnd]]()
    for order in orders:
        try:
            if order.sites[0] == order.sites[1]:
                raise InputError("the origin and the destination are the same")
            origin, destination = map(locator.end, order.sites, ENDS)
            trips[order] = TripEnds(order.shipment.material, (origin, destination))
        except InputError as error:
            findings.error(str(error), file, order.row, kind="shipments")
    joined = joiner.joined(trips.values())
    trial = joiner.trial([*(join for joins in joined.values() for join in joins), *joiner.own.values()])
    for order, trip in trips.items():
        try:
            joins = joined.get(trip)
            if joins is None or node_of(trial, joins[0]) == node_of(trial, joins[1]):
                raise InputError(_why_not(trip, trial, joiner, locator))
            ends[order] = [
                _joined_end(trip, side, joins, trial, joiner.own[trip.ends[side]]) for side in (0, 1)
            ]
        except InputError as error:
            cause = f"shipment {quoted(order.shipment.id)} has no route from origin to destination: {error}"
            findings.error(cause, file, order.row, kind="shipments")
    report.settle(findings)
    return ends


def _is_far(spot: Spot, moves: Moves, nodes: Sequence[str]) -> bool:
    """In metres, or for the length of the trip between the `nodes`."""
    if spot.metres <= NEAR:
        return False
    roads = moves.arcs.roads
    start, stop = (roads.positions[roads.nodes.index_of[node]] for node in nodes)
    return spot.metres > min(FAR, math.dist(start, stop) / 2)


def placed(
    orders: Sequence[Order], locator: Locator, joiner: Joiner, settings: BuildSettings, report: BuildReport
) -> Placement:
    """Place the shipments. Reports how far each site is from its road, and what lies between."""
    findings, file = Findings(), os.fspath(settings.shipments)
    joined = _joined_ends(orders, locator, joiner, file, report)
    trial = joiner.trial(each.join for ends in joined.values() for each in ends)
    placement, plane = Placement(trial.moves, [], {}), trial.moves.arcs.roads.plane
    for order, ends in joined.items():
        name, nodes, snaps = order.shipment.id, [node_of(trial, each.join) for each in ends], []
        placement.shipments.append(order.shipment._replace(origin=nodes[0], destination=nodes[1]))
        for side, node, (end, spot, remarks) in zip(ENDS, nodes, ends, strict=True):
            if isinstance(spot, str) or plane is None:
                continue
            x, y = plane.degrees_at(np.array([end]), DECIMALS)[0].tolist()
            placement.sites[name, side] = SitePlace((x, y), "; ".join(remarks))
            report.snaps.append(
                {"shipment": name, "end": side, "node": node, "metres": round(spot.metres, 1)}
            )
            snaps.append(f"{side} {distance_text(spot.metres)} to node {node}")
            if remarks or _is_far(spot, trial.moves, nodes):
                parts = [
                    f"the {side} is {distance_text(spot.metres)} from the nearest road that allows the trip"
                ]
                parts += ["it lies outside the population layer"] if locator.lies_outside(end) else []
                parts += [*remarks, "the cost and risk of that stretch are not counted"]
                findings.doubt("; ".join(parts), file, order.row)
        if snaps:
            report.note(f"Snapped {name}: {', '.join(snaps)}.")
    report.settle(findings)
    return placement
