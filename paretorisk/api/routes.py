"""The sensible routes for one trip."""

import weakref

import numpy as np

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.objectives import checked_number, checked_tolerance
from paretorisk.paths.arrays import floats
from paretorisk.paths.labels import pareto_search, worst_region
from paretorisk.paths.network import PER_LOAD, PER_TRUCK, Network
from paretorisk.results import RouteChoice
from paretorisk.scenario import Scenario, Shipment

MOST_LABELS = 50_000_000
"""About 2 GB. A search that needs more is refused rather than cut short in silence."""


class _Roads:
    """The arrays of a scenario for one material, which serve any trip and any load."""

    def __init__(self, scenario: Scenario, trip: Shipment) -> None:
        network = self.network = Network(scenario, [trip])
        self.per_truck = floats(network.rates[0, :, PER_TRUCK].T + network.barrier[0])
        self.per_load = floats(network.rates[0, :, PER_LOAD].T)
        self.link_ids = np.array([link.id for link in scenario.links], dtype=object)[network.link]
        self.head_ids = np.array(scenario.nodes, dtype=object)[network.graph.head]


class _Index:
    """What is looked up in a scenario, built once."""

    def __init__(self, scenario: Scenario) -> None:
        self.nodes = {node: i for i, node in enumerate(scenario.nodes)}
        self.shipments = {shipment.id: shipment for shipment in scenario.shipments}
        self.shipped = {s.material: s for s in reversed(scenario.shipments)}
        own = {r.material for r in scenario.risks} | {c.material for c in scenario.material_costs}
        self.with_own_data = own.union(*(link.closed_to for link in scenario.links))
        self.named = (self.with_own_data | self.shipped.keys()) - {"", "*"}
        self._roads: dict[str, _Roads] = {}

    def roads(self, scenario: Scenario, trip: Shipment) -> _Roads:
        material = trip.material if trip.material in self.with_own_data else ""
        if material not in self._roads:
            self._roads[material] = _Roads(scenario, trip)
        return self._roads[material]


_indexes: dict[int, _Index] = {}
"""By a scenario's identity, while it lives. Kept on the scenario, they would go into its pickles."""


def _index_of(scenario: Scenario) -> _Index:
    if id(scenario) not in _indexes:
        _indexes[id(scenario)] = _Index(scenario)
        weakref.finalize(scenario, _indexes.pop, id(scenario), None)
    return _indexes[id(scenario)]


def _trip(
    scenario: Scenario, shipment: str | None, ends: tuple[str | None, str | None], material: str | None
) -> Shipment:
    """The trip as a shipment: a listed one, or a new one between two nodes."""
    index = _index_of(scenario)
    origin, destination = ends
    if origin is None and destination is None and material is None:
        if shipment is None and len(scenario.shipments) == 1:
            return scenario.shipments[0]
        if isinstance(shipment, str) and shipment in index.shipments:
            return index.shipments[shipment]
        names = ", ".join(s.id for s in scenario.shipments[:10]) + (
            ", ..." if len(scenario.shipments) > 10 else ""
        )
        wrong = "name a shipment" if shipment is None else f"there is no shipment {shipment!r}"
        raise InputError(f"{wrong}; choose from {names}, or give an origin and a destination")
    if shipment is not None or origin is None or destination is None:
        raise InputError("give either a shipment, or both an origin and a destination")
    for node in (node for node in ends if not isinstance(node, str) or node not in index.nodes):
        raise InputError(f"no link starts or ends at a node {node!r}")
    if origin == destination:
        raise InputError(f"the origin and the destination are both {origin!r}")
    shipped, named = index.shipped, index.named
    if material is None and (len(shipped) == 1 or not named or "" in shipped):
        material = "" if "" in shipped else scenario.shipments[0].material
    elif material not in named:
        raise InputError(
            f"name the material that is carried: one of {', '.join(sorted(named)) or '(none are named)'}"
        )
    capacity = shipped.get(material or "", scenario.shipments[0]).capacity
    return Shipment("trip", origin, destination, capacity, capacity, material or "")


def pareto_routes(
    scenario: Scenario | StrPath,
    shipment: str | None = None,
    *,
    origin: str | None = None,
    destination: str | None = None,
    material: str | None = None,
    load: float | None = None,
    tolerance: float | str = 0.0,
) -> list[RouteChoice]:
    """The routes of one truck that no other beats in both cost and total risk, cheapest first.

    Args:
        scenario: A scenario, its folder, or a bundled scenario's name.
        shipment: The id of the shipment whose trip it is. It may be left out if there is only one.
        origin: With `destination`, the nodes of any other trip.
        material: What such a trip carries, where the scenario has several.
        load: The amount on the truck. By default, that on the shipment's fullest truck.
        tolerance: Leave a route out if a listed one costs no more and has at most this share more risk, as
            0.02 or "2%".

    Calls with the same `Scenario` object share its arrays, whatever the trip, so load it once for many trips.

    Returns:
        An empty list if no route is open.

    >>> routes = pareto_routes("synthetic31", "s1")
    >>> routes[0].cost <= routes[-1].cost and routes[0].total_risk >= routes[-1].total_risk
    True
    """
    scenario = as_scenario(scenario)
    trip = _trip(scenario, shipment, (origin, destination), material)
    fullest = (
        trip.amount / trip.min_trucks if scenario.loading == "equal" else min(trip.amount, trip.capacity)
    )
    load = fullest if load is None else checked_number(load, "the load")
    index = _index_of(scenario)
    roads = index.roads(scenario, trip)
    network, weights = roads.network, roads.per_load * load
    weights += roads.per_truck
    found = pareto_search(
        network.graph,
        index.nodes[trip.origin],
        index.nodes[trip.destination],
        weights,
        thinning=checked_tolerance(tolerance),
        most_labels=MOST_LABELS,
    )
    if not found.complete:
        raise InputError(
            "this trip has too many Pareto-optimal routes to list; give a tolerance such as 0.01"
        )
    risk = np.zeros(network.regions)
    return [
        RouteChoice(
            cost=cost,
            max_risk=worst_region(*network.exposure, arcs, load, risk),
            total_risk=total_risk,
            links=tuple(roads.link_ids.take(arcs).tolist()),
            nodes=(trip.origin, *roads.head_ids.take(arcs).tolist()),
        )
        for arcs, (cost, total_risk) in zip(found.routes, found.weights.tolist(), strict=True)
    ]
