"""Tables of a run's plans: their objectives, their weights, and what they do to each region."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import repeat

import numpy as np

from paretorisk.analysis.baselines import beating
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.places import region_labels
from paretorisk.analysis.regions import RiskIndex, risk_changes
from paretorisk.exports.cells import Cell, ExportTable, Numbered
from paretorisk.exports.road_cells import RoadCells
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run, Weighting
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import SEPARATOR

CHANGE_COLUMNS = (*(f"{name}_change" for name in OBJECTIVES), "beats_baseline")
_PEOPLE_COLUMNS = ("regions_gaining", "regions_losing", "residents_gaining", "residents_losing")


def weights_text(weights: Mapping[str, float] | None) -> str:
    """Weights as `--weights` reads them, with every digit."""
    return ",".join(f"{name}={float(w)!r}".removesuffix(".0") for name, w in (weights or {}).items())


def change_cells(run: Run, plans: Numbered, baseline: Plan) -> dict[int, tuple[Cell, ...]]:
    """The `CHANGE_COLUMNS` of each plan. A change is a share of the baseline's value, or blank of 0."""
    better = set(beating(run, baseline))
    return {
        number: (
            *(new / old - 1 if old else None for new, old in zip(plan.values, baseline.values, strict=True)),
            "yes" if number - 1 in better else "no",
        )
        for number, plan in plans.items()
    }


def _weights_cells(run: Run) -> Callable[[int], list[Cell]]:
    led: dict[int, list[Weighting]] = defaultdict(list)
    for weighting in run.weightings:
        led[weighting.plan + 1].append(weighting)
    return lambda number: [
        SEPARATOR.join(weights_text(each.weights) for each in led[number] if each.weights),
        SEPARATOR.join(weights_text(each.raw_weights) for each in led[number]),
    ]


def _people_cells(scenario: Scenario, baseline: Plan) -> Callable[[Plan], list[Cell]]:
    """The `_PEOPLE_COLUMNS`. Residents are blank if no region's are known."""
    index = kept_with(scenario, RiskIndex)
    before = index.of(baseline)
    residents = np.array([scenario.populations.get(region, 0.0) for region in scenario.regions])
    is_counted = not scenario.populations.keys().isdisjoint(scenario.regions)

    def cells(plan: Plan) -> list[Cell]:
        change = risk_changes(before, index.of(plan))
        sides = [residents[change < 0].tolist(), residents[change > 0].tolist()]
        return [*map(len, sides), *(math.fsum(side) if is_counted else None for side in sides)]

    return cells


def plans_table(run: Run, plans: Numbered, scenario: Scenario | None, baseline: Plan | None) -> ExportTable:
    """One row per plan. Then come its weights, how it differs from a baseline, and its roads."""
    weights = _weights_cells(run) if run.weightings else None
    against = change_cells(run, plans, baseline) if baseline else {}
    people = _people_cells(scenario, baseline) if scenario and baseline else None
    roads = RoadCells(scenario) if scenario else None
    header = [
        *("plan", *OBJECTIVES, "trucks", "dispatches"),
        *(("weights", "raw_weights") if weights else ()),
        *(CHANGE_COLUMNS if baseline else ()),
        *(_PEOPLE_COLUMNS if people else ()),
        *(roads.plan_columns if roads else ()),
    ]
    rows = (
        (
            *(number, *plan.values, plan.trucks, len(plan.dispatches)),
            *(weights(number) if weights else ()),
            *against.get(number, ()),
            *(people(plan) if people else ()),
            *(roads.of_plan(plan) if roads else ()),
        )
        for number, plan in plans.items()
    )
    return ExportTable(header, rows)


def weightings_table(run: Run, plans: Numbered) -> ExportTable:
    """One row per weighting that led to one of the plans, in the order of the sweep."""
    names = [f"{kind}_{name}" for kind in ("weight", "raw_weight") for name in OBJECTIVES]
    rows = (
        (
            *(weights.get(name, 0.0) if weights else None for weights in given for name in OBJECTIVES),
            each.plan + 1,
            *plans[each.plan + 1].values,
            each.value,
            each.bound,
        )
        for each in run.weightings
        if each.plan + 1 in plans
        for given in [(each.weights, each.raw_weights)]
    )
    return ExportTable((*names, "plan", *OBJECTIVES, "value", "bound"), rows)


def regions_table(plans: Numbered, scenario: Scenario, baseline: Plan | None) -> ExportTable:
    """One row per plan and region. Names follow if there are any, and then the baseline's risk."""
    index, regions = kept_with(scenario, RiskIndex), scenario.regions
    before = None if baseline is None else index.of(baseline)
    facts: dict[str, list[Cell]] = {"population": [scenario.populations.get(each) for each in regions]}
    if scenario.region_names:
        facts["name"] = [scenario.region_names.get(each) for each in regions]
    if before is not None:
        facts["baseline_risk"] = before.tolist()

    def rows() -> Iterator[tuple[Cell, ...]]:
        for number, plan in plans.items():
            risks = index.of(plan)
            change = [] if before is None else [(risks - before).tolist()]
            yield from zip(repeat(number), regions, risks.tolist(), *facts.values(), *change)

    return ExportTable(["plan", "region", "risk", *facts, *([] if before is None else ["change"])], rows())


def changes_table(plans: Numbered, scenario: Scenario, reference: Plan | None) -> ExportTable:
    """One row for each plan and each region that loses or gains by it, the largest rise first."""
    index, names = kept_with(scenario, RiskIndex), region_labels(scenario)
    regions = [(each, names[each], scenario.populations.get(each)) for each in scenario.regions]

    def rows(before: Floats) -> Iterator[tuple[Cell, ...]]:
        for number, plan in plans.items():
            after = index.of(plan)
            change = risk_changes(before, after)
            changed = np.flatnonzero(change)
            order = changed[np.argsort(-change[changed], kind="stable")]
            figures = np.column_stack([before[order], after[order], change[order]])
            for place, own in zip(order.tolist(), figures.tolist(), strict=True):
                yield number, *regions[place], *own

    header = ("plan", "region", "name", "population", "before", "after", "change")
    return ExportTable(header, () if reference is None else rows(index.of(reference)))
