"""The master's duals as prices, and the loads at which a truck's reduced cost can be least."""

from typing import NamedTuple

import numpy as np

from paretorisk.objectives import MAX_RISK
from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, wide, zeros
from paretorisk.paths.network import Exposure, Network
from paretorisk.solver.dense.model import (
    CAP,
    CUT,
    DEMAND,
    FAR,
    FLEET,
    HELD,
    LIMIT,
    OBJECTIVE,
    REGION,
    REMAINDER,
    Model,
    own_coefficient,
)
from paretorisk.solver.dense.simplex import NONBASIC, VARIABLE, Tableau
from paretorisk.solver.goal import ROUNDING

LEVEL, BELOW = 3, 4
"""An inequality is three weights, its level, and the three values below which it holds."""

MOST_LOADS = 256
NEGLIGIBLE = 1e-13


class Duals(NamedTuple):
    """Prices in the scenario's own units.

    Attributes:
        inequality: What they prove, if no truck has a negative reduced cost.
        regions: The price of each region's risk.
        own: By shipment, the duals of its rows from DEMAND to FLEET.
        rows: The branches, held routes and cuts with a dual, which is their number. There are `priced[0]`.
        cut_of: By region, the place in `rows` of its dearest cut, or -1.
        met, loads: Scratch for pricing.
        cells: The exposure by layer and region; its `region` holds arcs.
    """

    inequality: Floats
    regions: Floats
    own: Floats
    rows: Records
    priced: Ints
    cut_of: Ints
    met: Ints
    loads: Floats
    cells: Exposure


def duals_for(network: Network, rows: int) -> Duals:
    """Room for the duals of a master of so many rows."""
    by_arc, layers = network.exposure, len(network.materials)
    layer, arc = np.divmod(np.arange(layers * network.arcs).repeat(np.diff(by_arc.first)), network.arcs)
    owner = layer * network.regions + by_arc.region
    order, first = np.argsort(owner, kind="stable"), zeros(layers * network.regions + 1)
    first[1:] = np.bincount(owner, minlength=len(first) - 1).cumsum()
    cells = Exposure(first, arc[order].astype(np.int32), by_arc.truck[order], by_arc.load[order])
    prices = np.zeros(7), np.zeros(network.regions), np.zeros((len(network.shipments), 3))
    return Duals(
        *prices,
        np.zeros(rows, VARIABLE),
        zeros(1),
        zeros(network.regions),
        zeros(network.regions + 1),
        np.zeros(MOST_LOADS),
        cells,
    )


@inner
def _clear(duals: Duals) -> None:
    for objective in range(3):
        duals.inequality[objective], duals.inequality[BELOW + objective] = 0.0, np.inf
    for region in range(len(duals.regions)):
        duals.regions[region], duals.cut_of[region] = 0.0, -1
    for shipment in range(len(duals.own)):
        for row in range(3):
            duals.own[shipment, row] = 0.0
    duals.inequality[LEVEL], duals.priced[0] = 0.0, 0


@kernel
def read_duals(model: Model, lp: Tableau, duals: Duals) -> tuple[float, float]:
    """Fill `duals`, and return the prices of cost and of total risk."""
    _clear(duals)
    aims, proved = model.aims, duals.inequality
    for objective in range(0, 3, 2):
        proved[objective] = aims[objective].tie / aims[objective].scale
    cost, total_risk = proved[0], proved[2]
    for j in range(1, lp.size[NONBASIC]):
        row, dual = lp.variables[NONBASIC, j], -lp.cells[0, j]
        if row.kind < OBJECTIVE or dual < NEGLIGIBLE or (row.kind == CUT and row.number == FAR):
            continue
        if row.kind > REGION:
            proved[LEVEL] -= dual * (row.number + ROUNDING * abs(row.number))
        if row.kind in (OBJECTIVE, LIMIT):
            price = dual / aims[row.index].scale
            cost, total_risk = (cost + price, total_risk) if row.index == 0 else (cost, total_risk + price)
            proved[row.index] += price * (row.kind == OBJECTIVE)
        elif row.kind in (REGION, CAP):
            duals.regions[row.index] += dual / aims[MAX_RISK].scale
            proved[MAX_RISK] += dual / aims[MAX_RISK].scale * (row.kind == REGION)
        elif row.kind < HELD:
            duals.own[row.index, row.kind - DEMAND] = dual
        else:
            priced = duals.rows[duals.priced[0]]
            priced.kind, priced.index, priced.number = row.kind, row.index, dual
            if row.kind == CUT:
                cut = model.cuts[row.index]
                if duals.cut_of[cut.region] < 0 or dual > duals.rows[duals.cut_of[cut.region]].number:
                    duals.cut_of[cut.region] = duals.priced[0]
                if cut.level < model.caps[cut.region]:
                    proved[BELOW + MAX_RISK] = min(proved[BELOW + MAX_RISK], cut.level)
            duals.priced[0] += 1
    return cost, total_risk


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
            owner = shipment.layer * len(duals.regions) + cut.region
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                empty, slope = cells.truck[cell] / cut.divisor, shipment.unit * cells.load[cell] / cut.divisor
                kink = np.floor(empty - cut.fraction) + 1 + cut.fraction
                # A truck that puts more than the level on one arc is in no plan that the cut holds for.
                while kink < min(empty + slope, cut.level / cut.divisor + 1) and count <= len(loads):
                    count, kink = _note(loads, count, (kink - empty) / slope), kink + 1
    return count
