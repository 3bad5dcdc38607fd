"""Where a route goes: its nodes, and the line that draws it."""

from collections.abc import Sequence
from typing import NamedTuple

from paretorisk.analysis.keeping import kept_with
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import quoted
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.plan import Route
from paretorisk.scenario import Point, Scenario


class Leg(NamedTuple):
    """A link as it is driven. `backwards` is from its target to its source."""

    link: str
    start: str
    end: str
    backwards: bool


class Courses:
    """Follows routes through a scenario. Build it once, then ask for any number of routes."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._links = {link.id: link for link in scenario.links}
        self._origins = {shipment.id: shipment.origin for shipment in scenario.shipments}

    def legs(self, route: Route) -> list[Leg]:
        """The route's links, each with the direction in which it is driven."""
        if route.shipment not in self._origins:
            raise InputError(f"the scenario has no shipment {route.shipment!r}")
        legs, here = [], self._origins[route.shipment]
        for name in route.links:
            link = self._links.get(name)
            if link is None or not (here == link.source or (link.two_way and here == link.target)):
                raise InputError(
                    f"a route of shipment {route.shipment!r} does not fit the scenario: "
                    f"no link {name!r} leaves node {here!r}"
                )
            backwards = here != link.source
            legs.append(Leg(name, here, link.source if backwards else link.target, backwards))
            here = legs[-1].end
        return legs

    def followed(self, links: Sequence[str], origin: str | None = None) -> list[Leg]:
        """Any links as legs, each from the end of the last. One that does not fit there has no ends."""
        known = [self._links.get(name) for name in links]
        here = origin
        if here is None and known and (first := known[0]):
            second = known[1] if len(known) > 1 else first
            is_back = first.two_way and second and first.target not in (second.source, second.target)
            here = first.target if is_back else first.source
        legs = []
        for name, link in zip(links, known, strict=True):
            if link is None or here not in (link.source, link.target):
                legs.append(Leg(name, "", "", False))
            else:
                backwards = here != link.source
                legs.append(Leg(name, here, link.source if backwards else link.target, backwards))
            here = legs[-1].end
        return legs

    def nodes(self, route: Route) -> list[str]:
        """The nodes from origin to destination."""
        ends = [leg.end for leg in self.legs(route)]
        return [self._origins[route.shipment], *ends]

    def line(self, leg: Leg) -> tuple[Point, ...]:
        """The leg's shape in driving order, or else the positions of those of its ends that have one."""
        if shape := self._scenario.shapes.get(leg.link):
            return tuple(shape[::-1] if leg.backwards else shape)
        positions = self._scenario.coordinates
        return tuple(positions[node] for node in (leg.start, leg.end) if node in positions)

    def course(self, route: Route) -> list[Point]:
        """The line from origin to destination, skipping nodes with no position. It may be empty."""
        points: list[Point] = []
        for leg in self.legs(route):
            for point in self.line(leg):
                if not points or point != points[-1]:
                    points.append(point)
        return points


def route_nodes(scenario: Scenario | StrPath, route: Route) -> tuple[str, ...]:
    """The ids of the nodes along a route, from its shipment's origin on.

    Where `build` has copied a junction to ban a turn, the id is that of the copy, as in "17~2".

    Args:
        scenario: A scenario, its folder, or a bundled scenario's name.
        route: As in `plan.dispatches[0].route`.

    Raises:
        InputError: The route's links do not follow one another in the scenario.
    """
    if not isinstance(route, Route):
        raise InputError(f"route must be a Route, as in plan.dispatches[0].route, not {quoted(route)}")
    return tuple(kept_with(as_scenario(scenario), Courses).nodes(route))
