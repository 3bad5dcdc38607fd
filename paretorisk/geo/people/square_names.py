"""Names by which people can find the squares of a grid."""

import math
from collections import Counter

import numpy as np
import shapely

from paretorisk.geo.common.projection import in_batches, segments_of
from paretorisk.geo.common.roads import Indices, RoadLinks

METRES_PER_DEGREE = 111_000

PIECES_PER_SIDE, SHORTEST_PIECE = 20, 10.0
"""Streets are measured in pieces, each counted where its middle lies. The shortest is in metres."""


def _street_lengths(roads: RoadLinks, size: float, shift: float) -> Counter[tuple[int, int, str]]:
    """Metres by column, row and street."""
    named = roads.names != ""
    lengths: Counter[tuple[int, int, str]] = Counter()
    for lines, names in zip(in_batches(roads.lines[named]), in_batches(roads.names[named]), strict=True):
        ends, link = segments_of(shapely.segmentize(lines, max(size / PIECES_PER_SIDE, SHORTEST_PIECE)))
        middles = (ends[:, :2] + ends[:, 2:]) / 2
        places = np.column_stack([(middles - shift) // size, link]).astype(np.int64)
        starts = np.flatnonzero(np.diff(places, axis=0, prepend=-1).any(axis=1))
        metres = np.add.reduceat(np.hypot(*(ends[:, 2:] - ends[:, :2]).T), starts)
        for (column, row, line), length in zip(places[starts].tolist(), metres.tolist(), strict=True):
            lengths[column, row, names[line]] += length
    return lengths


def _streets(roads: RoadLinks, size: float, shift: float) -> dict[tuple[int, int], str]:
    """Each square's longest street that names no other. All squares compete, so the radius has no say."""
    chosen: dict[tuple[int, int], str] = {}
    taken = set()
    lengths = _street_lengths(roads, size, shift)
    for column, row, street in sorted(lengths, key=lambda key: (-round(lengths[key]), key)):
        if (column, row) not in chosen and street.casefold() not in taken:
            chosen[column, row] = street
            taken.add(street.casefold())
    return chosen


def square_names(roads: RoadLinks, size: float, shift: float, squares: Indices) -> list[str]:
    """A name for each (column, row) of `squares`: after a street, or else after its centre."""
    assert roads.plane is not None
    # Enough decimals that neighbours differ.
    decimals = max(2, math.ceil(math.log10(2 * METRES_PER_DEGREE / size)))
    centres = roads.plane.degrees_at((squares + 0.5) * size + shift, decimals).tolist()
    streets = _streets(roads, size, shift)
    return [
        f"around {street}"
        if (street := streets.get((column, row)))
        else f"square at {abs(lat):.{decimals}f} {'NS'[lat < 0]} {abs(lon):.{decimals}f} {'EW'[lon < 0]}"
        for (column, row), (lon, lat) in zip(squares.tolist(), centres, strict=True)
    ]
