"""`paretorisk sweep`."""

from typing import Any

import click

from paretorisk.cli.options import LIMIT, OUT, flag, named_numbers, option, what_if_options
from paretorisk.cli.outcomes import report
from paretorisk.cli.progress import progress_display


def _whole_or_text(text: str | None) -> int | str | None:
    try:
        return int(text or "")
    except ValueError:
        return text


@click.command("sweep")
@click.argument("scenario")
@option("--strategy", "NAME", "epsilon (the default), weighted or labelling.")
@option(
    "--tolerance", "T", "Run until this is proved, as 0.02 or 2%; 0 is the complete front.  [default: 0.05]"
)
@option(
    "--grid",
    "N|auto",
    "Instead, solve a grid with N weights or limits along each axis. With auto, choose weights until every "
    "weighting has a plan within --gap of the best.",
)
@option("--weights", "W", "Instead, your own weighting, as in cost=1,max_risk=0.5.", multiple=True)
@option("--raw-weights", "W", "Likewise, in the objectives' own units.", multiple=True)
@option("--objectives", "NAME,NAME", "Two or three of cost, max_risk and total_risk.")
@LIMIT
@what_if_options
@option("--gap", "G", "To which each grid point is solved.  [default: 0.005]")
@option("--time-limit", "SECONDS", "Stop with the front so far.", type=float, default=300)
@flag("--keep-all", "Keep plans that the proof does not need.")
@option("--workers", "N", "Local processes that solve at once.", default=1)
@option("--scheduler", "ADDRESS", "Solve on a Dask cluster.")
@flag("--resume", "Carry on from the run saved at --out.")
@OUT
def command(
    scenario: str,
    weights: tuple[str, ...],
    raw_weights: tuple[str, ...],
    grid: str | None,
    objectives: str | None,
    limit: tuple[str, ...],
    out: str | None,
    **options: Any,
) -> None:
    """Find the front, and prove how close to the true one it is."""
    from paretorisk.api.sweeping import sweep
    from paretorisk.io.scenario_reader import load_scenario

    with progress_display() as on_progress:
        loaded = load_scenario(scenario)
        run = sweep(
            loaded,
            grid=_whole_or_text(grid),
            weights=[named_numbers(text, "weight") for text in weights] if weights else None,
            raw_weights=[named_numbers(text, "weight") for text in raw_weights] if raw_weights else None,
            objectives=None if objectives is None else [name.strip() for name in objectives.split(",")],
            limits=named_numbers(limit, "limit") or None,
            out=out,
            on_progress=on_progress,
            **options,
        )
    report(run, out, loaded)
