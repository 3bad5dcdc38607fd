"""What OpenStreetMap holds beside its roads: water and railways, and areas with restrictions."""

from dataclasses import dataclass, field
from typing import Any

import shapely

from paretorisk.geo.common.tags import SIGN_KEYS, as_mapped

Course = list[tuple[float, float]]

_OBSTACLES = {
    "railway": frozenset({"rail", "light_rail", "narrow_gauge", "subway"}),
    "waterway": frozenset({"river", "riverbank", "canal", "stream", "dock", "tidal_channel"}),
    "natural": frozenset({"water", "coastline"}),
}

LAND_KEYS = (*_OBSTACLES, "route", *map(as_mapped, SIGN_KEYS))
"""The ways that may matter have one of these."""


def obstacle_in(tags: Any) -> str:
    """Whether a way or an area is a "railway" or "water" at the level of the ground; else a blank."""
    key = next((key for key, values in _OBSTACLES.items() if tags.get(key) in values), "")
    if not key or tags.get("tunnel", "no") != "no" or tags.get("bridge", "no") != "no":
        return ""
    return key if key == "railway" else "water"


@dataclass
class Land:
    """Lines of some `kinds`, and areas with their tags, in degrees."""

    kinds: list[str] = field(default_factory=list)
    lines: list[shapely.LineString] = field(default_factory=list)
    areas: list[tuple[shapely.Geometry, dict[str, str]]] = field(default_factory=list)

    def add_line(self, kind: str, course: Course) -> None:
        """An empty course adds nothing."""
        if course:
            self.kinds.append(kind)
            self.lines.append(shapely.LineString(course))

    def add_area(self, tags: dict[str, str], outline: list[Course]) -> None:
        """An outline that the extract's edge has cut open stands for its hull, and is taken for premises."""
        lines = shapely.MultiLineString([course for course in outline if course])
        area = shapely.build_area(lines)
        if area.is_empty:
            area, tags = lines.convex_hull, tags | {"amenity": "incomplete"}
        if not area.is_empty:
            self.areas.append((area, tags))
