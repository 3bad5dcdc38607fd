"""From each town's extract to its bans: the times of a single-route sweep, of `bans` and of `reassess`.

    python -m benchmarks.towns TOWNS [--grid-size METRES] [--simplify] [--check]

TOWNS holds a folder for each town, with roads.osm.pbf, people.geojson and shipments.csv. Each time is that of
a whole command. --check builds each town again under every assumption, and scores the same routes there.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import paretorisk
from paretorisk import Run
from paretorisk.objectives import COST, MAX_RISK

SECONDS, RADIUS = 60, 800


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


def timed(folder: Path, command: str) -> str:
    started = time.perf_counter()
    words = [sys.executable, "-m", "paretorisk", *command.split()]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    return f"{time.perf_counter() - started:.1f} s"


def banning(folder: Path, plan: int) -> str:
    seconds = timed(folder, f"bans run.json --plan {plan + 1} --time-limit {SECONDS} --out bans.json")
    found = paretorisk.load_run(folder / "bans.json").enforcement
    assert found is not None
    wanted, enforced = (
        values[MAX_RISK] / found.steps[0][MAX_RISK] - 1 for values in (found.wanted, found.steps[-1])
    )
    return (
        f"{len(found.stretches)} (at least {found.bound}) in {seconds}; "
        f"max_risk {enforced:+.1%} for the plan's {wanted:+.1%} ({found.outcome})"
    )


def measure(town: Path, folder: Path, check: bool, **options: Any) -> Iterator[str]:
    files = {"roads": "roads.osm.pbf", "population": "people.geojson", "shipments": "shipments.csv"}
    inputs = {role: town / name for role, name in files.items()} | options | {"radius": RADIUS}
    paretorisk.build(**inputs, out=folder / "scenario")
    for kind, flag in [("Split shipments", ""), ("Single routes", "--single-route")]:
        seconds = timed(folder, f"sweep scenario --tolerance 1% --time-limit {SECONDS} --out run.json {flag}")
        run = paretorisk.load_run(folder / "run.json")
        risks = run.front[:, MAX_RISK]
        gain = risks.min() / risks[run.front[:, COST].argmin()] - 1
        yield f"{kind}: {len(risks)} plans to {run.tolerance:.2%} in {seconds}; max_risk up to {gain:+.1%}"
    yield f"Bans for the suggested plan: {banning(folder, paretorisk.pick(run).index)}"
    yield f"Bans for the least max_risk: {banning(folder, int(risks.argmin()))}"
    seconds = timed(folder, "reassess run.json --out rows.csv")
    rows = len((folder / "rows.csv").read_text().splitlines()) - 1
    yield f"Every plan under {rows // len(run.plans)} assumptions: {seconds}"
    if check:
        yield f"Within {100 * largest_difference(run, inputs, folder):.3f} points of building again"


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
            for line in measure(roads.parent, Path(folder), **options):
                print(f"{roads.parent.name}: {line}", flush=True)


if __name__ == "__main__":
    main()
