"""Which roads are kept for access."""

import numpy as np

from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import class_names, classes_of, rank_of
from paretorisk.geo.common.roads import Flags, RoadLinks, among
from paretorisk.geo.network.access import is_truck_route
from paretorisk.geo.network.arcs import RoadArcs

WORSE = 2
"""A metre of living street or rough road counts as so many of another minor road."""


def minor_flags(roads: RoadLinks, kept: Flags, settings: BuildSettings, report: BuildReport) -> Flags:
    """The links of a minor class that are not signed for trucks. Says if `kept` ones have no known class."""
    named, texts = class_names(settings.minor_classes), set(roads.classes[kept])
    present = {name for text in texts for name in classes_of(text)} - {""}
    if absent := sorted(named - present):
        report.warn(f"{roads.file}: --minor-class names {examples(absent)}, which no link has as its class")
    if settings.minor_roads == "access" and not named:
        if not present:
            report.assume(
                "The roads have no classes, so no street is known to be a minor road, and routes may take "
                "short cuts through housing; --field class=NAME names their field."
            )
        elif unknown := sorted(name for name in present if not rank_of(name) and name != "road"):
            report.assume(
                f"The road classes {examples(unknown, 8)} are not known, and are taken for main roads; "
                "--minor-class names those that are minor."
            )
    is_minor = roads.of_rank("minor", "living")
    is_minor |= among(roads.classes, {text for text in texts if not named.isdisjoint(classes_of(text))})
    return is_minor & ~among(roads.rules, set(filter(is_truck_route, set(roads.rules))))


def burdens(arcs: RoadArcs, settings: BuildSettings) -> Floats:
    """For each arc, how many metres of minor road a metre of it counts as. It is 0 on a through road."""
    roads = arcs.roads
    if settings.minor_roads == "through":
        return np.zeros(len(arcs.link))
    by_class = roads.is_minor * np.where(roads.of_rank("living"), WORSE, 1.0)
    # Where even a trunk road is unpaved, trucks have no better.
    is_avoided = np.array([permit.is_avoided for permit in arcs.permits])[arcs.permit]
    is_avoided &= ~roads.of_rank("motorway", "main")[arcs.link]
    return np.where(is_avoided, WORSE, by_class[arcs.link])
