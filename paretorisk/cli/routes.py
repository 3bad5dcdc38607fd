"""`paretorisk routes`."""

import sys
from typing import Any

import click

from paretorisk.cli.options import flag, option
from paretorisk.cli.terminal import ExitCode, say
from paretorisk.objectives import checked_share
from paretorisk.wording import count


@click.command("routes")
@click.argument("scenario")
@option("--shipment", "ID", "The shipment whose trip it is.")
@option("--origin", "NODE", "Or any trip: where it starts.")
@option("--destination", "NODE", "Where it ends.")
@option("--material", "NAME", "What it carries.")
@option("--load", "AMOUNT", "The amount on the truck, if it is not full.", type=float)
@option(
    "--tolerance",
    "T",
    "Skip routes that save less than this share of risk, as 0.02 or 2%.",
    default=0.0,
    type=str,
)
@flag("--links", "List each route's links in driving order.")
@flag("--streets", "List each route's streets, however many routes there are.")
def command(scenario: str, tolerance: str, links: bool, streets: bool, **trip: Any) -> None:
    """List the sensible routes for one truck.

    They are those that no other beats in both cost and total risk.
    """
    from paretorisk.api.routes import pareto_routes
    from paretorisk.cli.itineraries import show_trips
    from paretorisk.io.scenario_reader import load_scenario

    loaded = load_scenario(scenario)
    routes = pareto_routes(loaded, tolerance=tolerance, **trip)
    if not routes:
        say("No route is open for this trip.")
        sys.exit(ExitCode.INFEASIBLE)
    show_trips(routes, loaded, links, streets)
    say()
    share = checked_share(tolerance, "the tolerance")
    more = f" and has at most {share * 100:g}% more total risk" if share else " and has no more total risk"
    say(f"{count(len(routes), 'route')}. For any other, one of these costs no more{more}.")
