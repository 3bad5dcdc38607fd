"""Rounding cuts: an arc on which a full truck puts r on a region takes at most `level // r` full trucks.

Each is a mixed-integer rounding of one region's row, truck by truck and arc by arc. With split loads it
also says that a truck carries at most `level / r`, and bounds the load left over for one truck more.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, wide, zeros
from paretorisk.solver.dense.model import (
    CUT,
    FULL_CUTS,
    FULL_FLOWS,
    ROUTE,
    Model,
    add_row,
    risk_level,
    rounded,
)
from paretorisk.solver.dense.simplex import BASIC, CUTS, Tableau

MOST_TRUCKS = 100
"""Where more trucks than this fit, rounding their number gains too little."""

LEAST_VIOLATION = 0.02
MOST_PARTS = 4
"""With fixed loads, halves, thirds and so on of a truck's risk divide too: they suit mixed materials."""

FULLEST = 0.9
"""Cuts fill the tableau up to this fraction of its rows."""

MOST_FLOWS = 20_000

MARGIN = 1e-10
"""The level is raised by this fraction, so that rounding in a division cannot cut off a plan."""

FLOW = np.dtype([("risk", np.float64), ("full", np.float64), ("trucks", np.float64), ("next", np.int64)])
"""Trucks on an arc, with the risk that each puts on a region, and that a full one would."""


class Flows(NamedTuple):
    """Scratch: a linked list of flows for each region. `latest` is -1 between calls."""

    flows: Records
    latest: Ints


def flows_for(regions: int) -> Flows:
    """Scratch for `separate`."""
    return Flows(np.zeros(MOST_FLOWS, FLOW), zeros(regions) - 1)


@inner
def _gather(model: Model, lp: Tableau, risk: Floats, scratch: Flows) -> None:
    """List the flows in the regions that have no room for one truck more."""
    routes, cells, count = model.routes, model.exposure, 0
    for i in range(1, lp.size[BASIC]):
        column = lp.variables[BASIC, i]
        if column.kind != ROUTE or lp.cells[i, 0] < 1e-6:
            continue
        shipment = model.shipments[routes.shipment[column.index]]
        for at in range(routes.first[column.index] + 1, routes.first[column.index + 1]):
            owner = shipment.layer * len(model.head) + routes.keys[at]
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                region, carried = wide(cells.region[cell]), shipment.unit * cells.load[cell]
                full, level = cells.truck[cell] + carried, risk_level(model, region)
                if full * MOST_TRUCKS <= level or 2 * full <= level - risk[region]:
                    continue
                if count == len(scratch.flows):
                    model.full[FULL_FLOWS] += 1
                else:
                    flow = scratch.flows[count]
                    flow.risk, flow.full = cells.truck[cell] + column.number * carried, full
                    flow.trucks, flow.next = lp.cells[i, 0], scratch.latest[region]
                    scratch.latest[region], count = count, count + 1


@inner
def _best_divisor(flows: Records, first: int, level: float, room: float, most_parts: int) -> float:
    """The divisor that gives the most violated cut, or 0. `room` is what the region has left."""
    best, most, tried, at = 0.0, LEAST_VIOLATION, 0.0, first
    while at >= 0:
        full, at = flows[at].full, flows[at].next
        for parts in range(1, (most_parts + 1) * (full != tried and full > room)):
            divisor = full / parts
            fraction, violation, other = level / divisor % 1, -np.floor(level / divisor), first
            while other >= 0 and 1e-4 < fraction < 0.99:
                violation += flows[other].trucks * rounded(flows[other].risk / divisor, fraction)
                other = flows[other].next
            if violation > most * parts:
                best, most = divisor, violation / parts
        tried = full
    return best


@kernel
def separate(model: Model, lp: Tableau, risk: Floats, scratch: Flows, split: bool) -> int:
    """Add the most violated cut of each region, and count them. `risk` must be the solution's."""
    _gather(model, lp, risk, scratch)
    added = 0
    for region in range(len(risk)):
        first, scratch.latest[region] = wide(scratch.latest[region]), -1
        if first < 0:
            continue
        if lp.size[CUTS] == len(model.cuts) or lp.size[BASIC] >= FULLEST * len(lp.cells):
            model.full[FULL_CUTS] += 1
            continue
        level = risk_level(model, region)
        raised = level * (1 + MARGIN)
        divisor = _best_divisor(
            scratch.flows, first, raised, level - risk[region], wide(1 if split else MOST_PARTS)
        )
        if divisor:
            cut = model.cuts[lp.size[CUTS]]
            cut.region, cut.level, cut.divisor, cut.fraction = region, level, divisor, raised / divisor % 1
            added += add_row(model, lp, wide(CUT), wide(lp.size[CUTS]), np.floor(raised / divisor))
            lp.size[CUTS] += 1
    return added
