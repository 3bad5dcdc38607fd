"""`paretorisk routes`."""

from typing import Annotated

import typer

from paretorisk.cli.options import ScenarioArgument
from paretorisk.cli.results import show_units
from paretorisk.cli.terminal import ExitCode, say, show_table
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import count, number


def command(
    scenario: ScenarioArgument,
    shipment: Annotated[str | None, typer.Option(metavar="ID", help="The shipment whose trip it is.")] = None,
    origin: Annotated[str | None, typer.Option(metavar="NODE", help="Or any trip: where it starts.")] = None,
    destination: Annotated[str | None, typer.Option(metavar="NODE", help="Where it ends.")] = None,
    material: Annotated[str | None, typer.Option(metavar="NAME", help="What it carries.")] = None,
    load: Annotated[float | None, typer.Option(help="The amount on the truck, if it is not full.")] = None,
    tolerance: Annotated[
        float, typer.Option(help="Skip routes that save less than this share of risk.")
    ] = 0.0,
    links: Annotated[bool, typer.Option("--links", help="List each route's links in driving order.")] = False,
) -> None:
    """List the routes for one truck that no other beats in both cost and total risk."""
    from paretorisk.io.scenario_reader import load_scenario
    from paretorisk.trips import pareto_routes

    loaded = load_scenario(scenario)
    routes = pareto_routes(
        loaded,
        shipment,
        origin=origin,
        destination=destination,
        material=material,
        load=load,
        tolerance=tolerance,
    )
    if not routes:
        say("No route is open for this trip.")
        raise typer.Exit(ExitCode.INFEASIBLE)
    rows = (
        [
            str(i),
            *map(number, (r.cost, r.max_risk, r.total_risk)),
            " ".join(r.links) if links else str(len(r.links)),
        ]
        for i, r in enumerate(routes, 1)
    )
    show_table(["route", *OBJECTIVES, "links"], rows, left=[4] if links else [])
    show_units(loaded.units)
    say()
    more = (
        f" and has at most {tolerance * 100:g}% more total risk"
        if tolerance
        else " and has no more total risk"
    )
    say(f"{count(len(routes), 'route')}. For any other, one of these costs no more{more}.")
