"""The classes of line: which are roads for a truck, which are minor, and where it cannot stop."""

import re
from collections.abc import Collection

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
OSM_ROADS = frozenset(
    {*_MAIN, *(f"{name}_link" for name in _MAIN)}
    | {"unclassified", "residential", "living_street", "service", "road"}
)
TIGER_ROADS = frozenset({"s1100", "s1200", "s1400", "s1630", "s1640"})

CONNECTORS = frozenset({"centroid_connector", "centroid connector", "centroid"})
NOT_FOR_TRUCKS = CONNECTORS | {
    *("footway", "path", "steps", "pedestrian", "cycleway", "bridleway", "corridor", "platform", "elevator"),
    *("sidewalk", "crosswalk", "bikeway", "shared use path", "busway", "bus_guideway", "raceway"),
    *("proposed", "construction", "abandoned", "track", *(f"track_grade{grade}" for grade in range(1, 6))),
    *("rail", "railway", "railroad", "light_rail", "subway", "tram", "river", "stream", "canal", "ferry"),
}
"""In any vocabulary."""

FERRY = "ferry"
ROUNDABOUTS = frozenset({"roundabout", "circular"})

_WORDS = {
    "motorway": "motorway freeway interstate expressway autobahn autoroute autopista ramp slip trunk_link "
    "s1100 s1630",
    "main": "trunk primary secondary principal arterial highway a_road b_road s1200",
    "other": "tertiary unclassified collector distributor minor_road",
    "living": "living livingstreet woonerf home_zone shared_zone shared_street",
    "minor": "residential service local access alley alleyway driveway parking neighbourhood neighborhood "
    "cul_de_sac track s1400 s1500 s1640 s1730 s1740 s1750 s1780",
}
_RANKS = {rank: re.compile(f"_({'|'.join(words.split())})s?_") for rank, words in _WORDS.items()}
_NOT_MINOR = re.compile(r"_(limited|controlled|state|national)_")


def rank_of(name: str) -> str:
    """The key of `_WORDS` for a class in lower case, by the words in it; a blank if it has none of them."""
    words = "_" + re.sub(r"[\W_]+", "_", name) + "_"
    if "_secondary_access_" in words:
        return "minor"
    found = next((rank for rank, pattern in _RANKS.items() if pattern.search(words)), "")
    return "main" if found == "minor" and _NOT_MINOR.search(words) else found


def is_restricted(name: str) -> bool:
    """Whether a class says that it is no through road, as a Restricted Local Access Road does."""
    return "restricted" in name and rank_of(name) == "minor"


def classes_of(text: str) -> list[str]:
    """The classes of a link, which has several where OSMnx merged roads."""
    return text.split("|")


def class_names(names: Collection[str]) -> frozenset[str]:
    """Classes that the user named, as the links spell them."""
    return frozenset(name.strip().lower() for name in names)
