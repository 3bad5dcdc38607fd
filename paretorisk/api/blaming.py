"""Why a request with what-ifs has no plan: the closures to blame, and the least rise that has one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from paretorisk.api.what_ifs import WhatIfs
from paretorisk.audit.plans import Auditor
from paretorisk.files.findings import quoted
from paretorisk.front.goal import UNLIMITED, Goal, Triple
from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK, is_percentage
from paretorisk.scenario import Link, Risk, Scenario, Shipment
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core
from paretorisk.solver.diagnosis import STOP_RULE, explain_infeasible, few_of, has_no_plan
from paretorisk.validation.delivery import held_back
from paretorisk.what_ifs.naming import listed
from paretorisk.wording import THROUGH_ADVICE

RISE_GAP = 1e-4
"""The least rise is sought to this share of the baseline's max_risk, and given to `RISE_DIGITS`."""
RISE_DIGITS = 3

_OWN = "\0"
"""Starts the ids of what is added to a scenario, so that they are none of its own."""


def explained(scenario: Scenario, what_ifs: WhatIfs, core: Core, limits: Triple, clock: Clock) -> str:
    """Why there is no plan, and what part the minor roads have in that."""
    reasons = _reasons(scenario, what_ifs, core, limits, clock)
    if what_ifs.single_route and (what_ifs.caps or limits != UNLIMITED):
        reasons = f"with a single route for each shipment, {reasons}"
    if stranded := held_back(scenario, set(what_ifs.closed)):
        names = listed(quoted(shipment.id) for shipment in stranded)
        return f"{reasons}. Only minor roads are left for {names}; {THROUGH_ADVICE}"
    if "most_rise" in what_ifs.asked and what_ifs.baseline and what_ifs.baseline.kept_off:
        return f"{reasons}. The baseline itself is no plan, as it drives minor roads that plans keep off"
    return reasons


def _reasons(scenario: Scenario, what_ifs: WhatIfs, core: Core, limits: Triple, clock: Clock) -> str:
    """The core's reasons, after as few of the closures as are proved to leave no plan."""

    def core_with(texts: Sequence[str]) -> Core:
        fewer = replace(what_ifs, closures={text: what_ifs.closures[text] for text in texts})
        return Core(fewer.network(scenario))

    # A shipment that is cut off is the whole reason, whatever the caps and the limits would say.
    if what_ifs.closures and (what_ifs.caps or limits != UNLIMITED):
        uncapped = Core(WhatIfs(what_ifs.closures).network(scenario))
        if has_no_plan(uncapped, UNLIMITED, clock):
            return _reasons(scenario, WhatIfs(what_ifs.closures), uncapped, UNLIMITED, clock)
    advice = _least_rise(scenario, what_ifs, limits, clock) if "most_rise" in what_ifs.asked else ""
    reasons = explain_infeasible(core, limits, clock)
    if not what_ifs.closures:
        return reasons + advice
    blamed, aside = list(what_ifs.closures), ""
    if not has_no_plan(all_open := core_with([]), limits, clock):
        blamed = few_of(blamed, lambda texts: has_no_plan(core_with(texts), limits, clock), clock)
    elif (anyway := explain_infeasible(all_open, limits, clock)) == reasons:
        return reasons + advice
    else:
        aside = f". Even with nothing closed, {anyway}"
    return f"with {listed(map(quoted, blamed))} closed, {reasons}{aside}{advice}"


def _least_rise(scenario: Scenario, what_ifs: WhatIfs, limits: Triple, clock: Clock) -> str:
    """How large the rise must be for a plan to exist; nothing if no rise is known to help.

    One more shipment, with one free route, tops each region's baseline risk up to the worst region's. The
    least max_risk is then the baseline's plus the least rise.
    """
    assert what_ifs.baseline
    before = Auditor(scenario).region_risks(what_ifs.baseline)
    worst = max(before.values(), default=0.0)
    top_up = {region: worst - before.get(region, 0.0) for region in scenario.regions}
    ends = f"{_OWN}from", f"{_OWN}to"
    topped = replace(
        scenario,
        links=[*scenario.links, Link(_OWN, *ends, 0.0)],
        risks=[*scenario.risks, *(Risk(_OWN, region, truck_risk=risk) for region, risk in top_up.items())],
        shipments=[*scenario.shipments, Shipment(_OWN, *ends, 1.0, 1.0, max_trucks=1)],
    )
    caps = {q: min(what_ifs.own_caps.get(q, math.inf), limits[MAX_RISK]) + top_up[q] for q in top_up}
    goal = Goal((0.0, 1.0, 0.0), (limits[COST], math.inf, limits[TOTAL_RISK] + math.fsum(top_up.values())))
    core = Core(replace(what_ifs, caps=caps).network(topped))
    outcome = core.solve(goal, replace(STOP_RULE, gap=RISE_GAP), clock)
    if outcome.solution is None or outcome.value <= worst:
        return ""
    unit, sign = (worst / 100, "%") if worst and is_percentage(what_ifs.asked["most_rise"]) else (1.0, "")

    def shown(max_risk: float, rounding: str) -> str:
        # Noise in the last digits of a round figure must not carry it to the next one.
        rise = f"{max(0.0, max_risk - worst) / unit:.11g}"
        return f"{float(Context(RISE_DIGITS, rounding).create_decimal(rise)):g}{sign}"

    enough, least = shown(outcome.value, ROUND_CEILING), shown(outcome.bound, ROUND_FLOOR)
    return f". A most rise of {enough} has a plan" + f", and none below {least} has" * (outcome.bound > worst)
