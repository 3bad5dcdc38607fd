"""Whether a route can be driven, and if not, where it fails, in words that find the place on a map."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from paretorisk.analysis.degrees import position_text
from paretorisk.files.findings import quoted
from paretorisk.given_routes.resolving import GivenLink, LinkResolver
from paretorisk.scenario import ALL_MATERIALS, Link, Scenario, Shipment
from paretorisk.what_ifs.naming import junction_of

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
        return position_text(point, self._scenario.crs)

    def node(self, name: str) -> str:
        """A node with its name and position."""
        site, point = self._scenario.node_names.get(name), self._scenario.coordinates.get(name)
        facts = [*([quoted(site)] if site else []), *([self.position(point)] if point else [])]
        return f"node {quoted(name)}" + (f" ({', '.join(facts)})" if facts else "")

    def closure(self, name: str, material: str) -> str | None:
        """To what a link is closed, if that includes `material`. That plans keep off it is no closure."""
        closed = self.links[name].closed_to
        if ALL_MATERIALS in closed and name not in self._scenario.kept_off:
            return "all loads"
        return quoted(material) if material in closed else None

    @cached_property
    def _resolver(self) -> LinkResolver:
        return LinkResolver(self._scenario, self.closure)

    @cached_property
    def _leaving(self) -> dict[str, list[str]]:
        leaving = defaultdict(list)
        for link in self.links.values():
            for node in (link.source, link.target)[: 1 + link.two_way]:
                leaving[node].append(link.id)
        return leaving

    def _break(self, link: Link, here: str) -> str:
        if junction_of(here) == junction_of(link.target) and not link.two_way:
            return f"is one-way, and is driven the wrong way from {self.node(here)}"
        places, onward = self._scenario.coordinates, self._leaving.get(here, [])
        listed = ", ".join(map(quoted, onward[:_MOST_HINTS])) + " and more" * (len(onward) > _MOST_HINTS)
        cause = f"does not start at {self.node(here)}, where the route has come to"
        if junction_of(here) in map(junction_of, (link.source, link.target)):
            cause += "; the turn is banned, or the build left it out because no shipment can use it"
        elif here in places and places[here] == places.get(link.source):
            cause += "; the junction is split there, so the turn is banned or takes another copy of the link"
        return cause + (f"; from there lead {listed}" if onward else "; no link leads on from there")

    def follow(self, shipment: Shipment, ids: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
        """The links that some ids stand for, and any faults. Ids that can be driven stay as they are."""
        route = [GivenLink(*each) for each in enumerate(ids, 1)]
        if faults := self._faults(shipment, route):
            route = self._resolver.resolved(shipment, ids)
            faults = self._faults(shipment, route)
        return tuple(link for _, link in route), faults

    def _faults(self, shipment: Shipment, route: Sequence[GivenLink]) -> list[str]:
        """Each closed stretch up to the first break, and that break."""
        faults: list[str] = []
        here, visited, was_closed = shipment.origin, {shipment.origin}, False
        steps = route[-1].step if route else 0
        for step, name in route:
            which = f"{self.link(name)}, number {step} of {steps} in the route,"
            link = self.links.get(name)
            if link is None:
                advice = "; join links with |" if steps == 1 and set(name) & set(" ,;>") else ""
                return [*faults, f"{which} is not in the scenario; it should leave {self.node(here)}{advice}"]
            if here != link.source and not (link.two_way and here == link.target):
                ends = map(junction_of, (link.source, link.target))
                if step == 1 and junction_of(shipment.destination) in ends and steps > 1:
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
            end = f"the route ends at {self.node(here)}" + (
                f" after {self.link(route[-1].link)}" if route else ""
            )
            faults.append(f"{end}, not at the destination, {self.node(shipment.destination)}")
        return faults
