"""The report for a council, as one HTML file that needs no network: the proposal first, long tables last."""

import json
from collections.abc import Callable, Iterator, Sequence

from plotly.offline import get_plotlyjs

from paretorisk.dashboards.documents.council.annex import handing_over, long_tables
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.council.choices import choices, plan_table
from paretorisk.dashboards.documents.council.gains import gains
from paretorisk.dashboards.documents.council.glossary import glossary
from paretorisk.dashboards.documents.council.grounds import grounds, reliance
from paretorisk.dashboards.documents.council.proposal import plan_picture, proposal
from paretorisk.dashboards.documents.council.roads import roads
from paretorisk.dashboards.documents.council.through_routing import through_routing
from paretorisk.dashboards.documents.markup import Content, Markup, asset, document, tag
from paretorisk.dashboards.documents.phrases import today
from paretorisk.dashboards.figures import style, words
from paretorisk.dashboards.figures.style import Figure
from paretorisk.dashboards.figures.underlay import SCRIPTS
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.version import VERSION
from paretorisk.wording import count


def _by_plan(case: Case, *parts: Callable[[Case, int], Content]) -> Iterator[Markup]:
    """The parts for each detailed plan. Only the plan on show is seen, and printed."""
    for place in case.detailed:
        hidden = None if place == case.proposed else ""
        yield tag("div", (part(case, place) for part in parts), data_of=place + 1, hidden=hidden)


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


def _body(case: Case) -> list[Content]:
    listing = (
        tag("h2", f"The {count(len(case.chosen), 'plan')} in this report"),
        plan_table(case, case.chosen),
    )
    return [
        _buttons(case),
        list(_by_plan(case, proposal)),
        reliance(case),
        list(_by_plan(case, plan_picture, gains, roads, through_routing)),
        choices(case),
        glossary(case),
        grounds(case),
        list(_by_plan(case, handing_over, long_tables)),
        tag("section.long", listing) if len(case.chosen) > 1 else None,
    ]


def _without_plans(case: Case) -> list[Content]:
    heading, advice = ("No plans were chosen", "") if len(case.front) else words.no_plans(case.front)
    return [tag("section", tag("h2", heading), tag("p", advice), reliance(case)), grounds(case)]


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
    # With no "<" left in it, no name can close the script.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    code = (Markup(get_plotlyjs()), *map(asset, (*SCRIPTS, "report.js")))
    return [
        tag("script", Markup(text), type="application/json", id="data"),
        *(tag("script", each) for each in code),
    ]


def report_html(
    run: Run, scenario: Scenario | None, plans: Sequence[int] | None, baseline: Run | None = None
) -> str:
    """The report on some plans (indices from 0; None for all). Without the scenario it has no map.

    Raises:
        InputError: The baseline is not one plan of the run's scenario.
    """
    case = Case(run, scenario, plans, baseline)
    title = f"Routing plans for {run.scenario.name}" if run.scenario.name else "Routing plans"
    head = tag(
        "header",
        tag("h1", title),
        tag("p.note", f"Road transport of hazardous materials · Report of {today()}"),
    )
    body = _body(case) if case.chosen else _without_plans(case)
    foot = tag(
        "footer.note", f"Made with paretorisk {VERSION}. Numbers are rounded; the other exports are not."
    )
    return document(title, "report.css", tag("main.paper", head, body, foot), _scripts(case))
