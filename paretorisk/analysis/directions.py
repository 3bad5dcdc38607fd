"""A plan's routes as a driver reads them: steps in order, with kilometres and the names of the ends."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.places import node_name, region_labels
from paretorisk.analysis.road_use import UNNAMED, street_of, total_km
from paretorisk.analysis.sites import SiteJoin, sites_of
from paretorisk.analysis.stretches import REMEMBERED, Stretch, noted, stretches
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.plan import Dispatch, Plan
from paretorisk.scenario import Scenario
from paretorisk.wording import kilometres

__all__ = [
    "UNNAMED",
    "Itinerary",
    "Stretch",
    "directions",
    "node_name",
    "noted",
    "region_labels",
    "stretches",
    "total_km",
]


@dataclass(frozen=True, kw_only=True)
class Itinerary:
    """The way of one dispatch.

    Attributes:
        number: Which of its shipment's `routes` it is in this plan, from 1.
        via: The street that best sets it apart from those other routes. It may be empty.
        origin: The site's name, or else the nearest street or the node's id; `destination` likewise.
        sites: Those of the two whose own position is known, each with where it joins the road.
    """

    dispatch: Dispatch
    number: int
    routes: int
    via: str
    material: str
    origin: str
    destination: str
    stretches: tuple[Stretch, ...]
    sites: tuple[SiteJoin, ...] = ()

    @property
    def shipment(self) -> str:
        """The shipment's id."""
        return self.dispatch.route.shipment

    @property
    def km(self) -> float | None:
        """The whole length, if it is known."""
        return total_km(stretch.km for stretch in self.stretches)

    @property
    def main_street(self) -> str:
        """The named street that it follows furthest. It may be empty."""
        lengths: dict[str, float] = defaultdict(float)
        for stretch in (each for each in self.stretches if each.street != UNNAMED):
            lengths[stretch.street] += len(stretch.links) if self.km is None else stretch.km or 0.0
        return max(lengths, key=lengths.__getitem__, default="")

    @property
    def trip(self) -> str:
        """As in "from Depot to Port, 12.4 km"."""
        return f"from {self.origin} to {self.destination}" + (
            "" if self.km is None else f", {kilometres(self.km)} km"
        )

    @property
    def label(self) -> str:
        """As in "fuel", or for a split shipment "fuel, route 2 of 3, via Ruta 5". It is unique in a plan."""
        if self.routes == 1:
            return self.shipment
        return f"{self.shipment}, route {self.number} of {self.routes}" + (self.via and f", via {self.via}")


def distinctions(scenario: Scenario, routes: Sequence[Sequence[str]]) -> list[str]:
    """For each of a trip's routes, the street that it follows furthest beyond what any other does."""
    driven: list[dict[str, float]] = [defaultdict(float) for _ in routes]
    for lengths, links in zip(driven, routes, strict=True):
        for link in links:
            lengths[street_of(scenario, link)] += scenario.lengths.get(link, 0.0) if scenario.lengths else 1.0
    found = []
    for own in driven:
        lead = {
            street: km - max((other.get(street, 0.0) for other in driven if other is not own), default=km)
            for street, km in own.items()
            if street != UNNAMED
        }
        best = max(lead, key=lead.__getitem__, default="")
        found.append(best if best and lead[best] > 0 else "")
    return found


def _distinguisher(scenario: Scenario) -> Callable[[tuple[tuple[str, ...], ...]], list[str]]:
    return lru_cache(maxsize=REMEMBERED)(partial(distinctions, scenario))


def directions(scenario: Scenario | StrPath, plan: Plan) -> list[Itinerary]:
    """Each of a plan's dispatches, in their order, as steps with kilometres and the names of its ends.

    Raises:
        InputError: The plan has a shipment that the scenario lacks.
    """
    scenario = as_scenario(scenario)
    shipments = {shipment.id: shipment for shipment in scenario.shipments}
    places: dict[str, list[int]] = defaultdict(list)
    for place, dispatch in enumerate(plan.dispatches):
        places[dispatch.route.shipment].append(place)
    found = {}
    for name, own in places.items():
        if name not in shipments:
            raise InputError(f"the scenario has no shipment {name!r}")
        routes = tuple(tuple(plan.dispatches[place].route.links) for place in own)
        vias = kept_with(scenario, _distinguisher)(routes) if len(own) > 1 else [""]
        for number, (place, links, via) in enumerate(zip(own, routes, vias, strict=True), 1):
            found[place] = Itinerary(
                dispatch=plan.dispatches[place],
                number=number,
                routes=len(own),
                via=via,
                material=shipments[name].material,
                origin=node_name(scenario, shipments[name].origin),
                destination=node_name(scenario, shipments[name].destination),
                stretches=stretches(scenario, links, shipments[name].origin),
                sites=sites_of(scenario, name),
            )
    return [found[place] for place in sorted(found)]
