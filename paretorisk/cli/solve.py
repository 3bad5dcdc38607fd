"""`paretorisk solve`."""

from typing import Any

import click

from paretorisk.cli.options import LIMIT, OUT, named_numbers, option, what_if_options
from paretorisk.cli.outcomes import report
from paretorisk.cli.progress import progress_display


@click.command("solve")
@click.argument("scenario")
@option("--minimise --minimize", "NAME", "cost, max_risk or total_risk.")
@option("--weights", "W", "As in cost=1,max_risk=0.5, relative to each objective's range.")
@option("--raw-weights", "W", "Likewise, in their own units.")
@LIMIT
@what_if_options
@option(
    "--gap",
    "G",
    "Stop at this (value - bound) / value, as 0.02 or 2%; 0 finds the optimum.",
    default=0.005,
    type=str,
)
@option("--time-limit", "SECONDS", "Stop with the best plan.", type=float)
@OUT
def command(
    scenario: str,
    weights: str | None,
    raw_weights: str | None,
    limit: tuple[str, ...],
    out: str | None,
    **options: Any,
) -> None:
    """Find the best plan for one weighting of the objectives.

    With no weights, the three objectives weigh alike.
    """
    from paretorisk.api.solving import solve
    from paretorisk.io.scenario_reader import load_scenario

    with progress_display() as on_progress:
        loaded = load_scenario(scenario)
        run = solve(
            loaded,
            weights=None if weights is None else named_numbers(weights, "weight"),
            raw_weights=None if raw_weights is None else named_numbers(raw_weights, "weight"),
            limits=named_numbers(limit, "limit"),
            out=out,
            on_progress=on_progress,
            **options,
        )
    report(run, out, loaded)
