"""OpenStreetMap's own files (.osm.pbf and .osm): ways cut into links at their junctions."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import shapely

from paretorisk.errors import InputError
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.projection import Box
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import OSM_ROADS
from paretorisk.geo.common.roads import Flags, Indices, objects
from paretorisk.geo.common.rules import TurnRule
from paretorisk.geo.formats.layer import Layer, RoadSource
from paretorisk.geo.formats.osm_edits import deleted_objects
from paretorisk.geo.formats.osm_file import Interest, require_whole
from paretorisk.geo.formats.osm_scan import NOWHERE, PER_DEGREE, Scan, Scanner
from paretorisk.geo.formats.osm_turns import Stretches, turn_rules
from paretorisk.io.crs import LONGITUDE_LATITUDE
from paretorisk.wording import count


class Extract(NamedTuple):
    """The links, the turn rules on them, and a count of the ways that are no roads, by class."""

    source: RoadSource
    turns: list[TurnRule]
    no_roads: Counter[str]


def _scanned(path: Path, kind: str, file: str, box: Box | None, classes: frozenset[str]) -> Scan:
    try:
        # osmium would fetch a relative name that begins like an address.
        source = osmium.io.File(str(path.absolute()), kind)
        scan = Scanner(source, file, box, classes, deleted_objects(path, kind)).scan(path.stat().st_size)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise refusal(f"is damaged, or is not OpenStreetMap data: {error}", file) from None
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
    # Merged extracts repeat the ways along their border.
    is_first = np.zeros(len(scan.ids), bool)
    is_first[np.unique(np.asarray(scan.ids), return_index=True)[1]] = True
    return np.append((way[:-1] == way[1:]) & placed[:-1] & placed[1:] & is_first[way[1:]], False)


def _in_small_loops(scan: Scan, way: Indices, first: Indices, last: Indices) -> Indices:
    """Vertices that cut each loop of one or two links further, so that a truck can drive round it to turn."""
    refs, after = np.asarray(scan.refs), np.cumsum(scan.sizes)
    is_ring = refs[after - scan.sizes] == refs[after - 1]
    is_ring |= np.array([tags.get("junction") in ("roundabout", "circular") for tags in scan.tags])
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
        ref for each in scan.relations for role, kind, ref in each.members if (role, kind) == ("via", "n")
    ]
    named = [int(name) for name in sites if re.fullmatch(r"-?[0-9]{1,18}", name)]
    is_cut = np.isin(refs, np.union1d(nodes[uses > 1], np.array(vias + named, np.int64)))

    def stretches() -> tuple[Indices, Indices]:
        return np.flatnonzero(leads_on & (is_cut | ~is_reached)), np.flatnonzero(
            is_reached & (is_cut | ~leads_on)
        )

    if scan.relations:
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


def read_osm(
    path: Path, kind: str, file: str, interest: Interest, wanted: frozenset[str], report: BuildReport
) -> Extract:
    """The roads of `interest`: those for trucks, and those of the `wanted` classes."""
    require_whole(path, kind, file)
    scan = _scanned(path, kind, file, interest.area(), OSM_ROADS | wanted)
    if scan.beyond:
        report.note(f"Passed over {count(scan.beyond, 'road')} beyond the population's area.")
    links, stretches = _links(scan, interest.sites, file, report)
    marks = None
    if scan.marks:
        x, y, tags = zip(*scan.marks, strict=True)
        points = np.asarray(shapely.points(np.column_stack([x, y]) / PER_DEGREE))
        marks = Layer(file, {"tags": tags}, range(1, len(tags) + 1), points, LONGITUDE_LATITUDE)
    turns = turn_rules(scan.relations, stretches, report)
    return Extract(RoadSource(links, marks), turns, scan.no_roads)
