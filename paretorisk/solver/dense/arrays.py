"""The compiled master's arrays for a network, and whether it suits that network at all."""

from collections.abc import Iterable

import numpy as np

from paretorisk.objectives import MAX_RISK
from paretorisk.paths.arrays import Records, floats, zeros
from paretorisk.paths.hierarchy import Estimates, contract, no_hierarchy
from paretorisk.paths.labels import distances
from paretorisk.paths.network import Network
from paretorisk.paths.shortest import scratch_for
from paretorisk.solver.dense.model import AIM, BRANCH, BUFFERS, CUT_RECORD, SHIPMENT, Model
from paretorisk.solver.dense.pricing import Roads
from paretorisk.solver.dense.walks import MOST_TOLLS, TOLL, WALLS
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.goal import Triple
from paretorisk.solver.pool import Routes

MOST_SHIPMENTS, MOST_FLEET, MOST_CELLS = 150, 5000, 4_000_000
"""Beyond so many shipments, trucks, or shipments times nodes, the master belongs in HiGHS."""

MOST_CUTS, MOST_BRANCHES = 20_000, 2000
"""On the way from the root to a node. Each level of a tree takes a branch for every candidate."""

LARGE = 1500
"""Arcs from which a search of the network costs far more than a solve of the master."""

TRIANGLES_PER_ARC = 2
"""About how many triangles of a hierarchy cost as much as one arc of a search without it."""

MOST_WATCHED = 12
"""Nodes that a search may watch for loops. None on a large network, where loops just move a street."""

UNREACHABLE = 1e200
"""Stands for an infinite distance, so that a price of zero cancels it."""


def suits(network: Network, fleet: Fleet) -> bool:
    """Whether the master of this network is small enough."""
    shipments = len(network.shipments)
    few = shipments <= MOST_SHIPMENTS and fleet.trucks <= MOST_FLEET
    return few and shipments * network.nodes <= MOST_CELLS


def _shipments(network: Network, fleet: Fleet) -> Records:
    table = np.zeros(len(fleet.unit), SHIPMENT)
    table["layer"], table["origin"], table["destination"] = network.layer, network.origin, network.destination
    table["flexible"], table["unit"] = fleet.flexible, fleet.unit
    table["fewest"], table["most"] = fleet.min_trucks, fleet.max_trucks
    lightest = np.minimum.reduceat(np.where(fleet.load > 0, fleet.load, np.inf), fleet.first[:-1])
    table["remainder"] = lightest / fleet.unit
    table["demand"] = fleet.min_trucks - 1 + table["remainder"]
    return table


def model_for(network: Network, fleet: Fleet, limits: Triple, routes: Routes) -> Model:
    """A model with no aim, cut or branch yet. A limit on max_risk is a cap on every region."""
    aims = np.zeros(3, AIM)
    aims["limit"] = limits
    return Model(
        _shipments(network, fleet),
        routes,
        network.graph.head,
        network.exposure,
        np.minimum(network.caps, limits[MAX_RISK]),
        aims,
        np.zeros(MOST_CUTS, CUT_RECORD),
        np.zeros(MOST_BRANCHES, BRANCH),
        np.zeros((len(fleet.unit), network.nodes), np.int8),
        np.zeros((MOST_BRANCHES, network.arcs), np.uint8),
        zeros(len(BUFFERS)),
    )


def roads_for(network: Network, shipments: Records) -> Roads:
    """With a hierarchy where that pays, and otherwise with the distances that guide searches without one."""
    layers, large = range(len(network.materials)), network.arcs >= LARGE
    light, heavy = shipments["unit"] * shipments["remainder"], shipments["unit"]
    amounts = floats([(light[network.layer == i].min(), heavy[network.layer == i].max()) for i in layers])
    searches = len(shipments) + (light < heavy).sum()
    triangles = TRIANGLES_PER_ARC * searches * network.arcs / len(layers)
    hierarchy = contract(network.graph, triangles) if large else no_hierarchy()
    ranked = len(hierarchy.rank)
    roads = Roads(
        network.graph,
        network.barrier,
        np.zeros((len(shipments), network.nodes, 4)),
        amounts,
        hierarchy,
        Estimates(np.zeros((ranked, 2)), zeros(ranked), zeros(ranked)),
        np.zeros(network.arcs),
        np.zeros(network.arcs),
        np.zeros(network.arcs),
        np.zeros(MOST_TOLLS, TOLL),
        np.zeros(WALLS, np.int64),
        zeros(2 * network.nodes + 2),
        zeros(0 if large else MOST_WATCHED),
        np.zeros(len(shipments)),
    )
    measure_ahead(network, roads, () if ranked else range(4))
    return roads


def measure_ahead(network: Network, roads: Roads, rates: Iterable[int]) -> None:
    """Fill in each node's distance to each destination, in some of the four rates."""
    scratch = scratch_for(network.graph)
    for rate in rates:
        for k, (layer, destination) in enumerate(
            zip(network.layer, network.destination.tolist(), strict=True)
        ):
            if network.rates[layer, :, rate].any() and not roads.ahead[k, :, rate].any():
                weights = network.rates[layer, :, rate] + network.barrier[layer]
                found = distances(network.graph, -1, destination, weights, scratch)
                roads.ahead[k, :, rate] = np.minimum(found, UNREACHABLE)
