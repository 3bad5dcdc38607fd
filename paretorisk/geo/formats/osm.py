"""OpenStreetMap's own files (.osm.pbf and .osm): ways cut into links at their junctions."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.projection import Box
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import FERRY, OSM_ROADS, ROUNDABOUTS
from paretorisk.geo.common.roads import Flags, Indices, Objects, objects
from paretorisk.geo.common.rules import TurnRule
from paretorisk.geo.common.signposts import Byway
from paretorisk.geo.common.tags import PREMISES_KEYS
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.osm_file import Interest, require_whole
from paretorisk.geo.formats.osm_land import Land
from paretorisk.geo.formats.osm_objects import NOWHERE, OsmFile
from paretorisk.geo.formats.osm_scan import PER_DEGREE, Scan, Scanner
from paretorisk.geo.formats.osm_turns import Stretches, turn_rules
from paretorisk.io.crs import LONGITUDE_LATITUDE
from paretorisk.wording import count


class Extract(NamedTuple):
    """What was read.

    Attributes:
        source: The links; and as its nodes, the points and areas that may restrict a truck.
        doubts: For each link, a turn restriction from it that makes no turn, or a blank.
        no_roads: A count of the ways that are no roads, by class.
    """

    source: RoadSource
    turns: list[TurnRule]
    doubts: Objects
    land: Land
    no_roads: Counter[str]
    byways: list[Byway]


def _scanned(files: Sequence[OsmFile], file: str, box: Box | None, classes: frozenset[str]) -> Scan:
    scan = Scanner(files, box, classes).scan()
    if scan.ids:
        return scan
    if scan.beyond:
        cause = (
            f"none of its {count(scan.beyond, 'road')} lies in the population's area: are both of one place?"
        )
    elif scan.unplaced:
        cause = "has roads but not their nodes: export it again with the nodes"
    elif scan.no_roads:
        cause = f"has no road for a truck, only {examples(scan.no_roads)}; --road-class admits a class"
    else:
        cause = "has no roads (ways with a highway tag): is it cut off?"
    raise refusal(cause, file)


def _drawn_segments(scan: Scan, way: Indices, file: str, report: BuildReport) -> Flags:
    """For each vertex, whether a road leads from it to the next."""
    placed = np.asarray(scan.x) != NOWHERE
    if broken := len(np.unique(way[~placed])) + scan.unplaced:
        report.warn(f"{file}: lacks nodes of {count(broken, 'road')}; the stretches at them are left out")
    return np.append((way[:-1] == way[1:]) & placed[:-1] & placed[1:] & _is_current(scan)[way[1:]], False)


def _is_current(scan: Scan) -> Flags:
    """Merged extracts repeat the ways along their border. The newest version holds, and of that the longest.

    Where that leaves several, the one that is kept gets the tags of all.
    """
    others = np.asarray(scan.others).reshape(-1, 2)
    ids, versions = np.r_[scan.ids, others[:, 0]], np.r_[scan.versions, others[:, 1]]
    order = np.lexsort((-np.r_[scan.sizes, np.zeros(len(others))], -versions, ids))
    _, first, group = np.unique(ids[order], return_index=True, return_inverse=True)
    best = order[first[group]]
    repeated = (order != best) & (versions[order] == versions[best]) & (order < len(scan.ids))
    for way, kept in zip(order[repeated].tolist(), best[repeated].tolist(), strict=True):
        own = scan.tags[kept]
        both = {
            key: f"{own[key]}|{value}"
            for key, value in scan.tags[way].items()
            if own.get(key, value) != value
        }
        scan.tags[kept] = scan.tags[way] | own | both
    return np.isin(np.arange(len(scan.ids)), best)


def _is_roundabout(scan: Scan) -> Flags:
    return np.array([tags.get("junction") in ROUNDABOUTS for tags in scan.tags])


def _in_small_loops(scan: Scan, way: Indices, first: Indices, last: Indices) -> Indices:
    """Vertices that cut each loop of one or two links further, so that a truck can drive round it to turn."""
    refs, after = np.asarray(scan.refs), np.cumsum(scan.sizes)
    is_ring = refs[after - scan.sizes] == refs[after - 1]
    is_ring |= _is_roundabout(scan)
    found = np.flatnonzero(is_ring[way[first]] | (refs[first] == refs[last]))
    pairs = list(zip(refs[first[found]].tolist(), refs[last[found]].tolist(), strict=True))
    listed = set(pairs)
    found = found[np.array([(target, source) in listed for source, target in pairs], bool)]
    third = (last[found] - first[found] + 1) // 3
    return np.asarray(np.r_[first[found] + third, last[found] - third])


def _links(scan: Scan, sites: Collection[str], file: str, report: BuildReport) -> tuple[Layer, Stretches]:
    refs, way = np.asarray(scan.refs), np.repeat(np.arange(len(scan.ids)), scan.sizes)
    leads_on = _drawn_segments(scan, way, file, report)
    is_reached = np.roll(leads_on, 1)
    used = np.flatnonzero(leads_on | is_reached)
    if not len(used):
        raise refusal("has roads but not their nodes: export it again with the nodes", file)
    # A node that is listed twice in a row is no junction.
    counted = used[~(is_reached[used] & (refs[used] == refs[used - 1]))]
    nodes, uses = np.unique(refs[counted], return_counts=True)
    vias = [
        ref
        for each in scan.relations.values()
        for role, kind, ref in each.members
        if (role, kind) == ("via", "n")
    ]
    named = [int(name) for name in sites if re.fullmatch(r"-?[0-9]{1,18}", name)]
    is_cut = np.isin(refs, np.union1d(nodes[uses > 1], np.array(vias + named, np.int64)))
    # A track is an exit of a roundabout, and exits are counted at nodes.
    is_cut |= _is_roundabout(scan)[way] & np.isin(refs, [int(each.node) for each in scan.byways])

    def stretches() -> tuple[Indices, Indices]:
        return np.flatnonzero(leads_on & (is_cut | ~is_reached)), np.flatnonzero(
            is_reached & (is_cut | ~leads_on)
        )

    is_cut[_in_small_loops(scan, way, *stretches())] = True
    first, last = stretches()
    sizes, owner = last - first + 1, way[first]
    link = np.repeat(np.arange(len(first)), sizes)
    vertex = np.arange(len(link)) + (first - (np.cumsum(sizes) - sizes))[link]
    xy = np.column_stack([np.asarray(scan.x)[vertex], np.asarray(scan.y)[vertex]]) / PER_DEGREE
    way_ids = np.asarray(scan.ids)[owner]
    ordinal = (np.arange(len(owner)) - np.searchsorted(owner, owner) + 1) * (np.bincount(owner)[owner] > 1)
    ends, end = np.unique(np.r_[refs[first], refs[last]], return_inverse=True)
    sources, targets = objects(map(str, ends.tolist()))[end].reshape(2, -1)
    pieces = zip(way_ids.tolist(), ordinal.tolist(), strict=True)
    columns = {
        "id": [f"{name}-{piece}" if piece else str(name) for name, piece in pieces],
        "osm_id": way_ids,
        "from": sources,
        "to": targets,
        "name": objects(scan.names)[owner],
        "tags": objects(scan.tags)[owner],
    }
    lines = np.asarray(shapely.linestrings(xy, indices=link))
    layer = Layer(file, columns, range(1, len(first) + 1), lines, LONGITUDE_LATITUDE)
    return layer, Stretches(way_ids, sources, targets)


def _marks(scan: Scan, file: str) -> Layer | None:
    points = ((shapely.Point(x / PER_DEGREE, y / PER_DEGREE), tags) for x, y, tags in scan.marks.values())
    if not (places := [*points, *scan.land.areas]):
        return None
    shapes, tags = zip(*places, strict=True)
    fields = {"tags": tags, **{key: [each.get(key) for each in tags] for key in PREMISES_KEYS}}
    return Layer(file, fields, range(1, len(tags) + 1), objects(shapes), LONGITUDE_LATITUDE)


def read_osm(
    files: Sequence[OsmFile], interest: Interest, wanted: frozenset[str], report: BuildReport
) -> Extract:
    """The roads of `interest`: those for trucks, ferries, and those of the `wanted` classes."""
    for each in files:
        require_whole(*each)
    file = " and ".join(each.name for each in files)
    scan = _scanned(files, file, interest.area(), OSM_ROADS | {FERRY} | wanted)
    if scan.beyond:
        report.note(f"Passed over {count(scan.beyond, 'road')} beyond the population's area.")
    links, stretches = _links(scan, interest.sites, file, report)
    turns, by_record = turn_rules(scan.relations.values(), stretches, interest.loads, report)
    doubts = objects(by_record.get(record, "") for record in range(len(links)))
    return Extract(
        RoadSource(links, _marks(scan, file)), turns, doubts, scan.land, scan.no_roads, scan.byways
    )
