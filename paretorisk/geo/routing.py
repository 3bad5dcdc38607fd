"""From the roads as they were read to those of the scenario, with the shipments placed on them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from paretorisk.geo.common.cargo import Cargo
from paretorisk.geo.common.memory import release_freed
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Box, widened
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import Flags, RoadLinks, objects
from paretorisk.geo.formats.osm_file import Interest
from paretorisk.geo.network.account import note_closures
from paretorisk.geo.network.chains import usable
from paretorisk.geo.network.drivable import drivable
from paretorisk.geo.network.minor_roads import burdens, minor_flags
from paretorisk.geo.network.road_reader import RoadNetwork
from paretorisk.geo.network.selection import (
    is_outside,
    of_chosen_classes,
    warn_of_fringe,
    with_class_rules,
    within_population,
    without_passing_zones,
)
from paretorisk.geo.people.bounds import population_bounds
from paretorisk.geo.sites.joining import Joiner
from paretorisk.geo.sites.locating import Locator
from paretorisk.geo.sites.placing import placed
from paretorisk.geo.sites.roadside import Roadside
from paretorisk.geo.sites.shipments import Order
from paretorisk.geo.sites.trial import ChosenRoads
from paretorisk.scenario import Shipment, SitePlace
from paretorisk.wording import count

MARGIN, HULL_MARGIN = 100.0, 800.0
"""Metres. A road along the layer's edge, or over a river, counts as inside within the first. The outermost
of scattered points stand for land that reaches beyond them, by the second. Neither depends on the radius, so
that scenarios which differ only in their parameters have the same links."""

FRINGE_PER_RADIUS = 0.25
"""A road further beyond the layer than this share of the radius reaches clearly too few of its people."""


class Routable(NamedTuple):
    """The links of a scenario, the shipments on them, and where their sites are."""

    roads: RoadLinks
    shipments: list[Shipment]
    sites: dict[tuple[str, str], SitePlace]


def interest_of(
    orders: Sequence[Order], loads: Sequence[Cargo], settings: BuildSettings, report: BuildReport
) -> Interest:
    """What must be read of a large map."""
    named = frozenset(site.name for order in orders for site in order.sites if site.position is None)
    return Interest(partial(_area, settings, report), named, loads)


def _area(settings: BuildSettings, report: BuildReport) -> Box | None:
    """Where roads can be of use; None for anywhere."""
    bounds = None if settings.keep_outside else population_bounds(settings, report)
    return bounds and widened(bounds, max(settings.margin or 0.0, HULL_MARGIN))


def _clipped(
    roads: RoadLinks, population: Population, radius: float, settings: BuildSettings, report: BuildReport
) -> tuple[Flags, float]:
    """Flags for the roads within the margin of the population, and that margin."""
    is_hull = population.of_points and settings.regions is None
    margin = settings.margin if settings.margin is not None else HULL_MARGIN if is_hull else MARGIN
    report.used["margin"] = margin
    inside = within_population(roads, population, margin, settings.keep_outside, report)
    reach = radius if is_hull else FRINGE_PER_RADIUS * radius
    if reach < margin and settings.margin is None and not settings.keep_outside:
        warn_of_fringe(roads.take(inside), population, reach, report)
    return inside, margin


def routable(
    network: RoadNetwork,
    population: Population | None,
    radius: float,
    orders: Sequence[Order],
    loads: Mapping[str, Cargo],
    settings: BuildSettings,
    report: BuildReport,
) -> Routable:
    """Choose the roads, and place the shipments on them. `radius` is the least of any material."""
    origins, destinations = ({order.sites[side].name for order in orders} for side in (0, 1))
    roads, arriving = without_passing_zones(network.roads, origins, destinations, report)
    kept, left_out = of_chosen_classes(roads, settings, report), objects([""] * len(network.roads))
    left_out[roads.serials[~kept]] = "it needs roads of a class that is left out"
    beyond = None
    if population is not None:
        inside, margin = _clipped(roads.take(kept), population, radius, settings, report)
        cause = "it needs roads outside the population layer; raise --margin or pass --keep-outside"
        left_out[roads.serials[kept][~inside]] = cause
        beyond = None if settings.keep_outside else partial(is_outside, population=population, margin=margin)
    kept = left_out[roads.serials] == ""
    roads = with_class_rules(replace(roads, is_minor=minor_flags(roads, kept, settings, report)), settings)
    by_position = roads.plane is not None and any(site.position for order in orders for site in order.sites)
    joiner = Joiner(
        ChosenRoads(roads, left_out, network.marks, network.turns, loads),
        Roadside(roads, kept, network.obstacles, settings.max_snap) if by_position else None,
    )
    locator = Locator(network.roads, arriving, beyond or (lambda _: False), settings)
    moves, shipments, sites = placed(orders, locator, joiner, settings, report)
    del joiner, locator, roads
    release_freed()
    note_closures(moves.arcs.roads, loads, report)
    roads, shipments = drivable(moves, shipments, burdens(moves.arcs, settings), report)
    if settings.simplify:
        keep = usable(roads, shipments)
        report.note(f"Left out {count(int((~keep).sum()), 'link')} that no route of these shipments can use.")
        roads = roads.take(keep)
    return Routable(roads, shipments, sites)
