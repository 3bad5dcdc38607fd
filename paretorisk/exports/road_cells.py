"""The columns on kinds of road, restrictions and sites, which tables and GeoJSON share."""

from collections.abc import Iterable, Sequence

import numpy as np

from paretorisk.analysis.degrees import ToDegrees
from paretorisk.analysis.directions import noted, stretches
from paretorisk.analysis.road_use import RoadMeter, RoadUse
from paretorisk.analysis.sites import SiteJoin, sites_of
from paretorisk.exports.cells import Cell
from paretorisk.plan import Plan, Route
from paretorisk.scenario import ENDS, Point, Scenario

KM_DECIMALS = 6
"""A millimetre. It hides the rounding of sums, and loses nothing that was measured."""


def km_cell(km: float | None) -> float | None:
    """A length as files hold it."""
    return None if km is None else round(km, KM_DECIMALS)


class RoadCells:
    """Cells by their headings. What the scenario does not know has no column.

    With `to_degrees`, positions are longitudes and latitudes instead of the scenario's x and y.
    """

    def __init__(self, scenario: Scenario, to_degrees: ToDegrees | None = None) -> None:
        self._scenario, self._meter, self._to_degrees = scenario, RoadMeter(scenario), to_degrees
        axes = ("lon", "lat") if to_degrees else ("x", "y")
        facts = [*(f"{place}_{axis}" for place in ("site", "road") for axis in axes), "site_m", "site_notes"]
        self._of_end = {end: [f"{end}_{fact}" for fact in facts] for end in ENDS}
        self.site_columns = [name for end in ENDS for name in self._of_end[end]] if scenario.sites else []
        self.plan_columns = self._use_columns("truck_km")
        self.route_columns = self._use_columns("km") + (["notes"] if scenario.link_notes else [])
        self.route_columns += self.site_columns

    def _use_columns(self, unit: str) -> list[str]:
        classes = self._meter.classes
        return [f"minor_{unit}", *(f"{unit}_{name}" for name in classes)] if classes else []

    def _use(self, use: RoadUse | None) -> list[Cell]:
        if use is None:
            return [None] * len(self.plan_columns)
        return [km_cell(km) for km in (use.minor, *(use.by_class.get(c, 0.0) for c in self._meter.classes))]

    def _position(self, point: Point | None) -> Sequence[Cell]:
        if point is None or self._to_degrees is None:
            return point or (None, None)
        degrees: list[Cell] = self._to_degrees(np.array([point]))[0].tolist()
        return degrees

    def of_sites(self, sites: Iterable[SiteJoin]) -> list[Cell]:
        """The `site_columns`, which are blank but for these."""
        cells: dict[str, Cell] = {}
        for site in sites:
            metres = None if site.metres is None else round(site.metres, 1)
            values = (*self._position(site.position), *self._position(site.road), metres, site.notes or None)
            cells.update(zip(self._of_end[site.end], values, strict=True))
        return [cells.get(name) for name in self.site_columns]

    def of_route(self, route: Route) -> list[Cell]:
        """The `route_columns`."""
        cells = self._use(self._meter.of_route(route.links))
        if self._scenario.link_notes:
            cells.append("; ".join(noted(stretches(self._scenario, route.links))) or None)
        return cells + self.of_sites(sites_of(self._scenario, route.shipment))

    def of_plan(self, plan: Plan) -> list[Cell]:
        """The `plan_columns`."""
        return self._use(self._meter.of_plan(plan))
