"""Which shipments cannot be delivered, and why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace

from paretorisk.errors import Problem
from paretorisk.files.findings import quoted
from paretorisk.scenario import ALL_MATERIALS, Link, Scenario, Shipment
from paretorisk.validation.fields import Source, number_fault
from paretorisk.wording import THROUGH_ADVICE, count, number


def _reachable(start: str, neighbours: Mapping[str, Sequence[str]]) -> set[str]:
    seen, waiting = {start}, [start]
    while waiting:
        for node in neighbours.get(waiting.pop(), ()):
            if node not in seen:
                seen.add(node)
                waiting.append(node)
    return seen


class _Reachability:
    """Tells whether one node can be reached from another."""

    def __init__(self, links: Iterable[Link]) -> None:
        self._ahead: dict[str, list[str]] = defaultdict(list)
        self._behind: dict[str, list[str]] = defaultdict(list)
        for link in links:
            for tail, head in [(link.source, link.target), (link.target, link.source)][
                : 1 + bool(link.two_way)
            ]:
                self._ahead[tail].append(head)
                self._behind[head].append(tail)
        # Nearly all of a road network is one piece, so searches from one hub answer for most trips.
        self._to_hub: set[str] = set()
        self._from_hub: set[str] = set()

    def connect(self, origin: str, destination: str) -> bool:
        """Whether some route leads from `origin` to `destination`."""
        if origin in self._to_hub and destination in self._from_hub:
            return True
        if origin in self._from_hub and destination not in self._from_hub:
            return False
        ahead, behind = _reachable(origin, self._ahead), _reachable(origin, self._behind)
        if len(ahead & behind) > len(self._from_hub & self._to_hub):
            self._from_hub, self._to_hub = ahead, behind
        return destination in ahead


class _Networks:
    """The roads under each set of rules, built when first needed."""

    def __init__(self, links: Sequence[Link]) -> None:
        self._links = links
        self._restricted = {material for link in links for material in link.closed_to}
        self._built: dict[tuple[frozenset[str], bool], _Reachability] = {}

    def _roads(self, barred: Iterable[str] = (), *, both_ways: bool = False) -> _Reachability:
        closures = frozenset(self._restricted.intersection(barred))
        if (closures, both_ways) not in self._built:
            links = (link for link in self._links if closures.isdisjoint(link.closed_to))
            self._built[closures, both_ways] = _Reachability(
                k._replace(two_way=True) if both_ways else k for k in links
            )
        return self._built[closures, both_ways]

    def obstacle(self, shipment: Shipment) -> str | None:
        """Why a shipment has no open route, if it has none."""
        trip = shipment.origin, shipment.destination
        if self._roads([ALL_MATERIALS, shipment.material]).connect(*trip):
            return None
        if self._roads().connect(*trip):
            barred = quoted(shipment.material) if shipment.material else "all materials"
            return f"every route uses a link that is closed to {barred}"
        if self._roads(both_ways=True).connect(*trip):
            return "every way there goes against a one-way link (links are one-way unless two_way is true)"
        return "no links join the two"


def with_minor_roads(scenario: Scenario) -> Scenario:
    """The scenario with the roads open that its plans keep off."""
    links = [
        link._replace(closed_to=frozenset(link.closed_to) - {ALL_MATERIALS})
        if link.id in scenario.kept_off
        else link
        for link in scenario.links
    ]
    return replace(scenario, links=links)


def held_back(scenario: Scenario, closed: Set[str] = frozenset()) -> list[Shipment]:
    """The shipments that have a route past the `closed` links only by minor roads that plans keep off."""
    if not scenario.kept_off:
        return []
    without, through = (
        _Networks([link for link in each.links if link.id not in closed])
        for each in (scenario, with_minor_roads(scenario))
    )
    return [each for each in scenario.shipments if without.obstacle(each) and not through.obstacle(each)]


def undeliverable(scenario: Scenario, source: Source) -> Iterator[Problem]:
    """Shipments with errors of their own are passed over."""
    networks, nodes = _Networks(scenario.links), set(scenario.nodes)
    minor_only = held_back(scenario)
    for row, shipment in zip(
        source.rows or range(1, len(scenario.shipments) + 1), scenario.shipments, strict=True
    ):
        name, origin, destination = shipment[:3]
        if {origin, destination} <= nodes and (why := networks.obstacle(shipment)):
            if shipment in minor_only:
                why = f"every route uses a minor road; {THROUGH_ADVICE}"
            trip = f"from {quoted(origin)} to {quoted(destination)}"
            yield Problem(f"shipment {quoted(name)} has no open route {trip}: {why}", source.name, row)
        if cause := too_few_trucks(shipment):
            yield Problem(cause, source.name, row)


def too_few_trucks(shipment: Shipment) -> str | None:
    """Why a shipment cannot be carried within its `max_trucks`, if its numbers are sound and it cannot."""
    name, _, _, amount, capacity, _, most = shipment
    if any(number_fault(n, zero=False) for n in (amount, capacity)) or number_fault(amount / capacity):
        return None
    if most is None or not 0 <= most < shipment.min_trucks:
        return None
    needs = f"{count(shipment.min_trucks, 'truck')} to carry {number(amount)} in loads of {number(capacity)}"
    return f"shipment {quoted(name)} needs {needs}, but max_trucks is {most}"
