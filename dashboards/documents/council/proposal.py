"""The report's first page: the plan, what it changes, who gains and loses, and what it all rests on."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from paretorisk.analysis.baselines import beating
from paretorisk.analysis.explaining import explain
from paretorisk.analysis.fronts import is_evaluated
from paretorisk.dashboards.documents.council import gains, holding, roads, signing, through_routing
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.council.grounds import method
from paretorisk.dashboards.documents.markup import Content, Markup, table, tag
from paretorisk.dashboards.documents.phrases import DIGITS, change, fixed, period_of
from paretorisk.dashboards.figures.map_data import plan_map
from paretorisk.dashboards.figures.map_figure import map_note
from paretorisk.dashboards.figures.words import capital
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.scenario import Scenario
from paretorisk.wording import LABELS, count

SHOWN_WHAT_IFS = 4

_SIDES = ("before", "after")

_RULES = {
    "the knee of the front": "the “knee”: the best compromise between the objectives",
    "the most balanced plan": "the most balanced: the one whose weakest point is least weak",
}


def _heading(case: Case, place: int) -> str:
    if place != case.proposed:
        return f"An alternative: plan {place + 1}"
    if case.run.enforcement:
        return f"What {count(len(case.run.enforcement.stretches), 'ban')} would do"
    if is_evaluated(case.run) and len(case.front) == 1:
        return "The routes that were given"
    return f"The {case.adjective} plan: plan {place + 1}"


def _why(case: Case, place: int) -> str:
    if place != case.proposed:
        return f"The report opens with plan {case.proposed + 1}."
    if len(case.front) == 1:
        return method(case)
    all_plans = f"{len(case.front):,} plans {'given' if is_evaluated(case.run) else 'found'}"
    if place == case.suggestion.index:
        reason = case.suggestion.reason
        return f"Of the {all_plans}, it is {_RULES.get(reason, f'the choice because {reason}')}."
    if len(case.chosen) == 1:
        return f"It was chosen for this report from the {all_plans}."
    return f"It is the best compromise of {len(case.chosen):,} that were chosen from the {all_plans}."


def _truck_km(scenario: Scenario, plan: Plan) -> float | None:
    lengths = (
        trucks * scenario.lengths.get(link, math.nan)
        for route, trucks, _ in plan.dispatches
        for link in route.links
    )
    return None if math.isnan(total := math.fsum(lengths)) else total


def _row(
    label: Content, unit: str, values: Sequence[float], texts: Sequence[str], names: Sequence[str] = ("", "")
) -> list[Content]:
    """`values`, `texts` and the `names` of regions are each before and after."""
    before, after = (
        tag("span.name", name if value else "") for name, value in zip(names, values, strict=True)
    )
    return [
        [label, " ", tag("span.note", unit)],
        [texts[0], before],
        [tag("b", texts[1]), after],
        change(*values),
    ]


def _figures(case: Case, place: int) -> Markup:
    """The three objectives, then what else changes on the road."""
    plan, reference, changes = case.run.plans[place], case.reference(place), case.changes(place)
    both, period = (reference or plan, plan), period_of(case.scenario)
    regions, rows = changes.regions if changes else (), []
    for name in OBJECTIVES:
        values, names = [getattr(each, name) for each in both], ["", ""]
        if name == "max_risk" and regions:
            names = [gains.called(max(regions, key=attrgetter(side))) for side in _SIDES]
        texts = [fixed(value, max(values), DIGITS + (name == "cost")) for value in values]
        rows.append(_row(tag("b", LABELS[name]), case.unit(name), values, texts, names))
    if case.is_counted and not case.is_per_resident:
        shares, places = zip(*(gains.most_exposed(case, regions, side) for side in _SIDES), strict=True)
        texts = [gains.per_resident(case, share) for share in shares]
        rows.append(_row("Highest risk per resident", period, shares, texts, places))
    if case.scenario and case.units.get("cost") != "truck-km":
        lengths = [km for each in both if (km := _truck_km(case.scenario, each))]
        if len(lengths) == len(both):
            rows.append(
                _row("Distance driven", f"km {period}", lengths, [fixed(km, max(lengths)) for km in lengths])
            )
    uses = [case.meter.of_plan(each) for each in both] if case.meter else []
    minor = [use.minor for use in uses if use and use.minor is not None]
    if len(minor) == len(both):
        rows.append(
            _row("On minor roads", f"truck-km {period}", minor, [fixed(km, max(minor)) for km in minor])
        )
    trucks = [each.trucks for each in both]
    rows.append(_row("Truck trips", period, trucks, [f"{each:,}" for each in trucks]))
    before, difference = (case.before, "Change") if reference else (None, None)
    header = ("", before, f"Plan {place + 1}", difference)
    return tag("div.key-figures", table(header, rows))


def _findings(case: Case, place: int) -> Iterator[Markup]:
    if case.reference(place) and (changes := case.changes(place)):
        yield tag("p", tag("b", "Who gains and who loses. "), gains.summary(changes))
    if (case.reference(place) or len(case.front) == 1) and not is_evaluated(case.run):
        yield tag("p", tag("b", "What to sign. "), signing.summary(case, place))
    if case.is_tested:
        yield tag("p", tag("b", "The US routing test. "), through_routing.summary(case, place))
    if what_ifs := case.what_ifs:
        shown = what_ifs[:SHOWN_WHAT_IFS]
        more = f" And {len(what_ifs) - len(shown)} more, listed below." * (what_ifs != shown)
        bound = f"{capital(case.against)} need not keep" if case.baseline else "The cheapest plan also keeps"
        yield tag(
            "p",
            tag("b", "What-ifs. "),
            " ".join(shown),
            more,
            f" {bound} to these." * bool(case.reference(place)),
        )


def plan_picture(case: Case, place: int) -> Markup:
    """The routes, over the risk that they cause."""
    if case.atlas is None:
        return tag("p.warning", "There is no map, and no risk by region: the run's scenario was not found.")
    plan = case.run.plans[place]
    data = plan_map(case.atlas, case.front, plan).under(case.run)
    caption = (
        f"Plan {place + 1} sends {count(plan.trucks, 'truck')} along {count(len(plan.dispatches), 'route')}. "
        f"Wider lines carry more trucks, and darker regions bear more risk. {map_note(case.atlas)}"
    )
    return case.figure(f"map-{place + 1}", case.map(data), caption)


def _verdict(case: Case, place: int) -> list[Markup]:
    plan, reference, why = case.run.plans[place], case.reference(place), _why(case, place)
    if reference:
        verdict = f"Against {case.against}: {explain(plan, reference)}."
    else:
        which = "The cheapest plan: " if len(case.front) > 1 and place == case.front.cheapest else ""
        verdict = f"{which}{count(plan.trucks, 'truck')} on {count(len(plan.dispatches), 'route')}."
        lack = "It is the baseline itself" if case.baseline else "No baseline was given"
        why += f" {lack}, so there is nothing to compare it with."
    # The knee is chosen without regard to the baseline, so a plan with no drawback must not go unmentioned.
    if case.baseline and (better := beating(case.run, case.baseline)):
        why += f" It {'beats' if place in better else 'does not beat'} {case.against} in all three objectives"
        why += "." if place in better else f", as {_plans(better)} would."
    return [tag("p.verdict", verdict), *(holding.headline(case, place) if reference else ()), tag("p", why)]


def _plans(places: Sequence[int]) -> str:
    return f"plan {places[0] + 1}" + f" and {count(len(places) - 1, 'other')}" * (len(places) > 1)


def proposal(case: Case, place: int) -> Markup:
    """The plan in a sentence and in figures, with the findings that later sections enlarge on."""
    caveat = tag("p.box.caution", tag("b", "Do not decide on this yet. "), case.suggestion.caveat)
    return tag(
        "section.proposal",
        tag("h2", _heading(case, place)),
        caveat if case.is_provisional else None,
        _verdict(case, place),
        _figures(case, place),
        _findings(case, place),
        roads.cautions(case, place),
        id=f"plan-{place + 1}",
    )
