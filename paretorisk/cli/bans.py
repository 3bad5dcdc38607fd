"""`paretorisk bans`."""

import click

from paretorisk.cli.options import MOVED_SCENARIO, OUT, option
from paretorisk.cli.outcomes import change_text, conclude
from paretorisk.cli.progress import progress_display
from paretorisk.cli.terminal import say, show_table, show_units
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Enforcement, Run
from paretorisk.scenario import Scenario
from paretorisk.wording import number


def _show_bans(run: Run, found: Enforcement, scenario: Scenario) -> None:
    from paretorisk.analysis.ban_list import bans_of

    rows = []
    for step, ban in enumerate(bans_of(run, scenario), 1):
        changes = map(change_text, found.steps[step], found.steps[0])
        place = ban.road, ban.start, ban.end, ban.direction
        rows.append([str(step), *place, *changes, str(found.on_plan[step])])
    show_table(["ban", "road", "from", "to", "direction", *OBJECTIVES, "on plan"], rows, left=[1, 2, 3, 4])
    say(
        "Each row gives the change that its ban and those above it make, and how many of the "
        f"{len(scenario.shipments):,} shipments then drive the plan's route."
    )
    say()


def _show_figures(found: Enforcement) -> None:
    rows = []
    named = {"no bans": found.steps[0], f"plan {found.plan + 1}": found.wanted, "all bans": found.steps[-1]}
    for name, values in named.items():
        pairs = zip(values, found.steps[0], strict=True)
        rows.append([name, *(cell for new, old in pairs for cell in (number(new), change_text(new, old)))])
    show_table(["", *(cell for name in OBJECTIVES for cell in (name, ""))], rows, left=[0], joined=[2, 4, 6])


@click.command("bans")
@click.argument("run")
@option("--plan", "N", "The plan to enforce, unless the run has only one.", type=click.IntRange(min=1))
@option("--time-limit", "SECONDS", "Stop with the fewest bans so far, and a bound.", type=float, default=300)
@MOVED_SCENARIO
@OUT
def command(run: str, plan: int | None, time_limit: float, scenario: str | None, out: str | None) -> None:
    """Find the fewest stretches of road to close so that carriers drive a plan.

    Each carrier takes its own cheapest open route. Plans from --single-route suit this best.
    """
    from paretorisk.analysis.ban_list import finding, provisos
    from paretorisk.api.banning import bans
    from paretorisk.io.run_file import load_run, scenario_of

    with progress_display() as on_progress:
        loaded = scenario_of(load_run(run), scenario)
        index = None if plan is None else plan - 1
        result = bans(run, index, scenario=loaded, time_limit=time_limit, out=out, on_progress=on_progress)
    found = result.enforcement
    assert found is not None
    if found.stretches:
        _show_bans(result, found, loaded)
    _show_figures(found)
    show_units(result.scenario.units, loaded.period)
    say()
    if result.message:
        say(f"{result.message[0].upper()}{result.message[1:]}.")
    say(finding(found))
    say(" ".join(provisos(result, found)))
    conclude(result, out)
