"""The appendix: the long tables, the commands, and the particulars of the run."""

from collections.abc import Iterator

from paretorisk.analysis.directions import UNNAMED, Itinerary, directions
from paretorisk.analysis.fronts import is_evaluated
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.council.gains import region_table
from paretorisk.dashboards.documents.council.glossary import definitions
from paretorisk.dashboards.documents.markup import Content, Cut, Markup, table, tag
from paretorisk.dashboards.documents.phrases import rounded
from paretorisk.dashboards.figures.style import with_unit
from paretorisk.wording import count, kilometres

MAIN_STREETS = 3


def _record(case: Case) -> Iterator[tuple[str, str]]:
    run = case.run
    strategy = f", by the strategy “{run.options['strategy']}”" if run.options.get("strategy") else ""
    yield "Plans", f"Worked out by paretorisk {run.version}{strategy}."
    is_told = (is_evaluated(run) or run.status == "infeasible") and run.message not in case.shortened
    if run.message and not is_told:
        yield "The run's message", run.message
    yield from (("In full", text) for text in case.shortened if text not in run.message)
    digests = run.scenario.fingerprint.items()
    if parts := [f"{part} {digest[:8]}" for part, digest in digests if ":" not in part]:
        yield "Fingerprint", f"{', '.join(parts)}. These change with any figure that bears on a plan."


def record(case: Case) -> Markup:
    """The run's particulars, and the notes that name commands. It must be made after all that cuts those."""
    return tag("section.together", tag("h2", "For whoever checks this report"), definitions(_record(case)))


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
    """A plan's routes and regions in full."""
    number = place + 1
    command = f"paretorisk export RUN --plans {number} --table directions --out sheets.html"
    command += " --scenario FOLDER" if case.scenario is None else ""
    sheets = tag("p.note", "Each has a sheet for its drivers, from the run's file: ", tag("code", command))
    yield tag("section.long", tag("h2", f"The routes of plan {number}"), sheets, _routes(case, place))
    if changes := case.changes(place):
        regions = sorted(
            (each for each in changes.regions if each.before or each.after),
            key=lambda each: (-each.after, -each.before),
        )
        spared = len(changes.regions) - len(regions)
        note = "Most risk first." + f" Left out: {count(spared, 'region')} with none." * bool(spared)
        heading = tag("h2", f"Risk by region under plan {number}", id=f"all-regions-{number}")
        yield tag("section.long", heading, tag("p.note", note), region_table(case, place, regions))
