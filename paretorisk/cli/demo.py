"""`paretorisk demo`."""

import tempfile
from pathlib import Path

import click

from paretorisk.cli.options import OUT, flag, option
from paretorisk.cli.progress import progress_display
from paretorisk.cli.results import report
from paretorisk.cli.terminal import note

SCENARIO = "coquimbo"
TOLERANCE, SECONDS = 0.01, 20


@click.command("demo")
@flag("--serve/--no-serve", "Show the front in the dashboard.", default=True)
@option("--port", "N", "The dashboard's port.", type=int)
@flag("--browser/--no-browser", "Open the dashboard in a browser.", default=True)
@OUT
def command(serve: bool, port: int | None, browser: bool, out: str | None) -> None:
    """Sweep a bundled real city, and explore its front."""
    note("Coquimbo and La Serena, Chile: real roads and population; assumed shipments and rates.")
    from paretorisk.api.sweeping import sweep

    with tempfile.TemporaryDirectory() as folder:
        path = Path(out) if out else Path(folder, "demo.json")
        with progress_display() as on_progress:
            run = sweep(SCENARIO, tolerance=TOLERANCE, time_limit=SECONDS, out=path, on_progress=on_progress)
        report(run, out, sample=True)
        if serve:
            from paretorisk.dashboards.server.exploring import explore

            explore([path], port=port, open_browser=browser)
