"""Writing a run, or some of its plans, for spreadsheets, maps and meetings."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from paretorisk.analysis.baselines import Baseline
from paretorisk.analysis.passing import check_wish
from paretorisk.exports.ban_tables import write_bans
from paretorisk.exports.cells import write_csv
from paretorisk.exports.contents import workbook_tables
from paretorisk.exports.geojson import write_geojson
from paretorisk.exports.gpx import write_gpx
from paretorisk.exports.progress import Tracker
from paretorisk.exports.selection import check_table, excerpt_of, named_table
from paretorisk.exports.workbook import write_workbook
from paretorisk.files.atomic import StrPath, replacing, require_writable
from paretorisk.files.sizes import bulk_allocation, refusal
from paretorisk.io.run_file import as_run
from paretorisk.io.run_output import refuse_to_overwrite
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario

FORMATS = (".csv", ".xlsx", ".geojson", ".gpx", ".html")

WITH_ROUTING_TEST = (".xlsx", ".html")
"""The workbook and the report hold it among other things."""

_BEYOND_CSV = {
    "directions": (".html", ", or as drivers' sheets in an .html file"),
    "bans": (".geojson", " or a .geojson file"),
}


def _checked_format(path: StrPath, table: str, routing_test: bool | None) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise refusal(f"the name must end in {', '.join(FORMATS[:-1])} or {FORMATS[-1]}", path)
    check_table(table)
    other_suffix, others = _BEYOND_CSV.get(table, (".csv", ""))
    if table != "plans" and suffix not in (".csv", other_suffix):
        advice = "an .xlsx holds every sheet"
        if table == "routing-test":
            advice = "--routing-test (in Python, routing_test=True) puts it in a workbook or a report"
        raise refusal(f"the table {table!r} can be chosen only for a .csv file{others}; {advice}", path)
    check_wish(routing_test)
    if table == "routing-test":
        if routing_test is False:
            raise refusal("the routing test is both asked for as the table and left out: keep one", path)
    elif routing_test and (suffix not in WITH_ROUTING_TEST or table != "plans"):
        raise refusal(
            "this file has no place for the routing test; a workbook and a report have, and "
            "--table routing-test writes it as a .csv",
            path,
        )
    return suffix


class Pages(NamedTuple):
    """The writers of HTML, which need the figures. Each takes plans as indices, or None for all."""

    report: Callable[[Run, Scenario | None, list[int] | None, Run | None, Tracker, bool | None], str]
    sheets: Callable[[Run, Scenario, list[int] | None, Tracker], str]


def write_export(
    source: Run | StrPath,
    path: StrPath,
    plans: Sequence[int] | None,
    scenario: Scenario | StrPath | None,
    table: str,
    baseline: Baseline | None,
    routing_test: bool | None,
    pages: Pages,
    tracker: Tracker,
) -> None:
    """Do the work of `export`."""
    suffix = _checked_format(path, table, routing_test)
    run, chosen, given, before = excerpt = excerpt_of(source, plans, scenario, baseline)
    indices = None if plans is None else [number - 1 for number in chosen]
    refuse_to_overwrite(path, [source, baseline], [run.scenario.location, given and given.location])
    require_writable(path)
    tracker.report("Preparing")
    with replacing(path) as draft, bulk_allocation():
        if suffix == ".csv":
            write_csv(draft, tracker.table(table, named_table(table, excerpt, tracker), len(chosen)))
        elif table == "bans":
            write_bans(draft, run, excerpt.scenario())
        elif suffix == ".geojson":
            write_geojson(draft, run, chosen, excerpt.scenario(), before, tracker)
        elif suffix == ".gpx":
            write_gpx(draft, run, chosen, excerpt.scenario(), tracker)
        elif suffix == ".xlsx":
            found = excerpt.scenario_if_found("the workbook has no region risks and no directions")
            tables = workbook_tables(run, chosen, found, before, tracker, routing_test).items()
            write_workbook(draft, {name: tracker.table(name, each, len(chosen)) for name, each in tables})
        elif table == "directions":
            page = pages.sheets(run, excerpt.scenario(), indices, tracker)
            draft.write_bytes(page.encode(errors="backslashreplace"))
        else:
            found = excerpt.scenario_if_found("the report has no map and no region risks")
            against = _as_baseline_run(run, baseline, before)
            page = pages.report(run, found, indices, against, tracker, routing_test)
            draft.write_bytes(page.encode(errors="backslashreplace"))


def _as_baseline_run(run: Run, given: Baseline | None, plan: Plan | None) -> Run | None:
    """A baseline's own run tells the report how it was made. A bare plan is wrapped in one."""
    if given is not None and not isinstance(given, Plan):
        return as_run(given)
    return None if plan is None else Run(status="complete", plans=(plan,), scenario=run.scenario)
