"""A plan's routes as a driver reads them: streets in order, with kilometres and the names of the ends."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import groupby

from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.places import node_name, region_labels
from paretorisk.analysis.road_use import UNCLASSED, UNNAMED, street_of, total_km
from paretorisk.analysis.sites import SiteJoin, sites_of
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.plan import Dispatch, Plan
from paretorisk.scenario import NOTE_SEPARATOR, Scenario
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

_REMEMBERED = 4096
"""Routes whose streets are kept. Neighbours on a front share most of theirs."""


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """Successive links of one street.

    Attributes:
        street: Its name, or "unnamed road". Where a scenario names no street, each link stands under its id.
        km: None unless each of the links has a length.
        road_class: The classes of its links in driving order, joined by "|". Empty if the scenario has none.
        notes: The restrictions on it that were read and not applied, joined by " | ".
    """

    street: str
    km: float | None
    links: tuple[str, ...]
    road_class: str = ""
    notes: str = ""

    @property
    def text(self) -> str:
        """As in "Ruta 5 (7.3 km)"."""
        return self.street if self.km is None else f"{self.street} ({kilometres(self.km)} km)"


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


def noted(steps: Iterable[Stretch]) -> list[str]:
    """Each stretch that has notes, as in "step 3, Mill Lane: ford=yes"."""
    return [f"step {n}, {each.street}: {each.notes}" for n, each in enumerate(steps, 1) if each.notes]


def _merged(cells: Iterable[str], separator: str) -> str:
    """Each item of some joined lists once."""
    items = (item for cell in dict.fromkeys(cells) if cell for item in cell.split(separator))
    return separator.join(dict.fromkeys(items))


def _stretch(scenario: Scenario, street: str, links: tuple[str, ...]) -> Stretch:
    classes, notes = scenario.road_classes, scenario.link_notes
    return Stretch(
        street=street,
        km=total_km(map(scenario.lengths.get, links)),
        links=links,
        road_class=_merged([classes.get(link, UNCLASSED) for link in links], "|") if classes else "",
        notes=_merged([notes[link] for link in links if link in notes], NOTE_SEPARATOR) if notes else "",
    )


def _joiner(scenario: Scenario) -> Callable[[tuple[str, ...]], tuple[Stretch, ...]]:
    @lru_cache(maxsize=_REMEMBERED)
    def joined(links: tuple[str, ...]) -> tuple[Stretch, ...]:
        groups = groupby(links, lambda link: street_of(scenario, link))
        return tuple(_stretch(scenario, street, tuple(group)) for street, group in groups)

    return joined


def stretches(scenario: Scenario, links: Sequence[str]) -> tuple[Stretch, ...]:
    """Links in driving order, joined while the street stays the same."""
    return kept_with(scenario, _joiner)(tuple(links))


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
    return lru_cache(maxsize=_REMEMBERED)(partial(distinctions, scenario))


def directions(scenario: Scenario | StrPath, plan: Plan) -> list[Itinerary]:
    """Each of a plan's dispatches, in their order, as streets with kilometres and the names of its ends.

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
                stretches=stretches(scenario, links),
                sites=sites_of(scenario, name),
            )
    return [found[place] for place in sorted(found)]
