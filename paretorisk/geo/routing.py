"""From the roads as they were read to those of the scenario, with the shipments placed on them."""

from collections.abc import Mapping, Sequence
from functools import partial

from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Box, widened
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.geo.common.rules import Load, TurnRule
from paretorisk.geo.formats.osm_file import Interest
from paretorisk.geo.network.account import note_closures
from paretorisk.geo.network.chains import usable
from paretorisk.geo.network.drivable import drivable
from paretorisk.geo.network.moves import moves_on
from paretorisk.geo.network.selection import (
    is_outside,
    of_chosen_classes,
    warn_of_fringe,
    within_population,
    without_passing_zones,
)
from paretorisk.geo.people.bounds import population_bounds
from paretorisk.geo.sites.placing import ChosenRoads, Placer, Stage, placed
from paretorisk.geo.sites.shipments import Order
from paretorisk.scenario import Shipment
from paretorisk.wording import count

MARGIN, HULL_MARGIN = 100.0, 800.0
"""Metres. A road along the layer's edge, or over a river, counts as inside within the first. The outermost
of scattered points stand for land that reaches beyond them, by the second. Neither depends on the radius, so
that scenarios which differ only in their parameters have the same links."""

FRINGE_PER_RADIUS = 0.25
"""A road further beyond the layer than this share of the radius reaches clearly too few of its people."""


def interest_of(orders: Sequence[Order], settings: BuildSettings, report: BuildReport) -> Interest:
    """What must be read of a large map."""
    named = frozenset(site.name for order in orders for site in order.sites if site.position is None)
    return Interest(partial(_area, settings, report), named)


def _area(settings: BuildSettings, report: BuildReport) -> Box | None:
    """Where roads can be of use; None for anywhere."""
    bounds = None if settings.keep_outside else population_bounds(settings, report)
    return bounds and widened(bounds, max(settings.margin or 0.0, HULL_MARGIN))


def _clipped(
    roads: RoadLinks, population: Population, radius: float, settings: BuildSettings, report: BuildReport
) -> tuple[RoadLinks, float]:
    """The roads within the margin of the population, and that margin."""
    is_hull = population.of_points and settings.regions is None
    margin = settings.margin if settings.margin is not None else HULL_MARGIN if is_hull else MARGIN
    report.used["margin"] = margin
    roads = within_population(roads, population, margin, settings.keep_outside, report)
    reach = radius if is_hull else FRINGE_PER_RADIUS * radius
    if reach < margin and settings.margin is None and not settings.keep_outside:
        warn_of_fringe(roads, population, reach, report)
    return roads, margin


def routable(
    as_read: RoadLinks,
    turns: Sequence[TurnRule],
    population: Population | None,
    radius: float,
    orders: Sequence[Order],
    loads: Mapping[str, Load],
    settings: BuildSettings,
    report: BuildReport,
) -> tuple[RoadLinks, list[Shipment]]:
    """The links of the scenario, and the shipments on them. `radius` is the least of any material."""
    origins, destinations = ({order.sites[side].name for order in orders} for side in (0, 1))
    roads, arriving = without_passing_zones(as_read, origins, destinations, report)
    stages = [Stage(roads, "")]
    roads = of_chosen_classes(roads, settings, report)
    stages.append(Stage(roads, "it needs roads of a class that is left out"))
    beyond = None
    if population is not None:
        roads, margin = _clipped(roads, population, radius, settings, report)
        cause = "it needs roads outside the population layer; raise --margin or pass --keep-outside"
        stages.append(Stage(roads, cause))
        beyond = None if settings.keep_outside else partial(is_outside, population=population, margin=margin)
    note_closures(roads, loads, report)
    moves = moves_on(roads, loads, turns)
    placer = Placer(
        ChosenRoads(as_read, stages, moves, arriving, beyond or (lambda _: False)), loads, settings
    )
    roads, shipments = drivable(moves, placed(orders, placer, settings, report), report)
    if settings.simplify:
        keep = usable(roads, shipments)
        report.note(f"Left out {count(int((~keep).sum()), 'link')} that no route of these shipments can use.")
        roads = roads.take(keep)
    return roads, shipments
