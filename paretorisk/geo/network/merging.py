"""One network from all the road files."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import Floats, Geometries
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import RoadLinks, objects, unused
from paretorisk.geo.common.rules import Step, TurnRule
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.osm_file import Interest, osm_format
from paretorisk.geo.formats.osm_objects import OsmFile
from paretorisk.geo.formats.sources import local
from paretorisk.geo.network.cutting import Milepost, cut
from paretorisk.geo.network.ground import arms_of
from paretorisk.geo.network.road_reader import RoadNetwork, from_extracts, from_layer
from paretorisk.wording import count


def read_network(
    settings: BuildSettings, interest: Interest, report: BuildReport
) -> tuple[RoadNetwork, Layer]:
    """The roads for trucks, and the first file's layer. OpenStreetMap's own are read first, as one."""
    extracts, others = [], []
    for each in settings.for_each_file("roads"):
        if kind := osm_format(path := local(each.roads)):
            extracts.append(OsmFile(path, kind, os.fspath(each.roads)))
        else:
            others.append(each)
    network, layer = (
        from_extracts(extracts, settings, interest, report) if extracts else from_layer(others.pop(0), report)
    )
    for each in others:
        network = _joined(network, from_layer(each, report)[0], settings.join_distance, report)
    roads = replace(network.roads, arms=arms_of(network.roads, network.byways))
    return network._replace(roads=roads, byways=()), layer


def _onto(plane_of: RoadLinks, network: RoadNetwork) -> RoadNetwork:
    """A network on the plane of other roads."""
    own, plane = network.roads.plane, plane_of.plane
    if own is None or plane is None:
        cause = "gives no positions, so it cannot be joined to the other roads: add --nodes"
        raise refusal(cause, network.roads.file if own is None else plane_of.file)

    def moved(shapes: Geometries) -> Geometries:
        return plane.project(
            shapely.transform(shapes, lambda xy: xy / own.metres_per_unit), own.crs, network.roads.file
        )

    return network._replace(
        roads=replace(network.roads, lines=moved(network.roads.lines), plane=plane),
        marks=[
            mark if isinstance(mark.where, str) else mark._replace(where=moved(objects([mark.where]))[0])
            for mark in network.marks
        ],
        obstacles=[each._replace(line=moved(objects([each.line]))[0]) for each in network.obstacles],
    )


def _cut_at(roads: RoadLinks, positions: Floats, distance: float) -> RoadLinks:
    """Cut the links that pass within `distance` of a position, unless they have a node there."""
    points = np.asarray(shapely.points(positions[KDTree(roads.positions).query(positions)[0] > distance]))
    point, link = shapely.STRtree(roads.lines).query(points, "dwithin", distance)
    along = shapely.line_locate_point(roads.lines[link], points[point])
    return cut(roads, set(map(Milepost, link.tolist(), along.tolist())))[0]


def _node_names(first: RoadLinks, second: RoadLinks, distance: float) -> dict[str, str]:
    """For each node of the second: the first's node at that place, or else a name that the first lacks."""
    apart, nearest = KDTree(first.positions).query(second.positions)
    known, taken = first.nodes.index_of, {*first.nodes.ids, *second.nodes.ids}
    return {
        name: first.nodes.ids[other] if metres <= distance else unused(name, taken) if name in known else name
        for name, metres, other in zip(second.nodes.ids, np.asarray(apart), np.asarray(nearest), strict=True)
    }


def _without_repeats(first: RoadLinks, second: RoadLinks, distance: float) -> tuple[RoadLinks, RoadLinks]:
    """A road that is in both stays in the first, with the restrictions of both."""
    between: dict[tuple[str, str], list[int]] = {}
    for link, ends in enumerate(zip(first.sources, first.targets, strict=True)):
        between.setdefault(ends, []).append(link)
    rules, closed_to, is_new = first.rules.copy(), first.closed_to.copy(), np.ones(len(second), bool)
    for link, ends in enumerate(zip(second.sources, second.targets, strict=True)):
        for is_back in (False, True):
            for same in between.get(ends[::-1] if is_back else ends, ()):
                is_other_side = is_back and not (first.two_way[same] or second.two_way[link])
                if is_other_side or first.lines[same].hausdorff_distance(second.lines[link]) > 2 * distance:
                    continue
                own = second.rules[link]
                if first.two_way[same] and not second.two_way[link]:
                    own = own._replace(doubts=own.doubts | {f"{Path(second.file).name} has it as one-way"})
                rules[same] = rules[same].with_those_of(own.flipped() if is_back else own)
                closed_to[same] |= second.closed_to[link]
                is_new[link] = False
    return replace(first, rules=rules, closed_to=closed_to), second.take(is_new)


def _joined(network: RoadNetwork, more: RoadNetwork, distance: float, report: BuildReport) -> RoadNetwork:
    """The roads meet wherever a node of one lies within `distance` metres of a link of the other."""
    more = _onto(network.roads, more)
    first = _cut_at(network.roads, more.roads.positions, distance)
    second = _cut_at(more.roads, network.roads.positions, distance)
    names, records = _node_names(first, second, distance), int(first.rows.max()) + 1
    if not (meetings := len(set(names.values()) & first.nodes.index_of.keys())):
        report.warn(
            f"{second.file}: its roads meet none of {first.file}; if they should, raise --join-distance"
        )
    sources, targets = (objects(map(names.get, ends)) for ends in (second.sources, second.targets))
    second = replace(second, sources=sources, targets=targets, rows=second.rows + records)
    first, new = _without_repeats(first, second, distance)
    if more.turns and len(new) < len(second):
        raise refusal(
            "repeats roads of an earlier file, whose movements would be lost: give it first", second.file
        )
    known, taken = set(first.ids), {*first.ids, *new.ids}
    new = replace(new, ids=objects(unused(name, taken) if name in known else name for name in new.ids))
    report.note(
        f"Joined {Path(second.file).name} at {count(meetings, 'node')}; "
        f"{count(len(second) - len(new), 'link')} of it had been read already."
    )

    def step(old: Step) -> Step:
        return Step(old.record + records, names.get(old.head, old.head))

    turns = [
        TurnRule(tuple(map(step, t.approach)), frozenset(map(step, t.exits)), t.only) for t in more.turns
    ]
    marks = [
        mark._replace(where=names.get(mark.where, "")) if isinstance(mark.where, str) else mark
        for mark in more.marks
    ]
    roads = replace(
        first.followed_by(new),
        serials=np.arange(len(first) + len(new)),
        zones=first.zones | {names[zone] for zone in second.zones if zone in names},
        named_nodes=first.named_nodes or second.named_nodes,
    )
    return RoadNetwork(
        roads,
        network.turns + turns,
        network.marks + marks,
        network.obstacles + more.obstacles,
        network.byways,
    )
