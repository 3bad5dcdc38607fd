"""The report for a council, as one HTML file that needs no network: the proposal first, an appendix last."""

import json
import math
from collections.abc import Callable, Iterable, Sequence

from plotly.offline import get_plotlyjs

from paretorisk.dashboards.documents.council.annex import long_tables, record
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.council.choices import choices, plan_table
from paretorisk.dashboards.documents.council.gains import gains
from paretorisk.dashboards.documents.council.glossary import glossary
from paretorisk.dashboards.documents.council.grounds import grounds, reliance
from paretorisk.dashboards.documents.council.holding import holding
from paretorisk.dashboards.documents.council.proposal import plan_picture, proposal
from paretorisk.dashboards.documents.council.roads import roads
from paretorisk.dashboards.documents.council.signing import signing
from paretorisk.dashboards.documents.council.through_routing import through_routing
from paretorisk.dashboards.documents.markup import Content, Markup, asset, byte_size, document, tag
from paretorisk.dashboards.documents.phrases import today
from paretorisk.dashboards.figures import style, words
from paretorisk.dashboards.figures.style import Figure
from paretorisk.dashboards.figures.underlay import SCRIPTS
from paretorisk.errors import warn
from paretorisk.exports.progress import Tracker
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.version import VERSION
from paretorisk.wording import count

MOST_BYTES = 20_000_000
"""A larger file is refused by many mail servers, and is slow to open."""

SPARE_BYTES = 400_000
"""For the styles, our own scripts and the markup around the parts."""

LEAST_ROOM = 10_000

LISTED_PLANS = 3000
"""A table of this many takes about 1.3 MB."""

_PLAN_PARTS: tuple[tuple[Callable[[Case, int], Content], ...], ...] = (
    (proposal,),
    (plan_picture, holding, gains, roads),
    (through_routing, long_tables),
)
"""What is said of each detailed plan, in three places of the report."""


def _json(data: object) -> str:
    """With no "<" left in it, no name can close the script."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _figure_bytes(figures: Iterable[Figure]) -> tuple[int, int]:
    """What figures take without their roads, and what the roads take, which all maps share."""
    own = shared = 0
    for figure in figures:
        shapes = figure["layout"].get("meta", {}).get("underlay", ())
        shared = max(
            shared, of_roads := sum(len(each["path"]) for each in shapes if each.get("name") == "roads")
        )
        own += len(_json(figure)) - of_roads
    return own, shared


def _of_plan(case: Case, place: int, left: int, plans: int) -> tuple[list[Markup], int]:
    """A plan's `_PLAN_PARTS` and their size, within its share of the bytes that are `left` for some plans."""
    hidden, known = None if place == case.proposed else "", set(case.figures)
    while True:
        parts = [
            tag("div", (part(case, place) for part in group), data_of=place + 1, hidden=hidden)
            for group in _PLAN_PARTS
        ]
        own, of_roads = _figure_bytes(figure for name, figure in case.figures.items() if name not in known)
        size, share = byte_size(parts) + own, (left - of_roads) / plans
        if size <= share or case.room == LEAST_ROOM:
            return parts, size
        case.room = max(LEAST_ROOM, int(0.9 * case.room * share / size))


def _by_plan(case: Case, left: int, tracker: Tracker) -> list[tuple[Markup, ...]]:
    """Each of `_PLAN_PARTS` for all the detailed plans. Only the plan on show is seen, and printed."""
    pages = []
    for done, place in enumerate(tracker.over("Drawing plans", case.detailed, len(case.detailed))):
        parts, size = _of_plan(case, place, left, len(case.detailed) - done)
        pages.append(parts)
        left -= size
    return list(zip(*pages, strict=True))


def _listing(case: Case) -> Markup | None:
    """The chosen plans, or if they are many, an even sample with those that can be put on show."""
    if len(case.chosen) == 1:
        return None
    places = sorted({*case.chosen[:: math.ceil(len(case.chosen) / LISTED_PLANS)], *case.detailed})
    sample = tag(
        "p.note",
        tag("b", f"Only an even sample of {len(places):,} is listed, to keep this file small. "),
        "The exported workbook has all.",
    )
    heading = tag("h2", f"The {count(len(case.chosen), 'plan')} in this report")
    return tag(
        "section.long", heading, sample if len(places) < len(case.chosen) else None, plan_table(case, places)
    )


def _buttons(case: Case) -> Markup | None:
    if len(case.detailed) == 1:
        return None
    buttons = []
    for place in case.detailed:
        labels = [case.adjective.capitalize()] if place == case.proposed else case.front.labels_of(place)
        buttons.append(
            tag("button.button.small", " · ".join([f"Plan {place + 1}", *labels[:1]]), data_plan=place + 1)
        )
    return tag("nav.choices.screen", tag("span.note", "Show and print:"), buttons, aria_label="Plans")


def _appendix(*parts: Content) -> Markup:
    """Commands and fingerprints stand here, and nowhere before."""
    return tag("div.appendix", tag("h1", "Appendix", id="appendix"), parts)


def _body(case: Case, tracker: Tracker) -> list[Content]:
    """What all plans have in common comes first, and they share the room that it leaves."""
    common = basis, others, listing = (
        [reliance(case), signing(case)],
        [choices(case), glossary(case), grounds(case)],
        _listing(case),
    )
    taken = byte_size([Markup(get_plotlyjs()), common]) + _figure_bytes(case.figures.values())[0]
    first, details, annex = _by_plan(case, MOST_BYTES - SPARE_BYTES - taken, tracker)
    return [
        _buttons(case),
        first,
        basis,
        details,
        others,
        _appendix(annex, listing, record(case)),
    ]


def _without_plans(case: Case) -> list[Content]:
    heading, advice = ("No plans were chosen", "") if len(case.front) else words.no_plans(case.front)
    if case.run.status == "infeasible":
        advice = words.sentence(case.lay(case.run.message))
    outcome = tag("section", tag("h2", heading), tag("p", advice), reliance(case))
    return [outcome, grounds(case), _appendix(record(case))]


def _shared_paths(figures: dict[str, Figure]) -> list[str]:
    """Replace each shape's path by its place in the returned list: every map has the same roads."""
    places: dict[str, int] = {}
    for figure in figures.values():
        for shape in figure["layout"].get("meta", {}).get("underlay", ()):
            shape["path"] = places.setdefault(shape["path"], len(places))
    return list(places)


def _scripts(case: Case) -> list[Markup]:
    if not case.figures:
        return []
    axes = case.front.axes()[:2]
    data = {
        "paths": _shared_paths(case.figures),
        "figures": case.figures,
        "first": str(case.proposed + 1),
        "places": {i + 1: [float(case.front.column(name)[i]) for name in axes] for i in case.detailed},
        "config": style.CONFIG,
        "ring": style.SELECTED_COLOUR,
    }
    code = (Markup(get_plotlyjs()), *map(asset, (*SCRIPTS, "report.js")))
    return [
        tag("script", Markup(_json(data)), type="application/json", id="data"),
        *(tag("script", each) for each in code),
    ]


def report_html(
    run: Run,
    scenario: Scenario | None,
    plans: Sequence[int] | None,
    baseline: Run | None = None,
    tracker: Tracker | None = None,
    routing_test: bool | None = None,
) -> str:
    """The report on some plans (indices from 0; None for all). Without the scenario it has no map.

    It stays within `MOST_BYTES`, and each table and picture says what it leaves out for that.

    Raises:
        InputError: The baseline is not one plan of the run's scenario.
    """
    case = Case(run, scenario, plans, baseline, routing_test)
    title = f"Routing plans for {run.scenario.name}" if run.scenario.name else "Routing plans"
    head = tag(
        "header",
        tag("h1", title),
        tag("p.note", f"Road transport of hazardous materials · Report of {today()}"),
    )
    body = _body(case, tracker or Tracker()) if case.chosen else _without_plans(case)
    foot = tag(
        "footer.note", f"Made with paretorisk {VERSION}. Numbers are rounded; the other exports are not."
    )
    page = document(title, "report.css", tag("main.paper", head, body, foot), _scripts(case))
    if byte_size(Markup(page)) > MOST_BYTES:
        warn(f"the report is over {MOST_BYTES // 10**6} MB because of its names, notes or what-ifs")
    return page
