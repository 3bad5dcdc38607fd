"""Plans against a baseline under each of the standard assumptions that can be had."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from paretorisk.analysis.fronts import NOISE
from paretorisk.analysis.regions import RiskIndex
from paretorisk.files.atomic import StrPath
from paretorisk.given_routes.assumptions.reassessment import AssumptionRow, Reassessment
from paretorisk.given_routes.assumptions.recorded import BuildRecord, read_record
from paretorisk.given_routes.assumptions.reweighing import per_resident, with_rates
from paretorisk.given_routes.assumptions.standard import (
    AS_BUILT,
    ASSUMPTIONS,
    GRIDS,
    PER_RESIDENT,
    RADII,
    RATE_RATIOS,
    MismatchError,
    UnavailableError,
)
from paretorisk.plan import Plan
from paretorisk.scenario import Risk, Scenario


@dataclass
class _Tables:
    """The risks of the driven links by assumption, and why there are none for the others."""

    risks: dict[str, Sequence[Risk]]
    missing: dict[str, UnavailableError] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def lose(self, names: Iterable[str], error: UnavailableError) -> None:
        """The first reason stands."""
        for name in names:
            self.missing.setdefault(name, error)

    def wanted(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name not in self.missing]


def _driven_part(scenario: Scenario, plans: Iterable[Plan]) -> Scenario:
    routes = {id(each.route): each.route for plan in plans for each in plan.dispatches}
    driven = set[str]().union(*(route.links for route in routes.values()))
    links = [link for link in scenario.links if link.id in driven]
    return replace(scenario, links=links, risks=[risk for risk in scenario.risks if risk.link in driven])


def _recount(
    tables: _Tables,
    scenario: Scenario,
    driven: Scenario,
    record: BuildRecord | None,
    named: Sequence[StrPath],
) -> None:
    """Add the other radii and squares. What costs them all is raised."""
    if record is None:
        raise UnavailableError("the scenario has no record of a population that it was built from")
    if "population" not in record.inputs:
        raise UnavailableError("the scenario was built from each road's own figures, not from a population")
    if "grid_size" not in record.options:
        tables.lose(GRIDS, UnavailableError("the regions are not the squares of a grid"))
    sources = record.sources(named)
    try:
        from paretorisk.given_routes.assumptions.recounting import Recount

        recount = Recount(scenario, driven, record, sources)
    except ImportError:
        advice = "reading the population needs the extra `geo`: pip install 'paretorisk[geo]'"
        raise UnavailableError("the libraries that read maps are not installed", advice) from None
    changes = RADII | GRIDS
    for name in tables.wanted(changes):
        try:
            tables.risks[name] = recount.rows(changes[name])
        except UnavailableError as error:
            tables.lose([name], error)


def _tables(scenario: Scenario, driven: Scenario, named: Sequence[StrPath]) -> _Tables:
    tables, record = _Tables({AS_BUILT: driven.risks}), None
    try:
        record = read_record(scenario)
    except UnavailableError as error:
        tables.lose([*RADII, *GRIDS], error)
    try:
        _recount(tables, scenario, driven, record, named)
    except UnavailableError as error:
        tables.lose([*RADII, *GRIDS], error)
        # Rates by class are taken out of the tables by the record, which then may not describe them.
        if isinstance(error, MismatchError) and record and record.varies_by_class("accident_rate"):
            tables.lose(RATE_RATIOS, error)
    for name in tables.wanted([*RATE_RATIOS, PER_RESIDENT]):
        try:
            ratios = RATE_RATIOS.get(name)
            tables.risks[name], notes = (
                with_rates(driven, record, ratios) if ratios else per_resident(driven, record)
            )
            tables.notes += notes
        except UnavailableError as error:
            tables.lose([name], error)
    return tables


def _change(value: float, base: float) -> float:
    if math.isclose(value, base, rel_tol=NOISE):
        return 0.0
    return value / base - 1 if base else math.inf


def _values(index: RiskIndex, plan: Plan) -> tuple[float, float, float]:
    """No assumption changes a cost."""
    risks = index.of(plan)
    return plan.cost, float(risks.max(initial=0.0)), float(risks.sum())


def under_assumptions(
    scenario: Scenario, plans: Mapping[int, Plan], baseline: Plan, sources: Sequence[StrPath] = ()
) -> Reassessment:
    """Score plans of `scenario`, given by their indices. A row that cannot be had raises and warns nothing.

    `sources` are further files or folders in which to look for the population and the regions.
    """
    driven = _driven_part(scenario, [*plans.values(), baseline])
    tables = _tables(scenario, driven, sources)
    indices = {n: RiskIndex(replace(driven, risks=tables.risks[n])) for n in tables.wanted(ASSUMPTIONS)}
    before = {name: _values(risks, baseline) for name, risks in indices.items()}
    missing = {name: tables.missing[name] for name in ASSUMPTIONS if name in tables.missing}
    return Reassessment(
        rows=tuple(
            AssumptionRow(index, name, *map(_change, _values(risks, plan), before[name]))
            for index, plan in plans.items()
            for name, risks in indices.items()
        ),
        missing={name: error.reason for name, error in missing.items()},
        advice=tuple(dict.fromkeys(error.advice for error in missing.values() if error.advice)),
        notes=tuple(dict.fromkeys(tables.notes)),
    )
