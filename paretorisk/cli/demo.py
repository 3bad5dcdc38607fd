"""`paretorisk demo`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from paretorisk.cli.options import OutOption
from paretorisk.cli.progress import progress_display
from paretorisk.cli.results import report
from paretorisk.cli.terminal import note

SCENARIO = "coquimbo"
TOLERANCE, SECONDS = 0.01, 20


def command(
    serve: Annotated[bool, typer.Option(help="Show the front in the dashboard.")] = True,
    port: Annotated[int | None, typer.Option(metavar="N", help="The dashboard's port.")] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    out: OutOption = None,
) -> None:
    """Sweep a bundled real city, and explore its front."""
    note("Coquimbo and La Serena, Chile: real roads and population; assumed shipments and rates.")
    from paretorisk.sweeping import sweep

    with tempfile.TemporaryDirectory() as folder:
        path = out or Path(folder, "demo.json")
        with progress_display() as on_progress:
            run = sweep(SCENARIO, tolerance=TOLERANCE, time_limit=SECONDS, out=path, on_progress=on_progress)
        report(run, out, sample=True)
        if serve:
            from paretorisk.dashboards import explore

            explore([path], port=port, open_browser=browser)
