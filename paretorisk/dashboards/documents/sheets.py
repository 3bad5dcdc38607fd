"""The drivers' sheets: a page to print for each route, with its load, map, streets and limits."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from paretorisk.analysis.degrees import is_in_degrees
from paretorisk.analysis.directions import Itinerary, directions
from paretorisk.dashboards.documents.markup import Content, Markup, bullets, document, table, tag
from paretorisk.dashboards.documents.phrases import measured, period_of, today
from paretorisk.dashboards.documents.route_map import RouteMaps
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.words import sentence
from paretorisk.errors import InputError
from paretorisk.run import Run
from paretorisk.scenario import Scenario, Shipment
from paretorisk.version import VERSION
from paretorisk.what_ifs import described
from paretorisk.wording import count, kilometres, number_ranges

SIGNS_WIN = "Signs on the road, and the police, always win over this sheet."
LIMITS = (
    "A route is only as legal as the map's tags. A ban, a low bridge or a weight limit may be missing from "
    "the map. Roadworks and hours of the day are not known.",
    "If the way is barred, stop where it is safe and ask your dispatcher. Do not look for a short cut.",
)

# What is assumed about risk and cost is the report's business. Any other assumption may bear on a driver.
_OF_FIGURES = re.compile(r"\b(rates?|costs?|radius|release|accident|population|people|zone)\b", re.IGNORECASE)
_OF_ROADS = re.compile(r"restrict|tunnel|closed|access|\bban|weight|height|\bturn|direction", re.IGNORECASE)

# In the pixels of sheets.css. Only a browser can measure text, so these leave some room.
PAGE_HEIGHT = 1090
"""Of Letter, which is shorter than A4."""
FRAME_HEIGHT = 250
"""The heading, facts, gaps and the head of the steps."""
LOWEST_MAP, HIGHEST_MAP = 300, 620
ROW_HEIGHT, LINE_HEIGHT = 19, 15
FEWEST_ROWS = 8
LETTERS_A_LINE = 125
STREET_LETTERS = {2: 38, 3: 19}
"""What fits on a line of the steps, by the number of their columns."""

Step = tuple[str, str, str, str]


def _steps(itinerary: Itinerary) -> list[Step]:
    """Number, street, length, and the distance from the start at its end while that is known."""
    lengths = [stretch.km for stretch in itinerary.stretches]
    totals = accumulate(math.nan if km is None else km for km in lengths)
    return [
        (str(step), stretch.street, kilometres(stretch.km), "" if math.isnan(total) else kilometres(total))
        for step, (stretch, total) in enumerate(zip(itinerary.stretches, totals, strict=True), 1)
    ]


def _columns(steps: Sequence[Step], across: int, rows: int) -> tuple[list[list[Step]], int]:
    """The steps in columns of at most `rows` lines, and the lines of the longest. Long names take several."""
    columns: list[list[Step]] = []
    filled: list[int] = []
    for step in steps:
        lines = math.ceil(len(step[1]) / STREET_LETTERS[across])
        if not filled or filled[-1] + lines > rows:
            columns.append([])
            filled.append(0)
        columns[-1].append(step)
        filled[-1] += lines
    return columns, max(filled, default=0)


def _pages(steps: Sequence[Step], room: float) -> tuple[list[list[list[Step]]], int]:
    """The columns of each page, and the height that they take on the first, which has so much `room`."""
    most = max(int(room // ROW_HEIGHT), 1)
    for across in STREET_LETTERS:
        for rows in range(min(FEWEST_ROWS, most), most + 1):
            columns, lines = _columns(steps, across, rows)
            if len(columns) <= across:
                return [columns], lines * ROW_HEIGHT
    # They do not fit under the map, which then has the first page to itself.
    columns, _ = _columns(steps, 2, (PAGE_HEIGHT - FRAME_HEIGHT // 2) // ROW_HEIGHT)
    return [[], *(columns[first : first + 2] for first in range(0, len(columns), 2))], 0


@dataclass(frozen=True)
class _Sheets:
    """What all the sheets of a file share."""

    scenario: Scenario
    shipments: Mapping[str, Shipment]
    maps: RouteMaps | None
    limits: Sequence[str]

    def _site(self, name: str, node: str) -> Content:
        """With its latitude and longitude, for a navigation device."""
        position = self.scenario.coordinates.get(node) if is_in_degrees(self.scenario.crs) else None
        return [name, " ", position and tag("small", f"{position[1]:.5f}, {position[0]:.5f}")]

    def _facts(self, itinerary: Itinerary) -> Markup:
        ends = self.shipments[itinerary.shipment]
        _, trucks, amount = itinerary.dispatch
        unit, period = self.scenario.units.get("amount", ""), period_of(self.scenario)
        facts: list[tuple[str, Content, str]] = [
            ("From", self._site(itinerary.origin, ends.origin), "wide"),
            ("To", self._site(itinerary.destination, ends.destination), "wide"),
            ("Material", itinerary.material or "not stated", ""),
            ("Load of each truck", measured(amount / trucks, unit, 4), ""),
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
        key = "Numbers mark where steps begin. The list gives streets, not turns: follow the line."
        return tag("figure", tag("div.scroll", drawn), tag("figcaption", key))

    def _table(self, column: Sequence[Step]) -> Markup:
        way = "Street" if self.scenario.link_names else "Link"
        lengths = ("km", "Total") if self.scenario.lengths else (None, None)
        return table(("Step", way, *lengths), column, words=(1,))

    def pages(self, plan: int, itinerary: Itinerary) -> Iterator[Markup]:
        """One page, or more if the steps are many. Each can be told from every other by itself."""
        is_split, limits = itinerary.routes > 1, list(self.limits)
        if is_split:
            limits.insert(0, f"This shipment has {itinerary.routes} routes. Check that this one is yours.")
        credits = " ".join(map(sentence, self.scenario.credits))
        lines = sum(
            math.ceil(len(text) / LETTERS_A_LINE)
            for text in (
                *limits,
                credits,
            )
        )
        # The heading and the names of the ends are in larger letters, and may take more lines too.
        lines += 2 * (len(itinerary.shipment) // 30) + 2 * (
            max(map(len, (itinerary.origin, itinerary.destination))) // 24
        )
        room = PAGE_HEIGHT - FRAME_HEIGHT - lines * LINE_HEIGHT
        pages, taken = _pages(_steps(itinerary), room - (LOWEST_MAP if self.maps else 2 * ROW_HEIGHT))
        via = f"Via {itinerary.via} · " if itinerary.via else ""
        for page, columns in enumerate(pages, 1):
            whose = f"Plan {plan} for {self.scenario.name}" + f" · page {page} of {len(pages)}" * (
                len(pages) > 1
            )
            heading = tag(
                "header",
                tag("div", tag("h1", f"Shipment {itinerary.shipment}"), tag("p", tag("b", via), whose)),
                tag("div.which", f"Route {itinerary.number} of {itinerary.routes}") if is_split else None,
            )
            steps = (
                tag("div.steps", map(self._table, columns))
                if columns
                else tag("p", "The steps are on the next page.")
            )
            body: Content = steps
            if page == 1:
                caution = tag("div.box.limits", tag("b", SIGNS_WIN), bullets(limits))
                body = [self._facts(itinerary), self._map(itinerary, room - taken), steps, caution]
            footer = tag("footer", f"Made on {today()} with paretorisk {VERSION}. {credits}")
            yield tag("section.paper.sheet", heading, body, footer)


def _limits(run: Run, scenario: Scenario) -> list[str]:
    of_roads = list(filter(_OF_ROADS.search, scenario.assumptions))
    others = [text for text in scenario.assumptions if text not in of_roads and not _OF_FIGURES.search(text)]
    closures = described(replace(run, caps={}), scenario)
    joined = (" ".join(map(sentence, texts)) for texts in (closures, of_roads, others))
    return [*LIMITS, *filter(None, joined)]


def _contents(title: str, routes: Sequence[tuple[int, Itinerary]]) -> Markup:
    """The way to each sheet. It is not printed."""
    rows = (
        (
            tag("a", each.label, href=f"#sheet-{place}"),
            str(plan),
            each.origin,
            each.destination,
            f"{each.dispatch.trucks:,}",
        )
        for place, (plan, each) in enumerate(routes, 1)
    )
    listing = table(("Route", "Plan", "From", "To", "Trucks"), rows, words=(0, 2, 3))
    advice = f"{count(len(routes), 'route')}, one to a page. Print from the browser, on A4 or Letter."
    contents = tag("details", tag("summary", "Find a route"), listing)
    return tag("nav.paper.screen", tag("h1", title), tag("p", advice), contents)


def sheets_html(run: Run, scenario: Scenario, plans: Sequence[int] | None) -> str:
    """A sheet for each route of some plans (indices from 0). None stands for a run's only plan.

    Raises:
        InputError: No plan is chosen: drivers must not be handed the routes of a plan that nobody adopted.
    """
    if not run.plans:
        raise InputError(f"the run has no plan to make drivers' sheets of; its status is {run.status}")
    chosen = list(dict.fromkeys([0] if plans is None and len(run.plans) == 1 else plans or ()))
    if not chosen:
        raise InputError(
            f"drivers' sheets are for a chosen plan, and the run has {count(len(run.plans), 'plan')}; "
            "choose with --plans, as in --plans 1"
        )
    atlas = Atlas(scenario)
    shipments = {shipment.id: shipment for shipment in scenario.shipments}
    sheets = _Sheets(
        scenario, shipments, None if atlas.schematic else RouteMaps(atlas), _limits(run, scenario)
    )
    routes = [(place + 1, each) for place in chosen for each in directions(scenario, run.plans[place])]
    pages = [
        tag("div.route-pages", sheets.pages(*route), id=f"sheet-{place}")
        for place, route in enumerate(routes, 1)
    ]
    numbers = number_ranges(place + 1 for place in chosen)
    title = f"Drivers' sheets for {scenario.name}, plan{'s' * (len(chosen) > 1)} {numbers}"
    return document(
        title, "sheets.css", _contents(title, routes), sheets.maps.stock() if sheets.maps else None, pages
    )
