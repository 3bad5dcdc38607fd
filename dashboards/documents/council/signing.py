"""What to sign: the bans, in order, with what the first few achieve."""

from paretorisk.analysis.ban_list import bans_of, finding
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.markup import Content, Cut, Markup, table, tag
from paretorisk.dashboards.documents.phrases import change
from paretorisk.dashboards.figures.words import sentence
from paretorisk.objectives import MAX_RISK, OBJECTIVES
from paretorisk.run import Enforcement
from paretorisk.wording import LABELS


def summary(case: Case, place: int) -> Content:
    """How the plan can be enacted."""
    if found := case.run.enforcement:
        listed = [" The bans are ", tag("a", "listed below", href="#bans"), "."] if found.stretches else None
        return [f"{sentence(case.lay(case.run.message))} {finding(found)}".lstrip(), listed]
    routes: dict[str, set[tuple[str, ...]]] = {}
    for route, _, _ in case.run.plans[place].dispatches:
        routes.setdefault(route.shipment, set()).add(route.links)
    if split := sum(len(own) > 1 for own in routes.values()):
        return (
            f"This plan splits {split:,} of {len(routes):,} shipments between routes. No ban on streets "
            "can make carriers do that, so it needs their agreement."
        )
    return "Each shipment has one route, which could be designated. No bans have been worked out for it."


def _setbacks(found: Enforcement) -> str:
    """A ban can push trucks into the worst region before the next takes them out."""
    worst = [values[MAX_RISK] for values in found.steps]
    if any(risk > 1.01 * min(worst[:step]) for step, risk in enumerate(worst[1:], 1)):
        return " Some rows are worse than one above them, so do not stop at just any."
    return ""


def signing(case: Case) -> Markup | None:
    """Nothing unless the run has bans."""
    found, scenario = case.run.enforcement, case.scenario
    if not (found and found.stretches and scenario):
        return None
    rows = (
        (
            str(step),
            [ban.road, tag("span.name", ban.extent)],
            *map(change, found.steps[0], found.steps[step]),
            f"{found.on_plan[step]:,} of {len(scenario.shipments):,}",
        )
        for step, ban in enumerate(bans_of(case.run, scenario), 1)
    )
    header = (
        "Ban",
        "Close to hazardous loads",
        *(LABELS[name] for name in OBJECTIVES),
        "On the plan's route",
    )
    note = (
        "The numbers are those on the maps. Each row shows what its ban achieves together with all above it, "
        f"against carriers' cheapest routes with none.{_setbacks(found)}"
    )
    listing = table(header, rows, words=(0, 1), cut=Cut(case.room, len(found.stretches)))
    return tag("section.together", tag("h2", "The bans", id="bans"), tag("p.note", note), listing)
