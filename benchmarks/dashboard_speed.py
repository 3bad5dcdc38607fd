"""How long selecting a plan takes in Chromium, among 2,000 plans and among 20.

    python -m benchmarks.dashboard_speed [--data FOLDER]

FOLDER holds `scenarios/coquimbo` (or `coquimbo`), the whole city; without it the smaller bundled scenario is
used. A selection lasts from releasing the mouse on a point until the first frame after the plan's map is
drawn. Clicks on the two pages alternate, so that a busy machine slows both alike. The exit code is 1 if the
large front takes more than twice as long as the small one.
"""

import argparse
import statistics
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.dashboard_plans import made_up_run
from paretorisk import Run, load_scenario
from paretorisk.cli.terminal import show_table
from tests.dashboards import browsing

FEW = 20
MOST_RATIO = 2.0

_STOPWATCH = """() => {
    window.lap = new Promise((resolve) => {
        let start;
        addEventListener("mouseup", (event) => (start = event.timeStamp), {capture: true, once: true});
        document.querySelector("#plan-graph .js-plotly-plot").once("plotly_react", () =>
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start))));
        setTimeout(() => resolve(null), 60e3);
    });
}"""


def _select(page: Any, run: Run, index: int) -> float:
    """Milliseconds for one selection."""
    browsing.point_at(page, run.plans[index].cost, run.plans[index].max_risk)
    browsing.settle(page)
    page.evaluate(_STOPWATCH)
    page.mouse.down()
    page.mouse.up()
    milliseconds = page.evaluate("window.lap")
    browsing.settle(page)
    if milliseconds is None or not page.inner_text("#plan-title").startswith(
        f"Plan {browsing.query(page).get('plan')} "
    ):
        sys.exit("a click did not show its plan")
    return float(milliseconds)


def _scenario_source(data: Path | None) -> Path | str:
    if data is None:
        return "coquimbo"
    return data / "scenarios" / "coquimbo" if (data / "scenarios").is_dir() else data / "coquimbo"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, metavar="FOLDER")
    parser.add_argument("--plans", type=int, default=2000, help="the size of the large front")
    parser.add_argument("--clicks", type=int, default=15, help="timed selections on each front")
    options = parser.parse_args()
    if browsing.find_browser() is None:
        sys.exit("this needs Chromium on the PATH")
    scenario = load_scenario(_scenario_source(options.data))
    many = made_up_run(scenario, options.plans)
    # Both pages are asked for the same plans, as nearly as the large front's crowding allows.
    places = np.linspace(0, options.plans - 1, FEW).astype(int).tolist()
    runs = [replace(many, plans=tuple(many.plans[place] for place in places)), many]
    times: list[list[float]] = [[], []]
    with (
        tempfile.TemporaryDirectory() as folder,
        browsing.dashboard(runs[:1], Path(folder), [scenario]) as (small, _),
        browsing.dashboard(runs[1:], Path(folder), [scenario]) as (large, _),
        browsing.chromium() as browser,
    ):
        pages = [browser.new_page(viewport=browsing.WINDOW) for _ in runs]
        for page, address in zip(pages, (small, large), strict=True):
            browsing.visit(page, address)
        for click in range(options.clicks):
            turn = 7 * click % FEW  # Far from the plan before, so that the selection does change.
            for page, run, index, laps in zip(pages, runs, (turn, places[turn]), times, strict=True):
                laps.append(_select(page, run, index))
    print(scenario)
    rows = [
        [
            f"{len(run.plans):,}",
            *(f"{value:.0f}" for value in (statistics.median(laps), min(laps), max(laps))),
        ]
        for run, laps in zip(runs, times, strict=True)
    ]
    show_table(["plans", "median ms", "least ms", "most ms"], rows)
    ratio = statistics.median(times[1]) / statistics.median(times[0])
    print(f"ratio of the medians: {ratio:.2f} (at most {MOST_RATIO:g} is wanted)")
    sys.exit(ratio > MOST_RATIO)


if __name__ == "__main__":
    main()
