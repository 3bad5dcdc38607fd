"""Writing a run, or some of its plans, for spreadsheets, maps and meetings."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from paretorisk.analysis.baselines import Baseline, baseline_of, reference_of
from paretorisk.errors import InputError, warn
from paretorisk.exports.cells import ExportTable, Numbered, csv_bytes
from paretorisk.exports.contents import routing_test_table, workbook_tables
from paretorisk.exports.geojson import write_geojson
from paretorisk.exports.gpx import write_gpx
from paretorisk.exports.plan_tables import changes_table, plans_table, regions_table, weightings_table
from paretorisk.exports.route_tables import directions_table, dispatches_table
from paretorisk.files.atomic import StrPath, replacing, require_writable
from paretorisk.files.sizes import refusal
from paretorisk.io.run_file import as_run, scenario_of
from paretorisk.io.run_output import refuse_to_overwrite
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count

FORMATS = (".csv", ".xlsx", ".geojson", ".gpx", ".html")
TABLES = ("plans", "dispatches", "regions", "changes", "directions", "weightings", "routing-test")


def scenario_if_found(run: Run, given: Scenario | StrPath | None, loss: str) -> Scenario | None:
    """The run's scenario. If none is `given` and it cannot be found, warn of the `loss` and go on."""
    try:
        return scenario_of(run, given)
    except InputError as error:
        if given is not None:
            raise
        warn(f"{loss}: {'; '.join(map(str, error.problems))}")
        return None


def _selected(run: Run, indices: Sequence[int] | None) -> Numbered:
    if indices is not None and (isinstance(indices, str) or not isinstance(indices, Iterable)):
        raise InputError(f"plans must be a list of indices, as in [0, 4], not {indices!r}")
    chosen = list(range(len(run.plans)) if indices is None else indices)
    for index in chosen:
        if isinstance(index, bool) or not isinstance(index, Integral) or not 0 <= index < len(run.plans):
            raise InputError(
                f"there is no plan at index {index!r}: the run has {count(len(run.plans), 'plan')}, "
                "and indices start at 0"
            )
    return {int(index) + 1: run.plans[index] for index in chosen}


def _checked_format(path: StrPath, table: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise refusal(f"the name must end in {', '.join(FORMATS[:-1])} or {FORMATS[-1]}", path)
    if table not in TABLES:
        raise InputError(f"unknown table {table!r}; choose from {', '.join(TABLES)}")
    if table != "plans" and suffix != ".csv" and (table, suffix) != ("directions", ".html"):
        others = ", or as drivers' sheets in an .html file" * (table == "directions")
        raise refusal(
            f"the table {table!r} can be chosen only for a .csv file{others}; an .xlsx holds every sheet",
            path,
        )
    return suffix


def _csv_table(
    table: str, run: Run, plans: Numbered, given: Scenario | None, baseline: Plan | None
) -> ExportTable:
    if table == "plans":
        if baseline is not None:
            given = given or scenario_if_found(run, None, "the table does not say who gains or loses")
        else:
            with suppress(InputError):  # Most of this table is the run's own, so nothing is said.
                given = given or scenario_of(run)
        return plans_table(run, plans, given, baseline)
    if table == "weightings":
        if not run.weightings:
            raise InputError("the run has no weightings; they come from `sweep --strategy weighted`")
        return weightings_table(run, plans)
    if table == "dispatches":
        found = given or scenario_if_found(run, None, "routes are listed without their nodes")
        return dispatches_table(plans, found)
    scenario = given or scenario_of(run)
    if table == "regions":
        return regions_table(plans, scenario, baseline)
    if table == "changes":
        return changes_table(plans, scenario, reference_of(run, baseline).plan if plans else None)
    if table == "directions":
        if not scenario.link_names:
            warn("the scenario names no streets, so the directions list links; give links.csv a name column")
        return directions_table(plans, scenario)
    if baseline is None:
        raise InputError(
            "the routing test compares with today's routes: give --baseline (in Python, baseline=)"
        )
    return routing_test_table(plans, scenario, baseline)


class Pages(NamedTuple):
    """The writers of HTML, which need the figures. Each takes plans as indices, or None for all."""

    report: Callable[[Run, Scenario | None, list[int] | None, Run | None], str]
    sheets: Callable[[Run, Scenario, list[int] | None], str]


def write_export(
    run: Run | StrPath,
    path: StrPath,
    plans: Sequence[int] | None,
    scenario: Scenario | StrPath | None,
    table: str,
    baseline: Baseline | None,
    pages: Pages,
) -> None:
    """Do the work of `export`."""
    suffix, source, run = _checked_format(path, table), run, as_run(run)
    chosen = _selected(run, plans)
    indices = None if plans is None else [number - 1 for number in chosen]
    given = None if scenario is None else scenario_of(run, scenario)
    before = baseline_of(run, baseline, given)
    refuse_to_overwrite(path, [source, baseline], [run.scenario.location, given and given.location])
    require_writable(path)
    with replacing(path) as draft:
        if suffix == ".csv":
            draft.write_bytes(csv_bytes(_csv_table(table, run, chosen, given, before)))
        elif suffix == ".geojson":
            write_geojson(draft, run, chosen, given or scenario_of(run), before)
        elif suffix == ".gpx":
            write_gpx(draft, run, chosen, given or scenario_of(run))
        elif suffix == ".xlsx":
            from paretorisk.exports.workbook import write_workbook

            found = given or scenario_if_found(
                run, None, "the workbook has no region risks and no directions"
            )
            write_workbook(draft, workbook_tables(run, chosen, found, before))
        elif table == "directions":
            page = pages.sheets(run, given or scenario_of(run), indices)
            draft.write_bytes(page.encode(errors="backslashreplace"))
        else:
            found = given or scenario_if_found(run, None, "the report has no map and no region risks")
            page = pages.report(run, found, indices, _as_baseline_run(run, baseline, before))
            draft.write_bytes(page.encode(errors="backslashreplace"))


def _as_baseline_run(run: Run, given: Baseline | None, plan: Plan | None) -> Run | None:
    """A baseline's own run tells the report how it was made. A bare plan is wrapped in one."""
    if given is not None and not isinstance(given, Plan):
        return as_run(given)
    return None if plan is None else Run(status="complete", plans=(plan,), scenario=run.scenario)
