"""What a report rests on: its inputs, what-ifs, assumptions, limits and credits."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from paretorisk.analysis.ban_list import provisos
from paretorisk.analysis.fronts import is_evaluated
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.council.glossary import definitions
from paretorisk.dashboards.documents.markup import Content, Markup, bullets, tag
from paretorisk.dashboards.documents.phrases import listed, measured, period_of
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.words import sentence
from paretorisk.run import REFUTATION, UNPROVED, Run, chose_its_weights
from paretorisk.scenario import Scenario
from paretorisk.wording import count

SHOWN_ASSUMPTIONS = 3
"""So many stand beside the proof, on the first page."""

SHOWN_MATERIALS = 8

LIMITS = (
    "The results are only as good as the rates put in, and do not replace a regulatory route assessment.",
    "Risk is an expected value, so a rare disaster and many small accidents may count alike.",
    "Only risk to the scenario's regions is counted. Whoever or whatever lies outside them is not.",
    "There is no time of day, congestion, weather or return trip, and each truck serves one shipment.",
    "A route is only as legal as the map's tags. Someone who knows the roads must check it before it is "
    "driven.",
)

_UNSOURCED = " is assumed, with no source behind it."
"""How `build` ends the sentence on a figure that it was not given."""

_LOADING = {
    "split": "Loads may be split freely, and extra trucks used.",
    "equal": "The fewest trucks are used, loaded alike.",
}
_ENDINGS = {
    "complete": "It ran to its end.",
    "time_limit": "Its time ran out before it had finished.",
    "interrupted": "It was stopped before it had finished.",
    "infeasible": "It proved that the request cannot be met.",
}


def _assumptions(case: Case) -> list[str]:
    """As sentences. Those that say the same of several figures become one."""
    assumed = case.scenario.assumptions if case.scenario else ()
    sentences = list(dict.fromkeys(sentence(case.lay(each)) for each in assumed))
    figures = [each.removesuffix(_UNSOURCED) for each in sentences if each.endswith(_UNSOURCED)]
    if len(figures) < 2:
        return sentences
    joined = "; ".join(each[0].lower() + each[1:] for each in figures)
    rest = (each for each in sentences if not each.endswith(_UNSOURCED))
    return [f"Assumed, with no source behind them: {joined}.", *rest]


def _assumed(case: Case) -> Content:
    if case.scenario is None:
        return "Without the scenario, this report cannot say what was assumed in its rates of risk and cost."
    assumed = _assumptions(case)
    if not assumed:
        return "The scenario does not say where its rates of risk and cost come from. Take them as assumed."
    rest = len(assumed) - SHOWN_ASSUMPTIONS
    more = [" See ", tag("a", f"{count(rest, 'more assumption')} below", href="#assumptions"), "."]
    return [" ".join(assumed[:SHOWN_ASSUMPTIONS]), more if rest > 0 else None]


def _proof(case: Case) -> str:
    run = case.run
    if run.enforcement:
        return " ".join(provisos(run, run.enforcement))
    proof = words.proof(run)
    if run.tolerance is not None and len(case.chosen) < len(run.plans):
        proof += (
            f" That is said of all {len(run.plans):,} plans, of which this report lists {len(case.chosen):,}."
        )
    is_proved = run.tolerance is not None or run.gap is not None or run.status == "infeasible"
    if not is_proved:
        return proof
    front = f" (the “front” is its {count(len(run.plans), 'plan')})" if run.tolerance is not None else ""
    return f"Taking these inputs as given, the search proved this much{front}: {proof}"


def reliance(case: Case) -> Markup:
    """What was assumed, and only then what is proved. The proof stands nowhere else."""
    return tag(
        "div.box",
        tag("p", tag("b", "What this rests on. "), _assumed(case)),
        tag("p", _proof(case)),
        id="proof",
    )


def _contents(scenario: Scenario, run: Run) -> Iterator[tuple[str, str]]:
    shipments, people = scenario.shipments, [scenario.populations.get(region) for region in scenario.regions]
    known = [each for each in people if each is not None]
    residents = (
        f", with {'at least ' * (len(known) < len(people))}{math.fsum(known):,.0f} residents" if known else ""
    )
    materials = list(dict.fromkeys(each.material for each in shipments if each.material))
    if len(materials) > SHOWN_MATERIALS:
        materials[SHOWN_MATERIALS - 1 :] = [f"{len(materials) - SHOWN_MATERIALS + 1:,} other materials"]
    amount = measured(math.fsum(each.amount for each in shipments), scenario.units.get("amount", ""), 5)
    total, kinds = f"{amount} {period_of(scenario)}".strip(), f" ({listed(materials)})" * bool(materials)
    yield "Roads", f"{count(len(scenario.links), 'link')} between {count(len(scenario.nodes), 'node')}."
    yield "Regions", f"{len(people):,} that the roads put at risk{residents}."
    loading = "equal" if run.single_route or run.enforcement else scenario.loading
    yield "Shipments", f"{len(shipments):,}{kinds}, amounting to {total}. {_LOADING[loading]}"


def _aim(options: Mapping[str, Any]) -> str:
    """What a solve minimised."""
    used = words.weights_of(options)
    return f"the least {'weighted sum of ' if len(used) > 1 else ''}{listed(used)}"


def method(case: Case) -> str:
    """How the plans came about, and how that ended."""
    run, options = case.run, case.run.options
    if is_evaluated(run):
        return "The routes were given, and scored as they stand."
    if options.get("command") == "solve":
        return f"The search was for {_aim(options)}. {_ENDINGS[run.status]}"
    if run.enforcement:
        return (
            "Plan 1 here is what each carrier finds cheapest once the bans are in force. "
            f"They were sought for plan {run.enforcement.plan + 1} of an earlier search."
        )
    if options.get("command") == "merge":
        return "The plans are the best of several runs."
    if run.weightings:
        listed_ones = f"each of {count(len(run.weightings), 'weighting')}"
        which = "every weighting" if chose_its_weights(run) else listed_ones
        return (
            f"The search was for the best plan under {which} of the objectives, and misses good plans that "
            f"no weighting favours. {_ENDINGS[run.status]}"
        )
    return f"The search was for all the plans worth choosing from. {_ENDINGS[run.status]}"


def _inputs(case: Case) -> Iterator[tuple[str, str]]:
    if case.scenario:
        yield from _contents(case.scenario, case.run)
    if case.baseline:
        routes = f"{count(case.baseline.trucks, 'truck')} on {count(len(case.baseline.dispatches), 'route')}"
        source = case.baseline_run or Run(status="complete")
        aim = (
            f"Found by a search for {_aim(source.options)}."
            if source.options.get("command") == "solve"
            else ""
        )
        remark = sentence(case.lay(source.message)) if is_evaluated(source) else aim
        yield words.capital(case.against.removeprefix("the ")), f"{routes}. {remark}"
    # Of a search's message, only a fault concerns the reader. The rest is advice on running it again.
    faults = [each for each in (UNPROVED, REFUTATION) if each in case.run.message]
    remarks = [case.run.message] if is_evaluated(case.run) else faults
    yield "Method", " ".join([method(case), *(sentence(case.lay(each)) for each in remarks)])


def grounds(case: Case) -> Markup:
    """All that is needed to question the report."""
    scenario, run = case.scenario, case.run
    limits = words.limit_words(run.limits, case.units)
    what_ifs = bullets([*case.what_ifs, limits and f"Only plans with {limits} were considered."])
    no_credits = (
        "The scenario names no source for its data."
        if scenario
        else "They are not known without the scenario."
    )
    parts = [
        ("Inputs", definitions(_inputs(case))),
        ("What-ifs", what_ifs),
        ("More assumptions", bullets(_assumptions(case)[SHOWN_ASSUMPTIONS:])),
        ("Limits", bullets(LIMITS)),
        ("Credits", (scenario and bullets(map(case.lay, scenario.credits))) or tag("p", no_credits)),
    ]
    content = ([tag("h3", heading, id=heading.lower().split()[-1]), body] for heading, body in parts if body)
    return tag("section.grounds", tag("h2", "What went in, and what is left out"), content)
