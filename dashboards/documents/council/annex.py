"""The way to the drivers' sheets, and the long tables that end the report."""

from collections.abc import Iterator

from paretorisk.analysis.directions import UNNAMED, Itinerary, directions
from paretorisk.dashboards.documents.council import through_routing
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.council.gains import region_table
from paretorisk.dashboards.documents.markup import Content, Cut, Markup, table, tag
from paretorisk.dashboards.documents.phrases import rounded
from paretorisk.dashboards.figures.style import with_unit
from paretorisk.wording import count, kilometres

MAIN_STREETS = 3


def handing_over(case: Case, place: int) -> Markup:
    """How to get a plan's sheets."""
    routes = count(len(case.run.plans[place].dispatches), "route")
    command = f"paretorisk export RUN --plans {place + 1} --table directions --out sheets.html"
    return tag(
        "section.together",
        tag("h2", "For the drivers"),
        tag(
            "p",
            f"Plan {place + 1} has {routes}, listed below. Each has a sheet to print, with its map, load "
            "and streets in order. Once the plan is adopted, whoever made this report gets the sheets "
            "from the run's file:",
        ),
        tag("p", tag("code", command + " --scenario FOLDER" * (case.scenario is None))),
    )


def _main_streets(itinerary: Itinerary) -> str:
    """The longest, in driving order."""
    lengths: dict[str, float] = {}
    for stretch in itinerary.stretches:
        lengths[stretch.street] = lengths.get(stretch.street, 0) + (stretch.km or len(stretch.links))
    lengths.pop(UNNAMED, None)
    longest = sorted(lengths, key=lambda street: -lengths[street])[:MAIN_STREETS]
    return ", ".join(street for street in lengths if street in longest)


def _way(case: Case, itinerary: Itinerary) -> Content:
    roads = case.meter and case.meter.of_route(itinerary.dispatch.route.links)
    streets = _main_streets(itinerary) if case.scenario and case.scenario.link_names else ""
    return [streets, tag("span.name", roads.text) if roads else None]


def _routes(case: Case, place: int) -> Markup:
    plan, scenario = case.run.plans[place], case.scenario
    amount = with_unit("Amount", case.units.get("amount", ""))
    cut = Cut(case.room, len(plan.dispatches))
    if scenario is None:
        cells = (
            (r.shipment, f"{len(r.links):,}", f"{n:,}", rounded(load, 5)) for r, n, load in plan.dispatches
        )
        return table(("Shipment", "Links", "Trucks", amount), cells, cut=cut)
    streets = "Mainly by" if scenario.link_names or scenario.road_classes else None
    km = "km" if scenario.lengths else None
    rows = (
        (
            each.label,
            f"{each.origin} → {each.destination}",
            _way(case, each),
            kilometres(each.km),
            f"{each.dispatch.trucks:,}",
            rounded(each.dispatch.amount, 5),
        )
        for each in directions(scenario, plan)
    )
    return table(("Shipment", "From → to", streets, km, "Trucks", amount), rows, words=(0, 1, 2), cut=cut)


def long_tables(case: Case, place: int) -> Iterator[Markup]:
    """A plan's routes, regions and shipments in full."""
    number = place + 1
    yield tag("section.long", tag("h2", f"The routes of plan {number}"), _routes(case, place))
    if changes := case.changes(place):
        regions = sorted(
            (each for each in changes.regions if each.before or each.after),
            key=lambda each: (-each.after, -each.before),
        )
        spared = len(changes.regions) - len(regions)
        note = "Most risk first." + f" Left out: {count(spared, 'region')} with none." * bool(spared)
        heading = tag("h2", f"Risk by region under plan {number}", id=f"all-regions-{number}")
        yield tag("section.long", heading, tag("p.note", note), region_table(case, place, regions))
    if len(rows := through_routing.rows_of(case, place)) > through_routing.SHOWN_SHIPMENTS:
        heading = tag("h2", f"The routing test of plan {number}, by shipment", id=f"all-tests-{number}")
        yield tag(
            "section.long",
            heading,
            tag("p.note", "The test is no approval."),
            through_routing.outcome_table(rows, Cut(case.room, len(rows))),
        )
