"""What a workbook holds: its tables by title, and the facts behind them."""

from functools import partial

from paretorisk.analysis.ban_list import finding, provisos
from paretorisk.analysis.baselines import baseline_name, standing
from paretorisk.analysis.passing import rows_or_reason
from paretorisk.analysis.routing_test import READING, RoutingTestRow, routing_test
from paretorisk.errors import InputError
from paretorisk.exports.ban_tables import bans_table
from paretorisk.exports.cells import Cell, ExportTable, Numbered
from paretorisk.exports.plan_tables import plans_table, regions_table, weightings_table, weights_text
from paretorisk.exports.progress import Tracker
from paretorisk.exports.route_tables import (
    direction_rows,
    directions_table,
    dispatches_and_routes,
    is_described,
    route_numbers,
)
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run, has_what_ifs
from paretorisk.scenario import Scenario
from paretorisk.what_ifs import described
from paretorisk.wording import SIGNS_FIRST, guarantee

MOST_DIRECTION_ROWS = 50_000
"""A longer sheet mostly repeats the routes that plans share."""

Facts = list[tuple[str, Cell]]


def routing_test_table(plans: Numbered, scenario: Scenario, baseline: Plan, tracker: Tracker) -> ExportTable:
    """One row for each plan and shipment."""
    watch = partial(tracker.over, "Testing routes", total=len(plans))
    return ExportTable(RoutingTestRow._fields, routing_test(scenario, baseline, plans, watch))


def _proof(run: Run) -> str | None:
    if run.enforcement:
        return " ".join([finding(run.enforcement), *provisos(run, run.enforcement)])
    return guarantee(run.tolerance, has_what_ifs(run)) if run.bound is None else None


def _of_run(run: Run, plans: Numbered, scenario: Scenario | None) -> Facts:
    solved = run.options if run.options.get("command") == "solve" else {}
    return [
        ("scenario", run.scenario.name),
        ("status", run.status),
        ("message", run.message),
        ("objectives", ", ".join(run.objectives)),
        *((name.replace("_", " "), weights_text(solved.get(name))) for name in ("weights", "raw_weights")),
        *((f"limit on {name}", limit) for name, limit in run.limits.items()),
        *(("what-if", sentence) for sentence in described(run, scenario)),
        ("plans in the run", len(run.plans)),
        ("plans here", len(plans)),
        ("value", run.value),
        ("bound", run.bound),
        ("tolerance", run.tolerance),
        ("weighted gap", run.weighted_gap),
        *((f"checked {name.replace('_', ' ')}", figure) for name, figure in run.checked.items()),
        ("whole run", _proof(run)),
        *((f"unit of {name}", unit) for name, unit in run.scenario.units.items()),
    ]


def _of_baseline(run: Run, baseline: Plan) -> Facts:
    values: Facts = [("baseline", baseline_name(baseline, run))]
    values += ((f"baseline {name}", value) for name, value in zip(OBJECTIVES, baseline.values, strict=True))
    return [*values, ("baseline trucks", baseline.trucks), ("against the baseline", standing(run, baseline))]


def _of_scenario(scenario: Scenario) -> Facts:
    return [
        ("period", scenario.period),
        *(("assumption", sentence) for sentence in scenario.assumptions),
        *(("credit", sentence) for sentence in scenario.credits),
    ]


def workbook_tables(
    run: Run,
    plans: Numbered,
    scenario: Scenario | None,
    baseline: Plan | None,
    tracker: Tracker,
    asks_test: bool | None,
) -> dict[str, ExportTable]:
    """The sheets in order. One that has nothing to say of this run and scenario is left out.

    `asks_test` is the `routing_test` of `export`. Programs read that sheet, so it is there in any country.
    """
    dispatches, routes = dispatches_and_routes(plans, scenario)
    tables = {
        "Plans": plans_table(run, plans, scenario, baseline),
        "Dispatches": dispatches,
        "Routes": routes,
    }
    facts = _of_run(run, plans, scenario) + ([] if baseline is None else _of_baseline(run, baseline))
    if scenario is not None and is_described(scenario):
        once = any(rows > MOST_DIRECTION_ROWS for rows in direction_rows(plans, scenario))
        tables["Directions"] = directions_table(plans, scenario, route_numbers(plans.values()), once)
        shortened = " To keep the sheet short, a route is listed only under the first plan that uses it."
        facts.append(("directions", SIGNS_FIRST + shortened * once))
    if scenario is not None:
        tables["Regions"] = regions_table(plans, scenario, baseline)
        facts += _of_scenario(scenario)
    if scenario is not None and run.enforcement:
        tables["Bans"] = bans_table(run, scenario)
    if run.weightings:
        tables["Weightings"] = weightings_table(run, plans)
    if scenario is None or baseline is None:
        if asks_test:
            facts.append(("routing test", f"Left out: {rows_or_reason(scenario, baseline, plans)}."))
    elif asks_test is not False:
        try:
            tables["Routing test"] = routing_test_table(plans, scenario, baseline, tracker)
            facts += [("routing test", sentence) for sentence in READING]
        except InputError as error:
            facts.append(("routing test", f"Left out: {error}."))
    facts.append(("paretorisk", run.version))
    return tables | {
        "About": ExportTable(("item", "value"), [fact for fact in facts if fact[1] not in (None, "")])
    }
