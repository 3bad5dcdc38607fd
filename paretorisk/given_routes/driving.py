"""Whether a route can be driven, and if not, where it fails, in words that find the place on a map."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from paretorisk.analysis.degrees import is_in_degrees
from paretorisk.files.findings import quoted
from paretorisk.scenario import ALL_MATERIALS, Link, Scenario, Shipment

_MOST_HINTS = 5


class Driver:
    """Follows given routes through one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.links = {link.id: link for link in scenario.links}

    def link(self, name: str) -> str:
        """A link with its street."""
        street = self._scenario.link_names.get(name)
        return f"link {quoted(name)}" + (f" on {quoted(street)}" if street else "")

    def position(self, point: Sequence[float]) -> str:
        """A point in the scenario's coordinates."""
        if is_in_degrees(self._scenario.crs):
            return f"lat {point[1]:.5f}, lon {point[0]:.5f}"
        return f"x {point[0]:.7g}, y {point[1]:.7g}"

    def node(self, name: str) -> str:
        """A node with its name and position."""
        site, point = self._scenario.node_names.get(name), self._scenario.coordinates.get(name)
        facts = [*([quoted(site)] if site else []), *([self.position(point)] if point else [])]
        return f"node {quoted(name)}" + (f" ({', '.join(facts)})" if facts else "")

    def closure(self, name: str, material: str) -> str | None:
        """To what a link is closed, if that includes `material`."""
        closed = self.links[name].closed_to
        return "all loads" if ALL_MATERIALS in closed else quoted(material) if material in closed else None

    @cached_property
    def _leaving(self) -> dict[str, list[str]]:
        leaving = defaultdict(list)
        for link in self.links.values():
            for node in (link.source, link.target)[: 1 + link.two_way]:
                leaving[node].append(link.id)
        return leaving

    def _break(self, link: Link, here: str) -> str:
        if here == link.target:
            return f"is one-way, and is driven the wrong way from {self.node(here)}"
        places, onward = self._scenario.coordinates, self._leaving.get(here, [])
        listed = ", ".join(map(quoted, onward[:_MOST_HINTS])) + " and more" * (len(onward) > _MOST_HINTS)
        cause = f"does not start at {self.node(here)}, where the route has come to"
        if here in places and places[here] == places.get(link.source):
            cause += "; the junction is split there, so the turn is banned or takes another copy of the link"
        return cause + (f"; from there lead {listed}" if onward else "; no link leads on from there")

    def faults(self, shipment: Shipment, links: Sequence[str]) -> list[str]:
        """Each closed stretch up to the first break, and that break."""
        faults: list[str] = []
        here, visited, was_closed = shipment.origin, {shipment.origin}, False
        for step, name in enumerate(links, 1):
            which = f"{self.link(name)}, number {step} of {len(links)} in the route,"
            link = self.links.get(name)
            if link is None:
                advice = "; join links with |" if len(links) == 1 and set(name) & set(" ,;>") else ""
                return [*faults, f"{which} is not in the scenario; it should leave {self.node(here)}{advice}"]
            if here != link.source and not (link.two_way and here == link.target):
                if step == 1 and shipment.destination in (link.source, link.target) and len(links) > 1:
                    return [
                        f"{which} is at the destination; list the links from the origin, {self.node(here)}"
                    ]
                return [*faults, f"{which} {self._break(link, here)}"]
            closure = self.closure(name, shipment.material)
            if closure and not was_closed:
                faults.append(f"{which} is closed to {closure}, at {self.node(here)}")
            here, was_closed = link.target if here == link.source else link.source, bool(closure)
            if here in visited:
                return [*faults, f"{which} comes back to {self.node(here)}; a route visits no node twice"]
            visited.add(here)
        if here != shipment.destination:
            end = f"the route ends at {self.node(here)}" + (f" after {self.link(links[-1])}" if links else "")
            faults.append(f"{end}, not at the destination, {self.node(shipment.destination)}")
        return faults
