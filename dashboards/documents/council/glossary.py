"""The report's terms in plain words."""

from collections.abc import Iterable, Iterator

from paretorisk.analysis.baselines import ANY_BASELINE
from paretorisk.dashboards.documents.council.case import EXPOSED, EXPOSURES, Case
from paretorisk.dashboards.documents.markup import Markup, tag
from paretorisk.dashboards.documents.phrases import period_of
from paretorisk.dashboards.figures.front_data import KNEE
from paretorisk.wording import LABELS

_RISK_UNITS = {
    EXPOSED: "It is the chance that a load is released, times the number of people within its reach, "
    "added up over all trips. A risk of 0.1 could be one chance in ten thousand of a release near 1,000 "
    "people. It counts people within reach, not injuries or deaths.",
    EXPOSURES: "It is the chance that a load is released, times the share of a region's residents within its "
    "reach, added up over all trips. It counts people within reach, not injuries or deaths.",
}


def _risk(case: Case) -> str:
    unit = case.units.get("risk")
    if not unit:
        return "The scenario gives risk no unit. The figures serve to compare plans and regions, and no more."
    own = "The unit comes with the scenario, whose author can say what it counts."
    return f"It is measured in {unit}. {_RISK_UNITS.get(unit, own)}"


def _period(case: Case) -> str:
    if period := period_of(case.scenario):
        return f"Amounts, trips, costs and risks are {period}."
    why = "The scenario states none" if case.scenario else "It is not known without the scenario"
    return (
        f"{why}. Costs and risks are for delivering the shipments' amounts once: do not read them as yearly."
    )


def _terms(case: Case) -> Iterator[tuple[str, str]]:
    cost = case.units.get("cost", "")
    in_unit = {
        "truck-km": ", counted as the kilometres that all trucks drive",
        "": ". The scenario gives it no unit",
    }
    yield (
        "Plan",
        "A route for every truck, such that every shipment is delivered. Three objectives judge it.",
    )
    yield LABELS["cost"], f"What the haulage costs{in_unit.get(cost, f', in {cost}')}."
    yield (
        LABELS["max_risk"],
        "The risk in the one region that bears most. Lowering it shares the burden more fairly.",
    )
    yield (
        LABELS["total_risk"],
        "The risks of all regions added up. It may rise while the worst region's falls, since a detour "
        "is longer and passes other people.",
    )
    yield "Risk", _risk(case)
    yield "Period", _period(case)
    if case.is_counted:
        odds = (
            " “1 in 50,000” is about the chance that a resident is within reach of a release in the period."
        )
        yield (
            "Per resident",
            "A region's risk divided by its residents. It is an average: those who live by the road bear "
            "more." + odds * (case.units.get("risk") in _RISK_UNITS),
        )
    if case.baseline:
        name = "" if case.against == ANY_BASELINE else f": {case.against}"
        yield "Baseline", f"The plan that changes are measured against{name}."
    if len(case.front) > 1 or case.run.tolerance is not None:
        yield (
            "Front",
            "The plans worth choosing from: going from one to another gains in one objective and loses in "
            "another.",
        )
    if KNEE in case.front.landmarks:
        yield (
            KNEE,
            "The bend in the front. Up to it, a little more cost buys much less risk; beyond it, much buys "
            "little. It gives the objectives equal weight, each over its own range: a place to start, "
            "not a verdict. Another search may put it at another plan.",
        )
    if case.run.tolerance:
        yield (
            "Tolerance",
            "How much better a plan that the search missed could be. At 5%, for any possible plan the "
            "front has one that is at most 5% worse in each objective. It says nothing of how good the "
            "input figures are.",
        )


def definitions(terms: Iterable[tuple[str, str]]) -> Markup:
    """Each term beside its text."""
    return tag("dl", (tag("div", tag("dt", term), tag("dd", text)) for term, text in terms))


def glossary(case: Case) -> Markup:
    """The three objectives, the unit and period of risk, and the words of the trade-off."""
    return tag("section", tag("h2", "How to read the figures"), definitions(_terms(case)))
