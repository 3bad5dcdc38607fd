"""`paretorisk verify`."""

import sys

import click

from paretorisk.cli.terminal import ExitCode, say
from paretorisk.wording import count


@click.command("verify")
@click.argument("scenario")
@click.argument("run")
def command(scenario: str, run: str) -> None:
    """Recompute a run's plans from the scenario, and list any fault.

    Checks routes, loads, objectives, limits, closures, caps and dominance, without the solver. It does not
    prove bounds or tolerances again. Exits with 1 if it finds a fault.
    """
    from paretorisk.audit.runs import verify

    result = verify(scenario, run)
    for fault in result.faults:
        say(f"fault: {fault.cause}")
    if result.faults:
        say(f"{run} does not pass.")
        sys.exit(ExitCode.FAULT)
    if result.plans:
        checked = "routes, loads, objectives, limits and what-ifs"
        say(f"OK: {count(result.plans, 'plan')} verified: {checked} all hold.")
    else:
        say("OK, but the run lists no plan to verify.")
    for claim in result.unchecked:
        say(f"Not checked: {claim}.")
