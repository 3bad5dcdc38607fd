"""`paretorisk demo`."""

import tempfile
from pathlib import Path

import click

from paretorisk.cli.options import OUT, flag, option
from paretorisk.cli.outcomes import conclude, ending, report, show_proof
from paretorisk.cli.progress import progress_display
from paretorisk.cli.terminal import note, say, show_table, show_units
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count, kilometres, number

SCENARIO = "coquimbo"
TOLERANCE, SECONDS = 0.01, 20

_EXTREMES = {"cost": "cheapest", "max_risk": "least max_risk", "total_risk": "least total_risk"}


def _summarise(run: Run, scenario: Scenario) -> None:
    """The ends of the front, and then the suggested plan."""
    from paretorisk.analysis.baselines import changes, reference_of
    from paretorisk.analysis.directions import directions
    from paretorisk.analysis.explaining import explain
    from paretorisk.analysis.landmarks import extremes
    from paretorisk.analysis.suggesting import suggest

    suggestion, reference = suggest(run), reference_of(run, None)
    remarks = {index: _EXTREMES[name] for name, index in extremes(run).items()} | {
        suggestion.index: "suggested"
    }
    say(f"{ending(run)} with {count(len(run.plans), 'plan')}.")
    show_proof(run, scenario)
    say()
    rows = [[remarks[i], str(i + 1), *map(number, run.plans[i].values)] for i in sorted(remarks)]
    show_table(["", "plan", *OBJECTIVES], rows, left=[0])
    show_units(scenario.units, scenario.period)
    plan = run.plans[suggestion.index]
    say()
    say(f"Suggested: plan {suggestion.index + 1}, {suggestion.reason}.")
    if suggestion.caveat:
        say(suggestion.caveat)
    say()
    rows = [
        [
            way.origin,
            way.destination,
            str(way.dispatch.trucks),
            kilometres(way.km),
            way.via or way.main_street,
        ]
        for way in directions(scenario, plan)
    ]
    show_table(["from", "to", "trucks", "km", "via"], rows, left=[0, 1, 4])
    say()
    who = changes(scenario, reference.plan, plan)
    say(f"Against the cheapest: {explain(plan, reference.plan)}.")
    say(who.summary)
    rise = f" The largest rise is in {who.losing[0].name}." if who.losing else ""
    say(f"The worst region is {max(who.regions, key=lambda each: each.after).name}.{rise}")


@click.command("demo")
@flag("--serve/--no-serve", "Show the front in the dashboard.", default=True)
@option("--port", "N", "The dashboard's port.", type=int)
@flag("--browser/--no-browser", "Open the dashboard in a browser.", default=True)
@OUT
def command(serve: bool, port: int | None, browser: bool, out: str | None) -> None:
    """Sweep a bundled real city, and explore its front."""
    note("Coquimbo and La Serena, Chile: real roads and population; assumed shipments and rates.")
    from paretorisk.api.sweeping import sweep
    from paretorisk.io.scenario_reader import load_scenario

    scenario = load_scenario(SCENARIO)
    note(". ".join(scenario.credits) + ".")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(out) if out else Path(folder, "demo.json")
        with progress_display() as on_progress:
            run = sweep(scenario, tolerance=TOLERANCE, time_limit=SECONDS, out=path, on_progress=on_progress)
        if run.plans:
            _summarise(run, scenario)
            conclude(run, out)
        else:
            report(run, out)
        if serve:
            from paretorisk.dashboards.server.exploring import explore

            explore([path], port=port, open_browser=browser)
