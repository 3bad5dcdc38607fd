"""Fewer points and lines for the same picture, where a file has only so much room.

Things that fall in one cell of a grid are drawn once. The grid is the finest that fits the room.
"""

import json
import math
from collections.abc import Collection, Iterator
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.dashboards.figures.style import Figure, Trace

LEFT_OUT = "left_out"
"""The key in a figure's `layout.meta` of the sentences on what it does not show."""

SEGMENT_BYTES = 22
"""About what a straight line takes in a path."""

_FINEST_CELLS = 2000
"""Along each axis of a figure: more than it has pixels."""

Cells = NDArray[np.int64]


def widening(finest: float) -> Iterator[float]:
    """Ever larger sides of a cell, each with half as many cells as the one before."""
    return (finest * math.sqrt(2) ** step for step in count())


def first_of_each(cells: Cells) -> Indices:
    """The first of each distinct row, in the order of the rows' values."""
    order = np.lexsort(cells.T[::-1])
    is_new = np.diff(cells[order], axis=0).any(axis=1)
    return order[np.r_[True, is_new]] if len(order) else order


def snapped_paths(layers: list[tuple[Floats, Floats]], finest: float, room: int) -> list[str]:
    """A path for each layer's segments, which are given by their starts and ends. Together they fit."""
    for side in widening(finest):
        kept = []
        for starts, ends in layers:
            cells = np.hstack([starts / side, ends / side]).round().astype(np.int64)
            cells = cells[(cells[:, :2] != cells[:, 2:]).any(axis=1)]
            kept.append(cells[first_of_each(cells)])
        if sum(map(len, kept)) * SEGMENT_BYTES <= room:
            break
    places = [(cells * side).round().astype(np.int64).tolist() for cells in kept]
    return ["".join(f"M{x},{y}l{u - x},{v - y}" for x, y, u, v in each) for each in places]


def squares_path(cells: Cells, side: float) -> str:
    """Squares by their row and column, in that order. Neighbours in a row make one rectangle."""
    starts = np.flatnonzero(np.r_[True, (np.diff(cells, axis=0) != (0, 1)).any(axis=1)])
    ends = np.r_[starts[1:], len(cells)] - 1
    corners = (np.hstack([cells[starts], cells[ends] + 1]) * side).round().astype(np.int64).tolist()
    return "".join(f"M{x},{y}h{u - x}v{v - y}h{x - u}Z" for y, x, v, u in corners)


def _rows_of(value: Any, rows: list[int], length: int) -> Any:
    """A part of a trace, with only some rows of each list that has an item for every point."""
    if isinstance(value, dict):
        return {
            key: each if key == "colorscale" else _rows_of(each, rows, length) for key, each in value.items()
        }
    return [value[row] for row in rows] if isinstance(value, list) and len(value) == length else value


def uncrowded(trace: Trace, room: int, keep: Collection[int] = ()) -> Trace:
    """A trace of points, without those that others hide or nearly so. The rows in `keep` stay."""
    length, size = len(trace["x"]), len(json.dumps(trace))
    if size <= room or length < 2:
        return trace
    places = np.array([trace["x"], trace["y"]], dtype=np.float64).T
    shares = (places - places.min(axis=0)) / np.where(np.ptp(places, axis=0) > 0, np.ptp(places, axis=0), 1)
    for side in widening(1 / _FINEST_CELLS):
        rows = first_of_each((shares / side).astype(np.int64))
        if len(rows) <= max(1, length * room / size):
            break
    thinned: Trace = _rows_of(trace, sorted({*rows.tolist(), *keep}), length)
    return thinned


def noting(figure: Figure, sentences: list[str]) -> Figure:
    """The figure, with what it leaves out if that is anything."""
    meta = figure["layout"].get("meta", {}) | {LEFT_OUT: sentences}
    return figure | {"layout": figure["layout"] | {"meta": meta}} if sentences else figure


def uncrowded_front(figure: Figure, room: int, places: Collection[int]) -> Figure:
    """A front in the plane. The plans at `places` stay."""
    data, plans, drawn = list(figure["data"]), 0, 0
    for at, trace in enumerate(data):
        if "customdata" in trace:
            keep = [row for row, (_, number, *_) in enumerate(trace["customdata"]) if number - 1 in places]
            data[at] = uncrowded(trace, room, keep)
            plans, drawn = plans + len(trace["x"]), drawn + len(data[at]["x"])
    note = f"{drawn:,} of the {plans:,} plans are drawn, and the others lie under or beside them."
    return noting(figure | {"data": data}, [note] * (drawn < plans))
