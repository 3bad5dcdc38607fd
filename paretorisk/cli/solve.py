"""`paretorisk solve`."""

from typing import Annotated

import typer

from paretorisk.cli.options import LimitOption, OutOption, ScenarioArgument, named_numbers
from paretorisk.cli.progress import progress_display
from paretorisk.cli.results import report


def command(
    scenario: ScenarioArgument,
    minimise: Annotated[
        str | None,
        typer.Option("--minimise", "--minimize", metavar="NAME", help="cost, max_risk or total_risk."),
    ] = None,
    weights: Annotated[
        str | None,
        typer.Option(metavar="W", help="As in cost=1,max_risk=0.5, relative to each objective's range."),
    ] = None,
    raw_weights: Annotated[
        str | None, typer.Option(metavar="W", help="Likewise, in their own units.")
    ] = None,
    limit: LimitOption = None,
    gap: Annotated[
        float, typer.Option(help="Stop at this (value - bound) / value; 0 finds the optimum.")
    ] = 0.005,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop with the best plan.")
    ] = None,
    out: OutOption = None,
) -> None:
    """Find the best plan for one weighting of the objectives.

    With no weights, the three objectives weigh alike.
    """
    from paretorisk.solving import solve

    with progress_display() as on_progress:
        run = solve(
            scenario,
            minimise=minimise,
            weights=None if weights is None else named_numbers(weights, "weight"),
            raw_weights=None if raw_weights is None else named_numbers(raw_weights, "weight"),
            limits=named_numbers(limit, "limit"),
            gap=gap,
            time_limit=time_limit,
            out=out,
            on_progress=on_progress,
        )
    report(run, out)
