"""One route's sheet: its heading, load, map, steps and limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from paretorisk.analysis.ban_list import bans_of
from paretorisk.analysis.directions import Itinerary, noted
from paretorisk.analysis.junctions import Junctions
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses
from paretorisk.analysis.sites import degrees_of
from paretorisk.dashboards.documents.driver.route_map import RouteMaps
from paretorisk.dashboards.documents.driver.steps import Row, paged, rows_of
from paretorisk.dashboards.documents.markup import Content, Markup, bullets, table, tag
from paretorisk.dashboards.documents.phrases import measured, period_of, today
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.words import sentence
from paretorisk.run import Run
from paretorisk.scenario import Scenario, Shipment
from paretorisk.turning import SHARP, STRAIGHT
from paretorisk.version import VERSION
from paretorisk.what_ifs import described
from paretorisk.wording import NOT_APPLIED, kilometres

SIGNS_WIN = "Signs on the road, and the police, always win over this sheet."
LIMITS = (
    "A route is only as legal as the map's tags. A ban, a low bridge or a weight limit may be missing from "
    "the map. Roadworks and hours of the day are not known.",
    "If the way is barred, stop where it is safe and ask your dispatcher. Do not look for a short cut.",
)
UNKNOWN_JUNCTIONS = (
    "Turns are read off the map's lines. The steps may miss a roundabout or a side road: follow the map too."
)

# In the pixels of sheets.css. Only a browser can measure text: if these prove short, it shrinks the map.
PAGE_HEIGHT = 1090
"""Of Letter, which is shorter than A4."""
FRAME_HEIGHT = 250
"""The heading, facts, gaps and the head of the steps."""
NO_MAP, LOWEST_MAP, HIGHEST_MAP = 76, 300, 620
LINE_HEIGHT, LETTERS_A_LINE = 15, 125
"""Of the limits and credits."""

ROADSIDE = 5
"""Metres. A map does not tell on which side of the road a site is that is any closer."""


def _lines(texts: Sequence[str]) -> int:
    return sum(math.ceil(len(text) / LETTERS_A_LINE) for text in texts)


def _for_drivers(notes: Sequence[str], scenario: Scenario) -> str:
    """All of the notes but those that are known to be the report's business."""
    kinds = scenario.note_kinds
    return " ".join(sentence(text) for text in notes if kinds.get(text) not in ("figures", "source"))


def _closures(run: Run, scenario: Scenario) -> str:
    """Bans by their cross streets, and then the roads that were closed otherwise."""
    bans = bans_of(run, scenario) if run.enforcement else []
    banned = {link for ban in bans for link in ban.links}
    others = tuple(link for link in run.closed if link not in banned)
    words = described(replace(run, closed=others, caps={}, single_route=False), scenario)
    return " ".join(map(sentence, [*(f"Closed: {ban.road}, {ban.extent}." for ban in bans), *words]))


def _limits(run: Run, scenario: Scenario) -> list[str]:
    closures = _closures(run, scenario)
    has_turns = bool(scenario.coordinates or scenario.shapes)
    junctions = UNKNOWN_JUNCTIONS if has_turns and not scenario.arms else ""
    return [*LIMITS, *filter(None, (junctions, closures, _for_drivers(scenario.assumptions, scenario)))]


class Sheets:
    """Writes the sheets of a run's routes.

    Attributes:
        maps: None if the scenario has too few coordinates for any.
    """

    def __init__(self, run: Run, scenario: Scenario) -> None:
        atlas = Atlas(scenario)
        self.maps = None if atlas.schematic else RouteMaps(atlas)
        self._scenario, self._limits = scenario, _limits(run, scenario)
        self._shipments = {shipment.id: shipment for shipment in scenario.shipments}
        self._key = "Numbers mark where steps begin."
        if scenario.sites:
            self._key += " A dotted line joins a site to the road: it is no mapped way, so find the gate."
        if not atlas.km_per_unit:
            self._key += " The map's scale is not known."

    def _site(self, name: str, shipment: Shipment, end: str) -> Content:
        """With its position for a navigation device: its own, or else that of its node."""
        scenario, to_degrees = self._scenario, kept_with(self._scenario, degrees_of)
        site = scenario.sites.get((shipment.id, end))
        position = site.position if site else scenario.coordinates.get(getattr(shipment, end))
        if position is None or to_degrees is None:
            return name
        ((longitude, latitude),) = to_degrees(np.array([position], np.float64)).tolist()
        return [name, " ", tag("small", f"{latitude:.5f}, {longitude:.5f}")]

    def _side(self, itinerary: Itinerary) -> str:
        """Where the destination lies as the truck arrives, if that is plain."""
        site = next((each for each in itinerary.sites if each.end == "destination"), None)
        if site is None or (site.metres or 0) < ROADSIDE or not itinerary.stretches:
            return ""
        last = kept_with(self._scenario, Courses).legs(itinerary.dispatch.route)[-1]
        angle = kept_with(self._scenario, Junctions).angle_after(last, site.position)
        if angle is None or abs(angle) > SHARP:
            return ""
        return "ahead" if abs(angle) <= STRAIGHT else "on the right" if angle > 0 else "on the left"

    def _facts(self, itinerary: Itinerary) -> Markup:
        ends = self._shipments[itinerary.shipment]
        _, trucks, amount = itinerary.dispatch
        unit, period = self._scenario.units.get("amount", ""), period_of(self._scenario)
        no_unit = tag("small", " no unit given")
        facts: list[tuple[str, Content, str]] = [
            ("From", self._site(itinerary.origin, ends, "origin"), "wide"),
            ("To", self._site(itinerary.destination, ends, "destination"), "wide"),
            ("Material", itinerary.material or "not stated", ""),
            ("Load of each truck", [measured(amount / trucks, unit, 4), None if unit else no_unit], ""),
            (f"Trucks {period}", f"{trucks:,}" + f" ({measured(amount, unit, 5)} in all)" * (trucks > 1), ""),
            ("Length", "not known" if itinerary.km is None else f"{kilometres(itinerary.km)} km", ""),
        ]
        return tag(
            "dl.facts", (tag(f"div.{wide}", tag("dt", key), tag("dd", text)) for key, text, wide in facts)
        )

    def _map(self, itinerary: Itinerary, height: float) -> Markup:
        drawn = self.maps and self.maps.of(itinerary, int(min(max(height, LOWEST_MAP), HIGHEST_MAP)))
        if not drawn:
            return tag("p.box", "There is no map: the scenario lacks coordinates for this route.")
        return tag("figure", tag("div.scroll", drawn), tag("figcaption", self._key))

    def _table(self, column: Sequence[Row]) -> Markup:
        way = "Directions" if self._scenario.link_names else "Directions, by the links' ids"
        lengths = ("km", "Total") if self._scenario.lengths else (None, None)
        return table(("Step", way, *lengths), (row.cells for row in column), words=(1,))

    def _heading(self, plan: int, itinerary: Itinerary, page: str) -> Markup:
        via = tag("b", f"Via {itinerary.via} · ") if itinerary.via else None
        whose = tag("p", via, f"Plan {plan} for {self._scenario.name}", page)
        which = tag("div.which", f"Route {itinerary.number} of {itinerary.routes}")
        title = tag("div", tag("h1", f"Shipment {itinerary.shipment}"), whose)
        return tag("header", title, which if itinerary.routes > 1 else None)

    def pages(self, plan: int, itinerary: Itinerary) -> Iterator[Markup]:
        """One page, or more if the steps are many. Each can be told from every other by itself."""
        others = f"This shipment has {itinerary.routes} routes. Check that this one is yours."
        limits = [others * (itinerary.routes > 1), *self._limits]
        if noted(itinerary.stretches):
            limits.insert(0, f"{NOT_APPLIED} stand at the steps marked (!). Check them before you leave.")
        credits = _for_drivers(self._scenario.credits, self._scenario)
        room = PAGE_HEIGHT - FRAME_HEIGHT - _lines([*limits, credits]) * LINE_HEIGHT
        rows = rows_of(itinerary, self._side(itinerary))
        pages, taken = paged(rows, room - (LOWEST_MAP if self.maps else NO_MAP))
        footer = tag("footer", f"Made on {today()} with paretorisk {VERSION}. {credits}")
        for page, columns in enumerate(pages, 1):
            steps = tag(
                "div.steps", map(self._table, columns) if columns else "The steps are on the next page."
            )
            heading = self._heading(plan, itinerary, f" · page {page} of {len(pages)}" * (len(pages) > 1))
            if page > 1:
                yield tag("section.paper.sheet", heading, steps, footer)
                continue
            caution = tag("div.box.limits", tag("b", SIGNS_WIN), bullets(limits))
            body = [self._facts(itinerary), self._map(itinerary, room - taken), steps, caution]
            # Limits too long for one page must flow on to a second, not be squeezed.
            yield tag("section.paper.sheet" + ".fitted" * (room >= LOWEST_MAP), heading, body, footer)
