"""`paretorisk export`."""

import re

import click

from paretorisk.cli.options import BASELINE, MOVED_SCENARIO, flag, option
from paretorisk.cli.progress import progress_display
from paretorisk.cli.terminal import say
from paretorisk.errors import InputError
from paretorisk.wording import count

QUIET_SECONDS = 2.0
"""A quicker export leaves no progress in a log."""

ROUTING_TEST = flag(
    "--routing-test/--no-routing-test",
    "Show the US routing test, or leave it out. By default only a workbook has it outside the US.",
    default=None,
)

_NUMBER_OR_RANGE = re.compile(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?")


def plan_indices(texts: tuple[str, ...], plans: int) -> list[int]:
    """Read `1,5,10-12`, which counts from 1, as indices from 0."""
    indices: list[int] = []
    for item in ",".join(texts).split(","):
        found = _NUMBER_OR_RANGE.fullmatch(item)
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise InputError(f"cannot read the plans {item!r}: write numbers and ranges, as in 1,5,10-12")
        first, last = int(found[1]), int(found[2] or found[1])
        if first < 1 or last > plans:
            missing = first if first < 1 else last
            raise InputError(
                f"there is no plan {missing}: the run has {count(plans, 'plan')}, numbered from 1"
            )
        indices += range(first - 1, last)
    return list(dict.fromkeys(indices))


@click.command("export")
@click.argument("run")
@option("--out", "FILE", "A .csv, .xlsx, .geojson, .gpx or .html file.", required=True)
@option("--plans --plan", "LIST", "Only these plans, as in 1,5,10-12.", multiple=True)
@option("--shortlist", "K", "Only K plans that represent the front.", type=int)
@option(
    "--table",
    "NAME",
    "What a .csv holds: plans, dispatches (or routes), regions, changes, directions, weightings, "
    "routing-test or bans. With an .html file, directions gives the drivers' sheets; bans may be .geojson.",
    default="plans",
)
@BASELINE
@ROUTING_TEST
@MOVED_SCENARIO
def command(
    run: str,
    out: str,
    plans: tuple[str, ...],
    shortlist: int | None,
    table: str,
    baseline: str | None,
    routing_test: bool | None,
    scenario: str | None,
) -> None:
    """Write a run as a table, a workbook, map routes, directions or a report."""
    from paretorisk import analysis
    from paretorisk.analysis.routing_test import READING
    from paretorisk.dashboards.documents.exporting import export
    from paretorisk.io.run_file import load_run
    from paretorisk.io.run_output import refuse_to_overwrite

    if plans and shortlist is not None:
        raise InputError("give --plans or --shortlist, not both")
    refuse_to_overwrite(out, [run])
    with progress_display("Reading the run", QUIET_SECONDS) as on_progress:
        loaded = load_run(run)
        chosen = plan_indices(plans, len(loaded.plans)) if plans else None
        if shortlist is not None:
            chosen = analysis.shortlist(loaded, shortlist)
        export(
            loaded,
            out,
            plans=chosen,
            scenario=scenario,
            table=table,
            baseline=baseline,
            routing_test=routing_test,
            on_progress=on_progress,
        )
    plans_written = count(len(loaded.plans if chosen is None else chosen), "plan")
    say(f"Wrote {'the bans' if table == 'bans' else plans_written} to {out}")
    if table == "routing-test":  # A CSV file has no room for this.
        for sentence in READING:
            say(sentence)
