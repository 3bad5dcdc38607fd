"""Rounding cuts: an arc on which a full truck puts r on a region takes at most `level // r` full trucks.

Each is a mixed-integer rounding of one region's row, truck by truck and arc by arc. With split loads it
also says that a truck carries at most `level / r`, and bounds the load left over for one truck more.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, wide, zeros
from paretorisk.solver.masters.master import Master
from paretorisk.solver.masters.program import COLUMNS, FIXED_COLUMNS, ROWS, Program, add_row
from paretorisk.solver.pool import span_of
from paretorisk.solver.rows import CUT, FULL_FLOWS, Model, rounded

MOST_TRUCKS = 100
"""Where more trucks than this fit, rounding their number gains too little."""

LEAST_VIOLATION = 0.02
SMALLEST_FRACTION, LARGEST_FRACTION = 1e-4, 0.99
"""Rounding away less gains nothing, and rounding away more makes a steep cut."""

MOST_PARTS = 4
"""With fixed loads, halves, thirds and so on of a truck's risk divide too: they suit mixed materials."""

MOST_CUTS = 200
"""In the master at once, beside one for each shipment."""

MOST_FLOWS = 20_000

MARGIN = 1e-10
"""The level is raised by this fraction, so that rounding in a division cannot cut off a plan."""

FLOW = np.dtype([("risk", np.float64), ("full", np.float64), ("trucks", np.float64), ("next", np.int64)])
"""Trucks on an arc, with the risk that each puts on a region, and that a full one would."""


class Flows(NamedTuple):
    """Scratch: a linked list of flows for each region. `latest` is -1 between calls."""

    flows: Records
    latest: Ints


class Separator:
    """Finds the cuts that a master's solution breaks."""

    def __init__(self, model: Model) -> None:
        self._scratch = Flows(np.zeros(MOST_FLOWS, FLOW), zeros(len(model.caps)) - 1)
        self._most_parts = 1 if model.shipments["flexible"].any() else MOST_PARTS
        self._lowest_cap, self._most = float(model.caps.min()), MOST_CUTS + len(model.shipments)
        full = model.exposure.truck + model.shipments["unit"].max() * model.exposure.load
        self._riskiest = float(model.shipments["convoy"].max() * full.max(initial=0.0))

    def may_cut(self, level: float) -> bool:
        """Whether one truck on one arc is a large enough part of `level`, or of a cap."""
        return min(level, self._lowest_cap) < MOST_TRUCKS * self._riskiest

    def cut(self, master: Master, level: float) -> int:
        """Add cuts that hold for every plan with max_risk up to `level`, and count them."""
        master.tidy()
        room = self._most - int(np.count_nonzero(master.rows["kind"] == CUT))
        program = master.make_room(rows=room)
        return _separate(program, master.reading.risk, self._scratch, level, self._most_parts, room)


@inner
def _gather(program: Program, risk: Floats, level: float, scratch: Flows) -> None:
    """List the flows in the regions that have no room for two trucks more."""
    model, routes, cells, count = program.model, program.routes, program.model.exposure, 0
    for column in program.columns[FIXED_COLUMNS : program.size[COLUMNS]]:
        trucks = column.value * column.unit
        if trucks < 1e-6:
            continue
        shipment = model.shipments[routes.shipment[column.route]]
        for arc in routes.keys[span_of(routes, wide(column.route))]:
            owner = shipment.layer * len(model.head) + arc
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                region, empty = wide(cells.region[cell]), shipment.convoy * cells.truck[cell]
                carried = shipment.convoy * shipment.unit * cells.load[cell]
                full, most = empty + carried, min(level, model.caps[region])
                if full * MOST_TRUCKS <= most or 2 * full <= most - risk[region]:
                    continue
                if count == len(scratch.flows):
                    model.full[FULL_FLOWS] += 1
                else:
                    flow = scratch.flows[count]
                    flow.risk, flow.full = empty + column.load * carried, full
                    flow.trucks, flow.next = trucks, scratch.latest[region]
                    scratch.latest[region], count = count, count + 1


@inner
def _best_divisor(flows: Records, first: int, level: float, room: float, most_parts: int) -> float:
    """The divisor that gives the most violated cut, or 0. `room` is what the region has left."""
    best, most, tried, at = 0.0, LEAST_VIOLATION, 0.0, first
    while at >= 0:
        full, at = flows[at].full, flows[at].next
        if full == tried or full <= room:
            continue
        tried = full
        for parts in range(1, most_parts + 1):
            divisor = full / parts
            fraction, violation, other = level / divisor % 1, -np.floor(level / divisor), first
            if not SMALLEST_FRACTION < fraction < LARGEST_FRACTION:
                continue
            while other >= 0:
                violation += flows[other].trucks * rounded(flows[other].risk / divisor, fraction)
                other = flows[other].next
            if violation > most * parts:
                best, most = divisor, violation / parts
    return best


@kernel
def _separate(
    program: Program, risk: Floats, scratch: Flows, level: float, most_parts: int, room: int
) -> int:
    """Add the most violated cut of each region, up to `room`. `risk` must be the solution's."""
    _gather(program, risk, level, scratch)
    added = 0
    for region in range(len(risk)):
        first, scratch.latest[region] = wide(scratch.latest[region]), -1
        if first < 0 or added >= room:
            continue
        most = min(level, program.model.caps[region])
        raised = most * (1 + MARGIN)
        divisor = _best_divisor(scratch.flows, first, raised, most - risk[region], most_parts)
        if divisor and add_row(program, wide(CUT), region, np.floor(raised / divisor)):
            cut = program.rows[program.size[ROWS] - 1]
            cut.level, cut.divisor, cut.fraction = most, divisor, raised / divisor % 1
            added += 1
    return added
