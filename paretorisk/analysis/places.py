"""What to call sites, junctions and regions."""

import heapq
from collections import Counter, defaultdict
from itertools import product

from paretorisk.analysis.keeping import kept_with
from paretorisk.scenario import ENDS, Link, Point, Scenario, Shipment
from paretorisk.what_ifs.naming import junction_of, stretch_of

NEAR_KM = 1.0
"""A street further than this by road says little of where a site is."""

UNKNOWN_KM = 0.25
"""Taken for a link without a length, so that the search ends within a few junctions."""

FEW_SHIPMENTS = 12
"""With more, to call sites after their shipments would bury a map."""


class Junctions:
    """The streets that meet at each junction, whichever of its copies a link ends at.

    Attributes:
        sites: By junction, the name of a site there.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._touching = scenario, defaultdict[str, list[Link]](list)
        for link in scenario.links:
            for end in (link.source, link.target):
                self._touching[junction_of(end)].append(link)
        self.sites = {junction_of(node): name for node, name in scenario.node_names.items()}

    def nearest_street(self, node: str, beyond: str | None = None) -> tuple[str, float]:
        """Its name, which may be empty, and the kilometres to it. `beyond` is a link to look away from."""
        names, lengths = self._scenario.link_names, self._scenario.lengths
        own, behind = (names.get(beyond), stretch_of(beyond)) if beyond else (None, None)
        queue, seen = [(0.0, junction_of(node))], set()
        while queue:
            km, junction = heapq.heappop(queue)
            if junction in seen or km > NEAR_KM:
                continue
            seen.add(junction)
            links = [link for link in self._touching[junction] if stretch_of(link.id) != behind]
            stretches = {stretch_of(link.id): names.get(link.id) for link in links}
            if streets := Counter(name for name in stretches.values() if name and name != own):
                return min(streets, key=lambda name: (-streets[name], name)), km
            for link in links:
                for end in (link.source, link.target):
                    heapq.heappush(queue, (km + lengths.get(link.id, UNKNOWN_KM), junction_of(end)))
        return "", 0.0


def node_name(scenario: Scenario, node: str) -> str:
    """A site's name, or else the nearest street, as in "near Main Street", or else the node's id."""
    if name := scenario.node_names.get(node):
        return name
    street = scenario.link_names and kept_with(scenario, Junctions).nearest_street(node)[0]
    return f"near {street}" if street else node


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
