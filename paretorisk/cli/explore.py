"""`paretorisk explore`."""

from typing import Annotated

import typer


def command(
    runs: Annotated[list[str] | None, typer.Argument(metavar="[RUN]...", help="Run files to open.")] = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option(
            "--scenario",
            metavar="SCENARIO",
            help="A scenario to offer for new sweeps, or one that has moved since its run. May be repeated.",
        ),
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", help="By default 8050, or the next that is free.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    tiles: Annotated[
        bool,
        typer.Option(
            "--tiles", help="Draw maps on OpenStreetMap's tiles. Their server learns where you look."
        ),
    ] = False,
    save_in: Annotated[
        str, typer.Option(metavar="FOLDER", help="Where sweeps started from the page are saved.")
    ] = ".",
) -> None:
    """Explore runs in the browser: choose a plan, see who bears its risk, and start new sweeps."""
    from paretorisk.dashboards import explore

    explore(
        runs or (), scenarios=scenarios or (), port=port, open_browser=browser, tiles=tiles, save_in=save_in
    )
