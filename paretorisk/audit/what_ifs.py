"""A run's what-ifs: do its plans keep to them, and are they all that was asked for?"""

import math
from collections.abc import Iterator, Set

from paretorisk.audit.plans import OTHER_ORDER, ROUNDING, Auditor, shown
from paretorisk.files.findings import quoted
from paretorisk.objectives import LIMIT_SLACK, rise_over
from paretorisk.plan import Plan, split_shipments
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.what_ifs.naming import Regions, Streets


def breaches(plan: Plan, run: Run, closed: Set[str], auditor: Auditor) -> Iterator[str]:
    """Where a plan splits a shipment that it must not, drives on a closed link, or is over a cap."""
    for shipment in split_shipments(plan) if run.single_route else ():
        yield f"shipment {quoted(shipment)} has more than one dispatch, but must keep to a single route"
    for number, (route, _, _) in enumerate(plan.dispatches if closed else (), 1):
        if not closed.isdisjoint(route.links):
            link = next(link for link in route.links if link in closed)
            yield (
                f"dispatch {number} ({quoted(route.shipment)}): "
                f"the route uses link {quoted(link)}, which a what-if closes"
            )
    for region, risk in auditor.region_risks(plan).items() if run.caps else ():
        if risk > (cap := run.caps.get(region, math.inf)) * (1 + LIMIT_SLACK + OTHER_ORDER):
            yield f"the risk in region {quoted(region)} is {shown(risk)}, over its cap of {shown(cap)}"


def record_faults(run: Run, scenario: Scenario, auditor: Auditor) -> Iterator[str]:
    """Where the closed links and the caps are not the scenario's, or fall short of what was asked."""
    if run.options.get("single_route") and not run.single_route:
        yield "single routes were asked for, but the run does not record that its proofs rest on them"
    if run.closed or run.options.get("close"):
        yield from _closure_faults(run, scenario)
    regions = Regions(scenario)
    for region in sorted(run.caps.keys() - regions.ids.keys()):
        yield f"there is a cap on the unknown region {quoted(region)}"
    # A name may have changed since, which the fingerprint allows. One that is still there must hold.
    asked = [
        (found[0], cap, "was asked")
        for text, cap in (run.options.get("caps") or {}).items()
        if len(found := regions.find(text)) == 1
    ]
    if (rise := run.options.get("most_rise")) is not None:
        if run.baseline is None:
            yield "a most rise was asked, but the run records no baseline"
        else:
            risks = auditor.region_risks(run.baseline)
            allowed = rise_over(rise, max(risks.values(), default=0.0))
            why = "is its risk in the baseline plus the most rise"
            asked += [(region, risks.get(region, 0.0) + allowed, why) for region in scenario.regions]
    for region, most, why in asked:
        if (cap := run.caps.get(region)) is None or cap > most * (1 + ROUNDING):
            has = "no cap" if cap is None else f"a cap of {shown(cap)}"
            yield f"region {quoted(region)} has {has}, but {shown(most)} {why}"


def _closure_faults(run: Run, scenario: Scenario) -> Iterator[str]:
    streets, closed = Streets(scenario), set(run.closed)
    for link in sorted(closed.difference(link.id for link in scenario.links)):
        yield f"the closed link {quoted(link)} is unknown"
    for text in run.options.get("close") or ():
        for link in [link for link in streets.find(text) if link not in closed][:1]:
            yield f"{quoted(text)} was to be closed, but link {quoted(link)} is not among the closed links"
