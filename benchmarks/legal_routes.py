"""Whether the routes of random trips over a real extract are legal, by the tests' independent checker.

    python -m benchmarks.legal_routes EXTRACT POPULATION [--trips 30] [--seed 0] [--simplify]

The trips join random nodes of the extract's streets, and carry five different loads. Their Pareto-optimal
routes (to 1%) and those of a sweep are followed over the raw tags and relations, and each trip's cheapest
route is compared with the checker's own search. Minor roads and those beyond the population are open, since
the checker knows no reason to avoid them. The exit code is 1 if anything is found.
"""

import argparse
import random
import sys
import tempfile
import warnings
from collections import Counter
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

import paretorisk
from paretorisk.analysis.sites import sites_of
from tests.geo.legality.checker import COARSE, FINE, Checker
from tests.geo.legality.extract import Extract
from tests.geo.legality.signs import ROADS
from tests.geo.legality.towns import PARAMETERS, TRUCKS
from tests.geo.legality.trips import detour, exported_lines, write_shipments

OUTLYING = 0.05
"""This share of the streets' nodes on each side gets no site: an extract's ways run on beyond its area."""

ROUTE_TOLERANCE, SWEEP_SECONDS = 0.01, 15

Trip = tuple[str, Any, Any]
"""A material and two positions."""


def random_trips(extract: Extract, trips: int, seed: int) -> list[Trip]:
    """Some sites lie where only local access leads, or no truck at all."""
    streets = [way for way, tags in extract.way_tags.items() if tags.get("highway") in ROADS]
    points = [extract.degrees[step.start] for way in streets for step in extract.steps_of(way)]
    (west, east), (south, north) = np.quantile(points, [OUTLYING, 1 - OUTLYING], axis=0).T
    points = [(x, y) for x, y in points if west <= x <= east and south <= y <= north]
    rng = random.Random(seed)
    return [(material, *rng.sample(points, 2)) for material, _ in zip(cycle(TRUCKS), range(trips))]


def built(inputs: dict[str, Any], trips: list[Trip], folder: Path) -> tuple[paretorisk.Scenario, list[Trip]]:
    """The scenario, and the trips in it.

    The checker follows lines from node to node. So a trip is left out if a site of it is refused, as behind a
    ban, or joins the road elsewhere than at its node.
    """
    shipments = write_shipments(folder / "shipments.csv", trips)
    options = {"grid_size": 1000, "radius": 400, "keep_outside": True, "minor_roads": "through"}
    given = inputs | options | {"shipments": shipments, "parameters": folder / "parameters.csv"}
    try:
        scenario = paretorisk.build(**given)
    except paretorisk.InputError as error:
        if not (lost := {problem.row - 2 for problem in error.problems if problem.row}):
            raise
    else:
        sites = {int(each.id): sites_of(scenario, each.id) for each in scenario.shipments}
        if not (
            lost := {trip for trip in sites if any((site.metres or 0) > FINE[0] for site in sites[trip])}
        ):
            return scenario, trips
    return built(inputs, [trip for number, trip in enumerate(trips) if number not in lost], folder)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("extract", type=Path)
    parser.add_argument("population", type=Path)
    parser.add_argument("--trips", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--simplify", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", paretorisk.InputWarning)
    extract = Extract(options.extract)
    trips = random_trips(extract, options.trips, options.seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "parameters.csv").write_text(PARAMETERS)
        inputs = {"roads": options.extract, "population": options.population, "simplify": options.simplify}
        scenario, trips = built(inputs, trips, folder)
        lines = exported_lines(scenario, folder, SWEEP_SECONDS, ROUTE_TOLERANCE)
    print(f"{len(scenario.links):,} links; following {sum(map(len, lines.values())):,} routes")
    checkers = {material: Checker(extract, truck) for material, truck in TRUCKS.items()}
    totals: Counter[str] = Counter()
    for number, ((material, *_), routes) in enumerate(zip(trips, lines.values(), strict=True)):
        drives = [checkers[material].follow(line, COARSE if options.simplify else FINE) for line in routes]
        detours = detour(checkers[material], drives[0])
        for rule, where in dict.fromkeys([*(each for d in drives for each in d.violations), *detours]):
            print(f"trip {number} ({material}): {rule}: {where}")
        totals["routes"] += len(drives)
        totals["kilometres followed"] += round(sum(drive.metres for drive in drives) / 1000)
        totals["routes with local access"] += sum(drive.stretches > 0 for drive in drives)
        totals["illegal routes"] += sum(bool(drive.violations) for drive in drives)
        totals["trips with a shorter legal route"] += len(detours)
    print("\n".join(f"{name}: {total:,}" for name, total in {"trips": len(trips), **totals}.items()))
    return int(bool(totals["illegal routes"] or totals["trips with a shorter legal route"]))


if __name__ == "__main__":
    sys.exit(main())
