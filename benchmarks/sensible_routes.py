"""How much minor road a town's routes drive beyond their need, their cost, and the time to prove a front.

    python -m benchmarks.sensible_routes ROADS POPULATION SHIPMENTS [--trips N] [--trucks 12] [--seed 0]

The town is built twice, with `--minor-roads access` and `through`. A trip's need is the least minor road on
any route of the second, by networkx. With `--trips`, that many go from a random street to random others, in
place of those in SHIPMENTS; a site that lies behind a ban is drawn again.
"""

import argparse
import random
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import networkx as nx

import paretorisk
from paretorisk import Scenario
from tests.geo.legality.trips import write_shipments

NEEDLESS_KM, TOLERANCE, SECONDS = 0.6, 0.01, 60
MINOR = ("residential", "living_street", "service")


def minor_km(scenario: Scenario, link: str) -> float:
    is_minor = link in scenario.minor_links and scenario.road_classes[link] in MINOR
    return scenario.lengths[link] * is_minor


def needs(scenario: Scenario) -> dict[str, float]:
    """By shipment, in kilometres."""
    found = {}
    for material in {each.material for each in scenario.shipments}:
        graph = nx.MultiDiGraph()
        for link in (link for link in scenario.links if not link.closed_to & {"*", material}):
            for ends in [(link.source, link.target), (link.target, link.source)][: 1 + link.two_way]:
                graph.add_edge(*ends, weight=minor_km(scenario, link.id))
        for each in (each for each in scenario.shipments if each.material == material):
            found[each.id] = nx.shortest_path_length(graph, each.origin, each.destination, "weight")
    return found


def random_trips(inputs: dict[str, Any], trips: int, trucks: int, seed: int, path: Path) -> Path:
    """From one depot to several sites, each 20 m or so from a node."""
    rng, town = random.Random(seed), paretorisk.build(**inputs, minor_roads="through")
    places = sorted({town.coordinates[link.source] for link in town.links if not link.closed_to})

    def site() -> tuple[float, ...]:
        return tuple(degrees + rng.uniform(-2e-4, 2e-4) for degrees in rng.choice(places))

    depot, sites = site(), [site() for _ in range(trips)]
    while True:
        write_shipments(path, [("petrol", depot, each) for each in sites], trucks)
        try:
            paretorisk.build(**inputs | {"shipments": path})
        except paretorisk.InputError as error:
            print(f"drawn again: {error.problems[0].cause}")
            refused = {problem.row for problem in error.problems}
            depot = site() if len(refused) > trips / 2 else depot
            sites = [site() if row in refused else each for row, each in enumerate(sites, 2)]
        else:
            return path


def measure(inputs: dict[str, Any]) -> None:
    access, through = (paretorisk.build(**inputs, minor_roads=each) for each in ("access", "through"))
    cheapest = [paretorisk.solve(each, minimise="cost").plans[0].cost for each in (access, through)]
    started = time.perf_counter()
    run = paretorisk.sweep(access, tolerance=TOLERANCE, time_limit=SECONDS)
    seconds, need = time.perf_counter() - started, needs(through)
    routes = {dispatch.route for plan in run.plans for dispatch in plan.dispatches}
    beyond = [sum(minor_km(access, link) for link in route.links) - need[route.shipment] for route in routes]
    print(
        f"{sum(km > NEEDLESS_KM for km in beyond)} of {len(routes)} routes over {1000 * NEEDLESS_KM:.0f} m "
        f"beyond their need, the worst by {1000 * max(beyond):.0f} m; cheapest plan "
        f"{cheapest[0] / cheapest[1] - 1:+.1%}; "
        f"{len(run.plans)} plans, {run.tolerance:.2%} in {seconds:.1f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("roads", "population", "shipments"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--trips", type=int)
    parser.add_argument("--trucks", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--grid-size", type=float)
    inputs = vars(parser.parse_args())
    trips, trucks, seed = map(inputs.pop, ("trips", "trucks", "seed"))
    warnings.simplefilter("ignore", paretorisk.InputWarning)
    with tempfile.TemporaryDirectory() as folder:
        if trips:
            inputs["shipments"] = random_trips(inputs, trips, trucks, seed, Path(folder) / "shipments.csv")
        measure(inputs)


if __name__ == "__main__":
    main()
