"""The master's coefficients: what one truck on one route adds to each row."""

from typing import NamedTuple

import numpy as np

from paretorisk.objectives import COST, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, inner, kernel, wide, zeros
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK
from paretorisk.solver.pool import Routes
from paretorisk.solver.program import COST_ROW, FIXED_ROWS, TOTAL_RISK_ROW, Sparse
from paretorisk.solver.rows import Layout

STEEPEST = 1e4
"""A column counts trucks in units so small that no coefficient is above this.

Otherwise a road with a risk of 1e9 turns the -1e-9 trucks that HiGHS tolerates into a real gain.
"""


class Frame(NamedTuple):
    """What stays the same for a master's life.

    Attributes:
        load: By kind of truck.
        factor, slot_factor: From the scenario's units to the program's: by objective, and as `Layout.slot`.
        base: The program's row for the first of the rows that come and go.
        mark: Scratch by arc: the last route seen to use it.
    """

    load: Floats
    factor: Floats
    slot_factor: Floats
    base: int
    mark: Ints


def coefficients(
    routes: Routes, chosen: Ints, kinds: Ints, frame: Frame, layout: Layout, start: int
) -> tuple[Sparse, Floats]:
    """These columns' entries in the program's rows from `start` on, and the trucks in a unit of each."""
    first, shipments = routes.exposure.first, routes.shipment[chosen]
    room = 2 * int((first[chosen + 1] - first[chosen]).sum()) + len(chosen) * (3 + len(layout.prefix_row))
    if len(terms := layout.term_shipment):
        room += int((terms.searchsorted(shipments, "right") - terms.searchsorted(shipments)).sum())
    out = Sparse(zeros(len(chosen)), np.empty(room, dtype=np.int32), np.empty(room))
    units = np.empty(len(chosen))
    size = _fill(routes, chosen, kinds, frame, layout, start, out, units)
    return Sparse(out.starts, out.place[:size], out.value[:size]), units


@inner
def _put(out: Sparse, size: int, row: int, value: float) -> int:
    out.place[size], out.value[size] = row, value
    return size + (value != 0)


@inner
def _first_term(shipments: Ints, shipment: int) -> int:
    low, high = 0, len(shipments)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if shipments[middle] < shipment else (low, middle)
    return low


@inner
def _put_terms(
    routes: Routes, route: int, frame: Frame, layout: Layout, start: int, out: Sparse, size: int
) -> int:
    shipment, had = wide(routes.shipment[route]), size
    first = _first_term(layout.term_shipment, shipment)
    end = _first_term(layout.term_shipment, shipment + 1)
    if first < end:
        for at in range(routes.first[route] + 1, routes.first[route + 1]):
            frame.mark[routes.keys[at]] = route
    for i in range(first, end):
        row = frame.base + layout.term_row[i]
        if row >= start and frame.mark[layout.term_arc[i]] == route:
            if size > had and out.place[size - 1] == row:
                out.value[size - 1] += layout.term_value[i]
            else:
                size = _put(out, size, row, layout.term_value[i])
    return size


@inner
def _put_prefixes(
    routes: Routes, route: int, base: int, layout: Layout, start: int, out: Sparse, size: int
) -> int:
    prefixes, begin, end = layout.prefixes, routes.first[route] + 1, routes.first[route + 1]
    for i in range(len(layout.prefix_row)):
        row, length = base + layout.prefix_row[i], prefixes.first[i + 1] - prefixes.first[i]
        if row >= start and prefixes.shipment[i] == routes.keys[begin - 1] and length <= end - begin:
            same = 0
            while same < length and routes.keys[begin + same] == prefixes.arcs[prefixes.first[i] + same]:
                same += 1
            if same == length:
                size = _put(out, size, row, prefixes.toll[i])
    return size


@kernel
def _fill(
    routes: Routes,
    chosen: Ints,
    kinds: Ints,
    frame: Frame,
    layout: Layout,
    start: int,
    out: Sparse,
    units: Floats,
) -> int:
    own, totals, regions, size = routes.exposure, routes.totals, len(layout.slot) // 2, wide(0)
    for j in range(len(chosen)):
        route, load, out.starts[j] = wide(chosen[j]), frame.load[kinds[j]], size
        cost = frame.factor[COST] * (totals[route, TRUCK_COST] + load * totals[route, LOAD_COST])
        total = frame.factor[TOTAL_RISK] * (totals[route, TRUCK_RISK] + load * totals[route, LOAD_RISK])
        steepest = max(STEEPEST, cost, total)
        if start == 0:
            size = _put(out, size, wide(COST_ROW), cost)
            size = _put(out, size, wide(TOTAL_RISK_ROW), total)
            size = _put(out, size, FIXED_ROWS + kinds[j], 1.0 * (routes.keys[routes.first[route]] >= 0))
        for i in range(own.first[route], own.first[route + 1]):
            for slot in range(own.region[i], 2 * regions, regions):
                risk = frame.slot_factor[slot] * (own.truck[i] + load * own.load[i])
                steepest = max(steepest, risk)
                if layout.slot[slot] >= 0 and frame.base + layout.slot[slot] >= start:
                    size = _put(out, size, frame.base + layout.slot[slot], risk)
        size = _put_terms(routes, route, frame, layout, start, out, size)
        size = _put_prefixes(routes, route, frame.base, layout, start, out, size)
        units[j] = STEEPEST / steepest
        for at in range(out.starts[j], size):
            out.value[at] *= units[j]
    return size
