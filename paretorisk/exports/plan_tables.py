"""Tables of a run's plans: their objectives, their weights, and what they do to each region."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from paretorisk.analysis.baselines import beating, changes
from paretorisk.analysis.regions import region_risks
from paretorisk.exports.cells import SEPARATOR, Cell, ExportTable, Numbered
from paretorisk.exports.road_cells import RoadCells
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run, Weighting
from paretorisk.scenario import Scenario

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


def plans_table(run: Run, plans: Numbered, scenario: Scenario | None, baseline: Plan | None) -> ExportTable:
    """One row per plan. Then come its weights, how it differs from a baseline, and its roads."""
    header = ["plan", *OBJECTIVES, "trucks", "dispatches"]
    rows: dict[int, list[Cell]] = {
        number: [number, *plan.values, plan.trucks, len(plan.dispatches)] for number, plan in plans.items()
    }
    if run.weightings:
        header += ["weights", "raw_weights"]
        led: dict[int, list[Weighting]] = defaultdict(list)
        for weighting in run.weightings:
            led[weighting.plan + 1].append(weighting)
        for number, row in rows.items():
            row.append(SEPARATOR.join(weights_text(each.weights) for each in led[number] if each.weights))
            row.append(SEPARATOR.join(weights_text(each.raw_weights) for each in led[number]))
    if baseline is not None:
        header += CHANGE_COLUMNS
        for number, cells in change_cells(run, plans, baseline).items():
            rows[number] += cells
    if baseline is not None and scenario is not None:
        header += _PEOPLE_COLUMNS
        for number, plan in plans.items():
            who = changes(scenario, baseline, plan)
            rows[number] += [len(who.gaining), len(who.losing), who.residents_gaining, who.residents_losing]
    if scenario is not None:
        roads = RoadCells(scenario)
        header += roads.plan_columns
        for number, plan in plans.items():
            rows[number] += roads.of_plan(plan)
    return ExportTable(header, rows.values())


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
    names = scenario.region_names
    before = None if baseline is None else region_risks(scenario, baseline)

    def rows() -> Iterator[list[Cell]]:
        for number, plan in plans.items():
            for region, risk in region_risks(scenario, plan).items():
                row: list[Cell] = [number, region, risk, scenario.populations.get(region)]
                row += [names.get(region)] if names else []
                yield row if before is None else [*row, before[region], risk - before[region]]

    header = ["plan", "region", "risk", "population", *(["name"] if names else [])]
    return ExportTable(header if before is None else [*header, "baseline_risk", "change"], rows())


def changes_table(plans: Numbered, scenario: Scenario, before: Plan | None) -> ExportTable:
    """One row for each plan and each region that loses or gains by it, the largest rise first."""

    def rows(before: Plan) -> Iterator[tuple[Cell, ...]]:
        for number, plan in plans.items():
            who = changes(scenario, before, plan)
            for each in (*who.losing, *reversed(who.gaining)):
                yield number, each.region, each.name, each.residents, each.before, each.after, each.change

    header = ("plan", "region", "name", "population", "before", "after", "change")
    return ExportTable(header, () if before is None else rows(before))
