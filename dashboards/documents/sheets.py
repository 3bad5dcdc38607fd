"""The drivers' sheets: a page to print for each route, with its load, map, steps and limits."""

from collections.abc import Sequence

from paretorisk.analysis.directions import Itinerary, directions
from paretorisk.dashboards.documents.driver.sheet import Sheets
from paretorisk.dashboards.documents.markup import Markup, document, table, tag
from paretorisk.errors import InputError
from paretorisk.exports.progress import Tracker
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count, number_ranges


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


def sheets_html(
    run: Run, scenario: Scenario, plans: Sequence[int] | None, tracker: Tracker | None = None
) -> str:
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
    sheets = Sheets(run, scenario)
    routes = [(place + 1, each) for place in chosen for each in directions(scenario, run.plans[place])]
    pages = [
        tag("div.route-pages", sheets.pages(*route), id=f"sheet-{place}")
        for place, route in enumerate((tracker or Tracker()).over("Drawing sheets", routes, len(routes)), 1)
    ]
    numbers = number_ranges(place + 1 for place in chosen)
    title = f"Drivers' sheets for {scenario.name}, plan{'s' * (len(chosen) > 1)} {numbers}"
    return document(
        title, "sheets.css", _contents(title, routes), sheets.maps.stock() if sheets.maps else None, pages
    )
