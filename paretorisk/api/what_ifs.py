"""From the what-ifs that a user asks for to the closed links and the caps that the core keeps to."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from paretorisk.audit.plans import Auditor
from paretorisk.audit.runs import faults_of
from paretorisk.errors import InputError, Problem, warn
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import refusal
from paretorisk.front.archive import Entry
from paretorisk.io.run_file import as_run
from paretorisk.io.run_output import same_file
from paretorisk.objectives import checked_number, checked_rise, rise_over
from paretorisk.paths.network import Network
from paretorisk.plan import Plan, split_shipments
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.what_ifs.naming import Regions, Streets, labelled
from paretorisk.what_ifs.twins import twin_sentences
from paretorisk.wording import count

Baseline = Run | Plan | StrPath
Found = TypeVar("Found")

OPTIONS = ("close", "caps", "baseline", "most_rise", "single_route")


@dataclass(frozen=True)
class WhatIfs:
    """What-ifs in the scenario's ids.

    Attributes:
        closures: The links that each closure stands for, by the text that asked for it.
        caps: By region id.
        own_caps: Those that were asked for single regions, before a most rise lowered any.
        asked: Those of `OPTIONS` that were given, as a run records them.
    """

    closures: Mapping[str, list[str]] = field(default_factory=dict)
    caps: Mapping[str, float] = field(default_factory=dict)
    baseline: Plan | None = None
    asked: Mapping[str, Any] = field(default_factory=dict)
    own_caps: Mapping[str, float] = field(default_factory=dict)
    single_route: bool = False

    @property
    def closed(self) -> tuple[str, ...]:
        """The closed links, sorted."""
        return tuple(sorted({link for links in self.closures.values() for link in links}))

    def recorded_in(self, run: Run) -> Run:
        """The run, saying that it was made under these what-ifs."""
        run = replace(run, baseline=self.baseline, options={**run.options, **self.asked})
        return replace(run, closed=self.closed, caps=dict(self.caps), single_route=self.single_route)

    def network(self, scenario: Scenario) -> Network:
        """The reduced network on which every plan keeps to them."""
        network = Network(scenario)
        if self.single_route:
            network.keep_together()
        if closed := set(self.closed):
            is_closed = np.array([link.id in closed for link in scenario.links])
            network.barrier[:, is_closed[network.link]] = np.inf
        network.caps[: len(scenario.regions)] = [self.caps.get(each, np.inf) for each in scenario.regions]
        # Only messages use these.
        network.region_ids = tuple(labelled(each, scenario.region_names) for each in scenario.regions)
        sites = scenario.node_names
        network.shipments = [
            each._replace(origin=labelled(each.origin, sites), destination=labelled(each.destination, sites))
            for each in scenario.shipments
        ]
        return network.reduced()

    def start(self, summed: Callable[[Plan], Entry]) -> Entry | None:
        """The baseline as a first plan, if it is one and keeps to them. Under tight caps, few others do."""
        if not (self.baseline and self.caps) or self.baseline.kept_off:
            return None
        if self.single_route and split_shipments(self.baseline):
            return None
        closed = set(self.closed)
        if any(not closed.isdisjoint(each.route.links) for each in self.baseline.dispatches):
            return None
        entry = summed(replace(self.baseline, origin="the baseline", gap=None))
        return None if entry.solution.over_caps else entry


def resolved(
    scenario: Scenario,
    close: str | Iterable[str] | None = None,
    caps: Mapping[str, float] | None = None,
    baseline: Baseline | None = None,
    most_rise: float | str | None = None,
    single_route: bool = False,
) -> WhatIfs:
    """Check the arguments of that name, and find what they stand for."""
    if caps is not None and not isinstance(caps, Mapping):
        raise InputError(f"each cap needs a region, as in {{'centre': 0.5}}; got {quoted(caps)}")
    if not isinstance(single_route, bool | np.bool_):
        raise InputError(f"single_route must be True or False, not {quoted(single_route)}")
    if most_rise is not None and baseline is None:
        raise InputError("a rise is measured from a baseline: give --baseline (in Python, baseline=) as well")
    one = isinstance(close, str) or not isinstance(close, Iterable)
    roads = [] if close is None else [_text(each, "link") for each in ([close] if one else close)]
    given = {
        _text(region, "region"): checked_number(cap, f"the cap on {quoted(region)}")
        for region, cap in (caps or {}).items()
    }
    rise = None if most_rise is None else checked_rise(most_rise)
    findings = Findings()
    closures = _looked_up(roads, Streets(scenario).links, findings) if roads else {}
    regions = _looked_up(given, Regions(scenario).region, findings) if given else {}
    findings.settle()
    if closures:
        for sentence in twin_sentences(scenario, [link for links in closures.values() for link in links]):
            warn(sentence)

    plan = None if baseline is None else _baseline_plan(scenario, baseline)
    own: dict[str, float] = {}
    for text, region in regions.items():
        own[region] = min(given[text], own.get(region, np.inf))
    most = dict(own)
    if plan and rise is not None:
        risks = Auditor(scenario).region_risks(plan)
        allowed = rise_over(rise, max(risks.values(), default=0.0))
        most |= {q: min(risks.get(q, 0.0) + allowed, own.get(q, np.inf)) for q in scenario.regions}
    path = os.fspath(baseline) if isinstance(baseline, str | os.PathLike) else None
    values = list(closures) or None, given or None, path, rise, bool(single_route) or None
    asked = {name: value for name, value in zip(OPTIONS, values, strict=True) if value is not None}
    return WhatIfs(closures, most, plan, asked, own, bool(single_route))


def refuse_to_replace(baseline: Baseline | None, out: StrPath | None) -> None:
    """Refuse an `out` that is the baseline's file."""
    if out is not None and same_file(baseline, out):
        raise refusal("is the baseline, which would be lost; choose another name", out)


def _text(value: object, what: str) -> str:
    """Ids are text, but a table in Python often holds them as whole numbers."""
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise InputError(f"a {what} is given by its id or its name, not by {quoted(value)}")
    return str(value)


def _looked_up(texts: Iterable[str], find: Callable[[str], Found], findings: Findings) -> dict[str, Found]:
    found = {}
    for text in dict.fromkeys(texts):
        try:
            found[text] = find(text)
        except InputError as error:
            findings.add(error)
    return found


def _baseline_plan(scenario: Scenario, baseline: Baseline) -> Plan:
    run = Run(status="complete", plans=(baseline,)) if isinstance(baseline, Plan) else as_run(baseline)
    file = os.fspath(baseline) if isinstance(baseline, str | os.PathLike) else None
    if len(run.plans) != 1:
        cause = f"a baseline is a run with one plan, and this has {count(len(run.plans), 'plan')}"
        raise InputError(Problem(f"{cause}; make one with `paretorisk evaluate` or `solve`", file))
    given = Run(status="complete", plans=run.plans, scenario=run.scenario, options={"command": "evaluate"})
    if faults := faults_of(scenario, given):
        causes = [f"cannot be the baseline: {fault.cause}" for fault in faults[:5]]
        causes.append("`paretorisk evaluate` scores its routes in this scenario, as a new run")
        raise InputError(Problem(cause, file) for cause in causes)
    return run.plans[0]
