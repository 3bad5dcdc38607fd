"""What a driver sees of a road: its number, its other names, where it is signed to, and its junctions."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from paretorisk.geo.common.projection import Floats, Geometries, in_batches
from paretorisk.turning import SIGHT

ALIAS, DESTINATION = "alt_name", "destination"

_ALIASES = re.compile(
    r"(alt|official|short|loc|nat|reg|int)_?name([:_][a-z]{2,3})?|(int|nat|reg)_ref|(bridge|tunnel)[:_]name"
    r"|name[:_]([0-9]|left|right|[a-z]{2}|(?!ref|url)(?<=:)[a-z]{3})(-[a-z]+)?"
)
_DESTINATIONS = re.compile(r"destination([:_](ref|street))?")

Arms = Mapping[str, str]
"""By node, as `Scenario.arms` has them."""


class Signpost(NamedTuple):
    """Of one link. Several values are joined by ";"."""

    number: str = ""
    other_names: str = ""
    signed_to: str = ""
    is_ring: bool = False


class Byway(NamedTuple):
    """The end of a line that is no road for a truck, though a driver sees a turning there."""

    node: str
    bearing: int
    way: str
    kind: str


@lru_cache(4096)
def naming_key(key: str) -> str:
    """`ALIAS` or `DESTINATION`, for a plain key or field that holds such a name; or else a blank."""
    return ALIAS if _ALIASES.fullmatch(key) else DESTINATION if _DESTINATIONS.fullmatch(key) else ""


def sight_lines(lines: Geometries) -> Floats:
    """Each end of each line on a plane, and the point `SIGHT` along from it. Shape: (lines, 2, 2, 2)."""
    batches = []
    for batch in in_batches(lines):
        length = shapely.length(batch)
        along = (0, SIGHT, length, np.maximum(length - SIGHT, 0))
        points = [shapely.get_coordinates(shapely.line_interpolate_point(batch, each)) for each in along]
        batches.append(np.stack(points, axis=1))
    return np.concatenate(batches).reshape(-1, 2, 2, 2)


def bearings(pairs: Floats, *, in_degrees: bool) -> Floats:
    """From the first point of each pair to the second."""
    east, north = np.moveaxis(pairs[..., 1, :] - pairs[..., 0, :], -1, 0)
    if in_degrees:
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(pairs[..., 0, 1]))
    return np.asarray(np.degrees(np.arctan2(east, north)) % 360)
