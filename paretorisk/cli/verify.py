"""`paretorisk verify`."""

import sys

import click

from paretorisk.cli.options import option
from paretorisk.cli.progress import progress_display
from paretorisk.cli.terminal import ExitCode, note, say
from paretorisk.wording import count


@click.command("verify")
@click.argument("scenario")
@click.argument("run")
@option("--time-limit", "SECONDS", "Stop with what is checked so far.", type=float, default=300)
@option("--out", "RUN", "Save the run with its checked figures, for the report. It may be RUN itself.")
def command(scenario: str, run: str, time_limit: float, out: str | None) -> None:
    """Check a run's plans and its proof, without the solver.

    Recomputes routes, loads, objectives, limits, closures, caps, single routes and dominance, and whether
    bans enforce their plan. Then derives a tolerance or a bound of its own, from shortest paths. Exits with 1
    if it finds a fault, or a plan that refutes a claim.
    """
    from paretorisk.api.interrupts import stoppable
    from paretorisk.audit.verifying import verify

    with progress_display() as on_progress, stoppable(None) as interrupted:
        result = verify(
            scenario, run, time_limit=time_limit, out=out, on_progress=on_progress, should_stop=interrupted
        )
    for fault in result.faults:
        say(f"fault: {fault.cause}")
    if result.ok and result.plans:
        checked = "routes, loads, objectives, limits and what-ifs"
        say(f"OK: {count(result.plans, 'plan')} verified: {checked} all hold.")
    elif result.ok:
        say("OK, but the run lists no plan to verify.")
    for line in result.summary:
        say(line)
    if result.faults:
        say(f"{run} does not pass{'' if out is None else ', and nothing is saved'}.")
        sys.exit(ExitCode.FAULT)
    for claim in result.unchecked:
        say(f"Not checked: {claim}.")
    if out is not None:
        note(f"Saved {out}.")
    if interrupted():
        sys.exit(ExitCode.INTERRUPTED)
