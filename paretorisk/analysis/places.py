"""What to call sites and regions."""

import heapq
from collections import Counter, defaultdict
from itertools import product

from paretorisk.scenario import ENDS, Link, Point, Scenario, Shipment

NEAR_KM = 1.0
"""A street further than this by road says little of where a site is."""

UNKNOWN_KM = 0.25
"""Taken for a link without a length, so that the search ends within a few junctions."""

FEW_SHIPMENTS = 12
"""With more, to call sites after their shipments would bury a map."""

_NEARBY = "_nearby_streets"


def _nearest_street(scenario: Scenario, touching: dict[str, list[Link]], start: str) -> str:
    queue, seen = [(0.0, start)], set()
    while queue:
        km, node = heapq.heappop(queue)
        if node in seen or km > NEAR_KM:
            continue
        seen.add(node)
        if names := Counter(filter(None, (scenario.link_names.get(link.id) for link in touching[node]))):
            return min(names, key=lambda name: (-names[name], name))
        for link in touching[node]:
            other = link.target if link.source == node else link.source
            heapq.heappush(queue, (km + scenario.lengths.get(link.id, UNKNOWN_KM), other))
    return ""


def node_name(scenario: Scenario, node: str) -> str:
    """A site's name, or else the nearest street, as in "near Main Street", or else the node's id."""
    if name := scenario.node_names.get(node):
        return name
    if not scenario.link_names:
        return node
    # A scenario is read-only, so what is found is kept with it for the next plan.
    found: dict[str, str] = vars(scenario).setdefault(_NEARBY, {})
    if node not in found:
        touching = defaultdict(list)
        for link in scenario.links:
            touching[link.source].append(link)
            touching[link.target].append(link)
        sites = {node, *(end for each in scenario.shipments for end in (each.origin, each.destination))}
        found.update({site: _nearest_street(scenario, touching, site) for site in sites.difference(found)})
    return f"near {found[node]}" if found[node] else node


def _role(visits: list[tuple[Shipment, str]]) -> str:
    """As in "to fuel" or "start of 8 shipments", for the shipments that have an end at one site."""
    parts = []
    for end, one, several in (("origin", "from", "start"), ("destination", "to", "end")):
        if ids := [shipment.id for shipment, its_end in visits if its_end == end]:
            parts.append(f"{one} {ids[0]}" if len(ids) == 1 else f"{several} of {len(ids)} shipments")
    return ", ".join(parts)


def site_labels(scenario: Scenario, only: str | None, *, every_node: bool) -> dict[str, str]:
    """What a map writes, by node: one label for each site of all shipments, or of `only` one.

    A site may be several nodes. With `every_node`, the others are labelled too, and an id serves as a name.
    """
    shipments = [each for each in scenario.shipments if only in (None, each.id)]
    sites: dict[Point | str, list[tuple[Shipment, str]]] = defaultdict(list)
    for shipment, end in product(shipments, ENDS):
        node, site = getattr(shipment, end), scenario.sites.get((shipment.id, end))
        place = site.position if site else scenario.coordinates.get(node)
        sites[(place[0], place[1]) if place else node].append((shipment, end))
    labels: dict[str, str] = {}
    served: set[str] = set()
    for visits in sites.values():
        nodes = [getattr(shipment, end) for shipment, end in visits]
        role = _role(visits) if len(shipments) <= FEW_SHIPMENTS else ""
        names = filter(None, map(scenario.node_names.get, nodes))
        if label := next(names, nodes[0] if every_node else role):
            labels.setdefault(nodes[0], label)
        served.update(nodes)
    others = [node for node in scenario.nodes if node not in served] if every_node else []
    return labels | {node: scenario.node_names.get(node) or node for node in others}


def region_labels(scenario: Scenario) -> dict[str, str]:
    """What to call each region: its name, or else its id. A name that several share is followed by the id."""
    regions = dict.fromkeys([*scenario.regions, *scenario.outlines])
    names = {region: scenario.region_names.get(region) or region for region in regions}
    uses = Counter(names.values())
    return {
        region: name if uses[name] == 1 or name == region else f"{name} ({region})"
        for region, name in names.items()
    }
