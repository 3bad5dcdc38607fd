"""Why a request with what-ifs has no plan: which closures are to blame."""

from collections.abc import Sequence
from dataclasses import replace

from paretorisk.api.what_ifs import WhatIfs
from paretorisk.files.findings import quoted
from paretorisk.scenario import Scenario
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core
from paretorisk.solver.diagnosis import explain_infeasible, few_of, has_no_plan
from paretorisk.solver.goal import Triple
from paretorisk.what_ifs.naming import listed


def explained(scenario: Scenario, what_ifs: WhatIfs, core: Core, limits: Triple, clock: Clock) -> str:
    """The core's reasons, after as few of the closures as are proved to leave no plan."""
    reasons = explain_infeasible(core, limits, clock)
    if "most_rise" in what_ifs.asked and "the cap" in reasons:
        reasons += " (each region is capped at its risk in the baseline, plus the most rise)"

    def leave_no_plan(texts: Sequence[str]) -> bool:
        fewer = replace(what_ifs, closures={text: what_ifs.closures[text] for text in texts})
        return has_no_plan(Core(fewer.network(scenario)), limits, clock)

    if not what_ifs.closures or leave_no_plan([]):
        return reasons
    blamed = few_of(list(what_ifs.closures), leave_no_plan, clock)
    return f"with {listed(map(quoted, blamed))} closed, {reasons}"
