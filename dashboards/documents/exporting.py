"""`export`: the writers of `exports`, joined by the HTML documents, which need the figures."""

from collections.abc import Callable, Sequence
from typing import Any

from paretorisk.analysis.baselines import Baseline
from paretorisk.exports.progress import Tracker
from paretorisk.exports.writing import Pages, write_export
from paretorisk.files.atomic import StrPath
from paretorisk.run import Progress, Run
from paretorisk.scenario import Scenario


def _report(*arguments: Any) -> str:
    from paretorisk.dashboards.documents.report import report_html

    return report_html(*arguments)


def _sheets(run: Run, scenario: Scenario, plans: list[int] | None, tracker: Tracker) -> str:
    from paretorisk.dashboards.documents.sheets import sheets_html

    return sheets_html(run, scenario, plans, tracker)


def export(
    run: Run | StrPath,
    path: StrPath,
    *,
    plans: Sequence[int] | None = None,
    scenario: Scenario | StrPath | None = None,
    table: str = "plans",
    baseline: Baseline | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    routing_test: bool | None = None,
) -> None:
    """Write a run as a table, a workbook, map routes or a report, at full precision.

    Plans keep their numbers in the run, which count from 1. Users' names stay text in every format.

    Args:
        run: A run or its file.
        path: Its ending sets the format: .csv, .xlsx, .geojson, .gpx or .html (one file, works offline).
        plans: Indices into the run's plans, from 0; by default all.
        scenario: Where the run's scenario is, if it has moved or was made in memory. Region risks,
            directions and lines need it; a workbook, a report and the dispatches make do without, and warn.
        table: What a .csv holds: "plans", "dispatches" (or "routes"), "regions", "changes", "directions",
            "weightings", "routing-test" or "bans". With an .html file, "directions" gives a sheet for each
            route; and "bans" may be .geojson.
        baseline: A run of the same scenario with one plan, or that plan, to compare the plans with. By
            default it is the one that the run was made with, if any.
        on_progress: Called with a `Progress` at each stage, and several times a second within a long one.
        routing_test: Whether a workbook or a report has the US routing test. By default a report has if the
            scenario lies in the United States, and a workbook if there is a baseline.

    Raises:
        InputError: An argument is wrong, or the file cannot be written. An existing file is then unchanged.
    """
    pages, tracker = Pages(_report, _sheets), Tracker(on_progress)
    write_export(run, path, plans, scenario, table, baseline, routing_test, pages, tracker)
