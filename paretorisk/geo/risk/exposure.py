"""How many of each region's people live within the impact radius of each link, averaged along the link."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from paretorisk.errors import InputError
from paretorisk.geo.common.limits import LINES_AT_ONCE, MAX_RISK_ROWS
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats, Geometries, MetricPlane, segments_of
from paretorisk.geo.risk.disc_areas import Integers, exposed_shares

PAIRS_AT_ONCE = 1_000_000
"""Links are taken in batches of about this many (link, place) pairs, to bound memory."""

FIRST_BATCH = 64
"""Few enough links that even a radius which spans every place fits in memory."""

ROUNDING_NOISE = 1e-9
"""A mean share of the impact disc below this is what remains of angles that should cancel."""


class PeopleExposed(NamedTuple):
    """`people` is links by regions. `covered` is the mean share of each link's disc under polygons."""

    people: sparse.csr_array
    covered: Floats


def _starts(owners: Integers, count: int) -> Integers:
    return np.searchsorted(owners, np.arange(count + 1))


def _runs(places: Geometries) -> tuple[Integers, Floats, Integers, Floats]:
    """Cut every ring into runs of about the root of its edge count, as `kernels` describes."""
    parts, place_of_part = shapely.get_parts(places, return_index=True)
    rings, part_of_ring = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    vertices, ring_of_vertex = shapely.get_coordinates(rings, return_index=True)
    if not len(rings):
        return np.zeros(len(places) + 1, np.int64), vertices, np.zeros((0, 2), np.int64), np.zeros((0, 4))
    ring_from = _starts(ring_of_vertex, len(rings))
    edges = np.diff(ring_from) - 1
    size = np.ceil(np.sqrt(edges)).astype(np.int64)
    position = np.arange(len(vertices)) - ring_from[ring_of_vertex]
    is_edge = position < edges[ring_of_vertex]
    opens = is_edge & (position % size[ring_of_vertex] == 0)
    first = np.flatnonzero(opens)
    ring = ring_of_vertex[first]
    last = np.minimum(first + size[ring], ring_from[ring + 1] - 1)
    low = np.minimum(np.minimum.reduceat(vertices, first), vertices[last])
    high = np.maximum(np.maximum.reduceat(vertices, first), vertices[last])
    # Twice the area between a run and its chord, from the run's start so that large coordinates cancel.
    anchor = vertices[first[np.cumsum(opens) - 1]]
    here, after = vertices - anchor, np.roll(vertices, -1, axis=0) - anchor
    bulge = np.add.reduceat((here[:, 0] * after[:, 1] - here[:, 1] * after[:, 0]) * is_edge, first)
    runs = np.column_stack([(low + high) / 2, np.hypot(*(high - low).T) / 2, bulge])
    runs_from = _starts(place_of_part[part_of_ring[ring]], len(places))
    return runs_from, vertices, np.column_stack([first, last]), runs


class Neighbourhood:
    """Links and the people around them, both on `plane`, prepared for any impact radii."""

    def __init__(self, lines: Geometries, population: Population, plane: MetricPlane) -> None:
        self._population = population
        # Empty land adds no one, but counts as covered.
        places = np.concatenate([population.places, population.empty])
        self._people = np.r_[population.people, np.zeros(len(population.empty))]
        self._tree = shapely.STRtree(places)
        self._runs = _runs(places)
        box = shapely.bounds(places)
        around = np.hypot(*(box[:, 2:] - box[:, :2]).T) / 2
        self._places = np.column_stack([(box[:, :2] + box[:, 2:]) / 2, around, shapely.area(places)])
        self._bounds = shapely.bounds(lines)
        self._segments, self._segments_from = self._weighted_segments(lines, plane)
        self._scales = np.maximum.reduceat(self._segments[:, 4], self._segments_from[:-1])

    @staticmethod
    def _weighted_segments(lines: Geometries, plane: MetricPlane) -> tuple[Floats, Integers]:
        ends, link = segments_of(lines)
        # A link of no extent becomes a millimetre long, so that it has a direction.
        ends[(ends[:, :2] == ends[:, 2:]).all(axis=1), 2] += 1e-3
        scale = plane.scale_at((ends[:, :2] + ends[:, 2:]) / 2)
        ground = np.hypot(*(ends[:, 2:] - ends[:, :2]).T) / scale
        share = ground / np.bincount(link, ground)[link]
        return np.column_stack([ends, scale, share]), _starts(link, len(lines))

    def exposure(self, radii: Floats) -> PeopleExposed:
        """The exposure of each link at its own radius, in metres."""
        population, reach = self._population, radii * self._scales
        boxes = self._bounds + reach[:, None] * [-1, -1, 1, 1]
        blocks, covered = [], np.zeros(len(radii))
        start, size, entries = 0, FIRST_BATCH, 0
        while start < len(radii):
            batch = np.asarray(shapely.box(*boxes[start : start + size].T))
            local, place = self._tree.query(batch)
            link, shares = local + start, np.zeros(len(place))
            pairs = np.vstack([link, place])
            exposed_shares(
                pairs, radii, self._segments, self._segments_from, self._places, *self._runs, shares
            )
            of_disc = shares * self._places[place, 3] / (np.pi * reach[link] ** 2)
            covered[start : start + size] = np.bincount(local, of_disc, len(batch))
            people = shares * self._people[place]
            real = (people > 0) & ((of_disc > ROUNDING_NOISE) | (shares > ROUNDING_NOISE))
            cells = (local[real], population.region_of[place[real]])
            blocks.append(
                sparse.csr_array((people[real], cells), shape=(len(batch), len(population.regions)))
            )
            entries += blocks[-1].nnz
            require_few_rows(entries)
            start += size
            size = max(1, min(2 * size, LINES_AT_ONCE, size * PAIRS_AT_ONCE // (len(place) + 1)))
        return PeopleExposed(sparse.csr_array(sparse.vstack(blocks)), covered)


def require_few_rows(rows: int) -> None:
    """Refuse a risk table that would be too large to hold."""
    if rows > MAX_RISK_ROWS:
        raise InputError(
            f"the risk table would pass the limit of {MAX_RISK_ROWS:,} rows: use larger regions, "
            "a smaller --radius or fewer road classes"
        )
