"""Several files as one population, in which no one is counted twice.

The file with the finer places holds. A place of another file keeps only those of its people who were not
counted within it yet, on the part of it that is left. Land that is 0 or blank in one file hides no one.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from paretorisk.geo.common.population import NOTABLE_SHARE, Population, hull_of, polygons_in
from paretorisk.geo.common.projection import Floats, Geometries
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Indices, objects

SAME_PLACE_METRES, SAME_PLACE_SHARE = 1.0, 0.02
"""Rounding or another projection moves a point by less than the first, and a polygon by less of its size."""

LEAST_REMAINDER = 1e-3
"""What is left of a polygon below this share of it comes from borders that are drawn differently."""


class _Counted(NamedTuple):
    """The settled places so far, and the empty land among them."""

    places: Geometries
    people: Floats
    empty: Geometries


def joined_population(parts: Sequence[Population], report: BuildReport) -> Population:
    """The places of all `parts`. Regions with the same id are one."""
    if len(parts) == 1:
        return parts[0]
    counted, settled = _Counted(objects([]), np.zeros(0), objects([])), []
    parts = sorted(parts, key=_coarseness)
    for part in parts:
        settled.append(rest := _not_yet_counted(part.take(part.people > 0), counted, report))
        among = _empty_among_settled(part)
        counted = _Counted(*map(np.concatenate, zip(counted, (rest.places, rest.people, among), strict=True)))
    vacant = [part.take(part.people == 0) for part in parts]
    left, taken = _laid_under([part.places for part in vacant], counted.places)
    vacant = list(map(_with_places, vacant, left))
    empty, taken = _laid_under([part.empty for part in parts], taken)
    blank, _ = _laid_under([part.blank for part in parts], taken)
    whole = _in_one([*settled, *vacant])
    _note_shared_regions(settled, report)
    extent = np.concatenate([part.extent for part in parts])
    return replace(
        whole,
        file=examples(part.file for part in parts),
        extent=hull_of(whole.places) if whole.of_points else extent,
        empty=_drawn(np.concatenate(empty)),
        blank=_drawn(np.concatenate(blank)),
    )


def _coarseness(part: Population) -> float:
    """Files with places of about one size rank alike, and so keep the order in which they were given."""
    areas = shapely.area(part.places)
    return round(np.log2(np.median(areas) + 1)) if len(areas) else np.inf


def _empty_among_settled(part: Population) -> Geometries:
    """Zeros around the settled places may be a collar that was filled in, so only these are believed."""
    land, hull = part.unsettled, hull_of(part.places[part.people > 0])[0]
    shapely.prepare(hull)
    cut = ~shapely.contains_properly(hull, land)
    land[cut] = shapely.intersection(land[cut], hull)
    return polygons_in(land[shapely.area(land) > 0])


def _drawn(shapes: Geometries) -> Geometries:
    return shapes[~shapely.is_empty(shapes)]


def _with_places(part: Population, places: Geometries) -> Population:
    return replace(part, places=places).take(~shapely.is_empty(places))


def _laid_under(layers: Sequence[Geometries], top: Geometries) -> tuple[list[Geometries], Geometries]:
    """What shows of each layer of shapes under `top` and the layers before it; and all that shows then."""
    showing = []
    for shapes in layers:
        showing.append(_without(shapes, top) if len(shapes) else shapes)
        top = np.r_[top, _drawn(showing[-1])]
    return showing, top


def _twins(shapes: Geometries, others: Geometries) -> Indices:
    """For each shape, the position of the same one among `others`, or -1."""
    if not (len(shapes) and len(others)):
        return np.full(len(shapes), -1)
    own, theirs = (
        np.c_[shapely.bounds(each), shapely.get_coordinates(shapely.centroid(each))]
        for each in (shapes, others)
    )
    area = shapely.area(shapes)
    allowed = np.where(area > 0, SAME_PLACE_SHARE * np.sqrt(area), SAME_PLACE_METRES)
    apart, nearest = KDTree(theirs).query(own, p=np.inf, distance_upper_bound=allowed.max())
    nearest = np.minimum(nearest, len(others) - 1)
    is_alike = np.abs(shapely.area(others[nearest]) - area) <= SAME_PLACE_SHARE * area
    return np.where((apart <= allowed) & is_alike, nearest, -1)


def _meeting(shapes: Geometries, others: Geometries) -> tuple[Indices, Indices]:
    """Pairs of a polygon among `shapes` and one of `others` that it may overlap, sorted by the first."""
    own, other = shapely.STRtree(others).query(shapes, "intersects")
    first, second = shapely.bounds(shapes)[own], shapely.bounds(others)[other]
    # Most neighbours in a grid only touch, and their boxes show that cheaply.
    common = np.minimum(first[:, 2:], second[:, 2:]) - np.maximum(first[:, :2], second[:, :2])
    touch = (common <= 0).any(axis=1) & (shapely.area(others)[other] > 0)
    real = (shapely.area(shapes)[own] > 0) & ~touch
    return own[real], other[real]


def _without(shapes: Geometries, others: Geometries) -> Geometries:
    """What is left of each shape outside `others`. It may be empty."""
    left = shapes.copy()
    left[_twins(shapes, others) >= 0] = shapely.Polygon()
    areas = others[shapely.area(others) > 0]
    own, other = _meeting(left, areas)
    cut, starts = np.unique(own, return_index=True)
    covers = objects(shapely.union_all(group) for group in np.split(areas[other], starts)[1:])
    pieces = polygons_in(shapely.difference(shapes[cut], covers))
    pieces[shapely.area(pieces) < LEAST_REMAINDER * shapely.area(shapes[cut])] = shapely.Polygon()
    left[cut] = pieces
    return left


def _people_within(shapes: Geometries, counted: _Counted) -> Floats:
    own, other = _meeting(shapes, counted.places)
    area = shapely.area(counted.places)[other]
    # A point on a border belongs to one side only.
    share = np.zeros(len(own))
    share[np.unique(other, return_index=True)[1]] = 1
    shapely.prepare(shapes)
    share[area > 0] = 1
    cut = (area > 0) & ~shapely.contains_properly(shapes[own], counted.places[other])
    share[cut] = shapely.area(shapely.intersection(shapes[own[cut]], counted.places[other[cut]])) / area[cut]
    return np.bincount(own, share * counted.people[other], len(shapes)).astype(np.float64)


def _not_yet_counted(part: Population, counted: _Counted, report: BuildReport) -> Population:
    twin = _twins(part.places, counted.places)
    rest = part.take(twin < 0)
    within = _people_within(rest.places, counted)
    shared = within > LEAST_REMAINDER**2 * rest.people
    places = rest.places.copy()
    places[shared] = _without(places[shared], _drawn(np.r_[counted.places, counted.empty]))
    rest = _with_places(replace(rest, people=np.maximum(rest.people - within, 0)), places)
    left_out = part.people.sum() - rest.people.sum()
    held = counted.people[np.unique(twin[twin >= 0])].sum() + within.sum()
    repeated = part.people[twin >= 0].sum()
    if max(left_out - repeated, abs(left_out - held)) > NOTABLE_SHARE * part.people.sum():
        report.warn(
            f"{part.file}: overlaps a finer or earlier file, whose {held:,.0f} people there stand in for "
            f"{left_out:,.0f} of its own; if the files count different people, add them up in one file"
        )
    elif left_out >= 1:
        report.note(f"Left out {left_out:,.0f} people of {Path(part.file).name}, whom another file has too.")
    _warn_of_mingled_points(rest, counted, report)
    return rest


def _warn_of_mingled_points(rest: Population, counted: _Counted, report: BuildReport) -> None:
    """Points have no area to compare, so two surveys of one town cannot be told from two kinds of people."""
    points = counted.places[shapely.get_dimensions(counted.places) == 0]
    if rest.of_points and shapely.contains(hull_of(points)[0], rest.places).mean() > 0.5:
        report.warn(f"{rest.file}: its points lie among those of another file, and their people add up")


def _in_one(parts: Sequence[Population]) -> Population:
    """The places keep their regions only if all have one."""
    named = all(len(part.region_of) == len(part.places) for part in parts)
    ids = [part.regions[at] for part in parts for at in part.region_of.tolist()] if named else []
    position = {name: at for at, name in enumerate(dict.fromkeys(ids))}
    return replace(
        parts[0],
        places=np.concatenate([part.places for part in parts]),
        people=np.concatenate([part.people for part in parts]),
        region_of=np.array([position[name] for name in ids], np.int64),
        regions=list(position),
        region_names={key: name for part in parts[::-1] for key, name in part.region_names.items()},
    )


def _note_shared_regions(parts: Sequence[Population], report: BuildReport) -> None:
    """Two towns may each have numbered their wards from 1."""
    times = Counter(part.regions[at] for part in parts for at in np.unique(part.region_of).tolist())
    if shared := [name for name, files in times.items() if files > 1]:
        report.note(f"Regions with the same id in several files are one: {examples(shared)}.")
