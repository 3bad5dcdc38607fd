"""Which links a truck may use: zones, road classes, and roads beyond the population."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely

from paretorisk.errors import InputError, Problem
from paretorisk.files.findings import suggestion
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats, Geometries, in_batches, segments_of
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import (
    CONNECTORS,
    NOT_FOR_TRUCKS,
    class_names,
    classes_of,
    is_restricted,
)
from paretorisk.geo.common.roads import Flags, RoadLinks, among, objects, unused
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.common.tags import is_doubtful_class
from paretorisk.scenario import Point
from paretorisk.wording import count

MAX_SHARE_OUTSIDE = 0.1
"""A link with more of its length beyond the population would look clearly safer than it is."""

PROBE_SPACING = 50.0
"""Links are tested for being outside at points at most this many metres apart."""

MAX_PROBES_PER_SEGMENT = 100
"""Enough to tell a tenth of a segment, however long it is."""


def centroids(roads: RoadLinks) -> frozenset[str]:
    """The nodes that only centroid connectors touch."""
    is_connector = among(roads.classes, CONNECTORS)
    if not is_connector.any():
        return frozenset()
    ends = roads.nodes.ends
    return frozenset(roads.nodes.ids[node] for node in np.setdiff1d(ends[is_connector], ends[~is_connector]))


def without_passing_zones(
    roads: RoadLinks, origins: Collection[str], destinations: Collection[str], report: BuildReport
) -> tuple[RoadLinks, dict[str, str]]:
    """Leave each zone only the links that a trip needs to start or end there.

    A zone that is both an origin and a destination becomes two nodes. The new names are returned too.
    """
    touching = among(roads.sources, roads.zones) | among(roads.targets, roads.zones)
    if not touching.any():
        return roads, {}
    doubled = np.repeat(np.arange(len(roads)), 1 + (touching & roads.two_way))
    is_back = np.diff(doubled, prepend=-1) == 0
    split = roads.take(doubled).reversed_where(is_back)
    no_exit, no_entry = roads.zones - set(origins), roads.zones - set(destinations)
    keep = ~(among(split.sources, no_exit) | among(split.targets, no_entry))
    if not keep.any():
        raise InputError(Problem("has no link that the shipments can use: all are at zones", roads.file))
    ids, link_names, node_names = split.ids.copy(), set(roads.ids), set(roads.nodes.ids)
    for link in np.flatnonzero(is_back & keep & np.roll(keep, 1)):
        ids[link] = unused(f"{ids[link]} back", link_names)
    arriving = {
        zone: unused(f"{zone} arriving", node_names) for zone in sorted(roads.zones - no_exit - no_entry)
    }
    targets = objects(arriving.get(node, node) for node in split.targets)
    two_way, zones = split.two_way & ~touching[doubled], roads.zones | set(arriving.values())
    dropped = len(roads) - len(np.unique(doubled[keep]))
    report.note(
        f"{count(len(roads.zones), 'zone')} may not be driven through: left out {count(dropped, 'link')} "
        "to or from them that no shipment needs."
    )
    return replace(split, ids=ids, targets=targets, two_way=two_way, zones=zones).take(keep), arriving


def of_chosen_classes(roads: RoadLinks, settings: BuildSettings, report: BuildReport) -> Flags:
    """Flags the links of the classes asked for, or else those that are roads. Links at zones always stay."""
    present = {name for text in set(roads.classes) for name in classes_of(text)} - {""}
    wanted, unwanted = class_names(settings.road_classes), class_names(settings.exclude_road_classes)
    if (wanted or unwanted) and not present:
        raise InputError(
            Problem("has no road classes to filter by: name their field with --field class=NAME", roads.file)
        )
    absent = sorted((wanted | (unwanted - NOT_FOR_TRUCKS)) - present)
    known = examples(sorted(present), 20)
    cause = f"no link has the class {examples(map(repr, absent))}; the classes are {known}"
    cause += suggestion(absent[0], present) if absent else ""
    if wanted and not wanted & present:
        raise InputError(Problem(cause, roads.file))
    if absent:
        report.warn(f"{roads.file}: {cause}")
    barred = unwanted | (NOT_FOR_TRUCKS - wanted)
    parts = {text: set(classes_of(text)) for text in set(roads.classes)}
    chosen = {text for text, names in parts.items() if (not wanted or names & wanted) and not names & barred}
    keep = among(roads.classes, chosen)
    keep |= among(roads.sources, roads.zones) | among(roads.targets, roads.zones)
    if not keep.any():
        raise InputError(Problem("no link is left after filtering by road class", roads.file))
    if not keep.all():
        left_out = examples(sorted({text or "(none)" for text in roads.classes[~keep]}), 8)
        report.note(f"Left out {count(int((~keep).sum()), 'link')} by road class: {left_out}.")
    return keep


def with_class_rules(roads: RoadLinks, settings: BuildSettings) -> RoadLinks:
    """Add what a class of an agency's own implies, unless the user has asked for that class."""
    for text in set(roads.classes):
        names = set(classes_of(text)) - class_names(settings.road_classes) - NOT_FOR_TRUCKS
        if any(map(is_restricted, names)):
            roads = roads.with_rules(roads.classes == text, Rules.of((("access", "private"),)))
        if any(map(is_doubtful_class, names)):
            doubt = f"the road class {text}, which --exclude-road-class leaves out"
            roads = roads.with_rules(roads.classes == text, Rules(doubts=frozenset({doubt})))
    return roads


def _share_outside(lines: Geometries, population: Population, margin: float) -> Floats:
    ends, link = segments_of(lines)
    length = np.hypot(*(ends[:, 2:] - ends[:, :2]).T) + np.finfo(float).eps
    probes = np.minimum(np.ceil(length / PROBE_SPACING), MAX_PROBES_PER_SEGMENT).astype(np.int64)
    low, high = shapely.total_bounds(population.extent).reshape(2, 2) + np.array([[-margin], [margin]])
    first, last = ends[:, :2], ends[:, 2:]
    probes[((np.maximum(first, last) < low) | (np.minimum(first, last) > high)).any(axis=1)] = 1
    segment = np.repeat(np.arange(len(ends)), probes)
    along = (np.arange(len(segment)) - (np.cumsum(probes) - probes)[segment] + 0.5) / probes[segment]
    points = shapely.points(first[segment] + along[:, None] * (last - first)[segment])
    outside = np.ones(len(segment), bool)
    outside[shapely.STRtree(points).query(population.extent, "contains_properly")[1]] = False
    doubtful = np.flatnonzero(outside)
    near = shapely.STRtree(points[doubtful]).query(
        population.extent, "dwithin", margin + np.finfo(float).eps
    )[1]
    outside[doubtful[near]] = False
    return np.bincount(link[segment], outside * (length / probes)[segment]) / np.bincount(link, length)


def _lie_outside(roads: RoadLinks, population: Population, margin: float) -> Flags:
    shares = [_share_outside(lines, population, margin) for lines in in_batches(roads.lines)]
    return np.concatenate(shares) > MAX_SHARE_OUTSIDE


def is_outside(point: Point, population: Population, margin: float) -> bool:
    """Whether a point on the plane lies over `margin` metres beyond the population."""
    return not shapely.dwithin(population.extent, shapely.Point(point), margin).any()


def warn_of_fringe(roads: RoadLinks, population: Population, reach: float, report: BuildReport) -> None:
    """Warn of the links within the margin that lie over `reach` metres beyond the population."""
    if len(fringe := roads.ids[_lie_outside(roads, population, reach)]):
        report.warn(
            f"{count(len(fringe), 'link')} within --margin of the population layer ({examples(fringe)}) may "
            f"look too safe at so small a radius; --margin {reach:g} clips them"
        )


def within_population(
    roads: RoadLinks, population: Population, margin: float, keep: bool, report: BuildReport
) -> Flags:
    """Flags the links within `margin` metres of the population, or all to `keep`. Reports the others."""
    outside = _lie_outside(roads, population, margin)
    report.used["links_outside"] = found = int(outside.sum())
    if outside.all() and not keep:
        cause = "does not overlap the roads: every link lies outside it; check their coordinate systems"
        cause += ", or pass --keep-outside"
        raise InputError(Problem(cause, population.file))
    if found:
        outcome = (
            "They are kept, and will attract trucks"
            if keep
            else "They are clipped; --keep-outside keeps them"
        )
        report.warn(
            f"{found:,} of {count(len(roads), 'link')} lie outside the population layer, where they look "
            f"free of risk ({examples(roads.ids[outside])}). {outcome}"
        )
    return ~outside | keep
