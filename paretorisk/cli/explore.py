"""`paretorisk explore`."""

import click

from paretorisk.cli.options import flag, option


@click.command("explore")
@click.argument("runs", nargs=-1, metavar="[RUN|SCENARIO]...")
@option("--scenario", "SCENARIO", "One to offer for new sweeps, or one that has moved.", multiple=True)
@option("--baseline", "RUN", "A run with one plan, such as today's routes, to measure plans against.")
@option("--port", "N", "By default 8050, or the next that is free.", type=int)
@flag("--browser/--no-browser", "Open the page in a browser.", default=True)
@flag("--tiles", "Draw maps on OpenStreetMap's tiles. Their server learns where you look.")
@option("--save-in", "FOLDER", "Where sweeps started from the page are saved.", default=".")
def command(
    runs: tuple[str, ...],
    scenario: tuple[str, ...],
    baseline: str | None,
    port: int | None,
    browser: bool,
    tiles: bool,
    save_in: str,
) -> None:
    """Explore runs in the browser.

    Choose a plan, see who bears its risk, close roads, cap regions and sweep again.
    """
    from paretorisk.dashboards.server.exploring import explore

    explore(
        runs,
        scenarios=scenario,
        port=port,
        open_browser=browser,
        tiles=tiles,
        save_in=save_in,
        baseline=baseline,
    )
