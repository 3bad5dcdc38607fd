"""The sensible routes for one trip."""

import numpy as np

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.objectives import checked_number
from paretorisk.paths.arrays import floats, ints
from paretorisk.paths.labels import pareto_search
from paretorisk.paths.network import PER_LOAD, PER_TRUCK, Network, route_key
from paretorisk.paths.shortest import scratch_for
from paretorisk.scenario import Scenario, Shipment
from paretorisk.solver.pool import Pool
from paretorisk.trips import RouteChoice

MOST_LABELS = 50_000_000
"""About 2 GB. A search that needs more is refused rather than cut short in silence."""


def _trip(
    scenario: Scenario, shipment: str | None, ends: tuple[str | None, str | None], material: str | None
) -> Shipment:
    """The trip as a shipment: a listed one, or a new one between two nodes."""
    origin, destination = ends
    if origin is None and destination is None and material is None:
        listed = [s for s in scenario.shipments if shipment in (s.id, None)]
        if len(listed) == 1:
            return listed[0]
        names = ", ".join(s.id for s in scenario.shipments[:10]) + (
            ", ..." if len(scenario.shipments) > 10 else ""
        )
        wrong = "name a shipment" if shipment is None else f"there is no shipment {shipment!r}"
        raise InputError(f"{wrong}; choose from {names}, or give an origin and a destination")
    if shipment is not None or origin is None or destination is None:
        raise InputError("give either a shipment, or both an origin and a destination")
    for node in (node for node in ends if node not in scenario.nodes):
        raise InputError(f"no link starts or ends at a node {node!r}")
    if origin == destination:
        raise InputError(f"the origin and the destination are both {origin!r}")
    shipped = {s.material: s for s in reversed(scenario.shipments)}
    named = {*shipped, *(r.material for r in scenario.risks), *(c.material for c in scenario.material_costs)}
    named = named.union(*(link.closed_to for link in scenario.links)) - {"", "*"}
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
    tolerance: float = 0.0,
) -> list[RouteChoice]:
    """The routes of one truck that no other beats in both cost and total risk, cheapest first.

    Args:
        scenario: A scenario, its folder, or a bundled scenario's name.
        shipment: The id of the shipment whose trip it is. It may be left out if there is only one.
        origin: With `destination`, the nodes of any other trip.
        material: What such a trip carries, where the scenario has several.
        load: The amount on the truck. By default, that on the shipment's fullest truck.
        tolerance: Leave a route out if a listed one costs no more and has at most this fraction more risk.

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
    network = Network(scenario, [trip])
    weights = floats(
        (network.rates[0, :, PER_TRUCK] + load * network.rates[0, :, PER_LOAD]).T + network.barrier[0]
    )
    found = pareto_search(
        network.graph,
        int(network.origin[0]),
        int(network.destination[0]),
        weights,
        scratch_for(network.graph),
        thinning=checked_number(tolerance, "the tolerance"),
        most_labels=MOST_LABELS,
    )
    if not found.complete:
        raise InputError(
            "this trip has too many Pareto-optimal routes to list; give a tolerance such as 0.01"
        )
    pool, choices = Pool(network), []
    keys = [route_key(0, arcs) for arcs in found.routes]
    for route, key, arcs in zip(pool.add(keys).tolist(), keys, found.routes, strict=True):
        (cost, max_risk, total_risk), _ = pool.tally(ints([route]), np.ones(1), floats([load]))
        nodes = (trip.origin, *(scenario.nodes[node] for node in network.graph.head[arcs].tolist()))
        links = network.route_of(key).links
        choices.append(
            RouteChoice(cost=cost, max_risk=max_risk, total_risk=total_risk, links=links, nodes=nodes)
        )
    return choices
