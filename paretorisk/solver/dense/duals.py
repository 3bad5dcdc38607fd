"""The master's duals as prices, and the loads at which a truck's reduced cost can be least."""

from typing import NamedTuple

import numpy as np

from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, inner, wide, zeros
from paretorisk.paths.network import Exposure, Network
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE, Multipliers
from paretorisk.solver.dense.model import (
    CAP,
    CUT,
    DEMAND,
    FAR,
    FLEET,
    HELD,
    LIMIT,
    OBJECTIVE,
    REMAINDER,
    Model,
    own_coefficient,
)
from paretorisk.solver.dense.simplex import NONBASIC, VARIABLE, Tableau

MOST_LOADS = 256
NEGLIGIBLE = 1e-13


class Duals(NamedTuple):
    """The master's multipliers in the scenario's own units, and what their rows are.

    Attributes:
        multipliers: Their rows are each shipment's own three, from DEMAND to FLEET, and then `rows`.
        own, charges: Those two parts of `multipliers.rows`, in the same memory.
        rows: The kind and the index of the branches, held routes and cuts with a dual. There are `priced[0]`.
        cut_of: By region, the place in `rows` of its dearest cut, or -1.
        met, loads: Scratch for pricing.
        cells: The exposure by layer and region; its `region` holds arcs.
    """

    multipliers: Multipliers
    own: Floats
    charges: Floats
    rows: Records
    priced: Ints
    cut_of: Ints
    met: Ints
    loads: Floats
    cells: Exposure


def duals_for(network: Network, limits: Floats, rows: int) -> Duals:
    """Room for the duals of a master of so many rows, whose figures have these limits."""
    by_arc, layers = network.exposure, len(network.materials)
    layer, arc = np.divmod(np.arange(layers * network.arcs).repeat(np.diff(by_arc.first)), network.arcs)
    owner = layer * network.regions + by_arc.region
    order, first = np.argsort(owner, kind="stable"), zeros(layers * network.regions + 1)
    first[1:] = np.bincount(owner, minlength=len(first) - 1).cumsum()
    cells = Exposure(first, arc[order].astype(np.int32), by_arc.truck[order], by_arc.load[order])
    own = 3 * len(network.shipments)
    by_row = np.zeros(own + rows)
    return Duals(
        Multipliers(np.zeros(len(limits)), np.zeros(len(limits)), limits, by_row, np.zeros(own + rows)),
        by_row[:own].reshape(-1, 3),
        by_row[own:],
        np.zeros(rows, VARIABLE),
        zeros(1),
        zeros(network.regions),
        zeros(network.regions + 1),
        np.zeros(MOST_LOADS),
        cells,
    )


@inner
def clear_duals(duals: Duals) -> None:
    """Make every multiplier zero."""
    price, limited, _, rows, _ = duals.multipliers
    for figure in range(len(price)):
        price[figure] = limited[figure] = 0.0
    for region in range(len(duals.cut_of)):
        duals.cut_of[region] = -1
    for row in range(duals.own.size + duals.priced[0]):
        rows[row] = 0.0
    duals.priced[0] = 0


@inner
def _add_charge(cuts: Records, duals: Duals, kind: int, index: int, dual: float) -> int:
    """List a branch, a held route or a cut, and give its place among the multipliers' rows."""
    at = duals.priced[0]
    duals.rows[at].kind, duals.rows[at].index, duals.priced[0] = kind, index, at + 1
    if kind == CUT:
        dearest = duals.cut_of[cuts[index].region]
        if dearest < 0 or dual > duals.charges[dearest]:
            duals.cut_of[cuts[index].region] = at
    return int(duals.own.size + at)


@inner
def read_duals(model: Model, lp: Tableau, duals: Duals) -> None:
    """Make `duals` those of the tableau."""
    clear_duals(duals)
    aims, (price, limited, _, rows, sides) = model.aims, duals.multipliers
    price[COST_FIGURE] = aims[COST].tie / aims[COST].scale
    price[TOTAL_RISK_FIGURE] = aims[TOTAL_RISK].tie / aims[TOTAL_RISK].scale
    for j in range(1, lp.size[NONBASIC]):
        row, dual = lp.variables[NONBASIC, j], -lp.cells[0, j]
        if row.kind < OBJECTIVE or dual < NEGLIGIBLE or (row.kind == CUT and row.number == FAR):
            continue
        kind, index = wide(row.kind), wide(row.index)
        if kind >= DEMAND:
            if kind < HELD:
                at = 3 * index + kind - DEMAND
            else:
                at = _add_charge(model.cuts, duals, kind, index, dual)
            rows[at], sides[at] = dual, row.number
            continue
        figure, scale = index, aims[MAX_RISK].scale
        if kind in (OBJECTIVE, LIMIT):
            figure, scale = COST_FIGURE if index == COST else TOTAL_RISK_FIGURE, aims[index].scale
        price[figure] += dual / scale
        if kind in (LIMIT, CAP):
            limited[figure] = dual / scale


@inner
def cut_level(model: Model, duals: Duals) -> float:
    """The max_risk below which the priced cuts hold. Those of a cap hold for every plan."""
    level = np.inf
    for row in duals.rows[: duals.priced[0]]:
        if row.kind == CUT and model.cuts[row.index].level < model.caps[model.cuts[row.index].region]:
            level = min(level, model.cuts[row.index].level)
    return level


@inner
def own_price(own: Floats, shipment: int, load: float, remainder: float) -> float:
    """What its shipment's own rows add to a truck's reduced cost."""
    total = 0.0
    for kind in (DEMAND, REMAINDER, FLEET):
        total += own[shipment, kind - DEMAND] * own_coefficient(kind, load, remainder)
    return total


@inner
def _note(loads: Floats, count: int, load: float) -> int:
    for i in range(min(count, len(loads))):
        if loads[i] == load:
            return count
    loads[min(count, len(loads) - 1)] = load
    return count + 1


@inner
def list_loads(model: Model, duals: Duals, index: int) -> int:
    """Fill `duals.loads` and count them; more than fit is a failure.

    Between two of these loads, a route's reduced cost is concave in the load, and so least at an end.
    """
    shipment, cells, loads = model.shipments[index], duals.cells, duals.loads
    count = _note(loads, wide(0), 1.0)
    if not shipment.flexible:
        return count
    count = _note(loads, _note(loads, count, shipment.remainder), 0.0)
    for i in range(duals.priced[0]):
        if duals.rows[i].kind == CUT:
            cut = model.cuts[duals.rows[i].index]
            owner = shipment.layer * len(duals.cut_of) + cut.region
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                empty, slope = cells.truck[cell] / cut.divisor, shipment.unit * cells.load[cell] / cut.divisor
                kink = np.floor(empty - cut.fraction) + 1 + cut.fraction
                # A truck that puts more than the level on one arc is in no plan that the cut holds for.
                while kink < min(empty + slope, cut.level / cut.divisor + 1) and count <= len(loads):
                    count, kink = _note(loads, count, (kink - empty) / slope), kink + 1
    return count
