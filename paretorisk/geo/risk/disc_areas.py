"""Compiled geometry: the area of a polygon within a moving disc, integrated along a straight segment.

A polygon is a list of runs, each a few consecutive edges of one ring with a circle around them. A run that
lies wholly inside or outside the disc is replaced by its chord, so only those on the rim are read in full.
"""

import math

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, inner, kernel

Integers = NDArray[np.int64]

PIECES_PER_RADIUS = 4.0
"""Two Gauss points on each quarter of a radius keep the integral within about 0.1%."""

SHORT_PIECE = 0.25
"""A piece below this share of the usual length is as well served by its midpoint alone."""

_GAUSS_OFFSET = 0.5 / math.sqrt(3.0)


@inner
def _wrap(ax: float, ay: float, bx: float, by: float) -> float:
    """The angle from a to b, less the difference of their bearings: a full turn where atan2 jumps."""
    if ay >= 0.0 > by and ax * by > ay * bx:
        return 2.0 * math.pi
    return -2.0 * math.pi if by >= 0.0 > ay and ax * by < ay * bx else 0.0


@inner
def swept(ax: float, ay: float, bx: float, by: float, radius: float) -> float:
    """An edge's term in twice the area that its ring encloses within `radius` of the origin.

    A part inside the disc gives a triangle, and one outside a sector. The bearings of the vertices outside
    cancel around the ring, so only those of the points on the rim are computed.
    """
    square = radius * radius
    a_outside, b_outside = ax * ax + ay * ay > square, bx * bx + by * by > square
    if not (a_outside or b_outside):
        return ax * by - ay * bx
    dx, dy = bx - ax, by - ay
    length, along = dx * dx + dy * dy, ax * dx + ay * dy
    discriminant = along * along - length * (ax * ax + ay * ay - square)
    if a_outside and b_outside and not (discriminant > 0.0 and 0.0 < -along < length):
        return square * _wrap(ax, ay, bx, by)
    root, angle = math.sqrt(max(discriminant, 0.0)), 0.0
    px, py, qx, qy = ax, ay, bx, by
    # Adding zero turns -0.0, which atan2 would put on the other side of its jump, into 0.0.
    if a_outside:
        px, py = ax - (along + root) / length * dx, ay - (along + root) / length * dy + 0.0
        angle += math.atan2(py, px) + _wrap(ax, ay, px, py)
    if b_outside:
        qx, qy = ax - (along - root) / length * dx, ay - (along - root) / length * dy + 0.0
        angle += _wrap(qx, qy, bx, by) - math.atan2(qy, qx)
    return px * qy - py * qx + square * angle


@inner
def _area_within(x: float, y: float, radius: float, vertices: Floats, spans: Integers, runs: Floats) -> float:
    """The area of one polygon within `radius` of (x, y). A row of `runs` is (x, y, radius, bulge)."""
    area = 0.0
    for run in range(len(spans)):
        first, last = spans[run, 0], spans[run, 1]
        squared = (runs[run, 0] - x) ** 2 + (runs[run, 1] - y) ** 2
        stride = 1
        if squared >= (radius + runs[run, 2]) ** 2:
            stride = last - first
        elif runs[run, 2] < radius and squared <= (radius - runs[run, 2]) ** 2:
            stride = last - first
            area += runs[run, 3]
        while first < last:
            after = first + stride
            ax, ay = vertices[first, 0] - x, vertices[first, 1] - y
            area += swept(ax, ay, vertices[after, 0] - x, vertices[after, 1] - y, radius)
            first = after
    return 0.5 * area


@inner
def _segment_share(
    segment: Floats, radius: float, place: Floats, vertices: Floats, spans: Integers, runs: Floats
) -> float:
    """The share of a place within `radius` of a point, averaged over the points of a segment.

    `segment` starts with (x0, y0, x1, y1). `place` is (x, y, radius, area): a circle around it, and its area.
    """
    dx, dy = segment[2] - segment[0], segment[3] - segment[1]
    length = math.sqrt(dx * dx + dy * dy)
    dx, dy = dx / length, dy / length
    cx, cy = place[0] - segment[0], place[1] - segment[1]
    foot, aside = cx * dx + cy * dy, abs(cx * dy - cy * dx)
    if aside >= radius + place[2]:
        return 0.0
    # The disc touches the place within `some` of the foot, and holds all of it within `whole`.
    some = math.sqrt((radius + place[2]) ** 2 - aside * aside)
    whole = math.sqrt((radius - place[2]) ** 2 - aside * aside) if aside < radius - place[2] else 0.0
    total = max(min(foot + whole, length) - max(foot - whole, 0.0), 0.0)
    step = min(radius, some - whole) / PIECES_PER_RADIUS
    for side in range(2):
        start = max(foot + whole if side else foot - some, 0.0)
        span = min(foot + some if side else foot - whole, length) - start
        if span <= 0.0 or step <= 0.0:
            continue
        samples = 1 if span <= SHORT_PIECE * step else 2 * math.ceil(span / step)
        for sample in range(samples):
            offset = _GAUSS_OFFSET if sample % 2 else -_GAUSS_OFFSET
            at = start + span * (0.5 if samples == 1 else (sample // 2 + 0.5 + offset) * 2 / samples)
            area = _area_within(segment[0] + at * dx, segment[1] + at * dy, radius, vertices, spans, runs)
            total += span / samples * area / place[3]
    return total / length


@kernel
def exposed_shares(
    pairs: Integers,
    radii: Floats,
    segments: Floats,
    segments_from: Integers,
    places: Floats,
    runs_from: Integers,
    vertices: Floats,
    spans: Integers,
    runs: Floats,
    shares: Floats,
) -> None:
    """Add to `shares`, for each (link, place) in `pairs`, the place's mean share within the link's radius.

    A row of `segments` is (x0, y0, x1, y1, the map's scale there, its share of the link's length).
    """
    for pair in range(len(shares)):
        link, place = pairs[0, pair], pairs[1, pair]
        first, last = runs_from[place], runs_from[place + 1]
        for index in range(segments_from[link], segments_from[link + 1]):
            segment = segments[index]
            shares[pair] += segment[5] * _segment_share(
                segment,
                radii[link] * segment[4],
                places[place],
                vertices,
                spans[first:last],
                runs[first:last],
            )
