"""What kinds of road routes drive: kilometres by class, and on minor roads."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.plan import Plan
from paretorisk.scenario import Scenario
from paretorisk.wording import kilometres

UNCLASSED = "unknown"
UNNAMED = "unnamed road"


@dataclass(frozen=True, kw_only=True)
class RoadUse:
    """Kilometres of a route, or truck-kilometres of a plan. A figure is None if it lacks a link's length.

    Attributes:
        by_class: Of each class that is driven, the longest first.
        minor: The part that is on minor roads, whatever their class.
    """

    by_class: Mapping[str, float | None]
    minor: float | None
    unit: str

    @property
    def text(self) -> str:
        """As in "primary 8.2, service 0.40 km; 0.40 km on minor roads"."""
        classes = ", ".join(f"{name} {kilometres(km) or '?'}" for name, km in self.by_class.items())
        minor = "none" if self.minor == 0 else f"{kilometres(self.minor) or '?'} {self.unit}"
        return f"{classes} {self.unit}; {minor} on minor roads"


class RoadMeter:
    """Measures any number of routes and plans of one scenario, each route only once.

    Attributes:
        classes: All that its links have, sorted. Empty if it has no classes or no lengths.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        known = scenario.road_classes if scenario.lengths else {}
        self.classes = sorted({known.get(link.id, UNCLASSED) for link in scenario.links}) if known else []
        self._column = {name: place for place, name in enumerate(self.classes)}
        self._measured: dict[tuple[str, ...], Floats] = {}

    def _kilometres(self, links: tuple[str, ...]) -> Floats:
        """By class, and last on minor roads."""
        if (km := self._measured.get(links)) is None:
            scenario, sums = self._scenario, [0.0] * (len(self.classes) + 1)
            for link in links:
                length = scenario.lengths.get(link, math.nan)
                sums[self._column[scenario.road_classes.get(link, UNCLASSED)]] += length
                if link in scenario.minor_links:
                    sums[-1] += length
            km = self._measured[links] = np.array(sums)
        return km

    def _use(self, sums: Floats, unit: str) -> RoadUse:
        *by_class, minor = (None if math.isnan(km) else km for km in sums.tolist())
        driven = [(name, km) for name, km in zip(self.classes, by_class, strict=True) if km != 0]
        return RoadUse(
            by_class=dict(sorted(driven, key=lambda each: -(each[1] or 0))), minor=minor, unit=unit
        )

    def of_route(self, links: tuple[str, ...]) -> RoadUse | None:
        """The kilometres of one trip. None if there are no `classes`."""
        return self._use(self._kilometres(links), "km") if self.classes else None

    def of_plan(self, plan: Plan) -> RoadUse | None:
        """Likewise, the kilometres of all its trucks together."""
        if not (self.classes and plan.dispatches):
            return None
        trucks = np.array([[dispatch.trucks] for dispatch in plan.dispatches])
        km = np.array([self._kilometres(dispatch.route.links) for dispatch in plan.dispatches])
        return self._use((trucks * km).sum(axis=0), "truck-km")


def total_km(lengths: Iterable[float | None]) -> float | None:
    """The sum, or None if a length is unknown."""
    given = list(lengths)
    known = [km for km in given if km is not None]
    return math.fsum(known) if len(known) == len(given) else None


def street_of(scenario: Scenario, link: str) -> str:
    """A link's street. Where the scenario names none at all, its id."""
    return (scenario.link_names.get(link) or UNNAMED) if scenario.link_names else link
