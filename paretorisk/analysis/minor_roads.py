"""Where given routes drive minor roads that plans keep off."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from paretorisk.analysis.arcs import Arcs, lightest_graph
from paretorisk.analysis.road_use import street_of, total_km
from paretorisk.files.findings import quoted
from paretorisk.plan import Plan
from paretorisk.scenario import Scenario, Shipment
from paretorisk.what_ifs.naming import listed, stretch_of
from paretorisk.wording import count, kilometres

MOST_FLAGGED = 20
"""So many shipments are named in one message."""


def _open_stretches(arcs: Arcs, shipment: Shipment) -> set[str]:
    """The stretches of road that lie on some open way of a shipment."""
    from scipy.sparse.csgraph import dijkstra

    usable = np.flatnonzero(arcs.open_to(shipment.material))
    tail, head = arcs.tail[usable], arcs.head[usable]
    graph, _ = lightest_graph(tail, head, np.ones(len(usable)), len(arcs.node_index))
    behind = dijkstra(graph, indices=arcs.node_index[shipment.origin])
    ahead = dijkstra(graph.T, indices=arcs.node_index[shipment.destination])
    return {
        stretch_of(arcs.legs[arc].link) for arc in usable[np.isfinite(behind[tail] + ahead[head])].tolist()
    }


def _where(arcs: Arcs, shipment: Shipment, routes: Sequence[Sequence[str]]) -> str:
    """`routes` holds, of each route, the links that plans keep off.

    A route that leaves a site's approach midway has driven closed copies from the start. What plans drive
    too, on open copies, is not held against it.
    """
    scenario, shared = arcs.scenario, _open_stretches(arcs, shipment)
    routes = [[link for link in links if stretch_of(link) not in shared] or links for links in routes]
    lengths = [total_km(map(scenario.lengths.get, links)) for links in routes]
    if None in lengths:
        far = count(max(map(len, routes)), "link")
    else:
        far = f"{kilometres(max(km or 0.0 for km in lengths))} km"
    streets = dict.fromkeys(street_of(scenario, link) for links in routes for link in links)
    return f"{quoted(shipment.id)} for {'up to ' * (len(routes) > 1)}{far} ({listed(streets)})"


def minor_road_flag(scenario: Scenario, plans: Iterable[Plan]) -> str:
    """Which shipments of some given plans drive such roads, how far and where. Empty if none does."""
    driven: dict[str, list[list[str]]] = defaultdict(list)
    for route in dict.fromkeys(each.route for plan in plans if plan.kept_off for each in plan.dispatches):
        if links := [link for link in route.links if link in scenario.kept_off]:
            driven[route.shipment].append(links)
    flagged = [shipment for shipment in scenario.shipments if shipment.id in driven]
    if not flagged:
        return ""
    arcs = Arcs(scenario)
    named = [_where(arcs, shipment, driven[shipment.id]) for shipment in flagged[:MOST_FLAGGED]]
    if more := len(flagged) - len(named):
        named.append(f"and {count(more, 'more shipment')}")
    return f"the given routes drive minor roads that plans keep off: {'; '.join(named)}"
