"""Searching the whole network, for every shipment and load, at given multipliers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.front.goal import ROUNDING
from paretorisk.paths.arrays import Floats, Ints, Records, inner, kernel, unsigned, wide
from paretorisk.paths.hierarchy import Estimates, Hierarchy, aim
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK, Exposure, Graph
from paretorisk.solver.bound import COST_FIGURE, TOTAL_RISK_FIGURE, Multipliers
from paretorisk.solver.pricing.loads import least_paid, list_loads
from paretorisk.solver.pricing.walks import (
    OUT_OF_LABELS,
    Guide,
    Memory,
    Tolls,
    Trip,
    Watch,
    lightest_route,
    write_key,
)
from paretorisk.solver.rows import (
    AT_LEAST,
    CUT,
    FULL_LABELS,
    FULL_LOADS,
    FULL_ROUTES,
    FULL_TOLLS,
    PREFIX,
    WALLS,
    ZONE,
    Model,
    listed_for,
    own_price,
    rounded,
)

LABELS_AT_ONCE = 1_000_000
"""A call returns once it has made so many: a fraction of a second, so that a stop takes effect."""

OFFER = np.dtype([("end", np.int64), ("load", np.float64)])
"""A column: where its key ends, and its load."""


class Weights(NamedTuple):
    """By arc of one layer: what a truck pays, what each unit on it pays, and the first without any cut.

    Attributes:
        rates, barrier: As in `Network`.
        cells: The exposure by layer and region; its `region` holds arcs.
    """

    rates: Floats
    barrier: Floats
    cells: Exposure
    per_truck: Floats
    per_load: Floats
    uncut: Floats


class Guides(NamedTuple):
    """What a `Guide` is made from.

    Attributes:
        ahead: By shipment. One that is beyond them takes the last, which is all zeros.
        amounts: By layer, the light and the heavy amount for which the hierarchy is customised.
    """

    ahead: Floats
    amounts: Floats
    hierarchy: Hierarchy
    estimates: Estimates


class Scratch(NamedTuple):
    """For one shipment's searches.

    Attributes:
        tolls, behind, gates: As in `Tolls`. `gates` is zero between shipments.
        loads, weights: The loads that are searched, and the least that a truck with each pays.
    """

    tolls: Records
    behind: NDArray[np.int64]
    gates: NDArray[np.int64]
    watch: Watch
    loads: Floats
    weights: Floats


class Found(NamedTuple):
    """The columns that one call offers, with their keys; and by shipment, the least that its trucks pay."""

    offers: Records
    keys: Ints
    least: Floats


@kernel
def weigh(weights: Weights, price: Floats, layer: int) -> None:
    """Fill in one layer's weights from the price of each figure."""
    rates, barrier, cells, per_truck, per_load, uncut = weights
    cost, total_risk, regions = price[COST_FIGURE], price[TOTAL_RISK_FIGURE], len(price) + COST_FIGURE
    own, closed = rates[layer], barrier[layer]
    for arc in range(unsigned(len(per_truck))):
        per_truck[arc] = cost * own[arc, TRUCK_COST] + total_risk * own[arc, TRUCK_RISK] + closed[arc]
        per_load[arc] = cost * own[arc, LOAD_COST] + total_risk * own[arc, LOAD_RISK]
    for region in range(regions):
        if price[region] > 0:
            owner = layer * regions + region
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                per_truck[cells.region[cell]] += price[region] * cells.truck[cell]
                per_load[cells.region[cell]] += price[region] * cells.load[cell]
    for arc in range(unsigned(len(per_truck))):
        uncut[arc] = per_truck[arc]


@inner
def _charge_cuts(weights: Weights, rows: Records, first_region: int, amount: float, convoy: float) -> None:
    """Make `per_truck` what a truck with this amount pays, with its share of its convoy's cuts."""
    cells = weights.cells
    for cut in rows:
        if cut.kind == CUT:
            owner = first_region + cut.index
            for arc in cells.region[cells.first[owner] : cells.first[owner + 1]]:
                weights.per_truck[arc] = weights.uncut[arc]
    for cut in rows:
        if cut.kind == CUT:
            owner = first_region + cut.index
            for cell in range(cells.first[owner], cells.first[owner + 1]):
                ratio = convoy * (cells.truck[cell] + amount * cells.load[cell]) / cut.divisor
                weights.per_truck[cells.region[cell]] += cut.dual * rounded(ratio, cut.fraction) / convoy


@inner
def _list_tolls(
    model: Model, multipliers: Multipliers, scratch: Scratch, shipment: int
) -> tuple[Tolls, float]:
    """A shipment's priced branches, and what each of its convoys pays beside the tolls of its trucks."""
    count, prefixes, zones, constant = 0, wide(0), wide(0), 0.0
    for stage in range(len(scratch.behind)):
        scratch.behind[stage] = 0
    for row in multipliers.rows:
        if row.kind == CUT:
            continue
        concerned, start, end = listed_for(row, multipliers.arcs, shipment)
        if not concerned:
            continue
        counts_all = row.wall == PREFIX and start == end
        if row.kind == AT_LEAST:
            constant -= row.dual
        elif counts_all:
            constant += row.dual
        if counts_all:
            continue
        if count == len(scratch.tolls):
            model.full[FULL_TOLLS] += 1  # Leaving a toll out only weakens the bound.
            continue
        toll, bit = scratch.tolls[count], 1 << count
        toll.start, toll.end = start, end
        share = row.dual / model.shipments[shipment].convoy
        toll.counted, toll.missed = (0.0, share) if row.kind == AT_LEAST else (share, 0.0)
        if row.wall == PREFIX:
            prefixes |= bit
        else:
            if row.wall == ZONE:
                zones |= bit
            # A zone is missed only at the destination, which lies behind the last wall.
            for stage in range(WALLS if row.wall == ZONE else row.wall + 1, len(scratch.behind)):
                scratch.behind[stage] |= bit
            for arc in multipliers.arcs[start:end]:
                scratch.gates[arc] |= bit
        count += 1
    every, stage = (1 << count) - 1, model.stage[shipment]
    return Tolls(
        scratch.tolls, multipliers.arcs, every, prefixes, zones, scratch.behind, scratch.gates, stage
    ), constant


@inner
def _clear_gates(rules: Tolls) -> None:
    bit = 0
    while rules.every >> bit:
        for arc in rules.arcs[rules.tolls[bit].start : rules.tolls[bit].end]:
            rules.gates[arc] = 0
        bit += 1


@inner
def _guide(guides: Guides, price: Floats, shipment: int, layer: int, amount: float) -> Guide:
    light, heavy = guides.amounts[layer, 0], guides.amounts[layer, 1]
    blend = (amount - light) / (heavy - light) if amount > light else 0.0
    factor = min(1.0, amount / light) if len(guides.hierarchy.rank) else 0.0
    ahead = guides.ahead[min(shipment, len(guides.ahead) - 1)]
    cost, total_risk = price[COST_FIGURE], price[TOTAL_RISK_FIGURE]
    return Guide(ahead, cost, total_risk, guides.hierarchy, guides.estimates, blend, factor)


@inner
def _offer(found: Found, offers: int, labels: Records, last: int, shipment: int, load: float) -> bool:
    start = found.offers[offers - 1].end if offers else 0
    length = write_key(labels, last, shipment, found.keys[start:]) if offers < len(found.offers) else 0
    if length:
        found.offers[offers].end, found.offers[offers].load = start + length, load
    return length > 0


@kernel
def search_shipments(
    model: Model,
    graph: Graph,
    weights: Weights,
    guides: Guides,
    scratch: Scratch,
    memory: Memory,
    found: Found,
    multipliers: Multipliers,
    shipments: Ints,
    reach: float,
) -> tuple[int, int]:
    """Search for some shipments of the layer that is weighed. Loaded trucks get a reduced cost of `reach`.

    Returns how many of the shipments are done, at least one, and how many columns are offered.
    """
    offers, regions, most_labels = wide(0), len(model.caps), memory.made[0] + LABELS_AT_ONCE
    for done in range(len(shipments)):
        if memory.made[0] > most_labels:
            return done, offers
        k, before, dropped = wide(shipments[done]), offers, 0
        shipment, own = model.shipments[k], multipliers.own[k]
        if len(guides.hierarchy.rank):
            aim(guides.hierarchy, guides.estimates, shipment.destination)
        rules, constant = _list_tolls(model, multipliers, scratch, k)
        count = list_loads(shipment, multipliers.rows, weights.cells, regions, scratch.loads)
        loads = scratch.loads[:count]
        for at in range(len(loads)):
            amount = loads[at] * shipment.unit
            limit = -constant - own_price(own, loads[at], shipment.remainder) + (reach if amount else 0.0)
            trip = Trip(shipment.origin, shipment.destination, amount, weights.per_truck, weights.per_load)
            guide = _guide(guides, multipliers.price, k, shipment.layer, amount)
            _charge_cuts(weights, multipliers.rows, shipment.layer * regions, amount, shipment.convoy)
            least, last = lightest_route(
                graph, trip, rules, guide, memory, limit / shipment.convoy, scratch.watch
            )
            scratch.weights[at] = (
                shipment.convoy * max(0.0, least) + constant - ROUNDING / 100 * abs(constant)
            )
            if last == OUT_OF_LABELS:
                model.full[FULL_LABELS] += 1
            elif last >= 0 and _offer(found, offers, memory.labels, last, k, loads[at]):
                offers += 1
            elif last >= 0:
                dropped += 1
        _clear_gates(rules)
        if dropped and before:
            return done, before  # It is searched again with all the room, since a plan needs all its loads.
        model.full[FULL_ROUTES] += dropped
        found.least[k] = least_paid(shipment, loads, scratch.weights[:count], own)
        if count > len(loads):
            model.full[FULL_LOADS] += 1
            found.least[k] = -np.inf
    return len(shipments), offers
