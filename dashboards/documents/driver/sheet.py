"""One route's sheet: its heading, load, map, steps and limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from paretorisk.analysis.degrees import is_in_degrees
from paretorisk.analysis.directions import Itinerary, noted
from paretorisk.analysis.sites import SiteJoin
from paretorisk.dashboards.documents.driver.route_map import RouteMaps
from paretorisk.dashboards.documents.driver.steps import ROW_HEIGHT, Step, paged, steps_of
from paretorisk.dashboards.documents.markup import Content, Markup, bullets, table, tag
from paretorisk.dashboards.documents.phrases import measured, period_of, today
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.words import sentence
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.version import VERSION
from paretorisk.what_ifs import described
from paretorisk.wording import NOT_APPLIED, kilometres

SIGNS_WIN = "Signs on the road, and the police, always win over this sheet."
LIMITS = (
    "A route is only as legal as the map's tags. A ban, a low bridge or a weight limit may be missing from "
    "the map. Roadworks and hours of the day are not known.",
    "If the way is barred, stop where it is safe and ask your dispatcher. Do not look for a short cut.",
)

# In the pixels of sheets.css. Only a browser can measure text: if these prove short, it shrinks the map.
PAGE_HEIGHT = 1090
"""Of Letter, which is shorter than A4."""
FRAME_HEIGHT = 250
"""The heading, facts, gaps and the head of the steps."""
LOWEST_MAP, HIGHEST_MAP = 300, 620
LINE_HEIGHT, LETTERS_A_LINE = 15, 125
"""Of the limits and credits."""
GAP_HEIGHT, BOX_HEIGHT = 9, 32
"""Before a block, and of a box with its heading."""


def _lines(texts: Sequence[str]) -> int:
    return sum(math.ceil(len(text) / LETTERS_A_LINE) for text in texts)


def _for_drivers(notes: Sequence[str], scenario: Scenario) -> str:
    """All of the notes but those that are known to be the report's business."""
    kinds = scenario.note_kinds
    return " ".join(sentence(text) for text in notes if kinds.get(text) not in ("figures", "source"))


def _limits(run: Run, scenario: Scenario) -> list[str]:
    closures = " ".join(map(sentence, described(replace(run, caps={}), scenario)))
    return [*LIMITS, *filter(None, (closures, _for_drivers(scenario.assumptions, scenario)))]


def _site_line(site: SiteJoin) -> Markup:
    return tag("p", tag("b.warning", site.text) if site.notes else site.text)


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
        self._key = "Numbers mark where steps begin. The list gives streets, not turns: follow the line."
        self._key += " A diamond is the site itself." if scenario.sites else ""
        self._key += "" if atlas.km_per_unit else " The map's scale is not known."

    def _site(self, name: str, node: str) -> Content:
        """With the latitude and longitude at which it joins the road, for a navigation device."""
        position = self._scenario.coordinates.get(node) if is_in_degrees(self._scenario.crs) else None
        return [name, " ", position and tag("small", f"{position[1]:.5f}, {position[0]:.5f}")]

    def _facts(self, itinerary: Itinerary) -> Markup:
        ends = self._shipments[itinerary.shipment]
        _, trucks, amount = itinerary.dispatch
        unit, period = self._scenario.units.get("amount", ""), period_of(self._scenario)
        no_unit = tag("small", " no unit given")
        facts: list[tuple[str, Content, str]] = [
            ("From", self._site(itinerary.origin, ends.origin), "wide"),
            ("To", self._site(itinerary.destination, ends.destination), "wide"),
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

    def _table(self, column: Sequence[Step]) -> Markup:
        way = "Street" if self._scenario.link_names else "Link"
        lengths = ("km", "Total") if self._scenario.lengths else (None, None)
        return table(("Step", way, *lengths), column, words=(1,))

    def _heading(self, plan: int, itinerary: Itinerary, page: str) -> Markup:
        via = tag("b", f"Via {itinerary.via} · ") if itinerary.via else None
        whose = tag("p", via, f"Plan {plan} for {self._scenario.name}", page)
        which = tag("div.which", f"Route {itinerary.number} of {itinerary.routes}")
        title = tag("div", tag("h1", f"Shipment {itinerary.shipment}"), whose)
        return tag("header", title, which if itinerary.routes > 1 else None)

    def _remarks(self, itinerary: Itinerary) -> tuple[list[Markup], float]:
        """The route's own sites and restrictions, and the height that they take."""
        sites, notes = [site.text for site in itinerary.sites], noted(itinerary.stretches)
        boxes = [tag("div.sites", map(_site_line, itinerary.sites))] if sites else []
        if notes:
            heading = f"{NOT_APPLIED}, at the steps marked (!). Check them before you leave."
            boxes.append(tag("div.box.caution.limits", tag("b", heading), bullets(notes)))
        height = _lines([*sites, *notes]) * LINE_HEIGHT + GAP_HEIGHT * len(boxes) + BOX_HEIGHT * bool(notes)
        return boxes, height

    def pages(self, plan: int, itinerary: Itinerary) -> Iterator[Markup]:
        """One page, or more if the steps are many. Each can be told from every other by itself."""
        others = f"This shipment has {itinerary.routes} routes. Check that this one is yours."
        limits = [others * (itinerary.routes > 1), *self._limits]
        credits = _for_drivers(self._scenario.credits, self._scenario)
        remarks, height = self._remarks(itinerary)
        room = PAGE_HEIGHT - FRAME_HEIGHT - _lines([*limits, credits]) * LINE_HEIGHT - height
        pages, taken = paged(steps_of(itinerary), room - (LOWEST_MAP if self.maps else 4 * ROW_HEIGHT))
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
            body = [self._facts(itinerary), self._map(itinerary, room - taken), steps, *remarks, caution]
            # Limits too long for one page must flow on to a second, not be squeezed.
            yield tag("section.paper.sheet" + ".fitted" * (room >= LOWEST_MAP), heading, body, footer)
