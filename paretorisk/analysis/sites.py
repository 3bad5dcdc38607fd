"""Where sites are, and how far that is from where they join the road."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from paretorisk.analysis.degrees import (
    ToDegrees,
    degrees_from,
    is_in_degrees,
    km_between,
    on_earth,
    position_text,
)
from paretorisk.analysis.keeping import kept_with
from paretorisk.errors import InputError
from paretorisk.scenario import ENDS, Point, Scenario, Shipment


@dataclass(frozen=True, kw_only=True)
class SiteJoin:
    """One end of a shipment, in the scenario's coordinates.

    Attributes:
        end: "origin" or "destination".
        position: Of the site itself.
        road: Where it joins the road, if its node has a position.
        metres: Between the two in a straight line, if the coordinate system tells.
        notes: What lies between them.
    """

    end: str
    position: Point
    road: Point | None
    metres: float | None
    notes: str
    crs: str | None

    @property
    def gap(self) -> str:
        """As in "85 m". Empty if it is not known."""
        return "" if self.metres is None else f"{self.metres:,.0f} m"

    @property
    def text(self) -> str:
        """All of it in a sentence."""
        words = f"The {self.end} is at {position_text(self.position, self.crs)}"
        if self.road is not None:
            away = f"{self.gap} away, " if self.gap else ""
            words += f", and joins the road {away}at {position_text(self.road, self.crs)}"
        return f"{words}; {self.notes}." if self.notes else f"{words}."


def degrees_of(scenario: Scenario) -> ToDegrees | None:
    """From the scenario's coordinates to longitude and latitude, if those can be known."""
    points = [*scenario.coordinates.values(), *(site.position for site in scenario.sites.values())]
    points += (shape[0] for shape in scenario.shapes.values())
    if scenario.crs and points:
        with suppress(InputError):
            convert: ToDegrees = np.asarray if is_in_degrees(scenario.crs) else degrees_from(scenario.crs)
            corners = np.array(points, np.float64)
            if on_earth(convert(np.array([corners.min(axis=0), corners.max(axis=0)]))):
                return convert
    return None


def _joins(scenario: Scenario) -> dict[str, tuple[SiteJoin, ...]]:
    nodes = {(each.id, end): getattr(each, end) for each in scenario.shipments for end in ENDS}
    positions = {key: _point(scenario.sites[key].position) for key in nodes if key in scenario.sites}
    roads = {
        key: _point(scenario.coordinates[nodes[key]])
        for key in positions
        if nodes[key] in scenario.coordinates
    }
    convert = kept_with(scenario, degrees_of)
    joins: dict[str, tuple[SiteJoin, ...]] = {}
    for (shipment, end), position in positions.items():
        road = roads.get((shipment, end))
        metres = (
            1000 * km_between(*convert(np.array([position, road])).tolist()) if road and convert else None
        )
        notes = scenario.sites[shipment, end].notes
        join = SiteJoin(end=end, position=position, road=road, metres=metres, notes=notes, crs=scenario.crs)
        joins[shipment] = (*joins.get(shipment, ()), join)
    return joins


def _point(position: Point) -> Point:
    return float(position[0]), float(position[1])


def sites_of(scenario: Scenario, shipment: str) -> tuple[SiteJoin, ...]:
    """Those of a shipment's origin and destination whose own position is known."""
    return kept_with(scenario, _joins).get(shipment, ()) if scenario.sites else ()


def served_sites(scenario: Scenario, only: str | None = None) -> dict[SiteJoin, list[Shipment]]:
    """Each site once, with its shipments: of all, or of `only` one."""
    served: dict[SiteJoin, list[Shipment]] = {}
    for shipment in scenario.shipments:
        for site in sites_of(scenario, shipment.id) if only in (None, shipment.id) else ():
            served.setdefault(site, []).append(shipment)
    return served
