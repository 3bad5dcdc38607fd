"""`paretorisk sweep`."""

from typing import Annotated

import typer

from paretorisk.cli.options import LimitOption, OutOption, ScenarioArgument, named_numbers
from paretorisk.cli.progress import progress_display
from paretorisk.cli.results import report


def command(
    scenario: ScenarioArgument,
    strategy: Annotated[
        str | None, typer.Option(metavar="NAME", help="epsilon (the default), weighted or labelling.")
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(help="Run until this is proved; 0 is the complete front.  [default: 0.05]")
    ] = None,
    grid: Annotated[
        int | None,
        typer.Option(metavar="N", help="Instead, solve a grid with N weights or limits along each axis."),
    ] = None,
    weights: Annotated[
        list[str] | None, typer.Option(metavar="W", help="Instead, your own weighting. May be repeated.")
    ] = None,
    raw_weights: Annotated[
        list[str] | None, typer.Option(metavar="W", help="Likewise, in the objectives' own units.")
    ] = None,
    objectives: Annotated[
        str | None, typer.Option(metavar="NAME,NAME", help="Two or three of cost, max_risk and total_risk.")
    ] = None,
    limit: LimitOption = None,
    gap: Annotated[
        float | None, typer.Option(help="To which each grid point is solved.  [default: 0.005]")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Stop with the front so far.")] = 300,
    keep_all: Annotated[
        bool, typer.Option("--keep-all", help="Keep plans that the proof does not need.")
    ] = False,
    workers: Annotated[int, typer.Option(metavar="N", help="Local processes that solve at once.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on a Dask cluster.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on from the run saved at --out.")] = False,
    out: OutOption = None,
) -> None:
    """Find the front of plans, and prove how close to the true one it is."""
    from paretorisk.sweeping import sweep

    with progress_display() as on_progress:
        run = sweep(
            scenario,
            strategy=strategy,
            tolerance=tolerance,
            grid=grid,
            weights=[named_numbers(text, "weight") for text in weights] if weights else None,
            raw_weights=[named_numbers(text, "weight") for text in raw_weights] if raw_weights else None,
            objectives=None if objectives is None else [name.strip() for name in objectives.split(",")],
            limits=named_numbers(limit, "limit") or None,
            gap=gap,
            time_limit=time_limit,
            keep_all=keep_all,
            workers=workers,
            scheduler=scheduler,
            resume=resume,
            out=out,
            on_progress=on_progress,
        )
    report(run, out)
