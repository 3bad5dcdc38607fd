"""Columns of negative reduced cost, from the recent routes or from the whole network, and the bound."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, unsigned, wide
from paretorisk.paths.hierarchy import Estimates, Hierarchy, aim, customise
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK, Graph
from paretorisk.paths.shortest import Trip
from paretorisk.solver.dense.duals import LEVEL, Duals, list_loads, own_price
from paretorisk.solver.dense.model import (
    AT_LEAST,
    AT_MOST,
    CUT,
    HELD,
    Model,
    add_truck,
    is_counted,
    rounded,
)
from paretorisk.solver.dense.simplex import NONBASIC, Tableau, drop
from paretorisk.solver.dense.store import Index, keep
from paretorisk.solver.dense.walks import MOST_TOLLS, Guide, Labels, Tolls, lightest_route, write_key
from paretorisk.solver.goal import ROUNDING
from paretorisk.solver.pool import Routes

GAIN = 1e-8
"""A column joins the master if its reduced cost is below minus this."""


class Roads(NamedTuple):
    """The network as pricing needs it.

    Attributes:
        ahead: By shipment, as in `Guide`. Zeros will do.
        amounts: By layer, the light and the heavy load for which the hierarchy is customised.
        per_truck, per_load, uncut: Scratch by arc: one layer's weights, and the first without cuts.
        tolls, at_wall, key, watched: Scratch for one search.
    """

    graph: Graph
    barrier: Floats
    ahead: Floats
    amounts: Floats
    hierarchy: Hierarchy
    estimates: Estimates
    per_truck: Floats
    per_load: Floats
    uncut: Floats
    tolls: Records
    at_wall: NDArray[np.int64]
    key: Ints
    watched: Ints


@inner
def _offer(model: Model, lp: Tableau, route: int, load: float) -> bool:
    """Add a column if it lowers the objective, as the tableau itself reckons."""
    if route < 0 or not add_truck(model, lp, route, load):
        return False
    if lp.cells[0, lp.size[NONBASIC] - 1] > GAIN / 2:
        return True
    drop(lp, wide(NONBASIC), wide(lp.size[NONBASIC] - 1))
    return False


@inner
def _rates_of(
    routes: Routes, duals: Duals, route: int, cost: float, total_risk: float
) -> tuple[float, float, int]:
    """A route's weight per truck and per unit; and how many cells that meet a cut are in `duals.met`."""
    own, totals, met = routes.exposure, routes.totals, 0
    truck = cost * totals[route, TRUCK_COST] + total_risk * totals[route, TRUCK_RISK]
    load = cost * totals[route, LOAD_COST] + total_risk * totals[route, LOAD_RISK]
    for cell in range(unsigned(own.first[route]), unsigned(own.first[route + 1])):
        region = unsigned(own.region[cell])
        truck += duals.regions[region] * own.truck[cell]
        load += duals.regions[region] * own.load[cell]
        duals.met[met] = cell
        met += duals.cut_of[region] >= 0
    return truck, load, met


@inner
def _best_load(
    model: Model, duals: Duals, index: int, truck: float, per_unit: float, met: int
) -> tuple[float, float]:
    """A route's least reduced cost and its load, about: each cut is taken over the route's whole risk."""
    shipment, own, least, best = model.shipments[index], model.routes.exposure, np.inf, 1.0
    for turn in range(3 + met if shipment.flexible else 1):
        load = 1.0 if turn == 0 else shipment.remainder if turn == 1 else 0.0
        if turn >= 3:
            cell = duals.met[turn - 3]
            cut = model.cuts[duals.rows[duals.cut_of[own.region[cell]]].index]
            load = (cut.fraction * cut.divisor - own.truck[cell]) / (shipment.unit * own.load[cell])
        amount = load * shipment.unit
        reduced = truck + amount * per_unit + own_price(duals.own, index, load, shipment.remainder)
        for cell in duals.met[: met * (reduced < 0)]:
            row = duals.rows[duals.cut_of[own.region[cell]]]
            cut = model.cuts[row.index]
            reduced += row.number * rounded(
                (own.truck[cell] + amount * own.load[cell]) / cut.divisor, cut.fraction
            )
        if reduced < least and 0 <= load <= 1:
            least, best = reduced, load
    return least, best


@kernel
def price_recent(
    model: Model,
    lp: Tableau,
    duals: Duals,
    recent: Ints,
    cost: float,
    total_risk: float,
    best: Floats,
    least_gain: float,
) -> int:
    """Add each shipment's best column among the recent routes, and count them. `best` is scratch."""
    gain, best_route, best_load = best[0], best[1], best[2]
    for index in range(len(gain)):
        gain[index] = least_gain
    for route in recent:
        if route < 0:
            break
        index = wide(model.routes.shipment[route])
        truck, per_unit, met = _rates_of(model.routes, duals, wide(route), cost, total_risk)
        for i in range(duals.priced[0]):
            row = duals.rows[i]
            if row.kind == HELD:
                truck -= row.number * (row.index == route)
            elif row.kind != CUT and model.branches[row.index].shipment == index:
                counted = is_counted(model, wide(row.index), wide(route))
                truck += counted * (row.number if row.kind == AT_MOST else -row.number)
        reduced, load = _best_load(model, duals, index, truck, per_unit, met)
        if -reduced > gain[index]:
            gain[index], best_route[index], best_load[index] = -reduced, route, load
    added = 0
    for index in range(len(gain)):
        added += gain[index] > least_gain and _offer(model, lp, wide(best_route[index]), best_load[index])
    return added


@inner
def _weigh(roads: Roads, rates: Floats, duals: Duals, layer: int, cost: float, total_risk: float) -> None:
    own, cells, per_truck, per_load = rates[layer], duals.cells, roads.per_truck, roads.per_load
    barrier = roads.barrier[layer]
    for arc in range(unsigned(len(per_truck))):
        per_truck[arc] = cost * own[arc, TRUCK_COST] + total_risk * own[arc, TRUCK_RISK] + barrier[arc]
        per_load[arc] = cost * own[arc, LOAD_COST] + total_risk * own[arc, LOAD_RISK]
    for region in range(len(duals.regions)):
        price, owner = duals.regions[region], layer * len(duals.regions) + region
        for cell in range(cells.first[owner], cells.first[owner + 1] * (price > 0)):
            per_truck[cells.region[cell]] += price * cells.truck[cell]
            per_load[cells.region[cell]] += price * cells.load[cell]


@inner
def _charge_cuts(roads: Roads, cuts: Records, duals: Duals, layer: int, amount: float, step: int) -> None:
    """In step 0 note the weights of the arcs that cuts charge, in step 1 charge them, in step 2 restore."""
    cells = duals.cells
    for i in range(duals.priced[0]):
        if duals.rows[i].kind == CUT:
            cut = cuts[duals.rows[i].index]
            owner = layer * len(duals.regions) + cut.region
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                arc = cells.region[cell]
                if step == 0:
                    roads.uncut[arc] = roads.per_truck[arc]
                elif step == 1:
                    ratio = (cells.truck[cell] + amount * cells.load[cell]) / cut.divisor
                    roads.per_truck[arc] += duals.rows[i].number * rounded(ratio, cut.fraction)
                else:
                    roads.per_truck[arc] = roads.uncut[arc]


@inner
def _list_tolls(roads: Roads, branches: Records, duals: Duals, shipment: int) -> tuple[int, float]:
    """Fill `roads.tolls` for a shipment. Returns their number, and what every truck pays beside them."""
    count, constant = wide(0), 0.0
    for wall in range(len(roads.at_wall)):
        roads.at_wall[wall] = 0
    for i in range(duals.priced[0]):
        row = duals.rows[i]
        if row.kind in (AT_MOST, AT_LEAST) and branches[row.index].shipment == shipment:
            rule, rewards = branches[row.index], row.kind == AT_LEAST
            constant += -row.number if rewards else row.number * (rule.conditions == 0)
            # Leaving a toll out only weakens the bound.
            if rule.conditions and count < MOST_TOLLS:
                toll = roads.tolls[count]
                toll.branch, toll.passing, toll.missing = (
                    row.index,
                    row.number * (not rewards),
                    row.number * rewards,
                )
                for condition in range(rule.conditions):
                    roads.at_wall[rule.walls[condition]] |= 1 << count
                count += 1
    return count, constant


@inner
def _guide(roads: Roads, shipment: int, layer: int, amount: float, cost: float, total_risk: float) -> Guide:
    light, heavy = roads.amounts[layer, 0], roads.amounts[layer, 1]
    blend = (amount - light) / (heavy - light) if amount > light else 0.0
    factor = min(1.0, amount / light) * (len(roads.hierarchy.rank) > 0)
    return Guide(roads.ahead[shipment], cost, total_risk, roads.hierarchy, roads.estimates, blend, factor)


@kernel
def price_network(
    model: Model,
    lp: Tableau,
    duals: Duals,
    roads: Roads,
    memory: Labels,
    index: Index,
    cost: float,
    total_risk: float,
    reach: float,
) -> int:
    """Search for every shipment and load, add the columns that help, and count them.

    `duals.inequality` is lowered by what those could gain, so that it holds. Searches go on up to a reduced
    cost of `reach`.
    """
    added = 0
    for layer in range(len(roads.amounts)):
        _weigh(roads, index.rates, duals, layer, cost, total_risk)
        _charge_cuts(roads, model.cuts, duals, layer, 0.0, wide(0))
        if len(roads.hierarchy.rank):
            light, heavy = roads.amounts[layer, 0], roads.amounts[layer, 1]
            customise(roads.hierarchy, roads.per_truck, roads.per_load, light, heavy)
        for k in range(len(model.shipments)):
            shipment = model.shipments[k]
            if shipment.layer != layer:
                continue
            if len(roads.hierarchy.rank):
                aim(roads.hierarchy, roads.estimates, shipment.destination)
            tolls, constant = _list_tolls(roads, model.branches, duals, k)
            rules = Tolls(roads.tolls, roads.at_wall, model.branches, model.gates, model.stage[k])
            loads = list_loads(model, duals, k)
            if loads > len(duals.loads):
                duals.inequality[LEVEL] = -np.inf
            for load in duals.loads[:loads]:
                even = -constant - own_price(duals.own, k, load, shipment.remainder)
                amount = load * shipment.unit
                trip = Trip(shipment.origin, shipment.destination, amount, roads.per_truck, roads.per_load)
                guide = _guide(roads, k, layer, amount, cost, total_risk)
                _charge_cuts(roads, model.cuts, duals, layer, amount, wide(1))
                least, last = lightest_route(
                    roads.graph, trip, rules, tolls, guide, memory, even + reach, roads.watched
                )
                _charge_cuts(roads, model.cuts, duals, layer, amount, wide(2))
                most_trucks = min(shipment.most, shipment.demand / load)
                duals.inequality[LEVEL] -= most_trucks * (max(0.0, even - least) + ROUNDING / 100 * abs(even))
                if last >= 0 and least < even + reach - GAIN:
                    length = write_key(memory.labels, last, k, roads.key)
                    if length:
                        added += _offer(
                            model, lp, keep(model.routes, index, model.exposure, roads.key, length), load
                        )
    return added
