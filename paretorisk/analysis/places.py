"""What to call sites and regions."""

from collections import Counter, defaultdict
from itertools import product

from paretorisk.analysis.keeping import kept_with
from paretorisk.scenario import ENDS, Point, Scenario, Shipment
from paretorisk.what_ifs.cross_streets import CrossStreets

FEW_SHIPMENTS = 12
"""With more, to call sites after their shipments would bury a map."""


def node_name(scenario: Scenario, node: str) -> str:
    """A site's name, or else the nearest street, as in "near Main Street", or else the node's id."""
    if name := scenario.node_names.get(node):
        return name
    street = scenario.link_names and kept_with(scenario, CrossStreets).nearest(node)[0]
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
