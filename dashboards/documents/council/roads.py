"""The roads that a plan drives: their kinds, the restrictions on them, and the ways to its sites."""

from collections import defaultdict
from collections.abc import Iterator

from paretorisk.analysis.degrees import position_text
from paretorisk.analysis.directions import directions, node_name
from paretorisk.analysis.road_use import RoadUse
from paretorisk.analysis.sites import served_sites
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.markup import Content, Cut, Markup, table, tag
from paretorisk.dashboards.documents.phrases import period_of
from paretorisk.dashboards.figures import words
from paretorisk.plan import Plan
from paretorisk.scenario import Scenario
from paretorisk.what_ifs.naming import listed
from paretorisk.wording import NOT_APPLIED, kilometres


def cautions(case: Case, place: int) -> Iterator[Markup]:
    """What the first page must say of the roads."""
    plan, reference = case.run.plans[place], case.reference(place)
    for name, each in ((f"Plan {place + 1}", plan), (words.capital(case.against), reference)):
        if each and (minor := words.on_minor_roads(case.scenario, each)):
            yield tag("p.box.caution", tag("b", f"{name} and minor roads. "), minor)
    if case.scenario and (doubts := words.to_check(case.scenario, plan)):
        below = tag("a", "They are listed below", href=f"#roads-{place + 1}")
        yield tag("p", tag("b", "To check before it is driven. "), doubts, " ", below, ".")


def _kinds(case: Case, place: int) -> list[Markup]:
    plan, reference = case.run.plans[place], case.reference(place)
    after = case.meter and case.meter.of_plan(plan)
    before = case.meter and case.meter.of_plan(reference or plan)
    if not (before and after):
        return []
    both: tuple[RoadUse, ...] = before, after
    rows: list[list[Content]] = [
        [name, *(kilometres(use.by_class.get(name, 0.0)) for use in both)]
        for name in {**after.by_class, **before.by_class}
    ]
    rows.append(
        [tag("b", "Of all these, on minor roads"), *(tag("b", kilometres(use.minor)) for use in both)]
    )
    unit = f"Truck-km {period_of(case.scenario)}".strip()
    note = f"{unit}, by the map's own classes. Minor roads are meant for access, as residential ones are."
    header = ("Class of road", case.before if reference else None, f"Plan {place + 1}")
    return [tag("div.together", tag("p.note", note), table(header, rows))]


def _restrictions(case: Case, scenario: Scenario, plan: Plan) -> Markup | None:
    passing: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for way in directions(scenario, plan):
        for stretch in way.stretches:
            if stretch.notes:
                passing[stretch.street, case.lay(stretch.notes)][way.label] = None
    if not passing:
        return None
    rows = (
        (*noted, "all" if len(labels) == len(plan.dispatches) > 1 else "; ".join(labels))
        for noted, labels in passing.items()
    )
    advice = "These roads were taken as open. Someone must check that each is, for this load and truck."
    listing = table(
        ("Street", "What the map says", "Routes"), rows, words=(0, 1, 2), cut=Cut(case.room, len(passing))
    )
    return tag("div.long", tag("h3", NOT_APPLIED), tag("p.note", advice), listing)


def _sites(case: Case, scenario: Scenario) -> Markup | None:
    rows = [
        (
            [
                node_name(scenario, getattr(shipments[0], site.end)),
                tag("span.name", f"{site.end} of {listed(each.id for each in shipments)}"),
            ],
            position_text(site.position, site.crs),
            site.gap,
            case.lay(site.notes),
        )
        for site, shipments in served_sites(scenario).items()
    ]
    if not rows:
        return None
    notes = "Note" if any(row[-1] for row in rows) else None
    header = ("Site", "Position", "From the road", notes)
    listing = table(header, rows, words=(0, 3), cut=Cut(case.room, len(rows)))
    note = "Routes start and end on the road. The way from there to the site is in no figure of this report."
    return tag("div.long", tag("h3", "The sites"), tag("p.note", note), listing)


def roads(case: Case, place: int) -> Markup | None:
    """Nothing, for a scenario that knows none of this."""
    if case.scenario is None:
        return None
    content = [
        *_kinds(case, place),
        _restrictions(case, case.scenario, case.run.plans[place]),
        _sites(case, case.scenario),
    ]
    heading = tag("h2", f"The roads that plan {place + 1} drives", id=f"roads-{place + 1}")
    return tag("section", heading, content) if any(content) else None
