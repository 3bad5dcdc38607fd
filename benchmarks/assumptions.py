"""The time that `reassess` takes on each town's whole front, and how far its rows are from building again.

    python -m benchmarks.assumptions TOWNS [--grid-size METRES] [--simplify] [--check]

TOWNS holds a folder for each town, with roads.osm.pbf, people.geojson and shipments.csv. The time is that of
the whole command. --check builds each town again under every assumption, and scores the same routes there.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import paretorisk
from paretorisk import Run

TOLERANCE, SECONDS, RADIUS = 0.01, 60, 800


def rates(path: Path, motorway: float, principal: float, other: float) -> dict[str, Path]:
    tiers = {"motorway": motorway, "trunk": principal, "primary": principal}
    rows = [f"{name}{end},{ratio}e-6" for name, ratio in tiers.items() for end in ("", "_link")]
    path.write_text("\n".join(["road_class,accident_rate", f",{other}e-6", *rows]))
    return {"parameters": path}


def largest_difference(run: Run, inputs: dict[str, Any], folder: Path) -> float:
    """Between a row's change and that of a new build, with the cheapest plan as the baseline."""
    side = inputs["grid_size"] or 0
    options: dict[str, dict[str, Any]] = {
        "as_built": {},
        "half_radius": {"radius": RADIUS / 2},
        "double_radius": {"radius": RADIUS * 2},
        "mild_rates": rates(folder / "mild.csv", 1, 1.5, 1.5),
        "steep_rates": rates(folder / "steep.csv", 1, 1.8, 4.3),
        "grid_shifted": {"grid_shift": side / 2},
        "grid_halved": {"grid_size": side / 2},
        "grid_doubled": {"grid_size": side * 2},
        "per_resident": {"per_resident": True},
    }
    found, largest = paretorisk.reassess(run), 0.0
    for name in found.by_plan[0]:
        values = paretorisk.evaluate(paretorisk.build(**inputs | options[name]), run).front
        rows = [row for row in found.rows if row.assumption == name]
        changes = [(row.cost_change, row.max_risk_change, row.total_risk_change) for row in rows]
        largest = max(largest, np.abs(values / values[0] - 1 - changes).max())
    return largest


def measure(town: Path, folder: Path, check: bool, **options: Any) -> str:
    files = {"roads": "roads.osm.pbf", "population": "people.geojson", "shipments": "shipments.csv"}
    inputs = {role: town / name for role, name in files.items()} | options | {"radius": RADIUS}
    scenario = paretorisk.build(**inputs, out=folder / "scenario")
    run = paretorisk.sweep(scenario, tolerance=TOLERANCE, time_limit=SECONDS, out=folder / "run.json")
    command = [sys.executable, "-m", "paretorisk", "reassess", "run.json", "--out", "rows.csv"]
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - started
    rows = len((folder / "rows.csv").read_text().splitlines()) - 1
    said = f"{town.name}: {len(run.plans)} plans, {rows // len(run.plans)} assumptions, {seconds:.1f} s"
    if check:
        said += f"; within {100 * largest_difference(run, inputs, folder):.3f} points of building again"
    return said


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("towns", type=Path)
    parser.add_argument("--grid-size", type=float)
    parser.add_argument("--simplify", action="store_true")
    parser.add_argument("--check", action="store_true")
    options = vars(parser.parse_args())
    warnings.simplefilter("ignore", paretorisk.InputWarning)
    for roads in sorted(options.pop("towns").resolve().glob("*/roads.osm.pbf")):
        with tempfile.TemporaryDirectory() as folder:
            print(measure(roads.parent, Path(folder), **options), flush=True)


if __name__ == "__main__":
    main()
