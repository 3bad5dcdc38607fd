"""Accident rates by class of road: the ratios that stand in for a user's own, and who takes which."""

import re

from paretorisk.geo.common.road_classes import OSM_ROADS, rank_of

FLAT_RATE = (
    "One accident rate is used for every class of road. Real rates differ severalfold by class, so a flat "
    "rate favours short cuts through town."
)

MILD, STEEP = (1.0, 1.5, 1.5), (1.0, 1.8, 4.3)
"""By tier. They are assumptions, after the urban and rural rates of fatal truck crashes in the US in 2002."""

MOTORWAY, PRINCIPAL, OTHER = range(3)

_PRINCIPAL = re.compile(r"_(trunk|primary|principal|major_arterial|a_road|s1200)s?_")


def tier_of(name: str) -> int | None:
    """Which ratio a class takes; None if its name does not say what kind of road it is."""
    if rank_of(name) == "motorway" and name != "trunk_link":
        return MOTORWAY
    if _PRINCIPAL.search(re.sub(r"[\W_]+", "_", f" {name} ")):
        return PRINCIPAL
    return OTHER if rank_of(name) or name in OSM_ROADS else None
