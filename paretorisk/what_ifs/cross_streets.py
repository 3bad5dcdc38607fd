"""The street by which a place on the roads can be found."""

import heapq
from collections import Counter, defaultdict

from paretorisk.scenario import Link, Scenario
from paretorisk.what_ifs.naming import junction_of, stretch_of

NEAR_KM = 1.0
"""A street further than this by road says little of where a site is."""

UNKNOWN_KM = 0.25
"""Taken for a link without a length, so that the search ends within a few junctions."""


class CrossStreets:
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

    def nearest(self, node: str, beyond: str | None = None) -> tuple[str, float]:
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
