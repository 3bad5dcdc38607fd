"""Small OpenStreetMap files, and the routes of the scenarios built from them."""

from xml.sax.saxutils import quoteattr

import networkx as nx

from tests.geo.town import at


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


def osm_text(places, ways, relations=(), marks=None):
    """`ways` maps an id to nodes and tags. A relation is from, via (a node or a list of ways), to, tags."""
    lines = ['<osm version="0.6">']
    for node, xy in places.items():
        lon, lat = map(float, at(*xy).split(","))
        lines.append(
            f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}">{_tags((marks or {}).get(node, {}))}</node>'
        )
    for way, (nodes, tags) in ways.items():
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{way}">{refs}{_tags({"highway": "primary"} | tags)}</way>')
    for number, (start, via, stop, tags) in enumerate(relations, 1):
        vias = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
        members = "".join(
            f'<member type="{kind}" ref="{ref}" role="{role}"/>'
            for kind, ref, role in [("way", start, "from"), *vias, ("way", stop, "to")]
        )
        lines.append(f'<relation id="{number}">{members}{_tags({"type": "restriction"} | tags)}</relation>')
    return "\n".join([*lines, "</osm>"])


def trips(*pairs):
    return "origin,destination,amount,capacity\n" + "".join(f"{a},{b},20,20\n" for a, b in pairs)


def open_graph(scenario, shipment):
    graph = nx.MultiDiGraph()
    for link in scenario.links:
        if not link.closed_to & {"*", shipment.material}:
            for ends in [(link.source, link.target), (link.target, link.source)][: 1 + link.two_way]:
                graph.add_edge(*ends, link.id, weight=link.truck_cost)
    return graph


def cheapest(scenario, index=0):
    trip = scenario.shipments[index]
    return nx.shortest_path_length(open_graph(scenario, trip), trip.origin, trip.destination, "weight")


def walks(scenario, index=0):
    """Every route of a shipment, as the map's nodes. At split junctions it may pass one twice."""
    trip = scenario.shipments[index]
    paths = nx.all_simple_paths(open_graph(scenario, trip), trip.origin, trip.destination)
    return {tuple(int(node.partition("~")[0]) for node in path) for path in paths}


def courses(scenario, index=0):
    """The routes that do not pass their own ends, and so can be of use."""
    return {walk for walk in walks(scenario, index) if not {walk[0], walk[-1]} & set(walk[1:-1])}
