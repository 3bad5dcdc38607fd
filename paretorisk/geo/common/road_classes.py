"""The classes of line that are roads for a truck, in the vocabularies that have a fixed list."""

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


def classes_of(text: str) -> list[str]:
    """The classes of a link, which has several where OSMnx merged roads."""
    return text.split("|")


def class_names(names: Collection[str]) -> frozenset[str]:
    """Classes that the user named, as the links spell them."""
    return frozenset(name.strip().lower() for name in names)
