"""A flat map on which a scenario's roads and a file's lines can be measured against each other."""

import math

import numpy as np

from paretorisk.analysis.arcs import Flags
from paretorisk.analysis.degrees import degrees_from, is_in_degrees, on_earth
from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError
from paretorisk.scenario import Scenario
from paretorisk.wording import number

MAX_DISTANCE = 100.0
"""How far a line may lie from its road. The map is scaled to it, so by default its unit is the metre."""

_METRES_PER_DEGREE = 111_195.0
_NULL_ISLAND = 1e-3


def norms(vectors: Floats) -> Floats:
    """The length of each row."""
    return np.asarray(np.hypot(vectors[:, 0], vectors[:, 1]))


def segment_distances(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """From each point to the segment in the same row."""
    along, offset = ends - starts, points - starts
    squares = np.einsum("ij,ij->i", along, along)
    share = np.clip(np.einsum("ij,ij->i", offset, along) / np.where(squares > 0, squares, 1.0), 0, 1)
    return norms(offset - share[:, None] * along)


def _degrees(xy: Floats, crs: str) -> Floats:
    return xy if is_in_degrees(crs) else degrees_from(crs)(xy)


class Plane:
    """Longitude and latitude are only stretched, so that a line drawn straight in them stays straight.

    Attributes:
        unit: "m", or "units" for plain coordinates whose scale no length shows.
        advice: For a line that lies nowhere near the roads.
    """

    def __init__(self, scenario: Scenario, max_distance: float | None) -> None:
        self._crs, self.unit = scenario.crs, "m"
        self.advice = "is it the right file, with x or longitude first?"
        if not self._crs:
            self.advice = "the scenario has no crs, so the line must be in the same coordinates as its nodes"
        places = scenario.coordinates
        points = np.array([p[:2] for p in places.values() or (s[0] for s in scenario.shapes.values())], float)
        if not len(points):
            raise InputError(
                "lines can be matched only to roads with coordinates, and the scenario has none; add a "
                "nodes.csv with id, x, y, or give the routes as a table of links"
            )
        default = MAX_DISTANCE
        if self._crs:
            degrees = _degrees(points, self._crs)
            if not on_earth(degrees):
                raise InputError(f"the scenario's coordinates do not fit its crs, {self._crs}")
            self._centre = np.array([degrees[0, 0], np.median(degrees[:, 1])])
            stretch = _METRES_PER_DEGREE * np.array([math.cos(math.radians(self._centre[1])), 1.0])
        else:
            placed = [k for k in scenario.links if k.source in places and k.target in places]
            spans = {k.id: d for k in placed if (d := math.dist(places[k.source][:2], places[k.target][:2]))}
            metres = [1000 * km / spans[k] for k, km in scenario.lengths.items() if km and k in spans]
            self._centre, stretch = points[0], np.full(2, np.median(metres) if metres else 1.0)
            if not metres:
                self.unit, default = (
                    "units",
                    min(default, float(np.median([*spans.values()] or [np.inf])) / 2),
                )
        self._per_unit = (max_distance or default) / MAX_DISTANCE
        self._stretch = stretch / self._per_unit

    def _flat(self, xy: Floats) -> Floats:
        offsets = xy - self._centre
        if self._crs:
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        return np.asarray(offsets * self._stretch)

    def of_roads(self, xy: Floats) -> Floats:
        """Points in the scenario's coordinates."""
        return self._flat(_degrees(xy, self._crs) if self._crs else xy)

    def is_position(self, xy: Floats, crs: str | None) -> Flags:
        """A receiver with no fix reports 0, 0 or degrees that do not exist. If all are such, all count."""
        sound = np.ones(len(xy), bool)
        if self._crs:
            sound = np.abs(xy).max(axis=1) > _NULL_ISLAND
            in_range = (np.abs(xy) <= (360, 90)).all(axis=1)
            if (crs is None or is_in_degrees(crs)) and (in_range & sound).any():
                sound &= in_range
            if np.abs(self._centre).max() < 1:  # The map itself is there.
                sound |= in_range
        return sound if sound.any() else ~sound

    def of_line(self, xy: Floats, crs: str | None) -> Floats:
        """Points in `crs`. Without one they are degrees if they can be, and else in the scenario's system."""
        if self._crs:
            xy = _degrees(xy, crs or ("EPSG:4326" if on_earth(xy) else self._crs))
            if not on_earth(xy):
                raise InputError("its points are not longitudes and latitudes; save the file in EPSG:4326")
        elif np.abs(xy - self._centre).max() > 1e12:
            raise InputError("its points lie far outside the scenario's coordinates")
        return self._flat(xy)

    def position(self, point: Floats) -> str:
        """A point on the map, as a user can look it up."""
        x, y = point / self._stretch + self._centre
        return f"lat {y:.5f}, lon {(x + 180) % 360 - 180:.5f}" if self._crs else f"x {x:.7g}, y {y:.7g}"

    def measured(self, distance: float) -> float:
        """A distance on the map in `unit`."""
        return float(distance * self._per_unit)

    def worded(self, measure: float) -> str:
        """A distance in `unit`, in words."""
        if self.unit == "m" and measure >= 2000:
            return f"{measure / 1000:,.1f} km"
        whole = self.unit == "m" or measure >= 10
        return f"{measure:,.0f} {self.unit}" if whole else f"{number(round(measure, 9), 2)} {self.unit}"

    def shown(self, distance: float) -> str:
        """A distance on the map, in words."""
        return self.worded(self.measured(distance))
