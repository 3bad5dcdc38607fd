"""Whether a route can be driven, and if not, where it fails, in words that find the place on a map."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from paretorisk.analysis.degrees import position_text
from paretorisk.files.findings import quoted, suggestion
from paretorisk.given_routes.resolving import GivenLink, LinkResolver
from paretorisk.scenario import ALL_MATERIALS, Link, Scenario, Shipment
from paretorisk.what_ifs.naming import junction_of, listed
from paretorisk.wording import count, kilometres


class Followed(NamedTuple):
    """The links of a route, what keeps it from being driven, and what was assumed."""

    links: tuple[str, ...]
    faults: list[str]
    doubts: list[str]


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
        cause = f"does not start at {self.node(here)}, where the route has come to"
        if junction_of(here) in map(junction_of, (link.source, link.target)):
            cause += "; the turn is banned, or the build left it out because no shipment can use it"
        elif here in places and places[here] == places.get(link.source):
            cause += "; the junction is split there, so the turn is banned or takes another copy of the link"
        return cause + (
            f"; from there lead {listed(map(quoted, onward))}" if onward else "; no link leads on from there"
        )

    def follow(self, shipment: Shipment, ids: Sequence[str]) -> Followed:
        """The links that some ids or streets stand for. Ids that can be driven stay as they are."""
        route, doubts = [GivenLink(*each) for each in enumerate(ids, 1)], list[str]()
        if faults := self._faults(shipment, route):
            route = self._resolver.resolved(shipment, ids)
            faults = self._faults(shipment, route)
            if any(map(self._resolver.is_street, ids)):
                faults = self._street_faults(shipment, ids, route) or faults
                doubts = [] if faults else self._filled_in(ids, route)
        return Followed(tuple(link for _, link in route), faults, doubts)

    def _filled_in(self, ids: Sequence[str], route: Sequence[GivenLink]) -> list[str]:
        names, lengths = self._scenario.link_names, self._scenario.lengths
        added = [
            k for step, k in route if not names.get(k) and not self._resolver.stands_for(ids[step - 1], k)
        ]
        km = f", {kilometres(sum(lengths.get(link, 0) for link in added))} km in all" if lengths else ""
        filled = f"{count(len(added), 'unnamed link')}{km}: {listed(map(quoted, added))}"
        return [f"its streets are joined by {filled}"] if added else []

    def _street_faults(self, shipment: Shipment, ids: Sequence[str], route: Sequence[GivenLink]) -> list[str]:
        """A street that is unknown or cannot be reached, in the terms of streets. Other faults are left."""
        names, here = self._scenario.link_names, shipment.origin
        for step, name in route:
            which = f"{quoted(ids[step - 1])}, number {step} of {len(ids)} in the route,"
            if (link := self.links.get(name)) is None:
                return [
                    f"{which} is no link or street of the scenario{suggestion(name, set(names.values()))}"
                ]
            if here != link.source and not (link.two_way and here == link.target):
                before = quoted(ids[step - 2]) if step > 1 else f"the origin, {self.node(shipment.origin)},"
                return [
                    f"{which} cannot be reached from {before} by a lawful turn; list every street between"
                ]
            here = link.target if here == link.source else link.source
        if here != shipment.destination:
            last = {
                names.get(k.id) for k in self.links.values() if shipment.destination in (k.source, k.target)
            }
            on = "".join(f" on {quoted(street)}" for street in sorted(filter(None, last))[:1])
            return [
                f"{quoted(ids[-1])} does not lead to the destination, {self.node(shipment.destination)}{on}"
            ]
        return []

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
