"""A run's bans as an order would list them: which street, between which others, and to what effect."""

import math
from collections import defaultdict
from typing import NamedTuple

from paretorisk.analysis.degrees import is_in_degrees, position_text
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses, Leg
from paretorisk.run import Enforcement, Run
from paretorisk.scenario import Link, Point, Scenario
from paretorisk.what_ifs.cross_streets import CrossStreets
from paretorisk.what_ifs.naming import junction_of, listed, stretch_of
from paretorisk.wording import count

BOTH_WAYS, ONE_WAY = "both ways", "one way"

_HEADINGS = ("northbound", "eastbound", "southbound", "westbound")


class Ban(NamedTuple):
    """A closed stretch of road. `start` and `end` are cross streets, or else other landmarks."""

    stretch: str
    street: str
    start: str
    end: str
    direction: str
    km: float | None
    road_class: str
    links: tuple[str, ...]
    line: tuple[Point, ...]

    @property
    def road(self) -> str:
        """The street, or else what is known of it."""
        kind = self.road_class.replace("_link", " ramp").replace("_", " ")
        return self.street or (f"unnamed {kind}" if kind else f"link {self.stretch}")

    @property
    def extent(self) -> str:
        """As in "eastbound, from Mill Lane to High Street"."""
        where = f"at {self.start}" if self.start == self.end else f"from {self.start} to {self.end}"
        return f"{self.direction}, {where}"


def _direction(links: list[Link], line: tuple[Point, ...], crs: str | None) -> str:
    if any(link.two_way for link in links) or len({junction_of(link.source) for link in links}) > 1:
        return BOTH_WAYS
    if len(line) < 2 or not crs:
        return ONE_WAY
    east, north = line[-1][0] - line[0][0], line[-1][1] - line[0][1]
    if is_in_degrees(crs):
        east *= math.cos(math.radians(line[0][1]))
    return _HEADINGS[round(math.atan2(east, north) / (math.pi / 2)) % 4]


def _place(scenario: Scenario, node: str, link: str) -> str:
    """One end of a link, by the nearest other street beyond it."""
    junctions = kept_with(scenario, CrossStreets)
    if site := junctions.sites.get(junction_of(node)):
        return site
    street, km = junctions.nearest(node, beyond=link)
    if street and km:
        return f"{km * 1000:,.0f} m off {street}" if scenario.lengths else f"near {street}"
    if street:
        return street
    point = scenario.coordinates.get(node) if scenario.crs else None
    return position_text(point, scenario.crs) if point else junction_of(node)


def bans_of(run: Run, scenario: Scenario) -> list[Ban]:
    """In the order in which to sign them. Of a run that `bans` did not make, all its closed stretches."""
    closed, along = set(run.closed), defaultdict(list)
    for link in scenario.links:
        if link.id in closed:
            along[stretch_of(link.id)].append(link)
    found, courses = [], kept_with(scenario, Courses)
    for stretch in filter(along.__contains__, run.enforcement.stretches if run.enforcement else along):
        links = along[stretch]
        first = links[0]
        line = courses.line(Leg(first.id, first.source, first.target, backwards=False))
        ban = Ban(
            stretch=stretch,
            street=scenario.link_names.get(first.id, ""),
            start=_place(scenario, first.source, first.id),
            end=_place(scenario, first.target, first.id),
            direction=_direction(links, line, scenario.crs),
            km=scenario.lengths.get(first.id),
            road_class=scenario.road_classes.get(first.id, ""),
            links=tuple(link.id for link in links),
            line=line,
        )
        found.append(ban)
    return found


def finding(found: Enforcement) -> str:
    """What the bans enforce, and what is proved of their number."""
    bans = len(found.stretches)
    if found.outcome == "none":
        return "No plan was found that bans can enforce in place of the chosen one."
    plan = "the chosen plan" if found.outcome == "plan" else "the nearest plan found that bans can enforce"
    if not bans:
        return f"Carriers need no ban to drive {plan}."
    proof = "No fewer will do" if found.bound == bans else f"Fewer may do, but not fewer than {found.bound}"
    return f"With {count(bans, 'ban')}, carriers' only cheapest routes are those of {plan}. {proof}."


def provisos(run: Run, found: Enforcement) -> list[str]:
    """What the finding rests on."""
    words = ["Carriers are taken to choose by cost alone, and to obey the bans."]
    if found.short_cuts:
        saving = f"{count(len(found.short_cuts), 'shipment')} ({listed(found.short_cuts)})"
        words.append(
            "They are also taken to keep off minor roads, except to reach a site. The order must say so too, "
            f"as {saving} would pay less through them."
        )
    if others := {stretch_of(link) for link in run.closed}.difference(found.stretches):
        words.append(f"Stretches that were closed beforehand, and are not counted: {len(others):,}.")
    return words
