"""Columns of negative reduced cost, from the recent routes or from the whole network, and the bound."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, unsigned, wide
from paretorisk.paths.hierarchy import Estimates, Hierarchy, aim, customise
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK, Graph
from paretorisk.paths.shortest import Trip
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE
from paretorisk.solver.dense.duals import Duals, cut_level, list_loads, own_price
from paretorisk.solver.dense.model import (
    AT_LEAST,
    AT_MOST,
    CUT,
    FULL_LABELS,
    FULL_LOADS,
    FULL_ROUTES,
    FULL_TOLLS,
    HELD,
    Model,
    add_truck,
    is_counted,
    rounded,
)
from paretorisk.solver.dense.simplex import NONBASIC, Tableau, drop
from paretorisk.solver.dense.store import Index, keep
from paretorisk.solver.dense.walks import Guide, Labels, Tolls, lightest_route, write_key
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
        least: By shipment, what the last pricing left as the least reduced cost of all its trucks together.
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
    least: Floats


@inner
def _offer(model: Model, lp: Tableau, route: int, load: float) -> bool:
    """Add a column if it lowers the objective, as the tableau itself reckons."""
    if route < 0:
        model.full[FULL_ROUTES] += 1
    if route < 0 or not add_truck(model, lp, route, load):
        return False
    if lp.cells[0, lp.size[NONBASIC] - 1] > GAIN / 2:
        return True
    drop(lp, wide(NONBASIC), wide(lp.size[NONBASIC] - 1))
    return False


@inner
def _rates_of(routes: Routes, duals: Duals, route: int) -> tuple[float, float, int]:
    """A route's weight per truck and per unit; and how many cells that meet a cut are in `duals.met`."""
    own, totals, met = routes.exposure, routes.totals, 0
    price = duals.multipliers.price
    cost, total_risk = price[COST_FIGURE], price[TOTAL_RISK_FIGURE]
    truck = cost * totals[route, TRUCK_COST] + total_risk * totals[route, TRUCK_RISK]
    load = cost * totals[route, LOAD_COST] + total_risk * totals[route, LOAD_RISK]
    for cell in range(unsigned(own.first[route]), unsigned(own.first[route + 1])):
        region = unsigned(own.region[cell])
        truck += price[region] * own.truck[cell]
        load += price[region] * own.load[cell]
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
            dearest = duals.cut_of[own.region[cell]]
            cut = model.cuts[duals.rows[dearest].index]
            reduced += duals.charges[dearest] * rounded(
                (own.truck[cell] + amount * own.load[cell]) / cut.divisor, cut.fraction
            )
        if reduced < least and 0 <= load <= 1:
            least, best = reduced, load
    return least, best


@inner
def price_recent(
    model: Model, lp: Tableau, duals: Duals, recent: Ints, best: Floats, least_gain: float
) -> int:
    """Add each shipment's best column among the recent routes, and count them. `best` is scratch."""
    gain, best_route, best_load = best[0], best[1], best[2]
    for index in range(len(gain)):
        gain[index] = least_gain
    for route in recent:
        if route < 0:
            break
        index = wide(model.routes.shipment[route])
        truck, per_unit, met = _rates_of(model.routes, duals, wide(route))
        for i in range(duals.priced[0]):
            row, charge = duals.rows[i], duals.charges[i]
            if row.kind == HELD:
                truck -= charge * (row.index == route)
            elif row.kind != CUT and model.branches[row.index].shipment == index:
                counted = is_counted(model, wide(row.index), wide(route))
                truck += counted * (charge if row.kind == AT_MOST else -charge)
        reduced, load = _best_load(model, duals, index, truck, per_unit, met)
        if -reduced > gain[index]:
            gain[index], best_route[index], best_load[index] = -reduced, route, load
    added = 0
    for index in range(len(gain)):
        added += gain[index] > least_gain and _offer(model, lp, wide(best_route[index]), best_load[index])
    return added


@inner
def _weigh(roads: Roads, rates: Floats, duals: Duals, layer: int) -> None:
    own, cells, per_truck, per_load = rates[layer], duals.cells, roads.per_truck, roads.per_load
    barrier, price, regions = roads.barrier[layer], duals.multipliers.price, len(duals.cut_of)
    cost, total_risk = price[COST_FIGURE], price[TOTAL_RISK_FIGURE]
    for arc in range(unsigned(len(per_truck))):
        per_truck[arc] = cost * own[arc, TRUCK_COST] + total_risk * own[arc, TRUCK_RISK] + barrier[arc]
        per_load[arc] = cost * own[arc, LOAD_COST] + total_risk * own[arc, LOAD_RISK]
    for region in range(regions):
        if price[region] > 0:
            owner = layer * regions + region
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                per_truck[cells.region[cell]] += price[region] * cells.truck[cell]
                per_load[cells.region[cell]] += price[region] * cells.load[cell]


@inner
def _charge_cuts(roads: Roads, cuts: Records, duals: Duals, layer: int, amount: float, step: int) -> None:
    """In step 0 note the weights of the arcs that cuts charge, in step 1 charge them, in step 2 restore."""
    cells = duals.cells
    for i in range(duals.priced[0]):
        if duals.rows[i].kind == CUT:
            cut = cuts[duals.rows[i].index]
            owner = layer * len(duals.cut_of) + cut.region
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                arc = cells.region[cell]
                if step == 0:
                    roads.uncut[arc] = roads.per_truck[arc]
                elif step == 1:
                    ratio = (cells.truck[cell] + amount * cells.load[cell]) / cut.divisor
                    roads.per_truck[arc] += duals.charges[i] * rounded(ratio, cut.fraction)
                else:
                    roads.per_truck[arc] = roads.uncut[arc]


@inner
def _list_tolls(model: Model, roads: Roads, duals: Duals, shipment: int) -> tuple[int, float]:
    """Fill `roads.tolls` for a shipment. Returns their number, and what every truck pays beside them."""
    count, constant = wide(0), 0.0
    for wall in range(len(roads.at_wall)):
        roads.at_wall[wall] = 0
    for i in range(duals.priced[0]):
        row, charge = duals.rows[i], duals.charges[i]
        if row.kind == HELD and model.routes.shipment[row.index] == shipment:
            constant -= charge  # As if every route were the held one.
        if row.kind in (AT_MOST, AT_LEAST) and model.branches[row.index].shipment == shipment:
            rule, rewards = model.branches[row.index], row.kind == AT_LEAST
            constant += -charge if rewards else charge * (rule.conditions == 0)
            if rule.conditions and count == len(roads.tolls):
                model.full[FULL_TOLLS] += 1  # Leaving a toll out only weakens the bound.
            elif rule.conditions:
                toll = roads.tolls[count]
                toll.branch, toll.passing, toll.missing = row.index, charge * (not rewards), charge * rewards
                for condition in range(rule.conditions):
                    roads.at_wall[rule.walls[condition]] |= 1 << count
                count += 1
    return count, constant


@inner
def _guide(roads: Roads, price: Floats, shipment: int, layer: int, amount: float) -> Guide:
    light, heavy = roads.amounts[layer, 0], roads.amounts[layer, 1]
    blend = (amount - light) / (heavy - light) if amount > light else 0.0
    factor = min(1.0, amount / light) * (len(roads.hierarchy.rank) > 0)
    cost, total_risk = price[COST_FIGURE], price[TOTAL_RISK_FIGURE]
    return Guide(roads.ahead[shipment], cost, total_risk, roads.hierarchy, roads.estimates, blend, factor)


@kernel
def price_network(
    model: Model, lp: Tableau, duals: Duals, roads: Roads, memory: Labels, index: Index, reach: float
) -> tuple[int, float]:
    """Search for every shipment and load, up to a reduced cost of `reach`, and fill `roads.least`.

    Adds the columns that help. Returns their number, and the max_risk below which the priced cuts hold.
    """
    added = 0
    for layer in range(len(roads.amounts)):
        _weigh(roads, index.rates, duals, layer)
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
            tolls, constant = _list_tolls(model, roads, duals, k)
            rules = Tolls(roads.tolls, roads.at_wall, model.branches, model.gates, model.stage[k])
            loads, roads.least[k] = list_loads(model, duals, k), 0.0
            if loads > len(duals.loads):
                model.full[FULL_LOADS] += 1
                roads.least[k] = -np.inf
            for load in duals.loads[:loads]:
                even = -constant - own_price(duals.own, k, load, shipment.remainder)
                amount = load * shipment.unit
                trip = Trip(shipment.origin, shipment.destination, amount, roads.per_truck, roads.per_load)
                guide = _guide(roads, duals.multipliers.price, k, layer, amount)
                _charge_cuts(roads, model.cuts, duals, layer, amount, wide(1))
                least, last = lightest_route(
                    roads.graph, trip, rules, tolls, guide, memory, even + reach, roads.watched
                )
                _charge_cuts(roads, model.cuts, duals, layer, amount, wide(2))
                most_trucks = min(shipment.most, shipment.demand / load)
                roads.least[k] -= most_trucks * (max(0.0, even - least) + ROUNDING / 100 * abs(even))
                if least < even + reach - GAIN:
                    length = write_key(memory.labels, last, k, roads.key) if last >= 0 else 0
                    if length:
                        route = keep(model.routes, index, model.exposure, roads.key, length)
                        added += _offer(model, lp, route, load)
                    else:
                        model.full[FULL_LABELS] += 1
    return added, cut_level(model, duals)
