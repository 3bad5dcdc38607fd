"""What to call sites and regions."""

import heapq
from collections import Counter, defaultdict

from paretorisk.scenario import Link, Scenario

NEAR_KM = 1.0
"""A street further than this by road says little of where a site is."""

UNKNOWN_KM = 0.25
"""Taken for a link without a length, so that the search ends within a few junctions."""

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


def region_labels(scenario: Scenario) -> dict[str, str]:
    """What to call each region: its name, or else its id. A name that several share is followed by the id."""
    regions = dict.fromkeys([*scenario.regions, *scenario.outlines])
    names = {region: scenario.region_names.get(region) or region for region in regions}
    uses = Counter(names.values())
    return {
        region: name if uses[name] == 1 or name == region else f"{name} ({region})"
        for region, name in names.items()
    }
